"""Drawing a house."""

import math
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import exp
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.randomness import Draw, Key, choice, log_sd, lognormal, name_key, subkey, uniform
from vaws_db.engine.records import NEVER, Houses, record
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

SHIELDING = np.array([0.85, 0.95, 1.0])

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
        k = max(k, 1e-5)  # below this the variance drowns in rounding, and the shape has stopped changing
        scale = cv / math.sqrt(math.gamma(1 + 2 * k) - math.gamma(1 + k) ** 2)
        return cls(1 + scale * math.gamma(1 + k), scale, k)


class Distributions(NamedTuple):
    """What houses are drawn from. Chances are running sums."""

    direction_chances: np.ndarray
    terrain_height_multipliers: np.ndarray  # by profile
    shielding_chances: np.ndarray
    level_chances: np.ndarray
    connections: np.ndarray  # _CONNECTION by construction level and connection
    zones: np.ndarray  # _ZONE by direction and zone
    coverages: np.ndarray  # _COVERAGE by direction and coverage
    cladding: ExtremeValue
    structural: ExtremeValue
    shielding_spacing: float  # m between buildings; 0 without differential shielding


def _terrain_height_multipliers(scenario: Scenario) -> np.ndarray:
    profiles: dict[int, list[tuple[float, float]]] = {}
    for row in scenario["gust_envelope_profiles"]:
        if row.file_name == scenario.settings["main.wind_profiles"]:
            profiles.setdefault(row.profile_index, []).append((row.height, row.multiplier))
    return np.array([np.interp(scenario.house.height, *np.array(points).T) for points in profiles.values()])


def _connections(scenario: Scenario, connections: list[Row]) -> np.ndarray:
    types = {row.type_name: row for row in scenario["conn_types"]}
    mean, sd, dead_mean, dead_sd = np.array([types[row.type_name][1:5] for row in connections]).T
    settings = scenario.settings
    mean_factors, cv_factors = (
        np.array(settings[f"construction_levels.{name}"] or [1.0])[:, None] for name in ("mean_factors", "cv_factors")
    )
    found = np.zeros((len(mean_factors), len(connections)), _CONNECTION)
    found["key"] = np.array([name_key(row.conn_name) for row in connections], np.uint64)
    found["strength"], found["strength_sigma"] = mean * mean_factors, log_sd(mean, sd * cv_factors)
    found["dead_load"], found["dead_load_sigma"] = dead_mean, log_sd(dead_mean, dead_sd)
    return found


def _by_direction(scenario: Scenario, table_name: str, owners: str) -> np.ndarray:
    values = {(row.name, row.wind_dir): row[2] for row in scenario[table_name]}
    return np.array([[values.get((row.name, wind), 0) for row in scenario[owners]] for wind in DIRECTIONS])


def _zones(scenario: Scenario) -> np.ndarray:
    found = np.zeros((len(DIRECTIONS), len(scenario["zones"])), _ZONE)
    found["key"] = np.array([name_key(row.name) for row in scenario["zones"]], np.uint64)
    for field in ("cpe", "cpe_str", "cpe_eave"):
        found[field] = _by_direction(scenario, f"zones_{field}_mean", "zones")
    found["edge"] = _by_direction(scenario, "zones_edge", "zones")
    return found


def _coverages(scenario: Scenario) -> np.ndarray:
    types = {row.name: row for row in scenario["coverage_types"]}

    def means_and_sigmas(kind: Row) -> list[Any]:
        pairs = (kind[3:5], kind[5:7], kind[1:3])
        return [value for mean, sd in pairs for value in (mean, log_sd(mean, sd))]

    rows = [(name_key(row.name), 0.0, *means_and_sigmas(types[row.coverage_type])) for row in scenario["coverages"]]
    found = np.tile(_rows(_COVERAGE, rows), (len(DIRECTIONS), 1))
    found["cpe"] = _by_direction(scenario, "coverages_cpe", "coverages")
    return found


def distributions(scenario: Scenario, connections: list[Row]) -> Distributions:
    settings, house = scenario.settings, scenario.house
    shielded = settings["main.regional_shielding_factor"] <= 0.85
    return Distributions(
        np.cumsum([float(settings["main.wind_direction"] in (wind, "RANDOM")) for wind in DIRECTIONS]),
        _terrain_height_multipliers(scenario),
        np.cumsum([0.63, 0.15, 0.22] if shielded else [0.0, 0.0, 1.0]),
        np.cumsum(settings["construction_levels.probs"] or [1.0]),
        _connections(scenario, connections),
        _zones(scenario),
        _coverages(scenario),
        ExtremeValue.from_cv(house.cpe_cv, house.cpe_k),
        ExtremeValue.from_cv(house.cpe_str_cv, house.cpe_str_k),
        float(settings["options.differential_shielding"] and settings["debris.building_spacing"] or 0),
    )


@kernel
def extreme_value(key: Key, mean: float, shape: ExtremeValue) -> float:
    if mean == 0:
        return 0.0
    return mean * abs(shape.top - shape.scale * exp(shape.k * math.log(-math.log(uniform(key)))))


@kernel
def differential_shielding(spacing: float, shielding: float, edge: bool) -> float:
    own = shielding
    if spacing == 40 and not edge:
        own = 1.0
    elif spacing == 20 and edge:
        own = 0.7 if abs(shielding - 0.85) < 1e-6 else 0.8 if abs(shielding - 0.95) < 1e-6 else shielding
    return (own / shielding) ** 2


@kernel
def draw_connections(key: Key, kinds: np.ndarray, connections: np.ndarray) -> None:
    strengths, dead_loads = subkey(key, Draw.STRENGTH.value), subkey(key, Draw.DEAD_LOAD.value)
    for i in range(len(connections)):
        kind, drawn = kinds[i], connections[i]
        drawn.strength = lognormal(subkey(strengths, kind.key), kind.strength, kind.strength_sigma)
        drawn.dead_load = lognormal(subkey(dead_loads, kind.key), kind.dead_load, kind.dead_load_sigma)
        drawn.capacity = NEVER


@kernel
def draw_zones(site: Any, given: Distributions, zones: np.ndarray) -> None:
    cpes, cpe_strs = subkey(site.key, Draw.CPE.value), subkey(site.key, Draw.CPE_STR.value)
    cpe_eaves = subkey(site.key, Draw.CPE_EAVE.value)
    for i in range(len(zones)):
        mean, drawn = given.zones[site.wind_dir_index, i], zones[i]
        drawn.cpe = extreme_value(subkey(cpes, mean.key), mean.cpe, given.cladding)
        drawn.cpe_str = extreme_value(subkey(cpe_strs, mean.key), mean.cpe_str, given.structural)
        drawn.cpe_eave = extreme_value(subkey(cpe_eaves, mean.key), mean.cpe_eave, given.structural)
        drawn.differential_shielding = differential_shielding(
            given.shielding_spacing, site.shielding_multiplier, mean.edge
        )


@kernel
def draw_coverages(site: Any, given: Distributions, coverages: np.ndarray) -> None:
    cpes, momenta = subkey(site.key, Draw.COVERAGE_CPE.value), subkey(site.key, Draw.MOMENTUM_CAPACITY.value)
    inward, outward = subkey(site.key, Draw.STRENGTH_IN.value), subkey(site.key, Draw.STRENGTH_OUT.value)
    for i in range(len(coverages)):
        kind, drawn = given.coverages[site.wind_dir_index, i], coverages[i]
        drawn.cpe = extreme_value(subkey(cpes, kind.key), kind.cpe, given.cladding)
        drawn.strength_positive = lognormal(subkey(inward, kind.key), kind.strength_in, kind.strength_in_sigma)
        drawn.strength_negative = lognormal(subkey(outward, kind.key), kind.strength_out, kind.strength_out_sigma)
        drawn.momentum_capacity = lognormal(subkey(momenta, kind.key), kind.momentum, kind.momentum_sigma)
        drawn.capacity = NEVER


@entry_kernel
def draw_sites(given: Distributions, seed: int, first_model: int, sites: np.ndarray) -> None:
    """The values that belong to a house as a whole."""
    for i in range(len(sites)):
        site = sites[i]
        site.key = key = subkey(subkey(0, seed), first_model + i)
        site.wind_dir_index = choice(subkey(key, Draw.DIRECTION.value), given.direction_chances)
        profile = int(uniform(subkey(key, Draw.PROFILE.value)) * len(given.terrain_height_multipliers))
        site.profile_index = profile + 1
        site.terrain_height_multiplier = given.terrain_height_multipliers[profile]
        site.shielding_multiplier = SHIELDING[choice(subkey(key, Draw.SHIELDING.value), given.shielding_chances)]
        site.construction_level = choice(subkey(key, Draw.CONSTRUCTION_LEVEL.value), given.level_chances)


@entry_kernel
def draw_components(given: Distributions, houses: Houses) -> None:
    for i in range(len(houses.sites)):
        site = houses.sites[i]
        draw_connections(site.key, given.connections[site.construction_level], houses.connections[i])
        draw_zones(site, given, houses.zones[i])
        draw_coverages(site, given, houses.coverages[i])


def _rows(dtype: np.dtype, rows: Any) -> np.ndarray:
    return np.array([tuple(row) for row in rows], dtype)
