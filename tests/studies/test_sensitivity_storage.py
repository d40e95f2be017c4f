"""A stored sensitivity: using it again, knowing when it is stale, upkeep, the command, and faults in the study."""

from contextlib import closing

import duckdb
import pandas as pd
import pytest
from uncertain_studies import STUDY, Heard, uncertain

from vaws_db import VawsError

QUICK = STUDY.replace("models = 60", "models = 20") + uncertain(cost__straps="cov = 0.2", hazard="cov = 0.05")
VIEWS = ("sensitivities", "sensitivity_options", "sensitivity_inputs", "sensitivity_draws", "sensitivity_results")


def current_in_sql(db):
    return {bool(flag) for view in VIEWS for flag in db.sql(f"select distinct is_current from {view}")["is_current"]}


def test_a_stored_result_is_used_again_and_the_views_show_the_last_one_asked_for(housed, written):
    first = housed.sensitivity(written(QUICK), draws=32)
    housed.sensitivity(written(QUICK), draws=16)
    assert len(housed.sql("from sensitivity_results")) == 16 * 4
    heard = Heard()
    again = housed.sensitivity(written("# only a comment is new\n" + QUICK), draws=32, progress=heard)
    assert heard.counts == []
    pd.testing.assert_frame_equal(again.options, first.options, check_exact=True)
    in_sql = housed.sql(
        "select measures, avg(npv) as npv_mean, quantile_cont(npv, 0.05) as npv_p05, avg((npv > 0)::int) as p_pays "
        "from sensitivity_results group by measures order by npv_mean desc"
    )
    pd.testing.assert_frame_equal(in_sql, first.options[in_sql.columns])
    assert housed.doctor() == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("cost = 3000", "cost = 3001"),
        ("0.05", "0.1"),
        pytest.param("rafter = 2", "rafter = 3", marks=pytest.mark.thorough),
        pytest.param('"C"', '"D"', marks=pytest.mark.thorough),
        pytest.param("seed = 3", "seed = 4", marks=pytest.mark.thorough),
    ],
)
def test_a_sweep_of_a_changed_study_makes_the_result_stale(housed, written, old, new):
    housed.sensitivity(written(QUICK), draws=8)
    housed.sweep(written(QUICK.replace(old, new)))
    assert housed.stored_sensitivity("s") is None
    assert current_in_sql(housed) == {False}
    heard = Heard()
    housed.sensitivity(written(QUICK.replace(old, new)), draws=8, progress=heard)
    assert heard.counts
    assert housed.stored_sensitivity("s") is not None


@pytest.mark.thorough
def test_a_result_is_shown_only_beside_the_sweep_of_the_same_study(housed, written, tmp_path):
    def page(**options):
        housed.report(study="s", output=tmp_path / "s.html", **options)
        return (tmp_path / "s.html").read_text(encoding="utf-8")

    result = housed.sensitivity(written(QUICK), draws=8)
    housed.sweep(written(QUICK))
    assert current_in_sql(housed) == {True}
    assert result.verdicts[""] in page()
    assert "What is worth knowing" not in page(budget=2000)
    dearer = housed.sensitivity(written(QUICK.replace("3000", "3500")), draws=8)
    assert any("run `vawsdb sweep`" in warning for warning in dearer.warnings)
    assert housed.stored_sensitivity("s") is None


def test_the_result_of_a_sweep_stands_for_its_file_and_its_budget(housed, written):
    result = housed.sensitivity(housed.sweep(written(QUICK), budget=2000), draws=8)
    assert set(result.options["measures"]) == {"none", "shutters"}
    assert repr(result).startswith("<Sensitivity: study s on house@1, 8 draws. The best retrofit, shutters, pays in ")
    assert "<td>shutters</td>" in result._repr_html_()
    assert housed.stored_sensitivity("s") is not None
    with pytest.raises(VawsError, match="give the path of its file"):
        housed.sensitivity(housed.study("s"))


def test_a_newer_base_makes_the_result_stale_unless_the_study_names_its_version(housed, written):
    housed.sensitivity(written(QUICK), draws=8)
    housed.derive("house", "house", strengthen={"batten": 1.1})
    assert housed.stored_sensitivity("s") is None
    assert current_in_sql(housed) == {False}
    pinned = housed.sensitivity(written(QUICK.replace('"house"', '"house@1"')), draws=8)
    assert any("house@2" in warning for warning in pinned.warnings)
    assert current_in_sql(housed) == {True}


def test_compact_keeps_a_result_doctor_sees_an_edit_and_rm_takes_it_away(housed, written):
    before = housed.sensitivity(written(QUICK), draws=8)
    housed.compact()
    pd.testing.assert_frame_equal(housed.stored_sensitivity("s").results, before.results, check_exact=True)
    assert housed.doctor() == []
    with closing(duckdb.connect(housed.path)) as sql:
        sql.execute("update vaws_store.sensitivity_results set npv = npv + 1e-6 where position = 5")
    assert [finding.subject for finding in housed.doctor()] == ["study s"]
    housed.rm("house")
    assert housed.sql("from vaws_store.sensitivity_results").empty
    assert housed.doctor() == []


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (uncertain(presure="cov = 0.1"), "line 22, input: 'presure' is not one of .* Did you mean 'pressure'"),
        (uncertain(strength__baten="cov = 0.1"), "line 22, .*matches no connection.*nearest is 'strength:batten'"),
        (uncertain(strength="cov = 0.1"), "does not say of what"),
        (uncertain(pressure__roof="cov = 0.1"), "write just pressure"),
        (uncertain(cost__screws="cov = 0.1"), r"names no measure of this study \(straps, shutters\)"),
        (uncertain(debris="between = [2, 0.5]"), r"line 23, between: .* is reversed: .* \[0.5, 2\]"),
        (uncertain(debris='between = "0.5 to 2"'), "must be two numbers"),
        (uncertain(hazard="between = [0, 2]"), "must start above 0"),
        (uncertain(cost__straps="between = [2500, 4000]"), "factors on the stated value"),
        (uncertain(hazard="cov = 20"), "write 20 % as 0.2"),
        (uncertain(hazard="cov = 0.1\nbetween = [0.9, 1.1]"), "and not both"),
        (uncertain(hazard="sd = 0.1"), "'sd' is not one of input, cov, between"),
        (uncertain(hazard="cov = 0.1") * 2, "repeats line 22"),
    ],
)
def test_a_fault_in_an_uncertain_input_names_its_line_and_cause(housed, written, tables, message):
    with pytest.raises(VawsError, match=message):
        housed.sensitivity(written(STUDY + tables))


def test_sizes_and_gains_that_make_no_sense_are_refused(housed, written):
    for size, message in (
        ({"draws": 1}, "at least 2"),
        ({"draws": 10**6}, "past the limit"),
        ({"models": 0}, "--models"),
    ):
        with pytest.raises(VawsError, match=message):
            housed.sensitivity(written(QUICK), **size)
    weakening = STUDY.replace("rafter = 2", "rafter = 0.5") + uncertain(gain__straps="between = [1, 4]")
    with pytest.raises(VawsError, match="a strength must stay above 0"):
        housed.sensitivity(written(weakening), draws=8, models=5)


def test_the_command_prints_the_agreed_keys_and_ends_in_sentences(housed, written, cli):
    result = housed.sensitivity(written(QUICK))
    options = cli.json("sensitivity", "study.toml")
    percentiles = [f"{name}_p{percent}" for name in ("npv", "bcr") for percent in ("05", "50", "95")]
    assert list(options[0]) == ["measures", "npv_mean", *percentiles, "p_pays", "p_best"]
    assert [row["p_best"] for row in options] == list(result.options["p_best"])
    assert list(cli.json("sensitivity", "study.toml", "--by-input")[0]) == ["input", "share", "worth_knowing"]
    text = cli("sensitivity", "study.toml", "--by-input").stdout
    assert "of the variance unexplained" in text
    assert text.endswith(result.verdicts[""] + "\n")
