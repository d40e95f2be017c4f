"""Which houses get wet, how wet, and what it costs."""

import numpy as np
import pytest
from houses import House
from pytest import approx
from scipy.stats import norm
from stored_run import qz

SHEETING = "Loss of roof sheeting"


def wet_house(zero=10, full=70, **water):
    """Every house is wet and follows one curve, by default Φ((V - 40) / 10)."""
    house = House().set({"options.water_ingress": True})
    house.settings["water_ingress"] = {
        "di_threshold_wi": 0.0,
        "speed_at_zero_wi": [zero] * 4,
        "speed_at_full_wi": [full] * 4,
        **water,
    }
    return house


def add_loss(house, scenario, speed, cost, order, water_cost):
    """A scenario that is complete from `speed` on, with a water cost that does not depend on the ingress."""
    group = f"group{len(house.groups)}"
    house.add_group(group, scenario=scenario).add_costing(scenario, 1.0, cost, order=order)
    house.add_connection(group, "A1", {"A1": 1}, group=group, strength=qz(speed - 1))
    return house.add_water_costing(scenario, ((0, water_cost), (100, water_cost)))


def test_the_curve_is_chosen_by_the_thresholds_strictly_below_the_damage(simulate):
    house = wet_house(thresholds=[0.1, 0.3], speed_at_zero_wi=[0, 20, -30], speed_at_full_wi=[60, 50, 90])
    add_loss(house, "First", 20, 1000, 1, 0)
    add_loss(house, "Second", 30, 1000, 1, 0)
    run = simulate(add_loss(house, "Third", 60, 1000, 1, 0))
    assert run.history("di_except_water") == approx([0, 0.1, 0.2, 0.2, 0.3, 0.4])
    # The three curves have (middle, sd) = (30, 10), (35, 5) and (30, 20).
    assert run.history("water_ingress_perc") == approx(100 * norm.cdf([-2, -1, -1, 1, 3, 1.5]))


def test_the_damaged_scenario_of_lowest_order_prices_the_water(simulate):
    house = wet_house().add_type("sheeting", strength=99.0).add_water_costing("WI only", ((0, 10), (100, 10)))
    add_loss(house, "Middle", 20, 100, 5, 20)
    add_loss(house, "A later order", 30, 100, 10, 30)
    add_loss(house, "Same order, later name", 40, 100, 5, 40)
    add_loss(house, "Earlier name, same order", 50, 100, 5, 50)
    run = simulate(add_loss(house, "Top order", 60, 100, 2, 60))
    assert run.history("water_ingress_cost") == approx([10, 20, 20, 20, 50, 60])
    assert run.history("di") == approx([0.001, 0.012, 0.022, 0.032, 0.045, 0.056])


@pytest.fixture(scope="module")
def priced(simulate):
    """The ingress is 0.1, 2.3, 15.9, 50, 84.1 and 97.7 %. The sheeting goes at 50 m/s, a damage index of 0.1."""
    house = wet_house().add_water_costing("WI only", ((10, 100), (40, 400), (60, 1000)), (2, 3.0, 2.0, 0.0))
    return simulate(house.add_water_costing(SHEETING, ((80, 2000), (90, 3000)), (1, 1.0, 2.0, 0.5)))


def test_row_costs_are_taken_at_the_ingress_and_interpolated(priced):
    w = norm.cdf([-3, -2, -1, 0, 1, 2])
    base_cost = np.array([100, 100, 1000 * w[2], 700, 2000 + 10000 * (w[4] - 0.8), 3000])
    factor = np.concatenate([3 * w[:4] ** 2, w[4:] ** 2 + 2 * w[4:] + 0.5])
    assert priced.history("water_ingress_cost") == approx(base_cost * factor)
    assert priced.history("di")[5] == 1  # 1,000 of repairs and 10,229 of water


def test_method_34_takes_the_nearest_row_at_the_damage_index_and_wets_every_house(priced):
    never_wet = {"water_ingress.di_threshold_wi": 1.0, "water_ingress.ref_prop": "0, 0, 0, 0, 0"}
    run = priced.again({"water_ingress.method": "3.4"} | never_wet)
    assert run.history("water_ingress_perc") == approx(priced.history("water_ingress_perc"))
    # Undamaged, the type 2 formula counts as 1, and 50 % is as near to 40 as to 60. Then 0.1² + 2 x 0.1 + 0.5 = 0.71.
    assert run.history("water_ingress_cost") == approx([100, 100, 100, 400, 0.71 * 2000, 0.71 * 3000])


def test_method_34_applies_a_type_1_formula_to_an_undamaged_house_too(simulate):
    house = wet_house(method="3.4").add_water_costing("WI only", ((0, 800), (100, 800)), (1, 1.0, 2.0, 0.25))
    run = simulate(house)
    assert run.history("di_except_water")[:4] == [0, 0, 0, 0]
    assert run.history("water_ingress_cost")[:4] == approx([0.25 * 800] * 4)


def test_a_total_loss_is_soaked_and_keeps_its_last_water_cost(simulate):
    run = simulate(wet_house().add_costing(SHEETING, rate=1000.0))
    assert run.history("water_ingress_perc")[3:] == approx([50, 100, 100])
    assert run.history("water_ingress_cost")[3:] == approx([500, 500, 500])
    assert run.history("di")[3:] == approx([0.05, 1, 1])


def test_a_house_is_dry_and_free_of_water_cost_until_its_damage_reaches_the_threshold(simulate):
    house = wet_house(di_threshold_wi=0.1, ref_prop_v=[0, 100], ref_prop=[0, 0])
    run = simulate(house.add_water_costing("WI only", ((0, 500), (100, 500))))
    assert run.history("water_ingress_perc") == approx([0, 0, 0, 0, *(100 * norm.cdf([1, 2]))])
    assert run.history("water_ingress_cost")[:4] == [0, 0, 0, 0]


def test_dry_houses_get_wet_with_the_chance_that_the_cohort_is_short_of_and_stay_wet(simulate):
    house = wet_house(di_threshold_wi=1.0, ref_prop_v=[10, 30, 40, 50], ref_prop=[0.3, 0.9, 0.1, 1.0])
    wet = simulate(house, models=1000).houses("water_ingress_perc").to_numpy() > 0
    before = np.zeros(1000, bool)
    # The shares come to about 0.3, 0.3 + 0.7 x 0.3 = 0.51, 0.51 + 0.49 x 0.39 = 0.70, 0.70, 0.79 and 0.83.
    for now, reference in zip(wet.T, (0.3, 0.6, 0.9, 0.1, 1.0, 1.0), strict=True):
        chance = max(reference - before.mean(), 0)
        dry = (~before).sum()
        assert now[before].all()
        assert now[~before].sum() == approx(dry * chance, abs=4 * np.sqrt(dry * chance * (1 - chance)))
        before = now
