"""Coverages and internal pressure. A coverage is breached when its open area is above 0."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vaws_db.engine.jit import kernel
from vaws_db.engine.records import record, table
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

WINDWARD, LEEWARD, SIDE_1, SIDE_2 = range(4)
FACES = 4
EQUAL = 1e-9  # areas, and ratios of areas, that are this close are the same

# Cpi where no opening is large enough to set it.
SLIGHT_PRESSURE = 0.2
SLIGHT_SUCTION = -0.3

_COVERAGE = record(area="f8", is_window="?", opens_fully="?")


class Envelope(NamedTuple):
    """The doors, windows and wall cladding of a house, and how each wind meets them."""

    coverages: np.ndarray  # _COVERAGE
    faces: np.ndarray  # by direction and coverage: the face that it lies on
    face_counts: np.ndarray  # by direction: how many faces have coverages
    windward_areas: np.ndarray  # by direction and coverage: the running sum of the windward coverages' areas, m²


def face_of(wall: str, direction: int, facing: dict[int, set[str]]) -> int:
    """Return the face that a wall is in a wind from `direction`. `facing` holds the walls that face each wind."""
    for face, eighths_of_a_turn in ((WINDWARD, 0), (LEEWARD, 4), (SIDE_1, 2)):
        if wall in facing[(direction + eighths_of_a_turn) % len(DIRECTIONS)]:
            return face
    return SIDE_2


def envelope(scenario: Scenario) -> Envelope:
    """Return the arrays of a scenario's coverages."""
    facing = defaultdict(set)
    for row in scenario["front_facing_walls"]:
        facing[DIRECTIONS.index(row.wind_dir)].add(row.wall_name)

    rows = scenario["coverages"]
    coverages = table(
        _COVERAGE,
        area=[row.area for row in rows],
        is_window=[row.description == "window" for row in rows],
        opens_fully=[row.repair_type == "full" for row in rows],
    )
    faces = np.zeros((len(DIRECTIONS), len(rows)), "i8")
    for direction in range(len(DIRECTIONS)):
        faces[direction] = [face_of(row.wall_name, direction, facing) for row in rows]
    return Envelope(
        coverages=coverages,
        faces=faces,
        face_counts=np.array([len(set(in_one_wind)) for in_one_wind in faces], "i8"),
        windward_areas=np.cumsum(coverages["area"] * (faces == WINDWARD), axis=1),
    )


@kernel
def coverage_load(
    walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, i: int, q: float, cpi: float
) -> float:
    """Return the load on coverage i in kN, inward positive. It is 0 if wholly open, or a breached window."""
    kind = walls.coverages[i]
    if open_areas[i] >= kind.area or (open_areas[i] > 0 and kind.is_window):
        return 0.0
    return q * (coverages[i].cpe - cpi) * kind.area


@kernel
def check_coverages(
    walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, q: float, cpi: float, speed: float
) -> bool:
    """Breach the overloaded coverages, writing their open areas and capacities. Return whether there were any."""
    breached = False
    for i in range(len(coverages)):
        load = coverage_load(walls, coverages, open_areas, i, q, cpi)
        if load > coverages[i].strength_positive or load < coverages[i].strength_negative:
            open_areas[i] = walls.coverages[i].area  # pressure opens the whole coverage
            coverages[i].capacity = speed
            breached = True
    return breached


@kernel
def lowest_breaching_q(walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, cpi: float) -> float:
    """Return the lowest qz·Kc, in kPa, at which a coverage reaches its strength. It is infinite if none is loaded."""
    lowest = math.inf
    for i in range(len(coverages)):
        load_per_q = coverage_load(walls, coverages, open_areas, i, 1.0, cpi)
        if load_per_q != 0:
            strength = coverages[i].strength_positive if load_per_q > 0 else coverages[i].strength_negative
            lowest = min(lowest, strength / load_per_q)
    return lowest


@kernel
def openings(walls: Envelope, open_areas: np.ndarray) -> tuple[float, bool]:
    """Return the whole open area in m², and whether a window is breached."""
    area = 0.0
    window_breached = False
    for i in range(len(open_areas)):
        area += open_areas[i]
        window_breached |= open_areas[i] > 0 and walls.coverages[i].is_window
    return area, window_breached


@kernel
def open_area_of_face(faces: np.ndarray, open_areas: np.ndarray, face: int) -> float:
    """Return the open area of the coverages on one face, in m²."""
    area = 0.0
    for i in range(len(open_areas)):
        if faces[i] == face:
            area += open_areas[i]
    return area


@kernel
def cpe_of_largest_opening(faces: np.ndarray, coverages: np.ndarray, open_areas: np.ndarray, face: int) -> float:
    """Return the cpe at a face's largest opening. Among equal openings the strongest cpe wins, and then suction."""
    largest = 0.0
    for i in range(len(open_areas)):
        if faces[i] == face:
            largest = max(largest, open_areas[i])
    cpe = 0.0
    for i in range(len(open_areas)):
        if faces[i] == face and open_areas[i] >= largest - EQUAL:
            own = coverages[i].cpe
            if abs(own) > abs(cpe) or own == -abs(cpe):
                cpe = own
    return cpe


@kernel
def cpi_with_dominant_face(windward: bool, ratio: float, cpe: float) -> float:
    """Return Cpi where one face is the most open. `ratio` is its open area over that of all the other faces."""
    ratio += EQUAL
    if not windward:
        return SLIGHT_SUCTION if ratio < 1.5 else cpe
    if ratio < 0.5:
        return SLIGHT_SUCTION
    if ratio < 1.5:
        return SLIGHT_PRESSURE
    if ratio < 2.5:
        return 0.7 * cpe
    if ratio < 6:
        return 0.85 * cpe
    return cpe


@kernel
def internal_pressure(walls: Envelope, direction: int, coverages: np.ndarray, open_areas: np.ndarray) -> float:
    """Return Cpi, from the open area of each face.

    It is 0 in a closed house. Where faces tie for the largest area it is slight suction, or slight pressure if the
    windward face is open and not every face ties. Otherwise the most open face sets it.
    """
    faces = walls.faces[direction]
    largest = 0.0
    for face in range(FACES):
        largest = max(largest, open_area_of_face(faces, open_areas, face))
    if largest <= EQUAL:
        return 0.0

    ties = 0
    dominant = 0
    other_area = 0.0
    windward_open = False
    for face in range(FACES):
        area = open_area_of_face(faces, open_areas, face)
        if face == WINDWARD:
            windward_open = area > 0
        if area >= largest - EQUAL:
            ties += 1
            dominant = face
        else:
            other_area += area
    if ties > 1:
        every_face_ties = ties >= walls.face_counts[direction]
        return SLIGHT_PRESSURE if windward_open and not every_face_ties else SLIGHT_SUCTION
    cpe = cpe_of_largest_opening(faces, coverages, open_areas, dominant)
    return cpi_with_dominant_face(dominant == WINDWARD, largest / other_area, cpe)
