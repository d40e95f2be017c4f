"""Least-squares fits of a loss curve. The demand x is drift in % or acceleration in g."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

COEFFICIENTS = {"weibull": ("alpha", "beta", "gamma"), "papadopoulos": ("a", "b", "c", "d", "e", "m")}
EQUATIONS = {
    "weibull": "alpha * (1 - exp(-(x / beta)^gamma))",
    "papadopoulos": "m * (e * x^a / (b^a + x^a) + (1 - e) * x^c / (d^c + x^c))",
}

_EVALUATIONS = 1000


class _Shape(NamedTuple):
    """What a form gives for the logarithms of the demands and one choice of coefficients."""

    curve: np.ndarray
    derivatives: list[np.ndarray]  # of the curve, by each coefficient


class Fit(NamedTuple):
    """A fitted curve of loss ratios. A fit that failed has only its `failure`."""

    curve: np.ndarray | None  # at each demand of the grid
    coefficients: dict[str, float]
    error_max: float | None  # the largest misfit, in % of the curve's top
    error_cum: float | None  # the sum of the misfits times the grid's step
    failure: str | None = None


def _weibull(log_x: np.ndarray, coefficients: np.ndarray) -> _Shape:
    alpha, beta, gamma = coefficients
    log_ratio = log_x - np.log(beta)
    power = np.exp(np.minimum(gamma * log_ratio, 50))  # the curve is flat long before the cap
    share = -np.expm1(-power)
    slope = alpha * power * np.exp(-power)  # by the logarithm of `power`
    return _Shape(alpha * share, [share, -slope * gamma / beta, slope * log_ratio])


def _papadopoulos(log_x: np.ndarray, coefficients: np.ndarray) -> _Shape:
    a, b, c, d, e = coefficients
    over_b = log_x - np.log(b)
    over_d = log_x - np.log(d)
    first = expit(a * over_b)  # x^a / (b^a + x^a), without overflow
    second = expit(c * over_d)
    slope_1 = e * first * (1 - first)
    slope_2 = (1 - e) * second * (1 - second)
    derivatives = [slope_1 * over_b, -slope_1 * a / b, slope_2 * over_d, -slope_2 * c / d, first - second]
    return _Shape(e * first + (1 - e) * second, derivatives)


def _failed(why: str) -> Fit:
    return Fit(None, {}, None, None, why)


def fit_curve(regression: str, x: np.ndarray, y: np.ndarray, stored_step: float) -> Fit:
    """Fit the loss ratios y on a grid x that starts at 0. `stored_step` is a drift ratio or g."""
    peak = float(y.max())
    if peak == 0:
        return Fit(np.zeros_like(y), {}, 0.0, 0.0)
    # Both forms are 0 at x = 0 whatever their coefficients, so that point counts only in the errors.
    log_x = np.log(x[1:])
    target = y[1:] / peak
    half = max(x[np.argmax(y >= peak / 2)], x[1])  # where the curve reaches half its top
    if regression == "weibull":
        form = _weibull
        start = [1, half, 1.5]
        upper = [np.inf] * 3
    else:
        form = _papadopoulos
        start = [2, half / 2, 3, 2 * half, 0.5]
        upper = [np.inf] * 4 + [1]
    if log_x.size < len(start):
        return _failed(f"{len(start)} coefficients need at least {len(start)} grid points above 0")
    with np.errstate(all="ignore"):
        try:
            solution = least_squares(
                lambda coefficients: form(log_x, coefficients).curve - target,
                start,
                jac=lambda coefficients: np.column_stack(form(log_x, coefficients).derivatives),
                bounds=(0, upper),
                max_nfev=_EVALUATIONS,
            )
        except (ValueError, np.linalg.LinAlgError):
            return _failed("the coefficients left the range of numbers")
        curve = peak * np.concatenate([[0], form(log_x, solution.x).curve])
    if not solution.success or not np.isfinite(curve).all():
        return _failed(f"did not converge in {_EVALUATIONS} steps")
    # The fit was to the curve over its peak. Weibull's alpha takes that factor back, and Papadopoulos's m is it.
    found = [solution.x[0] * peak, *solution.x[1:]] if regression == "weibull" else [*solution.x, peak]
    misfit = 100 * np.abs(y - curve) / peak
    coefficients = dict(zip(COEFFICIENTS[regression], map(float, found), strict=True))
    return Fit(curve, coefficients, float(misfit.max()), float(stored_step * misfit.sum()))
