from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from vaws_db import VawsError
from vaws_db.engine.cohorts import cohorts_of


def losses(db, run):
    return db.sql(f"select aal from model_annual_loss({run}, 'C') order by model").aal.to_numpy()


def bounds(row, name):
    return pytest.approx((row[f"{name}_low"], row[f"{name}_high"]), rel=1e-9)


def said(comparison, words):
    return any(words in warning for warning in comparison.warnings)


def test_a_paired_comparison(stocked):
    comparison = stocked.compare("house", "straps", region="C", terrain=2)
    base = comparison.table.iloc[0]
    straps = comparison.table.iloc[1]
    before = losses(stocked, 2)
    after = losses(stocked, 3)
    factor = sum(1.04**-year for year in range(1, 51))
    assert (base.aal, straps.aal) == pytest.approx((before.mean(), after.mean()))
    assert tuple(stats.ttest_rel(before, after).confidence_interval()) == bounds(straps, "aal_saved")
    assert straps.npv == pytest.approx((base.aal - straps.aal) * factor - 3000)
    assert straps.bcr_low == pytest.approx(straps.aal_saved_low * factor / 3000)
    assert straps.paired and comparison.warnings == ()
    curve = stocked.sql("select wind_speed, mean_di from vulnerability where run_id = 2")
    assert np.interp(base.v50, curve.wind_speed, curve.mean_di) == pytest.approx(0.5)

    at_60 = [
        stocked.sql(f"from house_results where run_id = {n} and wind_speed = 60 order by model").di for n in (2, 3)
    ]
    row = comparison.by_speed.set_index("wind_speed").loc[60]
    assert tuple(stats.ttest_rel(*at_60).confidence_interval()) == bounds(row, "di_saved")
    undiscounted = stocked.compare(2, 3, region="C", discount=0, life=20).table
    assert undiscounted.npv[1] == pytest.approx(20 * straps.aal_saved - 3000)


def test_a_retrofit_that_changes_nothing_physical_saves_exactly_0(own):
    own.derive("house", "paint", settings={"main.model_name": "painted"}, strengthen={"rafter": 1}, cost=100)
    own.run("paint")
    comparison = own.compare("house", "paint", region="D")
    names = ["aal_saved", "aal_saved_low", "aal_saved_high"]
    assert comparison.table.loc[1, [*names, "npv", "bcr"]].tolist() == [0, 0, 0, -100, 0]
    assert not comparison.by_speed[["di_saved", "di_saved_low", "di_saved_high"]].any(axis=None)
    assert own.sql("from annual_loss_saved('house', 'paint', 'D')").loc[0, names].tolist() == [0, 0, 0]


def test_a_run_that_costs_no_more_than_the_base_has_no_ratio(stocked):
    comparison = stocked.compare("straps", "house", region="C")
    row = comparison.table.iloc[1]
    assert (row.cost, row.retrofit_cost) == (-3000, 0) and np.isnan(row.bcr)
    assert row.npv == pytest.approx(-stocked.compare("house", "straps", region="C").table.npv[1])
    assert "no benefit-cost ratio" in comparison.notes[-1]


@pytest.mark.parametrize(
    ("option", "why"), [({"seed": 2}, "seed 2 against 1"), ({"models": 40}, "40 models against 60")]
)
def test_other_houses_get_welchs_interval(own, option, why):
    run = own.run("straps", **option).run_id
    comparison = own.compare("house", "straps", region="C")
    welch = stats.ttest_ind(losses(own, 2), losses(own, run), equal_var=False)
    assert tuple(welch.confidence_interval()) == bounds(comparison.table.iloc[1], "aal_saved")
    assert not comparison.table.paired[1] and said(comparison, why)
    with pytest.raises(VawsError, match="are not paired"):
        own.query("paired_benefit")


def test_houses_from_a_file_are_paired_only_with_the_same_houses(own, tmp_path):
    other_seed = own.run("house", seed=9, h5=tmp_path / "results.h5").run_id
    given = own.run("straps", samples=tmp_path / "results.h5").run_id
    comparison = own.compare(2, given)
    assert not comparison.table.paired[1] and said(comparison, "edits to them had no effect")
    again = own.run("house", seed=9, samples=tmp_path / "results.h5").run_id
    assert own.compare(other_seed, again).table.paired[1]
    paired = own.sql(f"select runs_are_paired(2, {given}), runs_are_paired({other_seed}, {again})")
    assert paired.iloc[0].tolist() == [False, True]


def test_houses_that_share_their_debris_get_an_interval_between_cohorts(own):
    own.derive("house", "street", settings={"options.debris_vulnerability": False, "main.wind_speed_increment": 10})
    base = own.run("street", models=4003, detail=0).run_id
    settings = {"options.debris_vulnerability": False, "main.wind_speed_increment": 10}
    other = own.run("straps", models=4003, detail=0, overrides=settings).run_id
    comparison = own.compare(base, other, region="C")
    saved = losses(own, base) - losses(own, other)
    means = [saved[models.start : models.stop].mean() for models in cohorts_of(4003)]
    expected = stats.t.interval(0.95, len(means) - 1, saved.mean(), stats.sem(means))
    assert expected == bounds(comparison.table.iloc[1], "aal_saved")
    assert expected == bounds(own.sql(f"from annual_loss_saved({base}, {other}, 'C')").iloc[0], "aal_saved")
    by_speed = own.query("paired_benefit", {"base": base, "run": other})
    assert by_speed.di_saved_high.tolist() == pytest.approx(comparison.by_speed.di_saved_high.tolist())
    assert any("between cohorts" in note for note in comparison.notes)
    assert said(own.compare(own.run("street").run_id), "may be twice as wide")

    # Runs that are not paired get Welch's interval, and that too is taken between the cohorts.
    unpaired = own.run("straps", models=3001, detail=0, overrides=settings).run_id
    before, after = losses(own, base), losses(own, unpaired)
    cohort_means = [[each[models].mean() for models in cohorts_of(len(each))] for each in (before, after)]
    low, high = stats.ttest_ind(*cohort_means, equal_var=False).confidence_interval()
    saved = before.mean() - after.mean()
    welch = (saved - (high - low) / 2, saved + (high - low) / 2)
    assert welch == bounds(own.compare(base, unpaired, region="C").table.iloc[1], "aal_saved")
    in_sql = own.sql(f"from annual_loss_saved({base}, {unpaired}, 'C')").iloc[0]
    assert (in_sql.aal_saved_low, in_sql.aal_saved_high) == pytest.approx(welch, rel=1e-5)


def test_different_speed_grids(own):
    grid = {"main.wind_speed_min": 45, "main.wind_speed_max": 55, "main.wind_speed_increment": 5}
    comparison = own.compare(1, own.run("shed", overrides=grid).run_id, region="C")
    # The connection fails at 40.8 m/s: at 45 on this grid, and at 50 on the base's.
    assert comparison.by_speed.wind_speed.tolist() == [45, 50, 55]
    assert comparison.by_speed.di_saved.tolist() == pytest.approx([-0.05, 0, 0])
    assert comparison.table.aal[1] == pytest.approx(1000 * -np.expm1(-(((122 - 45 / 1.05) / 104) ** 10)))
    assert np.isnan(comparison.table.v50).all()
    for words in ("3 speeds from 45 to 55", "lower main.wind_speed_min", "raise main.wind_speed_max", "--set values"):
        assert said(comparison, words)


def test_each_run_has_its_own_replacement_cost(own):
    own.derive("shed", "dear", sql="UPDATE house_data SET replace_cost = 20000")
    own.run("dear", models=1)
    comparison = own.compare("shed", "dear", region="A")
    assert comparison.table.aal_saved[1] == pytest.approx(0, abs=1e-12)
    assert said(comparison, "replace_cost of $20,000") and said(comparison, "there is no interval")
    assert np.isnan(comparison.table.aal_saved_low[1])


def test_a_retrofit_of_an_older_version_of_the_base_is_pointed_out(own):
    own.derive("house", "house", strengthen={"batten": 0.5})
    own.run("house")
    assert said(own.compare("house", "straps"), "derived from house@1 but the base rests on house@2")
    assert not said(own.compare("house@1", "straps", "house"), "derived from")


def test_a_hazard_curve_that_is_too_short_at_either_end_is_pointed_out(stocked, tmp_path):
    for rows, short in (("1,20\n10,41", True), ("1000,60\n1e6,100", True), ("1,20\n1e6,100", False)):
        (tmp_path / "site.csv").write_text(f"return_period,wind_speed\n{rows}\n")
        assert said(stocked.compare(2, 3, hazard=tmp_path / "site.csv"), "where it is extrapolated") == short


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"region": "E"}, "no wind region 'E'"),
        ({"region": "C", "hazard": "site.csv"}, "not both"),
        ({"hazard": "no-such-file.csv"}, "does not exist"),
        ({"hazard": pd.DataFrame({"return_period": [10, 100]})}, "needs a header that names the columns"),
        ({"hazard": [(10, 40), (100, 57)]}, "must be the path of a CSV file"),
        ({"region": "C", "terrain": 5}, "no terrain category '5': choose one of 1, 2, 2.5, 3, 4"),
        ({"region": "C", "discount": 4}, "write 4 % as 0.04"),
        ({"region": "C", "life": 0}, "--life 0 is out of range"),
        ({"region": "C", "site_factor": float("inf")}, "--site-factor must be a finite number"),
    ],
)
def test_bad_options(stocked, options, message):
    with pytest.raises(VawsError, match=message):
        stocked.compare(2, 3, **options)


def test_the_command(own, cli):
    base, straps = cli.json("compare", "house", "straps", "--region", "C")
    keys = {"run_id", "scenario", "retrofit_cost", "v50", "aal", "aal_saved", "aal_saved_low", "aal_saved_high", "npv"}
    assert keys < set(base) and (base["scenario"], base["bcr"]) == ("house", None)
    assert straps["bcr"] == own.compare(2, 3, region="C").table.bcr[1]
    most = own.compare(2, 3).by_speed.di_saved.max()
    assert f"{most:.3f}" in cli("compare", "house", "straps").stdout
    cli("compare", 2, 3, "--region", "C", "--hazard", "site.csv", code=2)


def test_the_result_of_a_run_stands_for_that_run(own):
    run = own.run("shed")
    assert own.compare(1, run).warnings == own.compare(1, run.run_id).warnings
    with pytest.raises(VawsError, match="from another database"):
        own.show(replace(run, run_id=2))
    assert own.show(run).equals(own.show(run.run_id))
