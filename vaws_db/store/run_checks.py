"""Verifying the results of stored runs, in memory that does not grow with them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Run, Version, records, scalar
from vaws_db.store.digests import BATCH_ROWS, MODULUS, row_hashes
from vaws_db.store.runs import origin_digest
from vaws_db.store.stored_tables import Table, owned_by

ROWS_AT_ONCE = 1_000_000  # of house_results: a percentile needs all its values in memory


class _Found(NamedTuple):
    """The number of rows and the digest that one run has in each table."""

    counts: Counter[str]
    digests: Counter[str]


def _scan(sql: DuckDBPyConnection, tables: list[Table]) -> dict[int, _Found]:
    """Count and digest every row, by run. DuckDB also verifies each block's checksum as it reads."""
    found: dict[int, _Found] = defaultdict(lambda: _Found(Counter(), Counter()))
    for table in tables:
        for rows in sql.execute(f"FROM {table}").arrow(BATCH_ROWS):
            run_ids = rows["run_id"].to_numpy()
            hashes = row_hashes(rows.drop_columns("run_id"))
            for run_id in np.unique(run_ids).tolist():
                own = hashes[run_ids == run_id]
                found[run_id].counts[table.name] += len(own)
                found[run_id].digests[table.name] += int(own.sum())
    return found


def _recorded(sql: DuckDBPyConnection, table: str, column: str) -> dict[int, dict]:
    """What `store_run` noted about each table, by run."""
    noted: dict[int, dict] = defaultdict(dict)
    for run_id, name, value in sql.execute(f"SELECT run_id, table_name, {column} FROM vaws_store.{table}").fetchall():
        noted[run_id][name] = value
    return noted


def _changed_tables(run: Run, version: Version, found: _Found, recorded: dict[str, str]) -> Iterator[str]:
    """A fault for each digest that differs from the recorded one."""
    if recorded.get("runs") != f"{origin_digest(run, version):016x}":
        yield "its version, size, seed, overrides or source has been changed since it was stored"
    for name, total in found.digests.items():
        if name != "run_digests" and recorded.get(name) != f"{total % MODULUS:016x}":
            yield f"its rows in {name} have been changed since they were stored"


def _differs(stored: str, computed: str) -> str:
    """A condition that is true unless the two agree to within rounding, or are both NULL."""
    close = f"abs({stored} - {computed}) <= 1e-9 * (1 + abs({computed}))"
    return f"NOT coalesce({close}, {stored} IS NULL AND {computed} IS NULL)"


_STATISTICS = {
    "mean_di": "avg(di)",
    "sd_di": "stddev_samp(di)",
    "se_di": "stddev_samp(di) / sqrt(count(*))",
    "p05": "quantile_cont(di, 0.05)",
    "p50": "quantile_cont(di, 0.5)",
    "p95": "quantile_cont(di, 0.95)",
}
_COMPUTED = ", ".join(f"{formula} AS {name}" for name, formula in _STATISTICS.items())
_ANY_DIFFERS = " OR ".join(_differs(f"stored.{name}", f"computed.{name}") for name in _STATISTICS)

# Each fault, with a query that is true if the run has it. A name in braces stands for the run's rows of that table.
_WIND_CHECKS = {
    "house_results does not have one row for each model and speed": """
        SELECT count(*) <> {models} * (SELECT count(*) FROM {run_speeds}) OR count(*) = 0
            OR count(DISTINCT (model, wind_speed)) <> count(*) OR min(model) <> 0 OR max(model) <> {models} - 1
            OR count(*) FILTER (wind_speed NOT IN (SELECT wind_speed FROM {run_speeds})) > 0
        FROM {house_results}""",
    "vulnerability does not agree with house_results": f"""
        SELECT count(*) > 0 FROM {{vulnerability}} stored
        FULL JOIN (SELECT wind_speed, {_COMPUTED} FROM {{house_results}} GROUP BY wind_speed) computed
        USING (wind_speed) WHERE {_ANY_DIFFERS}""",
    "fragility does not agree with house_results": f"""
        SELECT count(*) > 0 FROM (
            SELECT f.probability, avg((h.di >= f.threshold)::INTEGER) AS share
            FROM {{fragility}} f LEFT JOIN {{house_results}} h USING (wind_speed)
            GROUP BY f.state, f.threshold, f.wind_speed, f.probability
        ) WHERE {_differs("probability", "share")}""",
}


def _speed_bands(sql: DuckDBPyConnection, run: Run) -> Iterator[str]:
    """Conditions on `wind_speed` that share out all of a run's rows, about `ROWS_AT_ONCE` to each."""
    listing = f"SELECT wind_speed FROM vaws_store.run_speeds WHERE run_id = {run.run_id:d} ORDER BY 1"
    speeds = [speed for (speed,) in sql.execute(listing).fetchall()]
    stride = max(1, ROWS_AT_ONCE // run.n_models)
    lower = "true"
    for edge in speeds[stride::stride]:
        yield f"{lower} AND wind_speed < '{edge!r}'::DOUBLE"
        lower = f"wind_speed >= '{edge!r}'::DOUBLE"
    yield lower


def _wind_disagreements(sql: DuckDBPyConnection, run: Run) -> Iterator[str]:
    """The faults of `_WIND_CHECKS` that the run has."""
    bands = [
        {
            name: f"(FROM vaws_store.{name} WHERE run_id = {run.run_id:d} AND {band})"
            for name in ("run_speeds", "house_results", "vulnerability", "fragility")
        }
        for band in _speed_bands(sql, run)
    ]
    for fault, query in _WIND_CHECKS.items():
        if any(scalar(sql, query.format(models=run.n_models, **tables)) for tables in bands):
            yield fault


def _storey_disagreements(sql: DuckDBPyConnection, run: Run) -> Iterator[str]:
    query = f"""
        SELECT count(*) FROM vaws_store.slf_curves JOIN vaws_store.slf_parameters USING (run_id)
        WHERE run_id = {run.run_id:d} AND {_differs("loss_ratio", "loss / replacement_cost")}"""
    if scalar(sql, query):
        yield "the loss ratios of slf_curves do not agree with its losses"


def _faults_of(
    sql: DuckDBPyConnection, run: Run, version: Version, found: _Found, counts: dict[str, int], digests: dict[str, str]
) -> list[str]:
    """What is wrong with one run. `counts` and `digests` are those that were stored with it, by table."""
    miscounts = [
        f"{name} has {found.counts[name]:,} rows, not {counts.get(name, 0):,}"
        for name in sorted(found.counts.keys() | counts.keys())
        if found.counts[name] != counts.get(name, 0)
    ]
    if miscounts:
        return miscounts
    if not found.counts:
        return ["has no results"]
    if digests:
        return list(_changed_tables(run, version, found, digests))
    # A run from before format 7 has no digests, so its summaries are worked out again.
    disagreements = _wind_disagreements if version.kind == "scenario" else _storey_disagreements
    return list(disagreements(sql, run))


def run_faults(sql: DuckDBPyConnection) -> Iterator[tuple[int, str]]:
    """Give the id of a run and what is wrong with it, for each fault of each run."""
    found = _scan(sql, [table for table in owned_by(sql, "run_id") if table.name != "run_row_counts"])
    counts = _recorded(sql, "run_row_counts", "n_rows")
    digests = _recorded(sql, "run_digests", "digest")
    runs = {run.run_id: run for run in records(sql, Run)}
    versions = {version.version_id: version for version in records(sql, Version)}

    for run_id in sorted(found.keys() - runs.keys()):
        for name, count in found[run_id].counts.items():
            yield run_id, f"is not a stored run, but has {count:,} rows in {name}"
    for run_id, run in runs.items():
        if run.version_id not in versions:
            yield run_id, "the version that it is a run of has been removed"
            continue
        for fault in _faults_of(sql, run, versions[run.version_id], found[run_id], counts[run_id], digests[run_id]):
            yield run_id, fault
