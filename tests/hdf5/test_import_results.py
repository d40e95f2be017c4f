"""Storing a results.h5 as a run."""

import json
import shutil

import h5py
import numpy as np
import pytest
from export_cases import (
    CURVE_VIEWS,
    HOSTILE,
    HOUSE_VIEWS,
    assert_file_equals_views,
    assert_same_rows,
    datasets,
    edited,
    other_warnings,
    rows_of,
)
from houses import House, full_house

from vaws_db import VawsError


def as_vaws_writes(file):
    """Take from a file of ours what VAWS's do not have."""
    file.attrs.clear()
    del file["coverage/cpe"]


def put(file, place, value):
    del file[place]
    file[place] = value


def test_a_vaws_file_is_stored_as_it_is(shared_data, db):
    recording = shared_data / "recordings" / "vaws_results.h5"
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    run = db.import_results(recording, scenario="housetype1c", trace=2)
    assert (run.n_models, run.seed, run.warnings) == (6, 1, ())
    stored = db.sql("select overrides, engine_version, source, source_file from runs").iloc[0].tolist()
    assert stored == ['{"main.wind_speed_increment": "3"}', "VAWS", "imported", "vaws_results.h5"]

    with h5py.File(recording) as file:
        di, load = file["house/di"][()], file["connection/load/7"][:, :2]
        qz, theirs = file["house/qz"][()], [file[f"fragility/MLE/severe/param{n}"][()] for n in (1, 2)]
        frozen_from = file["wind_speeds"][()][(qz == qz[-1]).argmax(axis=0)]  # qz stops rising at the collapse
    assert list(rows_of(db, "house_results", 1).di) == list(di.T.ravel())
    assert list(rows_of(db, "connection_loads", 1).query("conn_name == '7'").load) == list(load.T.ravel())
    assert list(rows_of(db, "house_samples", 1).collapse_speed) == list(frozen_from)
    assert rows_of(db, "coverage_results", 1).cpe.isna().all()
    (fit,) = (fit for fit in run.fits if (fit.curve, fit.method) == ("severe", "MLE"))
    assert [fit.param1, fit.param2] == pytest.approx(theirs, rel=1e-5)


def test_a_file_of_ours_comes_back_whole(copied, hostile_h5, tmp_path):
    run = copied.import_results(hostile_h5, scenario=HOSTILE, trace=20)
    assert run.warnings == ()
    assert_same_rows(copied, run.run_id, 2, (*HOUSE_VIEWS, *CURVE_VIEWS))

    (warning,) = other_warnings(copied.export(run.run_id, to="h5", output=tmp_path / "second.h5"))
    assert "was imported" in warning
    first = datasets(hostile_h5)
    del first["house/mean_no_debris_items"]
    np.testing.assert_equal(datasets(tmp_path / "second.h5"), first)


@pytest.mark.thorough
def test_an_incomplete_file_of_two_cohorts_keeps_its_settings_and_gains_no_values(unreproduced, db):
    old, path, _ = unreproduced
    shutil.copyfile(old.path, db.path)
    run = db.import_results(path, scenario="house")
    stored = db.sql(f"select n_models, seed, detail, overrides from runs where run_id = {run.run_id}")
    assert stored.iloc[0].tolist() == [1201, 7, 1100, '{"options.debris_vulnerability": "False"}']
    assert_same_rows(db, run.run_id, 3, ("house_samples", "house_results", "connection_results"))
    with pytest.raises(VawsError, match="connection/load/.*: model 700 has no value"):
        db.import_results(path, scenario="house", trace=701)


def test_the_settings_that_vaws_records_become_overrides(copied, tmp_path):
    changes = {"debris.source_items": "20", "fragility_thresholds.thresholds": "0.1, 0.2, 0.3, 0.4"}
    changes |= {"main.wind_direction": "NE", "options.wall_collapse": "False"}
    original = copied.run("house", seed=5, overrides=changes, h5=tmp_path / "ours.h5")
    with edited(tmp_path / "ours.h5", tmp_path / "vaws.h5") as file:
        as_vaws_writes(file)
        del file["input/debris_angle"]
    run = copied.import_results(tmp_path / "vaws.h5", scenario="house")
    (overrides,) = copied.sql(f"select overrides from runs where run_id = {run.run_id}").overrides
    assert (run.seed, json.loads(overrides)) == (5, changes)
    assert run.warnings == ("vaws.h5 does not record debris.debris_angle: the scenario's values are assumed",)
    assert_same_rows(copied, run.run_id, original.run_id, ("house_results", "cost_results", "fragility"))


def test_a_stretched_speed_grid_is_kept(db, tmp_path):
    db.import_scenario(House().speeds(10, 60, 7).write(tmp_path / "shed"))
    db.run("shed", overrides={"main.wind_speed_increment": 50 / 7}, h5=tmp_path / "ours.h5")
    speeds = np.linspace(10, 60, 8)
    with edited(tmp_path / "ours.h5", tmp_path / "vaws.h5") as file:
        as_vaws_writes(file)
        put(file, "input/wind_speed_increment", 7.0)
        file["wind_speeds"][...] = speeds
        file["connection/capacity/1"][...] = speeds[5]
    run = db.import_results(tmp_path / "vaws.h5", scenario="shed")
    assert "10 to 60 m/s, 7.14286 apart" in run.warnings[0]
    assert_same_rows(db, 2, 1, ("house_results", "connection_results", "vulnerability"))
    db.export(2, to="h5", output=tmp_path / "again.h5")
    assert_file_equals_views(tmp_path / "again.h5", db, 2)


def test_what_vaws_reports_for_options_that_are_off_is_not_stored(db, tmp_path):
    db.import_scenario(House().write(tmp_path / "shed"))
    db.run("shed", h5=tmp_path / "ours.h5")
    with edited(tmp_path / "ours.h5", tmp_path / "vaws.h5") as file:
        as_vaws_writes(file)
        file["house/water_ingress_perc"][...] = 100
        file["house/no_debris_items"][...] = np.nan
        put(file, "input/building_spacing", 0.0)
        del file["house/breached_area"], file["coverage"]
    (warning,) = db.import_results(tmp_path / "vaws.h5", scenario="shed").warnings
    assert "water ingress with that option off" in warning
    assert_same_rows(db, 2, 1, ("house_results",))


def test_a_slash_that_vaws_wrote_as_it_is_still_names_a_damage_scenario(copied, hostile_h5, tmp_path):
    with edited(hostile_h5, tmp_path / "vaws.h5") as file:
        file["house/repair_cost_by_scenario"].move(HOSTILE.replace("/", "%2F"), HOSTILE)
    assert_same_rows(copied, copied.import_results(tmp_path / "vaws.h5", scenario=HOSTILE).run_id, 2, ("cost_results",))


OTHER_HOUSES = {
    "it has no connection/strength/extra": lambda house: house.add_connection("extra", "E1", {"A1": 1.0}),
    "it has coverage/momentum_capacity/east_wall": lambda house: house.coverages.pop("east_wall"),
    "its replace_cost is 50,000.00, and the scenario's 60,000.00": lambda house: house.data.update(replace_cost=60000),
    "its gust profile .* at the height of its house": lambda house: house.data.update(height=5.0),
    "its connections of type rafter have a mean strength of 1[12].* kN, and the scenario's 18 kN": (
        lambda house: house.types["rafter"].update(strength_mean=18.0, strength_std=4.5)
    ),
}


@pytest.mark.parametrize("sign", OTHER_HOUSES)
def test_a_file_of_another_house_is_refused(copied, results_h5, tmp_path, sign):
    OTHER_HOUSES[sign](house := full_house())
    copied.import_scenario(house.write(tmp_path / "other"))
    with pytest.raises(VawsError, match=f"results.h5 is of another house: {sign}"):
        copied.import_results(results_h5, scenario="other")


def test_a_file_of_ours_from_other_inputs_says_so(copied, results_h5, tmp_path):
    copied.import_scenario(full_house().set({"wall_collapse.wall_damage": [0, 0, 50]}).write(tmp_path / "house"))
    run = copied.import_results(results_h5, scenario="house")
    assert "was made from house@1" in run.warnings[0] and "not those of house@2" in run.warnings[0]
    (overrides,) = copied.sql(f"select overrides from runs where run_id = {run.run_id}").overrides
    assert json.loads(overrides) == {"wall_collapse.wall_damage": "0, 0, 90"}


def test_the_command(copied, cli, results_h5):
    printed = cli.json("import-results", results_h5, "--scenario", "house@1", "--trace", 1)
    assert {"run_id": 4, "scenario": "house", "version": 1, "n_models": 20, "seed": 1}.items() <= printed.items()
    assert list(rows_of(copied, "connection_loads", 4).model.unique()) == [0]
