"""The pressure zones of a house on its plan."""

from typing import NamedTuple

import altair as alt
import pandas as pd

from vaws_db.charts.choices import wind_direction
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Table
from vaws_db.charts.plan import Plan, north_is_up, zone_sheets
from vaws_db.charts.theme import BLUE, INK, RULE, source, tips
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS


class ZoneValue(NamedTuple):
    """A number that every zone has."""

    table: str
    column: str
    title: str  # of its chart
    legend: str
    heading: str  # of its column in a table


CPE = ZoneValue("zones_cpe_mean", "cpe", "Mean Cpe for cladding", "Cpe (suction is negative)", "Cpe")
CPE_STR = ZoneValue(
    "zones_cpe_str_mean", "cpe", "Mean Cpe for the structure", "Cpe,str (suction is negative)", "Cpe,str"
)
CPE_EAVE = ZoneValue(
    "zones_cpe_eave_mean", "cpe", "Mean Cpe under the eaves", "Cpe,eave (positive pushes up)", "Cpe,eave"
)
CPI_ALPHA = ZoneValue(
    "zones", "cpi_alpha", "Share of the internal pressure", "cpi_alpha (the same in every wind)", "cpi_alpha"
)
EDGE = ZoneValue("zones_edge", "edge", "Edge zones", "", "Edge")


def cpe_plan(scenario: Scenario, direction: str | None = None) -> Figure:
    return _zone_plan(scenario, CPE, direction)


def cpe_str_plan(scenario: Scenario, direction: str | None = None) -> Figure:
    return _zone_plan(scenario, CPE_STR, direction)


def cpe_eave_plan(scenario: Scenario, direction: str | None = None) -> Figure:
    return _zone_plan(scenario, CPE_EAVE, direction)


def cpi_alpha_plan(scenario: Scenario) -> Figure:
    return _zone_plan(scenario, CPI_ALPHA, None)


def edge_plan(scenario: Scenario, direction: str | None = None) -> Figure:
    return _zone_plan(scenario, EDGE, direction)


def zone_table(scenario: Scenario) -> Table:
    """The values of all five plans, for a house whose zones cannot be drawn. The picker `direction` chooses rows."""
    values = {value.heading: _by_direction(scenario, value) for value in (CPE, CPE_STR, CPE_EAVE, CPI_ALPHA, EDGE)}
    rows = []
    picks = []
    for position in range(len(DIRECTIONS)):
        for zone in scenario["zones"]:
            rows.append({"Zone": zone.name} | {heading: of[zone.name][position] for heading, of in values.items()})
            picks.append(position)
    return Table("The zones' values", pd.DataFrame(rows), picked_by=("direction", picks))


def _by_direction(scenario: Scenario, value: ZoneValue) -> dict[str, list[float]]:
    """Each zone's value in the eight winds, in the order of DIRECTIONS."""
    if value is CPI_ALPHA:
        return {zone.name: [zone.cpi_alpha] * len(DIRECTIONS) for zone in scenario["zones"]}
    found = {(row.name, row.wind_dir): getattr(row, value.column) for row in scenario[value.table]}
    return {zone.name: [found[zone.name, direction] for direction in DIRECTIONS] for zone in scenario["zones"]}


def _end_of_scale(scenario: Scenario, value: ZoneValue) -> float:
    """The three kinds of Cpe share one scale in all winds, so that a colour always means the same."""
    if value.column != "cpe":
        return 1.0
    rows = [*scenario[CPE.table], *scenario[CPE_STR.table], *scenario[CPE_EAVE.table]]
    return max(abs(row.cpe) for row in rows) or 1.0


def _colour(value: ZoneValue, end: float) -> alt.Color:
    if value is EDGE:
        scale = alt.Scale(domain=["On the leading edge", "Other zones"], range=[BLUE, "#f4f6f8"])
        return alt.Color("place:N", scale=scale, legend=alt.Legend(title=None, symbolType="square"))
    if value is CPI_ALPHA:
        scale = alt.Scale(domain=[0, end], scheme="blues")
    else:
        scale = alt.Scale(domain=[-end, end], scheme="blueorange", nice=False)
    return alt.Color("value:Q", scale=scale, legend=alt.Legend(title=value.legend, gradientLength=220))


def _panel(plan: Plan, data_name: str, value: ZoneValue, end: float) -> alt.LayerChart:
    zones = source(data_name).transform_calculate(value="datum.by_direction[direction]")
    if value is EDGE:
        zones = zones.transform_calculate(place="datum.value ? 'On the leading edge' : 'Other zones'")
    tip = tips(name=("Zone", None), value=("Value", ".4~f"))
    cells = zones.mark_geoshape(stroke=RULE, strokeWidth=0.5).encode(color=_colour(value, end), tooltip=tip)
    numbers = (
        plan.placed(zones)
        .transform_filter("false" if value is EDGE else "datum.roomy && datum.value != 0")
        .mark_text(fontSize=8, color=alt.ExprRef(f"abs(datum.value) > {0.7 * end} ? 'white' : '{INK}'"))
        .encode(text=alt.Text("value:Q", format=".2~f"), tooltip=tip)
    )
    wind = [] if value is CPI_ALPHA else plan.wind_arrow("direction", DIRECTIONS)
    return plan.layered(cells, numbers, *wind)


def _zone_plan(scenario: Scenario, value: ZoneValue, direction: str | None) -> Figure:
    """The figure holds all eight winds, and its parameter `direction` chooses one."""
    direction = wind_direction(scenario, direction)
    sheets = zone_sheets(scenario)
    if not sheets:
        raise NothingToDraw("The zones have no outlines in zones.csv, so they cannot be drawn on a plan.")
    plan = Plan(*sheets.values(), compass=north_is_up(scenario))
    values = _by_direction(scenario, value)
    end = _end_of_scale(scenario, value)
    data = {}
    panels = []
    for number, (lender, outlines) in enumerate(sheets.items()):
        data_name = f"zones{number}"
        data[data_name] = plan.shapes(outlines).assign(by_direction=[values[name] for name in outlines])
        panel = _panel(plan, data_name, value, end)
        if lender:
            title = alt.Title(f"Zones in the outlines of the group {lender}", fontWeight="normal", fontSize=12)
            panel = panel.properties(title=title)
        panels.append(panel)
    missing = len(values) - sum(len(outlines) for outlines in sheets.values())
    return Figure(
        value.title,
        alt.vconcat(*panels),
        data,
        caption=f"The plan leaves out the zones that have no outline: {missing} of them." if missing else "",
        picks={"direction": DIRECTIONS.index(direction)},
        picked="" if value is CPI_ALPHA else f"Wind from {direction}",
    )
