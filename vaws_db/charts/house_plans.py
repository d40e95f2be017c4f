"""The house's inputs on its plan: pressure zones, influences and patches."""

from collections import Counter

import altair as alt
import pandas as pd

from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Table
from vaws_db.charts.plan import Plan, connection_labels, groups_of, zone_sheets
from vaws_db.charts.theme import BLUE, INK, ORANGE, PALE, SKY, VERMILLION, source, tips
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS

# The table, its column, and the chart's title and legend.
ZONE_VALUES = {
    "cpe": ("zones_cpe_mean", "cpe", "Mean Cpe for cladding", "Cpe (suction is negative)"),
    "cpe-str": ("zones_cpe_str_mean", "cpe", "Mean Cpe for the structure", "Cpe,str (suction is negative)"),
    "cpe-eave": ("zones_cpe_eave_mean", "cpe", "Mean Cpe under the eaves", "Cpe,eave (positive pushes up)"),
    "cpi-alpha": ("zones", "cpi_alpha", "Share of the internal pressure", "cpi_alpha (the same in every wind)"),
    "edges": ("zones_edge", "edge", "Edge zones", ""),
}


def _by_direction(scenario: Scenario, kind: str) -> dict[str, list[float]]:
    table, column, *_ = ZONE_VALUES[kind]
    if table == "zones":
        return {row.name: [row.cpi_alpha] * len(DIRECTIONS) for row in scenario[table]}
    values = {(row.name, row.wind_dir): getattr(row, column) for row in scenario[table]}
    return {zone.name: [values[zone.name, direction] for direction in DIRECTIONS] for zone in scenario["zones"]}


def usual_direction(scenario: Scenario) -> int:
    direction = scenario.settings["main.wind_direction"]
    return DIRECTIONS.index(direction) if direction in DIRECTIONS else 0


def _zone_panel(plan: Plan, name: str, kind: str, top: float) -> alt.LayerChart:
    zones = source(name).transform_calculate(value="datum.by_direction[direction]")
    key = alt.Legend(title=ZONE_VALUES[kind][3], gradientLength=220)
    if kind == "edges":
        zones = zones.transform_calculate(place="datum.value ? 'On the leading edge' : 'Other zones'")
        scale = alt.Scale(domain=["On the leading edge", "Other zones"], range=[BLUE, "#f4f6f8"])
        colour = alt.Color("place:N", scale=scale, legend=alt.Legend(title=None, symbolType="square"))
    elif kind == "cpi-alpha":
        colour = alt.Color("value:Q", scale=alt.Scale(domain=[0, top], scheme="blues"), legend=key)
    else:
        colour = alt.Color("value:Q", scale=alt.Scale(domain=[-top, top], scheme="blueorange", nice=False), legend=key)
    cells = zones.mark_geoshape(stroke="#aab2ba", strokeWidth=0.5)
    numbers = (
        plan.placed(zones)
        .transform_filter("false" if kind == "edges" else "datum.roomy && datum.value != 0")
        .mark_text(fontSize=9, color=alt.ExprRef(f"abs(datum.value) > {0.7 * top} ? 'white' : '{INK}'"))
        .encode(text=alt.Text("value:Q", format=".2~f"))
    )
    tip = tips(name=("Zone", None), value=("Value", ".4~f"))
    return plan.layered(cells.encode(color=colour, tooltip=tip), numbers.encode(tooltip=tip))


def zone_plan(scenario: Scenario, kind: str, direction: int) -> Figure:
    sheets = zone_sheets(scenario)
    if not sheets:
        raise NothingToDraw("The zones have no outlines in zones.csv, so they cannot be drawn on a plan.")
    plan, values, top = Plan(*sheets.values()), _by_direction(scenario, kind), 1.0
    if kind.startswith("cpe"):  # one scale for the three, in all directions, so that a colour always means the same
        tables = (table for other, (table, *_) in ZONE_VALUES.items() if other.startswith("cpe"))
        top = max(abs(row.cpe) for table in tables for row in scenario[table]) or 1.0
    data, panels = {}, []
    for i, (group, outlines) in enumerate(sheets.items()):
        data[f"zones{i}"] = plan.shapes(outlines).assign(by_direction=[values[name] for name in outlines])
        panel = _zone_panel(plan, f"zones{i}", kind, top)
        title = alt.Title(f"In the outlines of the {group} that they load", fontWeight="normal", fontSize=12)
        panels.append(panel.properties(title=title) if group else panel)
    missing = len(values) - sum(map(len, sheets.values()))
    caption = f"Zones that have no outline, and are not drawn: {missing}." if missing else ""
    return Figure(ZONE_VALUES[kind][2], alt.vconcat(*panels), data, caption, picks={"direction": direction})


def zone_table(scenario: Scenario) -> Table:
    """For a house whose zones cannot be drawn."""
    values = [_by_direction(scenario, kind) for kind in ZONE_VALUES]
    places = [(zone.name, d) for d in range(len(DIRECTIONS)) for zone in scenario["zones"]]
    rows = [(name, *(column[name][d] for column in values)) for name, d in places]
    frame = pd.DataFrame(rows, columns=["Zone", "Cpe", "Cpe,str", "Cpe,eave", "cpi_alpha", "Edge"])
    return Table("", frame, picked_by=("direction", [d for _, d in places]))


def most_influenced(scenario: Scenario) -> str:
    """The middle one of the connections with the most sources, which shows more than a corner would."""
    sources = Counter(row.conn_name for row in scenario["influences"])
    most = max(sources.values())
    names = [name for name, count in sources.items() if count == most]
    return str(names[len(names) // 2])


def patched_connections(scenario: Scenario) -> list[str]:
    """Those whose failure applies a patch."""
    if not scenario["influence_patches"]:
        raise NothingToDraw("The house has no influence patches.")
    return list(dict.fromkeys(row.failed_conn_name for row in scenario["influence_patches"]))


def _roles_plan(
    scenario: Scenario, roles: pd.DataFrame, picker: str, colours: dict[str, str]
) -> tuple[alt.LayerChart, dict[str, pd.DataFrame]]:
    """`roles` has pick, name, is_zone, role and coefficient. The first of `colours` is drawn as an outline, on top."""
    sheets, connections = list(zone_sheets(scenario).values()), scenario.outlines("connection_outlines")
    zones = {name: outline for sheet in sheets for name, outline in sheet.items()}
    if not connections:
        raise NothingToDraw("The connections have no outlines in connections.csv, so there is no plan.")
    plan = Plan(zones, connections)
    shapes = pd.concat([plan.shapes(zones).assign(is_zone=True), plan.shapes(connections).assign(is_zone=False)])
    behind = sheets[0] if zones else next(iter(groups_of(scenario).values()))
    backdrop = shapes.name.isin(list(behind)) & (shapes.is_zone == bool(zones))
    shapes = shapes.assign(shape=range(len(shapes)), backdrop=backdrop)
    roles = roles.merge(shapes[["name", "is_zone", "shape"]], on=["name", "is_zone"]).drop(columns=["name", "is_zone"])
    picked = (
        source("roles")
        .transform_filter(f"datum.pick == {picker}")
        .transform_lookup("shape", alt.LookupData(alt.NamedData("shapes"), "shape", list(shapes.columns[:6])))
    )
    colour = alt.Color(
        "role:N",
        scale=alt.Scale(domain=list(colours), range=list(colours.values())),
        legend=alt.Legend(title=None, symbolType="square"),
    )
    first, tip = next(iter(colours)), tips(name=("Name", None), role=("Role", None))
    chart = plan.layered(
        source("shapes").transform_filter("datum.backdrop").mark_geoshape(fill="#f8f9fa", stroke=PALE),
        picked.transform_filter(f"datum.role != '{first}'")
        .mark_geoshape(stroke="white", strokeWidth=0.8)
        .encode(color=colour, tooltip=tip),
        picked.transform_filter(f"datum.role == '{first}'").mark_geoshape(
            filled=False, stroke=colours[first], strokeWidth=2
        ),
        plan.placed(picked)
        .transform_filter("datum.roomy && isValid(datum.coefficient)")
        .mark_text(fontSize=9)
        .encode(text=alt.Text("coefficient:Q", format=".2~f"), tooltip=tip),
    )
    return chart, {"shapes": shapes, "roles": roles}


_ROLE_COLUMNS = ["pick", "name", "is_zone", "role", "coefficient"]


def influence_plan(scenario: Scenario, connection: str) -> Figure:
    position = {name: i for i, name in enumerate(connection_labels(scenario))}
    zones = {zone.name for zone in scenario["zones"]}
    rows = [(i, name, False, "Chosen", None) for name, i in position.items()]
    for row in scenario["influences"]:
        role = "Source zone" if row.source in zones else "Source connection"
        rows.append((position[row.conn_name], row.source, row.source in zones, role, row.coefficient))
    colours = {"Chosen": VERMILLION, "Source zone": SKY, "Source connection": "#8fd3bd"}
    chart, data = _roles_plan(scenario, pd.DataFrame(rows, columns=_ROLE_COLUMNS), "connection", colours)
    caption = "Numbers are the coefficients, where they fit. What has no outline is not drawn."
    return Figure("What loads the connection", chart, data, caption, picks={"connection": position[connection]})


def _source_labels(scenario: Scenario) -> dict[str, str]:
    return connection_labels(scenario) | {zone.name: f"zone {zone.name}" for zone in scenario["zones"]}


def influence_table(scenario: Scenario) -> Table:
    position, labels = {name: i for i, name in enumerate(connection_labels(scenario))}, _source_labels(scenario)
    rows = scenario["influences"]
    frame = pd.DataFrame([(labels[row.source], row.coefficient) for row in rows], columns=["Source", "Coefficient"])
    return Table("Its influences", frame, wide=False, picked_by=("connection", [position[r.conn_name] for r in rows]))


def patch_plan(scenario: Scenario, failed: str) -> Figure:
    position = {name: i for i, name in enumerate(patched_connections(scenario))}
    zones, patches = {zone.name for zone in scenario["zones"]}, scenario["influence_patches"]
    rows = [(i, name, False, "Failed", None) for name, i in position.items()]
    rows += [(position[row.failed_conn_name], row.source, row.source in zones, "Sources", None) for row in patches]
    targets = [row for row in patches if row.conn_name != row.failed_conn_name]
    rows += [(position[row.failed_conn_name], row.conn_name, False, "Patched connections", None) for row in targets]
    colours = {"Failed": VERMILLION, "Patched connections": ORANGE, "Sources": SKY}
    roles = pd.DataFrame(rows, columns=_ROLE_COLUMNS).drop_duplicates()
    chart, data = _roles_plan(scenario, roles, "failed", colours)
    caption = "When the connection fails, the patched ones take new coefficients from these sources."
    return Figure("What its failure changes", chart, data, caption, picks={"failed": position[failed]})


def patch_table(scenario: Scenario) -> Table:
    position = {name: i for i, name in enumerate(patched_connections(scenario))}
    labels = _source_labels(scenario)
    rows = sorted(
        scenario["influence_patches"], key=lambda row: row.conn_name == row.failed_conn_name
    )  # no effect: last
    before = {(row.conn_name, row.source): row.coefficient for row in scenario["influences"]}
    frame = pd.DataFrame(
        [(row.conn_name, labels[row.source], before.get((row.conn_name, row.source)), row.coefficient) for row in rows],
        columns=["Connection", "Source", "Intact", "Patched"],
    )
    picks = [position[row.failed_conn_name] for row in rows]
    return Table("The coefficients that it sets", frame, {"Intact": ".10g"}, wide=False, picked_by=("failed", picks))
