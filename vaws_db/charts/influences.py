"""A house's load paths on its plan: what loads a connection, and what its failure changes."""

from collections import Counter
from typing import NamedTuple

import altair as alt
import pandas as pd

from vaws_db.charts.choices import known
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Table
from vaws_db.charts.plan import SHAPE_COLUMNS, Plan, connection_labels, groups_of, north_is_up, positions, zone_sheets
from vaws_db.charts.theme import ORANGE, PALE, SKY, VERMILLION, source, tips
from vaws_db.scenario.scenario import Scenario


class _Role(NamedTuple):
    """The part that a zone or a connection plays when the picker is at `pick`."""

    pick: int
    name: str
    is_zone: bool
    role: str
    coefficient: float | None = None


def influence_plan(scenario: Scenario, connection: str | None = None) -> Figure:
    """The sources of a connection's load. The figure holds every connection: its parameter `connection` chooses."""
    labels = connection_labels(scenario)
    connection = _most_influenced(scenario) if connection is None else known("connection", connection, labels)
    pick_of = positions(labels)
    zones = {zone.name for zone in scenario["zones"]}
    roles = [_Role(pick, name, is_zone=False, role="Chosen") for name, pick in pick_of.items()]
    for row in scenario["influences"]:
        is_zone = row.source in zones
        role = "Source zone" if is_zone else "Source connection"
        roles.append(_Role(pick_of[row.conn_name], row.source, is_zone, role, row.coefficient))
    colours = {"Chosen": VERMILLION, "Source zone": SKY, "Source connection": "#8fd3bd"}
    chart, data = _roles_plan(scenario, pd.DataFrame(roles), "connection", colours)
    return Figure(
        "What loads the connection",
        chart,
        data,
        caption="A source shows its coefficient if there is room. A source without an outline is not drawn.",
        picks={"connection": pick_of[connection]},
        picked=f"Connection {labels[connection]}",
    )


def influence_table(scenario: Scenario) -> Table:
    """The coefficients of the connection that the picker `connection` chooses."""
    pick_of = positions(connection_labels(scenario))
    labels = _source_labels(scenario)
    rows = scenario["influences"]
    frame = pd.DataFrame([(labels[row.source], row.coefficient) for row in rows], columns=["Source", "Coefficient"])
    picks = [pick_of[row.conn_name] for row in rows]
    return Table("Its influences", frame, {"Coefficient": ".5g"}, wide=False, picked_by=("connection", picks))


def patched_connections(scenario: Scenario) -> list[str]:
    """The connections whose failure applies a patch."""
    if not scenario["influence_patches"]:
        raise NothingToDraw("The house has no influence patches.")
    return list(dict.fromkeys(row.failed_conn_name for row in scenario["influence_patches"]))


def patch_plan(scenario: Scenario, connection: str | None = None) -> Figure:
    """What the failure of a connection changes. The figure holds every patch: its parameter `failed` chooses."""
    labels = connection_labels(scenario)
    patched = patched_connections(scenario)
    connection = patched[0] if connection is None else known("connection", connection, labels)
    known("patch for connection", connection, patched)
    pick_of = positions(patched)
    zones = {zone.name for zone in scenario["zones"]}
    patches = scenario["influence_patches"]
    roles = [_Role(pick, name, is_zone=False, role="Failed") for name, pick in pick_of.items()]
    for row in patches:
        roles.append(_Role(pick_of[row.failed_conn_name], row.source, is_zone=row.source in zones, role="Sources"))
    for row in patches:  # after the sources, so that they are drawn over them
        if row.conn_name != row.failed_conn_name:
            roles.append(_Role(pick_of[row.failed_conn_name], row.conn_name, is_zone=False, role="Patched connections"))
    colours = {"Failed": VERMILLION, "Patched connections": ORANGE, "Sources": SKY}
    chart, data = _roles_plan(scenario, pd.DataFrame(roles).drop_duplicates(), "failed", colours)
    return Figure(
        "What its failure changes",
        chart,
        data,
        caption="When the connection fails, the patched ones take new coefficients from these sources.",
        picks={"failed": pick_of[connection]},
        picked=f"Connection {labels[connection]}",
    )


def patch_table(scenario: Scenario) -> Table:
    """The coefficients before and after the failure that the picker `failed` chooses."""
    pick_of = positions(patched_connections(scenario))
    labels = _source_labels(scenario)
    # A patch of the failed connection itself has no effect, so those rows go last.
    rows = sorted(scenario["influence_patches"], key=lambda row: row.conn_name == row.failed_conn_name)
    intact = {(row.conn_name, row.source): row.coefficient for row in scenario["influences"]}
    frame = pd.DataFrame(
        [(row.conn_name, labels[row.source], intact.get((row.conn_name, row.source)), row.coefficient) for row in rows],
        columns=["Connection", "Source", "Intact", "Patched"],
    )
    picks = [pick_of[row.failed_conn_name] for row in rows]
    formats = {"Intact": ".5g", "Patched": ".5g"}
    return Table("The coefficients that it sets", frame, formats, wide=False, picked_by=("failed", picks))


def _most_influenced(scenario: Scenario) -> str:
    """The connection on which the plan opens: of those with the most sources, the one in the middle of the list."""
    sources = Counter(row.conn_name for row in scenario["influences"])
    most = max(sources.values())
    names = [name for name, count in sources.items() if count == most]
    return str(names[len(names) // 2])


def _source_labels(scenario: Scenario) -> dict[str, str]:
    return connection_labels(scenario) | {zone.name: f"zone {zone.name}" for zone in scenario["zones"]}


def _all_shapes(scenario: Scenario) -> tuple[Plan, pd.DataFrame]:
    """The numbered outlines of all zones and connections. `backdrop` marks one layer of them, to draw faintly."""
    connections = scenario.outlines("connection_outlines")
    if not connections:
        raise NothingToDraw("The connections have no outlines in connections.csv, so there is no plan.")
    sheets = list(zone_sheets(scenario).values())
    zones = {name: outline for sheet in sheets for name, outline in sheet.items()}
    plan = Plan(zones, connections, compass=north_is_up(scenario))
    shapes = pd.concat([plan.shapes(zones).assign(is_zone=True), plan.shapes(connections).assign(is_zone=False)])
    if zones:
        backdrop = shapes.is_zone & shapes.name.isin(list(sheets[0]))
    else:
        first_group = next(iter(groups_of(scenario).values()))
        backdrop = shapes.name.isin(first_group)
    return plan, shapes.assign(shape=range(len(shapes)), backdrop=backdrop)


def _roles_plan(
    scenario: Scenario, roles: pd.DataFrame, picker: str, colours: dict[str, str]
) -> tuple[alt.LayerChart, dict[str, pd.DataFrame]]:
    """A chart of the `_Role` rows that `picker` chooses, and its data.

    The first role of `colours` is drawn as an outline, and the others are filled.
    """
    plan, shapes = _all_shapes(scenario)
    # A role refers to its shape by number, so that the page holds each outline once.
    key = ["name", "is_zone"]
    roles = roles.merge(shapes[[*key, "shape"]], on=key).drop(columns=key)
    picked = (
        source("roles")
        .transform_filter(f"datum.pick == {picker}")
        .transform_lookup("shape", alt.LookupData(alt.NamedData("shapes"), "shape", SHAPE_COLUMNS))
    )
    colour = alt.Color(
        "role:N",
        scale=alt.Scale(domain=list(colours), range=list(colours.values())),
        legend=alt.Legend(title=None, symbolType="square"),
    )
    outlined = next(iter(colours))
    tip = tips(name=("Name", None), role=("Role", None))
    backdrop = source("shapes").transform_filter("datum.backdrop").mark_geoshape(fill="#f8f9fa", stroke=PALE)
    filled = (
        picked.transform_filter(f"datum.role != '{outlined}'")
        .mark_geoshape(stroke="white", strokeWidth=0.8)
        .encode(color=colour, tooltip=tip)
    )
    outline = picked.transform_filter(f"datum.role == '{outlined}'").mark_geoshape(
        filled=False, stroke=colours[outlined], strokeWidth=2
    )
    numbers = (
        plan.placed(picked)
        .transform_filter("datum.roomy && isValid(datum.coefficient)")
        .mark_text(fontSize=8)
        .encode(text=alt.Text("coefficient:Q", format=".2~f"), tooltip=tip)
    )
    return plan.layered(backdrop, filled, outline, numbers), {"shapes": shapes, "roles": roles}
