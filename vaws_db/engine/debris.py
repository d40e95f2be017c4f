"""Windborne debris: the flight of each item, and what it strikes."""

import math
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import exp, lowest_bit
from vaws_db.engine.envelope import Envelope
from vaws_db.engine.jit import entry_kernel, kernel, outlined_kernel, signed
from vaws_db.engine.randomness import Draw, Key, beta, choice, log_sd, normal, subkey, uniform
from vaws_db.engine.records import record
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario

AIR_DENSITY = 1.2  # kg/m³
FLIGHT_COEFFICIENTS = {"Compact": (0.011, 0.2060), "Rod": (0.2376, 0.0723), "Sheet": (0.3456, 0.072)}
FOOTPRINT_TURNS = (90, 45, 0, -45, 90, 45, 0, -45)  # degrees, by wind direction

# The draws of one item. Its own key picks its type.
FLIGHT_TIME, LIGHTNESS, ALONG, ACROSS, SOURCE, STRUCK, MASS, SPEED_RATIO = range(8)
# Items are drawn and then flown in batches, so that the flights vectorise. The rows of a batch are the first four
# draws (the time and the lightness as logarithms), and these.
SOURCE_X, SOURCE_Y, C1, C2 = range(4, 8)
BATCH_SHAPE = (8, 64)

# The flight depends on area and mass only through the lightness A/m, which is lognormal too. So one draw serves for
# the many items that miss, and the mass is drawn, given the lightness, for the few that hit.
_TYPE = record(
    c1="f8",
    c2="f8",
    cdav="f8",
    time_mu="f8",
    time_sigma="f8",
    lightness_mu="f8",
    lightness_sigma="f8",
    mass_mu="f8",
    mass_slope="f8",
    mass_sigma="f8",
)
FLIGHT = record(type="i8", source_x="f8", source_y="f8", x="f8", y="f8", impact="?")


class DebrisField(NamedTuple):
    sources: np.ndarray  # x, y in m
    types: np.ndarray  # _TYPE
    type_chances: np.ndarray  # a running sum
    footprints: np.ndarray  # x, y by direction and vertex, with the first vertex repeated at the end
    boundary_radius: float
    reach: float  # m from the origin beyond which no landing is an impact


def _flight_parameters(row: Row) -> tuple[float, ...]:
    def logarithm(mean: float, sd: float) -> tuple[float, float]:
        sigma = float(log_sd(mean, sd))
        return math.log(mean or 1e-300) - sigma**2 / 2, sigma

    mass_mu, mass_sigma = logarithm(row.mass_mean, row.mass_stddev)
    area_mu, area_sigma = logarithm(row.frontal_area_mean, row.frontal_area_stddev)
    sigma = math.hypot(mass_sigma, area_sigma)
    mass = (mass_mu, -(mass_sigma**2) / (sigma or 1), mass_sigma * area_sigma / (sigma or 1))
    time = logarithm(row.flight_time_mean, row.flight_time_stddev)
    return *FLIGHT_COEFFICIENTS[row.debris_type], row.cdav, *time, area_mu - mass_mu, sigma, *mass


def turned_footprint(points: np.ndarray, degrees: float) -> np.ndarray:
    """Turned anticlockwise about the centre of its bounding box."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = (points - centre).T
    return centre + np.column_stack([x * cos - y * sin, x * sin + y * cos])


def debris_field(scenario: Scenario) -> DebrisField:
    settings = scenario.settings
    if not settings["options.debris"]:
        return DebrisField(np.zeros((0, 2)), _rows(_TYPE, []), np.zeros(0), np.zeros((8, 0, 2)), 0.0, 0.0)
    types = [row for row in scenario["debris"] if row.region_name == settings["debris.region_name"]]
    points = np.array([(row.x, row.y) for row in [*scenario["footprint"], scenario["footprint"][0]]])
    footprints = np.array([turned_footprint(points, degrees) for degrees in FOOTPRINT_TURNS])
    radius = settings["debris.boundary_radius"]
    return DebrisField(
        np.array(settings.debris_sources(), float).reshape(-1, 2),
        _rows(_TYPE, map(_flight_parameters, types)),
        np.cumsum([row.ratio for row in types]),
        footprints,
        radius,
        max(radius, float(np.linalg.norm(footprints, axis=2).max())),
    )


@kernel
def item_type(field: DebrisField, item: Key) -> int:
    point = uniform(item) * field.type_chances[2]
    return int(point >= field.type_chances[0]) + int(point >= field.type_chances[1])


@kernel
def draw_item(field: DebrisField, item: Key, batch: np.ndarray, i: int) -> None:
    """Fill column i of a batch with all that decides where an item lands."""
    kind = field.types[item_type(field, item)]
    source = np.uint64(signed(uniform(subkey(item, SOURCE)) * len(field.sources)))
    batch[SOURCE_X, i], batch[SOURCE_Y, i] = field.sources[source, 0], field.sources[source, 1]
    batch[C1, i], batch[C2, i] = kind.c1, kind.c2
    batch[FLIGHT_TIME, i] = kind.time_mu + kind.time_sigma * normal(subkey(item, FLIGHT_TIME))
    batch[LIGHTNESS, i] = kind.lightness_mu + kind.lightness_sigma * normal(subkey(item, LIGHTNESS))
    batch[ALONG, i], batch[ACROSS, i] = normal(subkey(item, ALONG)), normal(subkey(item, ACROSS))


@kernel
def flight_distance(batch: np.ndarray, i: int, speed: float) -> float:
    """V²/(K·g)·(c₁τ + c₂τ²), multiplied out: g cancels."""
    run = speed * exp(batch[FLIGHT_TIME, i])
    return float(run * (batch[C1, i] + batch[C2, i] * (AIR_DENSITY / 2) * exp(batch[LIGHTNESS, i]) * run))


@kernel
def landing(batch: np.ndarray, i: int, distance: float) -> tuple[float, float]:
    x = batch[SOURCE_X, i] - distance + distance * (1 / 3) * batch[ALONG, i]
    return x, batch[SOURCE_Y, i] + distance * (1 / 12) * batch[ACROSS, i]


@kernel
def impacts(field: DebrisField, direction: int, source_x: float, source_y: float, x: float, y: float) -> bool:
    """Whether the item lands in the footprint, or passes over it and lands within the boundary."""
    footprint, radius = field.footprints[direction], field.boundary_radius
    lands_inside = starts_inside = crosses = False
    for i in range(len(footprint) - 1):
        x1, y1, x2, y2 = footprint[i, 0], footprint[i, 1], footprint[i + 1, 0], footprint[i + 1, 1]
        landing_left = (x2 - x1) * (y - y1) > (y2 - y1) * (x - x1)
        source_left = (x2 - x1) * (source_y - y1) > (y2 - y1) * (source_x - x1)
        lands_inside ^= ((y1 > y) != (y2 > y)) & (landing_left == (y2 > y1))
        starts_inside ^= ((y1 > source_y) != (y2 > source_y)) & (source_left == (y2 > y1))
        first_left = (x - source_x) * (y1 - source_y) > (y - source_y) * (x1 - source_x)
        second_left = (x - source_x) * (y2 - source_y) > (y - source_y) * (x2 - source_x)
        crosses |= (landing_left != source_left) & (first_left != second_left)
    return lands_inside or ((crosses or starts_inside) and x * x + y * y <= radius * radius)


@outlined_kernel
def momentum(kind: Any, item: Key, speed: float, distance: float) -> float:
    """kg·m/s."""
    z = normal(subkey(item, LIGHTNESS))
    lightness = exp(kind.lightness_mu + kind.lightness_sigma * z)
    mean = 1 - math.exp(-math.sqrt(AIR_DENSITY * kind.cdav * lightness * distance))
    if mean == 0:
        return 0.0
    dispersion = max(1 / mean, 1 / (1 - mean)) + 3
    a, b = (3.996, 0.004) if mean == 1 else (mean * dispersion, (1 - mean) * dispersion)
    scatter = kind.mass_slope * z + kind.mass_sigma * normal(subkey(item, MASS))
    return exp(kind.mass_mu + scatter) * speed * beta(subkey(item, SPEED_RATIO), a, b)


@kernel
def strike(
    walls: Envelope,
    direction: int,
    coverages: np.ndarray,
    open_areas: np.ndarray,
    item: Key,
    kind: Any,
    speed: float,
    distance: float,
) -> bool:
    """Let an impact strike a windward coverage, and say whether it opens it further."""
    if len(coverages) == 0 or walls.windward_areas[direction, len(coverages) - 1] == 0:
        return False
    struck = choice(subkey(item, STRUCK), walls.windward_areas[direction])
    area = walls.coverages[struck].area
    if open_areas[struck] >= area or momentum(kind, item, speed, distance) <= coverages[struck].momentum_capacity:
        return False
    open_areas[struck] = area if walls.coverages[struck].opens_fully else min(open_areas[struck] + 1, area)
    return True


@kernel
def fly_debris(
    field: DebrisField,
    walls: Envelope,
    site: Any,
    coverages: np.ndarray,
    open_areas: np.ndarray,
    k: int,
    speed: float,
    step: Any,
    batch: np.ndarray,
) -> bool:
    """Fly the items of step k, count their impacts, and say whether any opened the house further."""
    items, direction = subkey(subkey(site.key, Draw.DEBRIS_ITEM.value), k), site.wind_dir_index
    breached, step.no_debris_impacts = False, 0
    for first in range(0, step.no_debris_items, BATCH_SHAPE[1]):
        count, near = min(BATCH_SHAPE[1], step.no_debris_items - first), 0
        for i in range(count):
            draw_item(field, subkey(items, first + i), batch, i)
        for i in range(count):
            x, y = landing(batch, i, flight_distance(batch, i, speed))
            near |= signed(x * x + y * y <= field.reach * field.reach) << i
        while near:
            i, near = lowest_bit(near), near & (near - 1)
            distance = flight_distance(batch, i, speed)
            x, y = landing(batch, i, distance)
            if impacts(field, direction, batch[SOURCE_X, i], batch[SOURCE_Y, i], x, y):
                step.no_debris_impacts += 1
                item = subkey(items, first + i)
                kind = field.types[item_type(field, item)]
                breached |= strike(walls, direction, coverages, open_areas, item, kind, speed, distance)
    return breached


@entry_kernel
def _sample_flights(field: DebrisField, direction: int, speed: float, flights: np.ndarray, batch: np.ndarray) -> None:
    for i in range(len(flights)):
        item, flight = subkey(subkey(0, Draw.DEBRIS_ITEM.value), i), flights[i]
        draw_item(field, item, batch, i)
        flight.type, flight.source_x, flight.source_y = item_type(field, item), batch[SOURCE_X, i], batch[SOURCE_Y, i]
        flight.x, flight.y = landing(batch, i, flight_distance(batch, i, speed))
        flight.impact = impacts(field, direction, flight.source_x, flight.source_y, flight.x, flight.y)


def sample_flights(field: DebrisField, direction: int, speed: float, flights: np.ndarray) -> None:
    """Fill an array of FLIGHT with items like those of a run, for a picture. Every speed flies the same items."""
    _sample_flights(field, direction, speed, flights, np.empty((BATCH_SHAPE[0], len(flights))))


def _rows(dtype: np.dtype, rows: Any) -> np.ndarray:
    return np.array([tuple(row) for row in rows], dtype)
