"""What holds for every house that can be described."""

import math

import numpy as np
import shapely
from described_houses import built, by_wind, described, members, reactions
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from vaws_db.scenario.tables import DIRECTIONS

EAST_FOR_WEST = dict(zip(DIRECTIONS, ("S", "SE", "E", "NE", "N", "NW", "W", "SW"), strict=True))
NORTH_FOR_SOUTH = dict(zip(DIRECTIONS, ("N", "NW", "W", "SW", "S", "SE", "E", "NE"), strict=True))


def centimetres(least, most):
    return st.integers(round(least * 100), round(most * 100)).map(lambda value: value / 100)


@st.composite
def shapes(draw):
    width = draw(centimetres(2, 10))
    roof = draw(st.sampled_from(["gable", "hip"]))
    return {
        "length": round(width + draw(centimetres(0 if roof == "hip" else 2 - width, 8)), 2),
        "width": width,
        "wall_height": draw(centimetres(1.5, 12)),
        "pitch": draw(centimetres(5, 35)),
        "roof": roof,
        "eaves": draw(centimetres(0, 2)),
        "frame_spacing": draw(centimetres(0.7, 3)),
        "batten_spacing": draw(centimetres(0.7, 3)),
    }


def shape(**changes):
    usual = {"length": 9, "width": 6, "wall_height": 2.5, "pitch": 20, "roof": "hip", "eaves": 0.6}
    return usual | {"frame_spacing": 0.9, "batten_spacing": 0.9} | changes


def check_areas(house, size):
    cos = math.cos(math.radians(size["pitch"]))
    end_eaves = size["eaves"] if size["roof"] == "hip" else 0
    plan = shapely.box(-end_eaves, -size["eaves"], size["length"] + end_eaves, size["width"] + size["eaves"])
    assert sum(zone.area for zone in house["zones"]) == approx(plan.area / cos)
    assert sum(zone.area * zone.cpi_alpha for zone in house["zones"]) == approx(size["length"] * size["width"] / cos)
    outlines = house.outlines("connection_outlines")
    for group in ("sheeting", "batten", "rafter"):
        connections = members(house, group)
        assert sum(kind.costing_area for kind in connections.values()) == approx(plan.area / cos)
        drawn = [shapely.Polygon(outlines[row.conn_name]) for row in connections]
        assert [part.area / cos for part in drawn] == approx([k.costing_area for k in connections.values()], abs=1e-6)
        assert (shapely.union_all(drawn, grid_size=1e-7) ^ plan).area < 1e-4
    assert max(zone.area for zone in house["zones"]) <= size["frame_spacing"] * size["batten_spacing"] + 1e-6


def check_load_reaches_the_walls(house, size):
    totals = {zone: sum(shares.values()) for zone, shares in reactions(house).items()}
    assert totals == approx({zone.name: math.cos(math.radians(size["pitch"])) for zone in house["zones"]})


def twins(outlines, size, axis):
    """For each outline, the one that is its image in the house's centre line across `axis`."""
    middles = np.array([shapely.Polygon(outline).centroid.coords[0] for outline in outlines.values()])
    images = middles.copy()
    images[:, axis] = (size["length"], size["width"])[axis] - images[:, axis]
    distances = np.linalg.norm(images[:, None] - middles[None], axis=2)
    assert distances.min(axis=1).max() < 1e-5
    names = list(outlines)
    return {name: names[nearest] for name, nearest in zip(names, distances.argmin(axis=1), strict=True)}


def check_mirrors(house, size):
    outlines = house.outlines("connection_outlines")
    rafters = {row.zone_loc: outlines[row.conn_name] for row in members(house, "rafter")}
    shares = reactions(house)
    for axis, mirrored in enumerate((EAST_FOR_WEST, NORTH_FOR_SOUTH)):
        twin = twins(house.outlines("zone_outlines"), size, axis)
        for table in ("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean"):
            cpe = by_wind(house, table)
            images = [cpe[twin[zone], mirrored[wind]] for zone, wind in cpe]
            np.testing.assert_allclose(images, list(cpe.values()), atol=1e-6)
        rafter_twin = twins(rafters, size, axis)
        for zone, own in shares.items():
            assert {rafter_twin[rafter]: share for rafter, share in own.items()} == approx(shares[twin[zone]], abs=1e-7)


@settings(max_examples=20)
@given(shapes())
@example(shape(length=6))
@example(shape(length=6, roof="gable"))
@example(shape(length=6.01))
@example(shape(eaves=0))
@example(shape(eaves=0, roof="gable", pitch=5))
@example(shape(pitch=5))
@example(shape(length=25, width=3))
@example(shape(length=25, width=3, roof="gable"))
@example(shape(length=2.41, width=2.41, eaves=2, frame_spacing=0.3, batten_spacing=2))
@example(shape(length=2, width=2, eaves=0.01, frame_spacing=5, batten_spacing=3))
def test_a_house_is_sound_whole_and_symmetric(size):
    house = built(described(**size))
    check_areas(house, size)
    check_load_reaches_the_walls(house, size)
    check_mirrors(house, size)
    names = [row.conn_name for row in house["connections"]] + [row.wall_name for row in house["coverages"]]
    assert all(name.isdigit() for name in names)


def test_a_square_hip_roof_has_the_same_pressures_when_it_is_turned():
    house = built(described(**shape(length=6)))
    middles = {name: shapely.Polygon(points).centroid for name, points in house.outlines("zone_outlines").items()}
    at = {(round(middle.x, 5), round(middle.y, 5)): name for name, middle in middles.items()}
    cpe = by_wind(house, "zones_cpe_mean")
    assert {name: cpe[at[y, x], "W"] for (x, y), name in at.items()} == approx({n: cpe[n, "S"] for n in middles})


def test_frames_past_the_alphabet_go_on_as_in_a_spreadsheet():
    house = built(described(length=28, width=2, frame_spacing=1))
    south = [row.zone_loc for row in members(house, "rafter") if row.section == "1"]
    assert south[24:] == ["Y1", "Z1", "AA1", "AB1", "AC1"]
