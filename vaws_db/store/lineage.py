"""Which version each version of a scenario was derived from. Removed versions count too."""

from collections.abc import Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Version


class Ancestor(NamedTuple):
    """A version of a scenario, by its name and number."""

    name: str
    version: int


def parent_links(sql: DuckDBPyConnection) -> dict[Ancestor, Ancestor]:
    """The parent of every version that has one."""
    query = """
        SELECT name, version, parent_scenario, parent_version FROM vaws_store.versions
        WHERE kind = 'scenario' AND parent_scenario IS NOT NULL"""
    return {
        Ancestor(name, number): Ancestor(parent_name, parent_number)
        for name, number, parent_name, parent_number in sql.execute(query).fetchall()
    }


def lineage_from(start: Ancestor, parents: Mapping[Ancestor, Ancestor]) -> list[Ancestor]:
    """`start`, its parent, that one's parent and so on."""
    lineage = [start]
    while (parent := parents.get(lineage[-1])) and parent not in lineage:  # a damaged database could have a cycle
        lineage.append(parent)
    return lineage


def lineage_of(sql: DuckDBPyConnection, version: Version) -> list[Ancestor]:
    """The version, its parent, that one's parent and so on."""
    return lineage_from(Ancestor(version.name, version.version), parent_links(sql))


def ancestor_names(sql: DuckDBPyConnection, version: Version) -> set[str]:
    """The names of a version's parent, of that one's parent and so on."""
    return {ancestor.name for ancestor in lineage_of(sql, version)[1:]}
