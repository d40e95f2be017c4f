"""Repair costs: from failed connections and open area to damaged areas, dollars and the damage index."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from vaws_db.engine.jit import kernel
from vaws_db.engine.records import Record, record, table
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import DEBRIS_GROUP, WALL_GROUP, Scenario

NONE = -1
POLYNOMIAL = 1  # the formula type c1·x² + c2·x + c3. The other type is c1·x^c2
NO_AREA = 1e-9  # m². What is left when equal areas are factored must not count as damage

_TYPE = record(connections="i8", costing_area="f8", group="i8", holds_walls="?")
_GROUP = record(connections="f8", total_area="f8", scenario="i8")
_FACTORING = record(parent="i8", child="i8")
_SCENARIO = record(
    total_area="f8",  # of the groups that feed it, m²
    envelope_cost="f8",  # of repairing its whole surface, dollars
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
    """The areas and prices of a house."""

    types: np.ndarray  # _TYPE
    groups: np.ndarray  # _GROUP, in the order of `costed_groups`
    factorings: np.ndarray  # _FACTORING
    scenarios: np.ndarray  # _SCENARIO, in the order of `damage_scenarios`
    debris_group: int  # its place among the groups, or NONE
    wall_group: int  # its place among the groups, or NONE
    wall_area: float  # of all coverages, m²
    wall_holders: int  # connections of the types that hold the walls
    roof_damage: np.ndarray  # %
    wall_damage: np.ndarray  # %
    replace_cost: float


def costed_groups(scenario: Scenario) -> list[str]:
    """Return the names of the connection groups, then of the pseudo-groups that are in use."""
    names = [row.group_name for row in scenario["conn_groups"]]
    if scenario["coverages"]:
        names.append(DEBRIS_GROUP)
    if scenario.settings["options.wall_collapse"]:
        names.append(WALL_GROUP)
    return names


def damage_scenarios(scenario: Scenario) -> list[Row]:
    """Return the costing rows that something feeds, in the order in which they price water."""
    fed = scenario.feeders()
    rows = (row for row in scenario["damage_costing_data"] if row.name in fed)
    return sorted(rows, key=lambda row: (row.water_ingress_order, row.name))


def _types(scenario: Scenario, group_number: dict[str, int]) -> np.ndarray:
    """Return a _TYPE for each connection type."""
    settings = scenario.settings
    holders = settings["wall_collapse.type_name"] if settings["options.wall_collapse"] else ()
    counts = Counter(row.type_name for row in scenario["connections"])
    rows = scenario["conn_types"]
    return table(
        _TYPE,
        connections=[counts[row.type_name] for row in rows],
        costing_area=[row.costing_area for row in rows],
        group=[group_number[row.group_name] for row in rows],
        holds_walls=[row.type_name in holders for row in rows],
    )


def _groups(scenario: Scenario, group_number: dict[str, int], types: np.ndarray, wall_area: float) -> np.ndarray:
    """Return a _GROUP for each connection group and pseudo-group."""
    groups = np.zeros(len(group_number), _GROUP)
    groups["connections"] = np.bincount(types["group"], types["connections"], len(groups))
    groups["total_area"] = np.bincount(types["group"], types["connections"] * types["costing_area"], len(groups))
    groups["total_area"][len(scenario["conn_groups"]) :] = wall_area  # the pseudo-groups
    groups["scenario"] = NONE
    feeders = scenario.feeders()
    for number, row in enumerate(damage_scenarios(scenario)):
        for name in feeders[row.name]:
            groups["scenario"][group_number[name]] = number
    return groups


def _scenarios(rows: list[Row], groups: np.ndarray) -> np.ndarray:
    """Return a _SCENARIO for each of these costing rows."""
    return table(
        _SCENARIO,
        total_area=[sum(groups["total_area"][groups["scenario"] == number]) for number in range(len(rows))],
        envelope_cost=[row.surface_area * row.envelope_repair_rate for row in rows],
        envelope_type=[row.envelope_factor_formula_type for row in rows],
        envelope_c1=[row.envelope_coeff1 for row in rows],
        envelope_c2=[row.envelope_coeff2 for row in rows],
        envelope_c3=[row.envelope_coeff3 for row in rows],
        internal_cost=[row.internal_repair_rate for row in rows],
        internal_type=[row.internal_factor_formula_type for row in rows],
        internal_c1=[row.internal_coeff1 for row in rows],
        internal_c2=[row.internal_coeff2 for row in rows],
        internal_c3=[row.internal_coeff3 for row in rows],
    )


def _factorings(scenario: Scenario, group_number: dict[str, int]) -> np.ndarray:
    """Return a _FACTORING for each row, except those that name a pseudo-group that is not in use."""
    rows = [
        row
        for row in scenario["damage_factorings"]
        if row.parent_group in group_number and row.child_group in group_number
    ]
    return table(
        _FACTORING,
        parent=[group_number[row.parent_group] for row in rows],
        child=[group_number[row.child_group] for row in rows],
    )


def costing(scenario: Scenario) -> Costing:
    """Return the arrays of a scenario's areas and prices."""
    settings = scenario.settings
    with_walls = settings["options.wall_collapse"]
    group_number = {name: i for i, name in enumerate(costed_groups(scenario))}
    wall_area = float(sum(row.area for row in scenario["coverages"]))
    types = _types(scenario, group_number)
    groups = _groups(scenario, group_number, types, wall_area)
    return Costing(
        types=types,
        groups=groups,
        factorings=_factorings(scenario, group_number),
        scenarios=_scenarios(damage_scenarios(scenario), groups),
        debris_group=group_number[DEBRIS_GROUP] if scenario["coverages"] else NONE,
        wall_group=group_number[WALL_GROUP] if with_walls else NONE,
        wall_area=wall_area,
        wall_holders=int(types["connections"][types["holds_walls"]].sum()),
        roof_damage=np.array(settings["wall_collapse.roof_damage"] if with_walls else (), float),
        wall_damage=np.array(settings["wall_collapse.wall_damage"] if with_walls else (), float),
        replace_cost=scenario.house.replace_cost,
    )


@kernel
def interpolate(x: float, xs: np.ndarray, ys: np.ndarray) -> float:
    """Return y at x, linear between the points and flat outside them."""
    if x < xs[0]:
        return ys[0]
    for i in range(1, len(xs)):
        if x < xs[i]:
            return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])
    return ys[len(ys) - 1]


@kernel
def collapsed_wall_area(prices: Costing, failed_of_type: np.ndarray, open_area: float) -> float:
    """Return the area of wall that falls with the roof, in m², less what is open already."""
    failed = 0
    for i in range(len(prices.types)):
        if prices.types[i].holds_walls:
            failed += failed_of_type[i]
    roof_damage = 100 * failed / max(prices.wall_holders, 1)
    share = interpolate(roof_damage, prices.roof_damage, prices.wall_damage) / 100
    return max(share * prices.wall_area - open_area, 0.0)


@kernel
def damaged_areas(
    prices: Costing, failed_of_type: np.ndarray, open_area: float, unfactored: np.ndarray, groups: np.ndarray
) -> None:
    """Write each group's failed share and factored damaged area into `groups`. `unfactored` is working space."""
    for i in range(len(groups)):
        unfactored[i] = 0.0
        groups[i].prop_damaged = 0.0
    for i in range(len(prices.types)):
        kind = prices.types[i]
        unfactored[kind.group] += failed_of_type[i] * kind.costing_area
        groups[kind.group].prop_damaged += failed_of_type[i]
    if prices.debris_group != NONE:
        unfactored[prices.debris_group] = open_area
    if prices.wall_group != NONE:
        unfactored[prices.wall_group] = collapsed_wall_area(prices, failed_of_type, open_area)

    for i in range(len(groups)):
        groups[i].damaged_area = unfactored[i]
        groups[i].prop_damaged /= max(prices.groups[i].connections, 1.0)
    for i in range(len(prices.factorings)):
        factoring = prices.factorings[i]
        groups[factoring.parent].damaged_area -= unfactored[factoring.child]
    for i in range(len(groups)):
        if abs(groups[i].damaged_area) < NO_AREA:
            groups[i].damaged_area = 0.0


@kernel
def extent(prices: Costing, groups: np.ndarray, scenario: int) -> float:
    """Return the damaged share, from 0 to 1, of the groups that feed a damage scenario."""
    area = 0.0
    for i in range(len(groups)):
        if prices.groups[i].scenario == scenario:
            area += max(groups[i].damaged_area, 0.0)
    total_area = prices.scenarios[scenario].total_area
    return min(area / total_area, 1.0) if total_area > 0 else 0.0


@kernel
def cost_factor(formula_type: int, c1: float, c2: float, c3: float, x: float) -> float:
    """Return the value at x of a costing formula."""
    return c1 * x * x + c2 * x + c3 if formula_type == POLYNOMIAL else c1 * x**c2


@kernel
def scenario_cost(row: Record, x: float) -> float:
    """Return the dollars that repair a damage scenario of extent x, outside and inside."""
    envelope = cost_factor(row.envelope_type, row.envelope_c1, row.envelope_c2, row.envelope_c3, x)
    internal = cost_factor(row.internal_type, row.internal_c1, row.internal_c2, row.internal_c3, x)
    return x * (row.envelope_cost * envelope + row.internal_cost * internal)


@kernel
def repair_costs(prices: Costing, groups: np.ndarray, costs: np.ndarray, step: Record) -> None:
    """Write each scenario's cost into `costs`, and into `step` their sum, its index, and what prices the water."""
    step.repair_cost = 0.0
    step.water_scenario = len(costs)  # `WI only`, unless a scenario has damage
    for scenario in range(len(costs)):
        x = extent(prices, groups, scenario)
        costs[scenario] = 0.0
        if x > 0:
            costs[scenario] = scenario_cost(prices.scenarios[scenario], x)
            step.repair_cost += costs[scenario]
            step.water_scenario = min(step.water_scenario, scenario)
    step.di_except_water = min(step.repair_cost / prices.replace_cost, 1.0)
