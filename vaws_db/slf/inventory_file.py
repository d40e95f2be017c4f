"""Reading and checking an inventory CSV."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from vaws_db.inputs.columns import Column, columns_of
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, in_order, row_type
from vaws_db.inputs.table_reader import Layout, Record, Table, header_key, read_table
from vaws_db.slf import limits
from vaws_db.slf.inventory import Inventory, performance_groups
from vaws_db.slf.tables import TABLES, SlfComponent, SlfDamageState
from vaws_db.slf.tree_file import read_tree

_DRIFT_LIKE_PERCENT = 0.5
_SYNONYMS = {"IDR": "PSD", "normal truncated": "normal"}


def _headed(table: Any, field: str, header: str, **changes: Any) -> Column:
    return replace(columns_of(table)[field], name=header, **changes)


_ITEM = _headed(SlfComponent, "item", "ITEM")
_COMPONENT = (
    _headed(SlfComponent, "label", "ID"),
    _headed(SlfComponent, "edp_type", "EDP", choices=("PSD", "IDR", "PFA")),
    _headed(SlfComponent, "component", "Component", choices=("S", "NS")),
    _headed(SlfComponent, "performance_group", "Group"),
    _headed(SlfComponent, "quantity", "Quantity"),
)
_STATE_COUNT = Column("Damage States", int, default=None, ge=0)
_STATES = {
    k: (
        _headed(SlfDamageState, "median_demand", f"DS{k}, Median Demand", gt=None, ge=0, default=0.0),
        _headed(SlfDamageState, "dispersion", f"DS{k}, Total Dispersion (Beta)"),
        _headed(SlfDamageState, "repair_cost", f"DS{k}, Repair COST"),
        _headed(SlfDamageState, "cost_cov", f"DS{k}, COST Dispersion (Beta)"),
        _headed(
            SlfDamageState, "cost_distribution", f"DS{k}, best fit", choices=("normal", "normal truncated", "lognormal")
        ),
    )
    for k in range(1, limits.STATES + 1)
}
_PER_STATE = [column.name for columns in _STATES.values() for column in columns]
_HEADERS = [column.name for column in (_ITEM, *_COMPONENT, _STATE_COUNT)] + _PER_STATE
_LAYOUT = Layout(
    _HEADERS,
    aliases={header: [header.replace(",", "")] for header in _PER_STATE},
    optional=[header for header in _HEADERS if header not in ("EDP", "Quantity", *_PER_STATE[:3])],
)


def _value(table: Table, record: Record, column: Column) -> Any:
    value = table.value(record, column)
    return _SYNONYMS.get(value, value) if column.choices else value


def _check_header(table: Table) -> bool:
    """Whether the columns can be trusted: a misspelt one must not turn into a default, or drop a state."""
    faults = []
    line = table.header.number
    spare = [cell for cell in table.header.cells if cell and not _LAYOUT.match([cell])]
    for cell in spare:
        state = re.match(r"ds(\d{1,9}),?mediandemand", header_key(cell))
        if state and int(state[1]) not in _STATES:
            faults.append((cell, f"is not a damage state from 1 to the limit of {limits.STATES}"))
    present = [k for k, columns in _STATES.items() if any(column.name in table.columns for column in columns)]
    for position in range(5):
        headers = [_STATES[k][position].name for k in present]
        missing = [header for header in headers if header not in table.columns]
        if position < 3 or len(missing) < len(headers):
            faults += [(header, "is missing, though the file has others of its kind") for header in missing]
        elif any(header_key(cell).startswith("ds") for cell in spare):
            faults.append((headers[0], "is missing, and a column that is not known may be meant for it"))
        else:
            default = "every cost is fixed" if position == 3 else "costs are normal"
            table.problems.warn(table.file, line, f"column {headers[0]}", None, f"is missing, so {default}")
    for header, message in faults:
        table.problems.error(table.file, line, f"column {header}", None, message)
    return not faults


def _damage_states(table: Table, record: Record, component: Row, medians: dict[int, float | None]) -> list[Row]:
    def report(say: Any, column: Column, message: str) -> None:
        say(table.file, record.line, f"column {column.name}", record.cells[column.name] or None, message)

    error, warn = table.problems.error, table.problems.warn
    make = row_type(SlfDamageState)
    states = [
        make(component.item, k, median, *(_value(table, record, column) for column in _STATES[k][1:]), record.line)
        for k, median in medians.items()
        if median != 0
    ]
    declared = table.value(record, _STATE_COUNT)
    if None in medians.values():
        return states
    gap = next((k for k, state in enumerate(states, 1) if state.state != k), None)
    if not states:
        report(error, _STATES[1][0], "needs a median above 0: a component has at least one damage state")
    elif gap:
        report(error, _STATES[gap][0], f"needs a median above 0, because DS{states[gap - 1].state} has one")
    elif declared not in (None, len(states)):
        report(error, _STATE_COUNT, f"is not the number of medians above 0, which is {len(states)}")
    else:
        # Either is what a row looks like when an unquoted comma has shifted its cells, or when it was cut short.
        for k, (_, _, cost, _, _) in _STATES.items():
            if medians[k] and not record.cells[cost.name]:
                report(warn, cost, "is blank, so this state costs nothing")
            elif not medians[k] and re.search("[1-9]", record.cells[cost.name]):
                report(warn, cost, f"is ignored, because DS{k} has no median. Are the row's cells in their columns?")
    for lower, upper in pairwise(states):
        if upper.median_demand <= lower.median_demand:
            message = f"is not above the median of DS{lower.state}; mutually exclusive states are not modelled"
            report(warn, _STATES[upper.state][0], message)
    percent = next((state for state in states if state.median_demand > _DRIFT_LIKE_PERCENT), None)
    if percent and component.edp_type == "PSD":
        message = f"is a drift of {100 * percent.median_demand:g} %. Drifts are ratios: write 2 % as 0.02"
        report(warn, _STATES[percent.state][0], message)
    return states


def _rows(table: Table) -> tuple[list[Row], list[Row]]:
    components, states = [], []
    first_lines: dict[int, int] = {}
    for position, record in enumerate(table.records, 1):
        medians = {k: table.value(record, columns[0]) for k, columns in _STATES.items()}
        if not record.cells["Quantity"] and all(median == 0 for median in medians.values()):
            table.problems.warn(table.file, record.line, None, None, "has no quantity and no median, and is skipped")
            continue
        item = table.value(record, replace(_ITEM, default=position))
        if item is not None and first_lines.setdefault(item, record.line) != record.line:
            message = f"is already the ITEM of line {first_lines[item]} (a blank ITEM is the row's position)"
            table.problems.error(table.file, record.line, "column ITEM", item, message)
            item = None
        row = row_type(SlfComponent)(item, *(_value(table, record, column) for column in _COMPONENT), record.line)
        components.append(row)
        states += _damage_states(table, record, row, medians)
    return components, states


def _check_groups(table: Table, components: list[Row]) -> None:
    given = {record.line for record in table.records if record.cells["Group"]}
    blank = [row for row in components if row.line not in given]
    if blank and len(blank) < len(components):
        message = "is blank, so the column is ignored and all components are grouped by EDP and Component"
        for row in blank:
            table.problems.warn(table.file, row.line, "column Group", None, message)
    if any(row.performance_group is None for row in components):
        return
    groups = performance_groups([row for row in components if row.edp_type])
    if len(groups) > limits.GROUPS:
        table.problems.error(table.file, None, None, None, f"has more than the limit of {limits.GROUPS} groups")
    for name, (first, *others) in groups.items():
        for row in others:
            if row.edp_type != first.edp_type:
                message = f"mixes {row.edp_type} with the {first.edp_type} of line {first.line}; a group has one EDP"
                table.problems.error(table.file, row.line, "column Group", name, message)


def _check_positions(table: Table) -> None:
    """A tree joins on ITEM, and users may count an empty row among the positions that stand in for it."""
    after_gap = False
    for before, record in pairwise(table.records):
        after_gap |= record.line > before.line + 1
        if after_gap and not record.cells["ITEM"] and record.cells["Quantity"]:
            message = "is blank below an empty row, which does not count as a position. Check the tree's numbers"
            table.problems.warn(table.file, record.line, "column ITEM", None, message)


def _read_components(path: Path, has_tree: bool, problems: Problems) -> tuple[list[Row], list[Row]]:
    """The components and their states, with None in bad cells. No rows if the file cannot be used."""
    table = read_table(path, _LAYOUT, problems)
    if table is None or (table.records and not _check_header(table)):
        return [], []
    if len(table.records) > limits.COMPONENTS:
        problems.error(path.name, None, None, None, f"has more than the limit of {limits.COMPONENTS:,} components")
        return [], []
    components, states = _rows(table)
    if not components:
        problems.error(path.name, None, None, None, "has no components")
    elif has_tree and "ITEM" not in table.columns:
        problems.error(path.name, table.header.number, "column ITEM", None, "is missing, and the tree refers to it")
        return [], []
    elif has_tree:
        _check_positions(table)
    _check_groups(table, components)
    return components, states


def read_inventory(path: Path, tree: Path | None, problems: Problems) -> Inventory:
    """Read and check an inventory and its tree. Raises InputError with every problem of both files."""
    components, states = _read_components(path, tree is not None, problems)
    links, minimums = read_tree(tree, components, states, problems) if tree else ([], [])
    problems.raise_errors(f"the inventory {path}")
    found = zip(TABLES.items(), (components, states, links, minimums), strict=True)
    return Inventory({name: in_order(table, rows) for (name, table), rows in found})
