"""Removing runs and versions. Their own rows stay, marked as removed, so that no number is given out twice."""

from collections.abc import Collection
from itertools import groupby

from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Run, Version, records
from vaws_db.store.sql_text import among
from vaws_db.store.stored_tables import owned_by


def runs_of(sql: DuckDBPyConnection, versions: Collection[Version]) -> list[Run]:
    """The runs of these versions, oldest first."""
    return records(sql, Run, among("version_id", (version.version_id for version in versions)))


def derived_from(sql: DuckDBPyConnection, versions: Collection[Version]) -> list[Version]:
    """The other versions that name one of `versions` as their parent."""
    gone = {(version.kind, version.name, version.version) for version in versions}
    return [
        child
        for child in records(sql, Version, "parent_scenario IS NOT NULL")
        if (child.kind, child.parent_scenario, child.parent_version) in gone
        and (child.kind, child.name, child.version) not in gone
    ]


def remove(sql: DuckDBPyConnection, versions: Collection[Version], runs: Collection[Run]) -> None:
    """Remove versions and runs. `runs` must include every run of `versions`. Call it outside any transaction."""
    of_runs = among("run_id", (run.run_id for run in runs))
    of_versions = among("version_id", (version.version_id for version in versions))
    result_tables = owned_by(sql, "run_id") if runs else []
    sql.begin()
    # The views of results do not look at `removed`, so the rows must go in the transaction that sets it.
    for table in reversed(result_tables):
        sql.execute(f"DELETE FROM {table} WHERE {of_runs}")
    sql.execute(f"UPDATE vaws_store.runs SET removed = true WHERE {of_runs}")
    sql.execute(f"UPDATE vaws_store.versions SET removed = true WHERE {of_versions}")
    sql.commit()
    if versions:
        purge(sql)


def purge(sql: DuckDBPyConnection) -> None:
    """Delete the inputs of removed versions. It can be stopped and repeated at any point.

    DuckDB refuses to delete a child and its parent in one transaction, so each generation of tables has its own.
    """
    removed = "version_id IN (SELECT version_id FROM vaws_store.versions WHERE removed)"
    for _, generation in groupby(reversed(owned_by(sql, "version_id")), key=lambda table: table.depth):
        sql.begin()
        for table in generation:
            sql.execute(f"DELETE FROM {table} WHERE {removed}")
        sql.commit()
