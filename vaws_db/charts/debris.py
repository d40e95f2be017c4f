"""The sources of debris around a house, and sample flights from them."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.contents import Flights
from vaws_db.charts.figure import Figure
from vaws_db.charts.theme import GREY, INK, VERMILLION, source, tips

_MOST_WIDTH = 860  # pixels
_MOST_HEIGHT = 400


def debris_flights(flights: Flights) -> Figure:
    """A map that is to scale. The figure holds every speed of `flights`, and opens on the middle one."""
    items = flights.items.drop(columns="impact")
    items["outcome"] = np.where(flights.items.impact, "Hits the house", "Misses")
    turn = np.linspace(0, 2 * np.pi, 73)
    data = {
        "flights": items,
        "sources": pd.DataFrame(flights.sources, columns=["x", "y"]),
        "house": pd.DataFrame(flights.footprint, columns=["x", "y"]),
        "boundary": pd.DataFrame({"x": np.cos(turn), "y": np.sin(turn)}) * flights.boundary_radius,
    }

    upwind = 1.05 * max(data["sources"].x.abs().max(), flights.reach)
    sideways = 1.15 * max(data["sources"].y.abs().max(), flights.reach)
    downwind = max(1.5 * flights.reach, 0.3 * upwind)
    pixels_per_metre = min(_MOST_WIDTH / (upwind + downwind), _MOST_HEIGHT / (2 * sideways))
    x = alt.X("x:Q", title="Distance upwind (m)", scale=alt.Scale(domain=[-downwind, upwind], nice=False))
    y = alt.Y("y:Q", title="Distance across the wind (m)", scale=alt.Scale(domain=[-sideways, sideways], nice=False))
    key: dict[str, Any] = {
        "scale": alt.Scale(domain=["Source", "Misses", "Hits the house"], range=[INK, "#7fb8d8", VERMILLION]),
        "legend": alt.Legend(title=None, symbolOpacity=1),
    }
    picked = source("flights").transform_filter("datum.pick == speed").encode(x, y, alt.Color("outcome:N", **key))
    in_order = alt.OrderValue(None)
    chart = alt.layer(
        source("house").mark_line(fill="#d0d4d8", color=INK, strokeWidth=1.2).encode(x, y, order=in_order),
        source("boundary").mark_line(color=GREY, strokeDash=[4, 3], strokeWidth=1).encode(x, y, order=in_order),
        picked.mark_rule(clip=True, opacity=0.6).encode(x2="source_x:Q", y2="source_y:Q"),
        picked.mark_circle(clip=True, size=22, opacity=1).encode(tooltip=tips(type=("Item", None))),
        source("sources").mark_square(size=40, opacity=1).encode(x, y, color=alt.ColorDatum("Source", **key)),
    ).properties(width=round((upwind + downwind) * pixels_per_metre), height=round(2 * sideways * pixels_per_metre))

    middle = len(flights.speeds) // 2
    caption = (
        f"The map shows the {len(flights.sources):,} sources, and {len(items) // len(flights.speeds)} sample items "
        "that belong to no run. The wind blows from right to left, and the house is turned for a wind from "
        f"{flights.direction}. An item hits if it lands on the house, or crosses it and lands inside the dashed circle."
    )
    return Figure(
        "Debris sources and flights",
        chart,
        data,
        caption,
        wide=True,
        picks={"speed": middle},
        picked=f"Gust speed {flights.speeds[middle]:g} m/s",
        to_scale=True,
    )
