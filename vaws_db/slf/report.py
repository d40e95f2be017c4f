"""The report of a storey loss run."""

import math
from typing import Any

import altair as alt
import pandas as pd

from vaws_db.charts.figure import Figure, unvalidated
from vaws_db.charts.page import Block, Facts, Part, Section, Table, Text, render_page
from vaws_db.charts.theme import HALF, INK, SKY, VERMILLION, series, source, tips
from vaws_db.inputs.columns import spelled
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import DEMANDS, Demand
from vaws_db.slf.regression import COEFFICIENTS, EQUATIONS
from vaws_db.slf.results import StoreyLossRun, input_frames

_MOST_POINTS = 500  # per curve: more would not show, and would slow the page
_READINGS = {"median": "medians and betas", "mean_cov": "means and coefficients of variation"}
_HEADINGS = {
    "group_name": "Group",
    "statistic": "Curve",
    "error_max": "error_max (%)",
    "error_cum": "error_cum (%)",
    "failure": "Why the fit failed",
}
_INPUT_TITLES = {
    "components": "Components",
    "damage_states": "Damage states (drift as a ratio, acceleration in g)",
    "tree": "Correlation tree",
}


def _thinned(curves: pd.DataFrame) -> pd.DataFrame:
    """The rows of at most about `_MOST_POINTS` demands, evenly spaced and with the last."""
    demands = curves.x.unique()
    stride = math.ceil(demands.size / _MOST_POINTS)
    return curves[curves.x.isin([*demands[::stride], demands[-1]])]


def _rising_part(curves: pd.DataFrame) -> pd.DataFrame:
    """The rows up to a little past where the mean levels off. On the default grid, most of a curve is flat."""
    mean = curves[curves.statistic == "mean"]
    levelled = mean.x[mean.loss >= 0.95 * mean.loss.max()].iloc[0]
    return curves[curves.x <= max(1.4 * levelled, mean.x.iloc[:11].max())]


def _demand_axis(demand: Demand) -> alt.X:
    return alt.X("x:Q", title=f"{demand.title} ({demand.unit})", scale=alt.Scale(nice=False))


def _loss_function(curves: pd.DataFrame, demand: Demand) -> Figure:
    shown = _thinned(_rising_part(curves))
    _, *quantiles = shown.statistic.unique()
    frame = shown.loc[shown.statistic == "mean", ["x", "loss", "fitted_loss", "loss_ratio"]]
    colours = {"Simulated mean": INK}
    has_fit = frame.fitted_loss.notna().any()
    if has_fit:
        colours["Fitted mean"] = VERMILLION
    band = f"{quantiles[0]} to {quantiles[-1]}" if len(quantiles) > 1 else None
    if band:
        colours[band] = SKY
        frame = frame.assign(
            low=shown.loss[shown.statistic == quantiles[0]].to_numpy(),
            high=shown.loss[shown.statistic == quantiles[-1]].to_numpy(),
        )

    def layer(name: str, field: str) -> alt.Chart:
        scale = alt.Scale(domain=list(colours), range=list(colours.values()))
        return (
            source("curve")
            .transform_calculate(series=repr(name))
            .encode(
                _demand_axis(demand),
                alt.Y(f"{field}:Q", title="Repair cost"),
                alt.Color("series:N", scale=scale, legend=alt.Legend(title=None, symbolOpacity=1)),
            )
        )

    tooltip = tips(
        x=(f"Demand ({demand.unit})", "~g"),
        loss=("Mean", ",.6~r"),
        fitted_loss=("Fitted", ",.6~r"),
        loss_ratio=("Loss ratio", ".4f"),
    )
    layers = [layer(band, "low").mark_area(opacity=0.3).encode(y2="high:Q")] if band else []
    layers.append(layer("Simulated mean", "loss").mark_circle(size=18, opacity=1).encode(tooltip=tooltip))
    if has_fit:
        layers.append(layer("Fitted mean", "fitted_loss").mark_line())
    caption = "Costs are in the inventory's currency. The chart ends a little past where the mean levels off."
    chart = alt.layer(*layers).properties(**HALF | {"width": HALF["width"] - 25})  # room for long sums of money
    return Figure("Mean loss and its fit", chart, {"curve": frame}, caption)


def _all_curves(curves: pd.DataFrame, demand: Demand) -> Figure:
    frame = _thinned(curves)[["x", "statistic", "loss_ratio", "fitted_loss_ratio"]]
    base = source("curves").encode(_demand_axis(demand), series("statistic", list(frame.statistic.unique()), columns=6))
    simulated = base.mark_line(strokeWidth=1).encode(alt.Y("loss_ratio:Q", title="Loss ratio"))
    fitted = base.mark_line(strokeDash=[5, 3]).encode(alt.Y("fitted_loss_ratio:Q", title="Loss ratio"))
    caption = "Losses are shares of the replacement cost. Thin lines are simulated, and dashed ones are fitted."
    return Figure("Mean and quantiles", alt.layer(simulated, fitted).properties(**HALF), {"curves": frame}, caption)


def _fit_table(title: str, fits: pd.DataFrame, first: list[str], caption: str = "") -> Table:
    numbers = [*COEFFICIENTS[fits.regression.iloc[0]], "error_max", "error_cum"]
    last = ["failure"] if fits.failure.notna().any() else []
    frame = fits[first + numbers + last].rename(columns=_HEADINGS)
    formats = {_HEADINGS.get(name, name): "#.3g" if name in _HEADINGS else "#.5g" for name in numbers}
    return Table(title, frame, formats, caption)


def _answer(run: StoreyLossRun) -> Section:
    given = run.parameters
    means = run.fits[run.fits.statistic == "mean"]
    demands = [f"{DEMANDS[edp_type].title} ({DEMANDS[edp_type].unit})" for edp_type in means.edp_type]
    facts = {
        "Replacement cost": f"{given.replacement_cost:,.2f}".removesuffix(".00"),
        "Performance groups": str(len(run.groups)),
        "Realisations": f"{given.realisations:,}",
        "Damage states": "correlated" if given.correlated else "independent",
    }
    caption = (
        "error_max is the largest misfit as a share of the largest simulated loss. "
        "error_cum is the sum of such misfits times the grid's step, as a drift ratio or in g."
    )
    blocks: list[Block] = [
        Facts(facts),
        Text(f"Loss / replacement cost = {EQUATIONS[given.regression].replace(' * ', ' · ')}", "lead"),
        _fit_table("The fitted mean curves", means.assign(x=demands), ["group_name", "x"], caption),
        Text(f"The fragility parameters are read as {_READINGS[given.fragility]}.", "note"),
        *(Text(warning, "warning") for warning in run.warnings),
    ]
    return Section("Loss functions", blocks)


def _group(run: StoreyLossRun, group: Any, labels: dict[int, str | None]) -> Part:
    demand = DEMANDS[group.edp_type]
    curves = run.curves[run.curves.group_name == group.group_name]
    curves = curves.assign(x=(curves.edp * demand.per_stored).round(9))
    members = "; ".join(f"{item} {labels[item] or ''}".strip() for item in group.items)
    blocks: list[Block] = [
        Text(f"Items: {members}", "note"),
        _loss_function(curves, demand),
        _all_curves(curves, demand),
        _fit_table("", run.fits[run.fits.group_name == group.group_name], ["statistic"]),
    ]
    return Part(f"Group {group.group_name}", blocks)


def _provenance(run: StoreyLossRun) -> Section:
    unset = {"edp_type": "all", "step": "default", "maximum": "default", "quantiles": "none"}
    rows = [(name, spelled(value) or unset.get(name, "")) for name, value in run.provenance().items()]
    return Section("Provenance", [Table("", pd.DataFrame(rows, columns=["Parameter", "Value"]))])


def storey_loss_page(run: StoreyLossRun, inventory: Inventory) -> bytes:
    """The whole report, as one HTML file that works offline."""
    labels = {row.item: row.label for row in inventory.components}
    inputs = [Table(_INPUT_TITLES[name], frame, folded=True) for name, frame in input_frames(inventory).items()]
    with unvalidated():
        groups = [_group(run, group, labels) for group in run.groups.itertuples()]
        return render_page(
            f"Storey loss functions: {run.inventory}",
            f"Run {run.slf_run_id} of {run.ref}, seed {run.parameters.seed}",
            [_answer(run), Section("Groups", groups), Section("Inventory", inputs), _provenance(run)],
        )
