"""Rows in memory: light named tuples made from a table's class, in one canonical order."""

import hashlib
import json
import re
from collections import namedtuple
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from sqlmodel import SQLModel

from vaws_db.inputs.columns import columns_of

Row = Any  # a named tuple of a table's columns and then `line`: where the row was read, or 0


@cache
def row_type(table: type[SQLModel]) -> Any:
    return namedtuple(f"{table.__name__}Row", [*columns_of(table), "line"], defaults=[0])


@cache
def key_columns(table: type[SQLModel]) -> tuple[str, ...]:
    stored: Any = table
    return tuple(name for name in columns_of(table) if stored.__table__.columns[name].primary_key)


@lru_cache(maxsize=100_000)
def natural(name: str) -> tuple[str, str]:
    """A sort key that puts `2` before `10`."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].rjust(12, "0"), name), name


def in_order(table: type[SQLModel], rows: Iterable[Row]) -> list[Row]:
    """The rows sorted by their key, so that nothing depends on the order in a file."""
    columns = columns_of(table)
    ordered = list(rows)
    for name in reversed(key_columns(table)):
        position, column = list(columns).index(name), columns[name]
        values = {row[position] for row in ordered}
        by = column.choices.index if column.choices else natural if column.kind is str else float
        rank = {value: i for i, value in enumerate(sorted(values, key=by))}  # type: ignore[arg-type]
        ordered.sort(key=lambda row: rank[row[position]])
    return ordered


def content_hash(settings: Mapping[str, str], tables: Mapping[str, Sequence[Row]]) -> str:
    """The SHA-256 of what the values mean. Stored hashes depend on this exact form, so it must never change."""
    content = {name: [row[:-1] for row in rows] for name, rows in tables.items() if rows}
    return hashlib.sha256(json.dumps([settings, content], sort_keys=True, separators=(",", ":")).encode()).hexdigest()
