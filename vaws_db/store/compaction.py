"""Shrinking the file. DuckDB reuses the space of deleted rows but does not give it back, so the file is built anew."""

import os
import time
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.files import keep_permissions, remove, scratch_path
from vaws_db.store.catalogue import scalar
from vaws_db.store.database_file import DatabaseFile, FileState, attach_new, file_state
from vaws_db.store.locking import WAIT_SECONDS
from vaws_db.store.removal import purge
from vaws_db.store.sql_text import quoted
from vaws_db.store.stored_tables import Table, parents_first

_COPY = "vawsdb_compacted_copy"
_ATTEMPTS = 5


def _is_generated(sql: DuckDBPyConnection, table: Table, column: str) -> bool:
    """Whether a column is worked out from others. DuckDB's catalogue does not say, so try to insert into it."""
    try:
        sql.execute(f"INSERT INTO {_COPY}.{table} ({quoted(column)}) SELECT NULL WHERE false")
    except duckdb.BinderException:
        return True
    return False


def _stored_columns(sql: DuckDBPyConnection, table: Table) -> list[str]:
    """The columns that hold values. A user's table may also have generated ones."""
    return [name for name in table.columns if table.schema == "vaws_store" or not _is_generated(sql, table, name)]


def _copy_rows(sql: DuckDBPyConnection, table: Table, columns: list[str]) -> None:
    listed = ", ".join(map(quoted, columns))
    copy = f"INSERT INTO {_COPY}.{table} ({listed}) SELECT {listed} FROM {table}"
    if table.refers_to_itself:  # a row can refer only to one that an earlier statement added
        for (row,) in sql.execute(f"SELECT rowid FROM {table} ORDER BY rowid").fetchall():
            sql.execute(f"{copy} WHERE rowid = {row:d}")
    else:
        sql.execute(copy)
    if scalar(sql, f"SELECT (SELECT count(*) FROM {table}) <> (SELECT count(*) FROM {_COPY}.{table})"):
        raise VawsError(f"the copy of {table.name} lacks rows, so the database was left as it is")


def _copy(sql: DuckDBPyConnection, target: Path) -> None:
    """Copy everything in the database, with what users added. COPY alone would fill children before their parents."""
    source = quoted(scalar(sql, "SELECT current_database()"))
    tables = parents_first(sql)
    attach_new(sql, target, _COPY)
    sql.execute(f"COPY FROM DATABASE {source} TO {_COPY} (SCHEMA)")
    columns = [_stored_columns(sql, table) for table in tables]
    sql.begin()
    for table, stored in zip(tables, columns, strict=True):
        _copy_rows(sql, table, stored)
    sql.commit()
    sql.execute(f"CHECKPOINT {_COPY}; DETACH {_COPY}")


def replace_if_unchanged(copy: Path, path: Path, copied: FileState) -> bool:
    """Replace a closed database by its copy, unless it was written to since. Returns whether it was replaced.

    This is for Windows, which cannot replace a file while any process has it open.
    """
    deadline = time.monotonic() + WAIT_SECONDS
    while file_state(path) == copied:
        try:
            os.replace(copy, path)
            return True
        except PermissionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)
    return False


def _try_compacting(file: DatabaseFile, copy: Path) -> bool:
    """Build `copy`, and put it in the file's place if it is smaller. Returns False if another process interfered."""
    with file.held() as sql:
        purge(sql)
        sql.execute("CHECKPOINT")
    # Copy as a reader, which also keeps writers out. On closing the old file, a writer would delete the new one's log.
    with file.frozen("compact") as sql:
        copied = file_state(file.path)
        if copied.has_log:
            return False
        _copy(sql, copy)
        if copy.stat().st_size >= copied.size:
            return True
        keep_permissions(file.path, copy)
        if copy.stat().st_gid != file.path.stat().st_gid:
            raise VawsError(
                f"cannot compact {file.path}: its group would lose access to it. Ask a member of that group to do it"
            )
        try:
            os.replace(copy, file.path)
            return True
        except PermissionError:
            sql.close()
            return replace_if_unchanged(copy, file.path, copied)


def compact(file: DatabaseFile) -> None:
    """Replace the file by a smaller copy with the same contents, mode and group. A failure leaves it as it is."""
    for _ in range(_ATTEMPTS):
        copy = scratch_path(file.path.parent)
        try:
            if _try_compacting(file, copy):
                return
        finally:
            remove(copy)
            remove(Path(f"{copy}.wal"))
    raise VawsError(f"other processes keep writing to {file.path}: compact it when they have finished")
