"""Drawing outlines on a plan that is to scale."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.theme import BLUE, INK
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

Outline = Sequence[tuple[float, float]]
SHAPE_COLUMNS = ["name", "type", "coordinates", "x", "y", "roomy"]
_Name = TypeVar("_Name")

_COMPASS_BORDER = 34  # pixels
# The word "Wind" stands under its arrow, except at these places. The offsets are pixels to the right and down.
_WORD_OFFSETS = {"S": (24, 0), "N": (24, 0), "SW": (0, -19), "SE": (0, -19)}
# SVG paths that point up the page.
_ARROW = "M0,-1L0.55,-0.1H0.18V1H-0.18V-0.1H-0.55Z"
_NEEDLE = "M0,-1L0.5,1L0,0.55L-0.5,1Z"


def north_is_up(scenario: Scenario) -> bool:
    """Whether the outlines' y axis is known to point north. A described house says so; a VAWS folder does not."""
    bearings = [note.value for note in scenario["house_notes"] if note.key == "y_axis_bearing"]
    return bearings in (["0"], ["0.0"])


class Plan:
    """A plan that is just large enough for these outlines, with the same scale on both axes.

    With `compass`, it has a border for the arrows of north and of the wind.
    """

    def __init__(
        self, *outlines: Mapping[str, Outline], width: int = 400, height: int = 380, compass: bool = False
    ) -> None:
        self.compass = compass
        points = np.array([point for named in outlines for outline in named.values() for point in outline])
        margin = 0.02 * (np.ptp(points, axis=0).max() or 1.0)
        low = points.min(axis=0) - margin
        extent = points.max(axis=0) + margin - low
        border = _COMPASS_BORDER if compass else 0
        self.pixels_per_metre = float(min((np.array([width, height]) - 2 * border) / extent))
        self.size = np.maximum(np.rint(extent * self.pixels_per_metre + 2 * border), 40)  # pixels, across and up
        self.low = low - border / self.pixels_per_metre  # metres, at the bottom left corner
        self.high = self.low + self.size / self.pixels_per_metre

    def shapes(self, outlines: Mapping[str, Outline]) -> pd.DataFrame:
        """A row for each outline: its GeoJSON polygon, its middle, and `roomy`: whether a number fits in it."""
        rows = []
        for name, outline in outlines.items():
            corners = np.array(outline)
            across, up = np.ptp(corners, axis=0) * self.pixels_per_metre
            x, y = corners.mean(axis=0)
            ring = [*outline, outline[0]]
            rows.append((name, "Polygon", [ring], x, y, bool(across >= 22 and up >= 10)))
        return pd.DataFrame(rows, columns=SHAPE_COLUMNS)

    def placed(self, chart: alt.Chart) -> alt.Chart:
        """The chart with its marks at the data's x and y, in metres. Such marks also give the plan its axes."""

        def along(i: int, name: str) -> dict[str, Any]:
            scale = alt.Scale(domain=[float(self.low[i]), float(self.high[i])], nice=False, zero=False)
            axis = alt.Axis(grid=False, tickCount=max(2, int(self.size[i] / 55)))
            return {"shorthand": f"{name}:Q", "title": f"{name} (m)", "scale": scale, "axis": axis}

        return chart.encode(alt.X(**along(0, "x")), alt.Y(**along(1, "y")))

    def layered(self, *layers: alt.Chart) -> alt.LayerChart:
        """The layers in one chart, in which outlines are drawn to the plan's scale."""
        if self.compass:
            layers = (*layers, *self._north_arrow())
        scale = self.pixels_per_metre
        origin = [float(-self.low[0] * scale), float(self.high[1] * scale)]
        projection = alt.Projection(type="identity", reflectY=True, scale=scale, translate=origin)
        width, height = map(int, self.size)
        return cast(alt.LayerChart, alt.layer(*layers, width=width, height=height, projection=projection))

    def wind_arrow(self, picker: str, directions: Sequence[str]) -> list[alt.Chart]:
        """Layers with an arrow that blows at the house from `directions[picker]`. Only a plan with a compass has one.

        An entry that is not a direction, such as RANDOM, draws no arrow.
        """
        if not self.compass:
            return []
        middle = (self.low + self.high) / 2
        to_border = (self.high - self.low) / 2 - _COMPASS_BORDER / 2 / self.pixels_per_metre
        arrows = []
        for number, direction in enumerate(DIRECTIONS):
            heading = 45 * number  # degrees from north towards which it blows: DIRECTIONS go clockwise from S
            upwind = -np.round([np.sin(np.radians(heading)), np.cos(np.radians(heading))])
            x, y = middle + upwind * to_border
            dx, dy = _WORD_OFFSETS.get(direction, (0, 19))
            arrows.append({"x": x, "y": y, "heading": heading, "dx": dx, "dy": dy, "wind": f"Wind from {direction}"})
        numbers = [DIRECTIONS.index(direction) if direction in DIRECTIONS else -1 for direction in directions]
        # The others are hidden and not filtered out, since Vega complains of a layer without data.
        is_chosen = f"datum.heading == 45 * {numbers}[{picker}]"
        opacity = alt.ExprRef(f"{is_chosen} ? 1 : 0")
        winds = self.placed(alt.Chart(alt.InlineData(arrows)))
        arrow = winds.mark_point(
            shape=_ARROW,
            angle=alt.ExprRef("datum.heading"),
            size=800,
            filled=True,
            color=BLUE,
            opacity=opacity,
            aria=alt.ExprRef(is_chosen),
        )
        label = winds.mark_text(
            text="Wind", dx=alt.ExprRef("datum.dx"), dy=alt.ExprRef("datum.dy"), color=BLUE, opacity=opacity, aria=False
        )
        return [arrow.encode(description="wind:N"), label]

    def _north_arrow(self) -> list[alt.Chart]:
        """Layers with a north arrow in the top border, at a place where the wind's arrow never stands."""
        x = self.low[0] + 0.78 * (self.high[0] - self.low[0])
        y = self.high[1] - _COMPASS_BORDER / 2 / self.pixels_per_metre
        place = self.placed(alt.Chart(alt.InlineData([{"x": x, "y": y}])))
        return [
            place.mark_point(shape=_NEEDLE, size=560, filled=True, color=INK, opacity=1, description="North arrow"),
            place.mark_text(text="N", dx=-14, fontSize=13, fontWeight="bold"),
        ]


def zone_sheets(scenario: Scenario) -> dict[str, dict[str, Outline]]:
    """The zones' outlines, in sheets that each get a plan. The sheet "" holds the zones with outlines of their own.

    Older scenarios outline their connections only. If zone A3 has no outline, it borrows that of the connection that
    it loads at A3, and goes in the sheet of that connection's group. The groups stay apart, because the walls of such
    a house are laid out over its roof.
    """
    sheets: dict[str, dict[str, Outline]] = {"": dict(scenario.outlines("zone_outlines"))}
    lacking = {zone.name for zone in scenario["zones"]} - sheets[""].keys()
    loads = {(row.source, row.conn_name) for row in scenario["influences"]}
    zone_at = {row.conn_name: row.zone_loc for row in scenario["connections"]}
    outlines = scenario.outlines("connection_outlines")
    for group, members in groups_of(scenario).items():
        borrowed: dict[str, Outline] = {}
        for connection in members:
            zone = zone_at[connection]
            if zone in lacking and connection in outlines and (zone, connection) in loads:
                borrowed[zone] = outlines[connection]
        sheets[group] = borrowed
        lacking -= borrowed.keys()
    return {name: sheet for name, sheet in sheets.items() if sheet}


def groups_of(scenario: Scenario) -> dict[str, list[str]]:
    """The connections of each group that has any. The groups are in the order in which they pass load on."""
    group_of = {row.type_name: row.group_name for row in scenario["conn_types"]}
    in_order = sorted(scenario["conn_groups"], key=lambda row: row.dist_order)
    groups: dict[str, list[str]] = {row.group_name: [] for row in in_order}
    for row in scenario["connections"]:
        groups[group_of[row.type_name]].append(row.conn_name)
    return {name: members for name, members in groups.items() if members}


def connection_labels(scenario: Scenario) -> dict[str, str]:
    return {row.conn_name: f"{row.conn_name} ({row.type_name}, {row.zone_loc})" for row in scenario["connections"]}


def positions(names: Iterable[_Name]) -> dict[_Name, int]:
    """Each name's position. Pickers and charts exchange positions, so that no user's name enters an expression."""
    return {name: position for position, name in enumerate(names)}
