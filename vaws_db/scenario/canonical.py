"""Removes the differences between tables that mean the same."""

import re

from vaws_db.inputs.problems import Problems
from vaws_db.scenario.scenario import Scenario, file_of

_WHOLE = re.compile(r"(\d+)([.,]0+)?", re.ASCII)

# The column that declares a kind of name, then those that refer to it.
_NAMESPACES = (
    (
        *("connections.conn_name", "connection_outlines.conn_name", "influences.conn_name", "influences.source"),
        *("influence_patches.failed_conn_name", "influence_patches.conn_name", "influence_patches.source"),
    ),
    (
        *("zones.name", "zone_outlines.name", "zones_cpe_mean.name", "zones_cpe_str_mean.name"),
        *("zones_cpe_eave_mean.name", "zones_edge.name", "influences.source", "influence_patches.source"),
    ),
    ("connections.section",),
    ("coverages.name", "coverages_cpe.name"),
    ("front_facing_walls.wall_name", "coverages.wall_name"),
)


def _names(scenario: Scenario, place: str) -> set[str]:
    table, column = place.split(".")
    return {getattr(row, column) for row in scenario[table]} - {None}


def _rename(scenario: Scenario, place: str, renamed: dict[str, str]) -> None:
    table, column = place.split(".")
    if renamed:
        scenario.tables[table] = [
            row._replace(**{column: renamed[getattr(row, column)]}) if getattr(row, column) in renamed else row
            for row in scenario[table]
        ]


def _whole_number_names(scenario: Scenario) -> None:
    """Read `12.0` as `12` where all the names are whole numbers: a spreadsheet wrote them."""
    for places in _NAMESPACES:
        declared = [_WHOLE.fullmatch(name) for name in _names(scenario, places[0])]
        if not all(declared):
            continue
        whole = {match[1] for match in declared if match}
        if len(whole) < len(declared) and places[0] != "front_facing_walls.wall_name":
            continue
        for place in places:
            others = _names(scenario, "zones.name") | _names(scenario, "connections.conn_name")
            others = others - {match[0] for match in declared if match} if place.endswith(".source") else set()
            matches = (_WHOLE.fullmatch(name) for name in _names(scenario, place) - others)
            _rename(scenario, place, {m[0]: m[1] for m in matches if m and m[2] and m[1] in whole})


def _last_source_counts(scenario: Scenario, table: str, problems: Problems) -> None:
    merged = {}
    for row in scenario[table]:
        key = row[:-2]
        if key in merged and None not in key:
            message = "is listed twice for one connection; the last coefficient counts"
            problems.warn(file_of(table), row.line, "column source", row.source, message)
        merged[key] = row
    scenario.tables[table] = list(merged.values())


def make_canonical(scenario: Scenario, problems: Problems) -> None:
    _whole_number_names(scenario)
    for place, spelling in (
        ("connections.zone_loc", lambda cell: cell.upper() if cell.isascii() else cell),
        ("coverages.description", lambda text: "window" if text.lower() == "window" else text),
    ):
        _rename(scenario, place, {name: spelling(name) for name in _names(scenario, place) if spelling(name) != name})
    for table in ("influences", "influence_patches"):
        _last_source_counts(scenario, table, problems)
