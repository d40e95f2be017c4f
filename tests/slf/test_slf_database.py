"""Inventories and their runs in the database, and from the command line."""

import csv
import io
import json
import re
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from storeys import OFFICE, Part, State, curve
from typer.testing import CliRunner

from vaws_db import VawsError
from vaws_db.bundled import bundled
from vaws_db.cli import app

ONE, TWO = [State(1, cov=0.3)], [State(1), State(2)]
QUICK = {"realisations": 50, "step": 1, "quantiles": [0.5]}
QUERY = bundled("queries") / "compare_inventories.sql"


@pytest.fixture
def vawsdb(tmp_path, monkeypatch):
    """Runs a command line in this process, on `db`, which saves loading the libraries for each."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VAWSDB_DB", raising=False)

    def run(line):
        result = CliRunner().invoke(app, line, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


def test_the_manuals_first_commands(vawsdb, db, tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "storey-loss.md").read_text(encoding="utf-8")
    commands, printed = re.findall(r"```\w*\n(.*?)```", manual, re.DOTALL)[:2]
    outputs = [vawsdb(line.removeprefix("vawsdb ")) for line in commands.splitlines()]
    assert [output.stderr for output in outputs] == [""] * 5
    assert outputs[2].stdout.splitlines()[:4] == printed.splitlines()[:4]
    assert (tmp_path / "office.xlsx").is_file() and (tmp_path / "office.html").is_file()
    assert db.sql("select count(*) from slf_curves where edp = 0.007 or edp = 0.35").iloc[0, 0] == 3 * 4
    with pytest.raises(VawsError, match="inventory.csv already exists"):
        db.slf_new(tmp_path / "office")


def test_new_names_its_files_in_any_format(vawsdb):
    written = json.loads(vawsdb("slf new first --format json").stdout)
    assert Path(written["inventory"]).is_file() and Path(written["tree"]).is_file()
    (row,) = csv.DictReader(io.StringIO(vawsdb("slf new second --format csv").stdout))
    assert Path(row["inventory"]) == Path("second", "inventory.csv")


def test_every_option_reaches_the_stored_run(vawsdb, db):
    db.slf_import(OFFICE / "inventory.csv", name="office")
    options = "--realisations 40 --seed 9007199254740993 --edp idr --step 0.5 --max 12 --fragility mean_cov "
    options += "--regression papadopoulos --replacement-cost 5e5 --cost-factor 1.2 --quantile 0.95 --quantile 0.05"
    printed = json.loads(vawsdb(f"slf run office {options} --format json").stdout)
    given = {"slf_run_id": 1, "inventory": "office", "version": 1, "correlated": False, "realisations": 40}
    given |= {"seed": 2**53 + 1, "edp_type": "PSD", "step": 0.5, "maximum": 12, "fragility": "mean_cov"}
    given |= {"regression": "papadopoulos", "replacement_cost": 5e5, "cost_factor": 1.2}
    assert {key: printed[key] for key in given} == given
    assert db.sql(f"select {', '.join(given)} from slf_runs").to_dict("records") == [given]
    assert list(printed["groups"][0]["statistics"]) == ["mean", "p05", "p95"]
    assert printed == db.slf_result("office").to_dict()


def test_no_store_prints_the_curves_and_leaves_the_file_alone(vawsdb, db, files):
    db.slf_import(files([Part(ONE)])[0])
    before = db.path.read_bytes()
    rows = list(csv.DictReader(io.StringIO(vawsdb("slf run inventory --no-store --format csv").stdout)))
    assert [float(row["loss"]) for row in rows] == list(db.slf_run("inventory", store=False).curves.loss)
    assert db.path.read_bytes() == before


def test_bad_files_are_refused_with_their_lines_and_nothing_is_stored(cli, db, files):
    parts = [Part([State(1, cost=-1)]), Part(ONE), Part(ONE), Part(TWO)]
    inventory, tree = files(parts, [[1, 2], [2, 1], [3, 4, "", "DS1", "DS2"], [4, 17]])
    refusal = cli("slf", "import", inventory, "--name", "bad", "--tree", tree, code=1)
    for message in (
        "inventory.csv line 2, column DS1, Repair COST: '-1' is out of range",
        "tree.csv line 2, column DEPENDANT ON ITEM: '2' makes a cycle",
        "tree.csv line 4, column MIN DS|DS2: 'DS2' is not a state of item 3",
        "tree.csv line 5, column DEPENDANT ON ITEM: '17' is not an ITEM",
    ):
        assert message in refusal.stderr
    assert not db.path.exists()


def test_versions_and_runs_from_import_to_removal(db, files):
    inventory, tree = files([Part(ONE), Part(TWO)], [[1, 2, "", "DS1"]])
    first = db.slf_import(inventory, name="level 1", tree=tree, message="as built")
    again = db.slf_import(inventory, name="level 1", tree=tree)
    second = db.slf_import(inventory, name="level 1")
    assert [(s.version, s.created) for s in (first, again, second)] == [(1, True), (1, False), (2, True)]
    assert second.warnings == ("level 1@1 has a tree, and level 1@2 has none: give --tree to keep it",)
    inventory.unlink()

    runs = [db.slf_run("level 1@1", correlated=True, seed=seed, **QUICK) for seed in (0, 0, 1)]
    curves = db.sql("from slf_curves")
    rows = [curves[curves.slf_run_id == run.slf_run_id].iloc[:, 1:].reset_index(drop=True) for run in runs]
    assert rows[0].equals(rows[1]) and not rows[0].equals(rows[2])
    pd.testing.assert_frame_equal(rows[0].iloc[:, 2:], runs[0].curves, check_dtype=False, check_exact=True)
    assert runs[0].content_hash == first.content_hash
    assert db.sql("select count(*) from (from scenarios) full join runs using (scenario)").iloc[0, 0] == 0
    with pytest.raises(VawsError, match="level 1@2 has no run yet"):
        db.slf_result("level 1")

    db.rm(2)
    assert list(db.sql("select distinct slf_run_id from slf_fits order by 1").slf_run_id) == [1, 3]
    assert db.doctor() == []
    db.rm("level 1@1", force=True)
    counts = "select (select count(*) from slf_curves), (select count(*) from slf_tree), count(*) from slf_components"
    assert db.sql(counts).values.tolist() == [[0, 0, 2]]


def test_an_inventory_changed_by_another_program_is_not_run(db, files):
    db.slf_import(files([Part(ONE)])[0])
    with duckdb.connect(db.path) as other:
        other.execute("update vaws_store.slf_damage_states set repair_cost = 1")
    with pytest.raises(VawsError, match="do not match their hash"):
        db.slf_run("inventory")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"correlated": True}, "needs a tree"),
        ({"edp": "PSD"}, "has no PSD components"),
        ({"realisations": 0}, "realisations '0' is out of range"),
        ({"realisations": 1.5}, "is not a whole number"),
        ({"seed": -1}, "seed '-1' is out of range"),
        ({"step": 0}, "step '0' is out of range"),
        ({"step": 0.0001}, "100,001 points, more than the limit"),
        ({"maximum": 0.01}, "the maximum must be at least the step"),
        ({"maximum": float("nan")}, "is not a finite number"),
        ({"step": 0.001, "realisations": 10**6}, "past the limit of 20,000,000,000"),
        ({"quantiles": [84]}, "quantile '84' is out of range"),
        ({"quantiles": [i / 50 for i in range(50)]}, "more than the limit of 20"),
        ({"replacement_cost": 0}, "replacement cost '0' is out of range"),
        ({"replacement_cost": 1e-320}, "too small"),
        ({"cost_factor": -1}, "cost factor '-1' is out of range"),
        ({"fragility": "mean"}, "is not one of median, mean_cov"),
        ({"regression": "linear"}, "is not one of weibull, papadopoulos"),
    ],
)
def test_bad_parameters_are_refused(run_of, parameters, message):
    with pytest.raises(VawsError, match=message):
        run_of([Part(ONE), Part(TWO)], **parameters)


def test_the_query_compares_the_totals_of_two_inventories(db, files):
    def stored(name, parts):
        db.slf_import(files(parts)[0], name=name)
        return db.slf_run(name, **QUICK)

    def compared(**parameters):
        with duckdb.connect(db.path, read_only=True) as shell:
            for name, value in parameters.items():
                shell.execute(f"set variable {name} = '{value}'")
            return shell.execute(QUERY.read_text(encoding="utf-8")).df().set_index("edp")

    built = stored("built", [Part(ONE, group=1), Part([State(1e-9, cost=30)], group=2)])
    stored("braced", [Part(ONE), Part([State(1e-9, cost=10)])])
    rows = compared()
    assert (set(rows.base), set(rows.other)) == ({"built@1 (run 1)"}, {"braced@1 (run 2)"})
    assert list(rows.base_loss) == pytest.approx(list(curve(built, group="1") + curve(built, group="2")))
    assert list(rows.difference) == pytest.approx([0] + [-20] * 10)
    assert rows.percent[5] == pytest.approx(-2000 / rows.base_loss[5])
    assert list(db.query("compare_inventories", {"base": "braced", "other": 1}).difference) == pytest.approx(
        [0] + [20] * 10
    )
    with pytest.raises(duckdb.Error, match="no storey loss run for the parameter base"):
        compared(base="bult")


def test_one_quantile_needs_no_list(run_of):
    assert run_of([Part(ONE), Part(TWO)], quantiles=0.5, realisations=20).parameters.quantiles == (0.5,)
