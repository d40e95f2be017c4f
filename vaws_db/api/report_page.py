"""Choosing how much of the runs goes into a page, so that it stays small enough to send."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from vaws_db.charts.contents import Compared, Details, Subject
from vaws_db.report.reading import read_curves, read_failures, read_loads, scenario_of

MOST_DETAILED = 6  # runs with curves and plans of their own
MOST_FAILURE_SPEEDS = 450_000  # connections × models that can be picked, over all those runs
MOST_LOADS = 200_000  # connections × speeds × models, likewise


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
