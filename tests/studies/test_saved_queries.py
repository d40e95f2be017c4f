"""Each query's answer is worked out again here, from the plain rows."""

import json

import duckdb
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from vaws_db import VawsError
from vaws_db.bundled import bundled

# The storey loss query is tested with the storey loss runs.
NAMES = sorted(file.stem for file in bundled("queries").glob("*.sql") if "slf_" not in file.read_text("utf-8"))


def rows(db, table):
    return db.sql(f"from {table} where run_id = 2")


@pytest.mark.parametrize("name", NAMES)
def test_it_runs_as_it_is_in_plain_duckdb_and_has_a_test(stocked, name):
    text = stocked.query_text(name)
    with duckdb.connect(stocked.path, read_only=True) as plain:
        assert plain.execute(text).fetchall()
    assert f"test_{name}" in globals()
    assert text.splitlines()[0].endswith("?")
    declared = stocked.queries().set_index("name").parameters[name].split(", ")
    assert set(declared) == {part.partition("'")[0] for part in text.split("getvariable('")[1:]}


def test_vulnerability_curves(stocked):
    assert stocked.query("vulnerability_curves").shape[1] == 4
    curves = stocked.query("vulnerability_curves", {"runs": "shed, 2"}).set_index("wind_speed")
    assert curves["shed@1 (run 1)"].dropna().tolist() == [0, 0, 0, 0, 0.1, 0.1]
    expected = rows(stocked, "house_results").groupby("wind_speed").di.mean()
    assert curves["house@1 (run 2)"].dropna().to_dict() == approx(expected.to_dict())


def test_paired_benefit(stocked):
    found = stocked.query("paired_benefit")
    expected = stocked.compare("house", "straps").by_speed
    for name in expected.columns.drop(["scenario", "version"]):
        assert found[name].tolist() == approx(expected[name].tolist(), abs=1e-8)


def test_weakest_link(stocked):
    connections = rows(stocked, "connection_results")
    first = connections[connections.capacity == connections.groupby("model").capacity.transform("min")]
    speeds = first.drop_duplicates(["model", "type_name"]).groupby("type_name").capacity
    found = stocked.query("weakest_link", {"run": "house"}).set_index("type_name")
    assert found.share_first.to_dict() == approx((speeds.size() / 60).to_dict())
    assert found.median_speed_when_first.to_dict() == speeds.median().to_dict()
    assert found.index[0] == speeds.size().idxmax()


def test_cost_by_damage_scenario(stocked):
    found = stocked.query("cost_by_damage_scenario", {"run": 2, "speed": 56}).set_index("damage_scenario")
    expected = rows(stocked, "cost_results").query("wind_speed == 56").groupby("damage_scenario").cost.mean()
    expected["Water ingress"] = rows(stocked, "house_results").query("wind_speed == 56").water_ingress_cost.mean()
    assert found.mean_cost.to_dict() == approx(expected.to_dict())
    assert found.share.to_dict() == approx((expected / expected.sum()).to_dict())
    assert stocked.query("cost_by_damage_scenario", {"run": "shed"}).wind_speed.unique().tolist() == [50, 60]


def test_damage_by_direction(stocked):
    houses = rows(stocked, "house_results").merge(rows(stocked, "house_samples"))
    curve = houses.groupby("wind_speed").di.mean()
    speed = (curve - curve.max() / 2).abs().idxmin()
    di = houses[houses.wind_speed == speed].groupby("wind_direction").di
    found = stocked.query("damage_by_direction", {"run": "house@1"}).set_index("wind_direction")
    assert set(found.wind_speed) == {speed} and found.mean_di.to_dict() == approx(di.mean().to_dict())
    high = di.mean() + stats.t.ppf(0.975, di.size() - 1) * di.sem()
    assert found.mean_di_high.to_dict() == approx(high.to_dict(), rel=1e-4)


def test_breached_window(stocked):
    houses = rows(stocked, "house_results").set_index(["wind_speed", "model"]).sort_index()
    breached = houses.window_breached[52]
    di = houses.di[56]
    found = stocked.query("breached_window", {"run": 2}).set_index("wind_speed").loc[56]
    assert 0 < found.houses_breached == breached.sum() < 60
    assert found["difference"] == approx(di[breached].mean() - di[~breached].mean())


def test_fragility_medians(stocked):
    found = stocked.query("fragility_medians", {"runs": ["shed", "house"]}).set_index(["scenario", "state"])
    assert found.simulated_median["shed"].tolist() == approx([45, 45, np.nan, np.nan], nan_ok=True)
    points = rows(stocked, "fragility").query("state == 'severe'")
    severe = found.loc["house", "severe"]
    assert np.interp(severe.simulated_median, points.wind_speed, points.probability) == approx(0.5)
    assert (
        severe.fitted_median == rows(stocked, "curve_fits").query("curve == 'severe' and method == 'MLE'").param1.item()
    )


def test_enough_models(stocked):
    half = stats.t.ppf(0.975, 59) * rows(stocked, "house_results").groupby("wind_speed").di.sem()
    found = stocked.query("enough_models", {"tolerance": 0.02}).set_index("scenario")
    assert (found.half_width["house"], found.wind_speed["house"]) == approx((half.max(), half.idxmax()))
    assert found.models_needed["house"] == np.ceil(60 * (half.max() / 0.02) ** 2)
    assert found.enough.to_dict() == {"shed": True, "house": False, "straps": False}


def test_input_differences(stocked):
    assert stocked.query("input_differences").values.tolist() == [
        ["house@1", "straps@1", "conn_types", "rafter", "strength_mean", "12.0", "24.0"],
        ["house@1", "straps@1", "conn_types", "rafter", "strength_std", "3.0", "6.0"],
    ]
    assert stocked.query("input_differences", {"old": "house@1", "new": "house"}).empty


def test_loss_by_speed(stocked):
    found = stocked.query("loss_by_speed", {"run": "shed", "region": "d", "site_factor": 0.9})
    assert found.aal.sum() == approx(stocked.compare("shed", region="D", site_factor=0.9).table.aal[0])
    assert found.share_up_to_here.tolist()[3::2] == approx([0, 1])


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("weakest", {}, "the nearest is 'weakest_link'"),
        ("weakest_link", {"runs": 2}, "has no parameter 'runs': it has run"),
        ("weakest_link", {"run": "house' OR true --"}, "there is no run for house' OR true --"),
        ("fragility_medians", {"runs": "house,hose"}, "there is no run for hose"),
        ("damage_by_direction", {"speed": 57}, "did not simulate that speed"),
        ("cost_by_damage_scenario", {"speed": 57}, "did not simulate that speed"),
        ("paired_benefit", {"run": "house"}, "name the base"),
        ("input_differences", {"new": "shed"}, "give the parameter old"),
        ("input_differences", {"old": "house@2"}, "there is no scenario house@2"),
    ],
)
def test_a_parameter_that_matches_nothing_is_an_error(stocked, name, params, message):
    with pytest.raises(VawsError, match=message):
        stocked.query(name, params)


def test_the_command(own, cli):
    assert {query["name"] for query in cli.json("query")} >= set(NAMES)
    printed = cli("query", "weakest_link", "--param", "run=shed", "--format", "json")
    assert printed.stderr.startswith("note: Run 1 of shed@1: 2 models, seed 1\nwarning: run 1 (shed@1): ")
    (row,) = json.loads(printed.stdout)
    assert (row["type_name"], row["share_first"], row["median_speed_when_first"]) == ("sheeting", 1, 50)


def test_numpy_scalars_are_parameters(stocked):
    values = [np.int32(1), np.float32(0.5), np.True_, [np.int64(2)], np.datetime64("2020-01-02", "ns")]
    assert stocked.sql("select ? = 1, ? = 0.5, ?, ? = [2], ? = timestamp '2020-01-02'", values).all(axis=None)
    assert list(stocked.sql("select scenario from runs where run_id = $id", {"id": np.uint8(1)}).scenario) == ["shed"]
