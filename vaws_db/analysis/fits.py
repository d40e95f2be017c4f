"""Fitting curves to a run.

Both forms are a distribution function of z = (ln V − centre) / spread, and are fitted in those terms.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from vaws_db.analysis.curves import speed_reaching

BETWEEN = 1e-9  # a point this close to 0 or 1 says nothing about a curve's spread


class Fit(NamedTuple):
    param1: float | None = None
    param2: float | None = None
    sigma1: float | None = None
    sigma2: float | None = None
    failure: str | None = None


_Function = Callable[[np.ndarray], np.ndarray]


class _Unfitted(Exception):
    pass


def _normal(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return ndtr(z), np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _smallest_extreme(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    growth = np.exp(np.minimum(z, 700))
    return -np.expm1(-growth), growth * np.exp(-growth)


# Each gives the distribution function and its density.
_SHAPES: dict[str, Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]] = {
    "lognormal": _normal,
    "weibull": _smallest_extreme,
}


def _start(speeds: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """The centre and spread, from where the curve crosses shares of its height."""
    if len(speeds) < 2:
        raise _Unfitted("a fit needs at least two speeds above 0")
    if values.max() <= 0:
        raise _Unfitted("the curve stays at 0")
    if values.min() >= 1:
        raise _Unfitted("the curve is already 1 at the lowest speed")
    if np.ptp(values) == 0:
        raise _Unfitted("the curve does not change with the speed")
    if np.count_nonzero((values > BETWEEN) & (values < 1 - BETWEEN)) < 2:
        raise _Unfitted("under two speeds have values between 0 and 1: use more models, speeds or a finer step")
    low, middle, high = (math.log(speed_reaching(speeds, values, p * values.max()) or 1) for p in (0.16, 0.5, 0.84))
    return middle, max((high - low) / 2, float(np.diff(np.log(speeds)).min()) / 2)


def _parameters(form: str, centre: float, spread: float, errors: np.ndarray | None) -> Fit:
    if not (0 < spread < 100 and abs(centre) < 20):
        raise _Unfitted("the curve does not rise with the speed as this form does")
    centre_error, spread_error = (None, None) if errors is None else map(float, errors)
    if form == "weibull":
        return Fit(spread, centre, spread_error, centre_error)
    return Fit(math.exp(centre), spread, centre_error and centre_error * math.exp(centre), spread_error)


def _least_squares(residuals: _Function, slopes: _Function, x: np.ndarray) -> np.ndarray | None:
    """Levenberg and Marquardt's method; None if it finds no minimum. To import SciPy's costs each run 0.25 s."""
    damping, misfit = 1e-3, residuals(x)
    for _ in range(1000):
        jacobian = slopes(x)
        curvature = jacobian.T @ jacobian
        if not np.isfinite(curvature).all() or np.linalg.det(curvature) <= 1e-14 * curvature.diagonal().prod():
            return None
        step = -np.linalg.solve(curvature + damping * np.diag(curvature.diagonal()), jacobian.T @ misfit)
        if np.abs(step).max() < 1e-10:
            return x
        step /= max(1.0, float(np.abs(step).max()))  # a longer one could land where the curve is flat
        trial = residuals(x + step)
        if trial @ trial < misfit @ misfit:
            x, misfit, damping = x + step, trial, damping / 3
        else:
            damping *= 4
    return None


def fit_least_squares(form: str, speeds: np.ndarray, means: np.ndarray, models: int = 1, scatter: float = 0.0) -> Fit:
    """Over `models` points per speed, given by their `means` and the sum of their squared deviations from those."""
    points, at_rest = models * len(speeds), float(np.sum(means[speeds <= 0] ** 2))  # every form is 0 at V = 0
    speeds, means = speeds[speeds > 0], means[speeds > 0]
    logs, shape = np.log(speeds), _SHAPES[form]

    def residuals(x: np.ndarray) -> np.ndarray:
        return (shape((logs - x[0]) / np.exp(x[1]))[0] - means) / height

    def slopes(x: np.ndarray) -> np.ndarray:
        z = (logs - x[0]) / np.exp(x[1])
        return -shape(z)[1][:, None] * np.column_stack([np.full_like(z, np.exp(-x[1])), z]) / height

    try:
        centre, spread = _start(speeds, means)
        height = float(means.max())
        # A curve that stays low is the foot of one that is centred further up.
        starts = [(centre, math.log(spread)), (logs[-1] + spread, math.log(2 * spread))]
        with np.errstate(all="ignore"):
            found = [x for start in starts if (x := _least_squares(residuals, slopes, np.array(start))) is not None]
        if not found:
            raise _Unfitted("the fit does not converge")
        best = min(found, key=lambda x: np.sum(residuals(x) ** 2))
        spread, errors = math.exp(min(best[1], 700)), None
        if points > 2:
            variance = (scatter + models * (np.sum((residuals(best) * height) ** 2) + at_rest)) / (points - 2)
            errors = np.linalg.norm(np.linalg.pinv(slopes(best) * height), axis=1) * [1, spread]
            errors *= math.sqrt(variance / models)
        return _parameters(form, float(best[0]), spread, errors)
    except _Unfitted as reason:
        return Fit(failure=str(reason))


def fit_likelihood(speeds: np.ndarray, shares: np.ndarray) -> Fit:
    """The lognormal of greatest binomial likelihood: a probit regression on ln V, which Newton's method solves."""
    speeds, shares = speeds[speeds > 0], shares[speeds > 0]
    try:
        centre, spread = _start(speeds, shares)
        design = np.column_stack([np.ones(len(speeds)), (np.log(speeds) - centre) / spread])

        def likelihood(x: np.ndarray) -> float:
            return float(shares @ log_ndtr(design @ x) + (1 - shares) @ log_ndtr(-design @ x))

        x = np.array([0.0, 1.0])
        for _ in range(200):
            z = design @ x
            up, down = (np.exp(-z * z / 2 - log_ndtr(side * z)) / math.sqrt(2 * math.pi) for side in (1, -1))
            weights = shares * up * (up + z) + (1 - shares) * down * (down - z)
            step = np.linalg.pinv(design.T * weights @ design) @ design.T @ (shares * up - (1 - shares) * down)
            while likelihood(x + step) < likelihood(x) and np.abs(step).max() > 1e-12:
                step /= 2
            x += step
            if np.abs(step).max() < 1e-9:
                slope = float(x[1]) or -1.0
                return _parameters("lognormal", centre - spread * float(x[0]) / slope, spread / slope, None)
        raise _Unfitted("the fit does not converge")
    except _Unfitted as reason:
        return Fit(failure=str(reason))
