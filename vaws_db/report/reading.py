"""Reading what reports and pictures show. Everything comes from the public views, as a user's SQL would."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.contents import Compared, Curves, Details, Failures, Loads, Subject
from vaws_db.errors import VawsError
from vaws_db.runs.plan import stored_plan
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.runs import RunRef, find_run, run_warnings
from vaws_db.store.versions import SCENARIO

MOST_DETAILED = 6  # runs with curves and plans of their own
MOST_FAILURE_SPEEDS = 450_000  # connections × models that can be picked, over all those runs
MOST_LOADS = 200_000  # connections × speeds × models, likewise


def _rows(sql: DuckDBPyConnection, subject: Subject, query: str) -> pd.DataFrame:
    return sql.execute(query, {"run": subject.run.run_id}).df()


def read_subjects(sql: DuckDBPyConnection, refs: Sequence[RunRef]) -> list[Subject]:
    found = [find_run(sql, SCENARIO, ref) for ref in refs]
    for run_id, times in Counter(run.run_id for run, _ in found).items():
        if times > 1:
            raise VawsError(f"run {run_id} is given more than once")
    names, versions = Counter(version.name for _, version in found), Counter(version.ref for _, version in found)
    query = "SELECT wind_speed, mean_di, p05, p95 FROM vulnerability WHERE run_id = ? ORDER BY wind_speed"
    subjects = []
    for run, version in found:
        label = version.name if names[version.name] == 1 else version.ref
        if versions[version.ref] > 1:
            label = f"{version.name} (run {run.run_id})"
        subjects.append(Subject(label, run, version, run_warnings(sql, run), sql.execute(query, [run.run_id]).df()))
    return subjects


def scenario_of(sql: DuckDBPyConnection, subject: Subject) -> Scenario:
    """With the run's own settings."""
    return stored_plan(sql, subject.run.run_id).scenario


def _with_percentiles(sql: DuckDBPyConnection, subject: Subject, query: str, **levels: Sequence[int]) -> pd.DataFrame:
    """`query` selects {percentiles}, which come back as columns such as cpi_p05."""
    lists = (f"quantile_cont({name}, {[p / 100 for p in ps]}) AS {name}_list" for name, ps in levels.items())
    columns = (f"{name}_list[{i}] AS {name}_p{p:02}" for name, ps in levels.items() for i, p in enumerate(ps, 1))
    inner = query.format(percentiles=", ".join(lists))
    excluded = ", ".join(f"{name}_list" for name in levels)
    return _rows(sql, subject, f"SELECT * EXCLUDE ({excluded}), {', '.join(columns)} FROM ({inner}) ORDER BY 1")


def read_curves(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario) -> Curves:
    spread = ("water_ingress_cost", "cpi", "no_debris_items", "no_debris_impacts")
    by_speed = f"""
        SELECT wind_speed, {", ".join(f"avg({name}) AS {name}" for name in spread)}, {{percentiles}},
            avg((breached_area > 0 OR window_breached)::INTEGER) AS breached,
            avg(window_breached::INTEGER) AS window_breached, avg(collapsed::INTEGER) AS collapsed
        FROM house_results WHERE run_id = $run GROUP BY wind_speed"""
    costs = """
        SELECT wind_speed, damage_scenario, avg(cost) AS cost
        FROM cost_results WHERE run_id = $run GROUP BY ALL ORDER BY ALL"""
    return Curves(
        subject,
        scenario,
        _rows(sql, subject, "SELECT * FROM curve_fits WHERE run_id = $run"),
        _rows(sql, subject, "SELECT state, threshold, wind_speed, probability FROM fragility WHERE run_id = $run"),
        _with_percentiles(sql, subject, by_speed, **dict.fromkeys(spread, (5, 95))),
        _rows(sql, subject, costs),
    )


def _among(models: range) -> str:
    return f"model >= {models.start:d} AND model < {models.stop:d}"


def _directions(sql: DuckDBPyConnection, subject: Subject, models: range) -> pd.DataFrame:
    query = f"SELECT model, wind_direction FROM house_samples WHERE run_id = $run AND {_among(models)} ORDER BY model"
    return _rows(sql, subject, query)


def read_failures(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, models: range) -> Failures:
    """Means and percentiles are of every stored model. `models` are also read one by one."""
    share = "count(capacity) / count(*) AS share_failed"
    connections = f"""
        SELECT conn_name, avg(capacity) AS mean_speed, {share},
            coalesce(list(capacity ORDER BY model) FILTER ({_among(models)}), []) AS speeds
        FROM connection_results WHERE run_id = $run GROUP BY conn_name"""
    types = f"SELECT type_name, {share}, {{percentiles}} FROM connection_results WHERE run_id = $run GROUP BY type_name"
    box = (5, 25, 50, 75, 95)
    return Failures(
        subject,
        scenario,
        _rows(sql, subject, connections),
        _directions(sql, subject, models),
        _with_percentiles(sql, subject, types, strength=box, capacity=box),
    )


def read_loads(sql: DuckDBPyConnection, subject: Subject, models: range, connections: Sequence[str]) -> Loads:
    """In the order of `connections`. A trace stops at the connection's failure, since the load is 0 from there on."""
    query = f"""
        SELECT model, conn_name, any_value(strength) AS strength, any_value(capacity) AS capacity,
            list(load ORDER BY wind_speed) AS loads
        FROM connection_loads LEFT JOIN connection_results USING (run_id, model, conn_name)
        JOIN (SELECT unnest($names::VARCHAR[]) AS conn_name, unnest(range(len($names))) AS position) USING (conn_name)
        WHERE run_id = $run AND {_among(models)} AND (capacity IS NULL OR wind_speed <= capacity + 1e-6)
        GROUP BY model, conn_name, position ORDER BY model, position"""
    traces = sql.execute(query, {"run": subject.run.run_id, "names": list(connections)}).df()
    return Loads(subject, _directions(sql, subject, models), traces)


def _details(sql: DuckDBPyConnection, subject: Subject, runs: int) -> Details:
    scenario, run = scenario_of(sql, subject), subject.run
    names, steps = [row.conn_name for row in scenario["connections"]], len(subject.vulnerability)
    pickable = min(run.detail, 1000, max(1, MOST_FAILURE_SPEEDS // runs // len(names)))
    failures = read_failures(sql, subject, scenario, range(pickable))
    traces = max(1, MOST_LOADS // runs // (steps + 25))  # a trace's names and keys weigh about as much as 25 loads
    if traces < len(names):
        weakest = set(
            failures.connections.sort_values(["mean_speed", "conn_name"]).conn_name[:traces]
            if run.detail
            else names[:traces]
        )
        names = [name for name in names if name in weakest]
    loads = read_loads(sql, subject, range(min(run.trace, traces // len(names))), names)
    return Details(read_curves(sql, subject, scenario), failures, loads)


def read_details(sql: DuckDBPyConnection, cases: Sequence[Compared]) -> list[Details]:
    """Of every run if there are few, else of the base and the best option."""
    first = cases[0]
    subjects = first.subjects
    if len(subjects) > MOST_DETAILED:
        subjects = [subjects[0], subjects[first.best]] if first.best else subjects[:1]
    return [_details(sql, subject, len(subjects)) for subject in subjects]
