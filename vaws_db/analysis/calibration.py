"""Fitting factors so that a simulated curve meets a target, and judging how well the target pins them down.

The search is in the logarithms of the factors, so that halving and doubling are equally far from 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from vaws_db.analysis.sensitivity import sobol_points

LOWEST_FACTOR = 0.25
HIGHEST_FACTOR = 4.0
MOST_STEPS = 12  # of one descent

# On fixed houses the curve is a staircase in the factors. A slope is taken over many of its stairs.
_SLOPE_STEP = math.log(1.04)
_WIDE_STEP = math.log(1.15)
# A weak pull towards 1, in damage index per unit of logarithm. It settles only what the target leaves open.
_PULL = 0.002
_NO_EFFECT = 0.005  # in the same unit: doubling such an input moves the curve by under 0.004
_ALIKE = 0.2  # an input is told apart only if the others cannot imitate at least this part of its effect
_BAND = 5.0  # m/s

# Takes logarithms by trial and input. Gives misses by trial and row, weighted so that their norm is the rms miss.
Misses = Callable[[np.ndarray], np.ndarray]


class Descent(NamedTuple):
    logs: np.ndarray  # where it ended
    cost: float
    settled: bool  # False if it ran out of steps


def slopes(misses: Misses, logs: np.ndarray, step: float = _WIDE_STEP) -> np.ndarray:
    """The change in each miss per unit of each logarithm, by row and input, from central differences."""
    offsets = step * np.eye(len(logs))
    above, below = np.split(misses(np.vstack([logs + offsets, logs - offsets])), 2)
    return np.asarray((above - below).T / (2 * step))


def trials_of_descent(inputs: int, steps: int = MOST_STEPS) -> int:
    """The most sets of factors that `descend` can try."""
    return steps * (1 + 2 * inputs)


def descend(misses: Misses, start: np.ndarray, steps: int = MOST_STEPS) -> Descent:
    """Go down to the nearest least-squares fit within the bounds."""

    # SciPy takes the size of its first step from the size of the start, so the search is in the offset from `start`.
    def residuals(offsets: np.ndarray) -> np.ndarray:
        logs = start + offsets
        return np.concatenate([misses(logs[None])[0], _PULL * logs])

    def jacobian(offsets: np.ndarray) -> np.ndarray:
        return np.vstack([slopes(misses, start + offsets, _SLOPE_STEP), _PULL * np.eye(len(start))])

    bounds = (math.log(LOWEST_FACTOR) - start, math.log(HIGHEST_FACTOR) - start)
    found = least_squares(
        residuals,
        np.zeros(len(start)),
        jacobian,
        bounds,
        method="dogbox",
        x_scale=0.5,
        ftol=0.005,
        xtol=0.005,
        gtol=None,
        max_nfev=steps,
    )
    return Descent(start + found.x, float(found.cost), bool(found.success))


def scattered_trials(inputs: int) -> np.ndarray:
    """Logarithms that are spread evenly within the bounds, by trial and input."""
    low = math.log(LOWEST_FACTOR)
    high = math.log(HIGHEST_FACTOR)
    return low + (high - low) * sobol_points(min(16 * inputs, 64), inputs, seed=0)


def best_start(misses: Misses, inputs: int, starts: int) -> np.ndarray:
    """The best end of several descents: one from the house as it is, and the others from the best scattered trials.

    One descent is not enough. While a group is far stronger than the others, its strength has no slope to follow.
    """
    trials = scattered_trials(inputs)
    order = np.argsort((misses(trials) ** 2).sum(axis=1), kind="stable")
    descents = [descend(misses, start) for start in (np.zeros(inputs), *trials[order[: starts - 1]])]
    return min(descents, key=lambda descent: descent.cost).logs


class Ambiguity(NamedTuple):
    """The inputs, by position, whose factors the target does not fix."""

    idle: list[int]  # the curve does not depend on them
    alike: list[int]  # a change in one can be made up for by changes in others


def ambiguity(slopes_by_row: np.ndarray) -> Ambiguity:
    """Judge the inputs by their `slopes` at the fit."""
    sizes = np.linalg.norm(slopes_by_row, axis=0)
    active = [i for i, size in enumerate(sizes) if size >= _NO_EFFECT]
    alike = set()
    for i in active:
        others = [j for j in active if j != i]
        amounts = np.linalg.lstsq(slopes_by_row[:, others], slopes_by_row[:, i], rcond=None)[0]
        left_over = slopes_by_row[:, i] - slopes_by_row[:, others] @ amounts
        if np.linalg.norm(left_over) < _ALIKE * sizes[i]:
            parts = np.abs(amounts) * sizes[others]
            alike.add(i)
            alike.update(j for j, part in zip(others, parts, strict=True) if part >= _ALIKE * parts.max())
    return Ambiguity([i for i in range(len(sizes)) if i not in active], sorted(alike))


def lack_of_fit(speeds: np.ndarray, misses: np.ndarray, weights: np.ndarray) -> float:
    """The rms miss of the mean curve, without the scatter of single houses about their own mean.

    The misses are averaged in bands of speed, and the sampling variance of each average is taken off its square.
    """
    bands = np.floor(speeds / _BAND)
    total = 0.0
    for band in np.unique(bands):
        inside = bands == band
        shares = weights[inside] / weights[inside].sum()
        mean = shares @ misses[inside]
        concentration = shares @ shares  # one over the effective number of rows
        variance = 0.0
        if concentration < 1:
            variance = shares @ (misses[inside] - mean) ** 2 * concentration / (1 - concentration)
        total += weights[inside].sum() * (mean**2 - variance)
    return math.sqrt(max(total, 0.0) / weights.sum())
