"""The charts of a sensitivity and of a calibration. A sensitivity's frames are those of one set of varied settings."""

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.figure import Figure
from vaws_db.charts.page import DOLLARS
from vaws_db.charts.theme import (
    BAR_HEIGHT,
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
    names_over_bars,
    source,
    speed_axis,
    tips,
)

MOST_ROWS = 16
MOST_POINTS = 500
_SERIES = {"Target": INK, "Before": VERMILLION, "After": BLUE}


def _first_rows(frame: pd.DataFrame, things: str) -> tuple[pd.DataFrame, str]:
    """The first MOST_ROWS rows, and a sentence for the caption if there are more."""
    left_out = f" The chart shows the first {MOST_ROWS} of {len(frame):,} {things}." if len(frame) > MOST_ROWS else ""
    return frame.head(MOST_ROWS), left_out


def chance_in_words(chance: float, draws: int) -> str:
    """A chance as a percentage. It is never shown as nearer to certain than one of the draws can tell."""
    least = max(0.01, 1 / draws)
    if chance > 1 - least + 1e-9:
        return f"over {100 * (1 - least):.0f} %"
    if chance < least - 1e-9:
        return f"under {100 * least:.0f} %"
    return f"{100 * chance:.0f} %"


def npv_ranges(retrofits: pd.DataFrame, draws: int) -> Figure:
    """The spread of each retrofit's net present value over the draws. The column `label` names the retrofits."""
    retrofits, left_out = _first_rows(retrofits, "retrofits")
    # The chance stands before the name, since a phone may cut a long name short.
    chances = retrofits["p_pays"].map(lambda chance: chance_in_words(chance, draws))
    retrofits = retrofits.assign(heading=chances + ": " + retrofits["label"])
    rows = source("options").encode(names_over_bars("heading", retrofits["heading"]))
    tip = tips(
        label=("Option", None),
        npv_p05=("5th percentile", DOLLARS),
        npv_p50=("Median", DOLLARS),
        npv_mean=("Mean", DOLLARS),
        npv_p95=("95th percentile", DOLLARS),
        p_pays=("Pays", ".0%"),
        p_best=("Is best", ".0%"),
    )
    axis = alt.Axis(tickCount=alt.ExprRef("narrow ? 4 : 8"), labelSeparation=8)
    dollars = alt.X("npv_p05:Q", title="Net present value ($)", axis=axis)
    chart = alt.layer(
        source("zero").mark_rule(color=GREY, strokeDash=[4, 3]).encode(x="npv:Q"),
        rows.mark_bar(color=SKY, size=10).encode(dollars, x2="npv_p95:Q", tooltip=tip),
        rows.mark_tick(color=INK, size=12, thickness=2, opacity=1).encode(x="npv_p50:Q"),
        rows.mark_point(shape="diamond", filled=True, color=VERMILLION, size=80, opacity=1).encode(x="npv_mean:Q"),
    ).properties(width=WIDE["width"], height=BAR_HEIGHT * len(retrofits))
    caption = (
        "The percentage is the chance that the option pays, which it does to the right of the dashed line. A bar "
        f"covers nine draws in ten. The upright mark is the median, and the diamond is the mean.{left_out}"
    )
    data = {"options": retrofits, "zero": pd.DataFrame({"npv": [0.0]})}
    return Figure("The range of each option's net present value", chart, data, caption, wide=True)


def _bars(inputs: pd.DataFrame, field: str, title: str, style: str) -> alt.LayerChart:
    """A bar for each input, with its value of `field` beside it. `style` formats that value."""
    scale = alt.Scale(domain=[0, 1.2 * float(inputs[field].max()) or 1], nice=False)
    length = alt.X(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(format=style, tickCount=4))
    axis = alt.Axis(labelLimit=150, labelColor=INK, ticks=False, domain=False, labelPadding=8)
    names = alt.Y("input:N", title=None, scale=alt.Scale(domain=list(inputs["input"])), axis=axis)
    rows = source("inputs").encode(length, names)
    bars = rows.mark_bar(color=BLUE).encode(tooltip=tips(input=("Input", None), distribution=("Factor", None)))
    values = rows.mark_text(align="left", dx=4).encode(text=alt.Text(f"{field}:Q", format=style))
    return (bars + values).properties(width=HALF["width"] - 100, height=20 * (len(inputs) + 1))


def input_worth(inputs: pd.DataFrame) -> Figure:
    """What it would be worth to know each input exactly."""
    drawn, left_out = _first_rows(inputs, "inputs")
    chart = _bars(drawn, "worth_knowing", "Worth for one house", DOLLARS)
    caption = f"A bar is what you would gain on average by learning that one input before you choose.{left_out}"
    return Figure("What is worth knowing", chart, {"inputs": drawn}, caption)


def input_shares(inputs: pd.DataFrame) -> Figure:
    """The share of the variance in the best retrofit's net present value that each input explains."""
    drawn, left_out = _first_rows(inputs.sort_values("share", ascending=False, kind="stable"), "inputs")
    chart = _bars(drawn, "share", "Share of the variance", ".0%")
    caption = f"A bar is the share of the variance in the best retrofit's value that comes from that input.{left_out}"
    return Figure("What makes the value uncertain", chart, {"inputs": drawn}, caption)


def _thinned(target: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The target's rows, and a sentence for the caption. A large survey is averaged at each whole speed."""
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
    layers = [
        of_lines.mark_line().encode(colour, dashes),
        hover(of_lines, series=("Curve", None), di=("Mean", ".3f")),
        of_points.transform_filter("datum.fitted").mark_circle(size=36, opacity=0.75).encode(colour),
    ]
    caption = f"Both curves come from other random houses than those that were used to find the factors.{averaged}"
    if not points["fitted"].all():
        layers.append(of_points.transform_filter("!datum.fitted").mark_point(size=30, color=GREY, strokeWidth=1))
        caption += " Hollow points lie outside the scenario's speeds, and were not fitted."
    data = {"target": points.assign(series="Target"), "curves": lines}
    return Figure("The fit to the target", alt.layer(*layers).properties(**WIDE), data, caption, wide=True)
