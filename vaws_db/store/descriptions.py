"""The text that a version of a house was generated from.

A description belongs to one version. A version that is derived from that one, or edited as a folder, has no
description, because the text would not be true of it.
"""

from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Version, scalar


def description_of(sql: DuckDBPyConnection, version: Version) -> str | None:
    """The description's TOML, or None if the version was not imported from one."""
    text: str | None = scalar(
        sql, f"SELECT description FROM vaws_store.descriptions WHERE version_id = {version.version_id:d}"
    )
    return text


def keep_description(sql: DuckDBPyConnection, version: Version, text: str) -> bool:
    """Store the text with the version, unless it has one already. Returns whether the version's text is this one."""
    kept = description_of(sql, version)
    if kept is None:
        sql.execute("INSERT INTO vaws_store.descriptions VALUES (?, ?)", [version.version_id, text])
    return kept in (None, text)
