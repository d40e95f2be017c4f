"""Finding the one chart that `plot` is asked for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from vaws_db.charts import comparison, curves, house_curves, house_plans, roof
from vaws_db.charts.contents import Compared, Curves, Subject
from vaws_db.charts.figure import Figure
from vaws_db.charts.plan import connection_labels, groups_of
from vaws_db.errors import VawsError, suggestion
from vaws_db.inputs.arguments import count
from vaws_db.report.reading import read_curves, read_failures, read_loads, scenario_of
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

Drawn = tuple[Figure, list[str]]  # with the lines that say what it is of

_CURVES: dict[str, Callable[[Curves], Figure]] = {
    "vulnerability": curves.vulnerability,
    "fragility": curves.fragility,
    "repair-cost": curves.repair_cost,
    "water-cost": curves.water_cost,
    "debris-items": curves.debris_items,
    "debris-impacts": curves.debris_impacts,
    "breached": curves.breached,
    "cpi": curves.cpi,
}
_INPUTS = {
    "gust-profiles": house_curves.gust_profiles,
    "water-curves": house_curves.water_curves,
    "wall-collapse": house_curves.wall_collapse,
}
_COMPARISONS = {
    "vulnerability": comparison.curves_together,
    "benefit": comparison.benefit,
    "cost-loss": comparison.cost_against_loss,
}


@dataclass(frozen=True)
class Choices:
    """What the page's pickers would choose."""

    group: str | None = None
    model: int | None = None
    connection: str | None = None
    direction: str | None = None
    speed: float | None = None
    fixed_scale: bool = False


def _known(what: str, name: Any, known: Collection[str]) -> str:
    if str(name) not in known:
        raise VawsError(f"there is no {what} '{name}'{suggestion(str(name), known)}")
    return str(name)


def _one_model(subject: Subject, model: int, stored: int, what: str, option: str) -> range:
    if count("--model", model) >= subject.run.n_models:
        raise VawsError(f"run {subject.run.run_id} has no model {model}: its last is {subject.run.n_models - 1}")
    if model >= stored:
        raise VawsError(f"run {subject.run.run_id} holds no {what} of model {model}: run with {option} {model + 1}")
    return range(model, model + 1)


def _heatmap(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, choices: Choices) -> Drawn:
    model = choices.model
    models = range(0) if model is None else _one_model(subject, model, subject.run.detail, "connections", "--detail")
    failures = read_failures(sql, subject, scenario, models)
    groups = roof.outlined_groups(failures)
    if choices.group is not None:
        groups = [_known("group with outlines", _known("group", choices.group, groups_of(scenario)), groups)]
    if choices.fixed_scale and not roof.has_fixed_scale(failures):
        raise VawsError("--fixed-scale needs heatmap.vmax to be above heatmap.vmin")
    figure = roof.heatmap(failures, groups, model=len(models), fixed=choices.fixed_scale)
    return figure, [subject.origin, *(roof.model_labels(failures.models) or [roof.heatmap_caption(failures)])]


def _loads(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, choices: Choices) -> Drawn:
    labels = connection_labels(scenario)
    names = list(labels) if choices.connection is None else [_known("connection", choices.connection, labels)]
    loads = read_loads(
        sql, subject, _one_model(subject, choices.model or 0, subject.run.trace, "loads", "--trace"), names
    )
    name = roof.first_to_fail(loads)
    return roof.load_curve(loads, name), [
        subject.origin,
        f"Connection {labels[name]}. {roof.model_labels(loads.models)[0]}",
    ]


def of_run(sql: DuckDBPyConnection, kind: str, subject: Subject, choices: Choices) -> Drawn:
    scenario = scenario_of(sql, subject)
    if kind in _CURVES:
        return _CURVES[kind](read_curves(sql, subject, scenario)), [subject.origin]
    if kind in ("heatmap", "loads"):
        return (_heatmap if kind == "heatmap" else _loads)(sql, subject, scenario, choices)
    draw = roof.strength if kind == "strength" else roof.failure_speed
    return draw(read_failures(sql, subject, scenario, range(0))), [subject.origin]


def of_runs(kind: str, compared: Compared) -> Drawn:
    if compared.study:
        origin = f"Study {compared.study}{compared.varied and f' with {compared.varied}'}"
        origin += f". Base: {compared.subjects[0].origin}"
    else:
        origin = ", ".join(f"run {s.run.run_id} of {s.version.ref}" for s in compared.subjects).replace("run", "Run", 1)
    return _COMPARISONS[kind](compared), [origin]


def of_house(kind: str, scenario: Scenario, origin: str, choices: Choices) -> Drawn:
    if kind in _INPUTS:
        return _INPUTS[kind](scenario), [origin]
    if kind in ("influences", "patch"):
        labels = connection_labels(scenario)
        name = None if choices.connection is None else _known("connection", choices.connection, labels)
        if kind == "influences":
            name = name or house_plans.most_influenced(scenario)
            return house_plans.influence_plan(scenario, name), [origin, f"Connection {labels[name]}"]
        patched = house_plans.patched_connections(scenario)
        name = _known("patch for connection", name or patched[0], patched)
        return house_plans.patch_plan(scenario, name), [origin, f"Connection {labels[name]}"]
    direction = house_plans.usual_direction(scenario)
    if choices.direction is not None:
        if (letters := choices.direction.strip().upper()) not in DIRECTIONS:
            raise VawsError(f"there is no wind direction '{choices.direction}': choose one of {', '.join(DIRECTIONS)}")
        direction = DIRECTIONS.index(letters)
    if kind != "debris-flights":
        wind = [] if kind == "cpi-alpha" else [f"Wind from {DIRECTIONS[direction]}"]
        return house_plans.zone_plan(scenario, kind, direction), [origin, *wind]
    speeds = house_curves.flight_speeds(scenario)
    speed = speeds[len(speeds) // 2] if choices.speed is None else choices.speed
    if not 0 < speed <= 1000:
        raise VawsError(f"--speed must be above 0 and at most 1000 m/s, not {speed:g}")
    return house_curves.debris_flights(scenario, [speed], direction), [origin, f"Gust speed {speed:g} m/s"]
