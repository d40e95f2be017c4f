"""The walls: their windows, doors and cladding, and the footprint that debris strikes."""

from collections import Counter

from vaws_db.generator.description import WALLS, WINDS, Description, Opening, Shape, Spread, Wall
from vaws_db.generator.pressures import wall_cpe
from vaws_db.generator.rows import Rows
from vaws_db.generator.strengths import UNBREAKABLE_MOMENTUM, UNBREAKABLE_STRENGTH

CLADDING = "cladding"


def _add_type(rows: Rows, name: str, area: float, strength: Spread, momentum: Spread) -> None:
    """`strength` is in kPa, and the table holds it as a force on the coverage's area."""
    rows.add(
        "coverage_types",
        name=name,
        failure_momentum_mean=momentum.mean,
        failure_momentum_std=momentum.std,
        failure_strength_in_mean=strength.mean * area,
        failure_strength_in_std=strength.std * area,
        failure_strength_out_mean=-strength.mean * area,
        failure_strength_out_std=strength.std * area,
    )


def _add_coverage(rows: Rows, shape: Shape, wall: Wall, kind: str, area: float, type_name: str) -> None:
    """A description does not say where on its wall an opening is, so each coverage takes the wall's mean Cpe."""
    name = str(len(rows.tables["coverages"]) + 1)
    rows.add(
        "coverages",
        name=name,
        description=kind,
        wall_name=wall.number,
        area=area,
        coverage_type=type_name,
        repair_type="partial" if kind == CLADDING else "full",
    )
    for direction in WINDS:
        cpe = wall_cpe(shape, wall, direction, (0, shape.wall_length(wall)))
        rows.add("coverages_cpe", name=name, wind_dir=direction, cpe=cpe)


def _add_openings(rows: Rows, shape: Shape, openings: list[Opening]) -> None:
    """Each entry of the description is one type, such as `window_south_2`."""
    entries: Counter[str] = Counter()
    for opening in openings:
        stem = f"{opening.kind}_{opening.wall.name}"
        entries[stem] += 1
        type_name = f"{stem}_{entries[stem]}"
        _add_type(rows, type_name, opening.area, opening.strength, opening.momentum)
        for _ in range(opening.quantity):
            _add_coverage(rows, shape, opening.wall, opening.kind, opening.area, type_name)


def add_walls(rows: Rows, house: Description) -> None:
    shape = house.shape
    _add_openings(rows, shape, house.openings)
    largest_wall = max(shape.wall_area(wall) for wall in WALLS.values())
    _add_type(rows, CLADDING, largest_wall, UNBREAKABLE_STRENGTH, UNBREAKABLE_MOMENTUM)
    for wall in WALLS.values():
        open_area = sum(opening.area * opening.quantity for opening in house.openings if opening.wall == wall)
        _add_coverage(rows, shape, wall, CLADDING, max(shape.wall_area(wall) - open_area, 0), CLADDING)
    for direction, windward_walls in WINDS.items():
        for wall in windward_walls:
            rows.add("front_facing_walls", wind_dir=direction, wall_name=wall.number)
    # Debris flies towards the origin, so the footprint is centred on it.
    for vertex, (east, north) in enumerate(((-1, -1), (1, -1), (1, 1), (-1, 1))):
        rows.add("footprint", vertex=vertex, x=east * shape.length / 2, y=north * shape.width / 2)
