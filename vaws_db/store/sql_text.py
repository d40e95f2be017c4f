"""Putting names and text into SQL, where a placeholder cannot stand."""

from collections.abc import Iterable


def quoted(name: str) -> str:
    """The name of a table or column."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A text constant."""
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def among(column: str, ids: Iterable[int]) -> str:
    """The condition that a column holds one of these whole numbers."""
    listed = ", ".join(f"{number:d}" for number in ids)
    return f"{column} IN ({listed})" if listed else "false"
