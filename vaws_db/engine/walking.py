"""What the two solvers share: the arrays that they walk with, the wind's pressure, and one round of failures."""

from typing import NamedTuple

import numpy as np

from vaws_db.engine.costing import Costing, damaged_areas, repair_costs
from vaws_db.engine.debris import AIR_DENSITY, BATCH_ITEMS, BATCH_ROWS, DebrisField
from vaws_db.engine.envelope import Envelope
from vaws_db.engine.jit import kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.passing_load_on import pass_load_on
from vaws_db.engine.records import Houses, Record, record
from vaws_db.engine.structure import Structure, check_connections, collapses, fail, make_intact, refresh_terms

# What the continuous solver remembers of a house from one stop to the next.
NOW = record(
    cpi="f8",
    next_failure="f8",  # the speed at which something will break unless debris comes first, m/s
    costed_opening="f8",  # the open area that is costed, m². Debris that comes after collapse does not add to it
    collapsed="?",
)


class Design(NamedTuple):
    """What all the houses of a run have in common."""

    speeds: np.ndarray  # the run's speeds, m/s
    stops: np.ndarray  # STOP
    paths: LoadPaths
    walls: Envelope
    field: DebrisField
    prices: Costing


class Condition(NamedTuple):
    """What houses carry from one stop to the next, and their working space. The first axis is the house."""

    structure: Structure
    open_areas: np.ndarray  # m² by coverage
    now: np.ndarray  # NOW. The stepped solver has no use for it
    unfactored: np.ndarray  # working space for the damaged areas, by group
    batches: np.ndarray  # working space for debris in flight

    @classmethod
    def allocate(cls, design: Design, houses: int) -> "Condition":
        """Make room for this many houses. A walk fills it in when it begins."""
        return cls(
            structure=Structure.allocate(design.paths, len(design.prices.types), houses),
            open_areas=np.empty((houses, len(design.walls.coverages))),
            now=np.empty(houses, NOW),
            unfactored=np.empty((houses, len(design.prices.groups))),
            batches=np.empty((houses, BATCH_ROWS, BATCH_ITEMS)),
        )

    def part(self, first: int, end: int) -> "Condition":
        """Return a view of the houses from `first` up to `end`."""
        return Condition(
            structure=Structure(*(array[first:end] for array in self.structure)),
            open_areas=self.open_areas[first:end],
            now=self.now[first:end],
            unfactored=self.unfactored[first:end],
            batches=self.batches[first:end],
        )


class House(NamedTuple):
    """One house's part of `Houses` and of `Condition`."""

    connections: np.ndarray
    zones: np.ndarray
    coverages: np.ndarray
    debris_items: np.ndarray
    steps: np.ndarray
    groups: np.ndarray
    costs: np.ndarray
    open_areas: np.ndarray
    unfactored: np.ndarray
    batch: np.ndarray


@kernel
def house_of(houses: Houses, i: int, condition: Condition, room: int) -> House:
    """Return views of house i, whose condition is kept at place `room`."""
    return House(
        connections=houses.connections[i],
        zones=houses.zones[i],
        coverages=houses.coverages[i],
        debris_items=houses.debris_items[i],
        steps=houses.steps[i],
        groups=houses.groups[i],
        costs=houses.costs[i],
        open_areas=condition.open_areas[room],
        unfactored=condition.unfactored[0],  # the houses share one working space, which stays in the processor's cache
        batch=condition.batches[0],
    )


@kernel
def start_intact(paths: LoadPaths, house: House, state: Structure) -> None:
    """Set the house's condition to that before any wind: nothing failed, and nothing open."""
    make_intact(paths, state, house.zones, house.connections)
    refresh_terms(paths, state, house.connections)
    for i in range(len(house.open_areas)):
        house.open_areas[i] = 0.0


@kernel
def velocity_pressure(site: Record, speed: float) -> float:
    """Return qz in kPa: the pressure of the gust at the house's height, behind its shielding."""
    local_speed = speed * site.terrain_height_multiplier * site.shielding_multiplier
    return 0.5 * AIR_DENSITY * (local_speed * local_speed) / 1000


@kernel
def combination_factor(cpi: float) -> float:
    """Return Kc, which lowers the pressures when the inside acts together with the outside."""
    return 1.0 if abs(cpi) < 0.2 else 0.9


@kernel
def load_structure(
    paths: LoadPaths, state: Structure, connections: np.ndarray, q: float, cpi: float, speed: float
) -> tuple[bool, bool]:
    """Fail the overloaded connections, then either collapse the house or pass their load on, once.

    Return whether any connection failed, and whether the house collapsed. `q` is qz·Kc.
    """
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
def cost_damage(prices: Costing, house: House, state: Structure, open_area: float, k: int) -> None:
    """Write the damaged areas and repair costs of stop k."""
    damaged_areas(prices, state.failed_of_type, open_area, house.unfactored, house.groups[k])
    repair_costs(prices, house.groups[k], house.costs[k], house.steps[k])


@kernel
def repeat_costs(house: House, k: int) -> None:
    """Give stop k the damaged areas and repair costs of the stop before it."""
    step = house.steps[k]
    before = house.steps[k - 1]
    step.repair_cost = before.repair_cost
    step.di_except_water = before.di_except_water
    step.water_scenario = before.water_scenario
    for i in range(house.groups.shape[1]):
        house.groups[k, i] = house.groups[k - 1, i]
    for i in range(house.costs.shape[1]):
        house.costs[k, i] = house.costs[k - 1, i]
