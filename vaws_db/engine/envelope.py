"""Coverages and internal pressure. A coverage is breached when its open area is above 0."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vaws_db.engine.jit import kernel
from vaws_db.engine.records import record, table
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

WINDWARD, LEEWARD, SIDE_1, SIDE_2 = range(4)
EQUAL = 1e-9  # areas, and ratios of areas, that are this close are the same

_COVERAGE = record(area="f8", is_window="?", opens_fully="?")


class Envelope(NamedTuple):
    coverages: np.ndarray  # _COVERAGE
    faces: np.ndarray  # by direction and coverage
    face_counts: np.ndarray  # by direction: how many faces have coverages
    windward_areas: np.ndarray  # by direction: the running sum of area over the coverages, m²


def envelope(scenario: Scenario) -> Envelope:
    facing = defaultdict(set)
    for row in scenario["front_facing_walls"]:
        facing[DIRECTIONS.index(row.wind_dir)].add(row.wall_name)

    def face(wall: str, direction: int) -> int:
        turns = ((WINDWARD, 0), (LEEWARD, 4), (SIDE_1, 2))
        return next((face for face, turn in turns if wall in facing[(direction + turn) % 8]), SIDE_2)

    rows = scenario["coverages"]
    coverages = table(_COVERAGE, ((row.area, row.description == "window", row.repair_type == "full") for row in rows))
    faces = np.array([[face(row.wall_name, direction) for row in rows] for direction in range(8)], "i8")
    windward_areas = np.cumsum(coverages["area"] * (faces == WINDWARD), axis=1)
    return Envelope(coverages, faces, np.array([len(set(row)) for row in faces], "i8"), windward_areas)


@kernel
def coverage_load(
    walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, i: int, q: float, cpi: float
) -> float:
    """kN, inward positive."""
    kind = walls.coverages[i]
    if open_areas[i] >= kind.area or (open_areas[i] > 0 and kind.is_window):
        return 0.0
    return q * (coverages[i].cpe - cpi) * kind.area


@kernel
def check_coverages(
    walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, q: float, cpi: float, speed: float
) -> bool:
    """Breach the coverages that are overloaded, and say whether there were any."""
    breached = False
    for i in range(len(coverages)):
        load = coverage_load(walls, coverages, open_areas, i, q, cpi)
        if load > coverages[i].strength_positive or load < coverages[i].strength_negative:
            open_areas[i], coverages[i].capacity, breached = walls.coverages[i].area, speed, True
    return breached


@kernel
def openings(walls: Envelope, open_areas: np.ndarray) -> tuple[float, bool]:
    """The whole open area, and whether a window is breached."""
    area, window = 0.0, False
    for i in range(len(open_areas)):
        area += open_areas[i]
        window |= open_areas[i] > 0 and walls.coverages[i].is_window
    return area, window


@kernel
def open_area_of_face(faces: np.ndarray, open_areas: np.ndarray, face: int) -> float:
    area = 0.0
    for i in range(len(open_areas)):
        area += open_areas[i] if faces[i] == face else 0.0
    return area


@kernel
def cpe_of_largest_opening(faces: np.ndarray, coverages: np.ndarray, open_areas: np.ndarray, face: int) -> float:
    largest = cpe = 0.0
    for i in range(len(open_areas)):
        if faces[i] == face:
            largest = max(largest, open_areas[i])
    for i in range(len(open_areas)):
        own = coverages[i].cpe
        if faces[i] == face and open_areas[i] >= largest - EQUAL and (abs(own) > abs(cpe) or own == -abs(cpe)):
            cpe = own
    return cpe


@kernel
def cpi_with_dominant_face(windward: bool, ratio: float, cpe: float) -> float:
    ratio += EQUAL
    if ratio < 1.5:
        return 0.2 if windward and ratio >= 0.5 else -0.3
    if not windward or ratio >= 6:
        return cpe
    return 0.7 * cpe if ratio < 2.5 else 0.85 * cpe


@kernel
def internal_pressure(walls: Envelope, direction: int, coverages: np.ndarray, open_areas: np.ndarray) -> float:
    """Cpi."""
    faces = walls.faces[direction]
    areas = (
        open_area_of_face(faces, open_areas, WINDWARD),
        open_area_of_face(faces, open_areas, LEEWARD),
        open_area_of_face(faces, open_areas, SIDE_1),
        open_area_of_face(faces, open_areas, SIDE_2),
    )
    largest = max(areas)
    if largest <= EQUAL:
        return 0.0
    ties, dominant, others = 0, 0, 0.0
    for face in range(4):
        if areas[face] >= largest - EQUAL:
            ties, dominant = ties + 1, face
        else:
            others += areas[face]
    if ties > 1:
        return 0.2 if ties < walls.face_counts[direction] and areas[WINDWARD] > 0 else -0.3
    cpe = cpe_of_largest_opening(faces, coverages, open_areas, dominant)
    return cpi_with_dominant_face(dominant == WINDWARD, largest / others, cpe)
