"""The compiled engine against `plain_model`, value by value, with each solver."""

import pandas as pd
import pytest
from houses import full_house
from numpy.testing import assert_allclose
from plain_model import ContinuousHouse, Drawn, SteppedHouse
from pytest import approx
from random_houses import random_house
from stored_run import NAME_COLUMNS
from thorough import thorough

PLAIN_SOLVERS = {"stepped": SteppedHouse, "continuous": ContinuousHouse}
HOUSE_COLUMNS = (
    *("qz", "cpi", "collapsed", "breached_area", "repair_cost", "di_except_water"),
    *("water_ingress_perc", "water_ingress_cost", "di"),
)
COMPONENT_COLUMNS = {
    "pressure_cpe": ("zone_pressures", "pressure_cpe"),
    "pressure_cpe_str": ("zone_pressures", "pressure_cpe_str"),
    "coverage_load": ("coverage_loads", "load"),
    "load": ("connection_loads", "load"),
    "damaged_area": ("group_results", "damaged_area"),
    "cost": ("cost_results", "cost"),
}


def drawn_values(run, model):
    def components(view):
        rows = run.table(view)
        return rows[rows.model == model].set_index(NAME_COLUMNS[view]).to_dict("index")

    return Drawn(
        direction=run.samples("wind_direction")[model],
        mz=run.samples("terrain_height_multiplier")[model],
        ms=run.samples("shielding_multiplier")[model],
        connections=components("connection_results"),
        zones=components("zone_results"),
        coverages=components("coverage_results"),
    )


@pytest.fixture(params=PLAIN_SOLVERS)
def solver(request):
    return request.param


def assert_agrees(simulate, house, solver):
    models = 8 if solver == "stepped" else 4  # the plain continuous solver is the slower by far
    run = simulate(house.set({"options.solver": solver}), models=models, trace=models)
    assert run.table("connection_results").capacity.notna().mean() > 0.1, "too little fails to test the load path"
    for model, stored in run.table("house_results").groupby("model"):
        plain = PLAIN_SOLVERS[solver](house, drawn_values(run, model))
        reports = [plain.advance_to(speed) for speed in stored.wind_speed]

        assert run.capacities(model=model) == approx(plain.capacity, rel=1e-11)
        if house.coverages:
            assert run.capacities("coverage_results", model) == approx(plain.coverage_capacity, rel=1e-11)
        for key, (view, column) in COMPONENT_COLUMNS.items():
            expected = pd.DataFrame([report[key] for report in reports]).sort_index(axis=1)
            actual = run.per_speed(view, column, model)
            assert list(actual.columns) == list(expected.columns)
            if not expected.empty:
                assert_allclose(actual, expected, rtol=1e-9, atol=1e-9, err_msg=f"{key} of model {model}")
        for column in HOUSE_COLUMNS:
            expected = [float(report[column]) for report in reports]
            assert_allclose(stored[column], expected, rtol=1e-9, atol=1e-9, err_msg=f"{column} of model {model}")


@pytest.mark.parametrize("seed", [0, 1, *thorough([2, 3])])
def test_layered_house(simulate, solver, seed):
    house = random_house(seed, tangled=False)
    assert_agrees(simulate, house, solver)


@pytest.mark.parametrize("seed", [4, 5, *thorough(range(6, 12))])
def test_tangled_house(simulate, solver, seed):
    house = random_house(seed, tangled=True)
    assert_agrees(simulate, house, solver)


def test_regular_roof(simulate, solver):
    house = full_house().set(
        {
            "options.debris": False,
            "water_ingress.di_threshold_wi": 0.0,
            "water_ingress.thresholds": [0.1],
            "water_ingress.speed_at_zero_wi": [20, 0],
            "water_ingress.speed_at_full_wi": [80, 60],
        }
    )
    assert_agrees(simulate, house, solver)
