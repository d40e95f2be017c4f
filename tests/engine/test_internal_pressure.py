"""Faces, and Cpi from the openings."""

import pytest
from houses import DIRECTIONS, House
from pytest import approx

FACE_TURNS = {"windward": 0, "side1": 2, "leeward": 4, "side2": 6}
FRAGILE = {"strength_in": 1e-6, "strength_out": -1e-6}


def dominant(face, area, others):
    """One opening of cpe 0.8 if windward, else -0.6, and `others` m² spread evenly over the remaining faces."""
    rest = {name: [(others / 3, -0.1)] for name in FACE_TURNS if name != face and others}
    return {face: [(area, 0.8 if face == "windward" else -0.6)], **rest}


# {case: ({face: [(open area, cpe), ...]}, Cpi)}
CASES = {
    "nothing open": ({}, 0.0),
    "all faces equal": ({face: [(1, 0.5)] for face in FACE_TURNS}, -0.3),
    "tie with the windward face": ({"windward": [(2, 0.8)], "side1": [(2, -0.6)]}, 0.2),
    "tie of three with the windward face": ({face: [(2, 0.8)] for face in ("windward", "side1", "side2")}, 0.2),
    "tie beside a small windward opening": ({"windward": [(0.1, 0.8)], "side1": [(2, -1)], "side2": [(2, -1)]}, 0.2),
    "tie with the windward face shut": ({"leeward": [(2, -0.4)], "side2": [(2, -0.6)]}, -0.3),
    "tie within rounding": ({"windward": [(0.3, 0.8)], "side1": [(0.1, -0.6), (0.2, -0.6)]}, 0.2),
    "no tie beyond rounding": ({"windward": [(0.3, 0.8)], "side1": [(0.300001, -0.6)]}, -0.3),
    "windward, r = 0.49": (dominant("windward", 1.47, 3), -0.3),
    "windward, r = 0.5": (dominant("windward", 1.5, 3), 0.2),
    "windward, r = 1.49": (dominant("windward", 4.47, 3), 0.2),
    "windward, r = 1.5": (dominant("windward", 4.5, 3), 0.7 * 0.8),
    "windward, r = 2.49": (dominant("windward", 7.47, 3), 0.7 * 0.8),
    "windward, r = 2.5": (dominant("windward", 7.5, 3), 0.85 * 0.8),
    "windward, r = 5.99": (dominant("windward", 17.97, 3), 0.85 * 0.8),
    "windward, r = 6": (dominant("windward", 18, 3), 0.8),
    "windward alone": (dominant("windward", 1, 0), 0.8),
    "leeward, r = 0.49": (dominant("leeward", 1.47, 3), -0.3),
    "side 1, r = 0.5": (dominant("side1", 1.5, 3), -0.3),
    "side 2, r = 1.49": (dominant("side2", 4.47, 3), -0.3),
    "leeward, r = 1.5": (dominant("leeward", 4.5, 3), -0.6),
    "side 1, r = 2.5": (dominant("side1", 7.5, 3), -0.6),
    "side 2, r = 6": (dominant("side2", 18, 3), -0.6),
    "leeward alone": (dominant("leeward", 1, 0), -0.6),
    # 0.3 / 0.2 is 1.4999999999999998 in floating point.
    "r = 1.5 within rounding": ({"windward": [(0.3, 0.8)], "leeward": [(0.2, -0.4)]}, 0.7 * 0.8),
    "a face's openings add up": ({"windward": [(1, 0.8), (1, 0.8), (1, 0.8)], "leeward": [(2, -0.4)]}, 0.7 * 0.8),
    "the largest opening gives C": ({"windward": [(1, 0.9), (2, 0.4), (1, 0.7)]}, 0.4),
    "C comes from the dominant face": ({"side1": [(1, -0.5), (1, -0.5), (1, -0.5)], "side2": [(1.5, -0.9)]}, -0.5),
    "of equal openings the largest magnitude, positive": ({"windward": [(1, -0.5), (1, 0.9), (1, 0.6)]}, 0.9),
    "of equal openings the largest magnitude, negative": ({"windward": [(1, 0.5), (1, -0.9), (1, -0.6)]}, -0.9),
    "of equal magnitudes the negative, listed first": ({"windward": [(1, -0.5), (1, 0.5)]}, -0.5),
    "of equal magnitudes the negative, listed last": ({"windward": [(1, 0.5), (1, -0.5)]}, -0.5),
}


def cpi_by_direction(simulate, house):
    """Cpi after the first speed, which is enough to open a fragile coverage unless its cpe is 0."""
    run = simulate(house.set({"main.wind_direction": "RANDOM"}), models=100)
    return dict(zip(run.samples("wind_direction"), run.houses("cpi")[10], strict=True))


@pytest.fixture(scope="module")
def cpi_of_case(simulate):
    """A house holds eight cases, one per wind direction: a case's coverages have no load in the other winds."""
    found = {}
    names = list(CASES)
    for start in range(0, len(names), 8):
        house = House()
        house.walls = {direction: [f"wall{d}"] for d, direction in enumerate(DIRECTIONS)}
        for d in range(8):
            house.add_coverage(f"shut{d}", f"wall{d}", 50.0, 2.0)
        for d, name in enumerate(names[start : start + 8]):
            for face, openings in CASES[name][0].items():
                for i, (area, cpe) in enumerate(openings):
                    wall = f"wall{(d + FACE_TURNS[face]) % 8}"
                    cpes = [cpe * (other == d) for other in range(8)]
                    house.add_coverage(f"{face}_{d}_{i}", wall, area, cpes, **FRAGILE)
        cpi = cpi_by_direction(simulate, house)
        found |= {name: cpi[DIRECTIONS[d]] for d, name in enumerate(names[start : start + 8])}
    return found


@pytest.mark.parametrize("case", CASES)
def test_cpi(cpi_of_case, case):
    assert cpi_of_case[case] == approx(CASES[case][1])


def test_faces_turn_with_the_wind(simulate):
    house = House().add_coverage("south", "south", cpe=0.6, **FRAGILE).add_coverage("west", "west", cpe=0.9, **FRAGILE)
    house.add_coverage("north", "north").add_coverage("east", "east")
    assert cpi_by_direction(simulate, house) == approx(
        {
            **dict.fromkeys(("S", "W"), 0.2),  # two of four faces tie, one of them windward
            **dict.fromkeys(("N", "E"), -0.3),  # two of four faces tie, and the windward one is shut
            **dict.fromkeys(("SW", "NE"), 0.9),  # both walls are on one face
            **dict.fromkeys(("NW", "SE"), -0.3),  # there are only two faces, equally open
        }
    )


def test_a_wall_that_is_on_no_other_face_is_on_side_2(simulate):
    house = House().add_coverage("porch", "porch", cpe=-0.8, **FRAGILE).add_coverage("south", "south")
    house.add_coverage("east", "east", cpe=-0.5, **FRAGILE)
    house.walls["SE"].append("porch")
    cpi = cpi_by_direction(simulate, house)
    assert cpi["S"] == approx(-0.8)  # side 1 is the west wall, so the porch joins the east wall on side 2
    assert cpi["N"] == approx(-0.3)  # side 1 is the east wall, which ties with the porch


def test_a_house_with_coverages_on_one_face_only(simulate):
    # The window takes 0.7 qz: 0.378 kN at 30 m/s.
    run = simulate(House().add_coverage("window", strength_in=0.3))
    assert run.history("cpi") == approx([0, 0, 0.7, 0.7, 0.7, 0.7])
