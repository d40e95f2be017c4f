"""The kernel's own exponential and random variates, against NumPy and SciPy."""

import numba
import numpy as np
import pytest
from scipy import stats

from vaws_db.engine.arithmetic import exp
from vaws_db.engine.randomness import beta, normal, subkey


@numba.njit
def exponentials(xs):
    return np.array([exp(x) for x in xs])


@numba.njit
def normals(count):
    return np.array([normal(subkey(1, i)) for i in range(count)])


@numba.njit
def betas(count, a, b):
    return np.array([beta(subkey(2, i), a, b) for i in range(count)])


def test_exp_is_accurate_over_its_whole_range():
    xs = np.concatenate([np.linspace(-700, 700, 100_001), np.linspace(-1, 1, 10_001)])
    np.testing.assert_allclose(exponentials(xs), np.exp(xs), rtol=2e-13)
    assert list(exponentials(np.array([0.0, -1e9, 1e9]))) == [1, *exponentials(np.array([-700.0, 700.0]))]


def test_normal_draws_fill_every_band_out_to_the_tails():
    draws = normals(5_000_000)
    edges = np.concatenate([[-np.inf], np.linspace(-4.4, 4.4, 177), [np.inf]])
    assert stats.chisquare(np.histogram(draws, edges)[0], len(draws) * np.diff(stats.norm.cdf(edges))).pvalue > 0.001
    assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 4 / len(draws) ** 0.5


@pytest.mark.parametrize(("a", "b"), [(1.03, 102.0), (2.5, 2.5), (0.5, 3.0), (1e9, 1.0)])
def test_beta_draws(a, b):
    assert stats.kstest(betas(100_000, a, b), stats.beta(a, b).cdf).pvalue > 0.001
