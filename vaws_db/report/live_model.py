"""One house of a run: what was drawn for it, and when its parts failed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts import connections, live
from vaws_db.charts.choices import known
from vaws_db.charts.contents import Subject
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.live import QUANTITIES, Drawn, Quantity
from vaws_db.charts.page import Block, Facts, Part, Table, Text, attempt, cell, figures_first
from vaws_db.charts.plan import connection_labels, groups_of
from vaws_db.errors import VawsError
from vaws_db.report.reading import read_loads, scenario_of
from vaws_db.scenario.scenario import Scenario

_COVERAGE_HEADINGS = {
    "cpe": "Cpe",
    "strength_positive": "Inward strength (kN)",
    "strength_negative": "Outward strength (kN)",
    "momentum_capacity": "Momentum resisted (kg·m/s)",
    "capacity": "Breached by pressure at (m/s)",
}


def _speed(speed: float, otherwise: str) -> str:
    return otherwise if pd.isna(speed) else f"{speed:.1f} m/s"


def _facts(house: pd.Series) -> Facts:
    facts = {
        "Wind from": house.wind_direction,
        "Terrain and height, Mz": cell(house.terrain_height_multiplier, ".3f"),
        "Shielding, Ms": cell(house.shielding_multiplier, ".2f"),
        "Collapse": _speed(house.collapse_speed, "It stood"),
    }
    if isinstance(house.construction_level, str):
        facts["Construction level"] = house.construction_level
    return Facts(facts)


def _plans(scenario: Scenario, drawn: Drawn, chosen: str) -> list[Block]:
    if not drawn.quantity.of_zones:
        groups = groups_of(scenario)
        return figures_first(attempt(live.connection_values, scenario, group, drawn, chosen) for group in groups)
    try:
        return list(live.zone_values(scenario, drawn))
    except NothingToDraw as reason:
        return [Text(str(reason), "note")]


def _connection(sql: DuckDBPyConnection, subject: Subject, scenario: Scenario, model: int, drawn: pd.Series) -> Part:
    """The drawn values of one connection, and its load if the run traced this house."""
    facts = {
        "Strength": f"{drawn.strength:.2f} kN",
        "Dead load": f"{drawn.dead_load:.3f} kN",
        "Failure": _speed(drawn.capacity, "It held"),
    }
    name = str(drawn.name)
    advice = f"To see its load at each speed, run again with “Houses with loads kept” at {model + 1:,} or more."
    load: Block = Text(advice, "note")
    if model < subject.trace:
        loads = read_loads(sql, subject, scenario, range(model, model + 1), [name])
        load = attempt(connections.load_curve, loads)
    return Part(f"Connection {connection_labels(scenario)[name]}", [Facts(facts), load])


def _table(title: str, frame: pd.DataFrame, headings: Mapping[str, str]) -> Table:
    """Return a folded table of those columns of `frame` that `headings` names."""
    shown = frame.reset_index()[list(headings)].rename(columns=headings)
    styles = dict.fromkeys(_COVERAGE_HEADINGS.values(), ".2f")
    styles |= {quantity.heading: quantity.style for quantity in QUANTITIES.values()}
    return Table(f"{title} ({len(frame):,})", shown, styles, folded=True)


def _quantity_table(frame: pd.DataFrame, quantities: Sequence[Quantity]) -> Table:
    """Return a table of the zones or of the connections, whichever the quantities belong to."""
    headings = {quantity.column: quantity.heading for quantity in quantities}
    if quantities[0].of_zones:
        return _table("Zones", frame, {"zone_name": "Zone"} | headings)
    return _table("Connections", frame, {"conn_name": "Connection", "type_name": "Type"} | headings)


def _tables(joints: pd.DataFrame, zones: pd.DataFrame, coverages: pd.DataFrame) -> list[Block]:
    tables: list[Block] = [
        _quantity_table(joints, [quantity for quantity in QUANTITIES.values() if not quantity.of_zones]),
        _quantity_table(zones, [quantity for quantity in QUANTITIES.values() if quantity.of_zones]),
    ]
    if len(coverages):
        tables.append(_table("Coverages", coverages, {"coverage_name": "Coverage"} | _COVERAGE_HEADINGS))
    return tables


def one_model(sql: DuckDBPyConnection, subject: Subject, model: int, quantity: str, connection: str) -> list[Block]:
    """Return the view of one house, with `quantity` on its plans and `connection` picked out."""

    def rows(view: str, columns: str = "*") -> pd.DataFrame:
        return sql.execute(f"SELECT {columns} FROM {view} WHERE run_id = ? AND model = ?", [subject.run_id, model]).df()

    if not 0 <= model < subject.n_models:
        raise VawsError(f"run {subject.run_id} has no model {model}: its last is {subject.n_models - 1}")
    shown = QUANTITIES[known("quantity", quantity, QUANTITIES)]
    house = rows("house_samples").iloc[0]
    facts = _facts(house)
    damage = live.house_against_mean(subject, rows("house_results", "wind_speed, di"))
    if model >= subject.detail:
        return [facts, damage, Text(f"The run kept the parts of its first {subject.detail:,} houses only.", "note")]

    scenario = scenario_of(sql, subject)
    joints = rows("connection_results").set_index("conn_name").reindex(list(connection_labels(scenario)))
    zones = rows("zone_results").set_index("zone_name").reindex([zone.name for zone in scenario["zones"]])
    coverages = rows("coverage_results").set_index("coverage_name").reindex([row.name for row in scenario["coverages"]])
    parts = zones if shown.of_zones else joints
    plans = _plans(scenario, Drawn(shown, parts[shown.column], house.wind_direction), connection)
    if not any(isinstance(block, Figure) for block in plans):
        plans.insert(0, replace(_quantity_table(parts, [shown]), folded=False, wide=False))
    if shown.column == "capacity" and not pd.isna(house.collapse_speed):
        plans.append(Text("When the house collapsed, all its remaining connections failed at that speed.", "note"))
    return [
        facts,
        damage,
        *plans,
        _connection(sql, subject, scenario, model, joints.loc[connection]),
        Part("Every drawn value", _tables(joints, zones, coverages)),
    ]
