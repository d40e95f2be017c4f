"""The regression, the search and their diagnostics, on functions whose answers are known."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from vaws_db.analysis import calibration
from vaws_db.analysis.sensitivity import chance_of_being_best, importance, sobol_points


def beside_nothing(npv):
    return np.column_stack([np.zeros(len(npv)), npv])


@pytest.mark.parametrize("seed", range(3))
def test_shares_are_the_sobol_indices_of_the_ishigami_function(seed):
    # y = sin x1 + a·sin² x2 + b·x3⁴·sin x1, with each x uniform on ±π.
    # E[y | x1] varies by (1 + bπ⁴/5)²/2, and E[y | x2] by a²/8. x3 acts only with x1, by b²π⁸·(1/18 − 1/50).
    a, b = 7, 0.1
    x = math.pi * (2 * sobol_points(1024, 4, seed) - 1)
    y = np.sin(x[:, 0]) + a * np.sin(x[:, 1]) ** 2 + b * x[:, 2] ** 4 * np.sin(x[:, 0])
    first = (1 + b * math.pi**4 / 5) ** 2 / 2
    second = a**2 / 8
    together = b**2 * math.pi**8 * (1 / 18 - 1 / 50)
    expected = np.array([first, second, 0, 0]) / (first + second + together)
    assert importance(x, beside_nothing(y), 1).shares == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("seed", range(5))
def test_a_skewed_product_is_ranked_from_few_draws_and_idle_inputs_get_nothing(seed):
    # A product of lognormals with mean 1 has the variance exp(Σσ²) − 1, and E[y | x] = x has exp(σ²) − 1.
    sigmas = np.array([0.5, 0.35, 0.2])
    x = np.exp(np.append(sigmas, [0.2] * 6) * ndtri(sobol_points(128, 9, seed)))
    shares = importance(x, beside_nothing(x[:, :3].prod(axis=1)), 1).shares
    assert shares[:3] == pytest.approx(np.expm1(sigmas**2) / np.expm1(sigmas @ sigmas), abs=0.1)
    assert shares[3:].max() < 0.03


def test_worth_knowing_is_that_of_a_normal_term():
    # With NPV = m + Σ sᵢ·zᵢ, knowing one z gives E max(0, m + s·z) = m·Φ(m/s) + s·φ(m/s), against m without.
    mean = 100
    sizes = np.array([400.0, 150.0, 10.0])
    z = ndtri(sobol_points(1024, 3, 1))
    expected = mean * ndtr(mean / sizes) + sizes * np.exp(-((mean / sizes) ** 2) / 2) / math.sqrt(2 * math.pi) - mean
    assert importance(z, beside_nothing(mean + z @ sizes), 1).worth_knowing == pytest.approx(expected, abs=0.5)


@settings(max_examples=30)
@given(draws=st.integers(2, 80), inputs=st.integers(1, 5), options=st.integers(2, 4), seed=st.integers(0, 99))
def test_any_draws_give_shares_and_worths_within_their_bounds(draws, inputs, options, seed):
    x = sobol_points(draws, inputs, seed)
    npv = np.random.default_rng(seed).normal(size=(draws, options)) * np.arange(options)
    found = importance(x, npv, 1)
    assert found.shares.min() >= 0 and found.shares.sum() <= 1 + 1e-12
    assert (found.worth_knowing >= 0).all()
    assert chance_of_being_best(npv).sum() == pytest.approx(1)


def test_few_draws_of_many_inputs_get_only_straight_lines():
    # On average, 14 straight lines take up 14 parts in 31 of the variance of 32 random outcomes. Curves take more.
    noises = np.random.default_rng(0).normal(size=(20, 32))
    taken = [importance(sobol_points(32, 14, 0), beside_nothing(noise), 1).shares.sum() for noise in noises]
    assert np.mean(taken) == pytest.approx(14 / 31, abs=0.07)


def test_an_npv_that_never_changes_has_no_shares():
    found = importance(sobol_points(64, 2, 0), beside_nothing(np.full(64, 0.1)), 1)
    assert list(found.shares) == [0, 0]
    assert list(found.worth_knowing) == [0, 0]


def test_the_search_crosses_a_plateau_and_a_staircase():
    # The weaker of two links decides. At the start that is the first, so the second has no slope to follow.
    speeds = np.linspace(0, 1, 40)

    def curves(logs):
        stairs = np.round(logs, 2)
        weakest = np.minimum(stairs[:, :1], stairs[:, 1:] + 0.5)
        return ndtr((speeds - 0.6 - 0.3 * weakest) / 0.1) + 0.3 * speeds * stairs[:, :1]

    truth = np.array([0.3, -1.0])

    def misses(logs):
        return (curves(logs) - curves(truth[None])) / math.sqrt(len(speeds))

    assert calibration.descend(misses, np.zeros(2)).logs[1] == pytest.approx(0, abs=0.01)
    assert calibration.best_start(misses, 2, starts=3) == pytest.approx(truth, abs=0.02)


def test_inputs_that_imitate_each_other_or_do_nothing_are_found():
    first, second, third = np.eye(3) * 0.2
    slopes = np.column_stack([first, second, -first - second, third, np.zeros(3)])
    assert calibration.ambiguity(slopes) == ([4], [0, 1, 2])


def test_the_scatter_of_single_houses_is_not_a_lack_of_fit():
    random = np.random.default_rng(1)
    speeds = random.uniform(30, 80, 2000)
    scatter = random.normal(0, 0.3, 2000)
    assert calibration.lack_of_fit(speeds, scatter, np.ones(2000)) < 0.02
    assert calibration.lack_of_fit(speeds, scatter + 0.1, np.ones(2000)) == pytest.approx(0.1, abs=0.02)
    assert calibration.lack_of_fit(np.array([30, 50.0]), np.array([0.1, -0.1]), np.ones(2)) == pytest.approx(0.1)
