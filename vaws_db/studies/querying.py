"""Listing and running the saved queries, and saying which runs an answer comes from."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.inputs.arguments import by_name
from vaws_db.runs.origin import caveats_of_runs, run_origin, shared_debris_caveat
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import find_run, run_id_of
from vaws_db.store.saved_queries import SavedQuery, find_query, saved_queries
from vaws_db.store.versions import SCENARIO, OfVersion
from vaws_db.studies.assumptions import hazard_notes, range_warnings, step_notes, terrain_warnings
from vaws_db.studies.compare import compare_runs
from vaws_db.studies.compared_run import read_run
from vaws_db.studies.economics import PricingOptions, hazard_at, pricing_of

# What each query takes from the scatter between houses, as if the houses were independent.
_FROM_SCATTER = {
    "enough_models": "each of half_width, enough and models_needed",
    "damage_by_direction": "the interval",
}


def queries() -> pd.DataFrame:
    """The name, question and parameters of each saved query."""
    rows = [(query.name, query.question, ", ".join(query.parameters)) for query in saved_queries().values()]
    return pd.DataFrame(rows, columns=["name", "question", "parameters"])


def query_text(name: str) -> str:
    """The commented SQL of a saved query."""
    return find_query(name).text


def _as_text(value: Any) -> str | None:
    """A parameter's value as the command line would give it. A result stands for its run or its version."""
    if isinstance(value, list | tuple):
        return ",".join(str(_as_text(item)) for item in value)
    if isinstance(value, OfVersion):
        return str(run_id_of(value) or value.ref)
    return None if value is None else str(value).strip()


def _run_ids(sql: DuckDBPyConnection, query: SavedQuery, rows: pd.DataFrame) -> list[int]:
    """The runs that the rows come from. If the rows do not name them, the parameter `runs` or `run` does."""
    named = [int(run_id) for column in ("base_run_id", "run_id") if column in rows for run_id in rows[column].unique()]
    if named:
        return list(dict.fromkeys(named))
    if "runs" in query.parameters:
        return [run_id for (run_id,) in sql.execute("FROM runs_of(getvariable('runs')) ORDER BY run_id").fetchall()]
    if "run" in query.parameters:
        return [run_id for (run_id,) in sql.execute("SELECT run_of(getvariable('run'))").fetchall()]
    return []


def _pricing_remarks(
    sql: DuckDBPyConnection, run_id: int, region: str, values: Mapping[str, str | None]
) -> tuple[list[str], list[str]]:
    """The assumptions and the warnings that `compare` gives with the annual loss of a run."""
    given_factor = values.get("site_factor")
    site_factor = None if given_factor is None else float(given_factor)
    pricing = pricing_of(PricingOptions(region=region, terrain=values.get("terrain"), site_factor=site_factor), [])
    assert pricing is not None
    run = read_run(sql, *find_run(sql, SCENARIO, run_id))
    hazard = hazard_at(pricing.hazard, run.settings)
    notes = [*hazard_notes(pricing.hazard, run.settings), *step_notes([run.settings])]
    return notes, [*terrain_warnings(run.mean_curve, pricing.hazard), *range_warnings(run.mean_curve, hazard)]


def _what_it_rests_on(
    sql: DuckDBPyConnection, query: SavedQuery, values: Mapping[str, str | None], rows: pd.DataFrame
) -> dict[str, list[str]]:
    """The runs behind the rows, what was assumed, and the warnings."""
    run_ids = _run_ids(sql, query, rows)
    runs = [find_run(sql, SCENARIO, run_id) for run_id in run_ids]
    notes: list[str] = []
    warnings = caveats_of_runs(sql, runs)
    if query.name == "loss_by_speed":
        notes, loss_warnings = _pricing_remarks(sql, run_ids[0], rows["region"].iloc[0], values)
        warnings += loss_warnings
    elif query.name == "paired_benefit":
        warnings = list(compare_runs(sql, run_ids, None).warnings)
    elif query.name in _FROM_SCATTER:
        for run, version in runs:
            warnings += shared_debris_caveat(sql, run, version, _FROM_SCATTER[query.name])
    return {"runs": [run_origin(run, version) for run, version in runs], "notes": notes, "warnings": warnings}


def query(file: DatabaseFile, name: str, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Run a saved query. The frame's `attrs` hold three lists of sentences: runs, notes and warnings."""
    saved = find_query(name)
    values = {parameter: _as_text(value) for parameter, value in by_name("params", params, "{'run': 1}").items()}
    with file.reading(all_cores=True) as sql:
        rows = saved.run(sql, values)
        rows.attrs.update(_what_it_rests_on(sql, saved, values, rows))
    return rows
