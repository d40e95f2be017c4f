"""Putting names and text into SQL, where a placeholder cannot stand."""


def quoted(name: str) -> str:
    """The name of a table or column."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A text constant."""
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"
