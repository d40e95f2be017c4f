"""Removes the differences between tables that mean the same."""

import re
from collections.abc import Callable

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import key_of
from vaws_db.scenario.scenario import Scenario, file_of
from vaws_db.scenario.tables import TABLES

_WHOLE = re.compile(r"\d+([.,]0+)?", re.ASCII)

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


def _whole_number_names(scenario: Scenario, places: tuple[str, ...]) -> None:
    """Read `12.0` as `12` where all the names of one kind are whole numbers, since a spreadsheet wrote them so."""
    declaring = places[0]
    declared = _names(scenario, declaring)
    if not all(map(_WHOLE.fullmatch, declared)):
        return
    numbers = set(map(_whole_part, declared))
    # Both `12` and `12.0` are declared, so they are two things. Only a wall is declared more than once.
    if len(numbers) < len(declared) and declaring != "front_facing_walls.wall_name":
        return
    for place in places:
        names = _names(scenario, place)
        if place.endswith(".source"):  # leave alone the sources that are of the other kind
            names -= (_names(scenario, "zones.name") | _names(scenario, "connections.conn_name")) - declared
        whole = {name: _whole_part(name) for name in names if _WHOLE.fullmatch(name)}
        _rename(
            scenario, place, {name: number for name, number in whole.items() if number in numbers and number != name}
        )


def _whole_part(name: str) -> str:
    return re.split("[.,]", name)[0]


def _respell(scenario: Scenario, place: str, spelling: Callable[[str], str]) -> None:
    _rename(scenario, place, {name: spelling(name) for name in _names(scenario, place) if spelling(name) != name})


def _last_source_counts(scenario: Scenario, table: str, problems: Problems) -> None:
    merged = {}
    for row in scenario[table]:
        key = key_of(TABLES[table], row)
        if key in merged and None not in key:
            message = "is listed twice for one connection; the last coefficient counts"
            problems.warn(file_of(table), row.line, "column source", row.source, message)
        merged[key] = row
    scenario.tables[table] = list(merged.values())


def make_canonical(scenario: Scenario, problems: Problems) -> None:
    """Rewrite the tables in place, so that scenarios with the same meaning get the same hash."""
    for places in _NAMESPACES:
        _whole_number_names(scenario, places)
    _respell(scenario, "connections.zone_loc", lambda cell: cell.upper() if cell.isascii() else cell)
    _respell(scenario, "coverages.description", lambda text: "window" if text.lower() == "window" else text)
    for table in ("influences", "influence_patches"):
        _last_source_counts(scenario, table, problems)
