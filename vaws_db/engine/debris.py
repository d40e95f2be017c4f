"""Windborne debris: the flight of each item, and what it strikes.

The house stands at the origin, and the wind blows towards −x.
"""

import math
from typing import NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import exp, lowest_bit
from vaws_db.engine.envelope import Envelope
from vaws_db.engine.jit import entry_kernel, kernel, outlined_kernel, signed
from vaws_db.engine.randomness import Draw, Key, beta, choice, log_sd, normal, subkey, uniform
from vaws_db.engine.records import Record, record
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario

AIR_DENSITY = 1.2  # kg/m³
FLIGHT_COEFFICIENTS = {"Compact": (0.011, 0.2060), "Rod": (0.2376, 0.0723), "Sheet": (0.3456, 0.072)}  # c₁, c₂
FOOTPRINT_TURNS = (90, 45, 0, -45, 90, 45, 0, -45)  # degrees, by wind direction
PARTIAL_BREACH = 1.0  # m² that one item opens in a coverage whose repair_type is `partial`

# The branches of an item's key, one for each of its draws. The key itself picks the item's type.
FLIGHT_TIME, LIGHTNESS, ALONG, ACROSS, SOURCE, STRUCK, MASS, SPEED_RATIO = range(8)

# Items are drawn and then flown in batches, so that the flights vectorise. A batch has a column for each item. Its rows
# are FLIGHT_TIME and LIGHTNESS (both as logarithms), ALONG, ACROSS, and these four.
SOURCE_X, SOURCE_Y, C1, C2 = range(4, 8)
BATCH_ROWS = 8
BATCH_ITEMS = 64  # one for each bit of a word

# The flight depends on area and mass only through the lightness A/m, which is lognormal too. So one draw serves for
# the many items that miss, and the mass is drawn, given the lightness, for the few that hit.
# Each `mu` and `sigma` is the mean and the sd of a logarithm.
_TYPE = record(
    c1="f8",
    c2="f8",
    cdav="f8",
    time_mu="f8",
    time_sigma="f8",
    lightness_mu="f8",
    lightness_sigma="f8",
    mass_mu="f8",
    mass_slope="f8",  # how much ln(mass) changes for one sd of ln(lightness)
    mass_sigma="f8",  # what is left of its sd once the lightness is known
)
FLIGHT = record(type="i8", source_x="f8", source_y="f8", x="f8", y="f8", impact="?")


class DebrisField(NamedTuple):
    """Where debris comes from, what it is, and what it must hit. Without debris, every array is empty."""

    sources: np.ndarray  # x, y in m
    types: np.ndarray  # _TYPE
    type_chances: np.ndarray  # a running sum
    footprints: np.ndarray  # x, y by direction and vertex, with the first vertex repeated at the end
    boundary_radius: float  # m from the origin within which an item that passes over the house must land
    reach: float  # m from the origin beyond which no landing is an impact


def _log_moments(mean: float, sd: float) -> tuple[float, float]:
    """Return the mean and the sd of ln x, for a lognormal x. A mean of 0 counts as a tiny one."""
    sigma = float(log_sd(mean, sd))
    return math.log(mean or 1e-300) - sigma**2 / 2, sigma


def _types(rows: list[Row]) -> np.ndarray:
    """Return a _TYPE for each of a region's rows."""
    types = np.zeros(len(rows), _TYPE)
    for kind, row in zip(types, rows, strict=True):
        mass_mu, mass_sigma = _log_moments(row.mass_mean, row.mass_stddev)
        area_mu, area_sigma = _log_moments(row.frontal_area_mean, row.frontal_area_stddev)
        lightness_sigma = math.hypot(mass_sigma, area_sigma)
        kind["c1"], kind["c2"] = FLIGHT_COEFFICIENTS[row.debris_type]
        kind["cdav"] = row.cdav
        kind["time_mu"], kind["time_sigma"] = _log_moments(row.flight_time_mean, row.flight_time_stddev)
        kind["lightness_mu"] = area_mu - mass_mu
        kind["lightness_sigma"] = lightness_sigma
        kind["mass_mu"] = mass_mu
        if lightness_sigma > 0:
            kind["mass_slope"] = -(mass_sigma**2) / lightness_sigma
            kind["mass_sigma"] = mass_sigma * area_sigma / lightness_sigma
    return types


def turned_footprint(points: np.ndarray, degrees: float) -> np.ndarray:
    """Return the points turned anticlockwise about the centre of their bounding box."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    cos = math.cos(math.radians(degrees))
    sin = math.sin(math.radians(degrees))
    x, y = (points - centre).T
    return centre + np.column_stack([x * cos - y * sin, x * sin + y * cos])


def debris_field(scenario: Scenario) -> DebrisField:
    """Return a scenario's sources of debris, its region's items, and the footprint in each wind."""
    settings = scenario.settings
    if not settings["options.debris"]:
        return DebrisField(
            sources=np.zeros((0, 2)),
            types=_types([]),
            type_chances=np.zeros(0),
            footprints=np.zeros((len(FOOTPRINT_TURNS), 0, 2)),
            boundary_radius=0.0,
            reach=0.0,
        )
    rows = [row for row in scenario["debris"] if row.region_name == settings["debris.region_name"]]
    vertices = [(row.x, row.y) for row in scenario["footprint"]]
    outline = np.array([*vertices, vertices[0]])
    footprints = np.array([turned_footprint(outline, degrees) for degrees in FOOTPRINT_TURNS])
    farthest_vertex = float(np.linalg.norm(footprints, axis=2).max())
    return DebrisField(
        sources=np.array(settings.debris_sources(), float).reshape(-1, 2),
        types=_types(rows),
        type_chances=np.cumsum([row.ratio for row in rows]),
        footprints=footprints,
        boundary_radius=settings["debris.boundary_radius"],
        reach=max(settings["debris.boundary_radius"], farthest_vertex),
    )


@kernel
def item_type(field: DebrisField, item: Key) -> int:
    """Draw an item's place among the three types. This is `choice` without its branches, for speed."""
    point = uniform(item) * field.type_chances[2]
    return int(point >= field.type_chances[0]) + int(point >= field.type_chances[1])


@kernel
def draw_item(field: DebrisField, item: Key, batch: np.ndarray, i: int) -> None:
    """Fill column i of a batch with all that decides where an item lands."""
    kind = field.types[item_type(field, item)]
    source = np.uint64(signed(uniform(subkey(item, SOURCE)) * len(field.sources)))
    batch[SOURCE_X, i] = field.sources[source, 0]
    batch[SOURCE_Y, i] = field.sources[source, 1]
    batch[C1, i] = kind.c1
    batch[C2, i] = kind.c2
    batch[FLIGHT_TIME, i] = kind.time_mu + kind.time_sigma * normal(subkey(item, FLIGHT_TIME))
    batch[LIGHTNESS, i] = kind.lightness_mu + kind.lightness_sigma * normal(subkey(item, LIGHTNESS))
    batch[ALONG, i] = normal(subkey(item, ALONG))
    batch[ACROSS, i] = normal(subkey(item, ACROSS))


@kernel
def flight_distance(batch: np.ndarray, i: int, speed: float) -> float:
    """Return how far item i of a batch flies, in m. This is V²/(K·g)·(c₁τ + c₂τ²) multiplied out, so g cancels."""
    wind_run = speed * exp(batch[FLIGHT_TIME, i])  # how far the air moves during the flight
    lightness = exp(batch[LIGHTNESS, i])
    return wind_run * (batch[C1, i] + batch[C2, i] * (AIR_DENSITY / 2) * lightness * wind_run)


@kernel
def landing(batch: np.ndarray, i: int, distance: float) -> tuple[float, float]:
    """Return where item i of a batch lands: `distance` downwind of its source, with scatter along and across."""
    x = batch[SOURCE_X, i] - distance + distance * (1 / 3) * batch[ALONG, i]
    y = batch[SOURCE_Y, i] + distance * (1 / 12) * batch[ACROSS, i]
    return x, y


@kernel
def is_left_of(x: float, y: float, from_x: float, from_y: float, to_x: float, to_y: float) -> bool:
    """Say whether the point (x, y) lies to the left of the line through the other two."""
    return (to_x - from_x) * (y - from_y) > (to_y - from_y) * (x - from_x)


@kernel
def impacts(field: DebrisField, direction: int, source_x: float, source_y: float, x: float, y: float) -> bool:
    """Say whether an item lands in the footprint, or passes over it and lands within the boundary."""
    footprint = field.footprints[direction]
    lands_inside = False
    starts_inside = False
    crosses = False
    for i in range(len(footprint) - 1):
        x1 = footprint[i, 0]
        y1 = footprint[i, 1]
        x2 = footprint[i + 1, 0]
        y2 = footprint[i + 1, 1]
        landing_left = is_left_of(x, y, x1, y1, x2, y2)
        source_left = is_left_of(source_x, source_y, x1, y1, x2, y2)

        # A point is inside if a ray from it towards +x meets an odd number of edges.
        rising = y2 > y1
        lands_inside ^= ((y1 > y) != (y2 > y)) & (landing_left == rising)
        starts_inside ^= ((y1 > source_y) != (y2 > source_y)) & (source_left == rising)

        # The path crosses the edge if the ends of each lie on opposite sides of the other.
        first_left = is_left_of(x1, y1, source_x, source_y, x, y)
        second_left = is_left_of(x2, y2, source_x, source_y, x, y)
        crosses |= (landing_left != source_left) & (first_left != second_left)
    within_boundary = x * x + y * y <= field.boundary_radius * field.boundary_radius
    return lands_inside or ((crosses or starts_inside) and within_boundary)


@outlined_kernel
def momentum(kind: Record, item: Key, speed: float, distance: float) -> float:
    """Draw an item's momentum in kg·m/s: its mass times a share of the wind's speed, which grows with its flight."""
    lightness_draw = normal(subkey(item, LIGHTNESS))  # the draw that its flight used
    lightness = exp(kind.lightness_mu + kind.lightness_sigma * lightness_draw)
    mean_share = 1 - math.exp(-math.sqrt(AIR_DENSITY * kind.cdav * lightness * distance))
    if mean_share == 0:
        return 0.0
    if mean_share == 1:  # the dispersion would be infinite, so VAWS fixes the distribution
        a = 3.996
        b = 0.004
    else:
        dispersion = max(1 / mean_share, 1 / (1 - mean_share)) + 3
        a = mean_share * dispersion
        b = (1 - mean_share) * dispersion
    scatter = kind.mass_slope * lightness_draw + kind.mass_sigma * normal(subkey(item, MASS))
    mass = exp(kind.mass_mu + scatter)
    return mass * speed * beta(subkey(item, SPEED_RATIO), a, b)


@kernel
def strike(
    walls: Envelope,
    direction: int,
    coverages: np.ndarray,
    open_areas: np.ndarray,
    item: Key,
    kind: Record,
    speed: float,
    distance: float,
) -> bool:
    """Let an impact strike a windward coverage, chosen by area. Return whether it added to that one's open area."""
    if len(coverages) == 0 or walls.windward_areas[direction, len(coverages) - 1] == 0:
        return False
    struck = choice(subkey(item, STRUCK), walls.windward_areas[direction])
    area = walls.coverages[struck].area
    if open_areas[struck] >= area:
        return False
    if momentum(kind, item, speed, distance) <= coverages[struck].momentum_capacity:
        return False
    if walls.coverages[struck].opens_fully:
        open_areas[struck] = area
    else:
        open_areas[struck] = min(open_areas[struck] + PARTIAL_BREACH, area)
    return True


@kernel
def fly_debris(
    field: DebrisField,
    walls: Envelope,
    site: Record,
    coverages: np.ndarray,
    open_areas: np.ndarray,
    number: int,
    speed: float,
    step: Record,
    batch: np.ndarray,
) -> bool:
    """Fly `step.no_debris_items` items at the house, and return whether any of them opened it further.

    `number` is the stop's, and keys the draws.
    The results go into `open_areas` and `step.no_debris_impacts`. `batch` is working space.
    """
    items = subkey(subkey(site.key, Draw.DEBRIS_ITEM.value), number)
    direction = site.wind_dir_index
    breached = False
    step.no_debris_impacts = 0
    for first in range(0, step.no_debris_items, BATCH_ITEMS):
        count = min(BATCH_ITEMS, step.no_debris_items - first)
        for i in range(count):
            draw_item(field, subkey(items, first + i), batch, i)

        within_reach = 0  # a bit for each item, so that the loop has no branch
        for i in range(count):
            x, y = landing(batch, i, flight_distance(batch, i, speed))
            within_reach |= signed(x * x + y * y <= field.reach * field.reach) << i

        while within_reach:
            i = lowest_bit(within_reach)
            within_reach &= within_reach - 1  # clears that bit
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
    """Do the work of `sample_flights`. `batch` has a column for every flight."""
    items = subkey(np.uint64(0), Draw.DEBRIS_ITEM.value)
    for i in range(len(flights)):
        item = subkey(items, i)
        draw_item(field, item, batch, i)
        flight = flights[i]
        flight.type = item_type(field, item)
        flight.source_x = batch[SOURCE_X, i]
        flight.source_y = batch[SOURCE_Y, i]
        flight.x, flight.y = landing(batch, i, flight_distance(batch, i, speed))
        flight.impact = impacts(field, direction, flight.source_x, flight.source_y, flight.x, flight.y)


def sample_flights(field: DebrisField, direction: int, speed: float, flights: np.ndarray) -> None:
    """Fill an array of FLIGHT with items like those of a run, for a picture. Every speed flies the same items."""
    _sample_flights(field, direction, speed, flights, np.empty((BATCH_ROWS, len(flights))))
