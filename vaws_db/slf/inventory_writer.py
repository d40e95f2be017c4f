"""Writing an inventory and its tree as the files that they are read from."""

from vaws_db.inputs.text_files import Lines, csv_text
from vaws_db.slf.inventory import Inventory

INVENTORY_FILE = "inventory.csv"
TREE_FILE = "tree.csv"

_PER_STATE = {
    "Median Demand": "median_demand",
    "Total Dispersion (Beta)": "dispersion",
    "Repair COST": "repair_cost",
    "COST Dispersion (Beta)": "cost_cov",
    "best fit": "cost_distribution",
}


def _components(inventory: Inventory) -> Lines:
    states = inventory.states()
    width = max(5, *map(len, states.values()))  # the usual layout has five states
    header = ["ITEM", "ID", "EDP", "Component", "Group", "Quantity", "Damage States"]
    for title in _PER_STATE:
        header += [f"DS{k}, {title}" for k in range(1, width + 1)]
    lines: Lines = [header]
    for row in inventory.components:
        own = states[row.item]
        cells = [row.item, row.label, row.edp_type, row.component, row.performance_group, row.quantity, len(own)]
        for field in _PER_STATE.values():
            cells += [getattr(state, field) for state in own]
            cells += [None] * (width - len(own))
        lines.append(cells)
    return lines


def _tree(inventory: Inventory) -> Lines:
    parents = inventory.parents()
    minimums = inventory.minimum_states()
    width = max(map(len, minimums.values()), default=1)
    lines: Lines = [["ITEM", "DEPENDANT ON ITEM", *(f"MIN DS|DS{state}" for state in range(width))]]
    for row in inventory.tables["slf_tree"]:
        cells = [f"DS{state}" if state else "Undamaged" for state in minimums.get(row.item, [])]
        lines.append([row.item, parents.get(row.item, "Independent"), *cells, *[None] * (width - len(cells))])
    return lines


def inventory_files(inventory: Inventory) -> dict[str, str]:
    """The text of each file, by its name."""
    files = {INVENTORY_FILE: csv_text(_components(inventory))}
    if inventory.has_tree:
        files[TREE_FILE] = csv_text(_tree(inventory))
    return files
