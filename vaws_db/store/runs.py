"""Storing and finding runs."""

import re
from collections.abc import Sequence
from typing import cast

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.store.bulk import arrow_table, insert
from vaws_db.store.catalogue import Run, Version, add_record, records
from vaws_db.store.database_file import Transaction
from vaws_db.store.digests import digest
from vaws_db.store.spool import Spool
from vaws_db.store.versions import Kind, VersionRef, check_same_database, find_version

RunRef = int | VersionRef

# The columns of `runs` that say how the results came about. Stored digests depend on this list.
_DIGESTED = ("n_models", "seed", "overrides", "engine_version", "source", "source_file", "detail", "trace")


def run_id_of(ref: RunRef) -> int | None:
    """The id that a number, its text or a run's result gives. A name or a version gives None."""
    if hasattr(ref, "slf_run_id"):
        if ref.slf_run_id is None:
            raise VawsError("this storey loss run was not stored: run it again without store=False")
        return int(ref.slf_run_id)
    if hasattr(ref, "run_id"):
        return int(ref.run_id)
    return int(str(ref)) if re.fullmatch(r"[0-9]{1,18}", str(ref)) else None


def origin_digest(run: Run, version: Version) -> int:
    """The digest of what a run's own row says of its inputs."""
    facts = {name: [str(getattr(run, name))] for name in _DIGESTED}
    return digest(arrow_table({"content_hash": [version.content_hash], **facts}))


def store_run(transaction: Transaction, run: Run, spool: Spool, warnings: Sequence[str]) -> None:
    """Number `run` and store it with its rows, and with their counts and digests for `doctor`."""
    sql = transaction.sql
    versions = records(sql, Version, f"version_id = {run.version_id:d}")
    if not versions:
        raise VawsError("the version was removed while it was being simulated, so the run was not stored")
    add_record(sql, run)
    spool.add("run_warnings", {"position": range(len(warnings)), "warning": warnings})
    digests = {"runs": origin_digest(run, versions[0]), **spool.digests}
    spool.add("run_digests", {"table_name": list(digests), "digest": [f"{value:016x}" for value in digests.values()]})
    spool.insert_into(sql, run.run_id)
    counts = {"table_name": list(spool.row_counts), "n_rows": list(spool.row_counts.values())}
    insert(sql, "run_row_counts", "run_id", run.run_id, arrow_table(counts))


def find_run(sql: DuckDBPyConnection, kind: Kind, ref: RunRef) -> tuple[Run, Version]:
    """The run that an id or a run's result means. A name, `NAME@3` or a version means that version's newest run."""
    run_id = run_id_of(ref)
    if run_id is None:
        version = find_version(sql, kind, ref)
        return _newest_run(sql, version), version
    runs = records(sql, Run, f"run_id = {run_id:d}")
    if not runs:
        raise VawsError(f"there is no run {run_id}")
    (version,) = records(sql, Version, f"version_id = {runs[0].version_id:d}")
    if version.kind != kind.name:
        raise VawsError(f"run {run_id} is of the {version.kind} '{version.name}', not of any {kind.name}")
    check_same_database(ref, version)
    return runs[0], version


def _newest_run(sql: DuckDBPyConnection, version: Version) -> Run:
    if runs := records(sql, Run, f"version_id = {version.version_id:d}"):
        return runs[-1]
    # A run of an older version would answer for inputs that have since changed, so it must be asked for.
    same_name = "version_id IN (SELECT version_id FROM vaws_store.versions WHERE kind = ? AND name = ?)"
    others = records(sql, Run, same_name, [version.kind, version.name])
    hint = f", or give {others[-1].run_id} for the newest run of another version" if others else ""
    raise VawsError(f"{version.ref} has no run yet: run it first{hint}")


def run_warnings(sql: DuckDBPyConnection, run: Run) -> list[str]:
    """The warnings that were stored with a run."""
    query = f"SELECT warning FROM vaws_store.run_warnings WHERE run_id = {run.run_id:d} ORDER BY position"
    return [warning for (warning,) in sql.execute(query).fetchall()]


def read_rows(sql: DuckDBPyConnection, table: str, run: Run, models: range | None = None) -> dict[str, np.ndarray]:
    """The columns of a run's rows in a result table, as stored. NULLs are masked."""
    chosen = "" if models is None else f"AND model >= {models.start:d} AND model < {models.stop:d}"
    query = f"SELECT * EXCLUDE (run_id) FROM vaws_store.{table} WHERE run_id = {run.run_id:d} {chosen} ORDER BY rowid"
    return cast(dict[str, np.ndarray], sql.execute(query).fetchnumpy())
