"""The tour of the bundled house."""

from vaws_db.api.base import Verbs


class Demo(Verbs):
    pass
