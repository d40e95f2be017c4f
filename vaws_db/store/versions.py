"""Storing, finding and reading the immutable versions of scenarios and other named inputs."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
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
from vaws_db.store.catalogue import Version, add_record, records, scalar
from vaws_db.store.database_file import Transaction
from vaws_db.store.recent import Recent
from vaws_db.store.sql_text import literal, quoted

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
    """The name without outer spaces. Refuses one that could be mistaken for a run's id or for `NAME@3`."""
    try:
        name = Column("name", str).parse(name.strip())
    except BadValue as error:
        raise VawsError(f"the name {name[:80]!r} {error}") from None
    if is_number(name) or name.isdigit():
        raise VawsError(f"the name '{name}' is a bare number, which means a run: choose another")
    if _VERSIONED.fullmatch(name):
        raise VawsError(f"the name '{name}' ends like a version (NAME@3): choose another")
    return name


def _named(kind: Kind, name: str) -> str:
    """The condition for the versions of one name. A placeholder would make DuckDB import pandas."""
    return f"kind = {literal(kind.name)} AND name = {literal(name)}"


def versions_of(sql: DuckDBPyConnection, kind: Kind, name: str) -> list[Version]:
    """The versions of a name that are not removed, oldest first."""
    return records(sql, Version, _named(kind, name))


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
    wanted = [kind.name for kind in kinds]
    versions = records(sql, Version)
    path = os.path.expanduser(name)
    hint = suggestion(name, {version.name for version in versions if version.kind in wanted})
    other_kinds = {version.kind for version in versions if version.name == name}
    if SCENARIO.name in other_kinds:
        hint = ": it is a scenario, for `run`"
    elif other_kinds:
        hint = ": it is an inventory, for `slf run`"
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


def _is_same(old: Version, new: Version) -> bool:
    """Whether two versions have the same content, parent and cost."""
    facts = ("content_hash", "parent_scenario", "parent_version", "retrofit_cost")
    return all(getattr(old, fact) == getattr(new, fact) for fact in facts)


def store_version(
    transaction: Transaction, kind: Kind, new: Version, content: Content, warnings: Sequence[str]
) -> tuple[Version, bool]:
    """Number and store `new`, unless the newest version of its name is the same.

    Returns the stored version, and whether it was stored just now.
    """
    sql = transaction.sql
    new.content_hash = content_hash(content.settings, content.tables)
    earlier = versions_of(sql, kind, new.name)
    if earlier and _is_same(earlier[-1], new):
        return earlier[-1], False
    next_number = f"SELECT coalesce(max(version), 0) + 1 FROM vaws_store.versions WHERE {_named(kind, new.name)}"
    new.version = scalar(sql, next_number)
    add_record(sql, new)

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
        rows = content.tables.get(name, ())
        tables[name] = {column: list(map(attrgetter(column), rows)) for column in columns_of(table)}
    for name, columns in tables.items():
        insert(sql, name, "version_id", new.version_id, arrow_table(columns))
    return new, True


def setting_texts(sql: DuckDBPyConnection, version_id: int) -> dict[str, str]:
    """The stored settings of a version, as text by `section.key`."""
    query = f"SELECT section || '.' || key, value FROM vaws_store.settings WHERE version_id = {version_id:d}"
    return dict(sql.execute(query).fetchall())


def read_content(sql: DuckDBPyConnection, kind: Kind, version: Version) -> Content:
    """Read a version's settings and tables. Refuses them if they do not match the version's hash."""
    owned = f"WHERE version_id = {version.version_id:d}"
    settings = setting_texts(sql, version.version_id)
    tables = {}
    for name, table in kind.tables.items():
        columns = ", ".join(map(quoted, columns_of(table)))
        rows = sql.execute(f"SELECT {columns}, 0 AS line FROM vaws_store.{name} {owned}").fetchall()
        tables[name] = list(map(row_type(table)._make, rows))
    # Rows were stored in order and nearly always come back so, which the hash confirms.
    if content_hash(settings, tables) != version.content_hash:
        tables = {name: in_order(kind.tables[name], rows) for name, rows in tables.items()}
        if content_hash(settings, tables) != version.content_hash:
            raise VawsError(f"the stored inputs of {version.ref} do not match their hash: another program changed them")
    return Content(settings, tables)


def _fingerprint(sql: DuckDBPyConnection, version: Version) -> int:
    """A number that changes with any stored input of a scenario. It takes a tenth of the time of reading them."""
    owned = f"WHERE version_id = {version.version_id:d}"
    hashes = " UNION ALL ".join(
        f"SELECT hash('{name}', *COLUMNS(*)) AS row_hash FROM vaws_store.{name} {owned}"
        for name in ("settings", *SCENARIO.tables)
    )
    return int(scalar(sql, f"SELECT coalesce(sum(row_hash), 0) FROM ({hashes})"))


_RECENT_SCENARIOS: Recent[Content] = Recent(2)


def read_scenario(sql: DuckDBPyConnection, version: Version) -> Scenario:
    """Read a version of a scenario. The caller may change what it gets.

    The last two are kept by their content hash, so a name or number that is reused cannot give the wrong house.
    The fingerprint is in the key so that inputs which another program has changed are read again, and refused.
    """
    key = (version.content_hash, _fingerprint(sql, version))
    content = _RECENT_SCENARIOS.get(key, lambda: read_content(sql, SCENARIO, version))
    return Scenario(Settings.from_texts(content.settings), {name: list(rows) for name, rows in content.tables.items()})


def version_warnings(sql: DuckDBPyConnection, version: Version) -> list[str]:
    """The warnings that were stored with a version."""
    owned = f"WHERE version_id = {version.version_id:d}"
    rows = sql.execute(f"SELECT warning FROM vaws_store.version_warnings {owned} ORDER BY position").fetchall()
    return [warning for (warning,) in rows]
