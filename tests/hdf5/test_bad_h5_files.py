"""Files that are damaged, or are not a results.h5, get an error that names the cause, and nothing is stored."""

import h5py
import numpy as np
import pytest
from export_cases import edited

from vaws_db import VawsError


@pytest.fixture(autouse=True, scope="module")
def nothing_is_stored(stored):
    yield
    assert stored.sql("select run_id from runs order by 1").run_id.tolist() == [1, 2, 3]
    assert not list(stored.path.parent.glob(".vawsdb-*"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda whole: b"", "is not an HDF5 file"),
        (lambda whole: b"wind_speed,di\n30,0.1\n", "is not an HDF5 file"),
        (lambda whole: whole[:100], "is cut short"),
        (lambda whole: whole[:-1], "is cut short"),
        (lambda whole: whole[:96] + bytes(len(whole) - 96), "as an HDF5 file"),
    ],
    ids=["empty", "text", "header only", "last byte missing", "zeroed"],
)
def test_a_file_that_cannot_be_read(stored, results_h5, tmp_path, content, message):
    (tmp_path / "bad.h5").write_bytes(content(results_h5.read_bytes()))
    with pytest.raises(VawsError, match=f"bad.h5 {message}"):
        stored.import_results(tmp_path / "bad.h5", scenario="house")
    with pytest.raises(VawsError, match=f"bad.h5 {message}"):
        stored.run("house", samples=tmp_path / "bad.h5")


def test_a_missing_file_a_folder_and_a_foreign_file(stored, tmp_path):
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["weights/layer1"] = np.ones(3)
    for path, message in (
        (tmp_path / "none.h5", "there is no file"),
        (tmp_path, "is a folder"),
        (tmp_path / "foreign.h5", "is not a (whole )?results.h5"),
    ):
        with pytest.raises(VawsError, match=message):
            stored.import_results(path, scenario="house")
        with pytest.raises(VawsError, match=message):
            stored.run("house", samples=path)


ONES = np.ones((21, 20))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("house/qz", None, "it has no house/qz"),
        ("input/random_seed", None, "it has no input/random_seed"),
        ("connection/capacity/sA1", None, "it has no connection/capacity/sA1"),
        ("house/qz", ONES.T, "house/qz: must be one number for each of the file's 20 models at each of its 21 speeds"),
        ("house/qz", "text", "house/qz: must be one number"),
        ("house/qz", {"shape": (21, 20), "dtype": float}, "house/qz: holds no values"),
        ("house/qz", h5py.SoftLink("/zone"), "house/qz: is a group"),
        ("zone/cpe", ONES, "zone/cpe: is a dataset"),
        ("house/cpi", ONES * np.nan, "house/cpi: model 0 has no value"),
        ("house/di", ONES * 2, "house/di: model 0 has the impossible value 2"),
        ("house/di", ONES / 2, "house/di: 0.5, of model 0 at 20 m/s, is not the repair and water costs"),
        ("house/di", ONES[:, :5], "house/di: has 5 models, but the run had 20"),
        ("house/no_debris_items", ONES / 2, "house/no_debris_items: model 0 has the impossible value 0.5"),
        ("house/repair_cost_by_scenario/Wall collapse", ONES, "house/repair_cost: .* is not the sum"),
        ("group/prop_damaged/rafter", ONES / 2, "house/collapse: model .* intact connections"),
        ("connection/capacity/sA1", ONES[:1] * 41, "connection/capacity/sA1: model 0 has 41, not one of the speeds"),
        ("wind_speeds", np.arange(21.0) ** 2, "wind_speeds: must rise in equal steps"),
        ("wind_speeds", np.arange(5.0), "house/di: must have a row for each of the 5 speeds"),
        ("input/wind_direction", "UP", "input, main.wind_direction: 'UP' is not one of"),
        ("input/file_wind_profiles", "other.csv", "input, main.wind_profiles: 'other.csv'"),
        ("input/flags/water_ingress", False, "house/water_ingress_cost: is not 0"),
    ],
)
def test_a_dataset_that_is_wrong(stored, results_h5, tmp_path, place, value, message):
    with edited(results_h5, tmp_path / "bad.h5") as file:
        file.attrs.clear()  # as in a file of VAWS's
        del file[place]
        if isinstance(value, dict):
            file.create_dataset(place, **value)
        elif value is not None:
            file[place] = value
    with pytest.raises(VawsError, match=f"(?s)bad.h5.*{message}"):
        stored.import_results(tmp_path / "bad.h5", scenario="house")
