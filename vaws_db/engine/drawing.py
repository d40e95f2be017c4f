"""Drawing a house: its wind, its site, and the strengths and pressure coefficients of its components."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import exp
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.randomness import Draw, Key, choice, log_sd, lognormal, name_keys, subkey, uniform
from vaws_db.engine.records import NEVER, Houses, Record, record, table
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

FULL_SHIELDING = 0.85
PARTIAL_SHIELDING = 0.95
SHIELDING = np.array([FULL_SHIELDING, PARTIAL_SHIELDING, 1.0])  # the values of Ms
CHANCES_WHERE_SHIELDED = (0.63, 0.15, 0.22)
CHANCES_IN_THE_OPEN = (0.0, 0.0, 1.0)

# A lognormal is kept as its arithmetic mean and, in the field that ends in `sigma`, the sd of its logarithm.
_CONNECTION = record(key="u8", strength="f8", strength_sigma="f8", dead_load="f8", dead_load_sigma="f8")
_ZONE = record(key="u8", cpe="f8", cpe_str="f8", cpe_eave="f8", edge="?")
_COVERAGE = record(
    key="u8",
    cpe="f8",
    strength_in="f8",
    strength_in_sigma="f8",
    strength_out="f8",
    strength_out_sigma="f8",
    momentum="f8",
    momentum_sigma="f8",
)


class ExtremeValue(NamedTuple):
    """A type III distribution of mean 1: x = top − scale·(−ln U)^k."""

    top: float
    scale: float
    k: float

    @classmethod
    def from_cv(cls, cv: float, k: float) -> "ExtremeValue":
        """Return the distribution with this coefficient of variation and shape."""
        k = max(k, 1e-5)  # below this the variance drowns in rounding, and the shape has stopped changing
        scale = cv / math.sqrt(math.gamma(1 + 2 * k) - math.gamma(1 + k) ** 2)
        return cls(top=1 + scale * math.gamma(1 + k), scale=scale, k=k)


class Distributions(NamedTuple):
    """What houses are drawn from. Chances are running sums."""

    direction_chances: np.ndarray
    terrain_height_multipliers: np.ndarray  # by profile
    shielding_chances: np.ndarray
    level_chances: np.ndarray
    connections: np.ndarray  # _CONNECTION by construction level and connection
    zones: np.ndarray  # _ZONE by direction and zone
    coverages: np.ndarray  # _COVERAGE by direction and coverage
    cladding: ExtremeValue  # of cpe
    structural: ExtremeValue  # of cpe_str and cpe_eave
    shielding_spacing: float  # m between buildings; 0 without differential shielding


def _terrain_height_multipliers(scenario: Scenario) -> np.ndarray:
    """Return Mz for each gust profile: its multiplier at the height of the house."""
    profiles: dict[int, list[Row]] = defaultdict(list)
    for row in scenario["gust_envelope_profiles"]:
        if row.file_name == scenario.settings["main.wind_profiles"]:
            profiles[row.profile_index].append(row)
    at_house = []
    for points in profiles.values():
        heights = [point.height for point in points]
        multipliers = [point.multiplier for point in points]
        at_house.append(np.interp(scenario.house.height, heights, multipliers))
    return np.array(at_house)


def _connections(scenario: Scenario, connections: list[Row]) -> np.ndarray:
    """Return _CONNECTION by construction level and connection. A scenario without levels has one, with factors of 1."""
    types = {row.type_name: row for row in scenario["conn_types"]}
    kinds = [types[row.type_name] for row in connections]
    keys = name_keys([row.conn_name for row in connections])
    strength_mean = np.array([kind.strength_mean for kind in kinds])
    strength_std = np.array([kind.strength_std for kind in kinds])
    dead_load_mean = np.array([kind.dead_load_mean for kind in kinds])
    dead_load_std = np.array([kind.dead_load_std for kind in kinds])

    mean_factors = scenario.settings["construction_levels.mean_factors"] or [1.0]
    cv_factors = scenario.settings["construction_levels.cv_factors"] or [1.0]
    levels = [
        table(
            _CONNECTION,
            key=keys,
            strength=strength_mean * mean_factor,
            strength_sigma=log_sd(strength_mean, strength_std * cv_factor),
            dead_load=dead_load_mean,
            dead_load_sigma=log_sd(dead_load_mean, dead_load_std),
        )
        for mean_factor, cv_factor in zip(mean_factors, cv_factors, strict=True)
    ]
    return np.stack(levels, dtype=_CONNECTION)


def _by_direction(rows: list[Row], column: str, names: list[str]) -> np.ndarray:
    """Return a column of a table by wind direction and component. What the table leaves out is 0."""
    direction_number = {direction: i for i, direction in enumerate(DIRECTIONS)}
    number = {name: i for i, name in enumerate(names)}
    values = np.zeros((len(DIRECTIONS), len(names)))
    for row in rows:
        if row.name in number:
            values[direction_number[row.wind_dir], number[row.name]] = getattr(row, column)
    return values


def _zones(scenario: Scenario) -> np.ndarray:
    """Return _ZONE by direction and zone."""
    names = [row.name for row in scenario["zones"]]
    zones = np.zeros((len(DIRECTIONS), len(names)), _ZONE)
    zones["key"] = name_keys(names)
    zones["cpe"] = _by_direction(scenario["zones_cpe_mean"], "cpe", names)
    zones["cpe_str"] = _by_direction(scenario["zones_cpe_str_mean"], "cpe", names)
    zones["cpe_eave"] = _by_direction(scenario["zones_cpe_eave_mean"], "cpe", names)
    zones["edge"] = _by_direction(scenario["zones_edge"], "edge", names)
    return zones


def _coverages(scenario: Scenario) -> np.ndarray:
    """Return _COVERAGE by direction and coverage."""
    types = {row.name: row for row in scenario["coverage_types"]}
    kinds = [types[row.coverage_type] for row in scenario["coverages"]]
    names = [row.name for row in scenario["coverages"]]
    in_any_wind = table(
        _COVERAGE,
        key=name_keys(names),
        strength_in=[kind.failure_strength_in_mean for kind in kinds],
        strength_in_sigma=[log_sd(kind.failure_strength_in_mean, kind.failure_strength_in_std) for kind in kinds],
        strength_out=[kind.failure_strength_out_mean for kind in kinds],
        strength_out_sigma=[log_sd(kind.failure_strength_out_mean, kind.failure_strength_out_std) for kind in kinds],
        momentum=[kind.failure_momentum_mean for kind in kinds],
        momentum_sigma=[log_sd(kind.failure_momentum_mean, kind.failure_momentum_std) for kind in kinds],
    )
    coverages = np.tile(in_any_wind, (len(DIRECTIONS), 1))
    coverages["cpe"] = _by_direction(scenario["coverages_cpe"], "cpe", names)
    return coverages


def distributions(scenario: Scenario, connections: list[Row]) -> Distributions:
    """Return what a scenario's houses are drawn from. `connections` are in the engine's order."""
    settings = scenario.settings
    house = scenario.house
    possible_winds = [float(settings["main.wind_direction"] in (wind, "RANDOM")) for wind in DIRECTIONS]
    shielded = settings["main.regional_shielding_factor"] <= FULL_SHIELDING
    spacing = settings["debris.building_spacing"] if settings["options.differential_shielding"] else None
    return Distributions(
        direction_chances=np.cumsum(possible_winds),
        terrain_height_multipliers=_terrain_height_multipliers(scenario),
        shielding_chances=np.cumsum(CHANCES_WHERE_SHIELDED if shielded else CHANCES_IN_THE_OPEN),
        level_chances=np.cumsum(settings["construction_levels.probs"] or [1.0]),
        connections=_connections(scenario, connections),
        zones=_zones(scenario),
        coverages=_coverages(scenario),
        cladding=ExtremeValue.from_cv(house.cpe_cv, house.cpe_k),
        structural=ExtremeValue.from_cv(house.cpe_str_cv, house.cpe_str_k),
        shielding_spacing=float(spacing or 0),
    )


@kernel
def extreme_value(key: Key, mean: float, shape: ExtremeValue) -> float:
    """Draw a pressure coefficient. It has the sign of its mean."""
    if mean == 0:
        return 0.0
    power = exp(shape.k * math.log(-math.log(uniform(key))))  # (−ln U)^k
    return mean * abs(shape.top - shape.scale * power)


@kernel
def differential_shielding(spacing: float, shielding: float, edge: bool) -> float:
    """Return Ds: the square of a zone's own shielding multiplier over that of its house."""
    own = shielding
    if spacing == 40 and not edge:
        own = 1.0
    elif spacing == 20 and edge:
        # A multiplier from a results.h5 may have been stored in single precision.
        if abs(shielding - FULL_SHIELDING) < 1e-6:
            own = 0.7
        elif abs(shielding - PARTIAL_SHIELDING) < 1e-6:
            own = 0.8
    ratio = own / shielding
    return ratio * ratio


@kernel
def draw_connections(key: Key, kinds: np.ndarray, connections: np.ndarray) -> None:
    """Write the strength and dead load of each connection of the house that has this key."""
    strengths = subkey(key, Draw.STRENGTH.value)
    dead_loads = subkey(key, Draw.DEAD_LOAD.value)
    for i in range(len(connections)):
        kind = kinds[i]
        drawn = connections[i]
        drawn.strength = lognormal(subkey(strengths, kind.key), kind.strength, kind.strength_sigma)
        drawn.dead_load = lognormal(subkey(dead_loads, kind.key), kind.dead_load, kind.dead_load_sigma)
        drawn.capacity = NEVER


@kernel
def draw_zones(site: Record, given: Distributions, zones: np.ndarray) -> None:
    """Write the pressure coefficients and the differential shielding of each zone of a house."""
    cpes = subkey(site.key, Draw.CPE.value)
    cpe_strs = subkey(site.key, Draw.CPE_STR.value)
    cpe_eaves = subkey(site.key, Draw.CPE_EAVE.value)
    for i in range(len(zones)):
        mean = given.zones[site.wind_dir_index, i]
        drawn = zones[i]
        drawn.cpe = extreme_value(subkey(cpes, mean.key), mean.cpe, given.cladding)
        drawn.cpe_str = extreme_value(subkey(cpe_strs, mean.key), mean.cpe_str, given.structural)
        drawn.cpe_eave = extreme_value(subkey(cpe_eaves, mean.key), mean.cpe_eave, given.structural)
        drawn.differential_shielding = differential_shielding(
            given.shielding_spacing, site.shielding_multiplier, mean.edge
        )


@kernel
def draw_coverages(site: Record, given: Distributions, coverages: np.ndarray) -> None:
    """Write the pressure coefficient, the two strengths and the momentum capacity of each coverage of a house."""
    cpes = subkey(site.key, Draw.COVERAGE_CPE.value)
    inward = subkey(site.key, Draw.STRENGTH_IN.value)
    outward = subkey(site.key, Draw.STRENGTH_OUT.value)
    momenta = subkey(site.key, Draw.MOMENTUM_CAPACITY.value)
    for i in range(len(coverages)):
        kind = given.coverages[site.wind_dir_index, i]
        drawn = coverages[i]
        drawn.cpe = extreme_value(subkey(cpes, kind.key), kind.cpe, given.cladding)
        drawn.strength_positive = lognormal(subkey(inward, kind.key), kind.strength_in, kind.strength_in_sigma)
        drawn.strength_negative = lognormal(subkey(outward, kind.key), kind.strength_out, kind.strength_out_sigma)
        drawn.momentum_capacity = lognormal(subkey(momenta, kind.key), kind.momentum, kind.momentum_sigma)
        drawn.capacity = NEVER


@entry_kernel
def draw_sites(given: Distributions, seed: int, first_model: int, sites: np.ndarray) -> None:
    """Write the values that belong to each house as a whole, for the models from `first_model` on."""
    for i in range(len(sites)):
        key = subkey(subkey(np.uint64(0), seed), first_model + i)
        profile = int(uniform(subkey(key, Draw.PROFILE.value)) * len(given.terrain_height_multipliers))
        site = sites[i]
        site.key = key
        site.wind_dir_index = choice(subkey(key, Draw.DIRECTION.value), given.direction_chances)
        site.profile_index = profile + 1
        site.terrain_height_multiplier = given.terrain_height_multipliers[profile]
        site.shielding_multiplier = SHIELDING[choice(subkey(key, Draw.SHIELDING.value), given.shielding_chances)]
        site.construction_level = choice(subkey(key, Draw.CONSTRUCTION_LEVEL.value), given.level_chances)


@entry_kernel
def draw_components(given: Distributions, houses: Houses) -> None:
    """Write the connections, zones and coverages of houses whose sites are drawn."""
    for i in range(len(houses.sites)):
        site = houses.sites[i]
        draw_connections(site.key, given.connections[site.construction_level], houses.connections[i])
        draw_zones(site, given, houses.zones[i])
        draw_coverages(site, given, houses.coverages[i])
