"""Every figure names its run, and repeats what is known against that run."""

import pytest

NO_DEBRIS = {"options.debris": False}
SHARING = {"options.debris_vulnerability": False}


def said(warnings, words):
    return [warning for warning in warnings if words in warning]


def test_compare_names_the_runs_behind_names_with_their_overrides(own, cli):
    own.derive("straps", "straps", strengthen={"batten": 2})
    for name in ("house", "straps"):
        own.run(name, overrides=NO_DEBRIS)
    printed = cli("compare", "house", "straps@1", "straps", "--region", "C", "--terrain", 3)
    assert "Run 4 of house@1: 60 models, seed 1, options.debris = False." in printed.stdout
    assert "the newest run of straps@2 is run 5, which was made with options.debris = False" in printed.stderr
    assert [line.split()[:2] for line in printed.stdout.splitlines()[2:5]] == [
        ["4", "house@1"],
        ["3", "straps@1"],
        ["5", "straps@2"],
    ]
    assert "site factor 0.83 (terrain category 3, as given)" in printed.stdout
    by_speed = own.compare("house", "straps@1", "straps").by_speed
    assert by_speed.groupby("run_id").version.first().to_dict() == {3: 1, 5: 2}


def test_a_runs_stored_warnings_are_repeated(own):
    run = own.run("house", overrides={"debris.source_items": 1})
    (stored,) = said(run.warnings, "debris")
    repeated = f"run {run.run_id} (house@1): {stored}"
    assert repeated in own.compare(2, run).warnings
    assert repeated in own.query("weakest_link", {"run": run}).attrs["warnings"]


def test_fewer_than_30_houses_get_one_warning_for_all_such_runs(own):
    few, enough = (own.run("shed", models=models) for models in (29, 30))
    assert said(own.compare(few, enough).warnings, "fewer than 30")[0].startswith("run 4 (shed@1): ")
    assert not said(own.compare(enough).warnings, "fewer than 30")
    (warning,) = said(own.compare(1, own.run("shed")).warnings, "fewer than 30")
    assert warning.startswith("run 1 (shed@1) and run 6 (shed@1): ")


@pytest.mark.parametrize(
    ("name", "params", "run_ids"),
    [
        ("vulnerability_curves", {}, [1, 2, 3]),
        ("paired_benefit", {}, [2, 3]),
        ("fragility_medians", {"runs": "straps"}, [3]),
        ("breached_window", {"run": "house"}, [2]),
        ("input_differences", {}, []),
    ],
)
def test_a_saved_query_names_its_runs(stocked, name, params, run_ids):
    origins = {1: "shed@1: 2", 2: "house@1: 60", 3: "straps@1: 60"}
    assert stocked.query(name, params).attrs["runs"] == [f"Run {n} of {origins[n]} models, seed 1" for n in run_ids]


def test_houses_that_share_their_debris_are_pointed_out_where_they_are_taken_as_independent(own):
    run = own.run("house", overrides=SHARING)
    found = own.query("enough_models", {"runs": [2, run]})
    assert found.too_optimistic.tolist() == [False, True]
    (warning,) = found.attrs["warnings"]
    assert warning.startswith("run 4 (house@1): ") and "too optimistic" in warning
    assert said(own.compare(run).warnings, "From 3,001 models on")
    assert (
        "Too small" in own.sql("from duckdb_columns() where column_name = 'se_di' and schema_name = 'main'").comment[0]
    )


def test_money_from_stepped_runs_names_the_step_and_mixed_solvers_are_pointed_out(own):
    (note,) = said(own.compare(2, 3, region="C").notes, "solver")
    assert "steps of 4 m/s" in note and "options.solver = continuous" in note
    assert not said(own.compare(2, 3).notes, "solver")
    run = own.run("shed", overrides={"options.solver": "continuous"}).run_id
    assert not said(own.compare(run, region="C").notes, "solver")
    assert said(own.compare(1, run).warnings, "used the continuous solver and the base the stepped one")


def test_a_comparison_prints_briefly_and_shows_as_a_table(stocked):
    comparison = stocked.compare("house", "straps", region="C", terrain=2)
    loss = f"${comparison.table.aal[0]:,.0f}"
    assert repr(comparison) == f"<Comparison: straps@1 (run 3) against house@1 (run 2), whose annual loss is {loss}>"
    assert "<td>straps</td>" in comparison._repr_html_()
