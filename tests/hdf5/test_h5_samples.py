"""Running the houses of a results.h5."""

import re

import numpy as np
import pytest
from export_cases import (
    HOUSE_VIEWS,
    assert_file_equals_views,
    assert_same_rows,
    datasets,
    edited,
    other_warnings,
    rows_of,
)

from vaws_db import VawsError


def test_our_own_file_gives_the_same_run_again(copied, results_h5):
    run = copied.run("house", samples=results_h5, trace=20)
    assert other_warnings(run) == ()
    assert_same_rows(copied, run.run_id, 1, HOUSE_VIEWS)


def test_the_houses_are_the_files_whatever_the_seed_and_are_exported_again(copied, large_h5, tmp_path):
    run = copied.run("house", samples=large_h5, seed=99, detail=0, h5=tmp_path / "again.h5")
    (warning,) = other_warnings(run)
    assert run.n_models == 1201
    assert warning.endswith("its own: options.debris_vulnerability (False in the file, True here)")
    assert_file_equals_views(tmp_path / "again.h5", copied, run.run_id)
    given, again = datasets(large_h5), datasets(tmp_path / "again.h5")
    drawn = ("connection/strength/", "connection/dead_load/", "zone/cpe", "coverage/cpe/", "house/wind_dir_index")
    for name in (name for name in given if name.startswith(drawn)):
        np.testing.assert_array_equal(again[name], given[name], name)


def test_what_the_file_lacks_is_drawn_with_a_warning(copied, results_h5, tmp_path):
    with edited(results_h5, tmp_path / "less.h5") as file:
        del file["coverage/cpe"], file["connection/strength/sA1"]
        file["zone/cpe_eave/A1"][...] = np.nan
        file["connection/strength/sA2"][...] = 123.0
    run = copied.run("house", samples=tmp_path / "less.h5", models=5)
    lacking = "connection/strength of 1 connections, zone/cpe_eave of 1 zones, coverage/cpe"
    assert other_warnings(run) == (f"less.h5 lacks {lacking}: these values are drawn instead",)
    now, before = (rows_of(copied, "connection_results", run_id).query("model < 5") for run_id in (run.run_id, 1))
    assert list(now.strength) == list(before.strength.where(before.conn_name != "sA2", 123.0))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("connection/strength/sA1", -1, "connection/strength/sA1: model 3 has the impossible value -1"),
        ("zone/cpe/A1", np.inf, "zone/cpe/A1: model 3 has the impossible value inf"),
        ("zone/cpe/A1", np.nan, "zone/cpe/A1: model 3 has no value .*--models 3"),
        ("house/wind_dir_index", 8, "house/wind_dir_index: model 3 has the impossible value 8"),
        ("house/shielding_multiplier", np.nan, "house/shielding_multiplier: model 3 has no value"),
    ],
)
def test_an_impossible_value_is_refused(stored, results_h5, tmp_path, place, value, message):
    with edited(results_h5, tmp_path / "bad.h5") as file:
        file[place][..., 3] = value
    with pytest.raises(VawsError, match=f"bad.h5, {message}"):
        stored.run("house", samples=tmp_path / "bad.h5")


def test_too_few_houses_and_another_house_are_refused(stored, results_h5, hostile_h5):
    with pytest.raises(VawsError, match="holds 20 models, fewer than the 21"):
        stored.run("house", samples=results_h5, models=21)
    with pytest.raises(VawsError, match="hostile.h5 is of another house: it has connection/strength/=1"):
        stored.run("house", samples=hostile_h5)


def test_the_file_that_is_read_is_not_written_over(copied, results_h5, tmp_path):
    kept = tmp_path / "k.h5"
    kept.write_bytes(results_h5.read_bytes())
    (tmp_path / "link.h5").symlink_to(kept)
    for name in ("k.h5", "link.h5"):
        with pytest.raises(VawsError, match="it is the file that --samples reads"):
            copied.run("house", samples=kept, h5=tmp_path / name)
    assert kept.read_bytes() == results_h5.read_bytes() and len(copied.sql("from runs")) == 3


def test_houses_that_are_not_the_scenarios_are_pointed_out(copied, results_h5, tmp_path):
    copied.derive("house", "straps", strengthen={"rafter": 2})
    with edited(results_h5, tmp_path / "bare.h5") as file:
        file.attrs.clear()
        del file["input"], file["wind_speeds"], file["house/profile_index"], file["connection/dead_load"]
    lacking, misfit = other_warnings(copied.run("straps", samples=tmp_path / "bare.h5"))
    assert "lacks" in lacking and "do not fit straps@1: its connections of type rafter have a mean strength" in misfit
    copied.derive("house", "slight", strengthen={"rafter": 1.01})
    (warning,) = other_warnings(copied.run("slight", samples=results_h5, models=2))
    assert "was made from house@1, whose inputs are not those of slight@1" in warning


@pytest.mark.parametrize("ours", [True, False])
def test_settings_that_are_not_the_files_are_named(copied, results_h5, tmp_path, ours):
    with edited(results_h5, tmp_path / "k.h5") as file:
        if not ours:
            file.attrs.clear()
            del file["input/flags/water_ingress"], file["input/wind_direction"]
            file["input/wind_direction"] = np.zeros((40, 40))
    changes = {"main.wind_speed_max": 50, "options.debris": False, "debris.source_items": 3}
    cosmetic = {"main.model_name": "other", "heatmap.vmin": 1}
    (warning,) = other_warnings(
        copied.run("house", samples=tmp_path / "k.h5", models=2, seed=5, overrides=changes | cosmetic)
    )
    assert re.findall(r"([\w.]+) \(", warning) == ["wind_speeds", "options.debris"]
    assert "options.debris (True in the file, False here)" in warning
