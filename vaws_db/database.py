"""The object that `vaws_db.open` gives."""

from typing import Self

from vaws_db.api.querying import Querying
from vaws_db.api.retrofits import Retrofits
from vaws_db.demo import Demo
from vaws_db.export.formats import Exporting
from vaws_db.history.importing import Importing
from vaws_db.history.listing import History
from vaws_db.history.upkeep import Upkeep
from vaws_db.report.write import Reporting
from vaws_db.runs.simulate import Running
from vaws_db.slf.verbs import StoreyLoss


class Database(Demo, Importing, History, Running, Querying, Retrofits, Exporting, Reporting, Upkeep, StoreyLoss):
    """A vawsdb database. It holds no lock between calls, so there is nothing to close."""

    def __repr__(self) -> str:
        return f"Database({str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass
