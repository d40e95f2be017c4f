"""What differs between two sets of inputs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlmodel import SQLModel

from vaws_db.inputs.columns import columns_of, spelled
from vaws_db.inputs.rows import Row, in_order, key_columns, key_of


class Difference(NamedTuple):
    """One changed value, or one whole row, for which `column_name` is None. Values are spelled as in the files."""

    table_name: str
    row_key: str
    column_name: str | None
    change: str  # changed, added or removed
    old: str | None
    new: str | None


def _change(old: object, new: object) -> str:
    if old is None:
        return "added"
    return "removed" if new is None else "changed"


def setting_differences(table: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[Difference]:
    """The differences between two sets of values, each by `section.key`."""
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            section, _, key = name.rpartition(".")
            yield Difference(table, section, key, _change(old.get(name), new.get(name)), old.get(name), new.get(name))


def row_differences(name: str, table: type[SQLModel], old: Sequence[Row], new: Sequence[Row]) -> Iterator[Difference]:
    """The differences between two sets of a table's rows, which are matched by their keys."""
    if list(old) == list(new):
        return  # most tables are the same, and matching their keys is slow
    value_columns = [column for column in columns_of(table) if column not in key_columns(table)]

    def whole(row: Row | None) -> str | None:
        return None if row is None else spelled([getattr(row, column) for column in value_columns])

    old_rows = {key_of(table, row): row for row in old}
    new_rows = {key_of(table, row): row for row in new}
    for row in in_order(table, (old_rows | new_rows).values()):
        key = key_of(table, row)
        before = old_rows.get(key)
        after = new_rows.get(key)
        if before is None or after is None:
            yield Difference(name, spelled(key), None, _change(before, after), whole(before), whole(after))
            continue
        for column in value_columns:
            old_value = getattr(before, column)
            new_value = getattr(after, column)
            if old_value != new_value:
                yield Difference(name, spelled(key), column, "changed", spelled(old_value), spelled(new_value))
