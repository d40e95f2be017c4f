"""Cyclone damage to houses, and which retrofit pays.

    db = vaws_db.open("vaws.duckdb")
    house = db.import_scenario("housetype1c")
    run = db.run(house, models=1000)
    db.sql("select wind_speed, mean_di from vulnerability where run_id = ?", [run.run_id])

The public API is what this module exports. The modules inside the package are not part of it.
"""

from __future__ import annotations

from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any

from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.version import __version__

# Each name with its module. They load on first use, so that `import vaws_db` and `vawsdb --help` stay fast.
_LAZY = {
    "Calibration": "studies.calibration_result",
    "CheckedOut": "history.checkout",
    "Compacted": "history.upkeep",
    "Comparison": "studies.compare",
    "Database": "database",
    "Economics": "studies.economics",
    "Exported": "export.exporting",
    "Finding": "store.verification",
    "FirstFailure": "runs.result",
    "FittedCurve": "runs.result",
    "Hazard": "analysis.hazard",
    "InputError": "inputs.problems",
    "NewFolder": "demo",
    "Problem": "inputs.problems",
    "Removed": "history.upkeep",
    "RunResult": "runs.result",
    "Sensitivity": "studies.sensitivity_result",
    "StoredInventory": "slf.verbs",
    "StoredVersion": "store.versions",
    "StoreyLossRun": "slf.results",
    "Study": "studies.ranking",
    "Tour": "demo",
    "Written": "report.written",
}

if TYPE_CHECKING:
    from vaws_db.analysis.hazard import Hazard as Hazard
    from vaws_db.database import Database as Database
    from vaws_db.demo import NewFolder as NewFolder
    from vaws_db.demo import Tour as Tour
    from vaws_db.export.exporting import Exported as Exported
    from vaws_db.history.checkout import CheckedOut as CheckedOut
    from vaws_db.history.upkeep import Compacted as Compacted
    from vaws_db.history.upkeep import Removed as Removed
    from vaws_db.inputs.problems import InputError as InputError
    from vaws_db.inputs.problems import Problem as Problem
    from vaws_db.report.written import Written as Written
    from vaws_db.runs.result import FirstFailure as FirstFailure
    from vaws_db.runs.result import FittedCurve as FittedCurve
    from vaws_db.runs.result import RunResult as RunResult
    from vaws_db.slf.results import StoreyLossRun as StoreyLossRun
    from vaws_db.slf.verbs import StoredInventory as StoredInventory
    from vaws_db.store.verification import Finding as Finding
    from vaws_db.store.versions import StoredVersion as StoredVersion
    from vaws_db.studies.calibration_result import Calibration as Calibration
    from vaws_db.studies.compare import Comparison as Comparison
    from vaws_db.studies.economics import Economics as Economics
    from vaws_db.studies.ranking import Study as Study
    from vaws_db.studies.sensitivity_result import Sensitivity as Sensitivity

__all__ = ["Progress", "VawsError", "__version__", "open", *_LAZY]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'vaws_db' has no attribute {name!r}")
    return getattr(import_module(f"vaws_db.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)


def open(path: str | PathLike[str] | None = None) -> Database:
    """The database at `path`, else `$VAWSDB_DB`, else `vaws.duckdb`. The first method that writes creates the file."""
    from vaws_db.database import Database

    return Database(path)
