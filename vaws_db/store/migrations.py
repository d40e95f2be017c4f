"""The numbered SQL files of `schema/`, and which of them a database has."""

from datetime import UTC, datetime
from pathlib import Path

from duckdb import CatalogException, DuckDBPyConnection

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError
from vaws_db.version import __version__


def now() -> datetime:
    """The time in UTC, without a zone: a column with one would need an extension to read."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def known() -> dict[int, Path]:
    """The file of each format that this release has, in order."""
    return {int(file.name[:3]): file for file in sorted(bundled("schema").glob("[0-9][0-9][0-9]_*.sql"))}


def applied(connection: DuckDBPyConnection, path: Path) -> set[int]:
    """The formats that the database has been through. Refuses one that this release must not touch."""
    try:
        releases = dict(connection.execute("SELECT format, engine_version FROM vaws_store.migrations").fetchall())
    except CatalogException:
        releases = {}
    if not releases:
        raise VawsError(f"{path} is not a vawsdb database, and was left untouched")
    if releases.keys() - known().keys():
        newest = max(releases)
        raise VawsError(
            f"{path} has format {newest}, from a newer vawsdb ({releases[newest]}). "
            f"This one ({__version__}) reads up to format {max(known())}: upgrade it. The file was left untouched"
        )
    return set(releases)


def migrate(connection: DuckDBPyConnection, files: dict[int, Path]) -> None:
    """Apply `files`, which are by format, in one transaction."""
    connection.begin()
    for number, file in sorted(files.items()):
        connection.execute(file.read_text(encoding="utf-8"))
        connection.execute(
            "INSERT INTO vaws_store.migrations VALUES (?, ?, ?, ?)", [number, file.name, __version__, now()]
        )
    connection.commit()
