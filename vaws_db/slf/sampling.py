"""The Monte Carlo: damage states, repair costs, and their totals by group. Arrays are (demands, realisations)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from vaws_db.inputs.rows import Row
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import Parameters

# Draws per component at a time: few enough to stay in cache. Changing it changes what a seed gives.
_BLOCK = 32_768


class Statistics(NamedTuple):
    """The statistics of a group's loss at each demand, in money."""

    curves: np.ndarray  # (the mean and then each quantile, demands)
    standard_error: np.ndarray  # of the mean; NaN from one realisation


class _Costs(NamedTuple):
    """The distribution of a component's unit cost in each damage state, from the undamaged state 0."""

    centre: np.ndarray  # the mean of the cost, or of its logarithm
    spread: np.ndarray  # the standard deviation of the same
    lognormal: np.ndarray  # whether they are of the logarithm


def exceedance(states: list[Row], edp: np.ndarray, reading: str) -> np.ndarray:
    """P(state ≥ k), as (states, demands). Where fragility curves cross, the higher state wins."""
    log_theta = np.log([state.median_demand for state in states])
    beta = np.array([state.dispersion for state in states])
    if reading == "mean_cov":
        variance = np.log1p(beta**2)
        log_theta = log_theta - variance / 2
        beta = np.where(variance > 0, np.sqrt(variance), beta)  # a tiny beta's square rounds to 0
    with np.errstate(divide="ignore", over="ignore"):
        fragility = ndtr((np.log(edp) - log_theta[:, None]) / beta[:, None])
    return np.maximum.accumulate(fragility[::-1])[::-1]


def _cost_distributions(states: list[Row], cost_factor: float) -> _Costs:
    mean = np.array([0.0, *(state.repair_cost * cost_factor for state in states)])
    cov = np.array([0.0, *(state.cost_cov for state in states)])
    lognormal = np.array([False, *(state.cost_distribution == "lognormal" for state in states)])
    lognormal &= mean * cov > 0  # a fixed cost needs no distribution
    log_variance = np.log1p(cov**2)
    log_mean = np.log(np.where(lognormal, mean, 1)) - log_variance / 2
    return _Costs(
        centre=np.where(lognormal, log_mean, mean),
        spread=np.where(lognormal, np.sqrt(log_variance), mean * cov),
        lognormal=lognormal,
    )


@dataclass
class _Component:
    """A type of component. Its random streams are keyed by its ITEM, so editing it leaves the others' draws alone."""

    quantity: float
    exceedance: np.ndarray
    costs: _Costs
    state_stream: np.random.Generator
    cost_stream: np.random.Generator
    redraw_stream: np.random.Generator

    def damage_states(self, demands: slice, realisations: int) -> np.ndarray:
        """Draw the highest state that is exceeded, in each realisation at each of these demands."""
        exceeded = self.exceedance[:, demands, None]
        u = self.state_stream.random((exceeded.shape[1], realisations))
        return (u < exceeded).sum(axis=0, dtype=np.uint8)

    def unit_costs(self, damage: np.ndarray) -> np.ndarray:
        """Draw the cost of repairing one unit from each of these states. A negative cost is drawn again."""
        centre = self.costs.centre
        spread = self.costs.spread
        lognormal = self.costs.lognormal
        states = damage.ravel().astype(np.intp)
        cost = centre[states]
        if spread.any():
            cost += spread[states] * self.cost_stream.standard_normal(states.size)
            if lognormal.any():
                np.exp(cost, out=cost, where=lognormal[states])
            negative = np.flatnonzero(cost < 0)
            while negative.size:
                again = states[negative]
                cost[negative] = centre[again] + spread[again] * self.redraw_stream.standard_normal(negative.size)
                negative = negative[cost[negative] < 0]
        return cost.reshape(damage.shape)


def _component(row: Row, states: list[Row], edp: np.ndarray, parameters: Parameters) -> _Component:
    seeds = np.random.SeedSequence(parameters.seed, spawn_key=(row.item,)).spawn(3)
    state_stream, cost_stream, redraw_stream = (np.random.Generator(np.random.PCG64(seed)) for seed in seeds)
    return _Component(
        quantity=row.quantity,
        exceedance=exceedance(states, edp, parameters.fragility),
        costs=_cost_distributions(states, parameters.cost_factor),
        state_stream=state_stream,
        cost_stream=cost_stream,
        redraw_stream=redraw_stream,
    )


def _quantile(ordered: np.ndarray, level: float) -> np.ndarray:
    """What `np.quantile` gives for each row, to the last bit, without sorting the sorted rows again."""
    position = (ordered.shape[1] - 1) * level
    lower = ordered[:, math.floor(position)]
    upper = ordered[:, math.ceil(position)]
    share = position - math.floor(position)
    return lower + (upper - lower) * share if share < 0.5 else upper - (upper - lower) * (1 - share)


def _summarise(losses: np.ndarray, quantiles: tuple[float, ...], into: Statistics, demands: slice) -> None:
    """Write the statistics of the losses at these demands into `into`. The losses are sorted in place."""
    realisations = losses.shape[1]
    into.curves[0, demands] = losses.mean(axis=1)
    if realisations > 1:
        into.standard_error[demands] = losses.std(axis=1, ddof=1) / np.sqrt(realisations)
    losses.sort(axis=1)
    for row, level in enumerate(quantiles, start=1):
        into.curves[row, demands] = _quantile(losses, level)


def group_losses(
    inventory: Inventory,
    groups: dict[str, list[Row]],
    edp: np.ndarray,
    parameters: Parameters,
    advance: Callable[[int], None],
) -> dict[str, Statistics]:
    """Simulate all the groups of one type of demand together: a parent may be in another group than its child.

    `advance` is told how many draws each block made.
    """
    realisations = parameters.realisations
    states = inventory.states()
    group_of = {}
    components = {}
    for name, rows in groups.items():
        for row in rows:
            group_of[row.item] = name
            components[row.item] = _component(row, states[row.item], edp, parameters)
    parents = inventory.parents() if parameters.correlated else {}
    has_children = set(parents.values())
    minimums = {item: np.array(lowest, dtype=np.uint8) for item, lowest in inventory.minimum_states().items()}
    needs = {item: [parents[item]] if item in parents else [] for item in sorted(components)}
    parents_first = list(TopologicalSorter(needs).static_order())

    shape = (1 + len(parameters.quantiles), edp.size)
    results = {name: Statistics(np.empty(shape), np.full(edp.size, np.nan)) for name in groups}
    demands_at_once = max(1, _BLOCK // realisations)
    for start in range(0, edp.size, demands_at_once):
        demands = slice(start, start + demands_at_once)
        losses = {name: np.zeros((edp[demands].size, realisations)) for name in groups}
        parent_damage: dict[int, np.ndarray] = {}
        for item in parents_first:
            component = components[item]
            damage = component.damage_states(demands, realisations)
            if item in parents:
                forced = minimums[item][parent_damage[parents[item]]]
                damage = np.maximum(damage, forced)
            if item in has_children:
                parent_damage[item] = damage
            losses[group_of[item]] += component.quantity * component.unit_costs(damage)
        for name, loss in losses.items():
            _summarise(loss, parameters.quantiles, results[name], demands)
        advance(len(components) * edp[demands].size * realisations)
    return results
