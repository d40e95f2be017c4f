"""Writing a scenario as a folder in VAWS's own dialect."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from vaws_db.inputs.columns import columns_of
from vaws_db.inputs.rows import Row, cells_of
from vaws_db.inputs.text_files import Lines, csv_text
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings_file import settings_text
from vaws_db.scenario.site_files import DEBRIS_MEASURES
from vaws_db.scenario.tables import DIRECTIONS, TABLES

_PLAIN_TABLES = (
    "conn_groups",
    "conn_types",
    "coverages",
    "coverage_types",
    "damage_costing_data",
    "water_ingress_costing_data",
)
_BY_DIRECTION = {
    "zones_cpe_mean": "cpe",
    "zones_cpe_str_mean": "cpe",
    "zones_cpe_eave_mean": "cpe",
    "zones_edge": "edge",
    "coverages_cpe": "cpe",
}


def _ragged(rows: Iterable[Row], keys: Sequence[str], values: Sequence[str]) -> dict[tuple[Any, ...], list[Any]]:
    """For each combination of the columns `keys`, the columns `values` of all its rows, one after another."""
    gathered: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for row in rows:
        cells = (getattr(row, name) for name in values)
        gathered[tuple(getattr(row, name) for name in keys)] += [cell for cell in cells if cell is not None]
    return gathered


def _ragged_file(header: Sequence[str], rows: Iterable[Row], keys: Sequence[str], values: Sequence[str]) -> Lines:
    return [header, *((*key, *cells) for key, cells in _ragged(rows, keys, values).items())]


def _plain_file(scenario: Scenario, table: str) -> Lines:
    return [list(columns_of(TABLES[table])), *map(cells_of, scenario[table])]


def _outlined_file(scenario: Scenario, table: str, outlines: str, key: str) -> Lines:
    points = _ragged(scenario[outlines], [key], ["x", "y"])
    rows = ((*cells_of(row), *points[getattr(row, key),]) for row in scenario[table])
    return [(*columns_of(TABLES[table]), "coords"), *rows]


def _house_files(scenario: Scenario) -> dict[str, Lines]:
    """The rows of each file of input/house, by its name without .csv."""
    files = {table: _plain_file(scenario, table) for table in _PLAIN_TABLES}
    for table, value in _BY_DIRECTION.items():
        files[table] = _ragged_file(("name", *DIRECTIONS), scenario[table], ["name"], [value])
    files["connections"] = _outlined_file(scenario, "connections", "connection_outlines", "conn_name")
    files["zones"] = _outlined_file(scenario, "zones", "zone_outlines", "name")
    files["house_data"] = [(key, getattr(scenario.house, key)) for key in columns_of(TABLES["house_data"])]
    files["house_data"] += [(note.key, note.value) for note in scenario["house_notes"]]
    files["influences"] = _ragged_file(
        ("Connection", "Zone", "Coefficient"), scenario["influences"], ["conn_name"], ["source", "coefficient"]
    )
    files["influence_patches"] = _ragged_file(
        ("Damaged connection", "Connection", "Zone", "Coefficient"),
        scenario["influence_patches"],
        ["failed_conn_name", "conn_name"],
        ["source", "coefficient"],
    )
    files["front_facing_walls"] = _ragged_file(
        ("wind_dir", "wall_name"), scenario["front_facing_walls"], ["wind_dir"], ["wall_name"]
    )
    factorings = ((row.parent_group, row.child_group) for row in scenario["damage_factorings"])
    files["damage_factorings"] = [("ParentGroup", "FactorByGroup"), *factorings]
    if scenario["footprint"]:
        files["footprint"] = [("footprint_coord", ""), *((row.x, row.y) for row in scenario["footprint"])]
    if not scenario["coverages"]:
        del files["coverages_cpe"]
    return files


def _debris_file(rows: list[Row]) -> Lines:
    by_label = defaultdict(list)
    for row in rows:
        for measure in DEBRIS_MEASURES:
            by_label[f"{row.debris_type}_{measure}"].append(getattr(row, measure))
    regions = dict.fromkeys(row.region_name for row in rows)
    return [("Region name", *regions), *((label, *values) for label, values in by_label.items())]


def _profile_files(rows: list[Row]) -> dict[str, Lines]:
    files: dict[str, Lines] = {}
    for (file, height), multipliers in _ragged(rows, ["file_name", "height"], ["multiplier"]).items():
        files.setdefault(file, [("# height then one multiplier per profile",)]).append((height, *multipliers))
    return files


def folder_files(scenario: Scenario, name: str) -> dict[str, str]:
    """The text of each file of the folder `name`, by its path inside it. The .cfg comes first."""
    files = {f"{name}.cfg": settings_text(scenario.settings)}
    for table, lines in _house_files(scenario).items():
        files[f"input/house/{table}.csv"] = csv_text(lines)
    if scenario["debris"]:
        files["input/debris/debris.csv"] = csv_text(_debris_file(scenario["debris"]))
    for file, lines in _profile_files(scenario["gust_envelope_profiles"]).items():
        files[f"input/gust_envelope_profiles/{file}"] = csv_text(lines)
    return files
