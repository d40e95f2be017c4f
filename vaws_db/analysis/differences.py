"""The mean difference between the houses of two runs, with its 95 % interval."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Interval(NamedTuple):
    """A mean and its 95 % interval. The bounds are NaN where a run has only one model."""

    mean: float
    low: float
    high: float


def _interval(mean: float, variance: float, degrees_of_freedom: float) -> Interval:
    """Student's interval, given the variance of the mean."""
    if variance == 0:
        return Interval(mean, mean, mean)
    half_width = float(stdtrit(degrees_of_freedom, 0.975)) * math.sqrt(variance)
    return Interval(mean, mean - half_width, mean + half_width)


def _variance_of_mean(values: np.ndarray, units: int) -> float:
    """The variance of the mean of `values`, which fall into `units` independent blocks of equal length."""
    if units == 1:
        return math.nan
    edges = np.arange(units + 1) * len(values) // units
    block_means = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
    return float(block_means.var(ddof=1)) / units


def _welch_interval(base: np.ndarray, other: np.ndarray, base_units: int, other_units: int) -> Interval:
    mean = float(base.mean() - other.mean())
    base_variance = _variance_of_mean(base, base_units)
    other_variance = _variance_of_mean(other, other_units)
    variance = base_variance + other_variance
    if variance == 0 or math.isnan(variance):
        return _interval(mean, variance, degrees_of_freedom=1)
    # The Welch–Satterthwaite equation.
    base_term = (base_variance / variance) ** 2 / (base_units - 1)
    other_term = (other_variance / variance) ** 2 / (other_units - 1)
    return _interval(mean, variance, 1 / (base_term + other_term))


def difference(base: np.ndarray, other: np.ndarray, paired: bool, units: tuple[int, int]) -> Interval:
    """The mean of `base` less that of `other`. Paired values get Student's interval, and others get Welch's.

    `units` is the number of independent parts in each run: its models, or its cohorts if their houses share debris.
    """
    if not paired:
        return _welch_interval(base, other, *units)
    differences = base - other
    fewest = min(units)
    return _interval(float(differences.mean()), _variance_of_mean(differences, fewest), fewest - 1)


def shared_speeds(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The speeds of either run that lie within the ranges of both."""
    either = np.union1d(first, second)
    lowest = max(first[0], second[0])
    highest = min(first[-1], second[-1])
    return either[(either >= lowest) & (either <= highest)]


def damage_at(speed: float, speeds: np.ndarray, di: np.ndarray) -> np.ndarray:
    """Each model's damage index at a speed within the run's range. `di` is by speed and model."""
    above = int(np.searchsorted(speeds, speed))
    if speeds[above] == speed:
        return np.asarray(di[above])
    below = above - 1
    along = (speed - speeds[below]) / (speeds[above] - speeds[below])
    return np.asarray(di[below] + along * (di[above] - di[below]))
