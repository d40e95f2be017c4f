"""A described house from above: its roof, walls and openings, so that an engineer can see that it is theirs."""

from collections import defaultdict
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd
import shapely

from vaws_db.charts.choices import wind_direction
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Columns, Table
from vaws_db.charts.plan import Outline, Plan, groups_of, north_is_up
from vaws_db.charts.theme import GREY, INK, PALE, SKY, VERMILLION, source, tips
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

# An opening has an area but no size, so it is drawn as wide as it would be at a usual height, in m.
_USUAL_HEIGHTS = {"window": 1.2, "door": 2.1}
_MOST_OF_WALL = 0.85  # of its length: more openings than that are drawn narrower
_SEAM = 1e-3  # m: zones that are nearer than this touch


class _Wall(NamedTuple):
    side: str
    start: tuple[float, float]
    end: tuple[float, float]
    coverages: list[Row]

    @property
    def length(self) -> float:
        return float(np.hypot(*np.subtract(self.end, self.start)))

    @property
    def area(self) -> float:
        return float(sum(coverage.area for coverage in self.coverages))

    @property
    def openings(self) -> list[Row]:
        return [coverage for coverage in self.coverages if coverage.description in _USUAL_HEIGHTS]

    def point(self, distance: float) -> np.ndarray:
        """The point that is `distance` along the wall."""
        return np.array(self.start + np.subtract(self.end, self.start) * distance / self.length)


def _walls(scenario: Scenario) -> list[_Wall]:
    """The walls of a described house, which are named 1 to 4 and have their south-west corner at the origin."""
    if not (north_is_up(scenario) and scenario["zone_outlines"]):
        raise NothingToDraw("Only a described house says where north is and where its walls stand.")
    in_wall = defaultdict(list)
    for coverage in scenario["coverages"]:
        in_wall[coverage.wall_name].append(coverage)
    east = scenario.house.length
    north = scenario.house.width
    return [
        _Wall("South", (0, 0), (east, 0), in_wall["1"]),
        _Wall("West", (0, 0), (0, north), in_wall["2"]),
        _Wall("North", (0, north), (east, north), in_wall["3"]),
        _Wall("East", (east, 0), (east, north), in_wall["4"]),
    ]


def _faces(scenario: Scenario) -> dict[str, Outline]:
    """The outline of each face of the roof. A face is one section of the first group, which is the sheeting."""
    outlines = scenario.outlines("connection_outlines")
    cladding = set(next(iter(groups_of(scenario).values()))) & outlines.keys()
    corners: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for row in scenario["connections"]:
        if row.conn_name in cladding:
            corners[row.section] += outlines[row.conn_name]
    hulls = {section: shapely.MultiPoint(points).convex_hull.simplify(_SEAM) for section, points in corners.items()}
    return {str(section): list(hull.exterior.coords) for section, hull in hulls.items()}


def _stretch(wall: _Wall, start: float, end: float, what: str, area: float) -> dict[str, object]:
    x, y = wall.point(start)
    x2, y2 = wall.point(end)
    return {"x": x, "y": y, "x2": x2, "y2": y2, "what": what, "side": wall.side, "area": area}


def _stretches(wall: _Wall) -> list[dict[str, object]]:
    """The whole wall, and then its openings at even gaps along it."""
    widths = np.array([opening.area / _USUAL_HEIGHTS[opening.description] for opening in wall.openings])
    if widths.sum() > _MOST_OF_WALL * wall.length:
        widths *= _MOST_OF_WALL * wall.length / widths.sum()
    gap = (wall.length - widths.sum()) / (len(widths) + 1)
    stretches = [_stretch(wall, 0, wall.length, "Wall", wall.area)]
    start = gap
    for opening, width in zip(wall.openings, widths, strict=True):
        stretches.append(_stretch(wall, start, start + width, opening.description.capitalize(), opening.area))
        start += width + gap
    return stretches


def layout_plan(scenario: Scenario, direction: str | None = None) -> Figure:
    """The roof's faces and zones over the walls, with arrows for north and the wind. `direction` is a parameter."""
    direction = wind_direction(scenario, direction)
    stretches = [stretch for wall in _walls(scenario) for stretch in _stretches(wall)]
    zones = scenario.outlines("zone_outlines")
    plan = Plan(zones, compass=True)
    data = {"zones": plan.shapes(zones), "faces": plan.shapes(_faces(scenario)), "walls": pd.DataFrame(stretches)}
    kinds = alt.Scale(domain=["Wall", "Window", "Door"], range=[INK, SKY, VERMILLION])
    walls = (
        plan.placed(source("walls"))
        .mark_rule(strokeWidth=alt.ExprRef("datum.what == 'Wall' ? 2.5 : 7"))
        .encode(
            x2="x2:Q",
            y2="y2:Q",
            color=alt.Color("what:N", scale=kinds, legend=alt.Legend(title=None, symbolStrokeWidth=5)),
            tooltip=tips(what=("Part", None), side=("Side", None), area=("Area (m²)", ".1f")),
        )
    )
    chart = plan.layered(
        source("zones").mark_geoshape(fill="#f8f9fa", stroke=PALE).encode(tooltip=tips(name=("Zone", None))),
        source("faces").mark_geoshape(filled=False, stroke=GREY, strokeWidth=1.2),
        walls,
        *plan.wind_arrow("direction", DIRECTIONS),
    )
    caption = (
        f"The walls are {scenario.house.length:g} by {scenario.house.width:g} m. Grey lines are the roof's edges, "
        "ridge and any hips, and faint ones are the zones. The openings are drawn evenly along their wall, because "
        "the model does not use their positions."
    )
    picks = {"direction": DIRECTIONS.index(direction)}
    return Figure("The house from above", chart, data, caption, picks=picks, picked=f"Wind from {direction}")


def _counted(wall: _Wall, kind: str) -> str:
    areas = [opening.area for opening in wall.openings if opening.description == kind]
    return f"{len(areas)} ({sum(areas):.1f} m²)" if areas else "none"


def wall_table(scenario: Scenario) -> Table:
    walls = _walls(scenario)
    columns: Columns = {
        "Wall": ([wall.side for wall in walls], None),
        "Area (m²)": ([wall.area for wall in walls], ".1f"),
        "Windows": ([_counted(wall, "window") for wall in walls], "s"),
        "Doors": ([_counted(wall, "door") for wall in walls], "s"),
    }
    return Table.of_columns("Walls and openings", columns, "A wall's area includes its openings.", wide=False)
