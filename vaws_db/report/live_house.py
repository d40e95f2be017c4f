"""The views of a house's inputs, for the app. The house need not be stored: a form's draft is drawn the same way."""

from collections.abc import Callable
from dataclasses import replace

from vaws_db.charts import debris, house_curves, influences, layout, live, zones
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Block, Part, Picker, Table, Text, attempt
from vaws_db.charts.plan import connection_labels, north_is_up
from vaws_db.inputs.rows import Row
from vaws_db.report.house_section import house_facts, zones_part
from vaws_db.report.reading import sample_debris
from vaws_db.scenario.scenario import Scenario


def _with_tables(scenario: Scenario, **tables: list[Row]) -> Scenario:
    return Scenario(scenario.settings, scenario.tables | tables)


def _outline(scenario: Scenario) -> list[Block]:
    """Only a description says where the walls and openings are, so another house shows its zones."""
    if north_is_up(scenario):
        return [attempt(layout.layout_plan, scenario), house_facts(scenario)]
    figure = attempt(zones.cpe_plan, scenario)
    if isinstance(figure, Figure):
        figure = replace(figure, caption=f"{figure.picked}. {figure.caption}")
    return [figure, house_facts(scenario)]


def _debris(scenario: Scenario, speed: float, direction: str | None) -> list[Block]:
    return [debris.debris_flights(sample_debris(scenario, [min(max(speed, 1), 1000)], direction))]


def _own_rows(table: Table, has_plan: bool) -> Table:
    """Return the table without its picker. Beside a plan that shows the same numbers, it is folded."""
    return replace(table, title=f"{table.title} ({len(table.frame):,})", picked_by=None, folded=has_plan)


def _patch(scenario: Scenario, failed: str, has_plan: bool) -> Block:
    """What the failure of one connection changes."""
    rows = [row for row in scenario["influence_patches"] if row.failed_conn_name == failed]
    if not rows:
        return Text("The failure of this connection applies no patch.", "note")
    own = _with_tables(scenario, influence_patches=rows)
    table = _own_rows(influences.patch_table(own), has_plan)
    patched = {row.conn_name for row in rows} - {failed}  # a patch of the failed connection itself has no effect
    if not (has_plan and patched):
        return Part("Its patch", [table])

    # The patch is drawn as if it held the influences of the connections that it sets.
    after = _with_tables(
        scenario,
        connections=[row for row in scenario["connections"] if row.conn_name in patched],
        influences=[row for row in rows if row.conn_name in patched],
    )
    coefficients = replace(influences.influence_plan(after), title="The new coefficients of the patched connection")
    labels = list(connection_labels(after).values())
    picker = Picker("connection", "Patched connection", labels, coefficients.picks["connection"])
    return Part("Its patch", [influences.patch_plan(own, failed), coefficients, table], [picker])


def _load_paths(scenario: Scenario, connection: str) -> list[Block]:
    """What loads one connection, and what its failure changes. The charts get only that connection's rows."""
    own = _with_tables(scenario, influences=[row for row in scenario["influences"] if row.conn_name == connection])
    blocks = [attempt(live.choosing_plan, scenario, connection)]
    has_plan = isinstance(blocks[0], Figure)
    if has_plan:
        blocks.append(influences.influence_plan(own, connection))
    if own["influences"]:
        blocks.append(_own_rows(influences.influence_table(own), has_plan))
    return [*blocks, _patch(scenario, connection, has_plan)]


_VIEWS: dict[str, Callable[..., list[Block]]] = {
    "outline": _outline,
    "pressures": lambda scenario: [zones_part(scenario)],
    "load-paths": _load_paths,
    "gust-profiles": lambda scenario: [house_curves.gust_profiles(scenario)],
    "debris-flights": _debris,
    "water-curves": lambda scenario: [house_curves.water_curves(scenario)],
    "wall-collapse": lambda scenario: [house_curves.wall_collapse(scenario)],
}


def house_view(view: str, scenario: Scenario, **choices: object) -> list[Block]:
    """Return the blocks of one view, or a note of why it does not apply. `choices` are that view's arguments."""
    try:
        return _VIEWS[view](scenario, **choices)
    except NothingToDraw as reason:
        return [Text(str(reason), "note")]
