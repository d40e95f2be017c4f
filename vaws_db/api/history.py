"""Looking at what is stored, and writing a version back out."""

from vaws_db.api.base import Verbs


class History(Verbs):
    pass
