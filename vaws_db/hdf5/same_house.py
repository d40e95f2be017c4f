"""Whether a results.h5 can have come from a scenario. The file holds no inputs, so we go by signs of them."""

from collections.abc import Iterator

import numpy as np

from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.hdf5.reader import Reader
from vaws_db.scenario.scenario import Scenario

STANDARD_ERRORS = 7  # the right house is further out less than once in 10^11 tries
_ROUNDING = 1e-6


def check_names(reader: Reader, scenario: Scenario) -> None:
    """Refuse a file whose components are not exactly the scenario's."""
    for group, names in (
        ("connection/strength", [row.conn_name for row in scenario["connections"]]),
        ("zone/cpe", [row.name for row in scenario["zones"]]),
        ("coverage/momentum_capacity", [row.name for row in scenario["coverages"]]),
        ("group/damaged_area", [row.group_name for row in scenario["conn_groups"]]),
    ):
        for name, place in zip(names, reader.places(group, names), strict=True):
            if place is None:
                kind = group.partition("/")[0]
                raise reader.another_house(f"it has no {group}/{name}, though the scenario has that {kind}")


def _differ(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return ~np.isclose(found, expected, rtol=_ROUNDING, atol=1e-9)


def check_costs(reader: Reader, scenario: Scenario, houses: Houses, models: range) -> None:
    """Refuse costs that do not add up, or that do not give the damage index at the scenario's replace_cost."""
    steps = houses.steps
    replace_cost = scenario.house.replace_cost
    repair = steps["repair_cost"]
    share = steps["di_except_water"]
    partly_damaged = (share > 0) & (share < 1)
    implied = repair[partly_damaged] / share[partly_damaged]
    implies_one_cost = len(implied) > 0 and not _differ(implied, implied[0]).any()
    if implies_one_cost and _differ(implied[0], replace_cost):
        raise reader.another_house(f"its replace_cost is {implied[0]:,.2f}, and the scenario's {replace_cost:,.2f}")
    di = np.where(share >= 1, 1, np.minimum((repair + steps["water_ingress_cost"]) / replace_cost, 1))
    for name, wrong, source in (
        ("repair_cost", _differ(repair, houses.costs.sum(axis=2)), "the sum of house/repair_cost_by_scenario"),
        ("di_except_water", _differ(share, np.minimum(repair / replace_cost, 1)), "repair_cost over replace_cost"),
        ("di", _differ(steps["di"], di), "the repair and water costs over replace_cost"),
    ):
        if wrong.any():
            house, step = np.argwhere(wrong)[0]
            place = f"model {models[house]} at {scenario.settings.wind_speeds[step]:g} m/s"
            raise reader.error(f"house/{name}", f"{steps[name][house, step]:g}, of {place}, is not {source}")


def profile_misfits(house_type: HouseType, profiles: np.ndarray, found: np.ndarray) -> list[str]:
    """Give the first sign, if there is one, that these gust profiles and their multipliers are not the scenario's."""
    multipliers = house_type.distributions.terrain_height_multipliers
    unknown = (profiles < 1) | (profiles > len(multipliers))
    if unknown.any():
        return [f"it uses gust profile {profiles[unknown][0]}, and the scenario has {len(multipliers)}"]
    expected = multipliers[profiles - 1]
    wrong = _differ(found, expected)
    if wrong.any():
        return [
            f"its gust profile {profiles[wrong][0]} gives a multiplier of {found[wrong][0]:g}, and the scenario's "
            f"gives {expected[wrong][0]:g} at the height of its house"
        ]
    return []


def _could_be_drawn(values: np.ndarray, means: np.ndarray, cvs: np.ndarray) -> bool:
    """Whether the values can be a sample of these lognormals, one for each construction level, in any mix."""
    if means.all() and not values.all():  # only a mean of 0 gives a value of 0
        return False
    if not means.all():
        return bool(means.any() or not values.any())
    sigmas = np.sqrt(np.log1p(cvs**2))
    centres = np.log(means) - sigmas**2 / 2
    margin = STANDARD_ERRORS * sigmas.max() / np.sqrt(values.size) + _ROUNDING
    return bool(centres.min() - margin <= np.log(values).mean() <= centres.max() + margin)


def _level_factors(scenario: Scenario, key: str) -> np.ndarray:
    """The factors of the construction levels, and 1, since VAWS may have ignored the levels."""
    return np.array([1, *(scenario.settings[f"construction_levels.{key}"] or ())])


def connection_misfits(
    scenario: Scenario, house_type: HouseType, strengths: np.ndarray, dead_loads: np.ndarray
) -> Iterator[str]:
    """Give a sign for each type whose values the scenario cannot have drawn. NaN is a value that the file lacks."""
    quantities = (
        ("strength", strengths, _level_factors(scenario, "mean_factors"), _level_factors(scenario, "cv_factors")),
        ("dead_load", dead_loads, np.ones(1), np.ones(1)),
    )
    types = np.array(house_type.names.connection_types)
    for row in scenario["conn_types"]:
        for name, drawn, mean_factors, cv_factors in quantities:
            values = drawn[:, types == row.type_name]
            values = values[~np.isnan(values)]
            mean = getattr(row, f"{name}_mean")
            cv = getattr(row, f"{name}_std") / (mean or 1)
            if values.size and not _could_be_drawn(values, mean * mean_factors, cv * cv_factors):
                yield (
                    f"its connections of type {row.type_name} have a mean {name} of {values.mean():.4g} kN, "
                    f"and the scenario's {mean:.4g} kN"
                )


def check_draws(reader: Reader, scenario: Scenario, house_type: HouseType, houses: Houses) -> None:
    """Refuse houses that the scenario cannot have drawn. This is what tells a house from its retrofit."""
    signs = profile_misfits(house_type, houses.sites["profile_index"], houses.sites["terrain_height_multiplier"])
    signs += connection_misfits(scenario, house_type, houses.connections["strength"], houses.connections["dead_load"])
    if signs:
        raise reader.another_house(signs[0])
