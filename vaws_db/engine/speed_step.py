"""One speed step of one house, and the walk up the speeds."""

from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.costing import Costing, damaged_areas, repair_costs
from vaws_db.engine.debris import AIR_DENSITY, BATCH_SHAPE, DebrisField, fly_debris
from vaws_db.engine.envelope import Envelope, check_coverages, internal_pressure, openings
from vaws_db.engine.jit import entry_kernel, kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.passing_load_on import pass_load_on
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.structure import (
    Structure,
    check_connections,
    collapses,
    fail,
    make_intact,
    refresh_terms,
    structure_of,
)
from vaws_db.engine.tracing import repeat_loads, trace_coverages, trace_openings, trace_structure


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
    batches: np.ndarray  # room for debris in flight

    @classmethod
    def allocate(cls, design: Design, houses: int) -> "Condition":
        structure = Structure.allocate(design.paths, len(design.prices.types), houses)
        open_areas = np.empty((houses, len(design.walls.coverages)))
        return cls(
            structure, open_areas, np.empty((houses, len(design.prices.groups))), np.empty((houses, *BATCH_SHAPE))
        )

    def part(self, first: int, last: int) -> "Condition":
        structure = Structure(*(array[first:last] for array in self.structure))
        return Condition(structure, self.open_areas[first:last], self.unfactored[first:last], self.batches[first:last])


class House(NamedTuple):
    """One house's part of `Houses` and of `Condition`."""

    connections: np.ndarray
    zones: np.ndarray
    coverages: np.ndarray
    steps: np.ndarray
    groups: np.ndarray
    costs: np.ndarray
    open_areas: np.ndarray
    unfactored: np.ndarray
    batch: np.ndarray


@kernel
def house_of(houses: Houses, i: int, condition: Condition, room: int) -> House:
    return House(
        houses.connections[i],
        houses.zones[i],
        houses.coverages[i],
        houses.steps[i],
        houses.groups[i],
        houses.costs[i],
        condition.open_areas[room],
        condition.unfactored[0],
        condition.batches[0],
    )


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
        fail(paths, state, connections, signed(state.just_failed[place]), speed)
    if collapses(paths, state):
        for i in range(len(connections)):
            if state.members[i].intact:
                fail(paths, state, connections, i, speed)
        return True, True
    for place in range(count):
        pass_load_on(paths, state, signed(state.just_failed[place]))
    refresh_terms(paths, state, connections)
    return True, False


@kernel
def repeat_costs(house: House, k: int) -> None:
    step, before = house.steps[k], house.steps[k - 1]
    step.repair_cost, step.di_except_water = before.repair_cost, before.di_except_water
    step.water_scenario = before.water_scenario
    for i in range(house.groups.shape[1]):
        house.groups[k, i] = house.groups[k - 1, i]
    for i in range(house.costs.shape[1]):
        house.costs[k, i] = house.costs[k - 1, i]


@kernel
def one_speed_step(
    design: Design, site: Any, house: House, state: Structure, k: int, traces: Traces, traced: bool
) -> None:
    """Cpi and the costs are worked out again only when something has broken."""
    paths, walls, coverages, open_areas = design.paths, design.walls, house.coverages, house.open_areas
    step, before, speed = house.steps[k], house.steps[max(k - 1, 0)], design.speeds[k]
    cpi, standing = (before.cpi, not before.collapsed) if k > 0 else (0.0, True)
    failed, opened = False, k == 0
    if standing:
        step.qz = velocity_pressure(site, speed)
        q = step.qz * combination_factor(cpi)
        if traced:
            trace_structure(traces, k, paths, state, house.zones, q, cpi)
            trace_coverages(traces, k, walls, coverages, open_areas, q, cpi)
        opened |= check_coverages(walls, coverages, open_areas, q, cpi, speed)
        failed, step.collapsed = load_structure(paths, state, house.connections, q, cpi, speed)
    else:
        step.qz, step.collapsed = before.qz, True
        if traced:
            repeat_loads(traces, k)

    opened |= fly_debris(design.field, walls, site, coverages, open_areas, k, speed, step, house.batch)
    if traced:
        trace_openings(traces, k, open_areas)

    if opened:
        step.breached_area, step.window_breached = openings(walls, open_areas)
        step.cpi = internal_pressure(walls, site.wind_dir_index, coverages, open_areas)
    else:
        step.breached_area, step.window_breached, step.cpi = before.breached_area, before.window_breached, cpi

    if standing and (failed or opened):
        damaged_areas(design.prices, state.failed_of_type, step.breached_area, house.unfactored, house.groups[k])
        repair_costs(design.prices, house.groups[k], house.costs[k], step)
    else:
        repeat_costs(house, k)


@entry_kernel
def walk_up_speeds(
    design: Design, houses: Houses, condition: Condition, traces: Traces, first_step: int, end_step: int
) -> None:
    """Take each house through these steps, all but the water. `no_debris_items` is given.

    If `condition` has room for only one house, they use it in turn. `traces` is for all the houses, or for none.
    """
    traced = len(traces.connection_loads) > 0
    for i in range(len(houses.sites)):
        room, own = i % len(condition.open_areas), i if traced else 0
        house, state = house_of(houses, i, condition, room), structure_of(condition.structure, room)
        its_traces = Traces(traces.connection_loads[own], traces.zone_pressures[own], traces.coverage_loads[own])
        if first_step == 0:
            make_intact(design.paths, state, house.zones, house.connections)
            refresh_terms(design.paths, state, house.connections)
            for coverage in range(len(house.open_areas)):
                house.open_areas[coverage] = 0.0
        for k in range(first_step, end_step):
            one_speed_step(design, houses.sites[i], house, state, k, its_traces, traced)
