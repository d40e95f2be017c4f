"""The charts that only the app has: plans to click on, and single houses.

A shape that can be clicked has the fields `sets` and `to`. The app then sets the control of that name to that position.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from vaws_db.charts import curves
from vaws_db.charts.contents import Curves, Subject
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.plan import Plan, connection_labels, groups_of, north_is_up, positions, zone_sheets
from vaws_db.charts.theme import BLUE, GREY, HALF, INK, PALE, RULE, UNIT_RANGE, VERMILLION, source, speed_axis, tips
from vaws_db.scenario.scenario import Scenario


class Quantity(NamedTuple):
    """Something that one house has a value of, for each connection or for each zone."""

    column: str
    title: str
    unit: str
    style: str  # of its numbers
    of_zones: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


QUANTITIES = {
    "failure-speed": Quantity("capacity", "Failure speed", "m/s", ".1f"),
    "strength": Quantity("strength", "Strength", "kN", ".2f"),
    "dead-load": Quantity("dead_load", "Dead load", "kN", ".3f"),
    "cpe": Quantity("cpe", "Cpe for cladding", "", ".2f", of_zones=True),
    "cpe-str": Quantity("cpe_str", "Cpe for the structure", "", ".2f", of_zones=True),
    "cpe-eave": Quantity("cpe_eave", "Cpe under the eaves", "", ".2f", of_zones=True),
}


class Drawn(NamedTuple):
    """One house's values of a quantity."""

    quantity: Quantity
    values: pd.Series  # by connection or by zone; NaN for a connection that never failed
    wind: str  # the direction that the house drew


def _clickable(scenario: Scenario, group: str, chosen: str) -> tuple[Plan, pd.DataFrame]:
    """Return the plan of a group's connections, and their shapes."""
    outlines = scenario.outlines("connection_outlines")
    own = {name: outlines[name] for name in groups_of(scenario)[group] if name in outlines}
    if not own:
        raise NothingToDraw("Connections that have no outlines in connections.csv cannot be drawn on a plan.")
    plan = Plan(outlines, compass=north_is_up(scenario))
    labels = connection_labels(scenario)
    shapes = plan.shapes(own)
    return plan, shapes.assign(
        label=shapes.name.map(labels),
        is_chosen=shapes.name == chosen,
        sets="connection",
        to=shapes.name.map(positions(labels)),
    )


def _marked(plan: Plan, *layers: alt.Chart) -> alt.LayerChart:
    """Add the plan's axes, and an outline around the chosen shape."""
    chosen = source("shapes").transform_filter("datum.is_chosen")
    outline = chosen.mark_geoshape(filled=False, stroke=VERMILLION, strokeWidth=2.5)
    axes = plan.placed(source("shapes").transform_filter("false")).mark_point()
    return plan.layered(*layers, outline, axes)


def choosing_plan(scenario: Scenario, chosen: str) -> Figure:
    """The connections of the chosen one's group, to click on."""
    group = next(group for group, members in groups_of(scenario).items() if chosen in members)
    plan, shapes = _clickable(scenario, group, chosen)
    cells = source("shapes").mark_geoshape(fill=PALE, stroke="white", strokeWidth=0.8, cursor="pointer")
    chart = _marked(plan, cells.encode(tooltip=tips(label=("Connection", None))))
    return Figure(f"Connections: {group}", chart, {"shapes": shapes}, "Click a connection to choose it.")


def connection_values(scenario: Scenario, group: str, drawn: Drawn, chosen: str) -> Figure:
    """One house's values on the plan of a group."""
    quantity, values, wind = drawn
    plan, shapes = _clickable(scenario, group, chosen)
    shapes["value"] = shapes.name.map(values)
    # Speeds share a scale, so that the groups can be compared. Strengths differ too much between groups for that.
    spanned = (values if quantity.column == "capacity" else shapes.value).dropna()
    low = spanned.min() if len(spanned) else 0
    high = spanned.max() if len(spanned) else 0
    scale = alt.Scale(domain=[float(low), float(high if high > low else low + 1)], scheme="viridis", nice=False)
    colour = alt.Color("value:Q", scale=scale, legend=alt.Legend(title=quantity.heading, gradientLength=200))
    style: dict[str, Any] = {"stroke": "white", "strokeWidth": 0.6, "cursor": "pointer"}
    tip = tips(label=("Connection", None))
    held = source("shapes").transform_filter("!isValid(datum.value)").mark_geoshape(fill="#d0d4d8", **style)
    valued = source("shapes").transform_filter("isValid(datum.value)").mark_geoshape(**style)
    layers = [*plan.wind_arrow("0", [wind]), held.encode(tooltip=tip)]
    if len(spanned):
        layers.append(valued.encode(color=colour, tooltip=tip + tips(value=(quantity.heading, quantity.style))))
    sentences = ["Click a connection to choose it."]
    for shape in shapes[shapes.is_chosen].itertuples():
        value = "it held" if pd.isna(shape.value) else f"{shape.value:{quantity.style}} {quantity.unit}"
        sentences = [f"Connection {shape.label} is outlined: {value}."]
    if shapes.value.isna().any():
        sentences.append("Grey connections never failed.")
    return Figure(f"{quantity.title}: {group}", _marked(plan, *layers), {"shapes": shapes}, " ".join(sentences))


def zone_values(scenario: Scenario, drawn: Drawn) -> list[Figure]:
    """One house's coefficients on the plan. Outlines that are borrowed from connections get plans of their own."""
    quantity, values, wind = drawn
    sheets = zone_sheets(scenario)
    if not sheets:
        raise NothingToDraw("The zones have no outlines in zones.csv, so they cannot be drawn on a plan.")
    plan = Plan(*sheets.values(), compass=north_is_up(scenario))
    end = float(values.abs().max()) or 1.0
    scale = alt.Scale(domain=[-end, end], scheme="blueorange", nice=False)
    colour = alt.Color("value:Q", scale=scale, legend=alt.Legend(title=quantity.heading, gradientLength=200))
    tip = tips(name=("Zone", None), value=(quantity.heading, quantity.style))
    cells = source("shapes").mark_geoshape(stroke=RULE, strokeWidth=0.5).encode(color=colour, tooltip=tip)
    numbers = (
        plan.placed(source("shapes"))
        .transform_filter("datum.roomy && datum.value != 0")
        .mark_text(fontSize=9, color=alt.ExprRef(f"abs(datum.value) > {0.7 * end} ? 'white' : '{INK}'"))
        .encode(text=alt.Text("value:Q", format=".2~f"), tooltip=tip)
    )
    chart = plan.layered(cells, numbers, *plan.wind_arrow("0", [wind]))
    figures = []
    for lender, outlines in sheets.items():
        shapes = plan.shapes(outlines)
        shapes["value"] = shapes.name.map(values)
        caption = f"The zones are drawn in the outlines of the {lender} that they load." if lender else ""
        figures.append(Figure(f"Drawn {quantity.title}", chart, {"shapes": shapes}, caption))
    return figures


def vulnerability_with_houses(results: Curves, houses: pd.DataFrame) -> Figure:
    """The report's vulnerability chart, with a point for each row of `houses`: model, wind_speed and di."""
    figure = curves.vulnerability(results)
    points = (
        source("houses")
        .mark_circle(size=12, color=GREY, opacity=0.35, aria=False)
        .encode(speed_axis(), y="di:Q", tooltip=tips(model=("Model", "d"), di=("Damage index", ".3f")))
    )
    band, *lines = figure.chart.layer  # type: ignore[attr-defined]
    chart = figure.chart.copy(deep=False)  # type: ignore[attr-defined]
    chart.layer = [band, points, *lines]
    shown = houses.model.nunique()
    which = "the houses" if shown == results.subject.n_models else f"the first {shown:,} houses"
    return replace(
        figure,
        title="Vulnerability, with single houses",
        chart=chart,
        data={**figure.data, "houses": houses},
        caption=f"The grey points are the damage of {which} at each speed. {figure.caption}",
    )


def house_against_mean(subject: Subject, damage: pd.DataFrame) -> Figure:
    """One house's damage beside the run's mean. `damage` has wind_speed and di."""
    lines: Mapping[str, pd.DataFrame] = {
        "This house": damage,
        "Mean of the run": subject.vulnerability[["wind_speed", "mean_di"]].rename(columns={"mean_di": "di"}),
    }
    points = pd.concat(frame.assign(line=name) for name, frame in lines.items())
    key = alt.Legend(title=None, symbolType="stroke")
    chart = (
        source("points")
        .mark_line()
        .encode(
            speed_axis(),
            alt.Y("di:Q", title="Damage index", scale=UNIT_RANGE),
            alt.Color("line:N", scale=alt.Scale(domain=list(lines), range=[VERMILLION, BLUE]), legend=key),
        )
    )
    return Figure("Damage to this house", chart.properties(**HALF), {"points": points})
