"""Reading a correlation tree CSV, and checking it against its inventory."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from vaws_db.inputs.columns import columns_of, is_number
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, row_type
from vaws_db.inputs.table_reader import Layout, Record, Table, header_key, read_table
from vaws_db.slf import limits
from vaws_db.slf.inventory import by_item
from vaws_db.slf.tables import SlfMinimumState, SlfTree

_ITEM = replace(columns_of(SlfTree)["item"], name="ITEM")
_PARENT = replace(columns_of(SlfTree)["parent_item"], name="DEPENDANT ON ITEM")
_MINIMUMS = [f"MIN DS|DS{j}" for j in range(limits.STATES + 1)]
_LAYOUT = Layout([_ITEM.name, _PARENT.name, *_MINIMUMS], {_PARENT.name: ["DEPENDENT ON ITEM"]}, optional=_MINIMUMS)


class _Link(NamedTuple):
    """What one row of the file says of its item."""

    parent: int | None
    minimums: list[int]  # by the parent's state
    line: int


def _minimum(table: Table, record: Record, header: str) -> int:
    """The state that a cell names: 2 for `DS2`, and 0 for none."""
    text = record.cells[header]
    state = re.fullmatch(r"ds([0-9]{1,9})", header_key(text))
    if not state and text.lower() not in ("", "undamaged", "independent"):
        message = "is not a damage state: write DS1, DS2 and so on, or Undamaged"
        table.problems.error(table.file, record.line, f"column {header}", text, message)
    return int(state[1]) if state else 0


def _links(table: Table) -> dict[int, _Link]:
    """The link of each item whose row can be read."""
    links: dict[int, _Link] = {}
    for record in table.records:
        item = table.value(record, _ITEM)
        named = record.cells[_PARENT.name]
        unlinked = named.lower() in ("", "independent")
        parent = table.value(record, _PARENT) if is_number(named) else None
        if not unlinked and not is_number(named):
            message = "is neither the number of one ITEM nor Independent"
            table.problems.error(table.file, record.line, f"column {_PARENT.name}", named, message)
        minimums = [_minimum(table, record, header) for header in _MINIMUMS]
        if item in links:
            message = f"is already the ITEM of line {links[item].line}"
            table.problems.error(table.file, record.line, "column ITEM", item, message)
        elif item is not None and (unlinked or parent is not None):
            links[item] = _Link(None if parent == item else parent, minimums, record.line)
            if (unlinked or parent == item) and any(minimums):
                message = "has minimum states but no parent, so they are ignored"
                table.problems.warn(table.file, record.line, None, None, message)
    return links


def _check_cycles(table: Table, links: dict[int, _Link]) -> None:
    """Report each cycle once. Every item is visited once, on a walk up from the first item that leads to it."""
    walked_from: dict[int, int] = {}
    for start in links:
        path = []
        item = start
        while item in links and item not in walked_from:
            walked_from[item] = start
            path.append(item)
            item = links[item].parent  # type: ignore[assignment]
        if path and walked_from.get(item) == start:  # the walk has met itself
            cycle = [str(member) for member in path[path.index(item) :]]
            shown = cycle if len(cycle) <= 12 else [*cycle[:10], "..."]
            chain = " -> ".join([*shown, cycle[0]])
            message = f"makes a cycle, in which each item depends on the next: {chain}"
            table.problems.error(table.file, links[item].line, f"column {_PARENT.name}", links[item].parent, message)


def _check_link(table: Table, item: int, link: _Link, edp_types: dict[int, str], counts: dict[int, int]) -> None:
    """Check one link against the inventory. `counts` has the number of states of each item that has any."""

    def error(header: str, value: object, message: str) -> None:
        table.problems.error(table.file, link.line, f"column {header}", value, message)

    if link.parent is None:
        if item not in edp_types:
            table.problems.warn(table.file, link.line, "column ITEM", item, "is not in the inventory, and is ignored")
        return
    for header, named in ((_ITEM.name, item), (_PARENT.name, link.parent)):
        if named not in edp_types:
            error(header, named, "is not an ITEM of the inventory")
    own_edp = edp_types.get(item)
    parent_edp = edp_types.get(link.parent)
    if own_edp and parent_edp and own_edp != parent_edp:
        message = f"is a {parent_edp} component, so the {own_edp} item {item} cannot depend on it"
        error(_PARENT.name, link.parent, message)
    too_high = next((j for j, minimum in enumerate(link.minimums) if minimum > counts.get(item, minimum)), None)
    if too_high is not None:
        message = f"is not a state of item {item}, whose highest is DS{counts[item]}"
        error(_MINIMUMS[too_high], f"DS{link.minimums[too_high]}", message)
    for j in range(counts.get(link.parent, -1) + 1):
        if _MINIMUMS[j] not in table.columns:
            error(_MINIMUMS[j], None, f"is missing, and the parent, item {link.parent}, can be in state DS{j}")


def read_tree(path: Path, components: list[Row], states: list[Row], problems: Problems) -> tuple[list[Row], list[Row]]:
    """The rows of `slf_tree` and `slf_minimum_states`. The inventory may be broken: it has None in its bad cells."""
    table = read_table(path, _LAYOUT, problems)
    if table is None:
        return [], []
    if not table.records:
        problems.error(table.file, None, None, None, "has no rows")
    links = _links(table)
    _check_cycles(table, links)
    edp_types = {row.item: row.edp_type for row in components}
    counts = {item: rows[-1].state for item, rows in by_item(states).items()}
    # Without the whole list of items, every link would look broken.
    if components and None not in edp_types:
        for item, link in links.items():
            _check_link(table, item, link, edp_types, counts)

    tree = []
    minimums = []
    for item in edp_types:
        link = links.get(item, _Link(parent=None, minimums=[], line=0))
        tree.append(row_type(SlfTree)(item=item, parent_item=link.parent, line=link.line))
        if link.parent is not None:
            reachable = link.minimums[: counts.get(link.parent, 0) + 1]
            minimums += [
                row_type(SlfMinimumState)(item=item, parent_state=j, minimum_state=state, line=link.line)
                for j, state in enumerate(reachable)
            ]
    return tree, minimums
