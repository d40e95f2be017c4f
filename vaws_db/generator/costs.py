"""Repair costs: Geoscience Australia's figures for VAWS's housetype1c, scaled to the house."""

from typing import NamedTuple

from vaws_db.generator.description import WALLS, Description
from vaws_db.generator.rows import Rows
from vaws_db.scenario.scenario import DEBRIS_SCENARIO, WALL_SCENARIO, WATER_ONLY

COST_PER_FLOOR_AREA = 2_183  # dollars per m² of housetype1c, which the rates below belong to

SHEETING_LOST = "Loss of roof sheeting"
BATTENS_LOST = "Loss of roof sheeting and battens"
FRAME_LOST = "Loss of roof structure"

# c1, c2 and c3 of the factor c1·x² + c2·x + c3 on a rate, for the damaged share x.
_QUADRATIC = 1
_ROOF_FACTOR = (0.31, -0.89, 1.60)
_OPENING_FACTOR = (0.89, -1.70, 1.85)
_WALL_FACTOR = (0.72, -1.47, 1.78)
_LINING_FACTOR = (-0.49, 1.49, 0.0)


class _Repair(NamedTuple):
    surface: str
    rate: float  # dollars per m² of the surface
    factor: tuple[float, float, float]
    linings: float  # as a share of the house's cost
    full_ingress: float  # the cost of full water ingress, as such a share


# Of the repairs that a house needs, the first in this order sets the price of its water damage.
_REPAIRS = {
    WALL_SCENARIO: _Repair("walls", 527, _WALL_FACTOR, linings=0.445, full_ingress=0.05),
    FRAME_LOST: _Repair("roof", 317, _ROOF_FACTOR, linings=0.042, full_ingress=0.25),
    SHEETING_LOST: _Repair("roof", 72.4, _ROOF_FACTOR, linings=0, full_ingress=0.30),
    BATTENS_LOST: _Repair("roof", 184.2, _ROOF_FACTOR, linings=0, full_ingress=0.30),
    DEBRIS_SCENARIO: _Repair("openings", 375, _OPENING_FACTOR, linings=0, full_ingress=0.27),
}
_FULL_INGRESS_ALONE = 0.30


def _coefficients(prefix: str, factor: tuple[float, float, float]) -> dict[str, float]:
    return {f"{prefix}coeff{number}": value for number, value in enumerate(factor, start=1)}


def _add_water_costs(rows: Rows, name: str, full_cost: float) -> None:
    # Two rows would give the same line, but water_ingress.method 3.4 takes the nearest row.
    for percent in range(0, 101, 10):
        rows.add(
            "water_ingress_costing_data",
            name=name,
            water_ingress=percent,
            base_cost=full_cost * percent / 100,
            formula_type=_QUADRATIC,
            **_coefficients("", (0, 0, 1)),
        )


def add_costs(rows: Rows, house: Description) -> None:
    """Add the cost of each kind of damage and of water, with every rate scaled by the house's cost per m² of floor."""
    shape = house.shape
    scale = house.replace_cost / shape.floor_area / COST_PER_FLOOR_AREA
    areas = {
        "roof": shape.roof_area,
        "walls": sum(shape.wall_area(wall) for wall in WALLS.values()),
        "openings": sum(opening.area * opening.quantity for opening in house.openings),
    }
    for order, (name, repair) in enumerate(_REPAIRS.items(), start=1):
        rows.add(
            "damage_costing_data",
            name=name,
            surface_area=areas[repair.surface],
            envelope_repair_rate=repair.rate * scale,
            envelope_factor_formula_type=_QUADRATIC,
            **_coefficients("envelope_", repair.factor),
            internal_repair_rate=repair.linings * house.replace_cost,
            internal_factor_formula_type=_QUADRATIC,
            **_coefficients("internal_", _LINING_FACTOR),
            water_ingress_order=order,
        )
        _add_water_costs(rows, name, repair.full_ingress * house.replace_cost)
    _add_water_costs(rows, WATER_ONLY, _FULL_INGRESS_ALONE * house.replace_cost)
    # The rate for a frame includes its battens and sheeting, and the rate for battens includes their sheeting.
    for parent, child in (("sheeting", "batten"), ("sheeting", "rafter"), ("batten", "rafter")):
        rows.add("damage_factorings", parent_group=parent, child_group=child)
