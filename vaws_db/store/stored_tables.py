"""The tables that a database really has, so that upkeep covers those that any format or user adds."""

from graphlib import TopologicalSorter
from typing import NamedTuple

from duckdb import DuckDBPyConnection


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Table(NamedTuple):
    schema: str
    name: str
    columns: list[str]
    refers_to_itself: bool

    def __str__(self) -> str:
        return f"{quoted(self.schema)}.{quoted(self.name)}"


def parents_first(sql: DuckDBPyConnection) -> list[Table]:
    """Every table, after those that its foreign keys refer to."""
    here = "database_name = current_database()"
    listing = f"""
        SELECT schema_name, table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
        WHERE {here} AND table_oid IN (SELECT table_oid FROM duckdb_tables()) GROUP BY ALL ORDER BY 1, 2"""
    tables = {(schema, name.lower()): (name, columns) for schema, name, columns in sql.execute(listing).fetchall()}
    parents: dict[tuple[str, str], set[tuple[str, str]]] = {table: set() for table in tables}
    keys = f"SELECT schema_name, table_name, referenced_table FROM duckdb_constraints() WHERE {here}"
    for schema, child, parent in sql.execute(f"{keys} AND constraint_type = 'FOREIGN KEY'").fetchall():
        parents[schema, child.lower()].add((schema, parent.lower()))
    order = TopologicalSorter({table: sorted(above - {table}) for table, above in parents.items()}).static_order()
    return [Table(table[0], *tables[table], table in parents[table]) for table in order if table in tables]


def owned_by(sql: DuckDBPyConnection, owner: str) -> list[Table]:
    """The tables whose rows belong to a `version_id` or to a `run_id`, parents first."""
    ours = (table for table in parents_first(sql) if table.schema == "vaws_store")
    return [table for table in ours if owner in table.columns and table.name not in ("versions", "runs")]
