"""Removing, compacting and verifying."""

from vaws_db.api.base import Verbs


class Upkeep(Verbs):
    pass
