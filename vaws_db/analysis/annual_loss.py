"""Average annual loss, and what a yearly saving is worth today. schema/004_site_hazard.sql is the same in SQL.

The damage index is linear between a run's speeds, 0 below the first and flat above the last. By parts, its integral
against the hazard P is then di₀·P(V₀) + Σ (diₖ₊₁ − diₖ)·(the mean of P from Vₖ to Vₖ₊₁).
"""

import math
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.hazard import Hazard

_LONGEST_PIECE = 0.25  # m/s


def _mean_exceedance(hazard: Hazard, speeds: np.ndarray) -> np.ndarray:
    """The mean of P over each step, by Gauss's rule on short pieces within which P is smooth."""
    cuts = np.concatenate([np.arange(speeds[0], speeds[-1], _LONGEST_PIECE), hazard.knots])
    edges = np.union1d(speeds, cuts[(cuts > speeds[0]) & (cuts < speeds[-1])])
    starts = edges[:-1]
    half_widths = np.diff(edges) / 2

    nodes, weights = np.polynomial.legendre.leggauss(3)
    gusts = starts[:, None] + half_widths[:, None] * (1 + nodes)  # by piece and node
    area_of_piece = hazard.exceedance(gusts) @ weights * half_widths

    step_of_piece = np.searchsorted(speeds, starts, side="right") - 1
    area_of_step = np.bincount(step_of_piece, area_of_piece, minlength=len(speeds) - 1)
    return np.asarray(area_of_step / np.diff(speeds))


def loss_weights(hazard: Hazard, speeds: np.ndarray) -> np.ndarray:
    """The weight of each speed. The weighted sum of a house's damage indices is its mean damage index in a year."""
    chances = np.concatenate([hazard.exceedance(speeds[:1]), _mean_exceedance(hazard, speeds), [0.0]])
    return -np.diff(chances)


def loss_ratios(hazard: Hazard, speeds: np.ndarray, di: np.ndarray) -> np.ndarray:
    """Each model's average annual loss over its replacement cost, from the damage index by speed and model."""
    # Row by row, not as a matrix product, whose rounding can differ between two equal houses.
    total = np.zeros(di.shape[1:])
    for weight, row in zip(loss_weights(hazard, speeds), di, strict=True):
        total += weight * row
    return total


class Doubts(NamedTuple):
    """Parts of a run's mean loss ratio that rest on an assumption."""

    below: float  # the most that gusts below the first speed could add
    above: float  # the most that further damage above the last speed could add
    extrapolated: float  # what comes from speeds that the hazard curve does not cover


def _loss_above(speed: float, hazard: Hazard, speeds: np.ndarray, mean_di: np.ndarray) -> float:
    """The part of the loss ratio that comes from gusts above `speed`."""
    start = max(speed, speeds[0])
    upper_speeds = np.concatenate([[start], speeds[speeds > start]])
    return float(loss_ratios(hazard, upper_speeds, np.interp(upper_speeds, speeds, mean_di)))


def doubts(hazard: Hazard, speeds: np.ndarray, mean_di: np.ndarray) -> Doubts:
    """How much of the loss ratio of a mean curve may be missing, and how much rests on an extrapolated hazard."""
    extrapolated = 0.0
    if hazard.curve:
        whole = _loss_above(0, hazard, speeds, mean_di)
        below_the_curve = whole - _loss_above(hazard.knots[0], hazard, speeds, mean_di)
        above_the_curve = _loss_above(hazard.knots[-1], hazard, speeds, mean_di)
        extrapolated = below_the_curve + above_the_curve
    return Doubts(
        below=float(mean_di[0] * (1 - hazard.exceedance(speeds[0]))),
        above=float((1 - mean_di[-1]) * hazard.exceedance(speeds[-1])),
        extrapolated=extrapolated,
    )


def present_value_factor(discount: float, life: float) -> float:
    """What a dollar at the end of each year of `life` is worth today."""
    if discount == 0:
        return life
    return -math.expm1(-life * math.log1p(discount)) / discount
