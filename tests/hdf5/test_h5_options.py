"""results.h5 without its loads, at a fine step, and with each solver."""

import json

import h5py
import numpy as np
import pytest
from export_cases import (
    CURVE_VIEWS,
    HOUSE_VIEWS,
    assert_file_equals_views,
    assert_same_rows,
    datasets,
    edited,
    other_warnings,
    rows_of,
)
from houses import full_house

from vaws_db import VawsError

LOADS = ("connection/load/", "coverage/load/", "zone/pressure_cpe")
CONTINUOUS = {"options.solver": "continuous"}


def overrides_of(db, run):
    return json.loads(db.sql("select overrides from runs where run_id = ?", [run.run_id]).overrides[0])


def test_a_file_without_loads_has_all_else_and_is_imported(copied, results_h5, tmp_path):
    done = copied.export(1, to="h5", loads=False, output=tmp_path / "small.h5")
    assert other_warnings(done) == ()
    expected = {name: values for name, values in datasets(results_h5).items() if not name.startswith(LOADS)}
    np.testing.assert_equal(datasets(done), expected)
    with h5py.File(done) as file:
        assert "--no-loads" in file.attrs["incomplete"]

    run = copied.import_results(done, scenario="house")
    assert_same_rows(copied, run.run_id, 1, ("house_samples", "house_results", "connection_results", *CURVE_VIEWS))
    with pytest.raises(VawsError, match="small.h5 holds no loads or pressures, so --trace cannot"):
        copied.import_results(done, scenario="house", trace=1)


def test_a_thousand_real_houses_without_loads_take_under_40_mb(shared_data, db, tmp_path):
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    done = db.export(db.run("housetype1c", models=1000, detail=0), to="h5", loads=False, output=tmp_path / "small.h5")
    assert done.files[0].stat().st_size < 40e6


def test_the_speeds_are_exactly_those_that_the_window_of_vaws_expects(copied, tmp_path):
    fine = {"main.wind_speed_min": 30.3, "main.wind_speed_max": 70.3, "main.wind_speed_increment": 0.1}
    run = copied.run("house", models=3, overrides=fine, h5=tmp_path / "fine.h5")
    file = datasets(tmp_path / "fine.h5")
    speeds = np.linspace(30.3, 70.3, 401)
    assert list(file["wind_speeds"]) == list(speeds) != list(speeds.round(9))
    capacities = np.concatenate([values[0] for name, values in file.items() if "/capacity/" in name])
    assert capacities.max() > 0 and np.isin(capacities, [-1, *speeds]).all()
    again = copied.import_results(tmp_path / "fine.h5", scenario="house")
    assert_same_rows(copied, again.run_id, run.run_id, ("house_samples", "house_results", "connection_results"))


def test_a_continuous_run_goes_out_and_comes_back_with_its_own_failure_speeds(copied, tmp_path):
    path = tmp_path / "continuous.h5"
    run = copied.run("house", overrides=CONTINUOUS, trace=20, h5=path)
    assert other_warnings(run) == ()
    assert_file_equals_views(path, copied, run.run_id)
    assert (rows_of(copied, "connection_results", run.run_id).capacity.dropna() % 1 != 0).any()

    imported = copied.import_results(path, scenario="house", trace=20)
    assert overrides_of(copied, imported) == CONTINUOUS
    assert_same_rows(copied, imported.run_id, run.run_id, (*HOUSE_VIEWS, *CURVE_VIEWS))
    sampled = copied.run("house", overrides=CONTINUOUS, samples=path, trace=20)
    assert other_warnings(sampled) == ()
    assert_same_rows(copied, sampled.run_id, run.run_id, HOUSE_VIEWS)
    (warning,) = other_warnings(copied.run("house", samples=path, models=2))
    assert warning.endswith("options.solver (continuous in the file, stepped here)")

    with edited(path, tmp_path / "bad.h5") as file:
        file["connection/capacity/sA1"][0, 3] = 100.5
    with pytest.raises(VawsError, match="model 3 has 100.5, not a speed that the run reached"):
        copied.import_results(tmp_path / "bad.h5", scenario="house")


@pytest.mark.parametrize("ours", [True, False])
def test_a_file_that_names_no_solver_or_terrain_is_stepped_and_keeps_the_scenarios_terrain(
    copied, results_h5, tmp_path, ours
):
    newer = copied.derive("house", "newer", settings=CONTINUOUS | {"main.terrain_category": "2.5"})
    with edited(results_h5, tmp_path / "old.h5") as file:
        del file.attrs["solver"]
        if not ours:
            file.attrs.clear()
    run = copied.import_results(tmp_path / "old.h5", scenario=newer)
    assert overrides_of(copied, run) == {"options.solver": "stepped"}
    warning = other_warnings(copied.run(newer, samples=tmp_path / "old.h5", models=2))[-1]
    assert warning.endswith("keeps its own: options.solver (stepped in the file, continuous here)")


def test_a_file_of_a_run_without_construction_levels_is_not_given_the_scenarios(db, tmp_path):
    levels = {"levels": ["low", "high"], "probs": [0.5, 0.5], "mean_factors": [0.9, 1.1], "cv_factors": [1, 1]}
    settings = {f"construction_levels.{key}": value for key, value in levels.items()}
    db.import_scenario(full_house().set(settings | {"options.construction_levels": True}).write(tmp_path / "house"))
    for overrides in ({}, {"options.construction_levels": "False"}):
        db.run("house", models=2, overrides=overrides, h5=tmp_path / "run.h5")
        run = db.import_results(tmp_path / "run.h5", scenario="house")
        assert overrides_of(db, run) == overrides and other_warnings(run) == ()
