"""HazImp, pelicun and CLIMADA."""

import json
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow.csv
import pytest
from export_cases import HOSTILE, other_warnings, rows_of
from houses import House
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm

from vaws_db.export.loss_curves import LossCurve, curve_ids, on_shared_grid

NRML = "{http://openquake.org/xmlns/nrml/0.5}"
STATES = ["slight", "medium", "severe", "complete"]


def hazimp_functions(path):
    """The speeds, means and CoVs of each function."""
    (model,) = ElementTree.parse(path).getroot()
    return {function.get("id"): [np.array(part.text.split(" "), float) for part in function] for function in model}


def exported_chances(folder, speeds):
    """The chance of each damage state of the first run in a pelicun folder, by state and speed."""
    row = pd.read_csv(folder / "fragility.csv").iloc[0]
    medians, dispersions = (row.filter(like=name).to_numpy(float)[:, None] for name in ("Theta_0", "Theta_1"))
    return lognorm.cdf(speeds, dispersions, scale=medians)


@pytest.fixture
def pelicun_python():
    if python := os.environ.get("PELICUN_PYTHON"):
        return python
    if find_spec("pelicun") is None:
        pytest.skip("pelicun is not installed: set PELICUN_PYTHON to the Python of an environment that has it")
    return sys.executable


def test_pelicun_gives_back_our_mean_loss_and_fragility(stored, pelicun_python, tmp_path):
    stored.export(3, HOSTILE, to="pelicun", output=tmp_path / "pelicun")
    speeds = [48, 56, 72, 0, 19, 150]
    command = [pelicun_python, Path(__file__).with_name("read_with_pelicun.py"), "pelicun", "house", *map(str, speeds)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout.splitlines()[-1])

    mean = rows_of(stored, "vulnerability", 3).set_index("wind_speed").mean_di
    assert 0 < mean[48] < mean[56] < mean[72] < 1
    assert found["loss"] == pytest.approx([mean[48], mean[56], mean[72], 0, 0, mean[100]], rel=5e-6)  # its six digits

    chances = exported_chances(tmp_path / "pelicun", [56])[:, 0]
    states = np.array(found["state"][1])
    three_errors = 3 * 0.5 / np.sqrt(len(states))
    assert [(states >= n).mean() for n in (1, 2, 3, 4)] == pytest.approx(chances, abs=three_errors)


def test_the_pelicun_folder(stored, tmp_path):
    stored.export(1, HOSTILE, to="pelicun", output=tmp_path)
    fragility, loss = (
        pyarrow.csv.read_csv(tmp_path / name).to_pandas() for name in ("fragility.csv", "loss_repair.csv")
    )
    ids = ["house", "_1_1__script__b__x"]
    assert list(fragility.ID) == ids and list(loss.ID) == [f"{name}-Cost" for name in ids]
    demand = {"Demand-Type": "Peak Gust Wind Speed", "Demand-Unit": "mps", "Demand-Offset": 0, "Demand-Directional": 1}
    assert (
        list(fragility.iloc[0, 1:6].items()) == list(loss.iloc[0, 1:6].items()) == [("Incomplete", 0), *demand.items()]
    )
    assert list(fragility.filter(like="Family").iloc[0]) == ["lognormal"] * 4

    losses, speeds = (np.array(part.split(","), float) for part in loss["LossFunction-Theta_0"][0].split("|"))
    curve = rows_of(stored, "vulnerability", 1)
    assert (speeds[0], losses[0], speeds[-1], losses[-1]) == (0, 0, 150, curve.mean_di.iloc[-1])
    assert list(np.interp(curve.wind_speed, speeds, losses)) == list(curve.mean_di)
    notes = json.loads((tmp_path / "fragility.json").read_text("utf-8"))
    assert "0.2 s gust" in notes["_GeneralInformation"]["Description"]
    assert notes[ids[1]]["LimitStates"]["LS1"] == {"DS1": {"Description": HOSTILE}}


def test_fragility_fits_that_cross_are_exported_with_one_dispersion(stored, tmp_path):
    speeds = np.arange(1.0, 150)
    fits = rows_of(stored, "curve_fits", 3).query("method == 'MLE'").set_index("curve").loc[STATES]
    separate = lognorm.cdf(speeds, fits.param2.to_numpy()[:, None], scale=fits.param1.to_numpy()[:, None])
    assert np.diff(separate, axis=0).max() > 1e-4

    (warning,) = stored.export(3, to="pelicun", output=tmp_path).warnings
    assert "fits of house@1 (run 3) cross" in warning and "one shared dispersion" in warning
    assert "one shared dispersion" in json.loads((tmp_path / "fragility.json").read_text("utf-8"))["house"]["Comments"]
    assert np.diff(exported_chances(tmp_path, speeds), axis=0).max() <= 0
    shares = rows_of(stored, "fragility", 3).pivot(index="state", columns="wind_speed", values="probability")
    misfit = np.abs(exported_chances(tmp_path, shares.columns) - shares.loc[STATES].to_numpy()).max()
    assert f"within {misfit:.2f} of" in warning


def test_a_fit_that_crosses_no_other_is_exported_as_it_is_stored(copied, tmp_path):
    one_state = {"fragility_thresholds.states": "lost", "fragility_thresholds.thresholds": 0.5}
    run = copied.run("house", models=30, overrides=one_state)
    assert copied.export(run, to="pelicun", output=tmp_path / "pelicun").warnings == ()
    (fit,) = (fit for fit in run.fits if fit.method == "MLE")
    row = pyarrow.csv.read_csv(tmp_path / "pelicun" / "fragility.csv").to_pylist()[0]
    assert (row["LS1-Theta_0"], row["LS1-Theta_1"]) == (fit.param1, fit.param2)


def test_the_hazimp_file(stored, tmp_path):
    stored.export(1, HOSTILE, 3, to="hazimp", output=tmp_path / "curves.xml")
    root, text = ElementTree.parse(tmp_path / "curves.xml").getroot(), (tmp_path / "curves.xml").read_text("utf-8")
    function = ["vulnerabilityFunction", "imls", "meanLRs", "covLRs"]
    assert [node.tag for node in root.iter()] == [NRML + tag for tag in ["nrml", "vulnerabilityModel", *function * 3]]
    assert root[0].attrib == {"id": "vawsdb", "assetCategory": "buildings", "lossCategory": "structural"}
    assert {(node.get("dist"), node[0].get("imt")) for node in root[0]} == {("LN", "0.2s gust at 10m height m/s")}
    assert "=1+1&lt;/script&gt;&lt;b&gt;/x@1 (run 2)" in text and "AS/NZS 1170.2" in text

    functions = hazimp_functions(tmp_path / "curves.xml")
    assert list(functions) == ["house_run1", "_1_1__script__b__x", "house_run3"]
    for run_id, (speeds, means, covs) in enumerate(functions.values(), 1):
        assert list(speeds) == sorted({0, 19.99, 24.99, *range(20, 101, 4), *range(25, 86, 5)})
        curve = rows_of(stored, "vulnerability", run_id)
        own = np.isin(speeds, curve.wind_speed)
        assert list(means[own]) == list(curve.mean_di)
        assert list(covs[own]) == list((curve.sd_di / curve.mean_di).fillna(0))


def test_the_climada_workbook(copied, cli, tmp_path):
    cli("export", 1, HOSTILE, "--to", "climada", "--gust-factor", 1.25, "-o", "impact.xlsx")
    sheets = pd.read_excel(tmp_path / "impact.xlsx", sheet_name=None)
    rows = sheets["impact_functions"]
    assert list(rows) == ["impact_fun_id", "intensity", "mdd", "paa", "peril_id", "intensity_unit", "name"]
    functions = rows[["impact_fun_id", "peril_id", "intensity_unit", "name"]].drop_duplicates().to_numpy().tolist()
    assert functions == [[1, "TC", "m/s", "house@1 (run 1)"], [2, "TC", "m/s", f"{HOSTILE}@1 (run 2)"]]
    for run_id, function in rows.groupby("impact_fun_id"):
        curve = rows_of(copied, "vulnerability", run_id)
        damage = np.interp([0, *curve.wind_speed / 1.25], function.intensity, function.mdd * function.paa)
        assert damage == pytest.approx([0, *curve.mean_di], abs=1e-12)
    assert sheets["about"].set_index("item").value["gust factor"] == 1.25


def test_what_a_run_cannot_give_is_said(db, tmp_path):
    db.import_scenario(House().speeds(50, 60, 10).write(tmp_path / "a--b"))  # one house, 10 % damaged at both speeds
    db.run("a--b")
    below, above, lone = other_warnings(db.export(1, to="hazimp", output=tmp_path / "curve.xml"))
    assert "10.0% at its first speed, 50 m/s" in below and "10.0% at its last speed, 60 m/s" in above
    assert "CoV is written as 0" in lone
    np.testing.assert_array_equal(
        hazimp_functions(tmp_path / "curve.xml")["a__b"], [[0, 49.99, 50, 60], [0, 0, 0.1, 0.1], [0, 0, 0, 0]]
    )
    warnings = db.export(1, to="pelicun", output=tmp_path / "pelicun").warnings
    assert "no fragility curve for 'complete' (the curve stays at 0)" in warnings[-1]
    fragility = pd.read_csv(tmp_path / "pelicun" / "fragility.csv")
    assert fragility.Incomplete[0] == 1 and fragility.filter(like="LS").isna().all(axis=None)


@st.composite
def loss_curves(draw):
    count, first = draw(st.integers(1, 6)), draw(st.sampled_from([0, 0.005, 20, 20.005, 33.3]))
    speeds = np.round(first + draw(st.sampled_from([0.1, 1, 50 / 7])) * np.arange(count), 9)
    mean = np.array(draw(st.lists(st.integers(0, 100), min_size=count, max_size=count))) / 100 * (speeds > 0)
    return LossCurve(1, "house", "", "", speeds, mean, mean / 2)


@given(st.lists(loss_curves(), min_size=1, max_size=4))
def test_the_shared_grid_changes_no_curve(curves):
    shared = on_shared_grid(curves)
    for before, after in zip(curves, shared, strict=True):
        assert list(after.speeds) == list(shared[0].speeds) and (np.diff(after.speeds) > 0).all()
        assert after.speeds[0] == after.mean[0] == 0
        probes = np.linspace(before.speeds[0], 200, 500)
        expected = np.interp(probes, before.speeds, before.mean)
        assert np.interp(probes, after.speeds, after.mean) == pytest.approx(expected, abs=1e-12)
        assert np.interp(before.speeds[0] - 0.011, after.speeds, after.mean) == 0
        assert after.cov == pytest.approx(0.5 * (after.mean > 0))


@given(st.lists(st.sampled_from(["a", "a b", "a-b", "a_run1", "a_run2", "NA", "é#'", HOSTILE]), max_size=5))
def test_ids_are_distinct_and_plain(names):
    ids = curve_ids([LossCurve(i, name, "", "", None, None, None) for i, name in enumerate(names, 1)])
    assert len(set(ids)) == len(names) and "NA" not in ids
    assert all(re.fullmatch(r"[A-Za-z0-9_.]+", name) for name in ids)
