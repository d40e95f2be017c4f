"""Storing and reading the results of storey loss runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.slf.tables import TABLES
from vaws_db.store.catalogue import Run, Version, scalar
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.runs import store_run
from vaws_db.store.spool import Spool
from vaws_db.store.versions import Kind

if TYPE_CHECKING:
    import pandas as pd

INVENTORY = Kind("inventory", TABLES)
FRAMES = ("groups", "curves", "fits")


def store_results(
    file: DatabaseFile,
    run: Run,
    parameters: Mapping[str, Any],
    frames: Mapping[str, pd.DataFrame],
    warnings: Sequence[str],
    in_hand: InHand,
) -> None:
    """Number `run` and store it. `parameters` is its row of `slf_parameters`, and `frames` has each of `FRAMES`."""
    with Spool(file.path) as spool:
        spool.add("slf_parameters", {name: [value] for name, value in parameters.items()})
        for name, frame in frames.items():
            spool.add(f"slf_{name}", {"position": np.arange(len(frame)), **dict(frame.items())})  # NaN becomes NULL
        with file.writing(in_hand=in_hand) as transaction:
            store_run(transaction, run, spool, warnings)


def read_results(sql: DuckDBPyConnection, run: Run) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The parameters and frames that `store_results` was given."""
    owned = f"WHERE run_id = {run.run_id:d}"
    (row,) = sql.execute(f"SELECT * EXCLUDE (run_id) FROM vaws_store.slf_parameters {owned}").fetchall()
    parameters = dict(zip((column[0] for column in sql.description), row, strict=True))
    frames = {}
    for name in FRAMES:
        query = f"SELECT * EXCLUDE (run_id, position) FROM vaws_store.slf_{name} {owned} ORDER BY position"
        frames[name] = sql.execute(query).df()
    frames["groups"]["items"] = [items.tolist() for items in frames["groups"]["items"]]
    return parameters, frames


def has_tree(sql: DuckDBPyConnection, version: Version) -> bool:
    """Whether a version of an inventory was imported with a tree."""
    return bool(scalar(sql, f"SELECT count(*) FROM vaws_store.slf_tree WHERE version_id = {version.version_id:d}"))
