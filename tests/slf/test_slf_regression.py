"""The fitted curves, their coefficients and their errors."""

import numpy as np
import pytest
from storeys import OFFICE, Part, State, curve

from vaws_db.slf.regression import fit_curve

X = np.arange(201) * 0.05


def weibull(x, alpha, beta, gamma):
    return alpha * (1 - np.exp(-((x / beta) ** gamma)))


def papadopoulos(x, a, b, c, d, e, m):
    return m * (e * x**a / (b**a + x**a) + (1 - e) * x**c / (d**c + x**c))


def stored(db, run):
    return (db.sql(f"from {view} where slf_run_id = {run.slf_run_id}") for view in ("slf_fits", "slf_curves"))


@pytest.mark.parametrize("seed", range(10))
def test_weibull_coefficients_are_recovered_at_any_scale(seed):
    draw = np.random.default_rng(seed)
    true = {"alpha": 10 ** draw.uniform(-9, 9), "beta": draw.uniform(0.3, 4), "gamma": draw.uniform(0.7, 4)}
    fit = fit_curve("weibull", X, weibull(X, **true), 0.05)
    assert fit.coefficients == pytest.approx(true, rel=1e-5, abs=0)
    assert fit.error_max < 1e-3


def test_papadopoulos_curve_is_recovered():
    y = papadopoulos(X, 4, 0.4, 6, 1.8, 0.35, 0.2)
    np.testing.assert_allclose(fit_curve("papadopoulos", X, y, 0.05).curve, y, atol=1e-5)


@pytest.mark.parametrize(
    ("form", "names"), [(weibull, ["alpha", "beta", "gamma"]), (papadopoulos, ["a", "b", "c", "d", "e", "m"])]
)
def test_stored_coefficients_give_the_stored_curves_and_errors(common_db, form, names):
    common_db.slf_import(OFFICE / "inventory.csv", name="office")
    run = common_db.slf_run("office", regression=form.__name__, replacement_cost=2e6, realisations=300)
    fits, curves = stored(common_db, run)
    assert len(fits) == 12
    for _, fit in fits.iterrows():
        rows = curves[(curves.group_name == fit.group_name) & (curves.statistic == fit.statistic)]
        per_ratio, step = (100, 0.001) if fit.edp_type == "PSD" else (1, 0.05)
        fitted = form(rows.edp.to_numpy() * per_ratio, *fit[names])
        np.testing.assert_allclose(rows.fitted_loss_ratio, fitted, atol=1e-12)
        np.testing.assert_allclose(rows.fitted_loss, fitted * 2e6, atol=1e-5)
        misfit = 100 * abs(rows.loss_ratio - fitted) / rows.loss_ratio.max()
        assert (fit.error_max, fit.error_cum) == pytest.approx((misfit.max(), step * misfit.sum()))
        assert fit.statistic != "mean" or fit.error_max < 10


@pytest.mark.parametrize("regression", ["weibull", "papadopoulos"])
def test_loss_at_no_demand_counts_in_the_error(regression):
    fit = fit_curve(regression, X, np.ones_like(X), 0.05)
    assert fit.error_max == 100
    np.testing.assert_allclose(fit.curve[1:], 1, atol=0.01)


def test_a_failed_fit_keeps_the_simulated_curve(common_db, run_of):
    run = run_of([Part([State(1)])], step=1, maximum=2, quantiles=[], store=True)
    assert "the fit to the mean curve failed (3 coefficients need at least 3 grid points" in run.warnings[0]
    assert curve(run)[1] == pytest.approx(50, abs=8)
    fits, curves = stored(common_db, run)
    assert (curves.loss.count(), curves.fitted_loss.count()) == (3, 0)
    assert (fits.failure.count(), fits.alpha.count(), fits.error_max.count()) == (1, 0, 0)
    assert common_db.sql("select count(*) from slf_curves where isnan(fitted_loss)").iloc[0, 0] == 0


def test_a_curve_that_never_levels_off_is_reported_as_failed():
    fit = fit_curve("weibull", X, np.exp(X) - 1, 0.05)
    assert fit.curve is None
    assert "did not converge" in fit.failure


def test_a_grid_that_ends_too_soon_gets_a_warning(run_of):
    parts = [Part([State(1)])]
    assert any("still rises" in warning for warning in run_of(parts, maximum=1.2).warnings)
    assert run_of(parts, quantiles=[]).warnings == ()


def test_a_poor_fit_gets_a_warning(run_of):
    run = run_of([Part([State(0.2, 0.05)]), Part([State(5, 0.05)])], quantiles=[])
    assert any("the fit misses the mean curve" in warning for warning in run.warnings)
