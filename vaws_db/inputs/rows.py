"""Rows in memory: light named tuples made from a table's class, in one canonical order."""

import hashlib
import json
import re
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any

from sqlmodel import SQLModel

from vaws_db.inputs.columns import Column, columns_of

Row = Any  # a named tuple of a table's columns and then `line`: where the row was read, or 0


@cache
def row_type(table: type[SQLModel]) -> Any:
    return namedtuple(f"{table.__name__}Row", [*columns_of(table), "line"], defaults=[0])


def cells_of(row: Row) -> tuple[Any, ...]:
    """The row's values in the order of its table's columns, without its line."""
    return tuple(row[:-1])


@cache
def key_columns(table: type[SQLModel]) -> tuple[str, ...]:
    stored: Any = table
    return tuple(name for name in columns_of(table) if stored.__table__.columns[name].primary_key)


def key_of(table: type[SQLModel], row: Row) -> tuple[Any, ...]:
    return tuple(getattr(row, name) for name in key_columns(table))


@lru_cache(maxsize=100_000)
def natural(name: str) -> tuple[str, str]:
    """A sort key that puts `2` before `10`."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].rjust(12, "0"), name), name


def _sort_key(column: Column) -> Callable[[Any], Any]:
    if column.choices:
        return column.choices.index
    return natural if column.kind is str else float


def in_order(table: type[SQLModel], rows: Iterable[Row]) -> list[Row]:
    """The rows sorted by their key, so that nothing depends on the order in a file."""
    ordered = list(rows)
    for name in reversed(key_columns(table)):
        value_of = attrgetter(name)
        values = sorted(set(map(value_of, ordered)), key=_sort_key(columns_of(table)[name]))
        rank = {value: i for i, value in enumerate(values)}
        ordered.sort(key=lambda row: rank[value_of(row)])
    return ordered


def content_hash(settings: Mapping[str, str], tables: Mapping[str, Sequence[Row]]) -> str:
    """The SHA-256 of what the values mean. Stored hashes depend on this exact form, so it must never change."""
    content = {name: [cells_of(row) for row in rows] for name, rows in tables.items() if rows}
    return hashlib.sha256(json.dumps([settings, content], sort_keys=True, separators=(",", ":")).encode()).hexdigest()
