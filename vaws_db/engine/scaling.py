"""Copies of a house type with factors on its inputs, for studies that simulate thousands of them.

A copy gives the houses of a scenario that was edited by the same factors, and takes no time to make.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vaws_db.engine.house_type import HouseType

Factors = Mapping[str, float]


def _by_component(factors: Factors | None, names: list[str]) -> np.ndarray:
    """Return the factor of each name, which is 1 where none is given."""
    given = factors or {}
    return np.array([given.get(name, 1.0) for name in names], float)


def _widened(sigmas: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return the sigmas of lognormals whose standard deviations are multiplied by `factors`, at the same means."""
    squared_cvs = np.expm1(sigmas**2) * factors**2
    return np.where(factors == 1, sigmas, np.sqrt(np.log1p(squared_cvs)))


def scaled(
    house_type: HouseType,
    *,
    strength: Factors | None = None,
    spread: Factors | None = None,
    coverage_strength: Factors | None = None,
    coverage_spread: Factors | None = None,
    pressure: float = 1.0,
    repair_cost: float = 1.0,
    debris: float = 1.0,
) -> HouseType:
    """Return a copy of `house_type` with these factors applied. The same seed draws the same houses from it.

    `strength` multiplies the mean and sd of strength by connection type, and `spread` the sd alone. The two
    `coverage_` factors do the same to strength under pressure, by coverage name. `pressure` multiplies every mean
    pressure coefficient, `repair_cost` every repair and water cost, and `debris` the items that a source sheds.
    """
    names = house_type.names
    given = house_type.distributions

    connections = given.connections.copy()
    connections["strength"] *= _by_component(strength, names.connection_types)
    spreads = _by_component(spread, names.connection_types)
    connections["strength_sigma"] = _widened(connections["strength_sigma"], spreads)

    zones = given.zones.copy()
    for coefficient in ("cpe", "cpe_str", "cpe_eave"):
        zones[coefficient] *= pressure

    coverages = given.coverages.copy()
    coverages["cpe"] *= pressure
    spreads = _by_component(coverage_spread, names.coverages)
    for mean, sigma in (("strength_in", "strength_in_sigma"), ("strength_out", "strength_out_sigma")):
        coverages[mean] *= _by_component(coverage_strength, names.coverages)
        coverages[sigma] = _widened(coverages[sigma], spreads)

    repairs = house_type.design.prices.scenarios.copy()
    repairs["envelope_cost"] *= repair_cost
    repairs["internal_cost"] *= repair_cost
    water_prices = house_type.water.prices.copy()
    water_prices["cost"] *= repair_cost

    return replace(
        house_type,
        distributions=given._replace(connections=connections, zones=zones, coverages=coverages),
        design=house_type.design._replace(prices=house_type.design.prices._replace(scenarios=repairs)),
        water=house_type.water._replace(prices=water_prices),
        debris=house_type.debris._replace(source_items=house_type.debris.source_items * debris),
    )
