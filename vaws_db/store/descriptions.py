"""The text that a version of a house was generated from.

A description belongs to one version. A version that is derived from that one, or edited as a folder, has no
description, because the text would not be true of it.
"""

from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Version, scalar
from vaws_db.store.lineage import lineage_of


def description_of(sql: DuckDBPyConnection, version: Version) -> str | None:
    """The description's TOML, or None if the version was not imported from one."""
    text: str | None = scalar(
        sql, f"SELECT description FROM vaws_store.descriptions WHERE version_id = {version.version_id:d}"
    )
    return text


def comes_from_description(sql: DuckDBPyConnection, version: Version) -> bool:
    """Whether the version, or one that it was derived from, was imported from a description."""
    query = "SELECT name, version FROM vaws_store.descriptions JOIN vaws_store.versions USING (version_id)"
    described = set(sql.execute(query).fetchall())
    return not described.isdisjoint(lineage_of(sql, version))


def keep_description(sql: DuckDBPyConnection, version: Version, text: str) -> bool:
    """Store the text with the version, unless it has one already. Returns whether the version's text is this one."""
    kept = description_of(sql, version)
    if kept is None:
        sql.execute("INSERT INTO vaws_store.descriptions VALUES (?, ?)", [version.version_id, text])
    return kept in (None, text)
