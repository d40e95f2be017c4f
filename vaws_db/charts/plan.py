"""Drawing outlines on a plan that is to scale."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.scenario.scenario import Scenario

Outline = Sequence[tuple[float, float]]
SHAPE_COLUMNS = ["name", "type", "coordinates", "x", "y", "roomy"]
_Name = TypeVar("_Name")


class Plan:
    """The frame that holds these outlines, with the same scale on both axes."""

    def __init__(self, *outlines: Mapping[str, Outline], width: int = 400, height: int = 380) -> None:
        points = np.array([point for named in outlines for outline in named.values() for point in outline])
        margin = 0.02 * (np.ptp(points, axis=0).max() or 1.0)
        self.low, self.high = points.min(axis=0) - margin, points.max(axis=0) + margin
        self.pixels_per_metre = float(min(np.array([width, height]) / (self.high - self.low)))
        self.size = np.maximum(np.rint((self.high - self.low) * self.pixels_per_metre), 40)
        self.high = self.low + self.size / self.pixels_per_metre

    def shapes(self, outlines: Mapping[str, Outline]) -> pd.DataFrame:
        """A GeoJSON polygon for each name, with its middle, and whether a number fits in it."""
        rows = []
        for name, outline in outlines.items():
            corners = np.array(outline)
            across, down = np.ptp(corners, axis=0) * self.pixels_per_metre
            ring = [*outline, outline[0]]
            rows.append((name, "Polygon", [ring], *corners.mean(axis=0), bool(across >= 23 and down >= 10)))
        return pd.DataFrame(rows, columns=SHAPE_COLUMNS)

    def placed(self, chart: alt.Chart) -> alt.Chart:
        """Marks at the middles of the shapes. They also give the plan its axes."""

        def along(i: int, name: str) -> dict[str, Any]:
            scale = alt.Scale(domain=[float(self.low[i]), float(self.high[i])], nice=False, zero=False)
            axis = alt.Axis(grid=False, tickCount=max(2, int(self.size[i] / 55)))
            return {"shorthand": f"{name}:Q", "title": f"{name} (m)", "scale": scale, "axis": axis}

        return chart.encode(alt.X(**along(0, "x")), alt.Y(**along(1, "y")))

    def layered(self, *layers: alt.Chart) -> alt.LayerChart:
        scale = self.pixels_per_metre
        origin = [float(-self.low[0] * scale), float(self.high[1] * scale)]
        chart = alt.layer(*layers).properties(width=int(self.size[0]), height=int(self.size[1]))
        return cast(alt.LayerChart, chart.project(type="identity", reflectY=True, scale=scale, translate=origin))


def zone_sheets(scenario: Scenario) -> dict[str, dict[str, Outline]]:
    """The zones' own outlines under "", and under a group's name those that are borrowed from it.

    Older scenarios outline their connections only. A zone then borrows from the cladding in the cell of its name.
    Groups stay apart, because the walls are laid out over the roof.
    """
    sheets: dict[str, dict[str, Outline]] = {"": dict(scenario.outlines("zone_outlines"))}
    lacking = {zone.name for zone in scenario["zones"]} - sheets[""].keys()
    loaded = {(row.conn_name, row.source) for row in scenario["influences"]}
    cells = {row.conn_name: row.zone_loc for row in scenario["connections"]}
    connections = scenario.outlines("connection_outlines")
    for group, members in groups_of(scenario).items():
        lenders = [name for name in members if name in connections and (name, cells[name]) in loaded]
        sheets[group] = {cells[name]: connections[name] for name in lenders if cells[name] in lacking}
        lacking -= sheets[group].keys()
    return {name: sheet for name, sheet in sheets.items() if sheet}


def groups_of(scenario: Scenario) -> dict[str, list[str]]:
    """The connections of each group that has any, in the order in which load is passed on."""
    group_of = {row.type_name: row.group_name for row in scenario["conn_types"]}
    groups: dict[str, list[str]] = {
        row.group_name: [] for row in sorted(scenario["conn_groups"], key=lambda row: row.dist_order)
    }
    for row in scenario["connections"]:
        groups[group_of[row.type_name]].append(row.conn_name)
    return {name: members for name, members in groups.items() if members}


def connection_labels(scenario: Scenario) -> dict[str, str]:
    return {row.conn_name: f"{row.conn_name} ({row.type_name}, {row.zone_loc})" for row in scenario["connections"]}


def positions(names: Iterable[_Name]) -> dict[_Name, int]:
    """Each name's position. Pickers and charts exchange positions, so that no user's name enters an expression."""
    return {name: position for position, name in enumerate(names)}
