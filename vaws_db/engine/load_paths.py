"""The influences of a house, laid out so that passing load on is a short contiguous sum.

Zones and connections are *nodes*, zones first. Connections that can inherit each other's sources (a column or row of a
section) form a *line*, and any other connection is a line of its own. A line has one list of every source that any
member can ever have: its *slots*. A member's coefficients are a row over the slots, of which a *window* is in use.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.records import record, table
from vaws_db.inputs.rows import Row
from vaws_db.scenario.checks import grid_cell
from vaws_db.scenario.scenario import Scenario

UNDAMAGED = -1  # in place of a failed connection, for the influences that a house starts with

_ZONE = record(area="f8", cpi_alpha="f8")
_CONNECTION = record(
    row="i8",  # where its coefficients start
    line="u4",
    member="u4",  # its place in `members`
    section="u4",
    type="u4",
    pressure="u4",  # 0 for cpe, 1 for cpe_str
    shares="?",  # whether its neighbours take its load
    influences="u4",  # its first coefficients, as an entry of `patches`
    first_patch="u4",  # the patches that its failure applies
    end_patch="u4",
    first_use="u4",  # the slots in which it is a source
    end_use="u4",
)
_LINE = record(first_member="u4", end_member="u4", first_slot="u4", entangled="?")
_PATCH = record(target="u4", first_entry="u4", end_entry="u4", first_slot="u4", end_slot="u4")
_ENTRY = record(coefficient="f8", slot="u4")
_USE = record(line="u4", slot="u4")
_SECTION = record(size="f8", trigger="f8")


class LoadPaths(NamedTuple):
    """How load flows through the undamaged house, and how each failure changes that."""

    zones: np.ndarray  # _ZONE
    connections: np.ndarray  # _CONNECTION
    sections: np.ndarray  # _SECTION
    lines: np.ndarray  # _LINE, sources before what they load as far as that is possible
    members: np.ndarray  # the connections of each line, in grid order
    slots: np.ndarray  # the source nodes of each line
    uses: np.ndarray  # _USE: the slots in which each connection is a source
    patches: np.ndarray  # _PATCH: a set of coefficients for one target
    entries: np.ndarray  # _ENTRY: the coefficients of each patch
    coefficient_count: int  # of one house
    eave_on_cladding: bool


class _CoefficientSet(NamedTuple):
    """The coefficients that one connection is given when another fails, or at the start."""

    failed: int  # or UNDAMAGED
    target: int
    by_source: dict[int, float]  # by node


class _Line(NamedTuple):
    """Connections that can inherit each other's sources, and all the sources that they can have."""

    members: list[int]  # connections, in grid order
    slots: dict[int, int]  # by source node


def groups_of(scenario: Scenario) -> dict[str, Row]:
    """Return the group of each connection type."""
    groups = {row.group_name: row for row in scenario["conn_groups"]}
    return {row.type_name: groups[row.group_name] for row in scenario["conn_types"]}


def in_passing_order(scenario: Scenario) -> list[Row]:
    """Return the connections in the order in which they pass load on. The engine numbers them so."""
    groups = groups_of(scenario)

    def order(row: Row) -> tuple[Any, ...]:
        group = groups[row.type_name]
        return group.dist_order, group.group_name, row.section, grid_cell(row.zone_loc)

    return sorted(scenario["connections"], key=order)


def _shares(group: Row) -> bool:
    """Say whether a failed connection of this group gives its load to its neighbours."""
    return bool(group.damage_dist) and group.dist_dir in ("col", "row")


def _applies_patches(group: Row) -> bool:
    """Say whether a failed connection of this group applies its patches."""
    return bool(group.damage_dist) and group.dist_dir != "none"


def _spans(counts: Any) -> tuple[np.ndarray, np.ndarray]:
    """Lay pieces of these lengths end to end, and return where each starts and where each ends."""
    ends = np.cumsum(counts)
    return ends - counts, ends


def _coefficient_sets(scenario: Scenario, connections: list[Row]) -> list[_CoefficientSet]:
    """Return the influences and then the patches, in the order of the connections whose failure applies them."""
    groups = groups_of(scenario)
    zones = scenario["zones"]
    number = {row.conn_name: i for i, row in enumerate(connections)}
    node = {name: len(zones) + i for name, i in number.items()}
    node |= {row.name: i for i, row in enumerate(zones)}  # a zone wins over a connection of the same name
    patching = {row.conn_name for row in connections if _applies_patches(groups[row.type_name])}

    found: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for row in scenario["influences"]:
        found[UNDAMAGED, number[row.conn_name]][node[row.source]] = row.coefficient
    for row in scenario["influence_patches"]:
        if row.failed_conn_name in patching:
            found[number[row.failed_conn_name], number[row.conn_name]][node[row.source]] = row.coefficient
    sets = [_CoefficientSet(failed, target, by_source) for (failed, target), by_source in found.items()]
    return sorted(sets, key=lambda each: each.failed)


def _possible_sources(sets: list[_CoefficientSet], count: int) -> list[list[int]]:
    """Return for each connection the nodes that its influences or any patch can make its sources."""
    sources: list[dict[int, float]] = [{} for _ in range(count)]
    for each in sets:
        sources[each.target] |= each.by_source
    return [list(nodes) for nodes in sources]


def _depths(sources: list[list[int]], zones: int) -> dict[int, int]:
    """Return for each connection the length of the longest chain of connections that ends in it."""
    upstream = {}
    for i, nodes in enumerate(sources):
        upstream[i] = [node - zones for node in nodes if node >= zones]
    depths: dict[int, int] = {}
    for i in TopologicalSorter(upstream).static_order():
        depths[i] = 1 + max((depths[j] for j in upstream[i]), default=0)
    return depths


def _lines(scenario: Scenario, connections: list[Row], sources: list[list[int]]) -> list[_Line]:
    """Return the lines, with those nearest to the wind first."""
    groups = groups_of(scenario)
    members_by_key: dict[Any, list[int]] = defaultdict(list)
    for i, row in enumerate(connections):
        group = groups[row.type_name]
        if _shares(group):
            grid_column, grid_row = grid_cell(row.zone_loc) or (0, 0)
            position = grid_row if group.dist_dir == "row" else grid_column
            members_by_key[group.group_name, row.section, position].append(i)
        else:
            members_by_key[i].append(i)

    lines = []
    for members in members_by_key.values():
        nodes = dict.fromkeys(chain.from_iterable(sources[i] for i in members))
        lines.append(_Line(members, {node: slot for slot, node in enumerate(nodes)}))
    depths = _depths(sources, len(scenario["zones"]))
    return sorted(lines, key=lambda line: max(depths[i] for i in line.members))


def _entangled(lines: list[_Line], line_of: list[int], zones: int) -> set[int]:
    """Return the lines that may lie on a loop of lines. Only there can passing load on close a cycle."""
    feeders: list[set[int]] = [set() for _ in lines]
    fed: list[set[int]] = [set() for _ in lines]
    for number, line in enumerate(lines):
        feeders[number] = {line_of[node - zones] for node in line.slots if node >= zones}
        for feeder in feeders[number]:
            fed[feeder].add(number)

    # A line on a loop is fed by another such line, and feeds one. Strike out the others until none is left.
    left = set(range(len(lines)))
    doubtful = list(left)
    while doubtful:
        number = doubtful.pop()
        if number in left and (left.isdisjoint(feeders[number]) or left.isdisjoint(fed[number])):
            left.remove(number)
            doubtful += feeders[number] | fed[number]
    return left


def _line_table(lines: list[_Line], line_of: list[int], zones: int) -> np.ndarray:
    """Return the _LINE table."""
    first_member, end_member = _spans([len(line.members) for line in lines])
    first_slot, _ = _spans([len(line.slots) for line in lines])
    entangled = _entangled(lines, line_of, zones)
    return table(
        _LINE,
        first_member=first_member,
        end_member=end_member,
        first_slot=first_slot,
        entangled=[number in entangled for number in range(len(lines))],
    )


def _sections(scenario: Scenario, connections: list[Row]) -> tuple[np.ndarray, list[int]]:
    """Return the _SECTION table, and each connection's place in it."""
    groups = groups_of(scenario)
    numbers: dict[tuple[Row, str], int] = {}
    section_of = [numbers.setdefault((groups[row.type_name], row.section), len(numbers)) for row in connections]
    triggers = [group.trigger_collapse_at for group, _ in numbers]
    return table(_SECTION, size=np.bincount(section_of), trigger=triggers), section_of


def _uses(lines: list[_Line], zones: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the _USE table, in the order of the connections that are used, and how many uses each has."""
    sources = np.array([node for line in lines for node in line.slots]) - zones
    every_slot = table(
        _USE,
        line=np.repeat(np.arange(len(lines)), [len(line.slots) for line in lines]),
        slot=[slot for line in lines for slot in line.slots.values()],
    )
    is_connection = sources >= 0
    order = np.argsort(sources[is_connection], kind="stable")
    return every_slot[is_connection][order], np.bincount(sources[is_connection], minlength=count)


def _patches(sets: list[_CoefficientSet], lines: list[_Line], line_of: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the _PATCH and _ENTRY tables."""
    slots: list[int] = []
    coefficients: list[float] = []
    for each in sets:
        slot_of = lines[line_of[each.target]].slots
        slots += [slot_of[node] for node in each.by_source]
        coefficients += each.by_source.values()
    entries = table(_ENTRY, coefficient=coefficients, slot=slots)
    first_entry, end_entry = _spans([len(each.by_source) for each in sets])
    patches = table(
        _PATCH,
        target=[each.target for each in sets],
        first_entry=first_entry,
        end_entry=end_entry,
        first_slot=np.minimum.reduceat(entries["slot"], first_entry),
        end_slot=np.maximum.reduceat(entries["slot"], first_entry) + 1,
    )
    return patches, entries


def load_paths(scenario: Scenario, connections: list[Row]) -> LoadPaths:
    """Lay out a scenario's influences and patches. `connections` are in passing order."""
    zones = scenario["zones"]
    count = len(connections)
    groups = groups_of(scenario)
    type_number = {row.type_name: i for i, row in enumerate(scenario["conn_types"])}

    sets = _coefficient_sets(scenario, connections)
    lines = _lines(scenario, connections, _possible_sources(sets, count))
    line_of = [0] * count
    for number, line in enumerate(lines):
        for i in line.members:
            line_of[i] = number
    members = np.array([i for line in lines for i in line.members], "u4")

    sections, section_of = _sections(scenario, connections)
    patches, entries = _patches(sets, lines, line_of)
    uses, use_counts = _uses(lines, len(zones), count)
    first_use, end_use = _spans(use_counts)
    row_starts, row_ends = _spans([len(lines[number].slots) for number in line_of])
    failures = [each.failed for each in sets]
    connection_table = table(
        _CONNECTION,
        row=row_starts,
        line=line_of,
        member=np.argsort(members),
        section=section_of,
        type=[type_number[row.type_name] for row in connections],
        pressure=[groups[row.type_name].flag_pressure == "cpe_str" for row in connections],
        shares=[_shares(groups[row.type_name]) for row in connections],
        influences=np.argsort(patches["target"][:count]),  # the first sets are the influences, one for each connection
        first_patch=np.searchsorted(failures, np.arange(count), "left"),
        end_patch=np.searchsorted(failures, np.arange(count), "right"),
        first_use=first_use,
        end_use=end_use,
    )
    return LoadPaths(
        zones=table(_ZONE, area=[row.area for row in zones], cpi_alpha=[row.cpi_alpha for row in zones]),
        connections=connection_table,
        sections=sections,
        lines=_line_table(lines, line_of, len(zones)),
        members=members,
        slots=np.array([node for line in lines for node in line.slots], "u4"),
        uses=uses,
        patches=patches,
        entries=entries,
        coefficient_count=int(row_ends[-1]),
        eave_on_cladding=scenario.settings["options.eave_on_cladding"],
    )
