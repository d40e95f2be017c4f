"""What differs between two sets of inputs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlmodel import SQLModel

from vaws_db.inputs.columns import columns_of, spelled
from vaws_db.inputs.rows import Row, in_order, key_columns


class Difference(NamedTuple):
    """One changed value, or one whole row, for which `column_name` is None. Values are spelled as in the files."""

    table_name: str
    row_key: str
    column_name: str | None
    change: str  # changed, added or removed
    old: str | None
    new: str | None


def _change(old: object, new: object) -> str:
    return "added" if old is None else "removed" if new is None else "changed"


def setting_differences(table: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[Difference]:
    """Of values by `section.key`."""
    for name in sorted(old.keys() | new.keys()):
        before, after = old.get(name), new.get(name)
        if before != after:
            section, _, key = name.rpartition(".")
            yield Difference(table, section, key, _change(before, after), before, after)


def row_differences(name: str, table: type[SQLModel], old: Sequence[Row], new: Sequence[Row]) -> Iterator[Difference]:
    keys = key_columns(table)
    values = [column for column in columns_of(table) if column not in keys]

    def key(row: Row) -> tuple[object, ...]:
        return tuple(getattr(row, column) for column in keys)

    def whole(row: Row | None) -> str | None:
        return None if row is None else spelled([getattr(row, column) for column in values])

    olds, news = {key(row): row for row in old}, {key(row): row for row in new}
    for row in in_order(table, (olds | news).values()):
        before, after, label = olds.get(key(row)), news.get(key(row)), spelled(key(row))
        if before is None or after is None:
            yield Difference(name, label, None, _change(before, after), whole(before), whole(after))
            continue
        for column in values:
            was, now = getattr(before, column), getattr(after, column)
            if was != now:
                yield Difference(name, label, column, "changed", spelled(was), spelled(now))
