"""One run's results against the wind speed."""

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.analysis.curves import FORMS
from vaws_db.charts.contents import Curves
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Table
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
    series,
    source,
    speed_axis,
    tips,
)

DAMAGE_TITLE = "Damage index (repair / replacement cost)"
_SPREAD = "5th to 95th percentile of houses"
_METHODS = {"MLE": "Maximum likelihood", "OLS": "Least squares"}


def _spread(chart: alt.Chart, low: str, high: str, title: str) -> alt.Chart:
    key = alt.FillDatum(_SPREAD, scale=alt.Scale(range=["#cfe3f0"]), legend=alt.Legend(title=None, symbolType="square"))
    return chart.mark_area().encode(y=alt.Y(f"{low}:Q", title=title), y2=f"{high}:Q", fill=key)


def _fitted(curves: Curves, fits: pd.DataFrame) -> pd.DataFrame:
    """Points along each curve that could be fitted."""
    ends = curves.subject.vulnerability.wind_speed
    speeds = np.linspace(ends.min(), ends.max(), 161)
    rows = [
        (fit.curve, fit.form, _METHODS[fit.method], speed, value)
        for fit in fits[fits.failure.isna()].itertuples()
        for speed, value in zip(speeds, FORMS[fit.form](speeds, fit.param1, fit.param2), strict=True)
    ]
    return pd.DataFrame(rows, columns=["state", "form", "method", "wind_speed", "value"])


def _fits(curves: Curves, of_states: bool) -> pd.DataFrame:
    return curves.fits[(curves.fits.curve != "vulnerability") == of_states]


def vulnerability(curves: Curves) -> Figure:
    fits = _fits(curves, of_states=False)
    names = {
        fit.form: f"{fit.form.capitalize()} fit ({fit.param1:.4g}, {fit.param2:.4g})"
        for fit in fits[fits.failure.isna()].itertuples()
    }
    fitted = _fitted(curves, fits)
    fitted = fitted.assign(line=fitted.form.map(names))[["line", "wind_speed", "value"]]
    domain, key = ["Mean", *names.values()], alt.Legend(title=None, symbolType="stroke", symbolSize=500)
    style = {
        "color": alt.Color("line:N", scale=alt.Scale(domain=domain, range=[BLUE, VERMILLION, INK]), legend=key),
        "strokeDash": alt.StrokeDash(
            "line:N", scale=alt.Scale(domain=domain, range=[[1, 0], [7, 4], [2, 3]]), legend=key
        ),
    }
    points = source("points").encode(speed_axis())
    mean = points.encode(y=alt.Y("mean_di:Q", title=DAMAGE_TITLE, scale=UNIT_RANGE))
    chart = alt.layer(
        _spread(points, "p05", "p95", DAMAGE_TITLE),
        mean.transform_calculate(line="'Mean'").mark_line(strokeWidth=3).encode(**style),
        hover(mean, mean_di=("Mean", ".3f"), p05=("5th percentile", ".3f"), p95=("95th percentile", ".3f")),
    )
    if names:
        chart += source("fits").mark_line(strokeWidth=1.6).encode(speed_axis(), y="value:Q", **style)
    return Figure(
        "Vulnerability",
        chart.properties(**WIDE),
        {"points": curves.subject.vulnerability, "fits": fitted},
        "The band shows how houses differ, not the error of the mean. Fits are labelled with (param1, param2).",
        wide=True,
    )


def fragility(curves: Curves) -> Figure:
    states = curves.fragility.drop_duplicates("state")
    names = {row.state: f"{row.state} (≥ {row.threshold:g})" for row in states.itertuples()}
    fitted = _fitted(curves, _fits(curves, of_states=True)).drop(columns="form")
    colour = series("label", list(names.values()), columns=4, title="Damage state (damage index)")
    shape = alt.Shape("label:N", scale=alt.Scale(domain=list(names.values())), legend=colour["legend"])
    y = alt.Y("probability:Q", title="Houses that reach the state (%)", scale=UNIT_RANGE, axis=alt.Axis(format="%"))
    dashes = alt.StrokeDash(
        "method:N",
        scale=alt.Scale(domain=list(_METHODS.values()), range=[[1, 0], [4, 3]]),
        legend=alt.Legend(title="Lognormal fit", symbolSize=400, symbolStrokeColor=INK),
    )
    chart = alt.layer(
        source("points")
        .mark_point(size=30, filled=True, opacity=0.85)
        .encode(speed_axis(), y, colour, shape)
        .encode(tooltip=tips(label=("State", None), wind_speed=SPEED_TIP, probability=("Houses", ".1%"))),
    )
    if len(fitted):
        chart += source("fits").mark_line(strokeWidth=1.5).encode(speed_axis(), colour, dashes, y="value:Q")
    data = {
        name: frame.assign(label=frame.state.map(names))
        for name, frame in (("points", curves.fragility), ("fits", fitted))
    }
    caption = "Points are the simulated shares of houses. A state whose curve could not be fitted has no line."
    return Figure("Fragility", chart.properties(**WIDE), data, caption, wide=True)


def fit_table(curves: Curves, of_states: bool) -> Table:
    fits = _fits(curves, of_states)
    columns = {"State": fits.curve} if of_states else {"Form": fits.form.str.capitalize()}
    columns |= {"Method": fits.method.map(_METHODS), "param1": fits.param1, "Error 1": fits.sigma1}
    columns |= {"param2": fits.param2, "Error 2": fits.sigma2}
    if fits.failure.notna().any():
        columns["Not fitted, because"] = fits.failure.fillna("")
    forms = "Lognormal: Φ(ln(V / param1) / param2), with the gust speed V and the median param1 in m/s."
    if not of_states:
        forms += " Weibull: 1 − exp(−(V / exp(param2))^(1 / param1))."
    formats = {"param1": "#.5g", "param2": "#.5g", "Error 1": "#.2g", "Error 2": "#.2g"}
    title = "Fragility fits" if of_states else "Vulnerability fits"
    return Table(title, pd.DataFrame(columns), formats, f"{forms} Errors are standard errors.")


def repair_cost(curves: Curves) -> Figure:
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
    caption = "Means over all houses. A cost falls where a larger repair takes it over."
    return Figure("Repair cost by damage scenario", chart.mark_line() + tip, {"costs": curves.costs}, caption)


def _from_zero(values: pd.Series) -> alt.Scale:
    """A line that stays at 0 would otherwise float in the middle of an axis with one tick."""
    return alt.Scale(zero=True) if values.any() else alt.Scale(domain=[0, 1])


def _mean(curves: Curves, name: str, title: str, axis: str, style: str, caption: str) -> Figure:
    """The mean of a column of house_results, with its spread."""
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
    caption = "Dry houses count as 0. A collapsed house keeps its last water cost."
    return _mean(curves, "water_ingress_cost", "Water ingress cost", "Cost of water damage ($)", "$,.0f", caption)


def _debris(curves: Curves, name: str, title: str, axis: str, caption: str) -> Figure:
    if not curves.scenario.settings["options.debris"]:
        raise NothingToDraw("Debris is switched off.")
    return _mean(curves, name, title, axis, ",.2f", caption)


def debris_items(curves: Curves) -> Figure:
    caption = "Released by all the sources upwind of a house, in each step of speed."
    return _debris(curves, "no_debris_items", "Debris items", "Items per house and step", caption)


def debris_impacts(curves: Curves) -> Figure:
    caption = "The items that hit the house, in each step of speed."
    return _debris(curves, "no_debris_impacts", "Debris impacts", "Impacts per house and step", caption)


def _needs_coverages(curves: Curves) -> None:
    if not curves.scenario["coverages"]:
        raise NothingToDraw("The house has no coverages (doors, windows or wall cladding), so Cpi stays at 0.")


def breached(curves: Curves) -> Figure:
    _needs_coverages(curves)
    names = {"breached": "Any opening", "window_breached": "A window", "collapsed": "Collapsed"}
    shares = curves.by_speed.rename(columns=names).melt("wind_speed", list(names.values()), "what", "share")
    domain, key = list(names.values()), alt.Legend(title=None, symbolType="stroke", symbolSize=400)
    base = source("shares").encode(
        speed_axis(), alt.Y("share:Q", title="Houses (%)", scale=UNIT_RANGE, axis=alt.Axis(format="%"))
    )
    lines = base.mark_line().encode(
        color=alt.Color("what:N", scale=alt.Scale(domain=domain, range=[BLUE, VERMILLION, GREEN]), legend=key),
        strokeDash=alt.StrokeDash("what:N", scale=alt.Scale(domain=domain, range=[[1, 0], [6, 4], [2, 2]]), legend=key),
    )
    chart = (lines + hover(base, what=("State", None), share=("Houses", ".1%"))).properties(**HALF)
    return Figure("Houses breached or collapsed", chart, {"shares": shares}, "Breached by pressure or by debris.")


def cpi(curves: Curves) -> Figure:
    _needs_coverages(curves)
    caption = "Sealed houses count as 0. A positive Cpi pushes the roof up."
    return _mean(curves, "cpi", "Internal pressure", "Pressure coefficient Cpi (no unit)", ".2f", caption)
