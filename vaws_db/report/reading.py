"""Reading what reports and pictures show. Results come from the public views, as they would in a user's SQL."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.choices import wind_direction
from vaws_db.charts.contents import Compared, Curves, Failures, Flights, Loads, Subject
from vaws_db.charts.figure import NothingToDraw
from vaws_db.errors import VawsError
from vaws_db.runs.origin import run_caveats, run_label, run_origin, shares_debris
from vaws_db.runs.plan import stored_plan
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DEBRIS_TYPES, DIRECTIONS
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.runs import RunRef, find_run
from vaws_db.store.saved_queries import find_query
from vaws_db.store.versions import SCENARIO

# These limits keep a page small.
MOST_DETAILED = 6  # runs with curves and plans of their own
MOST_PICKABLE = 1000  # models in the list of a roof plan
MOST_FAILURE_SPEEDS = 450_000  # connections × models that can be picked, over all the detailed runs
MOST_LOADS = 200_000  # connections × speeds × models, likewise
MOST_FLIGHT_SPEEDS = 9
FLIGHTS = 150  # at each speed


class Details(NamedTuple):
    """All that a page shows of one run."""

    curves: Curves
    failures: Failures
    loads: Loads
    first_failures: pd.DataFrame  # the rows of the saved query weakest_link


class RunRecord(NamedTuple):
    """What the catalogue holds about a run."""

    run: Run
    version: Version


def read_subjects(sql: DuckDBPyConnection, refs: Sequence[RunRef]) -> list[Subject]:
    """The runs that `refs` mean. A label has the version, or the run's id, where the name alone would be ambiguous."""
    found = [find_run(sql, SCENARIO, ref) for ref in refs]
    for run_id, times in Counter(run.run_id for run, _ in found).items():
        if times > 1:
            raise VawsError(f"run {run_id} is given more than once")
    runs_of_name = Counter(version.name for _, version in found)
    runs_of_version = Counter(version.ref for _, version in found)
    query = "SELECT wind_speed, mean_di, p05, p95, se_di FROM vulnerability WHERE run_id = ? ORDER BY wind_speed"
    subjects = []
    for run, version in found:
        label = version.name if runs_of_name[version.name] == 1 else version.ref
        if runs_of_version[version.ref] > 1:
            label = f"{version.name} (run {run.run_id})"
        subject = Subject(
            label=label,
            run_id=run.run_id,
            scenario_name=version.name,
            tag=run_label(run, version),
            origin=run_origin(run, version),
            n_models=run.n_models,
            detail=run.detail,
            trace=run.trace,
            warnings=run_caveats(sql, run, version),
            vulnerability=sql.execute(query, [run.run_id]).df(),
            is_derived=version.parent_scenario is not None,
        )
        subjects.append(subject)
    return subjects


def read_record(sql: DuckDBPyConnection, subject: Subject) -> RunRecord:
    return RunRecord(*find_run(sql, SCENARIO, subject.run_id))


def scenario_of(sql: DuckDBPyConnection, subject: Subject) -> Scenario:
    """The inputs of a run, with its overrides in the settings."""
    return stored_plan(sql, subject.run_id).scenario


def _rows(sql: DuckDBPyConnection, subject: Subject, query: str) -> pd.DataFrame:
    """The result of a query in which $run stands for the run's id."""
    return sql.execute(query, {"run": subject.run_id}).df()


def _percentiles(columns: Sequence[str], levels: Sequence[int]) -> str:
    """SQL that selects percentiles under names such as cpi_p05. DuckDB computes each column's list of them once."""
    shares = [level / 100 for level in levels]
    selected = []
    for column in columns:
        for position, level in enumerate(levels, start=1):
            selected.append(f"quantile_cont({column}, {shares})[{position}] AS {column}_p{level:02}")
    return ", ".join(selected)


def read_curves(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario) -> Curves:
    """The run's results against speed, over all its models."""
    with_spread = ("water_ingress_cost", "cpi", "no_debris_items", "no_debris_impacts")
    means = ", ".join(f"avg({column}) AS {column}" for column in with_spread)
    by_speed = f"""
        SELECT wind_speed, {means}, {_percentiles(with_spread, (5, 95))},
            avg((breached_area > 0 OR window_breached)::INTEGER) AS breached,
            avg(window_breached::INTEGER) AS window_breached, avg(collapsed::INTEGER) AS collapsed
        FROM house_results WHERE run_id = $run GROUP BY wind_speed ORDER BY wind_speed"""
    costs = """
        SELECT wind_speed, damage_scenario, avg(cost) AS cost
        FROM cost_results WHERE run_id = $run GROUP BY ALL ORDER BY ALL"""
    fragility = "SELECT state, threshold, wind_speed, probability FROM fragility WHERE run_id = $run"
    return Curves(
        subject,
        scenario,
        fits=_rows(sql, subject, "SELECT * FROM curve_fits WHERE run_id = $run"),
        fragility=_rows(sql, subject, fragility),
        by_speed=_rows(sql, subject, by_speed),
        costs=_rows(sql, subject, costs),
        shares_debris=shares_debris(scenario.settings),
    )


def _among(models: range) -> str:
    return f"model >= {models.start:d} AND model < {models.stop:d}"


def _directions(sql: DuckDBPyConnection, subject: Subject, models: range) -> pd.DataFrame:
    query = f"SELECT model, wind_direction FROM house_samples WHERE run_id = $run AND {_among(models)} ORDER BY model"
    return _rows(sql, subject, query)


def read_failures(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, models: range) -> Failures:
    """The run's failure speeds: their means and percentiles over every stored model, and those of each of `models`."""
    share = "count(capacity) / count(*) AS share_failed"
    connections = f"""
        SELECT conn_name, avg(capacity) AS mean_speed, {share},
            coalesce(list(capacity ORDER BY model) FILTER ({_among(models)}), []) AS speeds
        FROM connection_results WHERE run_id = $run GROUP BY conn_name"""
    types = f"""
        SELECT type_name, {share}, {_percentiles(("strength", "capacity"), (5, 25, 50, 75, 95))}
        FROM connection_results WHERE run_id = $run GROUP BY type_name ORDER BY type_name"""
    return Failures(
        subject,
        scenario,
        connections=_rows(sql, subject, connections),
        models=_directions(sql, subject, models),
        types=_rows(sql, subject, types),
    )


def read_loads(
    sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, models: range, connections: Sequence[str]
) -> Loads:
    """The loads of `connections` in `models`, in that order. A trace stops where its connection fails."""
    # The stepped solver stores the load that broke the connection. The continuous one stores what is left afterwards.
    margin = 1e-6 if scenario.settings["options.solver"] == "stepped" else -1e-6
    query = f"""
        SELECT model, conn_name, any_value(strength) AS strength, any_value(capacity) AS capacity,
            coalesce(list(load ORDER BY wind_speed) FILTER (capacity IS NULL OR wind_speed <= capacity + {margin}), [])
                AS loads
        FROM connection_loads LEFT JOIN connection_results USING (run_id, model, conn_name)
        JOIN (SELECT unnest($names::VARCHAR[]) AS conn_name, unnest(range(len($names))) AS position) USING (conn_name)
        WHERE run_id = $run AND {_among(models)}
        GROUP BY model, conn_name, position ORDER BY model, position"""
    traces = sql.execute(query, {"run": subject.run_id, "names": list(connections)}).df()
    return Loads(subject, scenario, _directions(sql, subject, models), traces)


def read_first_failures(sql: DuckDBPyConnection, subject: Subject) -> pd.DataFrame:
    """The rows of the saved query weakest_link. A run that stored no connections has none."""
    if not subject.detail:
        return pd.DataFrame()
    query = find_query("weakest_link")
    query.set_parameters(sql, {"run": subject.run_id})
    return sql.execute(query.text).df()


def _weakest(failures: Failures, names: list[str], count: int) -> list[str]:
    """The `count` connections that fail first on average, in the order of `names`. Without results, the first ones."""
    if failures.connections.empty:
        return names[:count]
    weakest = set(failures.connections.sort_values(["mean_speed", "conn_name"]).conn_name[:count])
    return [name for name in names if name in weakest]


def _details(sql: DuckDBPyConnection, subject: Subject, runs: int) -> Details:
    """The results of one run, cut down to its share of the page's limits. `runs` is how many runs share them."""
    scenario = scenario_of(sql, subject)
    names = [row.conn_name for row in scenario["connections"]]
    room_for_models = max(1, MOST_FAILURE_SPEEDS // runs // len(names))
    failures = read_failures(sql, subject, scenario, range(min(subject.detail, MOST_PICKABLE, room_for_models)))

    size_of_trace = len(subject.vulnerability) + 25  # its names and keys weigh about as much as 25 loads
    room_for_traces = max(1, MOST_LOADS // runs // size_of_trace)
    names = _weakest(failures, names, room_for_traces)
    traced = range(min(subject.trace, room_for_traces // len(names)))
    loads = read_loads(sql, subject, scenario, traced, names)
    return Details(read_curves(sql, subject, scenario), failures, loads, read_first_failures(sql, subject))


def read_details(sql: DuckDBPyConnection, compared: Compared) -> list[Details]:
    """The details of every run if there are few, and otherwise those of the base and the best option."""
    subjects = compared.subjects
    if len(subjects) > MOST_DETAILED:
        subjects = [subjects[0], subjects[compared.best]] if compared.best else subjects[:1]
    return [_details(sql, subject, len(subjects)) for subject in subjects]


def flight_speeds(scenario: Scenario) -> list[float]:
    """A few speeds across the scenario's range: multiples of 5 m/s, where it has them."""
    speeds = [speed for speed in scenario.settings.wind_speeds if speed > 0] or [1.0]
    round_ones = [speed for speed in speeds if speed % 5 == 0]
    if len(round_ones) > 2:
        speeds = round_ones
    return speeds[:: math.ceil(len(speeds) / MOST_FLIGHT_SPEEDS)]


def sample_debris(scenario: Scenario, speeds: Sequence[float], direction: str | None = None) -> Flights:
    """The engine's flights of sample items at each of `speeds`. They belong to no run, and are the same every time."""
    direction = wind_direction(scenario, direction)
    if not scenario.settings["options.debris"]:
        raise NothingToDraw("Debris is switched off.")
    # This loads numba, which would add half a second to every other chart.
    from vaws_db.engine.debris import FLIGHT, debris_field, sample_flights

    field = debris_field(scenario)
    if not len(field.sources):
        raise NothingToDraw("There is no source of debris within debris_radius.")
    wind = DIRECTIONS.index(direction)
    samples = np.zeros((len(speeds), FLIGHTS), FLIGHT)
    for speed, sample in zip(speeds, samples, strict=True):
        sample_flights(field, wind, float(speed), sample)
    items = pd.DataFrame(samples.ravel())
    items["pick"] = np.repeat(range(len(speeds)), FLIGHTS)
    items["type"] = [DEBRIS_TYPES[number] for number in items.type]
    return Flights(
        list(speeds), direction, items, field.sources, field.footprints[wind], field.boundary_radius, field.reach
    )
