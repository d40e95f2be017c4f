"""The charts of a sensitivity and of a calibration. A sensitivity's frames are those of one set of varied settings."""

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.figure import Figure
from vaws_db.charts.page import DOLLARS
from vaws_db.charts.theme import (
    BLUE,
    GREY,
    HALF,
    INK,
    SKY,
    SPEED_TIP,
    UNIT_RANGE,
    VERMILLION,
    WIDE,
    hover,
    source,
    speed_axis,
    tips,
)

MOST_ROWS = 16
MOST_POINTS = 500
_ROW_HEIGHT = 24  # pixels
_SERIES = {"Target": INK, "Before": VERMILLION, "After": BLUE}


def _first_rows(frame: pd.DataFrame, things: str) -> tuple[pd.DataFrame, str]:
    """As many rows as can be read, and a sentence if that is not all."""
    left_out = f" The first {MOST_ROWS} of {len(frame):,} {things} are drawn." if len(frame) > MOST_ROWS else ""
    return frame.head(MOST_ROWS), left_out


def _names(frame: pd.DataFrame, field: str, limit: int) -> alt.Y:
    """An axis with the frame's names in their order. `limit` is the room for a name, in pixels."""
    axis = alt.Axis(labelLimit=limit, labelColor=INK, ticks=False, domain=False, labelPadding=8)
    return alt.Y(f"{field}:N", title=None, scale=alt.Scale(domain=list(frame[field])), axis=axis)


def npv_ranges(options: pd.DataFrame) -> Figure:
    """The spread of each retrofit's net present value over the draws, with how often it pays."""
    retrofits, left_out = _first_rows(options[options["measures"] != "none"], "retrofits")
    rows = source("options").encode(_names(retrofits, "measures", 330))
    tip = tips(
        measures=("Option", None),
        npv_p05=("5th percentile", DOLLARS),
        npv_p50=("Median", DOLLARS),
        npv_mean=("Mean", DOLLARS),
        npv_p95=("95th percentile", DOLLARS),
        p_pays=("Pays", ".0%"),
        p_best=("Is best", ".0%"),
    )
    dollars = alt.X("npv_p05:Q", title="Net present value", axis=alt.Axis(format=DOLLARS, labelOverlap=True))
    chart = alt.layer(
        rows.mark_bar(color=SKY, size=12).encode(dollars, x2="npv_p95:Q", tooltip=tip),
        source("zero").mark_rule(color=INK).encode(x="npv:Q"),
        rows.mark_tick(color=INK, size=18, thickness=2, opacity=1).encode(x="npv_p50:Q"),
        rows.mark_point(shape="diamond", filled=True, color=VERMILLION, size=80, opacity=1).encode(x="npv_mean:Q"),
        rows.mark_text(align="left", dx=6).encode(x="label_at:Q", text="pays:N"),
    ).properties(width=WIDE["width"] - 330, height=_ROW_HEIGHT * (len(retrofits) + 1))
    labelled = retrofits.assign(
        pays=[f"pays in {100 * chance:.0f} %" for chance in retrofits["p_pays"]],
        label_at=retrofits[["npv_p95", "npv_mean"]].max(axis=1).clip(lower=0),
    )
    caption = (
        "A bar holds nine draws in ten. The upright mark is the median, and the diamond is the mean. "
        f"An option pays to the right of $0, which is doing nothing.{left_out}"
    )
    data = {"options": labelled, "zero": pd.DataFrame({"npv": [0.0]})}
    return Figure("The range of each option's net present value", chart, data, caption, wide=True)


def _bars(inputs: pd.DataFrame, field: str, title: str, style: str) -> alt.LayerChart:
    scale = alt.Scale(domain=[0, 1.2 * float(inputs[field].max()) or 1], nice=False)
    length = alt.X(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(format=style, tickCount=4))
    rows = source("inputs").encode(length, _names(inputs, "input", 150))
    bars = rows.mark_bar(color=BLUE).encode(tooltip=tips(input=("Input", None), distribution=("Factor", None)))
    values = rows.mark_text(align="left", dx=4).encode(text=alt.Text(f"{field}:Q", format=style))
    return (bars + values).properties(width=HALF["width"] - 100, height=20 * (len(inputs) + 1))


def input_worth(inputs: pd.DataFrame) -> Figure:
    """What it would be worth to know each input exactly."""
    drawn, left_out = _first_rows(inputs, "inputs")
    chart = _bars(drawn, "worth_knowing", "Dollars a house", DOLLARS)
    caption = f"A bar is what you would gain on average by learning that one input before you choose.{left_out}"
    return Figure("What is worth knowing", chart, {"inputs": drawn}, caption)


def input_shares(inputs: pd.DataFrame) -> Figure:
    """The share of the variance in the best retrofit's net present value that each input explains."""
    drawn, left_out = _first_rows(inputs.sort_values("share", ascending=False, kind="stable"), "inputs")
    chart = _bars(drawn, "share", "Share of the variance", ".0%")
    caption = f"A bar is the part of the variance in the best retrofit's value that one input explains alone.{left_out}"
    return Figure("What makes the value uncertain", chart, {"inputs": drawn}, caption)


def _thinned(target: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The target's rows, or for a large survey their weighted means at each whole speed."""
    if len(target) <= MOST_POINTS:
        return target, ""
    weighted = target.assign(wind_speed=np.rint(target["wind_speed"]), di=target["di"] * target["houses"])
    sums = weighted.groupby(["wind_speed", "fitted"], as_index=False)[["di", "houses"]].sum()
    return sums.assign(di=sums["di"] / sums["houses"]), f" The {len(target):,} rows are averaged at each whole speed."


def calibration_fit(target: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """The target's points, with the house's mean curve before and after the fit."""
    points, averaged = _thinned(target[target["houses"] > 0])
    lines = curves.rename(columns={"di_before": "Before", "di_after": "After"})
    lines = lines.melt("wind_speed", var_name="series", value_name="di")
    colour = alt.Color(
        "series:N",
        scale=alt.Scale(domain=list(_SERIES), range=list(_SERIES.values())),
        legend=alt.Legend(title=None, symbolOpacity=1),
    )
    position = (speed_axis(), alt.Y("di:Q", title="Mean damage index", scale=UNIT_RANGE))
    of_lines = source("curves").encode(*position)
    dashes = alt.StrokeDash(
        "series:N", scale=alt.Scale(domain=["Before", "After"], range=[[6, 4], [1, 0]]), legend=None
    )
    of_points = source("target").encode(
        *position, tooltip=tips(wind_speed=SPEED_TIP, di=("Target", ".3f"), houses=("Houses", ",.4~f"))
    )
    chart = alt.layer(
        of_lines.mark_line().encode(colour, dashes),
        hover(of_lines, series=("Curve", None), di=("Mean", ".3f")),
        of_points.transform_filter("datum.fitted").mark_circle(size=36, opacity=0.75).encode(colour),
        of_points.transform_filter("!datum.fitted").mark_point(size=30, color=GREY, strokeWidth=1),
    ).properties(**WIDE)
    caption = f"Both curves are of houses that the fit did not see.{averaged}"
    if not points["fitted"].all():
        caption += " Hollow points lie outside the scenario's speeds, and were not fitted."
    data = {"target": points.assign(series="Target"), "curves": lines}
    return Figure("The fit to the target", chart, data, caption, wide=True)
