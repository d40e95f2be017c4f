"""The plans of a house that was generated from a description, and its run with the continuous solver."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from report_pages import Page

from vaws_db import VawsError


@pytest.fixture(scope="module")
def page(described):
    described.report("hut", output=described.path.with_name("hut.html"))
    return Page(described.path.with_name("hut.html"))


def arrows(path):
    """By description: the place in pixels of each arrow that is shown, and its turn clockwise from up the page."""
    found = {}
    for mark in ElementTree.parse(path).findall(".//{*}path[@aria-label]"):
        if re.match("Wind from|North arrow", mark.get("aria-label")):
            x, y, turn = [*map(float, re.findall(r"-?[\d.]+", mark.get("transform"))), 0.0][:3]
            found[mark.get("aria-label")] = (x, y, turn)
    return found


def test_the_walls_openings_and_faces_are_those_of_the_description(page):
    stretches = page.data("The house from above", "walls")
    windows = stretches[stretches.what == "Window"]
    assert list(windows.y) == list(windows.y2) == [4, 4] and 0 < windows.x.min() < windows.x2.max() < 6
    (door,) = stretches[stretches.what == "Door"].itertuples()
    assert (door.x, door.x2, door.y, door.y2) == (6, 6, 1.5, 2.5)
    faces = page.data("The house from above", "faces").coordinates
    corners = {(round(x, 2), round(y, 2)) for (ring,) in faces for x, y in ring}
    assert len(faces) == 4 and corners == {(-0.5, -0.5), (6.5, -0.5), (6.5, 4.5), (-0.5, 4.5), (2, 2), (4, 2)}
    walls = page.tables["Walls and openings"].set_index("Wall")
    assert (walls.Windows["North"], walls.Doors["East"], walls.Doors["West"]) == ("2 (2.4 m²)", "1 (2.1 m²)", "none")
    assert 'roof = "hip"' in page.text


@pytest.mark.parametrize(("kind", "direction", "turn"), [("layout", "S", 0), ("cpe", "W", 90), ("edges", "NE", 225)])
def test_the_wind_blows_at_the_house_from_its_direction(described, tmp_path, kind, direction, turn):
    described.plot(kind, scenario="hut", direction=direction, output=tmp_path / "plan.svg")
    found = arrows(tmp_path / "plan.svg")
    assert found.keys() == {"North arrow", f"Wind from {direction}"} and found["North arrow"][2] == 0
    x, y, shown_turn = found[f"Wind from {direction}"]
    assert shown_turn == turn
    assert (x < 100, x > 300, y < 50, y > 250) == tuple(letter in direction for letter in "WENS")


def test_the_windward_edge_is_on_the_side_of_the_arrow(page):
    zones = page.data("Edge zones", "zones0")
    in_a_south_wind, in_a_west_wind = (zones[zones.by_direction.str[i] == 1] for i in (0, 2))
    assert in_a_south_wind.y.mean() < 1 and in_a_west_wind.x.mean() < 1


def test_a_folder_whose_axes_are_unknown_gets_no_arrows(stored, tmp_path):
    stored.plot("cpe", scenario="roof", output=tmp_path / "plan.svg")
    assert arrows(tmp_path / "plan.svg") == {}
    with pytest.raises(VawsError, match="Only a described house says where north is"):
        stored.plot("layout", scenario="roof", output=tmp_path / "plan.svg")


def test_failures_between_and_below_the_speeds_keep_their_traces(described, page):
    traces = page.data("Load on a connection", "traces")
    assert len(traces) == described.sql("select count(*) from connection_results where model < 3").iloc[0, 0]
    failed = traces.dropna(subset="capacity")
    assert (failed.capacity < 76).any() and (failed.capacity % 1 > 0).any()
    speeds_before = [np.count_nonzero(np.arange(76, 101, 4) < speed) for speed in failed.capacity]
    assert list(failed.loads.str.len()) == speeds_before


def test_a_roof_with_many_types_shows_some_of_each_group(described, page):
    types = described.sql("select distinct type_name, group_name from connection_results").set_index("type_name")
    shown = page.data("Strength by connection type", "types").type_name
    assert len(shown) <= 24 < len(types) and f"Of the {len(types)} types" in page.text
    assert list(types.group_name[shown].unique()) == ["sheeting", "batten", "rafter"]
