"""Running a user's SQL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import duckdb

from vaws_db.errors import VawsError

if TYPE_CHECKING:
    import pandas as pd


def frame(
    sql: duckdb.DuckDBPyConnection, text: str, values: Sequence[Any] | Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """The result of the last statement in `text`."""
    try:
        if not duckdb.extract_statements(text):
            raise VawsError("the SQL is empty")
        result = sql.execute(text, values)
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
