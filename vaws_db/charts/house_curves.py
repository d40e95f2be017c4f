"""The curves among a house's inputs, and its field of debris."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtr

from vaws_db.charts.curves import hover
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.theme import BLUE, GREY, HALF, INK, VERMILLION, series, source, speed_axis, tips
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DEBRIS_TYPES, DIRECTIONS

FLIGHTS = 150
_PERCENT = alt.Scale(domain=[0, 100])


def gust_profiles(scenario: Scenario) -> Figure:
    file, height = scenario.settings["main.wind_profiles"], scenario.house.height
    rows = [row[1:4] for row in scenario["gust_envelope_profiles"] if row.file_name == file]
    profiles = pd.DataFrame(rows, columns=["profile_index", "height", "multiplier"])
    lines = (
        source("profiles")
        .mark_line(color=BLUE, opacity=0.6, strokeWidth=1.3, point=alt.OverlayMarkDef(size=14, color=BLUE))
        .encode(
            alt.X("multiplier:Q", title="Gust speed / gust speed at 10 m", scale=alt.Scale(zero=False)),
            alt.Y("height:Q", title="Height (m)"),
            detail="profile_index:N",
            order="height:Q",
            tooltip=tips(profile_index=("Profile", "d"), height=("Height (m)", "~f"), multiplier=("Multiplier", "~f")),
        )
    )
    house = source("house").mark_rule(color=VERMILLION, strokeDash=[6, 4]).encode(y="height:Q")
    return Figure(
        "Gust profiles",
        (lines + house).properties(**HALF),
        {"profiles": profiles, "house": pd.DataFrame({"height": [height]})},
        f"Each house draws one profile of {file}. It is read at the dashed line, {height:g} m.",
    )


def water_curves(scenario: Scenario) -> Figure:
    settings = scenario.settings
    if not settings["options.water_ingress"]:
        raise NothingToDraw("Water ingress is switched off.")
    limits = [f"{threshold:g}" for threshold in settings["water_ingress.thresholds"]]
    names = [f"up to {limits[0]}", *map(" to ".join, zip(limits, limits[1:], strict=False)), f"over {limits[-1]}"]
    ends = zip(
        names, settings["water_ingress.speed_at_zero_wi"], settings["water_ingress.speed_at_full_wi"], strict=True
    )
    speeds = np.linspace(0, max(settings["main.wind_speed_max"], *settings["water_ingress.speed_at_full_wi"]), 101)
    curves = pd.concat(
        pd.DataFrame(
            {"damage": name, "wind_speed": speeds, "ingress": 100 * ndtr((speeds - (z + f) / 2) * 6 / (f - z))}
        )
        for name, z, f in ends
    )
    base = source("curves").encode(
        speed_axis(),
        alt.Y("ingress:Q", title="Water ingress (%)", scale=_PERCENT),
        series("damage", names, columns=4, title="Damage index without water"),
    )
    chart = (base.mark_line() + hover(base, ingress=("Ingress (%)", ".1f"))).properties(**HALF)
    return Figure("Water ingress curves", chart, {"curves": curves}, "A wet house follows the curve of its damage.")


def wall_collapse(scenario: Scenario) -> Figure:
    settings = scenario.settings
    if not settings["options.wall_collapse"]:
        raise NothingToDraw("Wall collapse is switched off.")
    roof, wall = settings["wall_collapse.roof_damage"], settings["wall_collapse.wall_damage"]
    shares = sorted({0.0, *roof, 100.0})
    chart = (
        source("curve")
        .mark_line(color=BLUE, point=alt.OverlayMarkDef(color=BLUE))
        .encode(
            alt.X("roof:Q", title="Roof-to-wall connections failed (%)", scale=_PERCENT),
            alt.Y("wall:Q", title="Walls collapsed (%)", scale=_PERCENT),
            tooltip=tips(roof=("Failed (%)", "~f"), wall=("Collapsed (%)", "~f")),
        )
    )
    curve = pd.DataFrame({"roof": shares, "wall": np.interp(shares, roof, wall)})
    caption = f"The connections counted are of the types {', '.join(settings['wall_collapse.type_name'])}."
    return Figure("Wall collapse curve", chart.properties(**HALF), {"curve": curve}, caption)


def flight_speeds(scenario: Scenario) -> list[float]:
    """Up to nine speeds across the scenario's range, round ones where it has them."""
    speeds = [speed for speed in scenario.settings.wind_speeds if speed > 0] or [1.0]
    round_ones = [speed for speed in speeds if speed % 5 == 0]
    speeds = round_ones if len(round_ones) > 2 else speeds
    return speeds[:: -(-len(speeds) // 9)]


def debris_flights(scenario: Scenario, speeds: Sequence[float], direction: int) -> Figure:
    """It opens on the middle one of `speeds`."""
    if not scenario.settings["options.debris"]:
        raise NothingToDraw("Debris is switched off.")
    from vaws_db.engine.debris import FLIGHT, debris_field, sample_flights  # numba is slow to import

    field = debris_field(scenario)
    if not len(field.sources):
        raise NothingToDraw("There is no source of debris within debris_radius.")
    samples = np.zeros((len(speeds), FLIGHTS), FLIGHT)
    for speed, sample in zip(speeds, samples, strict=True):
        sample_flights(field, direction, float(speed), sample)
    flights = pd.DataFrame(samples.ravel()).assign(pick=np.repeat(range(len(speeds)), FLIGHTS))
    flights["type"] = [DEBRIS_TYPES[i] for i in flights.type]
    flights["outcome"] = np.where(flights.pop("impact"), "Hits the house", "Misses")
    turn = np.linspace(0, 2 * np.pi, 73)
    data = {
        "flights": flights,
        "sources": pd.DataFrame(field.sources, columns=["x", "y"]),
        "house": pd.DataFrame(field.footprints[direction], columns=["x", "y"]),
        "boundary": pd.DataFrame({"x": np.cos(turn), "y": np.sin(turn)}) * field.boundary_radius,
    }

    far, side = np.maximum(np.abs(field.sources).max(axis=0), field.reach) * [1.05, 1.15]
    near = max(1.5 * field.reach, 0.3 * far)
    scale = min(860 / (far + near), 400 / (2 * side))
    x = alt.X("x:Q", title="Distance upwind (m)", scale=alt.Scale(domain=[-near, far], nice=False))
    y = alt.Y("y:Q", title="Distance across the wind (m)", scale=alt.Scale(domain=[-side, side], nice=False))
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
    ).properties(width=round((far + near) * scale), height=round(2 * side * scale))
    caption = (
        f"{len(field.sources):,} sources and {FLIGHTS} sample items, not those of any run. The wind blows from right "
        f"to left, and the house is turned for a wind from {DIRECTIONS[direction]}. An item hits if it lands on the "
        "house, or crosses it and lands inside the dashed circle."
    )
    return Figure("Debris sources and flights", chart, data, caption, wide=True, picks={"speed": len(speeds) // 2})
