"""Inventories and trees for tests, and the exact moments of their losses."""

import csv
from dataclasses import dataclass
from math import log, sqrt
from statistics import NormalDist
from typing import NamedTuple

from vaws_db.bundled import bundled

OFFICE = bundled("scenarios") / "office_storey"
KINDS = ("Median Demand", "Total Dispersion (Beta)", "Repair COST", "COST Dispersion (Beta)", "best fit")
NORMAL = NormalDist()


class State(NamedTuple):
    median: object
    beta: object = 0.4
    cost: object = 100
    cov: object = 0
    fit: object = ""


@dataclass
class Part:
    states: list[State]
    item: object = ""
    edp: str = "PFA"
    component: str = "NS"
    group: object = ""
    quantity: object = 1
    label: str = ""
    count: object = ""


def write_csv(path, rows, **dialect):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def inventory_rows(parts, states=5):
    header = ["ITEM", "ID", "EDP", "Component", "Group", "Quantity", "Damage States"]
    rows = [header + [f"DS{k + 1}, {kind}" for kind in KINDS for k in range(states)]]
    for part in parts:
        cells = [part.states[k][j] if k < len(part.states) else "" for j in range(len(KINDS)) for k in range(states)]
        rows.append([part.item, part.label, part.edp, part.component, part.group, part.quantity, part.count, *cells])
    return rows


def tree_rows(links, states=5):
    """Each link is the item, its parent, then the minimum for each state of the parent."""
    return [["ITEM", "DEPENDANT ON ITEM", *(f"MIN DS|DS{j}" for j in range(states + 1))], *links]


def write_files(folder, parts, links=None):
    """Write parts as inventory.csv, and links, if any, as tree.csv."""
    inventory = write_csv(folder / "inventory.csv", inventory_rows(parts))
    return inventory, None if links is None else write_csv(folder / "tree.csv", tree_rows(links))


def state_chances(part, x, reading="median"):
    """P(state = 0), P(state = 1), ... of a part on its own."""
    reached = []
    for state in part.states:
        theta, beta = state.median, state.beta
        if reading == "mean_cov":
            theta, beta = theta / sqrt(1 + beta**2), sqrt(log(1 + beta**2))
        reached.append(NORMAL.cdf(log(x / theta) / beta) if x else 0)
    at_least = [1, *(max(reached[k:]) for k in range(len(reached))), 0]
    return [at_least[k] - at_least[k + 1] for k in range(len(reached) + 1)]


def cost_moments(state):
    """E[cost] and E[cost²] of one unit. A normal cost is cut off at 0 and scaled up, which shifts both."""
    shift = 0
    if state.cov and state.fit != "lognormal":
        shift = state.cov * NORMAL.pdf(1 / state.cov) / NORMAL.cdf(1 / state.cov)
    return state.cost * (1 + shift), state.cost**2 * (1 + state.cov**2 + shift)


def exact_loss(parts, x, links=None, reading="median"):
    """The mean and standard deviation of the parts' total loss, by going through every combination of states.

    `links` maps a child's item to its parent's item and its minimum states.
    """
    links, outcomes, waiting = links or {}, [({}, 1.0)], list(parts)
    while waiting:
        part = next(p for p in waiting if p.item not in links or links[p.item][0] in outcomes[0][0])
        waiting.remove(part)
        parent, minimums = links.get(part.item, (None, None))
        outcomes = [
            (states | {part.item: max(own, minimums[states[parent]] if minimums else 0)}, chance * own_chance)
            for states, chance in outcomes
            for own, own_chance in enumerate(state_chances(part, x, reading))
        ]
    mean = square = 0.0
    for states, chance in outcomes:
        damaged = [(p.quantity, *cost_moments(p.states[states[p.item] - 1])) for p in parts if states[p.item]]
        total = sum(quantity * first for quantity, first, _ in damaged)
        variance = sum(quantity**2 * (second - first**2) for quantity, first, second in damaged)
        mean, square = mean + chance * total, square + chance * (variance + total**2)
    return mean, sqrt(max(square - mean**2, 0))


def curve(run, statistic="mean", group=None, column="loss"):
    """One curve of a run, indexed by demand."""
    rows = run.curves[run.curves.statistic == statistic]
    return (rows if group is None else rows[rows.group_name == group]).set_index("edp")[column]
