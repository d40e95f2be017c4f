"""Storing, finding and reading the immutable versions of scenarios and other named inputs."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, runtime_checkable

from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError, suggestion
from vaws_db.inputs.columns import BadValue, Column, columns_of, is_number
from vaws_db.inputs.fields import InputTable
from vaws_db.inputs.rows import Row, content_hash, in_order, row_type
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.tables import TABLES
from vaws_db.store.bulk import arrow_table, insert
from vaws_db.store.catalogue import Version, records, scalar
from vaws_db.store.database_file import Transaction

_VERSIONED = re.compile(r"(.*)@([0-9]{1,9})", re.DOTALL)


class Kind(NamedTuple):
    """A kind of thing that has versions, with its tables, parents first."""

    name: str
    tables: Mapping[str, type[InputTable]]


SCENARIO = Kind("scenario", TABLES)


class Content(NamedTuple):
    """What a version holds: settings as text by `section.key`, and tables whose rows are in order."""

    settings: Mapping[str, str]
    tables: Mapping[str, Sequence[Row]]


@runtime_checkable
class OfVersion(Protocol):
    """A result that stands for a stored version: the version itself, or a run of it."""

    @property
    def ref(self) -> str: ...
    @property
    def content_hash(self) -> str: ...


VersionRef = str | OfVersion


@dataclass(frozen=True)
class StoredVersion:
    """A version of a scenario. It is accepted wherever a scenario is, and as a run it means its newest run."""

    scenario: str  # the scenario's name
    version: int  # its number, from 1
    content_hash: str  # the SHA-256 of its settings and tables
    created: bool  # False if the newest version already had this content
    warnings: tuple[str, ...] = ()  # what the checks found
    changes: tuple[str, ...] = ()  # what `derive` changed, a sentence each

    @property
    def ref(self) -> str:
        """The version as `NAME@3`."""
        return f"{self.scenario}@{self.version}"


def checked_name(name: str) -> str:
    """A name that no reference to a run or a version can be mistaken for."""
    try:
        name = Column("name", str).parse(name.strip())
    except BadValue as error:
        raise VawsError(f"the name {name[:80]!r} {error}") from None
    if is_number(name) or name.isdigit():
        raise VawsError(f"the name '{name}' is a bare number, which means a run: choose another")
    if _VERSIONED.fullmatch(name):
        raise VawsError(f"the name '{name}' ends like a version (NAME@3): choose another")
    return name


def versions_of(sql: DuckDBPyConnection, kind: Kind, name: str) -> list[Version]:
    return records(sql, Version, "kind = ? AND name = ?", [kind.name, name])


def ancestor_names(sql: DuckDBPyConnection, version: Version) -> set[str]:
    """The names of its parent, of that one's parent and so on, through removed versions too."""
    query = "SELECT name, version, parent_scenario, parent_version FROM vaws_store.versions WHERE kind = ?"
    parents = {row[:2]: row[2:] for row in sql.execute(query, [version.kind]).fetchall()}
    names, link = set(), parents.pop((version.name, version.version), None)
    while link and link[0] is not None:
        names.add(link[0])
        link = parents.pop(link, None)
    return names


def split_ref(ref: object) -> tuple[str, int | None]:
    """The name in `NAME`, `NAME@3` or a result, and the version's number if there is one."""
    text = ref.ref if isinstance(ref, OfVersion) else str(ref)
    numbered = _VERSIONED.fullmatch(text)
    return (numbered[1], int(numbered[2])) if numbered else (text, None)


def kind_of(ref: object) -> str | None:
    """The kind of input that a result belongs to. A name or a run's id does not say, and gives None."""
    if not isinstance(ref, OfVersion):
        return None
    return "inventory" if hasattr(ref, "inventory") else SCENARIO.name


def check_same_database(ref: object, version: Version) -> None:
    """Refuse a result whose name and number mean other inputs here."""
    if isinstance(ref, OfVersion) and (ref.ref != version.ref or ref.content_hash != version.content_hash):
        raise VawsError(f"the result given, of {ref.ref}, is from another database: here it would mean other inputs")


def unknown_name(sql: DuckDBPyConnection, kinds: Sequence[Kind], name: str) -> VawsError:
    """The error for a name that none of these kinds has, with what may have been meant."""
    wanted, versions, path = [kind.name for kind in kinds], records(sql, Version), os.path.expanduser(name)
    hint = suggestion(name, {version.name for version in versions if version.kind in wanted})
    if other := next((version.kind for version in versions if version.name == name), None):
        hint = ": it is a scenario, for `run`" if other == SCENARIO.name else ": it is an inventory, for `slf run`"
    elif os.path.exists(path):
        hint = f": that is a {'folder' if os.path.isdir(path) else 'file'}, so import it first and give its name{hint}"
    return VawsError(f"there is no {' or '.join(wanted)} '{name}'{hint or ': import it first'}")


def find_version(sql: DuckDBPyConnection, kind: Kind, ref: VersionRef | int) -> Version:
    """The version that `NAME` (its newest), `NAME@3` or a result means."""
    name, number = split_ref(ref)
    versions = versions_of(sql, kind, name)
    if not versions:
        raise unknown_name(sql, [kind], name)
    if number is None:
        return versions[-1]
    for version in versions:
        if version.version == number:
            check_same_database(ref, version)
            return version
    stored = ", ".join(str(version.version) for version in versions)
    raise VawsError(f"{kind.name} '{name}' has no version {number}; it has {stored}")


def store_version(
    transaction: Transaction, kind: Kind, new: Version, content: Content, warnings: Sequence[str]
) -> tuple[Version, bool]:
    """Number and store `new`, unless the newest version of its name is the same. Also says whether it was stored."""
    sql = transaction.sql
    new.content_hash = content_hash(*content)
    for newest in versions_of(sql, kind, new.name)[-1:]:
        facts = ("content_hash", "parent_scenario", "parent_version", "retrofit_cost")
        if all(getattr(newest, fact) == getattr(new, fact) for fact in facts):
            return newest, False
    new.version_id = scalar(sql, "SELECT coalesce(max(version_id), 0) + 1 FROM vaws_store.versions")
    numbered = "SELECT coalesce(max(version), 0) + 1 FROM vaws_store.versions WHERE kind = ? AND name = ?"
    new.version = scalar(sql, numbered, [kind.name, new.name])
    transaction.session.add(new)
    transaction.session.flush()

    places = [name.split(".", 1) for name in content.settings]
    tables: dict[str, dict[str, Any]] = {
        "version_warnings": {"position": range(len(warnings)), "warning": warnings},
        "settings": {
            "section": [section for section, _ in places],
            "key": [key for _, key in places],
            "value": list(content.settings.values()),
        },
    }
    for name, table in kind.tables.items():
        if rows := content.tables.get(name):
            tables[name] = dict(zip(columns_of(table), zip(*rows, strict=True), strict=False))  # without `line`
    for name, columns in tables.items():
        insert(sql, name, "version_id", new.version_id, arrow_table(columns))
    return new, True


def read_content(sql: DuckDBPyConnection, kind: Kind, version: Version) -> Content:
    """Refuses rows that were changed behind our back."""
    owned = f"WHERE version_id = {version.version_id:d}"
    settings = dict(sql.execute(f"SELECT section || '.' || key, value FROM vaws_store.settings {owned}").fetchall())
    tables = {}
    for name, table in kind.tables.items():
        columns = ", ".join(f'"{column}"' for column in columns_of(table))
        rows = sql.execute(f"SELECT {columns}, 0 FROM vaws_store.{name} {owned}").fetchall()
        tables[name] = in_order(table, map(row_type(table)._make, rows))
    if content_hash(settings, tables) != version.content_hash:
        raise VawsError(f"the stored inputs of {version.ref} do not match their hash: another program changed them")
    return Content(settings, tables)


def read_scenario(sql: DuckDBPyConnection, version: Version) -> Scenario:
    settings, tables = read_content(sql, SCENARIO, version)
    return Scenario(Settings.from_texts(settings), {name: list(rows) for name, rows in tables.items()})


def version_warnings(sql: DuckDBPyConnection, version: Version) -> list[str]:
    query = (
        f"SELECT warning FROM vaws_store.version_warnings WHERE version_id = {version.version_id:d} ORDER BY position"
    )
    return [warning for (warning,) in sql.execute(query).fetchall()]
