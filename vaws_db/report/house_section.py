"""The part of a report that shows the inputs."""

import pandas as pd

from vaws_db.charts import debris, house_curves, influences, layout, zones
from vaws_db.charts.choices import wind_direction
from vaws_db.charts.figure import Figure
from vaws_db.charts.page import DOLLARS, Block, Facts, Part, Picker, Section, Table, Text, attempt, cell, figures_first
from vaws_db.charts.plan import connection_labels, north_is_up
from vaws_db.inputs.columns import columns_of
from vaws_db.report.reading import flight_speeds, sample_debris
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import SETTINGS
from vaws_db.scenario.tables import DIRECTIONS, TABLES

MOST_ROWS = 3000  # of an input table
_DRAWN = ("connection_outlines", "zone_outlines")


def house_facts(scenario: Scenario) -> Facts:
    house = scenario.house
    counts = {name.capitalize(): f"{len(scenario[name]):,}" for name in ("connections", "zones", "coverages")}
    size = {"Length × width": f"{house.length:g} × {house.width:g} m"}
    return Facts({"Replacement cost": cell(house.replace_cost, DOLLARS)} | size | counts)


def _layout(scenario: Scenario) -> Part:
    plan = layout.layout_plan(scenario)
    picker = Picker("direction", "Wind from", DIRECTIONS, plan.picks["direction"])
    return Part("Roof, walls and openings", [plan, layout.wall_table(scenario)], [picker])


def zones_part(scenario: Scenario) -> Part:
    plans = (zones.cpe_plan, zones.cpe_str_plan, zones.cpe_eave_plan, zones.cpi_alpha_plan, zones.edge_plan)
    blocks = figures_first(attempt(plan, scenario) for plan in plans)
    if not isinstance(blocks[0], Figure):
        blocks.append(zones.zone_table(scenario))
    picker = Picker("direction", "Wind from", DIRECTIONS, DIRECTIONS.index(wind_direction(scenario)))
    return Part("Pressure zones", blocks, [picker])


def _influences(scenario: Scenario) -> Part:
    plan = attempt(influences.influence_plan, scenario)
    chosen = plan.picks["connection"] if isinstance(plan, Figure) else 0
    picker = Picker("connection", "Connection", list(connection_labels(scenario).values()), chosen)
    return Part("Influences", [plan, influences.influence_table(scenario)], [picker])


def _patches(scenario: Scenario) -> Part:
    labels = connection_labels(scenario)
    picker = Picker("failed", "Failed connection", [labels[name] for name in influences.patched_connections(scenario)])
    return Part("Patches", [attempt(influences.patch_plan, scenario), influences.patch_table(scenario)], [picker])


def _debris(scenario: Scenario) -> Part:
    speeds = flight_speeds(scenario)
    figure = debris.debris_flights(sample_debris(scenario, speeds))
    picker = Picker("speed", "Gust speed", [f"{speed:g} m/s" for speed in speeds], figure.picks["speed"])
    return Part("Debris", [figure], [picker])


def _by_direction(frame: pd.DataFrame, value: str) -> pd.DataFrame:
    """A table of name, wind_dir and `value`, with a column for each direction as in its file."""
    wide = frame.pivot(index="name", columns="wind_dir", values=value)
    return wide.loc[frame.name.unique(), list(DIRECTIONS)].reset_index()


def _sources_in_one_row(frame: pd.DataFrame) -> pd.DataFrame:
    """A table of influences or patches, with all the sources of a connection in one row as in its file."""
    keys = [column for column in frame.columns if column not in ("source", "coefficient")]
    pairs = frame.source + ":\N{NO-BREAK SPACE}" + frame.coefficient.map(cell)
    return (
        pairs.groupby([frame[key] for key in keys], sort=False).agg("; ".join).reset_index(name="source: coefficient")
    )


def _input_table(scenario: Scenario, name: str) -> Table:
    """The table is laid out as in its file, where that is shorter than the long form that is stored."""
    columns = columns_of(TABLES[name])
    frame = pd.DataFrame(scenario[name])[list(columns)]
    caption = " ".join(f"{key}: {column.description}." for key, column in columns.items())
    if {"name", "wind_dir"} < columns.keys():
        (value,) = columns.keys() - {"name", "wind_dir"}
        frame = _by_direction(frame, value)
        caption = f"{columns[value].description}. The columns are where the wind comes from."
    elif "source" in columns:
        frame = _sources_in_one_row(frame)
    if len(frame) > MOST_ROWS:
        caption = f"These are the first {MOST_ROWS:,} of {len(frame):,} rows: `vawsdb checkout` writes all. {caption}"
    return Table(f"{name} ({len(frame):,})", frame.head(MOST_ROWS), caption=caption, folded=True)


def _input_tables(scenario: Scenario) -> Part:
    settings = [(name, text, SETTINGS[name].description) for name, text in scenario.settings.texts().items()]
    tables = [Table("settings", pd.DataFrame(settings, columns=["Setting", "Value", "Meaning"]), folded=True)]
    tables += [_input_table(scenario, name) for name in TABLES if scenario[name] and name not in _DRAWN]
    return Part("Input tables", tables)


def house_section(scenario: Scenario, description: str | None, note: str = "") -> Section:
    """All the inputs of a scenario, with the `description` that it was generated from. `note` stands at the top."""
    blocks: list[Block] = [Text(note, "note")] if note else []
    blocks.append(house_facts(scenario))
    if north_is_up(scenario):
        blocks.append(attempt(_layout, scenario))
    if description is not None:
        blocks.append(Part("Its description", [Text(description.strip(), "code")]))
    input_curves = (house_curves.gust_profiles, house_curves.water_curves, house_curves.wall_collapse)
    blocks += [
        zones_part(scenario),
        _influences(scenario),
        attempt(_patches, scenario),
        Part("Wind, water and walls", figures_first(attempt(draw, scenario) for draw in input_curves)),
        attempt(_debris, scenario),
        _input_tables(scenario),
    ]
    return Section("The house", blocks)
