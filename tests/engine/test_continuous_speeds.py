"""The continuous solver's answer does not depend on the run's speeds, and is the limit of the stepped solver's."""

import json
from random import Random

import numpy as np
import pytest
from houses import full_house
from pandas.testing import assert_frame_equal
from pytest import approx
from random_houses import random_house
from stored_run import StoredRun
from thorough import thorough

CONTINUOUS = {"options.solver": "continuous"}
DRY = {"options.debris": False, "options.water_ingress": False}
DEBRIS_COUNTS = ["no_debris_items", "no_debris_impacts"]
BY_SPEED = ("house_results", "group_results", "cost_results", "connection_loads", "zone_pressures", "coverage_loads")


def speeds(low, high, step):
    return {"main.wind_speed_min": low, "main.wind_speed_max": high, "main.wind_speed_increment": step}


def stormy_house(seed, debris_from):
    """A random house in which debris opens coverages, and in which some houses get wet by chance and some by damage."""
    house = random_house(seed, tangled=seed % 2 == 1).set(CONTINUOUS)
    house.data["replace_cost"] = 30000
    for wall in ("south", "west", "north", "east"):
        house.add_coverage(f"{wall}_wall", wall, 6.0, 0.5, "cladding", "partial", momentum=8.0, cv=0.3)
    house.settings["debris_vulnerability"] = {"function": "Weibull", "param1": 0.3, "param2": 3.8}
    return house.set(
        {
            "options.debris": True,
            "options.debris_vulnerability": debris_from == "a curve",
            "debris.debris_radius": 120,
            "options.water_ingress": True,
            "water_ingress.di_threshold_wi": 0.3,
            "water_ingress.ref_prop_v": [5, 70],
            "water_ingress.ref_prop": [0, 0.3],
        }
    )


def random_grids(rng):
    """Return three grids that differ in their first speed and their step, and meet at least twice."""
    unit = rng.choice((0.7, 1.0, 1.25, 1.3))
    meeting = rng.choice((rng.randint(28, 40), round(rng.uniform(28, 40), 2)))
    grids = []
    for multiple in rng.sample((1, 2, 3, 4, 6), 3):
        step = unit * multiple
        first = meeting - step * rng.randint(0, int(meeting / step))
        grids.append(speeds(round(first, 6), rng.uniform(60, 90), round(step, 6)))
    return grids


def rows_at(run, view, shared_speeds):
    """Debris counts are since the run's previous speed, so they are turned into totals first."""
    rows = run.table(view).copy()
    if view == "house_results":
        rows[DEBRIS_COUNTS] = rows.groupby("model")[DEBRIS_COUNTS].cumsum()
    return rows[rows.wind_speed.isin(shared_speeds)].reset_index(drop=True)


def assert_same_at_shared_speeds(one, other):
    shared_speeds = sorted(set(one.houses("di")) & set(other.houses("di")))
    assert len(shared_speeds) >= 2
    for view in BY_SPEED:
        own_rows = rows_at(one, view, shared_speeds)
        assert len(own_rows)
        assert_frame_equal(own_rows, rows_at(other, view, shared_speeds), check_exact=True, obj=view)
    for view in ("connection_results", "coverage_results"):
        own, others = (run.per_model(view, "capacity") for run in (one, other))
        reached = shared_speeds[-1]
        assert_frame_equal(own[own <= reached], others[others <= reached], check_exact=True, obj=view)


def assert_debris_and_water_matter(run):
    rows = run.table("house_results")
    opened = run.table("coverage_loads").query("coverage_name.str.endswith('_wall')").breached_area
    wet_by_chance = (rows.water_ingress_perc > 0) & (rows.di_except_water < 0.3)
    assert opened.any() and wet_by_chance.any()


@pytest.mark.parametrize("debris_from", ["a curve", "the cohort"])
@pytest.mark.parametrize("seed", [0, 1, *thorough([2, 3])])
def test_runs_agree_exactly_at_every_speed_that_they_share(simulate, seed, debris_from):
    first_grid, *other_grids = random_grids(Random(f"{seed} {debris_from}"))
    run = simulate(stormy_house(seed, debris_from), overrides=first_grid, models=12, trace=12)
    assert_debris_and_water_matter(run)
    for grid in other_grids:
        assert_same_at_shared_speeds(run, run.again(grid, models=12, trace=12))


@pytest.fixture(scope="module", params=["a curve", "the cohort"])
def from_calm(simulate, request):
    house = full_house().speeds(0, 80, 2.5).set(CONTINUOUS)
    house.add_type("sheeting", "sheeting", 3.0, 0.1, 3.0, cv=0.25)  # so that damage begins well below 42.5 m/s
    return simulate(house.set({"options.debris_vulnerability": request.param == "a curve"}), trace=20)


def test_starting_in_the_middle_of_the_storm_changes_nothing(from_calm):
    late = from_calm.again(speeds(42.5, 72.5, 10), trace=20)
    first_seen = late.table("house_results").query("wind_speed == 42.5")
    assert first_seen.repair_cost.any() and first_seen.no_debris_impacts.any() and first_seen.water_ingress_perc.any()
    assert_same_at_shared_speeds(from_calm, late)


def test_the_number_of_threads_changes_nothing(from_calm):
    assert_same_at_shared_speeds(from_calm.again(threads=1, trace=20), from_calm.again(threads=3, trace=20))


@pytest.mark.thorough
def test_a_dask_worker_gives_the_same_rows(simulate):
    here = simulate(full_house().set(CONTINUOUS | {"options.debris_vulnerability": False}), trace=5)
    assert_same_at_shared_speeds(here, here.again(workers=1, trace=5))


def test_the_stepped_solver_tends_to_the_continuous_one_as_the_step_shrinks(simulate):
    limit = simulate(full_house().speeds(30, 70, 4).set(DRY | CONTINUOUS), models=40)
    damage = limit.houses("di")
    failure_speeds = limit.per_model("connection_results", "capacity")

    damage_errors = []
    for step in (1, 0.2, 0.025):
        run = limit.again({"options.solver": "stepped", "main.wind_speed_increment": step}, models=40)
        damage_errors.append((run.houses("di")[damage.columns] - damage).abs().mean(axis=None))
        lateness = run.per_model("connection_results", "capacity") - failure_speeds
        assert 0 < np.nanmedian(lateness) < 5 * step  # a cascade takes one step for each link
    assert (np.array(damage_errors[1:]) < 0.5 * np.array(damage_errors[:-1])).all(), damage_errors
    assert damage_errors[-1] < 0.002


@pytest.mark.parametrize(("name", "tolerance"), [("housetype1c_dry", 0.003), ("housetype1c", 0.012)])
def test_the_means_agree_with_those_of_a_separate_kernel(db, shared_data, name, tolerance):
    case = json.loads((shared_data.parent / "cases" / "continuous.json").read_text(encoding="utf-8"))[name]
    imported = db.import_scenario(shared_data / "vaws" / case["scenario"])
    overrides = case["set"] | CONTINUOUS | speeds(30, 100, 10)
    run = StoredRun(db, imported.scenario, overrides=overrides, models=case["models"], seed=1, detail=0)
    means = run.table("vulnerability").set_index("wind_speed").mean_di
    assert means.to_dict() == approx({float(speed): di for speed, di in case["mean_di"].items()}, abs=tolerance)
