"""Fitting curves to a run.

Both forms are a distribution function of z = (ln V − centre) / spread, and are fitted in those terms.
The optimisers are written out because importing SciPy's would cost each `run` 0.5 s.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.curves import speed_reaching
from vaws_db.analysis.normal import log_normal_cdf, normal_cdf

BETWEEN = 1e-9  # a point this close to 0 or 1 says nothing about a curve's spread
_SETTLED = 1e-8  # a shorter step changes a fit's quality by less than the rounding error


class Fit(NamedTuple):
    """VAWS's two parameters with their standard errors, or else why there is no fit."""

    param1: float | None = None
    param2: float | None = None
    sigma1: float | None = None
    sigma2: float | None = None
    failure: str | None = None


class _Unfitted(Exception):
    """Its message says why the curve cannot be fitted."""


class _Trial(NamedTuple):
    """How well one choice of the centre and ln(spread) fits."""

    x: np.ndarray  # the centre and ln(spread)
    misfit: float  # the sum of the squared residuals
    residuals: np.ndarray  # by speed
    slopes: np.ndarray  # of the residuals, by element of x and by speed


def _normal(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return normal_cdf(z), np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _smallest_extreme(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    growth = np.exp(np.minimum(z, 700))
    return -np.expm1(-growth), growth * np.exp(-growth)


# Each gives the distribution function and its density at z.
_SHAPES = {"lognormal": _normal, "weibull": _smallest_extreme}


def _first_guess(speeds: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """Guess the centre and spread from where the curve crosses shares of its height. Refuses a hopeless curve."""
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

    def log_speed_at(share: float) -> float:
        return math.log(speed_reaching(speeds, values, share * values.max()) or 1)

    width = log_speed_at(0.84) - log_speed_at(0.16)
    finest_step = float(np.diff(np.log(speeds)).min())
    return log_speed_at(0.5), max(width, finest_step) / 2


def _as_vaws_parameters(form: str, centre: float, spread: float, errors: np.ndarray | None = None) -> Fit:
    """Turn a centre and a spread into VAWS's parameters. `errors` are the standard errors of the two."""
    if not (0 < spread < 100 and abs(centre) < 20):
        raise _Unfitted("the curve does not rise with the speed as this form does")
    centre_error, spread_error = (None, None) if errors is None else map(float, errors)
    if form == "weibull":
        return Fit(param1=spread, param2=centre, sigma1=spread_error, sigma2=centre_error)
    median = math.exp(centre)
    median_error = None if centre_error is None else centre_error * median
    return Fit(param1=median, param2=spread, sigma1=median_error, sigma2=spread_error)


def _least_squares(try_at: Callable[[np.ndarray], _Trial], start: np.ndarray) -> _Trial | None:
    """Find a minimum by Levenberg and Marquardt's method. Returns None if there is none near."""
    damping = 1e-3
    best = try_at(start)
    for _ in range(1000):
        # The curvature is the matrix [[a, b], [b, c]].
        (a, b), (_, c) = (best.slopes @ best.slopes.T).tolist()
        if not a * c - b * b > 1e-14 * a * c:  # flat in some direction, or not a number
            return None
        a *= 1 + damping
        c *= 1 + damping
        step = np.array([[-c, b], [b, -a]]) @ (best.slopes @ best.residuals) / (a * c - b * b)
        length = float(np.abs(step).max())
        if length < _SETTLED:
            return best
        trial = try_at(best.x + step / max(1.0, length))  # a longer step could land where the curve is flat
        if trial.misfit < best.misfit:
            best = trial
            damping /= 3
        else:
            damping *= 4
    return None


def _best_fit(form: str, speeds: np.ndarray, values: np.ndarray) -> _Trial:
    """The least-squares fit at speeds above 0. Its residuals are in units of the curve's height."""
    centre, spread = _first_guess(speeds, values)
    log_speeds = np.log(speeds)
    height = float(values.max())

    def try_at(x: np.ndarray) -> _Trial:
        centre, log_spread = x
        spread = np.exp(log_spread)
        z = (log_speeds - centre) / spread
        curve, density = _SHAPES[form](z)
        residuals = (curve - values) / height
        slopes = np.array([density / spread, density * z]) / -height
        return _Trial(x, float(residuals @ residuals), residuals, slopes)

    # The second start is for a curve that stays low: it is the foot of one that is centred further up.
    starts = [(centre, math.log(spread)), (log_speeds[-1] + spread, math.log(2 * spread))]
    with np.errstate(all="ignore"):
        minima = [_least_squares(try_at, np.array(start)) for start in starts]
    found = [minimum for minimum in minima if minimum is not None]
    if not found:
        raise _Unfitted("the fit does not converge")
    return min(found, key=lambda minimum: minimum.misfit)


def fit_least_squares(form: str, speeds: np.ndarray, means: np.ndarray, models: int = 1, scatter: float = 0.0) -> Fit:
    """Fit a form to `models` points at each speed.

    The points are given by their `means`, and by `scatter`: the sum of their squared deviations from those means.
    """
    is_windy = speeds > 0  # every form is 0 at V = 0, so that point counts only in the errors
    try:
        best = _best_fit(form, speeds[is_windy], means[is_windy])
        centre, log_spread = best.x.tolist()
        spread = math.exp(min(log_spread, 700))
        degrees_of_freedom = models * len(speeds) - 2
        if degrees_of_freedom < 1:
            return _as_vaws_parameters(form, centre, spread)
        height = float(means[is_windy].max())
        misfit = best.misfit * height**2 + float(np.sum(means[~is_windy] ** 2))
        variance = (scatter + models * misfit) / degrees_of_freedom
        errors_of_x = np.linalg.norm(np.linalg.pinv(best.slopes.T * height), axis=1) * math.sqrt(variance / models)
        return _as_vaws_parameters(form, centre, spread, errors_of_x * [1, spread])
    except _Unfitted as reason:
        return Fit(failure=str(reason))


def _probit_regression(x: np.ndarray, shares: np.ndarray) -> tuple[float, float]:
    """The intercept and slope of Φ(intercept + slope × x) with the greatest binomial likelihood, by Newton's method."""
    design = np.column_stack([np.ones(len(x)), x])

    def likelihood_and_step(line: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood of a line, and Newton's step from it."""
        z = design @ line
        log_above, log_below = log_normal_cdf(np.array([z, -z]))  # that a house is above the threshold, or below it
        log_density = -z * z / 2 - math.log(2 * math.pi) / 2
        pull_up = np.exp(log_density - log_above)  # the slope of ln Φ(z)
        pull_down = np.exp(log_density - log_below)
        gradient = design.T @ (shares * pull_up - (1 - shares) * pull_down)
        weights = shares * pull_up * (pull_up + z) + (1 - shares) * pull_down * (pull_down - z)
        step = np.linalg.pinv(design.T * weights @ design) @ gradient
        return float(shares @ log_above + (1 - shares) @ log_below), step

    line = np.array([0.0, 1.0])
    likelihood, step = likelihood_and_step(line)
    for _ in range(1000):
        if np.abs(step).max() < _SETTLED:
            intercept, slope = (line + step).tolist()
            return intercept, slope
        next_likelihood, next_step = likelihood_and_step(line + step)
        if next_likelihood < likelihood:
            step /= 2
        else:
            line += step
            likelihood = next_likelihood
            step = next_step
    raise _Unfitted("the fit does not converge")


def fit_likelihood(speeds: np.ndarray, shares: np.ndarray) -> Fit:
    """Fit the lognormal under which these shares of the houses are most likely. It has no standard errors."""
    is_windy = speeds > 0
    try:
        centre, spread = _first_guess(speeds[is_windy], shares[is_windy])
        intercept, slope = _probit_regression((np.log(speeds[is_windy]) - centre) / spread, shares[is_windy])
        if slope <= 0:
            raise _Unfitted("the curve does not rise with the speed as this form does")
        return _as_vaws_parameters("lognormal", centre - spread * intercept / slope, spread / slope)
    except _Unfitted as reason:
        return Fit(failure=str(reason))
