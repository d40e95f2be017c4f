"""Running a user's SQL."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import duckdb

from vaws_db.errors import VawsError
from vaws_db.store.database_file import DatabaseFile

if TYPE_CHECKING:
    import pandas as pd

_WRITES_FILES = ("COPY", "EXPORT")


def _check(text: str) -> None:
    """A read-only connection is not enough: DuckDB always lets COPY write to the database's own path."""
    statements = duckdb.extract_statements(text)
    if not statements:
        raise VawsError("the SQL is empty")
    for statement in statements:
        verbs = [statement.type.name]
        if verbs[0] in ("EXPLAIN", "PREPARE"):  # these run the statement that they wrap
            encoded = statement.query.encode()
            starts = (at for at, kind in duckdb.tokenize(statement.query) if kind == duckdb.token_type.keyword)
            verbs = [re.split(rb"\W", encoded[at:], maxsplit=1)[0].decode().upper() for at in starts]
        if any(verb in _WRITES_FILES for verb in verbs):
            raise VawsError("SQL here only reads, and writes no files: print the result with --format csv instead")


def _plain(value: Any) -> Any:
    """With Python's scalars for NumPy's, which a frame's cells are and DuckDB does not take."""
    import numpy as np

    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.datetime64 | np.timedelta64):  # in nanoseconds, `item` would give a bare number
        return value.astype(f"{value.dtype.kind}8[us]").item()
    return value.item() if isinstance(value, np.generic) else value


def frame(
    sql: duckdb.DuckDBPyConnection, text: str, values: Sequence[Any] | Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """The result of the last statement in `text`."""
    try:
        _check(text)
        result = sql.execute(text, _plain(values))
        types = [str(column[1]) for column in result.description]
        rows = result.df()
    except duckdb.InterruptException:
        raise
    except duckdb.PermissionException as error:
        raise VawsError(f"SQL here can reach the database only, and no other file. {error}") from error
    except duckdb.Error as error:
        reads_only = "SQL here only reads. " if "read-only mode" in str(error) else ""
        raise VawsError(f"{reads_only}{error}") from error
    except (TypeError, UnicodeError) as error:
        raise VawsError("the SQL is not valid text") from error
    for name, kind in zip(rows.columns, types, strict=True):
        if kind == "HUGEINT" and not (rows[name].abs() >= 2**53).any():  # a sum of whole numbers
            rows[name] = rows[name].astype("Int64")
    return rows


def run_sql(file: DatabaseFile, text: str, params: Sequence[Any] | Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Run read-only SQL. `params` are the values of its `?` or `$name` placeholders."""
    with file.reading(all_cores=True) as sql:
        return frame(sql, text, params)
