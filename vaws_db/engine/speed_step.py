"""One speed step of one house, and the walk up the speeds."""

from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.costing import Costing, damaged_areas, repair_costs
from vaws_db.engine.debris import AIR_DENSITY, DebrisField, fly_debris
from vaws_db.engine.envelope import Envelope, check_coverages, coverage_load, internal_pressure, openings
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.passing_load_on import pass_load_on
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.structure import (
    Structure,
    check_connections,
    collapses,
    connection_load,
    fail,
    make_intact,
    refresh_terms,
    structure_of,
    zone_pressure_terms,
)


class Design(NamedTuple):
    """What all the houses of a run have in common."""

    speeds: np.ndarray  # m/s
    paths: LoadPaths
    walls: Envelope
    field: DebrisField
    prices: Costing


class Condition(NamedTuple):
    """What houses carry from one step to the next. The first axis is the house."""

    structure: Structure
    open_areas: np.ndarray  # m² by coverage
    unfactored: np.ndarray  # room for the damaged areas by group

    @classmethod
    def allocate(cls, design: Design, houses: int) -> "Condition":
        structure = Structure.allocate(design.paths, len(design.prices.types), houses)
        sizes = len(design.walls.coverages), len(design.prices.groups)
        return cls(structure, *(np.empty((houses, size)) for size in sizes))


@kernel
def velocity_pressure(site: Any, speed: float) -> float:
    """qz, kPa."""
    return 0.5 * AIR_DENSITY * (speed * site.terrain_height_multiplier * site.shielding_multiplier) ** 2 / 1000


@kernel
def combination_factor(cpi: float) -> float:
    """Kc."""
    return 1.0 if abs(cpi) < 0.2 else 0.9


@kernel
def load_structure(
    paths: LoadPaths, state: Structure, connections: np.ndarray, q: float, cpi: float, speed: float
) -> tuple[bool, bool]:
    """Check the connections and pass load on. Says whether any failed, and whether the house collapsed."""
    count = check_connections(state, q, cpi)
    if count == 0:
        return False, False
    for place in range(count):
        fail(paths, state, connections, np.int64(state.just_failed[place]), speed)
    if collapses(paths, state):
        for i in range(len(connections)):
            if state.members[i].intact:
                fail(paths, state, connections, i, speed)
        return True, True
    for place in range(count):
        pass_load_on(paths, state, np.int64(state.just_failed[place]))
    return True, False


@kernel
def repeat_costs(steps: np.ndarray, groups: np.ndarray, costs: np.ndarray, k: int) -> None:
    step, before = steps[k], steps[k - 1]
    step.repair_cost, step.di_except_water = before.repair_cost, before.di_except_water
    step.water_scenario = before.water_scenario
    for i in range(groups.shape[1]):
        groups[k, i] = groups[k - 1, i]
    for i in range(costs.shape[1]):
        costs[k, i] = costs[k - 1, i]


@kernel
def trace_pressures(paths: LoadPaths, zones: np.ndarray, q: float, cpi: float, pressures: np.ndarray) -> None:
    for i in range(len(zones)):
        cpe, cpe_str, inner = zone_pressure_terms(paths, zones[i], i)
        pressures[i].pressure_cpe, pressures[i].pressure_cpe_str = q * (cpe + cpi * inner), q * (cpe_str + cpi * inner)


@kernel
def repeat_loads(traces: Traces, house: int, k: int) -> None:
    loads, pressures, coverages = (
        traces.connection_loads[house],
        traces.zone_pressures[house],
        traces.coverage_loads[house],
    )
    for i in range(loads.shape[1]):
        loads[k, i] = loads[k - 1, i]
    for i in range(pressures.shape[1]):
        pressures[k, i] = pressures[k - 1, i]
    for i in range(coverages.shape[1]):
        coverages[k, i].load = coverages[k - 1, i].load


@entry_kernel
def walk_up_speeds(
    design: Design, houses: Houses, condition: Condition, traces: Traces, first_step: int, end_step: int
) -> None:
    """Take each house through these steps, all but the water. `no_debris_items` is given.

    If `condition` has room for only one house, they use it in turn. `traces` is for all the houses, or for none.
    """
    paths, walls, prices, traced = design.paths, design.walls, design.prices, len(traces.connection_loads) > 0
    for house in range(len(houses.sites)):
        room = house % len(condition.open_areas)
        state, open_areas = structure_of(condition.structure, room), condition.open_areas[room]
        site, connections, zones = houses.sites[house], houses.connections[house], houses.zones[house]
        coverages, steps = houses.coverages[house], houses.steps[house]
        groups, costs = houses.groups[house], houses.costs[house]
        if first_step == 0:
            make_intact(paths, state, zones, connections)
            for i in range(len(open_areas)):
                open_areas[i] = 0.0

        for k in range(first_step, end_step):
            step, before, speed = steps[k], steps[max(k - 1, 0)], design.speeds[k]
            cpi, standing = (before.cpi, not before.collapsed) if k > 0 else (0.0, True)
            damaged = opened = k == 0
            if standing:
                step.qz = velocity_pressure(site, speed)
                q = step.qz * combination_factor(cpi)
                refresh_terms(paths, state, connections)
                if traced:
                    trace_pressures(paths, zones, q, cpi, traces.zone_pressures[house, k])
                    for i in range(len(coverages)):
                        traces.coverage_loads[house, k, i].load = coverage_load(walls, coverages, open_areas, i, q, cpi)
                    for i in range(len(connections)):
                        traces.connection_loads[house, k, i] = connection_load(state.checked, i, q, cpi)
                opened |= check_coverages(walls, coverages, open_areas, q, cpi, speed)
                failed, step.collapsed = load_structure(paths, state, connections, q, cpi, speed)
                damaged |= failed
            else:
                step.qz, step.collapsed = before.qz, True
                if traced:
                    repeat_loads(traces, house, k)

            opened |= fly_debris(design.field, walls, site, coverages, open_areas, k, speed, step)

            if opened:
                step.breached_area, step.window_breached = openings(walls, open_areas)
                step.cpi = internal_pressure(walls, site.wind_dir_index, coverages, open_areas)
            else:
                step.breached_area, step.window_breached, step.cpi = before.breached_area, before.window_breached, cpi
            for i in range(len(coverages) if traced else 0):
                traces.coverage_loads[house, k, i].breached_area = open_areas[i]

            if standing and (damaged or opened):
                damaged_areas(prices, state.failed_of_type, step.breached_area, condition.unfactored[room], groups[k])
                repair_costs(prices, groups[k], costs[k], step)
            else:
                repeat_costs(steps, groups, costs, k)
