"""The fits against SciPy's optimisers, on curves of every shape that a run can give."""

import numpy as np
import pytest
from scipy import optimize, stats

from vaws_db.analysis.curves import FORMS
from vaws_db.analysis.fits import fit_least_squares, fit_likelihood


def random_curve(seed):
    """Shares of 20 to 10,000 houses from one to three populations, some of which may never be damaged."""
    rng = np.random.default_rng(seed)
    speeds = np.arange(rng.choice([0, 20, 40]), rng.choice([70, 90, 120]), rng.choice([0.5, 1, 2.5]))
    models = rng.choice([20, 100, 10_000])
    medians = rng.choice(rng.uniform(45, 75, rng.integers(1, 4)), models)
    capacities = medians * np.exp(rng.uniform(0.04, 0.3) * rng.normal(size=models))
    capacities[rng.random(models) < rng.choice([0, 0, 0.1, 0.6])] = np.inf
    return speeds, (capacities <= speeds[:, None]).mean(axis=1)


def best_of(misfit, starts):
    return min(
        optimize.minimize(misfit, start, method="Nelder-Mead", bounds=[(1e-3, None)] * 2).fun for start in starts
    )


@pytest.mark.parametrize("seed", range(40))
def test_no_other_optimiser_does_better(seed):
    speeds, shares = random_curve(seed)
    for form, starts in {"lognormal": [(60, 0.1), (90, 0.5)], "weibull": [(0.1, 4.1), (0.5, 4.6)]}.items():

        def squares(params, form=form):
            return np.sum((FORMS[form](speeds, *params) - shares) ** 2)

        fit = fit_least_squares(form, speeds, shares)
        assert fit.failure is None
        assert squares(fit[:2]) <= best_of(squares, starts) * (1 + 1e-9)

    def surprise(params):
        z = np.log(speeds[speeds > 0] / params[0]) / params[1]
        return -(shares[speeds > 0] @ stats.norm.logcdf(z) + (1 - shares[speeds > 0]) @ stats.norm.logsf(z))

    assert surprise(fit_likelihood(speeds, shares)[:2]) <= best_of(surprise, [(60, 0.2)]) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("shares", "reason"),
    [
        ([0, 0, 0, 0], "stays at 0"),
        ([1, 1, 1, 1], "already 1"),
        ([0.3, 0.3, 0.3, 0.3], "does not change"),
        ([0, 0, 1, 1], "under two speeds"),
        ([0, 0.5, 1, 1], "under two speeds"),
        ([0.8, 0.6, 0.4, 0.2], "does not"),
    ],
)
def test_a_curve_that_fixes_no_parameters_says_why(shares, reason):
    speeds = np.array([30.0, 40, 50, 60])
    shares = np.array(shares, float)
    for fit in (*(fit_least_squares(form, speeds, shares) for form in FORMS), fit_likelihood(speeds, shares)):
        assert reason in fit.failure
        assert fit[:4] == (None,) * 4
