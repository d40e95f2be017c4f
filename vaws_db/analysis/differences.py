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


def _variance_of_mean(values: np.ndarray) -> float:
    return float(values.var(ddof=1)) / len(values) if len(values) > 1 else math.nan


def difference(base: np.ndarray, other: np.ndarray, paired: bool) -> Interval:
    """Base less other: Student's interval on the differences of pairs, or else Welch's."""
    if paired:
        each = base - other
        return _interval(float(each.mean()), _variance_of_mean(each), len(each) - 1)
    mean, first, second = float(base.mean() - other.mean()), _variance_of_mean(base), _variance_of_mean(other)
    total = first + second
    if not total > 0:
        return _interval(mean, total, 1)
    return _interval(
        mean, total, 1 / ((first / total) ** 2 / (len(base) - 1) + (second / total) ** 2 / (len(other) - 1))
    )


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
