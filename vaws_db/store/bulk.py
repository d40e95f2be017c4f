"""Loading many rows at once, through Arrow.

Arrow's `array`, DuckDB's scan of an Arrow table and its placeholders all import pandas, which takes 0.3 s.
`run` needs none of it, so columns are built from their buffers and handed over as a stream.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection


def _bits(truths: np.ndarray) -> pa.Buffer:
    return pa.py_buffer(np.packbits(truths, bitorder="little"))


def _number_column(values: np.ndarray, missing: np.ndarray | None) -> pa.Array:
    data = _bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values).view(np.uint8))
    validity = None if missing is None else _bits(~missing)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def _text_column(texts: Sequence[str], missing: np.ndarray | None) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    validity = None if missing is None else _bits(~missing)
    buffers = [validity, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


def _column(values: Any) -> pa.Array:
    """Arrays and plain lists are built here. Anything else, such as a pandas series, is left to Arrow."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biufM":
        masked = np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else None
        return _number_column(np.asarray(values), masked)
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if not isinstance(values, list | tuple | range):
        return pa.array(values)
    present = [value for value in values if value is not None]
    if not present:
        return pa.nulls(len(values))
    missing = np.array([value is None for value in values]) if len(present) < len(values) else None
    # Any value can stand under a NULL.
    filled: list[Any] = [present[0] if value is None else value for value in values]
    if isinstance(present[0], str):
        return _text_column(filled, missing)
    if isinstance(present[0], int | float | np.generic):
        return _number_column(np.array(filled), missing)
    return pa.array(values)


def arrow_table(columns: Mapping[str, Any]) -> pa.Table:
    """A table of columns that are sequences or one-dimensional arrays. None, or a masked value, is NULL."""
    return pa.Table.from_arrays([_column(values) for values in columns.values()], names=list(columns))


def insert(sql: DuckDBPyConnection, table: str, owner: str, owner_id: int, rows: pa.Table) -> None:
    """Add `rows` to a stored table, with the column `owner` set to `owner_id`."""
    if rows.num_rows:
        sql.register("new_rows", rows.__arrow_c_stream__())
        sql.execute(f"INSERT INTO vaws_store.{table} BY NAME SELECT {owner_id:d} AS {owner}, * FROM new_rows")
        sql.unregister("new_rows")
