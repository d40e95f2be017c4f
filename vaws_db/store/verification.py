"""Verifying that a database still holds what was stored in it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from typing import Literal

import duckdb
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.store import migrations
from vaws_db.store.catalogue import Run, Version, records, scalar
from vaws_db.store.locking import OFFLINE
from vaws_db.store.stored_tables import owned_by
from vaws_db.store.versions import Kind, read_content


@dataclass(frozen=True)
class Finding:
    severity: Literal["error", "warning"]
    subject: str  # the database, a version or a run
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def _differs(stored: str, computed: str) -> str:
    """Sums in another order differ by rounding. A NULL on one side alone differs too."""
    close = f"abs({stored} - {computed}) <= 1e-9 * (1 + abs({computed}))"
    return f"NOT coalesce({close}, {stored} IS NULL AND {computed} IS NULL)"


_STATISTICS = {
    "mean_di": "avg(di)",
    "sd_di": "stddev_samp(di)",
    "se_di": "stddev_samp(di) / sqrt(count(*))",
    **{f"p{percent:02d}": f"quantile_cont(di, {percent / 100})" for percent in (5, 50, 95)},
}

# By kind: what is wrong, and a query that is true if it is. A name stands for the run's own rows of that table.
_RUN_CHECKS = {
    "scenario": {
        "house_results does not have one row for each model and speed": """
            SELECT count(*) <> {models} * (SELECT count(*) FROM {run_speeds}) OR count(*) = 0
                OR count(DISTINCT (model, wind_speed)) <> count(*) OR min(model) <> 0 OR max(model) <> {models} - 1
                OR count(*) FILTER (wind_speed NOT IN (SELECT wind_speed FROM {run_speeds})) > 0
            FROM {house_results}""",
        "vulnerability does not agree with house_results": f"""
            SELECT count(*) > 0 FROM {{vulnerability}} v
            FULL JOIN (
                SELECT wind_speed, {", ".join(f"{formula} AS {name}" for name, formula in _STATISTICS.items())}
                FROM {{house_results}} GROUP BY wind_speed
            ) h USING (wind_speed)
            WHERE {" OR ".join(_differs(f"v.{name}", f"h.{name}") for name in _STATISTICS)}""",
        "fragility does not agree with house_results": f"""
            SELECT count(*) > 0 FROM (
                SELECT f.probability, avg((h.di >= f.threshold)::INTEGER) AS share
                FROM {{fragility}} f LEFT JOIN {{house_results}} h USING (wind_speed)
                GROUP BY f.state, f.threshold, f.wind_speed, f.probability
            ) WHERE {_differs("probability", "share")}""",
    },
    "inventory": {
        "the loss ratios of slf_curves do not agree with its losses": f"""
            SELECT count(*) > 0 FROM {{slf_curves}}, {{slf_parameters}}
            WHERE {_differs("loss_ratio", "loss / replacement_cost")}""",
    },
}


def _layout(sql: DuckDBPyConnection) -> dict[str, list[str]]:
    query = """
        SELECT schema_name || '.' || table_name, list(column_name || ' ' || data_type ORDER BY column_index)
        FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal GROUP BY ALL"""
    return dict(sql.execute(query).fetchall())


@cache
def _expected_layout() -> dict[str, list[str]]:
    with closing(duckdb.connect(config=dict(OFFLINE))) as fresh:
        migrations.migrate(fresh, migrations.known())
        return _layout(fresh)


def _schema(sql: DuckDBPyConnection) -> Iterator[Finding]:
    found = _layout(sql)
    for name, columns in sorted(_expected_layout().items()):
        if found.get(name) != columns:
            fault = "has other columns than it was made with" if name in found else "is missing"
            yield Finding("error", "database", f"{name.removeprefix('main.')} {fault}")


def _versions(sql: DuckDBPyConnection, kinds: Sequence[Kind]) -> Iterator[Finding]:
    known = {kind.name: kind for kind in kinds}
    ever = set(sql.execute("SELECT kind, name, version FROM vaws_store.versions").fetchall())
    for version in records(sql, Version):
        parent = (version.kind, version.parent_scenario, version.parent_version)
        if version.parent_scenario is not None and parent not in ever:
            yield Finding("error", version.ref, f"its parent, {parent[1]}@{parent[2]}, was never stored")
        if version.kind not in known:
            yield Finding("error", version.ref, f"is of the unknown kind '{version.kind}'")
            continue
        try:
            read_content(sql, known[version.kind], version)
        except VawsError:
            yield Finding("error", version.ref, "its inputs do not match their hash")
    owners = " UNION ".join(f"SELECT version_id FROM {table}" for table in owned_by(sql, "version_id"))
    left = f"SELECT name, version FROM vaws_store.versions WHERE removed AND version_id IN ({owners}) ORDER BY ALL"
    for name, number in sql.execute(left).fetchall():
        yield Finding("warning", f"{name}@{number}", "is removed, but its inputs still take space: `compact` frees it")


def _runs(sql: DuckDBPyConnection) -> Iterator[Finding]:
    tables = [table for table in owned_by(sql, "run_id") if table.name != "run_row_counts"]
    found: Counter[tuple[int, str]] = Counter()
    for table in tables:
        # Hashing reads every block, and DuckDB verifies a block's checksum as it reads.
        query = f"SELECT run_id, count(*), bit_xor(hash(*COLUMNS(*))) FROM {table} GROUP BY run_id"
        found.update({(run_id, table.name): count for run_id, count, _ in sql.execute(query).fetchall()})
    counts = sql.execute("SELECT run_id, table_name, n_rows FROM vaws_store.run_row_counts").fetchall()
    recorded = Counter({(run_id, table): count for run_id, table, count in counts})
    runs = {run.run_id: run for run in records(sql, Run)}
    versions = {version.version_id: version for version in records(sql, Version)}

    miscounted = set()
    for place in sorted(found.keys() | recorded.keys()):
        run_id, name = place
        if run_id not in runs and found[place]:
            yield Finding("error", f"run {run_id}", f"is not a stored run, but has {found[place]:,} rows in {name}")
        elif run_id in runs and found[place] != recorded[place]:
            miscounted.add(run_id)
            yield Finding("error", f"run {run_id}", f"{name} has {found[place]:,} rows, not {recorded[place]:,}")
    with_rows = {run_id for run_id, _ in found}
    for run_id, run in runs.items():
        if run.version_id not in versions:
            yield Finding("error", f"run {run_id}", "the version that it is a run of has been removed")
        elif run_id not in with_rows | miscounted:
            yield Finding("error", f"run {run_id}", "has no results")
        elif run_id not in miscounted:
            own = {table.name: f"(FROM {table} WHERE run_id = {run_id:d})" for table in tables}
            for fault, query in _RUN_CHECKS.get(versions[run.version_id].kind, {}).items():
                if scalar(sql, query.format(models=run.n_models, **own)):
                    yield Finding("error", f"run {run_id}", fault)


def verify(sql: DuckDBPyConnection, kinds: Sequence[Kind]) -> list[Finding]:
    """Errors first. A sound database has no findings."""
    findings = list(_schema(sql))
    if any(finding.message.startswith("vaws_store.") for finding in findings):
        return findings  # the other checks read those tables
    for what, check in (("inputs", _versions(sql, kinds)), ("results", _runs(sql))):
        try:
            findings.extend(check)
        except duckdb.InterruptException:
            raise
        except duckdb.Error as error:
            findings.append(Finding("error", "database", f"the {what} cannot be read: {error}"))
    return sorted(findings, key=lambda finding: finding.severity)
