"""The mean difference between the houses of two runs, with its 95 % interval."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Interval(NamedTuple):
    """The bounds are NaN where a run has one model."""

    mean: float
    low: float
    high: float


def _interval(mean: float, variance: float, freedom: float) -> Interval:
    half = float(stdtrit(freedom, 0.975)) * math.sqrt(variance) if variance else 0.0
    return Interval(mean, mean - half, mean + half)


def _variance_of_mean(values: np.ndarray, units: int) -> float:
    """From the scatter between `units` equal runs of consecutive values, which are independent of each other."""
    if units < len(values):
        edges = np.arange(units + 1) * len(values) // units
        values = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
    return float(values.var(ddof=1)) / units if units > 1 else math.nan


def difference(base: np.ndarray, other: np.ndarray, paired: bool, units: tuple[int, int]) -> Interval:
    """Base less other: Student's interval on the differences of pairs, or else Welch's.

    `units` is the number of independent parts in each: its models, or its cohorts if their houses affect each other.
    """
    if paired:
        each = base - other
        return _interval(float(each.mean()), _variance_of_mean(each, min(units)), min(units) - 1)
    mean = float(base.mean() - other.mean())
    variances = _variance_of_mean(base, units[0]), _variance_of_mean(other, units[1])
    total = sum(variances)
    if not total > 0:
        return _interval(mean, total, 1)
    return _interval(mean, total, 1 / sum((v / total) ** 2 / (n - 1) for v, n in zip(variances, units, strict=True)))


def shared_speeds(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The speeds of either run that lie within the ranges of both."""
    either = np.union1d(first, second)
    return either[(either >= max(first[0], second[0])) & (either <= min(first[-1], second[-1]))]


def damage_at(speed: float, speeds: np.ndarray, di: np.ndarray) -> np.ndarray:
    """Each model's damage index at a speed within the run's range."""
    k = int(np.searchsorted(speeds, speed))
    if speeds[k] == speed:
        return np.asarray(di[k])
    along = (speed - speeds[k - 1]) / (speeds[k] - speeds[k - 1])
    return np.asarray(di[k - 1] + along * (di[k] - di[k - 1]))
