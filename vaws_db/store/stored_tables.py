"""Listing the tables of a database, so that `rm`, `compact` and `doctor` cover any that a format or a user adds."""

from graphlib import TopologicalSorter
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.store.sql_text import quoted

_COLUMNS = """
    SELECT schema_name, table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
    WHERE database_name = current_database() AND table_oid IN (SELECT table_oid FROM duckdb_tables())
    GROUP BY ALL ORDER BY 1, 2"""

_FOREIGN_KEYS = """
    SELECT schema_name, table_name, referenced_table FROM duckdb_constraints()
    WHERE database_name = current_database() AND constraint_type = 'FOREIGN KEY'"""


class Table(NamedTuple):
    """A table of the database. In an f-string it gives its quoted name."""

    schema: str
    name: str
    columns: list[str]
    refers_to_itself: bool
    depth: int  # the length of the longest chain of foreign keys that starts at it

    def __str__(self) -> str:
        return f"{quoted(self.schema)}.{quoted(self.name)}"


def parents_first(sql: DuckDBPyConnection) -> list[Table]:
    """Every table, after those that its foreign keys refer to."""
    # A foreign key may spell its table in another case, so tables are known here by their names in lower case.
    found = {(schema, name.lower()): (name, columns) for schema, name, columns in sql.execute(_COLUMNS).fetchall()}
    parents: dict[tuple[str, str], set[tuple[str, str]]] = {key: set() for key in found}
    for schema, child, parent in sql.execute(_FOREIGN_KEYS).fetchall():
        if (schema, parent.lower()) in found:
            parents[schema, child.lower()].add((schema, parent.lower()))
    others = {key: sorted(above - {key}) for key, above in parents.items()}

    tables: dict[tuple[str, str], Table] = {}
    for key in TopologicalSorter(others).static_order():
        schema, _ = key
        name, columns = found[key]
        depth = max((tables[parent].depth + 1 for parent in others[key]), default=0)
        tables[key] = Table(schema, name, columns, refers_to_itself=key in parents[key], depth=depth)
    return sorted(tables.values(), key=lambda table: table.depth)


def owned_by(sql: DuckDBPyConnection, owner: str) -> list[Table]:
    """The tables whose rows belong to a `version_id` or to a `run_id`, parents first."""
    ours = (table for table in parents_first(sql) if table.schema == "vaws_store")
    return [table for table in ours if owner in table.columns and table.name not in ("versions", "runs")]
