"""The part of a report that shows the inputs."""

from collections import defaultdict

import pandas as pd

from vaws_db.charts import debris, house_curves, influences, zones
from vaws_db.charts.choices import wind_direction
from vaws_db.charts.figure import Figure
from vaws_db.charts.page import Block, Facts, Part, Picker, Section, Table, Text, attempt, cell, figures_first
from vaws_db.charts.plan import connection_labels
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
    return Facts({"Replacement cost": cell(house.replace_cost, "$,.0f")} | size | counts)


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


def _input_table(scenario: Scenario, name: str) -> Table:
    """Laid out as in the file, where that is shorter than the stored long form."""
    columns = columns_of(TABLES[name])
    frame = pd.DataFrame([row[:-1] for row in scenario[name]], columns=list(columns))
    caption = " ".join(f"{key}: {column.description}." for key, column in columns.items())
    if list(columns)[:2] == ["name", "wind_dir"]:
        wide = frame.pivot(index="name", columns="wind_dir", values=frame.columns[2])
        frame = wide.loc[frame.name.unique(), list(DIRECTIONS)].reset_index()
        caption = f"{columns[list(columns)[2]].description}. The columns are where the wind comes from."
    elif "source" in columns:
        sources = defaultdict(list)
        for *key, source, coefficient, _line in scenario[name]:
            sources[tuple(key)].append(f"{source}:\N{NO-BREAK SPACE}{cell(coefficient)}")
        rows = [(*key, "; ".join(pairs)) for key, pairs in sources.items()]
        frame = pd.DataFrame(rows, columns=[*list(columns)[:-2], "source: coefficient"])
    if len(frame) > MOST_ROWS:
        caption = f"The first {MOST_ROWS:,} of {len(frame):,} rows; `vawsdb checkout` writes them all. {caption}"
    return Table(f"{name} ({len(frame):,})", frame.head(MOST_ROWS), caption=caption, folded=True)


def _input_tables(scenario: Scenario) -> Part:
    settings = [(name, text, SETTINGS[name].description) for name, text in scenario.settings.texts().items()]
    tables = [Table("settings", pd.DataFrame(settings, columns=["Setting", "Value", "Meaning"]), folded=True)]
    tables += [_input_table(scenario, name) for name in TABLES if scenario[name] and name not in _DRAWN]
    return Part("Input tables", tables)


def house_section(scenario: Scenario, note: str = "") -> Section:
    inputs = (house_curves.gust_profiles, house_curves.water_curves, house_curves.wall_collapse)
    blocks: list[Block] = [Text(note, "note")] if note else []
    blocks += [house_facts(scenario), zones_part(scenario), _influences(scenario), attempt(_patches, scenario)]
    blocks.append(Part("Wind, water and walls", figures_first(attempt(draw, scenario) for draw in inputs)))
    return Section("The house", [*blocks, attempt(_debris, scenario), _input_tables(scenario)])
