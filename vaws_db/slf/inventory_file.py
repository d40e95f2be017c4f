"""Reading and checking an inventory CSV."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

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
    """A field of a stored table, as the column of the file that fills it."""
    return replace(columns_of(table)[field], name=header, **changes)


_ITEM = _headed(SlfComponent, "item", "ITEM")
_COMPONENT = {
    "label": _headed(SlfComponent, "label", "ID"),
    "edp_type": _headed(SlfComponent, "edp_type", "EDP", choices=("PSD", "IDR", "PFA")),
    "component": _headed(SlfComponent, "component", "Component", choices=("S", "NS")),
    "performance_group": _headed(SlfComponent, "performance_group", "Group"),
    "quantity": _headed(SlfComponent, "quantity", "Quantity"),
}
_STATE_COUNT = Column("Damage States", int, default=None, ge=0)


class _StateColumns(NamedTuple):
    """The file's columns for one damage state, named for the fields that they fill."""

    median_demand: Column
    dispersion: Column
    repair_cost: Column
    cost_cov: Column
    cost_distribution: Column


def _state_columns(k: int) -> _StateColumns:
    distributions = ("normal", "normal truncated", "lognormal")
    return _StateColumns(
        _headed(SlfDamageState, "median_demand", f"DS{k}, Median Demand", gt=None, ge=0, default=0.0),
        _headed(SlfDamageState, "dispersion", f"DS{k}, Total Dispersion (Beta)"),
        _headed(SlfDamageState, "repair_cost", f"DS{k}, Repair COST"),
        _headed(SlfDamageState, "cost_cov", f"DS{k}, COST Dispersion (Beta)"),
        _headed(SlfDamageState, "cost_distribution", f"DS{k}, best fit", choices=distributions),
    )


_STATES = {k: _state_columns(k) for k in range(1, limits.STATES + 1)}
_IF_MISSING = {"cost_cov": "every cost is fixed", "cost_distribution": "costs are normal"}  # the others are needed
_NEEDED = [
    "EDP",
    "Quantity",
    *(column.name for name, column in _STATES[1]._asdict().items() if name not in _IF_MISSING),
]
_PER_STATE = [column.name for columns in _STATES.values() for column in columns]
_HEADERS = [column.name for column in (_ITEM, *_COMPONENT.values(), _STATE_COUNT)] + _PER_STATE
_LAYOUT = Layout(
    _HEADERS,
    aliases={header: [header.replace(",", "")] for header in _PER_STATE},
    optional=[header for header in _HEADERS if header not in _NEEDED],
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
    for field in _StateColumns._fields:
        headers = [getattr(_STATES[k], field).name for k in present]
        missing = [header for header in headers if header not in table.columns]
        if field not in _IF_MISSING or len(missing) < len(headers):
            faults += [(header, "is missing, though the file has others of its kind") for header in missing]
        elif any(header_key(cell).startswith("ds") for cell in spare):
            faults.append((headers[0], "is missing, and a column that is not known may be meant for it"))
        else:
            table.problems.warn(table.file, line, f"column {headers[0]}", None, f"is missing, so {_IF_MISSING[field]}")
    for header, message in faults:
        table.problems.error(table.file, line, f"column {header}", None, message)
    return not faults


def _error(table: Table, record: Record, column: Column, message: str) -> None:
    table.problems.error(table.file, record.line, f"column {column.name}", record.cells[column.name] or None, message)


def _warn(table: Table, record: Record, column: Column, message: str) -> None:
    table.problems.warn(table.file, record.line, f"column {column.name}", record.cells[column.name] or None, message)


def _damage_states(table: Table, record: Record, item: int | None, medians: dict[int, float | None]) -> list[Row]:
    """A row for each state whose median is not 0. A bad cell gives None."""
    return [
        row_type(SlfDamageState)(
            item=item,
            state=k,
            median_demand=median,
            dispersion=_value(table, record, _STATES[k].dispersion),
            repair_cost=_value(table, record, _STATES[k].repair_cost),
            cost_cov=_value(table, record, _STATES[k].cost_cov),
            cost_distribution=_value(table, record, _STATES[k].cost_distribution),
            line=record.line,
        )
        for k, median in medians.items()
        if median != 0
    ]


def _check_numbering(table: Table, record: Record, states: list[Row], declared: int | None) -> bool:
    """Whether the states run from 1 without a gap, and are as many as the row declares."""
    if not states:
        message = "needs a median above 0: a component has at least one damage state"
        _error(table, record, _STATES[1].median_demand, message)
        return False
    for k, state in enumerate(states, start=1):
        if state.state != k:
            _error(table, record, _STATES[k].median_demand, f"needs a median above 0, because DS{state.state} has one")
            return False
    if declared not in (None, len(states)):
        _error(table, record, _STATE_COUNT, f"is not the number of medians above 0, which is {len(states)}")
        return False
    return True


def _check_costs(table: Table, record: Record, state_count: int) -> None:
    """Warn of the signs that an unquoted comma has shifted the row's cells, or that the row was cut short."""
    for k, columns in _STATES.items():
        cost = record.cells[columns.repair_cost.name]
        if k <= state_count and not cost:
            _warn(table, record, columns.repair_cost, "is blank, so this state costs nothing")
        elif k > state_count and re.search("[1-9]", cost):
            message = f"is ignored, because DS{k} has no median. Are the row's cells in their columns?"
            _warn(table, record, columns.repair_cost, message)


def _check_medians(table: Table, record: Record, states: list[Row], edp_type: str | None) -> None:
    for lower, upper in pairwise(states):
        if upper.median_demand <= lower.median_demand:
            message = f"is not above the median of DS{lower.state}; mutually exclusive states are not modelled"
            _warn(table, record, _STATES[upper.state].median_demand, message)
    percent = next((state for state in states if state.median_demand > _DRIFT_LIKE_PERCENT), None)
    if percent and edp_type == "PSD":
        message = f"is a drift of {100 * percent.median_demand:g} %. Drifts are ratios: write 2 % as 0.02"
        _warn(table, record, _STATES[percent.state].median_demand, message)


def _rows(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows of `slf_components` and `slf_damage_states`."""
    components = []
    all_states = []
    first_lines: dict[int, int] = {}
    for position, record in enumerate(table.records, start=1):
        medians = {k: table.value(record, columns.median_demand) for k, columns in _STATES.items()}
        if not record.cells["Quantity"] and all(median == 0 for median in medians.values()):
            table.problems.warn(table.file, record.line, None, None, "has no quantity and no median, and is skipped")
            continue
        item = table.value(record, replace(_ITEM, default=position))
        if item is not None and first_lines.setdefault(item, record.line) != record.line:
            message = f"is already the ITEM of line {first_lines[item]} (a blank ITEM is the row's position)"
            table.problems.error(table.file, record.line, "column ITEM", item, message)
            item = None
        values = {field: _value(table, record, column) for field, column in _COMPONENT.items()}
        components.append(row_type(SlfComponent)(item=item, **values, line=record.line))

        states = _damage_states(table, record, item, medians)
        all_states += states
        declared = table.value(record, _STATE_COUNT)
        if None not in medians.values():
            if _check_numbering(table, record, states, declared):
                _check_costs(table, record, len(states))
            _check_medians(table, record, states, values["edp_type"])
    return components, all_states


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
    """Warn of a blank ITEM below an empty row. Its position stands in for it, and users may count that row."""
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
    rows = {
        "slf_components": components,
        "slf_damage_states": states,
        "slf_tree": links,
        "slf_minimum_states": minimums,
    }
    return Inventory({name: in_order(table, rows[name]) for name, table in TABLES.items()})
