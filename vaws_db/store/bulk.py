"""Loading many rows at once, through Arrow."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection


def arrow_table(columns: Mapping[str, Any]) -> pa.Table:
    """Columns are lists, or one-dimensional arrays in which a masked value is NULL."""
    return pa.table({name: pa.array(values) for name, values in columns.items()})


def insert(sql: DuckDBPyConnection, table: str, owner: str, owner_id: int, rows: pa.Table) -> None:
    """Add `rows` to a stored table, with the column `owner` set to `owner_id`."""
    if rows.num_rows:
        sql.register("new_rows", rows)
        sql.execute(f"INSERT INTO vaws_store.{table} BY NAME SELECT {owner_id:d} AS {owner}, * FROM new_rows")
        sql.unregister("new_rows")
