"""Verifying that a database still holds what was stored in it."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from typing import Literal

import duckdb
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.store import migrations
from vaws_db.store.catalogue import Version, records
from vaws_db.store.locking import OFFLINE
from vaws_db.store.run_checks import run_faults
from vaws_db.store.stored_tables import owned_by
from vaws_db.store.uncertainty import altered_results
from vaws_db.store.versions import Kind, read_content


@dataclass(frozen=True)
class Finding:
    """Something that `doctor` found wrong."""

    severity: Literal["error", "warning"]  # a warning is for something that changes no result
    subject: str  # the database, a version, a run, a sensitivity or a calibration
    message: str  # what is wrong with it

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def _layout(sql: DuckDBPyConnection) -> dict[str, list[str]]:
    """The names and types of the columns of each table and view, by `schema.name`."""
    query = """
        SELECT schema_name || '.' || table_name, list(column_name || ' ' || data_type ORDER BY column_index)
        FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal GROUP BY ALL"""
    return dict(sql.execute(query).fetchall())


@cache
def _expected_layout() -> dict[str, list[str]]:
    with closing(duckdb.connect(config=dict(OFFLINE))) as fresh:
        migrations.migrate(fresh, migrations.known())
        return _layout(fresh)


def _layout_faults(sql: DuckDBPyConnection) -> dict[str, str]:
    """What is wrong with each table or view that is not as the migrations made it."""
    found = _layout(sql)
    return {
        name: "has other columns than it was made with" if name in found else "is missing"
        for name, columns in sorted(_expected_layout().items())
        if found.get(name) != columns
    }


def _versions(sql: DuckDBPyConnection, kinds: Sequence[Kind]) -> Iterator[Finding]:
    known = {kind.name: kind for kind in kinds}
    ever_stored = set(sql.execute("SELECT kind, name, version FROM vaws_store.versions").fetchall())
    for version in records(sql, Version):
        parent = (version.kind, version.parent_scenario, version.parent_version)
        if version.parent_scenario is not None and parent not in ever_stored:
            parent_ref = f"{version.parent_scenario}@{version.parent_version}"
            yield Finding("error", version.ref, f"its parent, {parent_ref}, was never stored")
        if version.kind not in known:
            yield Finding("error", version.ref, f"is of the unknown kind '{version.kind}'")
            continue
        try:
            read_content(sql, known[version.kind], version)
        except VawsError:
            yield Finding("error", version.ref, "its inputs do not match their hash")


def _leftovers(sql: DuckDBPyConnection) -> Iterator[Finding]:
    """Removed versions whose rows are still there, because `rm` was stopped half way."""
    owners = " UNION ".join(f"SELECT version_id FROM {table}" for table in owned_by(sql, "version_id"))
    left = f"SELECT name, version FROM vaws_store.versions WHERE removed AND version_id IN ({owners}) ORDER BY ALL"
    for name, number in sql.execute(left).fetchall():
        yield Finding("warning", f"{name}@{number}", "is removed, but its inputs still take space: `compact` frees it")


def _inputs(sql: DuckDBPyConnection, kinds: Sequence[Kind]) -> Iterator[Finding]:
    yield from _versions(sql, kinds)
    yield from _leftovers(sql)


def _results(sql: DuckDBPyConnection) -> Iterator[Finding]:
    for run_id, fault in run_faults(sql):
        yield Finding("error", f"run {run_id}", fault)
    for subject, fault in altered_results(sql):
        yield Finding("error", subject, fault)


def verify(sql: DuckDBPyConnection, kinds: Sequence[Kind]) -> list[Finding]:
    """Check the layout, the versions and the results. Errors come first, and a sound database has no findings."""
    faults = _layout_faults(sql)
    findings = [Finding("error", "database", f"{name.removeprefix('main.')} {fault}") for name, fault in faults.items()]
    if any(name.startswith("vaws_store.") for name in faults):
        return findings  # the other checks read those tables
    for what, check in (("inputs", _inputs(sql, kinds)), ("results", _results(sql))):
        try:
            findings.extend(check)
        except duckdb.InterruptException:
            raise
        except (duckdb.Error, OSError) as error:  # a fault in a stream of rows arrives as Arrow's OSError
            findings.append(Finding("error", "database", f"the {what} cannot be read: {error}"))
    return sorted(findings, key=lambda finding: finding.severity)
