"""Keyed draws and cohorts."""

import math

import numpy as np
import pytest
from houses import House, full_house
from pandas.testing import assert_frame_equal
from pytest import approx

DRAWN = {
    "house_samples": ["wind_direction", "profile_index", "terrain_height_multiplier", "shielding_multiplier"],
    "connection_results": ["conn_name", "strength", "dead_load"],
    "zone_results": ["zone_name", "cpe", "cpe_str", "cpe_eave"],
    "coverage_results": ["coverage_name", "cpe", "strength_positive", "strength_negative", "momentum_capacity"],
}
RESULTS = (*DRAWN, "house_results", "group_results", "cost_results")


def coupled_house():
    """Debris and wetting both depend on the cohort."""
    return full_house().set({"options.debris_vulnerability": False, "main.regional_shielding_factor": 0.85})


def assert_same(view, one, other, where="model >= 0", columns=slice(None)):
    rows = (run.table(view).query(where).reset_index(drop=True).loc[:, columns] for run in (one, other))
    assert_frame_equal(*rows, check_exact=True, obj=view)


@pytest.fixture(scope="module")
def base(simulate):
    run = simulate(coupled_house(), threads=1)
    assert run.houses("no_debris_impacts").any(axis=None)
    return run


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_numbers_on_any_threads(base, threads):
    again = base.again(threads=threads)
    for view in RESULTS:
        assert_same(view, base, again)


def test_the_order_of_rows_in_the_files_does_not_matter(simulate, base):
    def backwards(rows):
        return dict(reversed(rows.items()))

    house = coupled_house()
    for name in ("groups", "types", "zones", "connections", "coverages", "coverage_types", "costings", "walls"):
        setattr(house, name, backwards(getattr(house, name)))
    house.influences = {name: backwards(sources) for name, sources in backwards(house.influences).items()}
    house.patches = {key: backwards(sources) for key, sources in backwards(house.patches).items()}
    house.water_costings = {name: rows[::-1] for name, rows in backwards(house.water_costings).items()}
    house.factorings.reverse()
    reordered = simulate(house)
    for view in RESULTS:
        assert_same(view, base, reordered)


def test_neighbouring_seeds_share_no_house(base):
    strengths = [set(run.table("connection_results").strength) for run in (base, base.again(seed=2))]
    assert len(strengths[0]) == 20 * 40
    assert strengths[0].isdisjoint(strengths[1])


def test_a_model_is_the_same_house_in_a_smaller_run(base):
    smaller = base.again(models=7)
    for view, columns in DRAWN.items():
        assert_same(view, base, smaller, "model < 7", columns)


def test_a_retrofit_changes_only_the_edited_values(simulate, base):
    house = coupled_house().add_type("rafter", "rafter", 24.0, 1.0, 6.0, cv=0.25)
    retrofit = simulate(house)
    for view, columns in DRAWN.items():
        assert_same(view, base, retrofit, columns=[column for column in columns if column != "strength"])
    ratio = retrofit.table("connection_results").strength / base.table("connection_results").strength
    assert ratio.to_numpy() == approx(np.where(base.table("connection_results").group_name == "rafter", 2, 1))


def test_new_components_leave_the_draws_of_the_others_alone(simulate, base):
    house = coupled_house().add_zone("A0").add_connection("a_new", "A9", {"A0": 1}).add_coverage("a_new")
    extended = simulate(house)
    for view, where in (
        ("house_samples", "model >= 0"),
        ("connection_results", "conn_name != 'a_new'"),
        ("zone_results", "zone_name != 'A0'"),
        ("coverage_results", "coverage_name != 'a_new'"),
    ):
        assert_same(view, base, extended, where, DRAWN[view])


def test_under_a_debris_curve_a_retrofit_meets_the_same_debris(simulate):
    before = simulate(full_house())
    after = simulate(full_house().add_type("batten", "batten", 18.0, cv=0.25))
    assert not before.houses("di").equals(after.houses("di"))
    assert_same("house_results", before, after, columns=["no_debris_items", "no_debris_impacts"])


@pytest.fixture(scope="module")
def crowd(simulate):
    """2,002 models, of which about half are a total loss at 50 m/s. One debris source answers at 60 m/s."""
    house = House().speeds(40, 60, 10).add_type("sheeting", strength=1.5, cv=0.2)
    house.data["replace_cost"] = 1000
    house.set({"options.debris": True, "debris.debris_radius": 20, "debris.source_items": 2000})
    house.set({"options.water_ingress": True, "water_ingress.ref_prop_v": [40, 60], "water_ingress.ref_prop": [0.4, 1]})
    return simulate(house, models=2002, detail=0)


def test_each_cohort_drives_its_own_debris(crowd):
    # Three cohorts, from models 0, ⌊2002/3⌋ = 667 and ⌊4004/3⌋ = 1334.
    rise = crowd.houses("di")[50] - crowd.houses("di")[40]
    items = crowd.houses("no_debris_items")[60]
    means = []
    for cohort in (slice(0, 667), slice(667, 1334), slice(1334, 2002)):
        means.append(round(2000 * rise.iloc[cohort].mean()))
        assert items.iloc[cohort].mean() == approx(means[-1], abs=4 * math.sqrt(means[-1] / 667))
    assert np.ptp(means) > 15, "the cohorts are too alike to tell apart"


def test_the_first_cohort_is_a_run_of_its_own(crowd):
    assert_same("house_results", crowd, crowd.again(models=667, detail=0), "model < 667")


def test_a_thousand_models_are_one_cohort(crowd):
    run = crowd.again(models=1000, detail=0)
    mean = round(2000 * (run.houses("di")[50] - run.houses("di")[40]).mean())
    for half in np.split(run.houses("no_debris_items")[60].to_numpy(), 2):
        assert half.mean() == approx(mean, abs=4 * math.sqrt(mean / 500))
