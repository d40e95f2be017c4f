"""The continuous solver: the wind rises from 0 without steps, and each failure happens at its own speed.

Only failures and debris change a house, and the speed of neither depends on where the walk stops to look. So two runs
find a house in the same state at every speed that they share.
"""

import math

from vaws_db.engine.debris import fly_debris
from vaws_db.engine.envelope import Envelope, check_coverages, internal_pressure, lowest_breaching_q, openings
from vaws_db.engine.jit import entry_kernel, kernel, outlined_kernel
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import Houses, Record
from vaws_db.engine.structure import Structure, lowest_failing_q, structure_of
from vaws_db.engine.walking import (
    Condition,
    Design,
    House,
    combination_factor,
    cost_damage,
    house_of,
    load_structure,
    repeat_costs,
    start_intact,
    velocity_pressure,
)

JUST_PAST = 1 + 1e-9  # on qz, so that the load is past the strength and not merely at it
LEAST_RISE = 1e-9  # m/s. Without it the wind would never get past a connection whose strength is 0


@kernel
def next_failure(walls: Envelope, site: Record, house: House, state: Structure, cpi: float, speed: float) -> float:
    """Return the lowest speed above `speed` at which a connection or coverage breaks, or infinity if none will.

    While nothing changes every load is linear in qz, and qz goes with the square of the speed.
    """
    connection_q = lowest_failing_q(state, cpi)
    coverage_q = lowest_breaching_q(walls, house.coverages, house.open_areas, cpi)
    q = max(min(connection_q, coverage_q), 0.0) * JUST_PAST
    q_at_unit_speed = velocity_pressure(site, 1.0) * combination_factor(cpi)
    if q_at_unit_speed == 0:
        return math.inf
    return max(math.sqrt(q / q_at_unit_speed), speed + LEAST_RISE)


@outlined_kernel
def settle(
    paths: LoadPaths, walls: Envelope, site: Record, house: House, state: Structure, now: Record, speed: float
) -> None:
    """Hold the wind at `speed` until a round breaks nothing or the house collapses.

    It writes the failures into `house` and `state`, and brings every field of `now` up to date.
    """
    qz = velocity_pressure(site, speed)
    broke = True
    while broke and not now.collapsed:
        q = qz * combination_factor(now.cpi)
        opened = check_coverages(walls, house.coverages, house.open_areas, q, now.cpi, speed)
        failed, now.collapsed = load_structure(paths, state, house.connections, q, now.cpi, speed)
        if opened:
            now.cpi = internal_pressure(walls, site.wind_dir_index, house.coverages, house.open_areas)
        broke = opened or failed
    now.costed_opening, _ = openings(walls, house.open_areas)
    now.next_failure = math.inf if now.collapsed else next_failure(walls, site, house, state, now.cpi, speed)


@kernel
def rise_to_stop(design: Design, site: Record, house: House, state: Structure, now: Record, k: int) -> None:
    """Raise the wind to stop k through every failure on the way, and write the results there, all but the water."""
    walls = design.walls
    stop = design.stops[k]
    step = house.steps[k]

    changed = False  # whether the costs must be worked out again
    while now.next_failure <= stop.speed:
        settle(design.paths, walls, site, house, state, now, now.next_failure)
        changed = True

    step.no_debris_items = house.debris_items[k]  # 0 except at whole speeds
    opened = fly_debris(
        design.field, walls, site, house.coverages, house.open_areas, stop.number, stop.speed, step, house.batch
    )
    if opened:
        now.cpi = internal_pressure(walls, site.wind_dir_index, house.coverages, house.open_areas)
        if not now.collapsed:
            settle(design.paths, walls, site, house, state, now, stop.speed)
            changed = True

    step.qz = velocity_pressure(site, stop.speed)
    step.cpi = now.cpi
    step.collapsed = now.collapsed
    step.breached_area, step.window_breached = openings(walls, house.open_areas)
    if changed:
        cost_damage(design.prices, house, state, now.costed_opening, k)
    else:
        repeat_costs(house, k)


@entry_kernel
def walk_continuous(design: Design, houses: Houses, condition: Condition, first_stop: int, end_stop: int) -> None:
    """Take each house through the stops from `first_stop` up to `end_stop`, writing into `houses` and `condition`.

    If `condition` has room for only one house, the houses use it in turn.
    """
    for i in range(len(houses.sites)):
        room = i % len(condition.open_areas)
        house = house_of(houses, i, condition, room)
        state = structure_of(condition.structure, room)
        now = condition.now[room]
        if first_stop == 0:
            start_intact(design.paths, house, state)
            now.cpi = 0.0
            now.collapsed = False
            now.next_failure = 0.0  # the house settles first under its dead loads alone
        for k in range(first_stop, end_stop):
            rise_to_stop(design, houses.sites[i], house, state, now, k)
