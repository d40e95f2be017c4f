"""Deriving, comparing and sweeping retrofits."""

from vaws_db.api.base import Verbs


class Retrofits(Verbs):
    pass
