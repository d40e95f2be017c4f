"""Whether a results.h5 can have come from a scenario. The file holds no inputs, so this goes by their traces."""

from collections.abc import Iterator

import numpy as np

from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.hdf5.reader import Reader
from vaws_db.scenario.scenario import Scenario

STANDARD_ERRORS = 7  # the right house is further out less than once in 10^11 tries
_ROUNDING = 1e-6


def check_names(reader: Reader, scenario: Scenario) -> None:
    for group, names in (
        ("connection/strength", [row.conn_name for row in scenario["connections"]]),
        ("zone/cpe", [row.name for row in scenario["zones"]]),
        ("coverage/momentum_capacity", [row.name for row in scenario["coverages"]]),
        ("group/damaged_area", [row.group_name for row in scenario["conn_groups"]]),
    ):
        for name, place in zip(names, reader.places(group, names), strict=True):
            if place is None:
                raise reader.another_house(
                    f"it has no {group}/{name}, though the scenario has that {group.split('/')[0]}"
                )


def _differ(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return ~np.isclose(found, expected, rtol=_ROUNDING, atol=1e-9)


def check_costs(reader: Reader, scenario: Scenario, houses: Houses, models: range) -> None:
    """The costs must add up, and give the damage index at the scenario's replace_cost."""
    steps, replace_cost = houses.steps, scenario.house.replace_cost
    repair, share = steps["repair_cost"], steps["di_except_water"]
    implied = repair[(share > 0) & (share < 1)] / share[(share > 0) & (share < 1)]
    if len(implied) and not _differ(implied, implied[0]).any() and _differ(implied[0], replace_cost):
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


def profile_misfits(house_type: HouseType, profiles: np.ndarray, found: np.ndarray) -> Iterator[str]:
    """The sign, if any, that these gust profiles and their multipliers are not the scenario's."""
    multipliers = house_type.distributions.terrain_height_multipliers
    if (unknown := (profiles < 1) | (profiles > len(multipliers))).any():
        yield f"it uses gust profile {profiles[unknown][0]}, and the scenario has {len(multipliers)}"
    elif (wrong := _differ(found, expected := multipliers[profiles - 1])).any():
        yield (
            f"its gust profile {profiles[wrong][0]} gives a multiplier of {found[wrong][0]:g}, and the scenario's "
            f"gives {expected[wrong][0]:g} at the height of its house"
        )


def _could_be_drawn(values: np.ndarray, means: np.ndarray, cvs: np.ndarray) -> bool:
    """From these lognormals, one per construction level, in any mix."""
    if not (means.all() and values.all()):
        return bool((values.all() or not means.all()) and (means.any() or not values.any()))
    sigmas = np.sqrt(np.log1p(cvs**2))
    centres, margin = np.log(means) - sigmas**2 / 2, STANDARD_ERRORS * sigmas.max() / np.sqrt(values.size) + _ROUNDING
    return bool(centres.min() - margin <= np.log(values).mean() <= centres.max() + margin)


def connection_misfits(
    scenario: Scenario, house_type: HouseType, strengths: np.ndarray, dead_loads: np.ndarray
) -> Iterator[str]:
    """A sign for each type whose values the scenario cannot have drawn. NaN is a value that the file lacks."""
    drawn = {"strength": strengths, "dead_load": dead_loads}
    # VAWS may have ignored the construction levels, so a factor of 1 is always possible.
    levels = [np.array([1, *(scenario.settings[f"construction_levels.{n}_factors"] or ())]) for n in ("mean", "cv")]
    types = np.array(house_type.names.connection_types)
    for row in scenario["conn_types"]:
        for name, (mean_factors, cv_factors) in (("strength", levels), ("dead_load", np.ones((2, 1)))):
            values = drawn[name][:, types == row.type_name]
            values = values[~np.isnan(values)]
            mean, sd = getattr(row, f"{name}_mean"), getattr(row, f"{name}_std")
            if values.size and not _could_be_drawn(values, mean * mean_factors, sd / (mean or 1) * cv_factors):
                yield (
                    f"its connections of type {row.type_name} have a mean {name} of {values.mean():.4g} kN, "
                    f"and the scenario's {mean:.4g} kN"
                )


def check_draws(reader: Reader, scenario: Scenario, house_type: HouseType, houses: Houses) -> None:
    """This is what tells a house from its retrofit, whose parts have the same names."""
    sites, connections = houses.sites, houses.connections
    if signs := [
        *profile_misfits(house_type, sites["profile_index"], sites["terrain_height_multiplier"]),
        *connection_misfits(scenario, house_type, connections["strength"], connections["dead_load"]),
    ]:
        raise reader.another_house(signs[0])
