"""Running the houses of a results.h5."""

import numpy as np
import pytest
from export_cases import HOUSE_VIEWS, assert_file_equals_views, assert_same_rows, datasets, edited, rows_of

from vaws_db import VawsError


def test_our_own_file_gives_the_same_run_again(copied, results_h5):
    run = copied.run("house", samples=results_h5, trace=20)
    assert run.warnings == ()
    assert_same_rows(copied, run.run_id, 1, HOUSE_VIEWS)


def test_the_houses_are_the_files_whatever_the_seed_and_are_exported_again(copied, large_h5, tmp_path):
    run = copied.run("house", samples=large_h5, seed=99, detail=0, h5=tmp_path / "again.h5")
    assert (run.n_models, run.warnings) == (1201, ())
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
    assert run.warnings == (f"less.h5 lacks {lacking}: these values are drawn instead",)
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
