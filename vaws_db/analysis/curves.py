"""The forms of curve that are fitted, and what is read off a curve."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr


def lognormal(speeds: np.ndarray, param1: float, param2: float) -> np.ndarray:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(ndtr(np.log(np.asarray(speeds) / param1) / param2))


def weibull(speeds: np.ndarray, param1: float, param2: float) -> np.ndarray:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(-np.expm1(-np.exp((np.log(speeds) - param2) / param1)))


FORMS: dict[str, Callable[[np.ndarray, float, float], np.ndarray]] = {"lognormal": lognormal, "weibull": weibull}


def speed_reaching(speeds: np.ndarray, values: np.ndarray, level: float) -> float | None:
    """The speed at which `values` first reach `level`, interpolated; None if they never do."""
    reached = np.flatnonzero(np.asarray(values) >= level)
    if not len(reached):
        return None
    k = int(reached[0])
    return float(speeds[0] if k == 0 else np.interp(level, values[k - 1 : k + 1], speeds[k - 1 : k + 1]))
