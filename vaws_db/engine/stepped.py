"""The stepped solver, which is VAWS's: the wind jumps from speed to speed, and a cascade advances one link a step."""

from vaws_db.engine.debris import fly_debris
from vaws_db.engine.envelope import check_coverages, internal_pressure, openings
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.records import Houses, Record
from vaws_db.engine.structure import Structure, structure_of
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


@kernel
def one_speed_step(design: Design, site: Record, house: House, state: Structure, k: int) -> None:
    """Take a house through step k, and write all its results there but the water.

    Cpi and the costs are worked out again only when something has broken.
    """
    speed = design.speeds[k]
    step = house.steps[k]
    before = house.steps[max(k - 1, 0)]
    cpi = before.cpi if k > 0 else 0.0
    standing = k == 0 or not before.collapsed

    failed = False
    opened = False
    if standing:
        step.qz = velocity_pressure(site, speed)
        q = step.qz * combination_factor(cpi)
        opened = check_coverages(design.walls, house.coverages, house.open_areas, q, cpi, speed)
        failed, step.collapsed = load_structure(design.paths, state, house.connections, q, cpi, speed)
    else:
        step.qz = before.qz
        step.collapsed = True

    step.no_debris_items = house.debris_items[k]
    opened |= fly_debris(
        design.field, design.walls, site, house.coverages, house.open_areas, k, speed, step, house.batch
    )

    if opened or k == 0:
        step.breached_area, step.window_breached = openings(design.walls, house.open_areas)
        step.cpi = internal_pressure(design.walls, site.wind_dir_index, house.coverages, house.open_areas)
    else:
        step.breached_area = before.breached_area
        step.window_breached = before.window_breached
        step.cpi = cpi

    if standing and (failed or opened or k == 0):
        cost_damage(design.prices, house, state, step.breached_area, k)
    else:
        repeat_costs(house, k)


@entry_kernel
def walk_stepped(design: Design, houses: Houses, condition: Condition, first_stop: int, end_stop: int) -> None:
    """Take each house through the steps from `first_stop` up to `end_stop`, writing into `houses` and `condition`.

    If `condition` has room for only one house, the houses use it in turn.
    """
    for i in range(len(houses.sites)):
        room = i % len(condition.open_areas)
        house = house_of(houses, i, condition, room)
        state = structure_of(condition.structure, room)
        if first_stop == 0:
            start_intact(design.paths, house, state)
        for k in range(first_stop, end_stop):
            one_speed_step(design, houses.sites[i], house, state, k)
