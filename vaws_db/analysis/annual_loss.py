"""Average annual loss, and what a yearly saving is worth today. schema/002_annual_loss.sql is the same in SQL.

The damage index is linear between a run's speeds, 0 below the first and flat above the last. By parts, its integral
against the hazard P is then di₀·P(V₀) + Σ (diₖ₊₁ − diₖ)·(the mean of P from Vₖ to Vₖ₊₁).
"""

import math
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.hazard import Hazard

_PIECE = 0.25  # m/s


def mean_exceedance(hazard: Hazard, speeds: np.ndarray) -> np.ndarray:
    """The mean of P over each step, by Gauss's rule on short pieces within which P is smooth."""
    inner = np.concatenate([np.arange(speeds[0], speeds[-1], _PIECE), hazard.knots])
    edges = np.union1d(speeds, inner[(inner > speeds[0]) & (inner < speeds[-1])])
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(edges) / 2
    areas = hazard.exceedance(edges[:-1, None] + half[:, None] * (1 + nodes)) @ weights * half
    step = np.searchsorted(speeds, edges[:-1], side="right") - 1
    return np.asarray(np.bincount(step, areas, len(speeds) - 1) / np.diff(speeds))


def loss_ratios(hazard: Hazard, speeds: np.ndarray, di: np.ndarray) -> np.ndarray:
    """Each model's average annual loss over its replacement cost, from the damage index by speed and model."""
    chances = np.concatenate([hazard.exceedance(speeds[:1]), mean_exceedance(hazard, speeds), [0.0]])
    # Row by row, not as a matrix product, whose rounding can differ between two equal houses.
    total = np.zeros(di.shape[1:])
    for weight, row in zip(-np.diff(chances), di, strict=True):
        total += weight * row
    return total


class Doubts(NamedTuple):
    """Parts of a run's mean loss ratio that rest on an assumption."""

    below: float  # the most that gusts below the first speed could add
    above: float  # the most that further damage above the last speed could add
    extrapolated: float  # what comes from speeds that the hazard curve does not cover


def doubts(hazard: Hazard, speeds: np.ndarray, mean_di: np.ndarray) -> Doubts:
    first, last = hazard.exceedance(speeds[[0, -1]])

    def loss_from(speed: float) -> float:
        """Of the gusts above `speed`."""
        start = max(speed, speeds[0])
        rest = np.concatenate([[start], speeds[speeds > start]])
        return float(loss_ratios(hazard, rest, np.interp(rest, speeds, mean_di)))

    outside = loss_from(0) - loss_from(hazard.knots[0]) + loss_from(hazard.knots[-1]) if hazard.curve else 0.0
    return Doubts(float(mean_di[0] * (1 - first)), float((1 - mean_di[-1]) * last), outside)


def present_value_factor(discount: float, life: float) -> float:
    """What a dollar at the end of each year of `life` is worth today."""
    return life if discount == 0 else -math.expm1(-life * math.log1p(discount)) / discount
