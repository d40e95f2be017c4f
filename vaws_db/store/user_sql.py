"""Running a user's SQL."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb

from vaws_db.errors import VawsError
from vaws_db.store.database_file import DatabaseFile

if TYPE_CHECKING:
    import pandas as pd

Values = Sequence[Any] | Mapping[str, Any] | None

# The types whose values print the same whether or not they have been through pandas.
_SIMPLE_TYPE = re.compile(
    r"BOOLEAN|VARCHAR|DOUBLE|FLOAT|U?(TINYINT|SMALLINT|INTEGER|BIGINT)|HUGEINT|TIMESTAMP|DECIMAL\(.*\)"
)
_WRITES_FILES = ("COPY", "EXPORT")
_CHANGES = ("INSERT", "UPDATE", "DELETE", "MERGE_INTO", "CREATE", "DROP", "ALTER", "VACUUM", "ANALYZE")


def _verbs(statement: duckdb.Statement) -> list[str]:
    """What a statement may do. EXPLAIN and PREPARE run the statement that they wrap, so all their keywords count."""
    if statement.type.name not in ("EXPLAIN", "PREPARE"):
        return [statement.type.name]
    encoded = statement.query.encode()  # tokens are placed by byte
    starts = (at for at, kind in duckdb.tokenize(statement.query) if kind == duckdb.token_type.keyword)
    return [re.split(rb"\W", encoded[at:], maxsplit=1)[0].decode().upper() for at in starts]


def _checked_statements(text: str) -> list[duckdb.Statement]:
    """The statements in `text`. Refuses any that writes a file.

    A read-only connection is not enough: DuckDB always lets COPY write to the database's own path.
    """
    statements = duckdb.extract_statements(text)
    if not statements:
        raise VawsError("the SQL is empty")
    for statement in statements:
        if any(verb in _WRITES_FILES for verb in _verbs(statement)):
            raise VawsError("SQL here only reads, and writes no files: print the result with --format csv instead")
    return statements


def _plain(value: Any) -> Any:
    """The value with Python's scalars in place of NumPy's. A frame's cells are NumPy's, and DuckDB refuses them."""
    import numpy as np  # `vawsdb sql` has no placeholders, and saves 0.1 s

    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.datetime64 | np.timedelta64):  # in nanoseconds, `item` would give a bare number
        return value.astype(f"{value.dtype.kind}8[us]").item()
    return value.item() if isinstance(value, np.generic) else value


class PlainRows(NamedTuple):
    """A result for printing. It needs no pandas, which takes longer to load than most queries take to run."""

    columns: list[str]
    rows: list[tuple[Any, ...]]


@contextmanager
def _explained() -> Iterator[None]:
    """Turn DuckDB's errors in a user's SQL into ours."""
    try:
        yield
    except duckdb.InterruptException:
        raise
    except duckdb.PermissionException as error:
        raise VawsError(f"SQL here can reach the database only, and no other file. {error}") from error
    except duckdb.Error as error:
        raise VawsError(str(error)) from error
    except (TypeError, UnicodeError) as error:
        raise VawsError("the SQL is not valid text") from error


def _execute(sql: duckdb.DuckDBPyConnection, text: str, values: Values) -> None:
    """Run the statements of `text`, and leave the result of the last one in the connection."""
    statements = _checked_statements(text)
    try:
        sql.execute(text, None if values is None else _plain(values))
    except duckdb.InvalidInputException as error:
        if any(statement.type.name in _CHANGES for statement in statements):
            raise VawsError(f"SQL here only reads. {error}") from error
        raise


def _first_rows(sql: duckdb.DuckDBPyConnection, count: int) -> pd.DataFrame:
    """Fetch in chunks, so that the rest of a huge result is never made."""
    import pandas as pd  # `vawsdb sql` does not come here, and saves 0.3 s

    chunks = [sql.fetch_df_chunk()]
    fetched = len(chunks[0])
    while fetched < count and len(chunk := sql.fetch_df_chunk()):
        chunks.append(chunk)
        fetched += len(chunk)
    return pd.concat(chunks, ignore_index=True).head(count)


def _fetch_frame(sql: duckdb.DuckDBPyConnection, max_rows: int | None = None) -> pd.DataFrame:
    types = [str(column[1]) for column in sql.description]
    rows = sql.df() if max_rows is None else _first_rows(sql, max_rows)
    for name, kind in zip(rows.columns, types, strict=True):
        if kind == "HUGEINT" and not (rows[name].abs() >= 2**53).any():  # a sum of whole numbers
            rows[name] = rows[name].astype("Int64")
    return rows


def frame(
    sql: duckdb.DuckDBPyConnection, text: str, values: Values = None, max_rows: int | None = None
) -> pd.DataFrame:
    """The result of the last statement in `text`."""
    with _explained():
        _execute(sql, text, values)
        return _fetch_frame(sql, max_rows)


@contextmanager
def _time_limit(sql: duckdb.DuckDBPyConnection, seconds: float | None) -> Iterator[None]:
    """Stop the block's SQL after `seconds`, with an error that says so."""
    if seconds is None:
        yield
        return
    finished = threading.Event()
    expired = threading.Event()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):  # again and again, since an interrupt between two statements is lost
            expired.set()
            sql.interrupt()
            wait = 0.05

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except (duckdb.Error, VawsError, RuntimeError):
        if not expired.is_set():
            raise
    finally:
        finished.set()
        watcher.join()
    if expired.is_set():
        raise VawsError(f"the SQL was stopped at its limit of {seconds:g} s")


def run_sql(file: DatabaseFile, text: str, values: Values, max_rows: int | None, seconds: float | None) -> pd.DataFrame:
    """Run read-only SQL, and give at most `max_rows` rows. It is stopped with an error after `seconds`."""
    if max_rows is not None and not (isinstance(max_rows, int) and max_rows >= 0):
        raise VawsError(f"max_rows must be a whole number of at least 0, not {max_rows!r}")
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < 1e6):
        raise VawsError(f"seconds must be a number above 0 and below a million, not {seconds!r}")
    with file.reading(all_cores=True) as sql, _time_limit(sql, seconds):
        return frame(sql, text, values, max_rows)


def plain_rows(file: DatabaseFile, text: str) -> PlainRows:
    """Run read-only SQL, and give the same values as `run_sql` does. pandas is loaded only for unusual types."""
    with file.reading(all_cores=True) as sql, _explained():
        _execute(sql, text, None)
        names = [column[0] for column in sql.description]
        is_simple = all(_SIMPLE_TYPE.fullmatch(str(column[1])) for column in sql.description)
        if is_simple and len({name.lower() for name in names}) == len(names):  # a frame renames repeated columns
            return PlainRows(names, sql.fetchall())
        rows = _fetch_frame(sql)
        return PlainRows(list(rows.columns), list(rows.itertuples(index=False, name=None)))
