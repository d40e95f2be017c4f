"""Storing and finding runs."""

import re
from collections.abc import Sequence
from typing import cast

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.store.bulk import arrow_table, insert
from vaws_db.store.catalogue import Run, Version, records, scalar
from vaws_db.store.database_file import Transaction
from vaws_db.store.migrations import now
from vaws_db.store.spool import Spool
from vaws_db.store.versions import Kind, VersionRef, check_same_database, find_version

RunRef = int | VersionRef


def run_id_of(ref: RunRef) -> int | None:
    """The id that a number, its text or a run's result gives. A name or a version gives None."""
    if hasattr(ref, "slf_run_id"):
        if ref.slf_run_id is None:
            raise VawsError("this storey loss run was not stored: run it again without store=False")
        return int(ref.slf_run_id)
    if hasattr(ref, "run_id"):
        return int(ref.run_id)
    return int(str(ref)) if re.fullmatch(r"[0-9]{1,18}", str(ref)) else None


def store_run(transaction: Transaction, run: Run, spool: Spool, warnings: Sequence[str]) -> None:
    """Number `run` and store it with its rows."""
    sql = transaction.sql
    if not records(sql, Version, f"version_id = {run.version_id:d}"):
        raise VawsError("the version was removed while it was being simulated, so the run was not stored")
    run.run_id = scalar(sql, "SELECT coalesce(max(run_id), 0) + 1 FROM vaws_store.runs")
    run.created_at = now()
    transaction.session.add(run)
    transaction.session.flush()
    spool.add("run_warnings", {"position": range(len(warnings)), "warning": warnings})
    spool.insert_into(sql, run.run_id)
    counts = {"table_name": list(spool.row_counts), "n_rows": list(spool.row_counts.values())}
    insert(sql, "run_row_counts", "run_id", run.run_id, arrow_table(counts))


def find_run(sql: DuckDBPyConnection, kind: Kind, ref: RunRef) -> tuple[Run, Version]:
    """The run that an id means, or the newest run of the version that `NAME` or `NAME@3` means."""
    if (run_id := run_id_of(ref)) is not None:
        for run in records(sql, Run, f"run_id = {run_id:d}"):
            (version,) = records(sql, Version, f"version_id = {run.version_id:d}")
            if version.kind != kind.name:
                raise VawsError(f"run {run_id} is of the {version.kind} '{version.name}', not of any {kind.name}")
            check_same_database(ref, version)
            return run, version
        raise VawsError(f"there is no run {run_id}")
    version = find_version(sql, kind, ref)
    if runs := records(sql, Run, f"version_id = {version.version_id:d}"):
        return runs[-1], version
    # A run of an older version would answer for inputs that have since changed, so it must be asked for.
    same_name = "version_id IN (SELECT version_id FROM vaws_store.versions WHERE kind = ? AND name = ?)"
    others = records(sql, Run, same_name, [kind.name, version.name])
    hint = f", or give {others[-1].run_id} for the newest run of another version" if others else ""
    raise VawsError(f"{version.ref} has no run yet: run it first{hint}")


def run_warnings(sql: DuckDBPyConnection, run: Run) -> list[str]:
    query = f"SELECT warning FROM vaws_store.run_warnings WHERE run_id = {run.run_id:d} ORDER BY position"
    return [warning for (warning,) in sql.execute(query).fetchall()]


def read_rows(sql: DuckDBPyConnection, table: str, run: Run, models: range | None = None) -> dict[str, np.ndarray]:
    """The columns of a run's rows in a result table, as stored. NULLs are masked."""
    chosen = "" if models is None else f"AND model >= {models.start:d} AND model < {models.stop:d}"
    query = f"SELECT * EXCLUDE (run_id) FROM vaws_store.{table} WHERE run_id = {run.run_id:d} {chosen} ORDER BY rowid"
    return cast(dict[str, np.ndarray], sql.execute(query).fetchnumpy())
