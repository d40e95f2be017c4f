"""The curves among a house's inputs."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtr

from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.theme import BLUE, HALF, VERMILLION, hover, series, source, speed_axis, tips
from vaws_db.scenario.scenario import Scenario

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
