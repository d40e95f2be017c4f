"""Reports and charts."""

from vaws_db.api.base import Verbs


class Reporting(Verbs):
    pass
