"""Coefficients worked out by hand from the tables of AS/NZS 1170.2 that docs/house.md gives.

Each house is 8 m wide with 0.5 m eaves, so a = 1.6 m. Frames are 1 m apart. Battens are 0.9 m apart in plan, so the
rows of the south face end 0.45, 1.35, 2.25, 3.15, 4.05 and 4.5 m from the edge of the roof. Row 7 is behind the ridge.
"""

import math

import pytest
from described_houses import built, by_wind, described
from pytest import approx


def house(mean_roof_height, pitch, **shape):
    wall_height = mean_roof_height - 2 * math.tan(math.radians(pitch))
    return built(described(wall_height=wall_height, pitch=pitch, eaves=0.5, frame_spacing=1, batten_spacing=1, **shape))


@pytest.fixture(scope="module")
def gable():
    return house(3, 17.5)


def wall_cpe(scenario, wall, wind):
    name = next(row.name for row in scenario["coverages"] if row.wall_name == wall)
    return by_wind(scenario, "coverages_cpe")[name, wind]


def test_wind_across_a_gables_ridge(gable):
    # h/d = 3/8 and 17.5° both lie midway. Windward: the mean of -0.5, -0.3, -0.7 and -0.4. Lee: of -0.5 and -0.6.
    windward, lee = -0.475, -0.55
    cpe = by_wind(gable, "zones_cpe_mean")
    assert gable.house.height == approx(3)
    assert cpe["F1", "S"] == approx(2 * windward)  # all within a/2 = 0.8 m
    assert cpe["F2", "S"] == approx(windward * (0.35 * 2 + 0.55 * 1.5) / 0.9)
    assert cpe["F3", "S"] == approx(windward * (0.25 * 1.5 + 0.65) / 0.9)
    assert cpe["F6", "S"] == approx(windward)  # in front of the ridge
    assert cpe["F7", "S"] == approx(2 * lee)
    assert cpe["A12", "S"] == approx(lee)  # the gable's edge is not a windward one
    assert by_wind(gable, "zones_cpe_str_mean")["F7", "S"] == approx(0.5 * 2 * lee)


def test_wind_along_a_gables_ridge(gable):
    # h/d = 3/12: -0.9 to 3 m, -0.5 to 6 m, -0.3 to 9 m, then -0.2.
    cpe = by_wind(gable, "zones_cpe_mean")
    assert cpe["A4", "W"] == approx(2 * -0.9)  # 0 to 0.5 m
    assert cpe["B4", "W"] == approx(-0.9 * (0.3 * 2 + 0.7 * 1.5))  # 0.5 to 1.5 m
    assert cpe["D4", "W"] == approx((-0.9 - 0.5) / 2)  # 2.5 to 3.5 m
    assert cpe["H7", "W"] == approx(-0.3)  # the ridge is no edge in this wind
    assert cpe["M4", "W"] == approx(-0.2)
    assert cpe["A1", "SW"] == approx((2 * -0.475 + 2 * -0.9) / 2)


def test_walls(gable):
    assert [wall_cpe(gable, "1", wind) for wind in ("S", "SW", "SE")] == approx([0.7] * 3)
    assert wall_cpe(gable, "3", "S") == approx(-0.35)  # between 15° and 20°
    assert wall_cpe(gable, "4", "W") == approx(-0.4)  # d/b = 1.5
    side = (3 * -0.65 + 3 * -0.5 + 2 * -0.3) / 8
    assert wall_cpe(gable, "2", "S") == approx(side)
    assert wall_cpe(gable, "4", "SW") == approx((side - 0.4) / 2)
    windward = {(row.wind_dir, row.wall_name) for row in gable["front_facing_walls"]}
    assert windward == {key[::-1] for key in _walls_with(gable, 0.7)}


def _walls_with(scenario, value):
    walls = {row.name: row.wall_name for row in scenario["coverages"]}
    return {(walls[row.name], row.wind_dir) for row in scenario["coverages_cpe"] if row.cpe == value}


def test_eaves_take_their_share_of_the_wall_below(gable):
    eave = by_wind(gable, "zones_cpe_eave_mean")
    inside = {zone.name: zone.cpi_alpha for zone in gable["zones"]}
    assert [inside[name] for name in ("D1", "D2", "D3")] == approx([0, 0.85 / 0.9, 1])
    assert [eave[name, "S"] for name in ("D1", "D2", "D3")] == approx([0.7, 0.7 * 0.05 / 0.9, 0])
    assert eave["D1", "W"] == approx((-0.65 - 0.5) / 2)  # 2.5 to 3.5 m from the windward corner
    assert eave["D1", "NE"] == approx((-0.35 + (-0.3 - 0.2) / 2) / 2)  # leeward, and 8.5 to 9.5 m along a side


def test_the_leading_edge(gable):
    edges = {row.name for row in gable["zones_edge"] if row.wind_dir == "SW" and row.edge}
    assert edges == {zone.name for zone in gable["zones"] if zone.name[0] in "AB" or zone.name[1:] in ("1", "2")}


def test_a_low_roof_on_a_tall_house():
    # h/d = 6/8, midway: -1.1 to 3 m, -0.8 to 6 m, then -0.6. Below 10° the ridge has no local factor.
    low = house(6, 5)
    cpe = by_wind(low, "zones_cpe_mean")
    assert [cpe[name, "S"] for name in ("F1", "F7", "F12")] == approx([2 * -1.1, -0.8, -0.6])
    assert wall_cpe(low, "3", "S") == approx(-0.5)


def test_a_long_hip_roof():
    # Column A is the frame at the tip of the eave, and B the one at the corner. Rows 13 to 18 are the west face.
    hip = house(3, 25, roof="hip", length=32)
    cpe = by_wind(hip, "zones_cpe_mean")
    assert cpe["R4", "S"] == approx(-0.25)  # h/d = 0.375
    assert cpe["R12", "S"] == approx(-0.66)  # b/d = 4, a fifth of the way from -0.6 to -0.9
    assert cpe["H13", "S"] == approx(-0.66)  # a side face, away from its windward hip
    assert cpe["F16", "W"] == approx(-0.2)  # the hip end faces the wind, with h/d under 0.25
    assert cpe["F13", "W"] == approx(2 * -0.2)
    assert cpe["R6", "W"] == approx(-0.6)
    assert wall_cpe(hip, "4", "W") == approx(-0.5)  # by pitch, and not by d/b as for a gable
    # E3 covers x from 2.5 to 3.5 m and y from 0.85 to 1.75 m, and is (x - y)/√2 behind the hip. One corner is a
    # triangle within a/2, and the opposite corner a triangle beyond a.
    within_half = (0.8 * math.sqrt(2) - 0.75) ** 2 / 2 / 0.9
    beyond = (2.65 - 1.6 * math.sqrt(2)) ** 2 / 2 / 0.9
    assert cpe["E3", "W"] == approx(-0.6 * (2 * within_half + 1.5 * (1 - within_half - beyond) + beyond))
