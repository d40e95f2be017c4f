"""Storing and reading the results of storey loss runs."""

from __future__ import annotations

from dataclasses import asdict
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

    from vaws_db.slf.results import StoreyLossRun

INVENTORY = Kind("inventory", TABLES)
_FRAMES = ("groups", "curves", "fits")
_KEPT_IN_RUN = ("realisations", "seed")  # the run's own row holds these


def store_results(file: DatabaseFile, run: Run, result: StoreyLossRun, in_hand: InHand) -> None:
    """Number `run`, and store it with the parameters, frames and warnings of `result`."""
    parameters = {name: [value] for name, value in asdict(result.parameters).items() if name not in _KEPT_IN_RUN}
    with Spool(file.path) as spool:
        spool.add("slf_parameters", parameters)
        for name in _FRAMES:
            frame = getattr(result, name)
            spool.add(f"slf_{name}", {"position": np.arange(len(frame)), **dict(frame.items())})  # NaN becomes NULL
        with file.writing(in_hand=in_hand) as transaction:
            store_run(transaction, run, spool, result.warnings)


def read_results(sql: DuckDBPyConnection, run: Run) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """A run's parameters, without its size and seed, and its frames by their names in `StoreyLossRun`."""
    owned = f"WHERE run_id = {run.run_id:d}"
    (row,) = sql.execute(f"SELECT * EXCLUDE (run_id) FROM vaws_store.slf_parameters {owned}").fetchall()
    parameters = dict(zip((column[0] for column in sql.description), row, strict=True))
    parameters["quantiles"] = tuple(parameters["quantiles"])
    frames = {}
    for name in _FRAMES:
        query = f"SELECT * EXCLUDE (run_id, position) FROM vaws_store.slf_{name} {owned} ORDER BY position"
        frames[name] = sql.execute(query).df()
    frames["groups"]["items"] = [items.tolist() for items in frames["groups"]["items"]]
    return parameters, frames


def has_tree(sql: DuckDBPyConnection, version: Version) -> bool:
    """Whether a version of an inventory was imported with a tree."""
    return bool(scalar(sql, f"SELECT count(*) FROM vaws_store.slf_tree WHERE version_id = {version.version_id:d}"))
