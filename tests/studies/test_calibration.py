"""`calibrate`: what it recovers, what it stores, what it warns of, and the targets that it reads."""

import json

import numpy as np
import pandas as pd
import pytest
from uncertain_studies import Heard

import vaws_db
from vaws_db import VawsError
from vaws_db.engine.house_type import HouseType
from vaws_db.inputs.problems import Problems
from vaws_db.store.versions import SCENARIO, find_version, read_scenario
from vaws_db.studies.factored_scenario import with_factors
from vaws_db.studies.factors import FactoredHouse
from vaws_db.studies.simulator import summed_damage
from vaws_db.studies.target_file import read_target
from vaws_db.studies.uncertain_inputs import Input

STRENGTHS = ["strength:sheeting", "strength:batten", "strength:rafter"]


def mean_curve(db, version, **options):
    run = db.run(version, detail=0, **options)
    return db.sql("select wind_speed, mean_di as di from vulnerability where run_id = ? order by 1", [run.run_id])


@pytest.fixture(scope="module")
def others(house_file, tmp_path_factory):
    """The mean curve of other houses, whose battens are 0.6 and whose rafters are 1.5 times as strong."""
    db = vaws_db.open(tmp_path_factory.mktemp("others") / "vaws.duckdb")
    db.path.write_bytes(house_file.read_bytes())
    return mean_curve(db, db.derive("house", "true", strengthen={"batten": 0.6, "rafter": 1.5}), models=3000, seed=77)


def test_known_factors_are_recovered_and_stored_with_their_target(housed, others, tmp_path):
    fit = housed.calibrate("house", others, vary=STRENGTHS[1:], name="fitted")
    assert fit.factors == pytest.approx({"strength:batten": 0.6, "strength:rafter": 1.5}, rel=0.1)
    assert fit.rms_after < 0.01 < 0.04 < fit.rms_before
    assert fit.warnings == ()

    by_hand = {named.removeprefix("strength:"): factor for named, factor in fit.factors.items()}
    assert housed.derive("house", "by_hand", strengthen=by_hand).content_hash == fit.content_hash
    fresh = mean_curve(housed, fit, models=2000, seed=2)  # the scenario's own seed is 1
    assert fit.rms_after == pytest.approx(np.sqrt(((fresh["di"] - others["di"]) ** 2).mean()))
    stored = housed.sql("select parent_scenario, retrofit_cost, edits from scenarios where scenario = 'fitted'").iloc[0]
    assert [stored["parent_scenario"], stored["retrofit_cost"]] == ["house", 0]
    assert json.loads(stored["edits"]) == [{"calibrate": {"target": "the given frame", **fit.factors}}]
    pd.testing.assert_frame_equal(housed.sql("select wind_speed, di from calibration_targets"), others)

    heard = Heard()
    again = housed.calibrate("house", others, vary=STRENGTHS[1:], name="fitted", progress=heard)
    assert (again.created, again.factors, heard.counts) == (False, fit.factors, [])
    housed.report(scenario="fitted", output=tmp_path / "fitted.html")
    assert "The fit to the target" in (tmp_path / "fitted.html").read_text(encoding="utf-8")
    assert housed.doctor() == []
    housed.rm("fitted", force=True)
    assert housed.sql("from vaws_store.calibration_curves").empty


def test_every_kind_of_factor_is_stored_as_it_was_simulated(housed):
    # The south window gets a description of its own, so that it shares its type with a coverage that is not meant.
    housed.derive("house", "house", sql="UPDATE coverages SET description = 'door' WHERE name = 'south_window'")
    with housed._file.reading() as sql:
        parent = find_version(sql, SCENARIO, "house")
        original = read_scenario(sql, parent)
    factors = {
        Input("strength", "sheeting*"): 0.7,
        Input("strength", "coverage:window"): 0.6,
        Input("spread", "rafter"): 2.0,
        Input("spread", "coverage:door"): 3.0,
        Input("pressure"): 1.1,
        Input("repair_cost"): 0.8,
        Input("debris"): 1.77,
    }
    house = FactoredHouse(original, factors)
    stored = HouseType.from_scenario(with_factors(parent, original, "new", factors).scenario)
    in_memory = summed_damage(house.under(factors), 1, range(200))
    assert summed_damage(stored, 1, range(200)) == pytest.approx(in_memory, rel=1e-9)
    for named in factors:
        assert summed_damage(house.under(factors | {named: 1.0}), 1, range(200)) != pytest.approx(in_memory, rel=1e-6)


def test_pressure_cannot_be_told_from_all_the_strengths(housed, others):
    fit = housed.calibrate("house", others, vary=["pressure", *STRENGTHS], name="fitted", models=150)
    (warning,) = [warning for warning in fit.warnings if "cannot be told apart" in warning]
    assert warning.startswith("pressure") and "strength:batten" in warning


def test_a_bound_an_idle_input_and_a_poor_fit_are_warned_of(housed, others):
    housed.derive("house", "house", settings={"options.debris": False})
    fit = housed.calibrate(
        "house", others.assign(di=others["di"] / 20), vary=["repair_cost", "debris"], name="f", models=50
    )
    assert fit.factors == {"repair_cost": 0.25, "debris": 1.0}
    for words in (
        "repair_cost ended on its bound of 0.25",
        "does not depend on debris",
        "still poor",
        "only 50 houses",
    ):
        assert any(words in warning for warning in fit.warnings), words


def test_single_houses_weigh_as_their_counted_means_and_their_scatter_is_no_poor_fit(housed):
    housed.run(housed.derive("house", "true", strengthen={"rafter": 0.6}), models=820, seed=9, detail=0)
    survey = housed.sql("select wind_speed, di from house_results where wind_speed = 20 + 2 * (model % 41)")
    survey = survey[(survey["wind_speed"] > 50) | (np.arange(len(survey)) % 3 == 0)]
    counted = survey.groupby("wind_speed", as_index=False).agg(di=("di", "mean"), houses=("di", "size"))
    singly, grouped = (
        housed.calibrate("house", rows, vary="strength:rafter", name=name, models=500)
        for name, rows in (("singly", survey), ("grouped", counted))
    )
    assert singly.factors == pytest.approx({"strength:rafter": 0.6}, rel=0.1)
    assert singly.factors == pytest.approx(grouped.factors, rel=0.02)
    assert singly.rms_after > 0.05
    assert singly.warnings == ()


def test_threads_do_not_change_the_fit_and_an_interruption_stores_nothing(housed, others):
    options = {"vary": "pressure", "models": 40}
    with pytest.raises(KeyboardInterrupt):
        housed.calibrate("house", others, name="stopped", progress=Heard(stop_after=400), **options)
    assert len(housed.sql("from scenarios")) == 1
    heard = Heard()
    one = housed.calibrate("house", others, name="one", threads=1, progress=heard, **options)
    three = housed.calibrate("house", others, name="three", threads=3, **options)
    assert (one.content_hash, one.rms_after) == (three.content_hash, three.rms_after)
    done, total = heard.counts[-1]
    assert done == total
    assert heard.counts == sorted(heard.counts)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["strength:baten"], "the nearest is 'strength:batten'"),
        (["presure"], "Did you mean 'pressure'"),
        (["hazard"], "belongs to a study"),
        (["pressure", "Pressure"], "is given twice"),
        ([], "needs from 1 to 20 inputs"),
    ],
)
def test_an_input_that_cannot_be_varied_is_refused(housed, others, vary, message):
    with pytest.raises(VawsError, match=message):
        housed.calibrate("house", others, vary=vary, name="fitted")


def test_a_target_beyond_the_speeds_of_the_scenario_is_refused(housed, written):
    with pytest.raises(VawsError, match="lies outside the scenario's speeds, 20 to 100 m/s. If it is in km/h"):
        housed.calibrate(
            "house", written("wind_speed,di\n90,0\n120,0.1\n140,0.3\n", "t.csv"), vary="pressure", name="f"
        )


def test_a_target_that_names_its_unit_is_fitted_where_it_meets_the_speeds_of_the_scenario(housed, written):
    target = written("wind_speed (m/s),di\n60,0.5\n120,1\n140,1\n", "t.csv")
    fit = housed.calibrate("house", target, vary="pressure", name="f", models=10)
    assert list(fit.target["fitted"]) == [True, False, False]
    assert any("leaves out 2 of the 3 rows" in note for note in fit.notes)


def hazimp(*curves, imt="0.2s gust at 10m height m/s"):
    functions = "".join(
        f'<vulnerabilityFunction id="{name}">\n<imls imt="{imt}">{speeds}</imls>\n<meanLRs>{ratios}</meanLRs>\n'
        "</vulnerabilityFunction>\n"
        for name, speeds, ratios in curves
    )
    return f'<?xml version="1.0"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">\n{functions}</nrml>\n'


@pytest.mark.parametrize(
    "text",
    [
        "wind_speed,di\n40,0.05\n60,0.5\n",
        "Gust speed (km/h);Damage index (%)\n144;5\n216;50\n",
        "Speeds in knots\nwind_speed,di\n77.754,5%\n116.631,50%\n",
        "Mean damage index against gust speed\ngust,loss ratio\nm/s,%\n40,5\n60,50\n",
        "Units: km/h and %\nwind_speed,di\n144,5\n216,50\n",
        "Survey, values in per cent\nwind_speed,di\n40,5\n60,50\n",
        "95% of the housing units were surveyed\nwind_speed,di\n40,0.05\n60,0.5\n",
        "wind_speed,di (0-100)\n40,5\n60,50\n",
        "wind_speed,di,unit\n40,5,%\n60,50,%\n",
        "Damage in percent\nwind speed,mean damage\n40,5\n60,50\n",
        "run_id,wind_speed,mean_di,sd_di,se_di,p05\n1,40,0.05,0.1,0.01,0\n1,60,0.5,0.2,0.02,0.1\n",
        ",wind_speed,di,di_except_water,house\n0,40,0.05,0,7\n1,60,0.5,0.4,8\n",
        hazimp(("only", "40 60", "5E-2 0.5")),
        hazimp(("only", "144 216", "0.05 0.5"), imt="gust in km/h"),
    ],
)
def test_a_target_is_read_as_people_save_it(written, text):
    target = read_target(written(text, "target.txt"), None, Problems())
    assert list(target.speeds) == pytest.approx([40, 60], rel=1e-4)
    assert list(target.di) == [0.05, 0.5]
    assert list(target.houses) == [1, 1]


@pytest.mark.parametrize("header", ["nhouses", "Houses (count)", "No. of homes", "Number surveyed", "sample size"])
def test_the_number_of_houses_weights_a_target_under_its_usual_names(written, header):
    target = read_target(written(f"wind_speed,di,{header}\n40,0.05,3\n60,0.5,9\n", "target.csv"), None, Problems())
    assert list(target.houses) == [3, 9]


TWO_CURVES = hazimp(("dw1", "40 60", "0 1"), ("dw2", "40 60", "0 0.5"))


@pytest.mark.parametrize(
    ("text", "curve", "message"),
    [
        ("wind_speed,di\n40,5\n60,50\n", None, r"line 2, column di: '5' is above 1.*write di \(%\)"),
        ("wind_speed,di (%)\n40,5\n60,150\n", None, "line 3.*above 100 %"),
        ("wind_speed,di\n40,5%\n60,0.5\n", None, "line 3.*has no % sign"),
        ("wind_speed,di\n144,0.05\n216,0.5\n", None, r"line 3.*wind_speed \(km/h\)"),
        ("10-minute mean wind speed,di\n30,0.1\n", None, "not a gust"),
        ("wind_speed,di\n40,-0.1\n", None, "line 2.*out of range"),
        ("wind_speed,di,houses\n30,0,5\n40,0.1,\n", None, "line 3, column houses"),
        ("wind_speed,damage state\n40,1\n", None, "needs a header"),
        ("wind_speed,di\n", None, "has no rows"),
        ("run_id,wind_speed,mean_di\n1,40,0.1\n2,40,0.2\n", None, "line 3.*starts a second curve"),
        ("wind_speed,di\n40,0.1\n", "dw1", "is a table"),
        (TWO_CURVES, None, r"has 2 curves \(dw1, dw2\): choose one with --curve"),
        (TWO_CURVES, "dw22", "the nearest is 'dw2'"),
        (TWO_CURVES[:-20], "dw1", "is not valid XML"),
        (hazimp(("a", "40 60", "0.1")), None, "has 2 speeds but 1 loss ratios"),
        (hazimp(("a", "40 60", "5 50")), None, "line 5, meanLRs: '5' is out of range"),
        (hazimp(("a", "1 2", "0 1"), imt="water depth m"), None, "is not a wind speed"),
    ],
)
def test_a_bad_target_is_refused_with_its_cause(written, text, curve, message):
    with pytest.raises(VawsError, match=message):
        read_target(written(text, "target.txt"), curve, Problems())


def test_the_command_takes_several_inputs_after_one_flag_and_our_own_export_as_target(housed, cli):
    housed.export(housed.run("house", models=60, detail=0), to="hazimp", output=cli.folder / "own.xml")
    fit = cli.json(
        "calibrate", "house", "own.xml", "--vary", "pressure", "repair_cost", "--name", "same", "--models", 60
    )
    assert fit.keys() >= {"scenario", "version", "content_hash", "created", "warnings", "rms_before", "rms_after"}
    assert fit["factors"] == pytest.approx({"pressure": 1, "repair_cost": 1}, abs=0.01)
