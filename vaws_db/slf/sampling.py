"""The Monte Carlo: damage states, repair costs, and their totals by group. Arrays are (demands, realisations)."""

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
    """Of a group's loss in money."""

    curves: np.ndarray  # (the mean and then each quantile, demands)
    standard_error: np.ndarray  # of the mean; NaN from one realisation


class _Costs(NamedTuple):
    """By state, from 0: the mean and standard deviation of the unit cost, or of its logarithm."""

    centre: np.ndarray
    spread: np.ndarray
    lognormal: np.ndarray


def exceedance(states: list[Row], edp: np.ndarray, reading: str) -> np.ndarray:
    """P(state ≥ k), as (states, demands). Where fragility curves cross, the higher state wins."""
    log_theta = np.log([state.median_demand for state in states])
    beta = np.array([state.dispersion for state in states])
    if reading == "mean_cov":
        variance = np.log1p(beta**2)
        log_theta, beta = log_theta - variance / 2, np.where(variance > 0, np.sqrt(variance), beta)
    with np.errstate(divide="ignore", over="ignore"):
        fragility = ndtr((np.log(edp) - log_theta[:, None]) / beta[:, None])
    return np.maximum.accumulate(fragility[::-1])[::-1]


def _cost_distributions(states: list[Row], cost_factor: float) -> _Costs:
    mean = np.array([0.0, *(state.repair_cost * cost_factor for state in states)])
    cov = np.array([0.0, *(state.cost_cov for state in states)])
    lognormal = np.array([False, *(state.cost_distribution == "lognormal" for state in states)]) & (mean * cov > 0)
    variance = np.log1p(cov**2)
    centre = np.where(lognormal, np.log(np.where(lognormal, mean, 1)) - variance / 2, mean)
    return _Costs(centre, np.where(lognormal, np.sqrt(variance), mean * cov), lognormal)


@dataclass
class _Component:
    """Each has its own random streams, keyed by its ITEM, so that editing one leaves the others' draws alone."""

    quantity: float
    exceedance: np.ndarray
    costs: _Costs
    state_stream: np.random.Generator
    cost_stream: np.random.Generator
    redraw_stream: np.random.Generator

    def damage_states(self, demands: slice, realisations: int) -> np.ndarray:
        exceeded = self.exceedance[:, demands, None]
        u = self.state_stream.random((exceeded.shape[1], realisations))
        return (u < exceeded).sum(axis=0, dtype=np.uint8)

    def unit_costs(self, damage: np.ndarray) -> np.ndarray:
        centre, spread, lognormal = self.costs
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
    return _Component(
        row.quantity,
        exceedance(states, edp, parameters.fragility),
        _cost_distributions(states, parameters.cost_factor),
        *(np.random.Generator(np.random.PCG64(seed)) for seed in seeds),
    )


def _summarise(losses: np.ndarray, quantiles: tuple[float, ...], into: Statistics, demands: slice) -> None:
    realisations = losses.shape[1]
    into.curves[0, demands] = losses.mean(axis=1)
    if realisations > 1:
        into.standard_error[demands] = losses.std(axis=1, ddof=1) / np.sqrt(realisations)
    if quantiles:
        losses.sort(axis=1)  # quicker than the partial sorts that np.quantile would make
        into.curves[1:, demands] = np.quantile(losses, quantiles, axis=1, overwrite_input=True)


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
    realisations, states = parameters.realisations, inventory.states()
    group_of = {row.item: name for name, rows in groups.items() for row in rows}
    components = {
        row.item: _component(row, states[row.item], edp, parameters) for rows in groups.values() for row in rows
    }
    parents = inventory.parents() if parameters.correlated else {}
    minimums = {item: np.array(lowest, dtype=np.uint8) for item, lowest in inventory.minimum_states().items()}
    needs = {item: [parents[item]] if item in parents else [] for item in sorted(components)}
    parents_first, has_children = list(TopologicalSorter(needs).static_order()), set(parents.values())

    shape = (1 + len(parameters.quantiles), edp.size)
    results = {name: Statistics(np.empty(shape), np.full(edp.size, np.nan)) for name in groups}
    width = max(1, _BLOCK // realisations)
    for start in range(0, edp.size, width):
        demands = slice(start, start + width)
        losses = {name: np.zeros((edp[demands].size, realisations)) for name in groups}
        final: dict[int, np.ndarray] = {}
        for item in parents_first:
            component = components[item]
            damage = component.damage_states(demands, realisations)
            if item in parents:
                damage = np.maximum(damage, minimums[item][final[parents[item]]])
            if item in has_children:
                final[item] = damage
            losses[group_of[item]] += component.quantity * component.unit_costs(damage)
        for name, loss in losses.items():
            _summarise(loss, parameters.quantiles, results[name], demands)
        advance(len(components) * edp[demands].size * realisations)
    return results
