"""`sensitivity`: its numbers against closed forms and against stored runs."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri
from uncertain_studies import STUDY, Heard, uncertain

from vaws_db import VawsError

ONE_MEASURE = STUDY[: STUDY.rindex("[[measure]]")]


def row_of(frame, column, value):
    return frame[frame[column] == value].iloc[0]


def priced_near_its_benefit(housed, written, ratio):
    """The study of one measure with a cost that makes benefit / cost equal `ratio`, its benefit, and its cost."""
    straps = row_of(housed.sweep(written(ONE_MEASURE)).ranking, "measures", "straps")
    benefit = straps["npv"] + straps["cost"]
    return ONE_MEASURE.replace("3000", repr(float(benefit / ratio))), benefit, benefit / ratio


def test_a_uniform_cost_gives_the_closed_forms(housed, written):
    # NPV = B − C·x with x uniform on 0.5 to 1.5. It pays while x < r = B/C, which has the chance r − 0.5.
    # Its q-th quantile has x = 1.5 − q. Knowing x gives E max(0, B − C·x) = C·(r − 0.5)²/2, against B − C without.
    study, benefit, cost = priced_near_its_benefit(housed, written, 1.2)
    result = housed.sensitivity(written(study + uncertain(cost__straps="between = [0.5, 1.5]")))
    straps = row_of(result.options, "measures", "straps")
    assert straps["npv_mean"] == pytest.approx(benefit - cost, abs=1e-4 * cost)
    assert [straps["p_pays"], straps["p_best"]] == pytest.approx([0.7, 0.7], abs=0.002)
    for percent in (5, 50, 95):
        x = 1.5 - percent / 100
        assert straps[f"npv_p{percent:02d}"] == pytest.approx(benefit - cost * x, abs=0.002 * cost)
        assert straps[f"bcr_p{percent:02d}"] == pytest.approx(1.2 / x, rel=0.003)
    (only,) = result.inputs.itertuples()
    assert only.worth_knowing == pytest.approx(cost * 0.7**2 / 2 - (benefit - cost), rel=0.002)
    assert only.share == pytest.approx(1)
    nothing = row_of(result.options, "measures", "none")
    assert [nothing["npv_p95"], nothing["p_pays"], nothing["p_best"]] == pytest.approx([0, 0, 0.3], abs=0.002)
    assert math.isnan(nothing["bcr_p50"])
    assert "The best option on average is straps" in result.verdicts[""]
    assert "It pays in 70 % of the draws" in result.verdicts[""]


def test_a_lognormal_cost_gives_the_closed_forms(housed, written):
    # ln x is normal with variance σ² = ln(1 + CoV²) and mean −σ²/2. With d = (ln r + σ²/2)/σ, it pays with the chance
    # Φ(d), and E max(0, B − C·x) = B·Φ(d) − C·Φ(d − σ). Here B < C, so without knowing x one does nothing and gets 0.
    study, benefit, cost = priced_near_its_benefit(housed, written, 0.9)
    result = housed.sensitivity(written(study + uncertain(cost__straps="cov = 0.3")))
    sigma = math.sqrt(math.log(1.09))
    d = (math.log(0.9) + sigma**2 / 2) / sigma
    straps = row_of(result.options, "measures", "straps")
    assert straps["p_pays"] == pytest.approx(ndtr(d), abs=0.002)
    dear = math.exp(sigma * ndtri(0.95) - sigma**2 / 2)
    assert straps["npv_p05"] == pytest.approx(benefit - cost * dear, rel=0.01)
    assert result.inputs["worth_knowing"][0] == pytest.approx(benefit * ndtr(d) - cost * ndtr(d - sigma), rel=0.005)
    assert result.verdicts[""].startswith("Doing nothing is best on average")


EVERY_KIND = uncertain(
    strength__batten="cov = 0.3",
    strength__coverage__window="cov = 0.3",
    spread__rafter="between = [0.5, 2]",
    pressure="cov = 0.1",
    repair_cost="cov = 0.3",
    debris="between = [0.5, 2]",
    hazard="cov = 0.05",
    cost__straps="cov = 0.2",
    gain__straps="cov = 0.3",
    gain__shutters="cov = 0.3",
)
PRESSURE_TABLES = ("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean", "coverages_cpe")


@pytest.mark.parametrize("solver", ["stepped", "continuous"])
def test_a_draw_is_what_derive_run_and_compare_give(housed, written, solver):
    housed.derive("house", "house", settings={"options.solver": solver})
    result = housed.sensitivity(written(STUDY + EVERY_KIND), draws=4, models=60)
    draw = 2
    f = result.draws[result.draws["draw"] == draw].set_index("input")["factor"].to_dict()
    repair = f["repair_cost"]
    drawn = housed.derive(
        "house",
        "drawn",
        settings={"debris.source_items": round(50 * f["debris"])},
        strengthen={"batten": f["strength:batten"], "coverage:window": f["strength:coverage:window"]},
        sql=[
            f"UPDATE conn_types SET strength_std = strength_std * {f['spread:rafter']} WHERE group_name = 'rafter'",
            *(f"UPDATE {table} SET cpe = cpe * {f['pressure']}" for table in PRESSURE_TABLES),
            f"UPDATE damage_costing_data SET envelope_repair_rate = envelope_repair_rate * {repair}",
            f"UPDATE damage_costing_data SET internal_repair_rate = internal_repair_rate * {repair}",
            f"UPDATE water_ingress_costing_data SET base_cost = base_cost * {repair}",
        ],
    )
    both = housed.derive(
        drawn,
        "both",
        strengthen={"rafter": 1 + f["gain:straps"], "coverage:window": 1 + 0.5 * f["gain:shutters"]},
        protect={"window": 110},
        cost=3000 * f["cost:straps"] + 1500,
    )
    runs = [housed.run(version, models=60, seed=3, detail=0) for version in (drawn, both)]
    compared = housed.compare(*runs, region="C", site_factor=0.9 * f["hazard"]).table.iloc[1]
    ours = row_of(result.results[result.results["draw"] == draw], "measures", "straps+shutters")
    assert compared["aal_saved"] > 10
    for column in ("cost", "aal", "aal_saved", "npv", "bcr"):
        assert ours[column] == pytest.approx(compared[column], rel=1e-8)
    assert ("continuous solver" in result.verdicts[""]) == (solver == "stepped")


def test_the_default_inputs_are_printed_and_an_idle_one_gets_no_share(housed, written):
    housed.derive("house", "house", settings={"options.debris": False})
    result = housed.sensitivity(written(ONE_MEASURE), models=30)
    inputs = result.inputs.set_index("input")
    assert inputs["distribution"].to_dict() == {
        **dict.fromkeys(["strength:sheeting", "strength:batten", "strength:rafter", "repair_cost"], "CoV 0.2"),
        **dict.fromkeys(["cost:straps", "gain:straps"], "CoV 0.2"),
        **{"pressure": "CoV 0.1", "hazard": "CoV 0.05", "debris": "between 0.5 and 2"},
    }
    assert any("a judgement" in note and "strength:rafter" in note for note in result.notes)
    assert any("only 30 houses" in warning for warning in result.warnings)
    assert inputs["share"]["debris"] < 0.03
    assert inputs["share"].idxmax() == "strength:rafter"
    assert result.unexplained[""] == pytest.approx(1 - inputs["share"].sum())
    factors = result.draws.pivot(index="draw", columns="input", values="factor")
    assert factors[["hazard", "pressure"]].nunique().tolist() == [1024, 128]
    assert factors.drop(columns="debris").mean().tolist() == pytest.approx([1] * 8, abs=0.01)
    assert np.abs(factors.corr() - np.eye(9)).max(axis=None) < 0.1


def test_too_few_draws_give_no_shares_and_say_how_many_would(housed, written):
    study = written(ONE_MEASURE)  # nine inputs
    result = housed.sensitivity(study, draws=19, models=5)
    assert any("20 draws or more" in warning for warning in result.warnings)
    assert "too few" in result.verdicts[""] and "too few" in result.unexplained_in_words()
    nulls = "select count(*) as n from sensitivity_inputs where share is null and worth_knowing is null"
    assert housed.sql(nulls)["n"][0] == 9
    assert housed.sensitivity(study, draws=20, models=5).inputs["share"].notna().all()


def test_the_inputs_of_a_measure_have_no_share_in_an_option_without_it(housed, written):
    result = housed.sensitivity(written(STUDY.replace("1500", "1e7")), draws=32, models=10)
    assert "straps" in result.verdicts[""] and "shutters" not in result.verdicts[""]
    shares = result.inputs.set_index("input")["share"]
    assert shares["cost:shutters"] == shares["gain:shutters"] == 0
    assert shares["cost:straps"] > 0


def test_a_range_with_equal_ends_fixes_the_factor(housed, written):
    heard = Heard()
    fixed = uncertain(strength__rafter="between = [0.7, 0.7]", cost__straps="cov = 0.2")
    result = housed.sensitivity(written(ONE_MEASURE + fixed), draws=256, models=60, progress=heard)
    assert heard.counts[-1] == (240, 240)  # two options under two solvers, each simulated once
    weak = housed.run(housed.derive("house", "weak", strengthen={"rafter": 0.7}), models=60, seed=3, detail=0)
    expected = housed.compare(weak, region="C", site_factor=0.9).table["aal"][0]
    assert list(result.results.query("measures == 'none'")["aal"]) == pytest.approx([expected] * 256)
    rafter = row_of(result.inputs, "input", "strength:rafter")
    assert rafter["distribution"] == "fixed at 0.7"
    assert [rafter["share"], rafter["worth_knowing"]] == pytest.approx([0, 0], abs=1e-9)


def test_the_note_on_sampling_gives_the_interval_of_p_pays(housed, written):
    # With a cost of C·x and x uniform on 0.5 to 1.5, p_pays = B/C − 0.5. So its interval is as wide as that of B/C.
    study = ONE_MEASURE.replace("models = 60", "models = 400")
    straps = row_of(housed.sweep(written(study)).ranking, "measures", "straps")
    study = study.replace("3000", str(3000 * straps["bcr"])) + uncertain(cost__straps="between = [0.5, 1.5]")
    notes = " ".join(housed.sensitivity(written(study)).notes)
    error = float(re.search(r"p_pays uncertain by ±([\d.]+) for straps", notes)[1])
    # The note's interval comes from 20 subsamples, so it is itself uncertain by a third.
    assert error == pytest.approx(straps["bcr_high"] / straps["bcr"] - 1, rel=0.33)


def test_rounding_that_distorts_the_debris_of_some_draws_is_pointed_out(housed, written):
    def warnings(ends):
        study = written(ONE_MEASURE + uncertain(debris=f"between = {ends}"))
        return [text for text in housed.sensitivity(study, draws=8, models=2).warnings if "rounding" in text]

    assert warnings([1, 2]) == []
    (warning,) = warnings([0.02, 1])
    assert "Part of the effect of the input debris comes from that rounding" in warning


def test_the_estimate_for_the_continuous_solver_is_that_of_a_continuous_study(housed, written):
    study = written(STUDY + uncertain(pressure="cov = 0.1"))
    housed.sensitivity(study, draws=8, models=40)
    estimated = housed.sql("select measures, npv_mean_continuous as npv from sensitivity_options order by 1")
    housed.derive("house", "house", settings={"options.solver": "continuous"})
    housed.sensitivity(study, draws=8, models=40)
    pd.testing.assert_frame_equal(
        estimated, housed.sql("select measures, npv_mean as npv from sensitivity_options order by 1")
    )


def test_a_change_of_the_best_option_under_the_continuous_solver_is_said(housed, written):
    housed.derive("house", "house", settings={"main.wind_speed_increment": 10})
    both = ONE_MEASURE + '[vary]\n"options.solver" = ["stepped", "continuous"]\n'
    ranking = housed.sweep(written(both)).ranking
    stepped, continuous = ranking[ranking["measures"] == "straps"].eval("npv + cost")
    study = ONE_MEASURE.replace("3000", str((stepped + continuous) / 2)) + uncertain(cost__straps="cov = 0.01")
    change = "straps to doing nothing" if stepped > continuous else "doing nothing to straps"
    assert f"the best option changes from {change}" in housed.sensitivity(written(study)).verdicts[""]


def test_a_budget_and_varied_settings_choose_the_rows(housed, written):
    study = STUDY + '[vary]\n"options.water_ingress" = [true, false]\n' + uncertain(cost__straps="cov = 0.2")
    result = housed.sensitivity(written(study), draws=16, budget=2000)
    cases = ["options.water_ingress=True", "options.water_ingress=False"]
    assert list(result.verdicts) == cases
    assert result.options.groupby("varied")["measures"].agg(set).tolist() == [{"none", "shutters"}] * 2
    assert result.options.groupby("varied")["p_best"].sum().tolist() == [1, 1]
    assert any("'cost:straps' has no effect: the measure is over the budget" in text for text in result.warnings)
    with pytest.raises(VawsError, match=r"no measure of study 's' is within the budget of \$100"):
        housed.sensitivity(written(study), budget=100)


def test_threads_and_dask_give_the_same_numbers(housed, house_file, written):
    pytest.importorskip("distributed")
    study = written(ONE_MEASURE + uncertain(pressure="cov = 0.1", hazard="cov = 0.05"))
    results = []
    for machines in ({"threads": 1}, {"threads": 3}, {"workers": 1}):
        housed.path.write_bytes(house_file.read_bytes())
        results.append(housed.sensitivity(study, draws=2, models=1001, **machines))
    for other in results[1:]:
        pd.testing.assert_frame_equal(other.results, results[0].results, check_exact=True)
        pd.testing.assert_frame_equal(other.inputs, results[0].inputs, check_exact=True)


def test_progress_is_reported_and_an_interruption_stores_nothing(housed, written):
    study = written(ONE_MEASURE + uncertain(pressure="cov = 0.1"))
    with pytest.raises(KeyboardInterrupt):
        housed.sensitivity(study, draws=16, models=20, progress=Heard(stop_after=100))
    assert housed.sql("from sensitivities").empty
    heard = Heard()
    housed.sensitivity(study, draws=16, models=20, progress=heard)
    houses = 20 * 2 * (16 + 8)  # 8 draws are repeated under the continuous solver
    assert heard.counts == [(done, houses) for done in range(20, houses + 1, 20)]
    assert len(housed.sql("from scenarios")) == 1
    assert housed.sql("from runs").empty
