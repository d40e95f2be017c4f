"""Simulated losses against answers worked out without sampling."""

import random
from math import exp, log, sqrt

import numpy as np
import pytest
from storeys import NORMAL, Part, State, curve, exact_loss

from vaws_db import VawsError

CERTAIN, NEVER = 1e-9, 1e9  # medians, g
COARSE = {"step": 0.5, "maximum": 2}


def assert_mean_matches(run, parts, links=None, reading="median", group=None):
    n = run.parameters.realisations
    simulated = curve(run, group=group)
    exact = np.array([exact_loss(parts, x, links, reading) for x in simulated.index])
    tolerance = 5 * exact[:, 1] / sqrt(n) + 0.001 * exact[:, 0].max() + 1e-9
    np.testing.assert_array_less(abs(simulated.to_numpy() - exact[:, 0]), tolerance)


def test_one_state_at_a_fixed_cost_follows_its_fragility_curve(run_of):
    """The loss is 3 × 200 with chance p = Φ(ln(x / 0.8) / 0.5), so its mean is 600 p and its sd 600 √(p(1 − p)).

    Quantile q is 600 where p > 1 − q, and 0 where p < 1 − q.
    """
    n = 20_000
    run = run_of([Part([State(0.8, 0.5, 200)], quantity=3)], realisations=n, step=0.2, maximum=2)
    mean, errors = curve(run), curve(run, column="standard_error")
    assert mean[0] == 0
    for x in mean.index[1:]:
        p = NORMAL.cdf(log(x / 0.8) / 0.5)
        error = 600 * sqrt(p * (1 - p) / n)
        assert mean[x] == pytest.approx(600 * p, abs=4 * error)
        if 0.05 < p < 0.95:
            assert errors[x] == pytest.approx(error, rel=0.05)
        for statistic, q in (("p16", 0.16), ("p50", 0.5), ("p84", 0.84)):
            if abs(p - (1 - q)) > 0.02:
                assert curve(run, statistic)[x] == (600 if p > 1 - q else 0)
    assert run.parameters.replacement_cost == 600
    np.testing.assert_allclose(curve(run, column="loss_ratio"), mean / 600)


def test_mean_cov_reading_moves_the_median_down(run_of):
    """With a mean of 1 and a CoV of 0.75, θ = 1 / 1.25 = 0.8 and β = √ln(1.5625)."""
    run = run_of([Part([State(1, 0.75, 1)])], realisations=40_000, fragility="mean_cov", step=0.8, maximum=1.6)
    assert curve(run)[0.8] == pytest.approx(0.5, abs=0.01)
    assert curve(run)[1.6] == pytest.approx(NORMAL.cdf(log(2) / sqrt(log(1.5625))), abs=0.01)


def test_negative_normal_costs_are_drawn_again(run_of):
    """At a CoV of 0.65 drawing again lifts the mean by 8.5 %. Clipping at 0 would lift it by 1.7 %."""
    run = run_of([Part([State(CERTAIN, cost=100, cov=0.65)])], realisations=100_000, quantiles=[0], step=1, maximum=1)
    assert curve(run)[1] == pytest.approx(108.46, abs=0.8)
    assert curve(run, "p00")[1] > 0


def test_lognormal_costs_keep_their_mean_and_their_cents(run_of):
    part = Part([State(CERTAIN, cost=0.9, cov=0.64, fit="LogNormal")])
    run = run_of([part], realisations=100_000, step=1, maximum=1)
    s = sqrt(log(1 + 0.64**2))
    assert curve(run)[1] == pytest.approx(0.9, rel=0.01)
    for statistic, q in (("p16", 0.16), ("p50", 0.5), ("p84", 0.84)):
        assert curve(run, statistic)[1] == pytest.approx(0.9 * exp(s * NORMAL.inv_cdf(q) - s**2 / 2), rel=0.015)


def test_a_free_state_costs_nothing_whatever_its_dispersion(run_of):
    parts = [Part([State(CERTAIN, cost=0, cov=0.5, fit="lognormal")]), Part([State(CERTAIN, cost=7, fit="lognormal")])]
    assert list(curve(run_of(parts, **COARSE))) == [0, 7, 7, 7, 7]


def test_all_units_of_a_row_share_one_state(run_of):
    run = run_of([Part([State(1, cost=1)], quantity=1000)], step=1, maximum=1)
    assert (curve(run, "p16")[1], curve(run, "p84")[1]) == (0, 1000)


def test_quantiles_interpolate_between_realisations(run_of):
    part = Part([State(CERTAIN, cov=0.3)])
    run = run_of([part], realisations=2, quantiles=[1, 0.025, 0], step=1, maximum=1)
    assert list(run.fits.statistic) == ["mean", "p00", "p02.5", "p100"]
    low, high = curve(run, "p00")[1], curve(run, "p100")[1]
    assert low < high
    assert curve(run, "p02.5")[1] == pytest.approx(low + 0.025 * (high - low))
    assert curve(run)[1] == pytest.approx((low + high) / 2)


def test_the_higher_state_wins_where_fragility_curves_cross(run_of):
    """Below 1 g the flat DS2 curve lies above DS1's, so DS1 never occurs."""
    part = Part([State(1, 0.1, 1000), State(1, 1.0, 1)], item=1)
    run = run_of([part], realisations=5000, quantiles=[1], **COARSE)
    assert curve(run, "p100")[0.5] == 1
    assert_mean_matches(run, [part])


def test_chain_whose_parents_are_listed_after_their_children(run_of):
    """3 forces 2, which forces 1. Only 3 is ever damaged by the demand itself."""
    parts = [
        Part([State(NEVER, cost=1), State(2 * NEVER, cost=2)], item=1),
        Part([State(NEVER, cost=10), State(2 * NEVER, cost=20)], item=2),
        Part([State(CERTAIN, cost=100)], item=3),
    ]
    links = [[1, 2, "Undamaged", "DS2", "DS1"], [2, 3, "Undamaged", "DS2"], [3, "Independent"]]
    assert list(curve(run_of(parts, links, **COARSE))) == [0, 121, 121, 121, 121]
    assert list(curve(run_of(parts, links, correlated=False, **COARSE))) == [0, 100, 100, 100, 100]


def test_a_child_keeps_its_own_higher_state(run_of):
    parts = [Part([State(CERTAIN, cost=1), State(2 * CERTAIN, cost=2)]), Part([State(CERTAIN, cost=0)])]
    assert curve(run_of(parts, [[1, 2, "", "DS1"]], **COARSE))[1] == 2


def test_a_parent_in_another_group_forces_damage_even_at_no_demand(run_of):
    parts = [Part([State(NEVER, cost=5), State(2 * NEVER, cost=8)], group=1), Part([State(CERTAIN)], group=2)]
    run = run_of(parts, [[1, 2, "DS1", "DS2"]], **COARSE)
    assert list(curve(run, group="1")) == [5, 8, 8, 8, 8]
    assert list(curve(run, group="2")) == [0, 100, 100, 100, 100]


@pytest.mark.parametrize("seed", range(8))
def test_random_storeys_match_enumeration_of_their_states(run_of, seed):
    draw = random.Random(seed)
    parts, links = [], {}
    for item in draw.sample(range(1, 50), 4):
        states = [
            State(
                round(draw.uniform(0.2, 2), 2),
                round(draw.uniform(0.2, 0.8), 2),
                draw.choice([0, 40, 350.5, 900]),
                draw.choice([0, 0.3, 0.9]),
                draw.choice(["normal", "lognormal", ""]),
            )
            for _ in range(draw.randint(1, 3))
        ]
        if parts and draw.random() < 0.7:
            links[item] = (draw.choice(parts).item, [0, *(draw.randint(0, len(states)) for _ in range(3))])
        parts.append(Part(states, item=item, quantity=draw.choice([0.5, 1, 12])))
    draw.shuffle(parts)
    rows = [[p.item, links[p.item][0], *(f"DS{k}" for k in links[p.item][1])] for p in parts if p.item in links]
    reading = draw.choice(["median", "mean_cov"])
    run = run_of(parts, rows or None, realisations=20_000, seed=seed, fragility=reading, quantiles=[], **COARSE)
    assert_mean_matches(run, parts, links, reading)
    sd = [exact_loss(parts, x, links, reading)[1] for x in (1, 1.5, 2)]
    np.testing.assert_allclose(curve(run, column="standard_error")[[1, 1.5, 2]] * sqrt(20_000), sd, rtol=0.1)


def test_usual_groups_drop_no_component(run_of):
    classes = [("PFA", ""), ("PFA", "NS"), ("PFA", "s"), ("IDR", ""), ("psd", "NS"), ("IDR", "S"), ("PSD", "S")]
    parts = [Part([State(CERTAIN, cost=2**i)], edp=edp, component=kind) for i, (edp, kind) in enumerate(classes)]
    parts[0].group = 4
    run = run_of(parts, realisations=10, quantiles=[])
    members = {"PSD-S": [6, 7], "PSD-NS": [5], "PSD": [4], "PFA-S": [3], "PFA-NS": [2], "PFA": [1]}
    assert list(zip(run.groups.group_name, run.groups["items"], strict=True)) == list(members.items())
    assert sum(curve(run, group=name).iloc[-1] for name in members) == 127
    assert any("line 3, column Group: is blank, so the column is ignored" in warning for warning in run.warnings)
    assert list(curve(run, group="PSD").index) == [i / 1000 for i in range(201)]
    assert list(curve(run, group="PFA").index) == [i / 20 for i in range(201)]


@pytest.mark.parametrize(("maximum", "points"), [(0.3, [0, 0.001, 0.002, 0.003]), (0.29, [0, 0.001, 0.002])])
def test_drift_grid_is_entered_in_percent_and_includes_its_maximum(run_of, maximum, points):
    assert list(curve(run_of([Part([State(0.002)], edp="IDR")], step=0.1, maximum=maximum)).index) == points


def test_one_type_of_demand_gives_the_same_rows_and_ratios_as_the_whole(run_of):
    parts = [Part([State(0.01, cov=0.2)], edp="PSD", quantity=3), Part([State(1, cost=50, cov=0.2), State(2, cost=20)])]
    whole, alone = run_of(parts, realisations=50), run_of(parts, realisations=50, edp="pfa")
    assert alone.parameters.replacement_cost == 350
    assert alone.curves.equals(whole.curves[whole.curves.edp_type == "PFA"].reset_index(drop=True))


def test_cost_factor_scales_money_and_the_default_replacement_cost(run_of):
    parts = [Part([State(0.5, cov=0.8), State(1, cost=300, cov=0.5, fit="lognormal")])]
    plain, dearer = run_of(parts, **COARSE), run_of(parts, cost_factor=2.5, **COARSE)
    given = run_of(parts, cost_factor=2.5, replacement_cost=10, **COARSE)
    np.testing.assert_allclose(dearer.curves.loss, 2.5 * plain.curves.loss)
    np.testing.assert_allclose(dearer.curves.loss_ratio, plain.curves.loss_ratio)
    np.testing.assert_allclose(given.curves.loss_ratio, dearer.curves.loss / 10)


def test_editing_one_component_leaves_the_draws_of_the_others(run_of):
    kept = Part([State(1, cov=0.9)], item=7, group=2)
    before = run_of([Part([State(1, cov=0.9)], item=1, group=1), kept], **COARSE)
    after = run_of([kept, Part([State(2), State(3)], item=1, group=1), Part([State(1)], item=2, group=1)], **COARSE)
    assert curve(before, group="2").equals(curve(after, group="2"))
    assert not curve(before, group="1").equals(curve(before, group="2"))


def test_a_storey_that_costs_nothing_needs_a_replacement_cost(run_of):
    parts = [Part([State(1)], quantity=0)]
    with pytest.raises(VawsError, match="no replacement cost"):
        run_of(parts)
    run = run_of(parts, replacement_cost=1)
    assert (run.curves[["loss", "fitted_loss"]] == 0).all(axis=None)
    assert run.fits[["alpha", "beta", "gamma", "failure"]].isna().all(axis=None)
    assert (run.fits[["error_max", "error_cum"]] == 0).all(axis=None)
