"""Cyclone damage to houses, and which retrofit pays.

    db = vaws_db.open("vaws.duckdb")
    db.import_scenario("housetype1c")
    run = db.run("housetype1c", models=1000)
    db.sql(f"select wind_speed, mean_di from vulnerability where run_id = {run.run_id}")

The public API is what this module exports, the methods of the object that `open` gives, and what those return.
"""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

from vaws_db.errors import VawsError
from vaws_db.version import __version__

if TYPE_CHECKING:
    from vaws_db.database import Database

__all__ = ["VawsError", "__version__", "open"]


def open(path: str | PathLike[str] | None = None) -> Database:
    """The database at `path`, else `$VAWSDB_DB`, else `vaws.duckdb`. The first verb that writes creates the file."""
    from vaws_db.database import Database  # here, so that `vawsdb --help` loads no heavy library

    return Database(path)
