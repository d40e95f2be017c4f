"""Repair costs."""

from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.jit import kernel
from vaws_db.engine.records import record, table
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import DEBRIS_GROUP, WALL_GROUP, Scenario

NONE = -1
NO_AREA = 1e-9  # m². What is left when equal areas are factored must not count as damage

_TYPE = record(costing_area="f8", group="i8", holds_walls="?")
_GROUP = record(connections="f8", scenario="i8")
_FACTORING = record(parent="i8", child="i8")
_SCENARIO = record(
    total_area="f8",
    envelope_cost="f8",
    envelope_type="i8",
    envelope_c1="f8",
    envelope_c2="f8",
    envelope_c3="f8",
    internal_cost="f8",
    internal_type="i8",
    internal_c1="f8",
    internal_c2="f8",
    internal_c3="f8",
)


class Costing(NamedTuple):
    types: np.ndarray  # _TYPE
    groups: np.ndarray  # _GROUP, in the order of `costed_groups`
    factorings: np.ndarray  # _FACTORING
    scenarios: np.ndarray  # _SCENARIO, in the order of `damage_scenarios`
    debris_group: int
    wall_group: int
    wall_area: float  # of all coverages, m²
    wall_holders: int  # connections of the types that hold the walls
    roof_damage: np.ndarray  # %
    wall_damage: np.ndarray  # %
    replace_cost: float


def costed_groups(scenario: Scenario) -> list[str]:
    """The connection groups, then the pseudo-groups that are in use."""
    pseudo = {DEBRIS_GROUP: scenario["coverages"], WALL_GROUP: scenario.settings["options.wall_collapse"]}
    return [*(row.group_name for row in scenario["conn_groups"]), *(name for name, used in pseudo.items() if used)]


def damage_scenarios(scenario: Scenario) -> list[Row]:
    """The costing rows that something feeds, in the order in which they price water."""
    fed = scenario.feeders()
    rows = (row for row in scenario["damage_costing_data"] if row.name in fed)
    return sorted(rows, key=lambda row: (row.water_ingress_order, row.name))


def costing(scenario: Scenario) -> Costing:
    settings, priced, feeders = scenario.settings, damage_scenarios(scenario), scenario.feeders()
    number = {name: i for i, name in enumerate(costed_groups(scenario))}
    with_walls = settings["options.wall_collapse"]
    holders = settings["wall_collapse.type_name"] if with_walls else ()
    kinds = scenario["conn_types"]
    types = table(_TYPE, ((row.costing_area, number[row.group_name], row.type_name in holders) for row in kinds))
    type_number = {row.type_name: i for i, row in enumerate(kinds)}
    counts = np.bincount([type_number[row.type_name] for row in scenario["connections"]], minlength=len(kinds))

    wall_area = float(sum(row.area for row in scenario["coverages"]))
    total_areas = np.bincount(types["group"], counts * types["costing_area"], len(number))
    total_areas[len(scenario["conn_groups"]) :] = wall_area
    groups = np.zeros(len(number), _GROUP)
    groups["connections"] = np.bincount(types["group"], counts, len(number))
    groups["scenario"] = NONE
    scenarios = []
    for i, row in enumerate(priced):
        fed_by = [number[name] for name in feeders[row.name]]
        groups["scenario"][fed_by] = i
        scenarios.append((sum(total_areas[fed_by]), row.surface_area * row.envelope_repair_rate, *row[3:12]))

    factorings = (row[:2] for row in scenario["damage_factorings"] if number.keys() >= set(row[:2]))
    return Costing(
        types,
        groups,
        table(_FACTORING, ((number[parent], number[child]) for parent, child in factorings)),
        table(_SCENARIO, scenarios),
        number[DEBRIS_GROUP] if scenario["coverages"] else NONE,
        number[WALL_GROUP] if with_walls else NONE,
        wall_area,
        int(counts[types["holds_walls"]].sum()),
        np.array(settings["wall_collapse.roof_damage"] if with_walls else (), float),
        np.array(settings["wall_collapse.wall_damage"] if with_walls else (), float),
        scenario.house.replace_cost,
    )


@kernel
def interpolate(x: float, xs: np.ndarray, ys: np.ndarray) -> float:
    """Linear, and flat outside."""
    if x < xs[0]:
        return float(ys[0])
    for i in range(1, len(xs)):
        if x < xs[i]:
            return float(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))
    return float(ys[len(ys) - 1])


@kernel
def collapsed_wall_area(prices: Costing, failed_of_type: np.ndarray, open_area: float) -> float:
    failed = 0
    for i in range(len(prices.types)):
        failed += failed_of_type[i] if prices.types[i].holds_walls else 0
    share = interpolate(100 * failed / max(prices.wall_holders, 1), prices.roof_damage, prices.wall_damage) / 100
    return max(share * prices.wall_area - open_area, 0.0)


@kernel
def damaged_areas(
    prices: Costing, failed_of_type: np.ndarray, open_area: float, unfactored: np.ndarray, groups: np.ndarray
) -> None:
    for i in range(len(groups)):
        unfactored[i] = groups[i].prop_damaged = 0.0
    for i in range(len(prices.types)):
        unfactored[prices.types[i].group] += failed_of_type[i] * prices.types[i].costing_area
        groups[prices.types[i].group].prop_damaged += failed_of_type[i]
    if prices.debris_group != NONE:
        unfactored[prices.debris_group] = open_area
    if prices.wall_group != NONE:
        unfactored[prices.wall_group] = collapsed_wall_area(prices, failed_of_type, open_area)
    for i in range(len(groups)):
        groups[i].damaged_area = unfactored[i]
        groups[i].prop_damaged /= max(prices.groups[i].connections, 1.0)
    for i in range(len(prices.factorings)):
        groups[prices.factorings[i].parent].damaged_area -= unfactored[prices.factorings[i].child]
    for i in range(len(groups)):
        if abs(groups[i].damaged_area) < NO_AREA:
            groups[i].damaged_area = 0.0


@kernel
def extent(prices: Costing, groups: np.ndarray, scenario: int) -> float:
    area, total = 0.0, prices.scenarios[scenario].total_area
    for i in range(len(groups)):
        if prices.groups[i].scenario == scenario:
            area += max(groups[i].damaged_area, 0.0)
    return min(area / total, 1.0) if total > 0 else 0.0


@kernel
def cost_factor(formula_type: int, c1: float, c2: float, c3: float, x: float) -> float:
    return c1 * x * x + c2 * x + c3 if formula_type == 1 else c1 * x**c2


@kernel
def scenario_cost(row: Any, x: float) -> float:
    envelope = cost_factor(row.envelope_type, row.envelope_c1, row.envelope_c2, row.envelope_c3, x)
    internal = cost_factor(row.internal_type, row.internal_c1, row.internal_c2, row.internal_c3, x)
    return float(x * (row.envelope_cost * envelope + row.internal_cost * internal))


@kernel
def repair_costs(prices: Costing, groups: np.ndarray, costs: np.ndarray, step: Any) -> None:
    step.repair_cost, step.water_scenario = 0.0, len(costs)  # the last is `WI only`
    for scenario in range(len(costs)):
        x, costs[scenario] = extent(prices, groups, scenario), 0.0
        if x > 0:
            costs[scenario] = scenario_cost(prices.scenarios[scenario], x)
            step.repair_cost += costs[scenario]
            step.water_scenario = min(step.water_scenario, scenario)
    step.di_except_water = min(step.repair_cost / prices.replace_cost, 1.0)
