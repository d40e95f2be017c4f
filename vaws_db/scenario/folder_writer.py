"""Writing a scenario as a folder in VAWS's own dialect."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from vaws_db.inputs.columns import columns_of
from vaws_db.inputs.rows import Row
from vaws_db.inputs.text_files import Lines, csv_text
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings_file import settings_text
from vaws_db.scenario.tables import DIRECTIONS, TABLES


def _gathered(rows: Iterable[Row], key: slice, values: slice) -> dict[tuple[Any, ...], list[Any]]:
    """Long rows as ragged ones."""
    gathered: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for row in rows:
        gathered[row[key]] += [value for value in row[values] if value is not None]
    return gathered


def _ragged(header: Sequence[str], rows: Iterable[Row], keys: int, skip: int = 0) -> Lines:
    return [header, *((*key, *cells) for key, cells in _gathered(rows, slice(keys), slice(keys + skip, -1)).items())]


def _plain(scenario: Scenario, table: str) -> Lines:
    return [list(columns_of(TABLES[table])), *(row[:-1] for row in scenario[table])]


def _outlined(scenario: Scenario, table: str, outlines: str) -> Lines:
    header, *rows = _plain(scenario, table)
    points = _gathered(scenario[outlines], slice(1), slice(2, -1))
    return [(*header, "coords"), *((*row, *points[row[0],]) for row in rows)]


def _house_files(scenario: Scenario) -> dict[str, Lines]:
    plain = ("conn_groups", "conn_types", "coverages", "coverage_types", "damage_costing_data")
    by_direction = ("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean", "zones_edge", "coverages_cpe")
    files = {table: _plain(scenario, table) for table in (*plain, "water_ingress_costing_data")}
    files |= {table: _ragged(("name", *DIRECTIONS), scenario[table], 1, skip=1) for table in by_direction}
    files["connections"] = _outlined(scenario, "connections", "connection_outlines")
    files["zones"] = _outlined(scenario, "zones", "zone_outlines")
    files["house_data"] = [*zip(*_plain(scenario, "house_data"), strict=True), *_plain(scenario, "house_notes")[1:]]
    files["influences"] = _ragged(("Connection", "Zone", "Coefficient"), scenario["influences"], 1)
    patch_header = ("Damaged connection", "Connection", "Zone", "Coefficient")
    files["influence_patches"] = _ragged(patch_header, scenario["influence_patches"], 2)
    files["front_facing_walls"] = _ragged(("wind_dir", "wall_name"), scenario["front_facing_walls"], 1)
    files["damage_factorings"] = [("ParentGroup", "FactorByGroup"), *_plain(scenario, "damage_factorings")[1:]]
    if scenario["footprint"]:
        files["footprint"] = [("footprint_coord", ""), *((row.x, row.y) for row in scenario["footprint"])]
    if not scenario["coverages"]:
        del files["coverages_cpe"]
    return files


def _debris(rows: list[Row]) -> Lines:
    lines = defaultdict(list)
    for row in rows:
        for measure in row._fields[2:-1]:
            lines[f"{row.debris_type}_{measure}"].append(getattr(row, measure))
    regions = dict.fromkeys(row.region_name for row in rows)
    return [("Region name", *regions), *((name, *values) for name, values in lines.items())]


def folder_files(scenario: Scenario, name: str) -> dict[str, str]:
    """The text of each file of the folder `name`, by its path inside it."""
    files = {f"input/house/{table}.csv": csv_text(lines) for table, lines in _house_files(scenario).items()}
    if scenario["debris"]:
        files["input/debris/debris.csv"] = csv_text(_debris(scenario["debris"]))
    profiles: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in scenario["gust_envelope_profiles"]:
        profiles[row.file_name][row.height].append(row.multiplier)
    for file, heights in profiles.items():
        lines: Lines = [("# height then one multiplier per profile",), *((h, *m) for h, m in heights.items())]
        files[f"input/gust_envelope_profiles/{file}"] = csv_text(lines)
    return {f"{name}.cfg": settings_text(scenario.settings), **files}
