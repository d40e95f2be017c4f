"""The integrity rules. The same ones guard `import`, `derive` and `--set`."""

import re
import unicodedata
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, key_columns, key_of
from vaws_db.scenario import limits
from vaws_db.scenario.checker import Checker
from vaws_db.scenario.limits import HIGHEST_USUAL_MULTIPLIER
from vaws_db.scenario.option_checks import check_costing, check_debris, check_wall_collapse
from vaws_db.scenario.scenario import Scenario, file_of
from vaws_db.scenario.settings_checks import check_settings
from vaws_db.scenario.tables import DIRECTIONS, TABLES

CPE_TABLES = ("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean")
MOST_CYCLES = 20
USUAL_CPE = 5


def grid_cell(zone_loc: str) -> tuple[int, int] | None:
    """The column and row of a cell such as `AB12`."""
    match = re.fullmatch(r"([A-Z]+)([0-9]+)", zone_loc)
    if match is None:
        return None
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return column, int(match[2])


def _required_tables(check: Checker) -> None:
    scenario = check.scenario
    for table in ("house_data", "conn_groups", "conn_types", "connections", "zones", "influences", *CPE_TABLES):
        check.needs(table)
    if len(scenario["house_data"]) > 1:
        check.problems.error("house_data.csv", None, None, None, "must describe one house")
    if scenario.settings["options.differential_shielding"]:
        check.needs("zones_edge", "options.differential_shielding is on")
    if scenario["coverages"]:
        for table in ("coverage_types", "coverages_cpe", "front_facing_walls"):
            check.needs(table, "the house has coverages")
    # These can be empty, but a lost file would change the results without a word.
    for table, effect in (
        ("influence_patches", "no patches are applied"),
        ("damage_factorings", "no damage is factored"),
        ("coverages", "the house has no doors, windows or wall cladding"),
    ):
        if table in scenario.absent:
            check.problems.warn(file_of(table), None, None, None, f"is missing, so {effect}")
    for table, limit in limits.ROWS.items():
        if len(scenario[table]) > limit:
            message = f"has {len(scenario[table]):,} rows, past the limit of {limit:,}"
            check.problems.error(file_of(table), None, None, None, message)
            scenario.unread.add(table)


def _repeats(check: Checker) -> None:
    for name, table in TABLES.items():
        keys = key_columns(table)
        if not keys or (name.endswith("_outlines") and any(row.line for row in check.scenario[name])):
            continue  # in a file, an outline repeats only with its owner
        column = {"gust_envelope_profiles": "height", "front_facing_walls": "wall_name"}.get(name, keys[0])
        first: dict[tuple[object, ...], Row] = {}
        for row in check.scenario[name]:
            key = key_of(table, row)
            if key in first and None not in key:
                file = row.file_name if name == "gust_envelope_profiles" else file_of(name)
                message = f"repeats line {first[key].line}" if row.line else "is repeated"
                if name == "water_ingress_costing_data":
                    message += f" with the same water_ingress, {row.water_ingress:g}"
                check.problems.error(file, row.line, f"column {column}", getattr(row, column), message)
            first.setdefault(key, row)


def _grid(check: Checker) -> None:
    groups = {row.type_name: row.group_name for row in check.scenario["conn_types"]}
    taken: dict[tuple[object, ...], Any] = {}
    for row in check.scenario["connections"]:
        if row.zone_loc is None:
            continue
        cell = grid_cell(row.zone_loc)
        place = (groups.get(row.type_name), row.section, cell)
        first = taken.setdefault(place, row)
        if cell is None:
            check.error("connections", row, "zone_loc", "is not a grid cell: letters then digits, such as B12")
        elif max(cell) > limits.GRID:
            check.error("connections", row, "zone_loc", f"is past the limit of {limits.GRID:,} columns and rows")
        elif None not in place and first.conn_name != row.conn_name:
            other = f"connection '{first.conn_name}' in section '{row.section}' of group '{place[0]}'"
            check.error("connections", row, "zone_loc", f"is already the cell of {other}")


def _warn_of_extreme_cpe(check: Checker, table: str) -> None:
    extreme = [row for row in check.scenario[table] if abs(row.cpe or 0) > USUAL_CPE]
    if extreme:
        worst = max(extreme, key=lambda row: abs(row.cpe))
        more = f" (the largest of {len(extreme)} in this file)" if len(extreme) > 1 else ""
        message = f"is a Cpe beyond ±{USUAL_CPE}{more}"
        check.problems.warn(file_of(table), worst.line, f"column {worst.wind_dir}", worst.cpe, message)


def _drop_strangers(check: Checker, table: str, owners: str, known: set[str]) -> list[str]:
    """Drop the rows whose name is not in the table `owners`, with a warning, and give those names."""
    rows = check.scenario[table]
    strangers = {row.name: row.line for row in rows if row.name is not None and row.name not in known}
    for name, line in strangers.items():
        message = f"is not in {file_of(owners)}, and is ignored"
        check.problems.unknown(file_of(table), line, "column name", name, message, known, "warning")
    check.scenario.tables[table] = [row for row in rows if row.name not in strangers]
    return list(strangers)


def _direction_table(check: Checker, table: str, owners: str) -> None:
    """Each zone or coverage in the table `owners` must have all eight directions."""
    scenario = check.scenario
    known = check.names(owners)
    if known is None or table in scenario.unread or not scenario[table]:
        return
    strangers = _drop_strangers(check, table, owners, known)
    if table != "zones_edge":
        _warn_of_extreme_cpe(check, table)
    listed = defaultdict(set)
    for row in scenario[table]:
        listed[row.name].add(row.wind_dir)
    if None in listed:  # the row whose name could not be read may be the one that is missing
        return
    for owner in scenario[owners]:
        missing = [direction for direction in DIRECTIONS if direction not in listed[owner.name]]
        if owner.name is not None and missing:
            where = f" (line {owner.line} of {file_of(owners)})" if owner.line else ""
            lack = "has no row" if len(missing) == len(DIRECTIONS) else f"lacks {', '.join(missing)}"
            check.problems.unknown(file_of(table), None, "column name", owner.name, lack + where, strangers)


def _coverages(check: Checker) -> None:
    walls = check.scenario["front_facing_walls"]
    check.refers("coverages", "coverage_type", check.names("coverage_types"), "in coverage_types.csv")
    check.refers("coverages", "wall_name", check.names("front_facing_walls", "wall_name"), "in front_facing_walls.csv")
    # Any text is valid in these two columns, so a slip in typing would change the results without a word.
    for row in check.scenario["coverages"]:
        letters = re.sub(r"[\W\d_]", "", unicodedata.normalize("NFKC", row.description or "").casefold())
        if row.description != "window" and "window" in letters:
            check.warn("coverages", row, "description", "does not count towards window_breached: only 'window' does")
    in_use = check.names("coverages", "wall_name")
    listed = Counter(row.wall_name for row in walls)
    for row in walls:
        # A real wall, even one without coverages, faces three of the eight winds.
        if in_use and in_use <= listed.keys() and row.wall_name not in {*in_use, None} and listed[row.wall_name] != 3:
            place = ("front_facing_walls.csv", row.line, "column wall_name")
            check.problems.unknown(*place, row.wall_name, "is not the wall of any coverage", in_use, "warning")
    directions = {row.wind_dir for row in walls}
    if check.scenario["coverages"] and walls and None not in directions:
        for direction in DIRECTIONS:
            if direction not in directions:
                check.problems.error("front_facing_walls.csv", None, "column wind_dir", direction, "has no walls")


def _influences(check: Checker) -> None:
    connections = check.names("connections", "conn_name")
    zones = check.names("zones")
    sources = None if connections is None or zones is None else connections | zones
    check.refers("influence_patches", "failed_conn_name", connections, "in connections.csv")
    for table in ("influences", "influence_patches"):
        check.refers(table, "conn_name", connections, "in connections.csv")
        check.refers(table, "source", sources, "a zone or a connection")
    loaded = check.names("influences", "conn_name")
    if loaded is not None and connections is not None:
        for row in check.scenario["connections"]:
            if row.conn_name is not None and row.conn_name not in loaded:
                check.error("connections", row, "conn_name", "has no influences in influences.csv")
    if connections is not None and zones is not None:
        _cycles(check, connections - zones)


def _cycles(check: Checker, connection_sources: set[str]) -> None:
    feeds: dict[str, dict[str, tuple[str, Row]]] = defaultdict(dict)
    for table in ("influences", "influence_patches"):
        for row in check.scenario[table]:
            if row.source in connection_sources:
                feeds[row.conn_name].setdefault(row.source, (table, row))
    lines = {row.conn_name: row.line for row in check.scenario["connections"]}
    for _ in range(MOST_CYCLES):
        try:
            TopologicalSorter(feeds).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
        links = [feeds[target][source] for source, target in pairwise(cycle)]
        # Blame a patch if there is one, else the link that runs against the order of connections.csv.
        against = [(table != "influences", lines[row.source] - lines[row.conn_name]) for table, row in links]
        table, row = links[against.index(max(against))]
        path = " -> ".join(cycle if len(cycle) <= 12 else [*cycle[:10], "...", cycle[-1]])
        check.error(table, row, "source", f"closes a cycle of influences: {path}")
        del feeds[row.conn_name][row.source]


def _outlines(check: Checker, table: str, owners: str, column: str) -> None:
    check.refers(table, column, check.names(owners, column), f"in {file_of(owners)}")
    drawn = check.scenario.outlines(table)
    for row in check.scenario[table]:
        owner = getattr(row, column)
        if row.vertex == 0 and owner not in drawn:
            message = "the outline has under three points or an odd count of numbers, and is left out of plots"
            check.problems.warn(file_of(table), row.line, "column coords", None if row.line else owner, message)


def _profiles(check: Checker) -> None:
    table = "gust_envelope_profiles"
    check.setting_refers("main.wind_profiles", check.names(table, "file_name"), f"a profile file in input/{table}")
    heights: dict[str, dict[int, set[float]]] = defaultdict(lambda: defaultdict(set))
    for row in check.scenario[table]:
        heights[row.file_name][row.profile_index].add(row.height)
        if (row.multiplier or 0) > HIGHEST_USUAL_MULTIPLIER:
            message = (
                f"has a multiplier above {HIGHEST_USUAL_MULTIPLIER}. Is a decimal comma splitting a number in two?"
            )
            check.problems.warn(row.file_name, row.line, None, None, message)
    for file, profiles in heights.items():
        if any(profiles.get(index) != profiles.get(1) for index in {*profiles, *range(1, len(profiles) + 1)}):
            check.problems.error(file, None, None, None, "needs profiles numbered from 1, all at the same heights")
        if file is not None and (re.search(r"[/\\]", file) or file.startswith(".")):
            check.problems.error(file, None, None, None, "is not a plain file name")


def check_scenario(scenario: Scenario, problems: Problems) -> None:
    """Report everything that is wrong across the cells of a scenario."""
    check = Checker(scenario, problems)
    if "settings" not in scenario.unread:
        check_settings(scenario.settings, problems)
    _required_tables(check)
    _repeats(check)
    check.refers("conn_types", "group_name", check.names("conn_groups", "group_name"), "in conn_groups.csv")
    check.refers("connections", "type_name", check.names("conn_types", "type_name"), "in conn_types.csv")
    _grid(check)
    for table in (*CPE_TABLES, "zones_edge"):
        _direction_table(check, table, "zones")
    _direction_table(check, "coverages_cpe", "coverages")
    _coverages(check)
    _influences(check)
    _outlines(check, "connection_outlines", "connections", "conn_name")
    _outlines(check, "zone_outlines", "zones", "name")
    _profiles(check)
    check_costing(check)
    if scenario.settings["options.debris"]:
        check_debris(check)
    if scenario.settings["options.wall_collapse"]:
        check_wall_collapse(check)
