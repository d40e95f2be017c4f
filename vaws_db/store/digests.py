"""A checksum of a table's rows, by which `doctor` finds any change to a stored run.

It is the sum of a hash of each row, so it can be taken in parts and does not depend on the rows' order. It covers
values, not types: 3 and 3.0 are the same, and a column of NULLs is the same as no column.

DuckDB's own `hash` changes between its releases. Stored digests depend on this exact form, so it must never change.
"""

import hashlib
from functools import lru_cache

import numpy as np
import pyarrow as pa

MODULUS = 2**64
BATCH_ROWS = 32_768  # small enough to stay in the processor's cache

_HALF = np.uint64(32)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that multiplying by it loses nothing
_PRESENT = np.uint64(0x5555555555555555)  # tells a 0 from a NULL


@lru_cache(maxsize=10_000)
def _text_hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def _truths(bits: pa.Buffer, column: pa.Array) -> np.ndarray:
    """One of a column's bitmaps, as an array of 0 and 1."""
    end = column.offset + len(column)
    return np.unpackbits(np.frombuffer(bits, np.uint8), count=end, bitorder="little")[column.offset :]


def _numbers(column: pa.Array) -> np.ndarray:
    """The values of a column of numbers, where a NULL may be anything. Arrow's `to_numpy` would import pandas."""
    _, data = column.buffers()
    if pa.types.is_boolean(column.type):
        return _truths(data, column)
    integer_kind = "i" if pa.types.is_signed_integer(column.type) else "u"
    kind = "f" if pa.types.is_floating(column.type) else integer_kind
    dtype = f"{kind}{column.type.bit_width // 8}"
    return np.frombuffer(data, dtype, column.offset + len(column))[column.offset :]


def _words(column: pa.Array) -> np.ndarray:
    """A new array with 64 bits that stand for each value."""
    if pa.types.is_boolean(column.type) or pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        with np.errstate(invalid="ignore"):
            return np.add(_numbers(column), 0.0, dtype=np.float64).view(np.uint64)  # adding 0.0 turns -0.0 into 0.0
    values = column.to_pylist()
    if pa.types.is_list(column.type):
        values = [[float(item) for item in items or ()] for items in values]
    return np.array([_text_hash(str(value)) for value in values], np.uint64)


def row_hashes(rows: pa.RecordBatch) -> np.ndarray:
    """A hash of each row. A change to one cell always changes it."""
    hashes = np.zeros(rows.num_rows, np.uint64)
    for name, column in zip(rows.schema.names, rows.columns, strict=True):
        if column.null_count == len(column):
            continue
        words = _words(column)
        words ^= words >> _HALF  # a round number has all its bits in the upper half
        words ^= _PRESENT
        words *= np.uint64(_text_hash(name) | 1)
        if column.null_count:
            validity, *_ = column.buffers()
            words *= _truths(validity, column)
        hashes += words
    # Without this mixing, two rows could swap a cell and keep the sum.
    for _ in range(2):
        hashes ^= hashes >> _HALF
        hashes *= _MIXER
    return hashes


def digest(rows: pa.Table) -> int:
    """The digest of a table. Those of its parts add up to it, modulo `MODULUS`."""
    return sum(int(row_hashes(batch).sum()) for batch in rows.to_batches(BATCH_ROWS)) % MODULUS
