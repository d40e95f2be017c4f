"""Vulnerability and fragility curves, and their fits."""

import math

import numpy as np
import pytest
from houses import House
from numpy.testing import assert_allclose
from pytest import approx
from scipy import optimize, stats

FORMS = {
    "lognormal": lambda v, param1, param2: stats.norm.cdf(np.log(v / param1) / param2),
    "weibull": lambda v, param1, param2: 1 - np.exp(-((v / np.exp(param2)) ** (1 / param1))),
}
STARTS = {"lognormal": (50, 0.2), "weibull": (0.2, 4)}

# The connection fails once 0.0006 V² exceeds a lognormal strength of mean 1.5 and cv 0.3, and the house is then a total
# loss. So the failure speed is lognormal too, with half the strength's σ.
SIGMA = math.sqrt(math.log(1.09))
MEDIAN_SPEED = math.sqrt(1.5 * math.exp(-(SIGMA**2) / 2) / 0.0006)


def fits(run):
    return run.table("curve_fits").set_index(["curve", "form", "method"])


@pytest.fixture(scope="module")
def brittle(simulate):
    house = House().speeds(20, 90, 2).add_type("sheeting", strength=1.5, cv=0.3)
    house.data["replace_cost"] = 1000
    return simulate(house, models=1000)


def test_the_default_states_give_ten_fits(brittle):
    states = {"slight": 0.02, "medium": 0.1, "severe": 0.35, "complete": 0.9}
    assert dict(brittle.table("fragility")[["state", "threshold"]].to_numpy()) == states
    expected = [("vulnerability", form, "OLS") for form in FORMS]
    expected += [(state, "lognormal", method) for state in states for method in ("OLS", "MLE")]
    assert sorted(fits(brittle).index) == sorted(expected)
    assert fits(brittle).failure.isna().all()


def test_lognormal_fits_recover_the_distribution_of_the_failure_speed(brittle):
    # From 1,000 houses the standard errors are about 0.5 % of the median and 2.5 % of the spread.
    lognormal = fits(brittle).xs("lognormal", level="form")
    assert_allclose(lognormal.param1, MEDIAN_SPEED, rtol=0.02)
    assert_allclose(lognormal.param2, SIGMA / 2, rtol=0.1)


@pytest.fixture(scope="module")
def graded(simulate):
    """Four connections, each a quarter of the value of the house, and five damage states."""
    house = House(empty=True).speeds(0, 90, 3).add_zone("A1").add_group("sheeting", "none")
    for row, strength in enumerate((0.8, 1.2, 1.8, 2.6), start=1):
        house.add_connection(str(row), f"A{row}", {"A1": 1}, strength=strength, cv=0.4)
    house.data["replace_cost"] = 1000
    house.settings["fragility_thresholds"] = {"states": list("abcde"), "thresholds": [0.1, 0.25, 0.5, 0.6, 1.0]}
    return simulate(house, models=200)


def test_the_vulnerability_curve_is_the_mean_damage_index(graded):
    curve = graded.table("vulnerability")
    di = graded.houses("di")
    assert_allclose(curve.mean_di, di.mean())
    assert_allclose(curve.sd_di, di.std())
    assert_allclose(curve.se_di, di.std() / math.sqrt(200))


def test_fragility_is_the_share_at_or_above_each_threshold(graded):
    states = graded.table("fragility").groupby("threshold")
    assert len(states) == 5
    for threshold, rows in states:
        assert_allclose(rows.probability, (graded.houses("di") >= threshold).mean())


@pytest.mark.parametrize("form", FORMS)
def test_vulnerability_is_fitted_by_least_squares_over_all_points(graded, form):
    points = graded.table("house_results")
    with np.errstate(divide="ignore"):
        params, covariance = optimize.curve_fit(FORMS[form], points.wind_speed, points.di, STARTS[form])
    fit = fits(graded).loc["vulnerability", form, "OLS"]
    assert (fit.param1, fit.param2) == approx(params, rel=1e-4)
    assert (fit.sigma1, fit.sigma2) == approx(np.sqrt(np.diag(covariance)), rel=1e-3)


@pytest.mark.parametrize("method", ["OLS", "MLE"])
def test_fragility_fits_are_the_optimum_of_their_method(graded, method):
    def misfit(params, rows):
        chance = FORMS["lognormal"](rows.wind_speed.to_numpy(), *params)
        if method == "OLS":
            return np.sum((chance - rows.probability.to_numpy()) ** 2)
        return -stats.binom.logpmf(np.rint(200 * rows.probability), 200, chance).sum()

    for state, rows in graded.table("fragility").query("wind_speed > 0").groupby("state"):
        best = optimize.minimize(misfit, (50, 0.3), (rows,), method="Nelder-Mead", options={"xatol": 1e-6})
        fit = fits(graded).loc[state, "lognormal", method]
        assert (fit.param1, fit.param2) == approx(best.x, rel=1e-4), state


def test_a_state_that_is_never_reached_is_stored_as_not_fitted(simulate):
    house = House().speeds(20, 90, 2).add_type("sheeting", strength=1.5, cv=0.3)
    house.data["replace_cost"] = 2000  # the damage index stops at 0.5
    stored = fits(simulate(house, models=100))
    assert (stored.loc["complete"].failure.str.len() > 0).all()
    assert stored.loc["complete"][["param1", "param2"]].isna().all(axis=None)
    assert stored.drop("complete", level=0).failure.isna().all()


def test_a_run_without_damage_succeeds_with_nothing_fitted(simulate):
    stored = fits(simulate(House().speeds(10, 30, 10), models=5))
    assert len(stored) == 10
    assert stored.failure.notna().all()
    assert stored[["param1", "param2", "sigma1", "sigma2"]].isna().all(axis=None)
