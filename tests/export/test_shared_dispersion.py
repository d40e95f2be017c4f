"""Fragility curves that keep their order."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import norm

from vaws_db.analysis.shared_dispersion import StateCurve, with_shared_dispersion, worst_crossing

SPEEDS = np.arange(0.0, 121)


def chances(curves):
    with np.errstate(divide="ignore"):
        return np.array([norm.cdf(np.log(SPEEDS / curve.median) / curve.dispersion) for curve in curves])


def test_the_crossing_is_where_the_worse_state_is_furthest_above_the_milder():
    # With equal medians the gap is widest where the two densities are equal: ln(50 / V) = 0.2 · √(2 ln 2 / 3).
    curves = [StateCurve("slight", 50, 0.1), StateCurve("complete", 50, 0.2)]
    crossing = worst_crossing(curves, np.arange(30, 80, 0.01))
    assert crossing.speed == pytest.approx(50 * np.exp(-0.2 * np.sqrt(2 * np.log(2) / 3)), abs=0.01)
    assert str(crossing) == "at 43.6 m/s they give 'complete' a chance of 24.8 % and the milder 'slight' only 8.68 %"
    assert worst_crossing(curves, np.arange(50, 80)) is None
    assert worst_crossing(curves[:1], SPEEDS) is None


def test_curves_with_one_dispersion_are_recovered():
    true = [StateCurve("a", 40, 0.15), StateCurve("b", 52, 0.15), StateCurve("c", 75, 0.15)]
    start = [StateCurve("a", 45, 0.05), StateCurve("b", 50, 0.3), StateCurve("c", 60, 0.1)]
    for found, expected in zip(with_shared_dispersion(start, SPEEDS, chances(true)), true, strict=True):
        assert found[1:] == pytest.approx(expected[1:], rel=1e-6)


def test_the_fit_is_the_one_of_greatest_likelihood():
    separate = [StateCurve("a", 45, 0.08), StateCurve("b", 60, 0.25)]
    shares = np.minimum.accumulate(chances(separate), axis=0)

    def misfit(x):
        z = np.log(SPEEDS[1:] / x[:2, None]) / x[2]
        return -np.sum(shares[:, 1:] * norm.logcdf(z) + (1 - shares[:, 1:]) * norm.logsf(z))

    best = minimize(misfit, [45, 60, 0.15], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-10}).x
    first, second = with_shared_dispersion(separate, SPEEDS, shares)
    assert [first.median, second.median, second.dispersion] == pytest.approx(best, rel=1e-5)


@given(st.lists(st.tuples(st.floats(30, 110), st.floats(0.02, 0.5)), min_size=2, max_size=5))
def test_the_fitted_curves_never_cross(parameters):
    separate = [StateCurve("", median, dispersion) for median, dispersion in parameters]
    fitted = with_shared_dispersion(separate, SPEEDS, np.minimum.accumulate(chances(separate), axis=0))
    assert 0 < fitted[0].dispersion < 1
    assert worst_crossing(fitted, SPEEDS, tolerance=0) is None
