"""Fitting curves to a run.

Both forms are a distribution function of z = (ln V − centre) / spread, and are fitted in those terms.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import log_ndtr, ndtr

from vaws_db.analysis.curves import speed_reaching

BETWEEN = 1e-9  # a point this close to 0 or 1 says nothing about a curve's spread


class Fit(NamedTuple):
    param1: float | None = None
    param2: float | None = None
    sigma1: float | None = None
    sigma2: float | None = None
    failure: str | None = None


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
            tries = [
                least_squares(residuals, x, slopes, method="lm", xtol=1e-13, ftol=1e-13, max_nfev=500) for x in starts
            ]
        best = min((found for found in tries if found.success), key=lambda found: found.cost, default=None)
        if best is None or not np.isfinite(best.jac).all() or np.linalg.matrix_rank(best.jac) < 2:
            raise _Unfitted("the fit does not converge")
        spread, errors = math.exp(min(best.x[1], 700)), None
        if points > 2:
            variance = (scatter + models * (2 * best.cost * height**2 + at_rest)) / (points - 2)
            errors = (
                np.linalg.norm(np.linalg.pinv(best.jac * height), axis=1) * math.sqrt(variance / models) * [1, spread]
            )
        return _parameters(form, float(best.x[0]), spread, errors)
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
