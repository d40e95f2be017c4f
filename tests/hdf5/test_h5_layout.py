"""The results.h5 that a run writes."""

import json
from urllib.parse import unquote

import h5py
import numpy as np
import pytest
from export_cases import HOSTILE, assert_file_equals_views, datasets, rows_of
from houses import House
from hypothesis import given
from hypothesis import strategies as st

from vaws_db import VawsError
from vaws_db.hdf5.names import h5_name


def layout(path):
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = (item.shape, item.dtype, h5py.check_string_dtype(item.dtype))

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def test_it_has_every_path_shape_and_type_of_a_vaws_file(shared_data, db, tmp_path):
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    db.run("housetype1c", models=6, overrides={"main.wind_speed_increment": 3}, h5=tmp_path / "ours.h5")
    recording = shared_data / "recordings" / "vaws_results.h5"
    ours, theirs = layout(tmp_path / "ours.h5"), layout(recording)

    expected = {name: form for name, form in theirs.items() if not name.startswith("debris/")}
    expected |= {f"debris/{name}": theirs["house/di"] for name in ("no_items", "no_impacts", "damaged_area")}
    expected |= {name.replace("capacity", "cpe"): form for name, form in theirs.items() if "coverage/capacity/" in name}
    assert ours == expected
    with h5py.File(tmp_path / "ours.h5") as own, h5py.File(recording) as other:
        assert dict(own["fragility/counted"].attrs) == dict(other["fragility/counted"].attrs)
        np.testing.assert_array_equal(own["house/mean_no_debris_items"], other["house/mean_no_debris_items"])


def test_it_equals_the_views(stored, results_h5):
    assert_file_equals_views(results_h5, stored, 1)


def test_it_equals_the_views_across_cohorts_and_holds_what_was_not_stored(stored, large_h5):
    assert_file_equals_views(large_h5, stored, 3)
    file = datasets(large_h5)
    assert all(np.isfinite(values).all() for name, values in file.items() if not name.startswith("input/"))

    # No row holds the last houses' loads, but each must be past its strength at the speed of failure.
    capacity, strength = (file[f"connection/{name}/sA1"][0, 1100:] for name in ("capacity", "strength"))
    overloaded = file["connection/load/sA1"][:, 1100:] < -strength
    assert overloaded.any()
    first = file["wind_speeds"][overloaded.argmax(axis=0)]
    np.testing.assert_array_equal(first[overloaded.any(axis=0)], capacity[overloaded.any(axis=0)])

    with h5py.File(large_h5) as opened:
        filters = set()
        opened.visititems(lambda _, item: filters.update(getattr(item, "filter_ids", ())))
    assert filters == {h5py.h5z.FILTER_DEFLATE}


def test_flags_and_counts_follow_from_the_results(results_h5):
    file = datasets(results_h5)
    capacity = file["connection/capacity/sA1"]
    np.testing.assert_array_equal(
        file["connection/damaged/sA1"], (capacity > 0) & (file["wind_speeds"][:, None] >= capacity)
    )
    np.testing.assert_array_equal(
        file["coverage/breached/south_window"], file["coverage/breached_area/south_window"] > 0
    )
    states = np.digitize(file["house/di"], [0.02, 0.1, 0.35, 0.9])
    counts, reached = [(states == n).sum(1) for n in range(5)], [(states >= n).mean(1) for n in range(1, 5)]
    np.testing.assert_array_equal(file["fragility/counted"], np.array(counts + reached).T)


def test_it_holds_the_fits(stored, results_h5):
    file, fits = datasets(results_h5), rows_of(stored, "curve_fits", 1)
    assert len(fits) == 10
    for fit in fits.itertuples():
        form = {"lognormal": "lognorm", "weibull": "weibull"}[fit.form]
        group = f"vulnerability/{form}" if fit.curve == "vulnerability" else f"fragility/{fit.method}/{fit.curve}"
        for name in ("param1", "param2") if fit.method == "MLE" else ("param1", "param2", "sigma1", "sigma2"):
            assert file[f"{group}/{name}"] == getattr(fit, name)


def test_it_says_where_it_came_from_and_in_what_units(stored, results_h5):
    (content_hash,) = stored.sql("select content_hash from scenarios where scenario = 'house'").content_hash
    with h5py.File(results_h5) as file:
        noted = dict(file.attrs)
        units = [file[name].attrs["units"] for name in ("wind_speeds", "house/qz", "connection/load/sA1")]
    wanted = {"scenario": "house", "version": 1, "content_hash": content_hash, "run_id": 1, "n_models": 20, "seed": 1}
    assert wanted.items() <= noted.items() and "incomplete" not in noted
    assert json.loads(noted["settings"])["wall_collapse.type_name"] == "rafter"
    assert "0.2 s gust" in noted["wind_speed_definition"]
    assert units == [b"m/s", b"kPa", b"kN"]


def test_a_curve_that_was_not_fitted_is_nan_with_its_reason(db, tmp_path):
    db.import_scenario(House().speeds(10, 10, 1).write(tmp_path / "calm"))
    db.run("calm", h5=tmp_path / "calm.h5")
    assert_file_equals_views(tmp_path / "calm.h5", db, 1)
    with h5py.File(tmp_path / "calm.h5") as file:
        assert np.isnan(file["vulnerability/weibull/param1"][()])
        assert "two speeds" in file["vulnerability/weibull"].attrs["failure"]


def test_a_run_that_is_not_reproduced_is_written_as_stored(unreproduced):
    db, path, (warning,) = unreproduced
    for words in ("engine 0.0.1", "not reproduced", "values from model 1100 on", "pressures from model 700 on"):
        assert words in warning
    assert_file_equals_views(path, db, 3)
    with h5py.File(path) as file:
        assert file.attrs["incomplete"] == warning
        assert "mean_no_debris_items" not in file["house"]
        for name in ("connection/strength/sA1", "connection/capacity/sA1", "connection/damaged/sA1", "zone/cpe/A1"):
            assert np.isnan(file[name][:, 1100:]).all()
        for name in ("connection/load/sA1", "coverage/breached/south_window"):
            assert np.isnan(file[name][:, 700:]).all()


def test_a_hostile_name_is_one_hdf5_name(stored, hostile_h5):
    assert_file_equals_views(hostile_h5, stored, 2)
    with h5py.File(hostile_h5) as file:
        assert file.attrs["scenario"] == file["input/model_name"].asstr()[()] == HOSTILE
        for group in ("connection/load", "coverage/cpe", "group/prop_damaged", "fragility/MLE"):
            assert "=1+1<%2Fscript><b>%2Fx" in list(file[group])


@given(st.lists(st.lists(st.sampled_from(["/", ".", "%", "2", "5", "F", "%2F", "%25", "é"]), min_size=1).map("".join)))
def test_different_names_stay_different_in_hdf5(names):
    spelled = {h5_name(name) for name in names}
    assert len(spelled) == len(set(names))
    assert all("/" not in name and name != "." for name in spelled)
    assert all(unquote(h5_name(name)) == name for name in names if "%" not in name)


def test_a_file_holds_one_run(stored, tmp_path):
    with pytest.raises(VawsError, match="holds one run, and 2 were given"):
        stored.export(1, 2, to="h5", output=tmp_path / "two.h5")
