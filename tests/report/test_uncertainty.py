"""What a report shows of a stored sensitivity and of a calibration."""

import pandas as pd
import pytest
from houses import House
from report_pages import Page


def test_the_brief_gives_each_options_chance_of_paying(uncertain, tmp_path):
    db, sensitivity = uncertain
    db.report(study="doubt", brief=True, output=tmp_path / "brief.html")
    page = Page(tmp_path / "brief.html")
    pays = sensitivity.options.query("varied == 'main.wind_speed_max=80'").set_index("measures").p_pays
    assert 0 < pays["ties"] < 1
    table = page.tables["The options"]
    shown = dict(zip(table.Option.str.partition("\n")[0], table["Chance that it pays"], strict=True))
    assert shown["ties"] == f"{100 * pays['ties']:.0f} %"
    assert shown["doing nothing"] == shown["ties + washers"] == "–"
    assert "ties + washers\nover the budget" in list(table.Option)
    assert f"the chance that it pays is {shown['ties']}" in page.text
    assert "it was priced 20 times" in page.text
    assert "About the chance that it pays: the draws rest on only 40 houses" in page.text
    assert any("stops at 50 m/s" in warning for warning in sensitivity.warnings)  # that is the other case
    assert "stops at 50 m/s" not in page.text


def test_the_brief_gives_no_chance_that_was_found_under_another_budget(uncertain, tmp_path):
    db, _ = uncertain
    db.report(study="doubt", brief=True, budget=5000, output=tmp_path / "brief.html")
    assert "chance" not in Page(tmp_path / "brief.html").text.lower()


def test_the_full_report_charts_each_case_of_the_sensitivity(uncertain, tmp_path):
    db, sensitivity = uncertain
    db.report(study="doubt", output=tmp_path / "study.html")
    page = Page(tmp_path / "study.html")
    assert len(sensitivity.verdicts) == 2
    for varied, verdict in sensitivity.verdicts.items():
        assert verdict in page.text
        retrofits = sensitivity.options[(sensitivity.options.varied == varied)].query("measures != 'none'")
        ranges = page.data(f"The range of each option's net present value · {varied}", "options")
        assert list(ranges.label) == list(retrofits.measures)
        assert list(ranges.npv_p05) == pytest.approx(list(retrofits.npv_p05))
        inputs = sensitivity.inputs[sensitivity.inputs.varied == varied]
        worth = page.data(f"What is worth knowing · {varied}", "inputs")
        assert list(worth.worth_knowing) == pytest.approx(list(inputs.worth_knowing))


@pytest.mark.thorough
def test_a_few_draws_are_not_reported_as_near_certainty_or_as_a_ranking_of_inputs(db, tmp_path):
    db.import_scenario(House().speeds(20, 80, 5).add_type("sheeting", cv=0.3).write(tmp_path / "roof"))
    study = tmp_path / "study.toml"
    measures = (f'[[measure]]\nname = "at_{cost}"\ncost = {cost}\nstrengthen.sheeting = 3\n' for cost in (1, 10**8))
    study.write_text('name = "s"\nbase = "roof"\nmodels = 40\n[hazard]\nregion = "D"\n' + "".join(measures))
    db.sweep(study)
    db.sensitivity(study, draws=10, models=40)
    db.report(study="s", brief=True, output=tmp_path / "brief.html")
    chances = Page(tmp_path / "brief.html").tables["The options"]["Chance that it pays"]
    assert list(chances) == ["–", "over 90 %", "under 10 %", "under 10 %"]
    db.report(study="s", output=tmp_path / "study.html")
    text = Page(tmp_path / "study.html").text
    assert "too few to tell which input matters most" in text
    assert "What is worth knowing" not in text


def test_a_run_of_a_calibrated_house_shows_the_fit(db, tmp_path):
    db.import_scenario(House().speeds(20, 80, 5).add_type("sheeting", cv=0.3).write(tmp_path / "roof"))
    run = db.run(db.derive("roof", "true", strengthen={"sheeting": 1.5}), models=100)
    target = db.sql("select wind_speed, mean_di as di from vulnerability where run_id = ?", [run.run_id])
    fit = db.calibrate("roof", target, vary=["strength:sheeting"], name="fitted", models=100)
    db.report(run, db.run(fit, models=100), output=tmp_path / "fitted.html")
    page = Page(tmp_path / "fitted.html")
    points = page.data("The fit to the target", "target")[["wind_speed", "di"]]
    pd.testing.assert_frame_equal(points, target, check_dtype=False)
    assert list(page.tables["Fitted factors"].Factor) == [f"{fit.factors['strength:sheeting']:.3f}"]
