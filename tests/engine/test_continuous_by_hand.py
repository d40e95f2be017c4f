"""Each rule of the continuous solver, on houses that are small enough to work by hand. qz = 0.0006 V²."""

import math

import numpy as np
import pytest
from houses import House, debris_region
from pytest import approx
from scipy.stats import norm
from stored_run import qz

EVERYWHERE = [(-900, -900), (900, -900), (900, 900), (-900, 900)]


def speed_of(pressure):
    """The speed whose qz is this many kPa."""
    return math.sqrt(pressure / 0.0006)


def continuous(house):
    return house.set({"options.solver": "continuous"})


def small_roof():
    """One column of four fasteners. Each holds 1 m² at cpe = -1, and weighs 0.1 kN. A batten carries all four.

    `a` fails when qz - 0.1 = 0.5, and `b` takes its zone.
    `b` fails when 2 qz - 0.1 = 1.7, and `c` takes three zones.
    `c` then has 3 x 0.9 - 0.1 = 2.6 kN against a strength of 2, so it fails at the same speed.
    `d` fails when 4 qz - 0.1 = 6.3. Until then the batten carries just that much, and it can take 7 kN.
    """
    house = continuous(House(empty=True)).add_group("sheeting").add_group("batten", "none")
    for row, (name, strength) in enumerate({"a": 0.5, "b": 1.7, "c": 2.0, "d": 6.3}.items(), start=1):
        house.add_zone(f"A{row}", cpi_alpha=1.0)
        house.add_connection(name, f"A{row}", {f"A{row}": 1.0}, strength=strength, dead_load=0.1)
    return house.add_connection("batten", "A1", dict.fromkeys("abcd", 1.0), group="batten", strength=7.0)


ROOF_FAILURES = {"a": speed_of(0.6), "b": speed_of(0.9), "c": speed_of(0.9), "d": speed_of(1.6)}


@pytest.fixture(scope="module")
def roof(simulate):
    return simulate(small_roof(), trace=1)


def test_each_connection_fails_at_its_exact_speed(roof):
    assert roof.capacities() == approx(ROOF_FAILURES, rel=1e-9)  # 31.62, 38.73, 38.73 and 51.64 m/s
    assert roof.history("repair_cost") == approx([0, 0, 0, 600, 600, 800])


def test_failures_below_the_first_speed_are_found_too(roof):
    late = roof.again({"main.wind_speed_min": 60})
    assert late.capacities() == approx(ROOF_FAILURES, rel=1e-9)


def test_loads_are_those_of_the_settled_house(roof):
    loads = roof.per_speed("connection_loads", "load")
    carried = 0.1 - 4 * qz(40)
    assert loads.loc[40].to_dict() == approx({"a": 0, "b": 0, "c": 0, "d": carried, "batten": carried})


def test_a_breach_changes_cpi_at_once(simulate):
    # The window goes when 0.7 qz = 0.35. Then Cpi = 0.7 and Kc = 0.9, so each zone lifts 0.9 x 1.7 qz = 1.53 qz.
    # That is 0.765 kN, which breaks `a` at the same speed. `b` holds until 2 x 1.53 qz - 0.1 = 1.7.
    run = simulate(small_roof().add_coverage("window", strength_in=0.35))
    assert run.capacities("coverage_results") == approx({"window": speed_of(0.5)}, rel=1e-9)
    pressures = {"a": 0.5, "b": 0.9 / 1.53, "c": 0.9 / 1.53, "d": 1.6 / 1.53}
    assert run.capacities() == approx({name: speed_of(q) for name, q in pressures.items()}, rel=1e-9)


def test_a_connection_without_strength_fails_in_the_first_breath_of_wind(simulate):
    run = simulate(continuous(House()).add_type("sheeting", strength=0.0))
    assert run.capacities() == approx({"1": 0}, abs=1e-6)


def test_a_collapse_has_its_exact_speed(simulate):
    house = small_roof()
    house.groups["sheeting"]["trigger_collapse_at"] = 0.75
    run = simulate(house)
    assert run.samples("collapse_speed")[0] == approx(speed_of(0.9), rel=1e-9)
    assert run.capacities()["batten"] == run.samples("collapse_speed")[0]
    assert run.history("collapsed") == [False, False, False, True, True, True]


def with_debris(house, items, median, beta):
    """One source sheds `items` along a lognormal curve, and all of them hit the house."""
    house.set({"options.debris": True, "options.debris_vulnerability": True})
    house.settings["debris_vulnerability"] = {"function": "Lognorm", "param1": median, "param2": beta}
    house.settings["debris"] |= {"building_spacing": 10, "debris_radius": 10, "source_items": items}
    house.regions = {"Town": debris_region(flight_time=0.5, cv=0.0)}
    house.footprint = EVERYWHERE
    return house


def assert_poisson_means(counts, means):
    """`counts` has models down and speeds across. Each mean may be four standard errors out."""
    means = np.asarray(means, float)
    assert (abs(counts.mean() - means) <= 4 * np.sqrt(means / len(counts))).all(), counts.mean()


def test_a_given_curve_sheds_its_rise_since_the_last_speed_without_lag_or_rounding(simulate):
    # No whole m/s has a mean of even 0.1, so rounding would leave nothing. Debris flies at 30 m/s, but not at 30.5.
    house = with_debris(continuous(House()), items=2, median=35, beta=0.3).speeds(30.5, 50.5, 10)
    run = simulate(house, models=4000, detail=0)
    damage = norm.cdf(np.log(np.array([30, 40, 50]) / 35) / 0.3)
    assert_poisson_means(run.houses("no_debris_items"), 2 * np.diff(damage, prepend=0))
    assert not any("rounding" in warning for warning in run.warnings)


def test_the_cohorts_own_damage_flies_one_whole_speed_after_it_is_seen(simulate):
    # Every house loses a tenth of its value at 40.8 m/s. That is seen at 41 m/s, and flies at 42.
    house = with_debris(continuous(House()), items=45, median=35, beta=0.3).speeds(40, 43, 0.5)
    run = simulate(house.set({"options.debris_vulnerability": False}), models=1000, detail=0)
    assert_poisson_means(run.houses("no_debris_items"), [0, 0, 0, 0, 4.5, 0, 0])


def test_the_house_settles_again_after_debris(simulate):
    # All the debris flies at 29 m/s, where qz = 0.505. With the window open that breaks `a`, as above, but not `b`.
    house = with_debris(small_roof(), items=50, median=28.5, beta=0.001).add_coverage("window", momentum=0.001)
    run = simulate(house.speeds(28, 30, 1))
    assert run.history("cpi") == approx([0, 0.7, 0.7])
    assert run.capacities() == {"a": 29}


def test_debris_after_a_collapse_changes_cpi_but_not_the_cost(simulate):
    house = with_debris(continuous(House()), items=50, median=44.5, beta=0.001).add_coverage("window", momentum=0.001)
    house.groups["sheeting"]["trigger_collapse_at"] = 1.0  # it falls at 40.8 m/s
    run = simulate(house.speeds(42, 52, 10))
    assert run.history("breached_area") == [0, 1]
    assert run.history("cpi") == approx([0, 0.7])
    assert run.history("repair_cost") == approx([1000, 1000])


def with_water(house, **water):
    """A wet house takes in Φ((V - 40) / 10), at $1,000 for all of it."""
    house.set({"options.water_ingress": True})
    house.settings["water_ingress"] = {"speed_at_zero_wi": [10] * 4, "speed_at_full_wi": [70] * 4, **water}
    return house


def test_wetting_is_drawn_at_whole_speeds_only(simulate):
    house = with_water(continuous(House()), di_threshold_wi=1.0, ref_prop_v=[20, 22], ref_prop=[0, 0.8])
    wet = simulate(house.speeds(20, 22, 0.5), models=1000).houses("water_ingress_perc") > 0
    assert not wet[[20, 20.5]].any(axis=None)
    assert wet[21.5].equals(wet[21])
    # At 21 m/s the chance is 0.4. At 22 m/s the dry 0.6 have a chance of 0.8 - 0.4. One standard error is 0.016.
    assert wet[[21, 22]].mean().tolist() == approx([0.4, 0.64], abs=0.06)


def test_damage_wets_a_house_between_whole_speeds(simulate):
    house = with_water(continuous(House()), di_threshold_wi=0.1, ref_prop_v=[0, 100], ref_prop=[0, 0])
    run = simulate(house.speeds(40.7, 40.9, 0.2))  # the sheeting goes at 40.8 m/s
    assert run.history("water_ingress_cost") == approx([0, 1000 * norm.cdf(0.09)])


def test_a_total_loss_has_no_water_cost(simulate):
    house = with_water(continuous(House()), di_threshold_wi=0.0).add_costing("Loss of roof sheeting", rate=1000.0)
    run = simulate(house.speeds(40, 50, 10))
    assert run.history("water_ingress_cost") == approx([500, 0])
    assert run.history("di") == approx([0.05, 1])
