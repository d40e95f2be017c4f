"""One run's results against the wind speed."""

import altair as alt
import pandas as pd

from vaws_db.charts.contents import Curves
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.fits import METHODS, crossing_note, fitted_lines, fragility_fits, vulnerability_fits
from vaws_db.charts.theme import (
    BLUE,
    GREEN,
    HALF,
    INK,
    SPEED_TIP,
    UNIT_RANGE,
    VERMILLION,
    WIDE,
    hover,
    line_styles,
    series,
    source,
    speed_axis,
    tips,
)

DAMAGE_TITLE = "Damage index"
DAMAGE_MEANING = "The damage index is the cost of repair divided by the cost of replacing the house."
_SPREAD = "5th to 95th percentile of houses"
_DEBRIS_ENDED = 0.1  # of its peak: a supply that ends below this looks as if it had stopped


def _spread(chart: alt.Chart, low: str, high: str, title: str) -> alt.Chart:
    """A band between the fields `low` and `high`, on an axis called `title`."""
    key = alt.FillDatum(_SPREAD, scale=alt.Scale(range=["#cfe3f0"]), legend=alt.Legend(title=None, symbolType="square"))
    return chart.mark_area().encode(y=alt.Y(f"{low}:Q", title=title), y2=f"{high}:Q", fill=key)


def _sampling_error(curves: Curves) -> str:
    """A sentence on how well the mean is known, or "" if the run has no standard error."""
    largest = curves.subject.vulnerability.se_di.max()
    if not largest > 0:
        return ""
    sentence = f" The standard error of the mean (se_di) is at most {largest:.2g}."
    if curves.shares_debris:
        sentence += " That is too optimistic here: these houses share their debris, so they are not independent."
    return sentence


def vulnerability(curves: Curves, with_fits: bool = True) -> Figure:
    """The mean damage index and its spread over the houses."""
    fitted = fitted_lines(curves, vulnerability_fits(curves))[["line", "wind_speed", "value"]]
    names = list(fitted.line.unique()) if with_fits else []
    styles = line_styles("line", ["Mean", *names], [BLUE, VERMILLION, INK], [[1, 0], [7, 4], [2, 3]])
    points = source("points").encode(speed_axis())
    mean = points.encode(y=alt.Y("mean_di:Q", title=DAMAGE_TITLE, scale=UNIT_RANGE))
    chart = alt.layer(
        _spread(points, "p05", "p95", DAMAGE_TITLE),
        mean.transform_calculate(line="'Mean'").mark_line(strokeWidth=3).encode(*styles),
        hover(mean, mean_di=("Mean", ".3f"), p05=("5th percentile", ".3f"), p95=("95th percentile", ".3f")),
    )
    caption = f"{DAMAGE_MEANING} The band shows how houses differ, not the error of the mean.{_sampling_error(curves)}"
    if names:
        chart += source("fits").mark_line(strokeWidth=1.6).encode(speed_axis(), *styles, y="value:Q")
        caption += " Annual losses come from the mean, and not from the fitted curves."
    data = {"points": curves.subject.vulnerability.drop(columns="se_di"), "fits": fitted}
    return Figure("Vulnerability", chart.properties(**WIDE), data, caption, wide=True)


def fragility(curves: Curves, with_fits: bool = True) -> Figure:
    """The share of houses that reach each damage state."""
    states = curves.fragility.drop_duplicates("state")
    labels = {row.state: f"{row.state} (≥ {row.threshold:g})" for row in states.itertuples()}
    points = curves.fragility.assign(label=curves.fragility.state.map(labels))
    colour = series("label", list(labels.values()), columns=4, title="Damage state (damage index)")
    shape = alt.Shape("label:N", scale=alt.Scale(domain=list(labels.values())), legend=colour["legend"])
    y = alt.Y("probability:Q", title="Houses that reach the state (%)", scale=UNIT_RANGE, axis=alt.Axis(format="%"))
    tip = tips(label=("State", None), wind_speed=SPEED_TIP, probability=("Houses", ".1%"))
    marks = source("points").mark_point(size=30, filled=True, opacity=0.85)
    chart = alt.layer(marks.encode(speed_axis(), y, colour, shape, tooltip=tip))
    caption = "Each point is the share of the simulated houses whose damage has reached that state."

    fitted = fitted_lines(curves, fragility_fits(curves)).drop(columns="line")
    if with_fits and fragility_fits(curves).failure.notna().any():
        caption += " A curve that could not be fitted has no line."
    if with_fits:
        caption += f" {crossing_note(curves)}"
    if with_fits and len(fitted):
        dashes = alt.StrokeDash(
            "method:N",
            scale=alt.Scale(domain=list(METHODS.values()), range=[[1, 0], [4, 3]]),
            legend=alt.Legend(title="Lognormal fit", symbolSize=400, symbolStrokeColor=INK),
        )
        chart += source("fits").mark_line(strokeWidth=1.5).encode(speed_axis(), colour, dashes, y="value:Q")
    data = {"points": points, "fits": fitted.assign(label=fitted.state.map(labels))}
    return Figure("Fragility", chart.properties(**WIDE), data, caption.strip(), wide=True)


def repair_cost(curves: Curves) -> Figure:
    """The mean cost of each kind of repair."""
    if curves.costs.empty:
        raise NothingToDraw("The run holds no repair costs by damage scenario.")
    names = sorted(set(curves.costs.damage_scenario))
    y = alt.Y("cost:Q", title="Mean repair cost ($)", scale=_from_zero(curves.costs.cost))
    chart = (
        source("costs")
        .encode(speed_axis(), y, series("damage_scenario", names, columns=2, labelLimit=210))
        .properties(**HALF)
    )
    tip = hover(chart, damage_scenario=("Damage scenario", None), cost=("Mean cost", "$,.0f"))
    caption = "Each line is a mean over all the houses. A line falls where a larger repair includes its work."
    return Figure("Repair cost by damage scenario", chart.mark_line() + tip, {"costs": curves.costs}, caption)


def _from_zero(values: pd.Series) -> alt.Scale:
    """A scale that starts at 0. Values that are all 0 get a range of 1, or they would float in mid-axis."""
    return alt.Scale(zero=True) if values.any() else alt.Scale(domain=[0, 1])


def _mean_and_spread(curves: Curves, name: str, title: str, axis: str, style: str, caption: str) -> Figure:
    """A chart of the column `name` of house_results. `axis` titles the y axis, and `style` formats the tooltip."""
    data = curves.by_speed[["wind_speed", name, f"{name}_p05", f"{name}_p95"]]
    base = source("means").encode(speed_axis())
    mean = base.encode(y=alt.Y(f"{name}:Q", title=axis, scale=_from_zero(data[name])))
    key = alt.ColorDatum("Mean", scale=alt.Scale(range=[BLUE]), legend=alt.Legend(title=None, symbolType="stroke"))
    chart = alt.layer(
        _spread(base, f"{name}_p05", f"{name}_p95", axis),
        mean.mark_line().encode(color=key),
        hover(mean, **{name: ("Mean", style)}),
    )
    return Figure(title, chart.properties(**HALF), {"means": data}, caption)


def water_cost(curves: Curves) -> Figure:
    if not (curves.scenario.settings["options.water_ingress"] or curves.by_speed.water_ingress_cost.any()):
        raise NothingToDraw("Water ingress is switched off.")
    caption = (
        "A dry house counts as $0, and a collapsed house keeps its last water cost. The cost can fall as the wind "
        "rises, because a larger repair already replaces the wet linings."
    )
    axis = "Cost of water damage ($)"
    return _mean_and_spread(curves, "water_ingress_cost", "Water ingress cost", axis, "$,.0f", caption)


def _why_debris_stops(curves: Curves) -> str:
    """Sentences that explain why the debris dies away before the run's last speed, or "" if it does not."""
    items = curves.by_speed.set_index("wind_speed").no_debris_items.iloc[1:]  # the first may count lower speeds too
    plenty = items[items > _DEBRIS_ENDED * items.max()]
    if plenty.empty or plenty.index[-1] == items.index[-1]:
        return ""
    why = (
        f" Debris dies away above {plenty.index[-1]:g} m/s, and that is no error. It comes from the neighbouring "
        "houses as they break, so it thins out as their damage levels off."
    )
    if items.iloc[-1] == 0 and curves.scenario.settings["options.solver"] == "stepped":
        why += " It ends abruptly, because each source's mean supply is rounded to whole items in each step."
    return why


def _debris(curves: Curves, name: str, title: str, axis: str, caption: str) -> Figure:
    if not curves.scenario.settings["options.debris"]:
        raise NothingToDraw("Debris is switched off.")
    if curves.scenario.settings["options.solver"] == "continuous" and curves.by_speed.no_debris_items.iloc[0] > 0:
        caption += " The first speed also counts the items of all lower speeds."
    return _mean_and_spread(curves, name, title, axis, ",.2f", caption + _why_debris_stops(curves))


def debris_items(curves: Curves) -> Figure:
    caption = "The chart counts the items that the sources upwind of a house release in each step of speed."
    return _debris(curves, "no_debris_items", "Debris items", "Items per house and step", caption)


def debris_impacts(curves: Curves) -> Figure:
    caption = "The chart counts the items that hit a house in each step of speed."
    return _debris(curves, "no_debris_impacts", "Debris impacts", "Impacts per house and step", caption)


def _needs_coverages(curves: Curves) -> None:
    if not curves.scenario["coverages"]:
        raise NothingToDraw("The house has no coverages (doors, windows or wall cladding), so Cpi stays at 0.")


def breached(curves: Curves) -> Figure:
    _needs_coverages(curves)
    names = {"breached": "Any opening", "window_breached": "A window", "collapsed": "Collapsed"}
    shares = curves.by_speed.rename(columns=names).melt("wind_speed", list(names.values()), "what", "share")
    y = alt.Y("share:Q", title="Houses (%)", scale=UNIT_RANGE, axis=alt.Axis(format="%"))
    base = source("shares").encode(speed_axis(), y)
    styles = line_styles("what", list(names.values()), [BLUE, VERMILLION, GREEN], [[1, 0], [6, 4], [2, 2]])
    lines = base.mark_line().encode(*styles)
    chart = (lines + hover(base, what=("State", None), share=("Houses", ".1%"))).properties(**HALF)
    caption = "Pressure and debris can both breach an opening."
    return Figure("Houses breached or collapsed", chart, {"shares": shares}, caption)


def cpi(curves: Curves) -> Figure:
    _needs_coverages(curves)
    caption = "A house without a breach counts as 0. A positive Cpi pushes the roof up."
    return _mean_and_spread(curves, "cpi", "Internal pressure", "Pressure coefficient Cpi (no unit)", ".2f", caption)
