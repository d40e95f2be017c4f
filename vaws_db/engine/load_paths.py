"""The influences of a house, laid out so that passing load on is a short contiguous sum.

Zones and connections are *nodes*, zones first. Connections that can inherit each other's sources (a column or row of a
section) form a *line*, and any other connection is a line of its own. A line has one list of every source that any
member can ever have: its *slots*. A member's coefficients are a row over the slots, of which a *window* is in use.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.records import record
from vaws_db.inputs.rows import Row
from vaws_db.scenario.checks import grid_cell
from vaws_db.scenario.scenario import Scenario

_ZONE = record(area="f8", cpi_alpha="f8")
_CONNECTION = record(
    row="i8",  # where its coefficients start
    line="u4",
    member="u4",  # its place in `members`
    section="u4",
    type="u4",
    pressure="u4",  # 0 for cpe, 1 for cpe_str
    shares="?",
    influences="u4",  # its first coefficients, as an entry of `patches`
    first_patch="u4",
    end_patch="u4",
    first_use="u4",
    end_use="u4",
)
_LINE = record(first_member="u4", end_member="u4", first_slot="u4", entangled="?")
_PATCH = record(target="u4", first_entry="u4", end_entry="u4", first_slot="u4", end_slot="u4")
_ENTRY = record(coefficient="f8", slot="u4")
_USE = record(line="u4", slot="u4")
_SECTION = record(size="f8", trigger="f8")


class LoadPaths(NamedTuple):
    zones: np.ndarray  # _ZONE
    connections: np.ndarray  # _CONNECTION
    sections: np.ndarray  # _SECTION
    lines: np.ndarray  # _LINE, sources before what they load as far as that is possible
    members: np.ndarray  # the connections of each line, in grid order
    slots: np.ndarray  # the source nodes of each line
    uses: np.ndarray  # _USE: the slots in which each connection is a source
    patches: np.ndarray  # _PATCH: a set of coefficients for one target
    entries: np.ndarray  # _ENTRY
    coefficient_count: int
    eave_on_cladding: bool


def groups_of(scenario: Scenario) -> dict[str, Row]:
    """The group of each connection type."""
    groups = {row.group_name: row for row in scenario["conn_groups"]}
    return {row.type_name: groups[row.group_name] for row in scenario["conn_types"]}


def in_passing_order(scenario: Scenario) -> list[Row]:
    """The connections in the order in which they pass load on. The engine numbers them so."""
    groups = groups_of(scenario)

    def order(row: Row) -> tuple[Any, ...]:
        group = groups[row.type_name]
        return group.dist_order, group.group_name, row.section, grid_cell(row.zone_loc)

    return sorted(scenario["connections"], key=order)


def _shares(group: Row) -> bool:
    return bool(group.damage_dist) and group.dist_dir in ("col", "row")


def _lines(connections: list[Row], groups: dict[str, Row], sources: list[list[int]], zones: int) -> list[list[int]]:
    lines = defaultdict(list)
    for i, row in enumerate(connections):
        group, cell = groups[row.type_name], grid_cell(row.zone_loc) or (0, 0)
        lines[(group.group_name, row.section, cell[group.dist_dir == "row"]) if _shares(group) else i].append(i)
    upstream = {i: [node - zones for node in nodes if node >= zones] for i, nodes in enumerate(sources)}
    depth: dict[int, int] = {}
    for i in TopologicalSorter(upstream).static_order():
        depth[i] = 1 + max((depth[j] for j in upstream[i]), default=0)
    return sorted(lines.values(), key=lambda members: max(depth[i] for i in members))


def _entangled(feeders: list[set[int]]) -> set[int]:
    """The lines that may lie on a loop of lines. Only there can passing load on close a cycle."""
    fed: list[set[int]] = [set() for _ in feeders]
    for line, its_feeders in enumerate(feeders):
        for feeder in its_feeders:
            fed[feeder].add(line)
    left = set(range(len(feeders)))
    doubtful = list(left)
    while doubtful:
        line = doubtful.pop()
        if line in left and (left.isdisjoint(feeders[line]) or left.isdisjoint(fed[line])):
            left.remove(line)
            doubtful += feeders[line] | fed[line]
    return left


def _coefficient_sets(scenario: Scenario, connections: list[Row]) -> dict[tuple[int, int], dict[int, float]]:
    """{source node: coefficient} by (failed connection, target). What holds at first is under the failure -1."""
    groups, zones = groups_of(scenario), scenario["zones"]
    number = {row.conn_name: i for i, row in enumerate(connections)}
    node = {name: len(zones) + i for name, i in number.items()} | {row.name: i for i, row in enumerate(zones)}
    patching = {
        row.conn_name
        for row in connections
        if groups[row.type_name].damage_dist and groups[row.type_name].dist_dir != "none"
    }
    sets: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for target, source, coefficient, _ in scenario["influences"]:
        sets[-1, number[target]][node[source]] = coefficient
    for failed, target, source, coefficient, _ in scenario["influence_patches"]:
        if failed in patching:
            sets[number[failed], number[target]][node[source]] = coefficient
    return dict(sorted(sets.items(), key=lambda item: item[0][0]))


def _spans(counts: Any) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of each of consecutive runs."""
    ends = np.cumsum(counts)
    return ends - counts, ends


def _describe(scenario: Scenario, connections: list[Row], found: np.ndarray) -> np.ndarray:
    """Fill in what the connections' types and groups say, and give the sections."""
    groups = groups_of(scenario)
    types = {name: i for i, name in enumerate(groups)}
    sections: dict[tuple[Row, str], int] = {}
    found["section"] = [sections.setdefault((groups[row.type_name], row.section), len(sections)) for row in connections]
    found["type"] = [types[row.type_name] for row in connections]
    found["pressure"] = [groups[row.type_name].flag_pressure == "cpe_str" for row in connections]
    found["shares"] = [_shares(groups[row.type_name]) for row in connections]
    triggers = [group.trigger_collapse_at for group, _ in sections]
    return _rows(_SECTION, zip(np.bincount(found["section"]), triggers, strict=True))


def load_paths(scenario: Scenario, connections: list[Row]) -> LoadPaths:
    zones, count = len(scenario["zones"]), len(connections)
    sets = _coefficient_sets(scenario, connections)
    sources: list[list[int]] = [[] for _ in connections]
    for (_, target), coefficients in sets.items():
        sources[target] += coefficients
    sources = [list(dict.fromkeys(nodes)) for nodes in sources]
    lines = _lines(connections, groups_of(scenario), sources, zones)
    members = np.concatenate(lines).astype("u4")
    line_of = {i: number for number, line in enumerate(lines) for i in line}
    slots = [{node: s for s, node in enumerate(dict.fromkeys(n for i in line for n in sources[i]))} for line in lines]

    found = np.zeros(count, _CONNECTION)
    sections = _describe(scenario, connections, found)
    found["line"] = [line_of[i] for i in range(count)]
    found["member"][members] = np.arange(count)
    found["row"], row_ends = _spans([len(slots[line_of[i]]) for i in range(count)])

    uses = sorted((n - zones, line, s) for line, nodes in enumerate(slots) for n, s in nodes.items() if n >= zones)
    found["first_use"], found["end_use"] = _spans(np.bincount([use[0] for use in uses], minlength=count))

    patches, entries = [], list[tuple[float, int]]()
    for (_, target), coefficients in sets.items():
        used = [slots[line_of[target]][node] for node in coefficients]
        patches.append((target, len(entries), len(entries) + len(used), min(used), max(used) + 1))
        entries += zip(coefficients.values(), used, strict=True)
    failures, targets = np.array(list(sets)).T
    found["influences"][targets[:count]] = np.arange(count)
    found["first_patch"] = np.searchsorted(failures, np.arange(count), "left")
    found["end_patch"] = np.searchsorted(failures, np.arange(count), "right")

    described = np.zeros(len(lines), _LINE)
    described["first_member"], described["end_member"] = _spans([len(line) for line in lines])
    described["first_slot"] = _spans([len(nodes) for nodes in slots])[0]
    feeders = [{line_of[node - zones] for node in nodes if node >= zones} for nodes in slots]
    described["entangled"][list(_entangled(feeders))] = True

    return LoadPaths(
        _rows(_ZONE, ((row.area, row.cpi_alpha) for row in scenario["zones"])),
        found,
        sections,
        described,
        members,
        np.array([node for nodes in slots for node in nodes], "u4"),
        _rows(_USE, (use[1:] for use in uses)),
        _rows(_PATCH, patches),
        _rows(_ENTRY, entries),
        int(row_ends[-1]),
        scenario.settings["options.eave_on_cladding"],
    )


def _rows(dtype: np.dtype, rows: Any) -> np.ndarray:
    return np.array([tuple(row) for row in rows], dtype)
