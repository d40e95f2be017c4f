"""Loads and pressures. They are too many to keep for every house, so the houses that need them are walked again."""

from collections.abc import Iterator

import numpy as np

from vaws_db.engine.envelope import Envelope, coverage_load
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.jit import entry_kernel
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.stops import places_of
from vaws_db.engine.structure import connection_load, zone_pressure_terms
from vaws_db.engine.walking import Condition, combination_factor, velocity_pressure

BLOCK_BYTES = 200_000_000
BLOCK_HOUSES = 250


@entry_kernel
def _record_loads(
    paths: LoadPaths,
    walls: Envelope,
    houses: Houses,
    condition: Condition,
    speed: float,
    cpis: np.ndarray,
    traces: Traces,
    k: int,
) -> None:
    """Write into step k of `traces` what this speed and each house's Cpi do to the house as it stands."""
    for house in range(len(houses.sites)):
        cpi = cpis[house]
        q = velocity_pressure(houses.sites[house], speed) * combination_factor(cpi)
        for i in range(len(paths.zones)):
            cpe, cpe_str, inner = zone_pressure_terms(paths, houses.zones[house, i], i)
            pressures = traces.zone_pressures[house, k, i]
            pressures.pressure_cpe = q * (cpe + cpi * inner)
            pressures.pressure_cpe_str = q * (cpe_str + cpi * inner)
        checked = condition.structure.checked[house]
        for i in range(len(paths.connections)):
            traces.connection_loads[house, k, i] = connection_load(checked, i, q, cpi)
        for i in range(len(walls.coverages)):
            load = coverage_load(walls, houses.coverages[house], condition.open_areas[house], i, q, cpi)
            traces.coverage_loads[house, k, i].load = load


def _trace_stepped(house_type: HouseType, houses: Houses, condition: Condition, traces: Traces) -> None:
    """Fill `traces` with the loads that each step began with. A collapsed house keeps those of its last step."""
    design = house_type.design
    cpis = np.zeros(len(houses.sites))
    fallen = np.zeros(len(houses.sites), bool)
    house_type.walk(houses, condition, 0, 0)  # no step yet: this only sets the houses up
    for k, speed in enumerate(design.speeds):
        _record_loads(design.paths, design.walls, houses, condition, speed, cpis, traces, k)
        for array in traces:
            array[fallen, k] = array[fallen, k - 1]
        house_type.walk(houses, condition, k, k + 1)
        traces.coverage_loads["breached_area"][:, k] = condition.open_areas
        cpis = houses.steps["cpi"][:, k].copy()
        fallen = houses.steps["collapsed"][:, k]


def _trace_continuous(house_type: HouseType, houses: Houses, condition: Condition, traces: Traces) -> None:
    """Fill `traces` with the loads of the settled house at each speed. A collapsed house's connections carry none."""
    design = house_type.design
    next_stop = 0
    for k, place in enumerate(places_of(design.speeds, design.stops)):
        house_type.walk(houses, condition, next_stop, place + 1)
        next_stop = place + 1
        cpis = condition.now["cpi"].copy()
        _record_loads(design.paths, design.walls, houses, condition, design.speeds[k], cpis, traces, k)
        traces.connection_loads[condition.now["collapsed"], k] = 0.0
        traces.coverage_loads["breached_area"][:, k] = condition.open_areas


def trace_block_size(house_type: HouseType) -> int:
    """Return the number of houses whose loads and pressures are held at once."""
    arrays = [*house_type.new_traces(1), *house_type.new_condition(1).structure]
    fitting = BLOCK_BYTES // sum(array.nbytes for array in arrays)
    return min(max(fitting, 1), BLOCK_HOUSES)


def traces_of(house_type: HouseType, houses: Houses) -> Iterator[tuple[int, Traces]]:
    """Yield the loads and pressures of simulated houses in blocks, each with the place of its first house."""
    size = trace_block_size(house_type)
    trace = _trace_continuous if house_type.continuous else _trace_stepped
    for first in range(0, len(houses.sites), size):
        block = houses.part(first, first + size)
        count = len(block.sites)
        again = house_type.new_houses(count, at_every_stop=True)._replace(
            sites=block.sites,
            connections=block.connections.copy(),  # the walk writes the capacities
            zones=block.zones,
            coverages=block.coverages.copy(),
            debris_items=block.debris_items,
        )
        traces = house_type.new_traces(count)
        trace(house_type, again, house_type.new_condition(count), traces)
        yield first, traces
