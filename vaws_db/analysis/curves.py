"""The forms of curve that are fitted, and what is read off a curve."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.normal import normal_cdf

_NEAR = 0.05  # of the damage index
_FLAT = 0.02  # the most that a level curve rises over the last tenth of its speeds


def lognormal(speeds: np.ndarray, param1: float, param2: float) -> np.ndarray:
    """Φ(ln(V / param1) / param2), with VAWS's parameters."""
    with np.errstate(divide="ignore", over="ignore"):
        return normal_cdf(np.log(np.asarray(speeds) / param1) / param2)


def weibull(speeds: np.ndarray, param1: float, param2: float) -> np.ndarray:
    """1 − exp(−(V / e^param2)^(1 / param1)), with VAWS's parameters."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(-np.expm1(-np.exp((np.log(speeds) - param2) / param1)))


FORMS: dict[str, Callable[[np.ndarray, float, float], np.ndarray]] = {"lognormal": lognormal, "weibull": weibull}


class Parameter(NamedTuple):
    """A parameter of a fitted curve, as an engineer knows it."""

    name: str
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name} {self.value:.1f} {self.unit}" if self.unit else f"{self.name} {self.value:.3g}"


def named_parameters(form: str, param1: float, param2: float) -> tuple[Parameter, Parameter]:
    """What VAWS's `param1` and `param2` mean: first the speed that places the curve, then what sets its steepness.

    The lognormal is Φ(ln(V / median) / dispersion). The Weibull is 1 − exp(−(V / scale)^shape).
    """
    if form == "weibull":
        return Parameter("scale", math.exp(param2), "m/s"), Parameter("shape", 1 / param1)
    return Parameter("median", param1, "m/s"), Parameter("dispersion", param2)


def levels_off_near(values: np.ndarray | Sequence[float], level: float) -> bool:
    """Whether a curve ends flat and close to `level`, so that the speed at which it gets there is mostly chance."""
    values = np.asarray(values)
    last_tenth = values[-max(2, len(values) // 10) :]
    return bool(abs(values.max() - level) < _NEAR and np.ptp(last_tenth) < _FLAT)


def speed_reaching(speeds: np.ndarray, values: np.ndarray, level: float) -> float | None:
    """The speed at which `values` first reach `level`, interpolated; None if they never do."""
    reached = np.flatnonzero(np.asarray(values) >= level)
    if not len(reached):
        return None
    k = int(reached[0])
    return float(speeds[0] if k == 0 else np.interp(level, values[k - 1 : k + 1], speeds[k - 1 : k + 1]))
