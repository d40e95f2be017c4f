"""The curves among a house's inputs."""

from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtr

from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.theme import BLUE, HALF, VERMILLION, hover, series, source, speed_axis, tips
from vaws_db.scenario.scenario import Scenario

_PERCENT = alt.Scale(domain=[0, 100])


def gust_profiles(scenario: Scenario) -> Figure:
    file = scenario.settings["main.wind_profiles"]
    height = scenario.house.height
    rows = [row for row in scenario["gust_envelope_profiles"] if row.file_name == file]
    profiles = pd.DataFrame(rows)[["profile_index", "height", "multiplier"]]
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
        f"Each house takes one of the profiles in {file} at random. The dashed line is its height, {height:.3g} m.",
    )


def water_curves(scenario: Scenario) -> Figure:
    settings = scenario.settings
    if not settings["options.water_ingress"]:
        raise NothingToDraw("Water ingress is switched off.")
    thresholds = settings["water_ingress.thresholds"]
    between = [f"{low:g} to {high:g}" for low, high in pairwise(thresholds)]
    names = [f"up to {thresholds[0]:g}", *between, f"over {thresholds[-1]:g}"]
    dry_speeds = settings["water_ingress.speed_at_zero_wi"]
    full_speeds = settings["water_ingress.speed_at_full_wi"]
    speeds = np.linspace(0, max(settings["main.wind_speed_max"], *full_speeds), 101)
    parts = []
    for name, dry, full in zip(names, dry_speeds, full_speeds, strict=True):
        # The curve is a normal distribution whose two speeds are three standard deviations from its mean.
        ingress = ndtr((speeds - (dry + full) / 2) / ((full - dry) / 6))
        parts.append(pd.DataFrame({"damage": name, "wind_speed": speeds, "ingress": 100 * ingress}))
    curves = pd.concat(parts)
    base = source("curves").encode(
        speed_axis(),
        alt.Y("ingress:Q", title="Water ingress (%)", scale=_PERCENT),
        series("damage", names, columns=4, title="Damage index without water"),
    )
    chart = (base.mark_line() + hover(base, ingress=("Ingress (%)", ".1f"))).properties(**HALF)
    caption = "A house that lets water in follows the curve that matches its other damage."
    return Figure("Water ingress curves", chart, {"curves": curves}, caption)


def wall_collapse(scenario: Scenario) -> Figure:
    settings = scenario.settings
    if not settings["options.wall_collapse"]:
        raise NothingToDraw("Wall collapse is switched off.")
    roof = settings["wall_collapse.roof_damage"]
    wall = settings["wall_collapse.wall_damage"]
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
    caption = f"The roof-to-wall connections are those of the types {', '.join(settings['wall_collapse.type_name'])}."
    return Figure("Wall collapse curve", chart.properties(**HALF), {"curve": curve}, caption)
