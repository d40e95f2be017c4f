"""`export --to duckdb`: some runs as a database of their own."""

import shutil

import duckdb
import pandas as pd
import pytest
from export_cases import HOUSE_VIEWS, other_warnings, views_of
from houses import full_house

import vaws_db
from vaws_db import VawsError

STUDY = """\
name = "{name}"
base = "house"
models = 30

[hazard]
region = "C"
terrain = 3

[[measure]]
name = "{measure}"
cost = 2000
strengthen = {{ rafter = {factor} }}
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A consultant's database. Everything that has `secret` in its name belongs to another client.

    The lineage is secret_root, house, braced, straps. Runs 1 to 3 are of secret_root, house and straps.
    """
    folder = tmp_path_factory.mktemp("original")
    db = vaws_db.open(folder / "vaws.duckdb")
    house = full_house().set({"main.no_models": 30})
    db.import_scenario(house.write(folder / "house"), name="secret_root", message="secret client")
    db.derive("secret_root", "house", strengthen={"batten": 1.1}, cost=500)
    db.derive("house", "braced", strengthen={"sheeting": 1.5}, cost=1000, message="secret quote")
    db.derive("braced", "straps", strengthen={"rafter": 2}, cost=3000)
    for name in ("secret_root", "house", "straps"):
        db.run(name, trace=2)
    for name, measure, factor in (("offer", "bolts", 1.5), ("secret_study", "secret_measure", 3)):
        (folder / "study.toml").write_text(STUDY.format(name=name, measure=measure, factor=factor))
        db.sweep(folder / "study.toml")
        db.sensitivity(folder / "study.toml", draws=64, models=30)
    with duckdb.connect(db.path) as sql:
        sql.execute("create table secret_notes as select 2 as run_id, 'secret fee' as note")
    return db


def exported(db, folder, *runs, **options):
    done = db.export(*runs, to="duckdb", output=folder / "small.duckdb", **options)
    return vaws_db.open(done), done


def without_the_parent(text):
    """The parent's name may stay. DuckDB's statistics also keep its first eight letters."""
    return text.replace("secret_root", "").replace("secret_r", "")


def stored_text(path):
    """Every row of every table as text, since DuckDB compresses some of them, and then the file's own bytes."""
    with duckdb.connect(path, read_only=True) as sql:
        tables = sql.sql("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        rows = [sql.sql(f"from {table}").fetchall() for (table,) in tables]
    return repr((tables, rows)) + path.read_bytes().decode("latin-1")


def assert_same_comparison(found, expected):
    pd.testing.assert_frame_equal(found.table, expected.table, check_exact=True)
    assert (found.notes, found.warnings) == (expected.notes, expected.warnings)


def test_runs_keep_their_numbers_rows_and_costs_and_nothing_else_goes_along(original, tmp_path):
    small, done = exported(original, tmp_path, "house@1", 3)
    house_run = done.run_ids[0]
    assert small.doctor() == original.doctor() == []
    assert_same_comparison(small.compare(house_run, 3, region="C"), original.compare(house_run, 3, region="C"))
    found, expected = views_of(small, HOUSE_VIEWS, 3), views_of(original, HOUSE_VIEWS, 3)
    for view in HOUSE_VIEWS:
        pd.testing.assert_frame_equal(found[view], expected[view], check_exact=True)

    scenarios = small.sql("select scenario, parent_scenario, retrofit_cost from scenarios order by 1")
    assert scenarios.to_numpy().tolist() == [["house", "secret_root", 500], ["straps", "braced", 4500]]
    assert [warning.split()[2] for warning in other_warnings(done)] == ["braced@1", "secret_root@1"]
    # A version names its parent. That is all that is left of the parent.
    text = without_the_parent(stored_text(small.path))
    assert "secret" not in text and "offer" not in text and "bolts" not in text
    hashes = original.sql("select content_hash from scenarios where scenario not in ('house', 'straps')").content_hash
    assert not any(content_hash in text for content_hash in hashes)


def test_only_the_parent_is_named_of_the_ancestors_that_no_other_version_shares(original, tmp_path):
    small, _ = exported(original, tmp_path, 3)
    assert small.doctor() == []
    assert "secret" not in stored_text(small.path)
    with duckdb.connect(small.path, read_only=True) as sql:
        assert sql.sql("select name from vaws_store.versions order by 1").fetchall() == [("braced",), ("straps",)]


def test_compare_still_sees_that_two_runs_rest_on_different_versions(original, db, tmp_path):
    shutil.copyfile(original.path, db.path)
    db.derive("secret_root", "house", strengthen={"batten": 1.2})
    newer = db.run("house")
    small, _ = exported(db, tmp_path, newer, 3)
    comparison = small.compare(newer, 3)
    assert any("derived from house@1" in warning for warning in comparison.warnings)
    assert_same_comparison(comparison, db.compare(newer, 3))


def test_a_study_goes_with_its_hazard_and_its_sensitivity(original, tmp_path):
    study = original.study("offer")
    small, done = exported(original, tmp_path, study=study)
    assert sorted(done.run_ids) == sorted(study.ranking.run_id) and small.doctor() == []
    pd.testing.assert_frame_equal(small.study("offer").ranking, study.ranking, check_exact=True)
    assert small.study("offer").notes == study.notes
    for view in ("studies", "sensitivities", "sensitivity_options", "sensitivity_results"):
        expected = original.sql(f"from {view} where study = 'offer' order by all")
        assert len(expected) > 0
        pd.testing.assert_frame_equal(small.sql(f"from {view} order by all"), expected, check_exact=True)
    assert "secret" not in without_the_parent(stored_text(small.path))


def test_the_work_can_go_on_in_the_copy(original, tmp_path):
    small, _ = exported(original, tmp_path, 2, 3)
    small.checkout("straps", tmp_path / "straps")
    assert len(small.diff("house", "straps")) > 0 and len(small.log("straps")) == 2
    assert other_warnings(small.export(3, to="h5", output=tmp_path / "again.h5")) == ()  # so it is reproduced
    assert small.run(small.derive("house", "braced", strengthen={"batten": 2})).version == 2
    small.rm("straps", force=True)
    small.compact()
    assert small.doctor() == []


def test_a_description_and_a_calibration_go_with_their_versions(db, tmp_path):
    db.new(tmp_path / "cottage.toml")
    db.import_scenario(tmp_path / "cottage.toml")
    db.import_scenario(full_house().write(tmp_path / "house"))
    target = pd.DataFrame({"wind_speed": [40, 50, 60, 70, 80], "di": [0.01, 0.1, 0.4, 0.7, 0.9]})
    db.calibrate("house", target, vary=["pressure"], name="fitted", models=30)
    runs = [db.run(name, models=1, detail=0) for name in ("cottage", "fitted")]
    small, _ = exported(db, tmp_path, *runs)
    assert small.doctor() == []
    for view in ("descriptions", "calibrations", "calibration_factors"):
        assert len(db.sql(f"from {view}")) == 1
        pd.testing.assert_frame_equal(small.sql(f"from {view}"), db.sql(f"from {view}"))


def test_every_table_has_an_owner_that_the_export_knows(original):
    """A table that a later format keys in another way would be left empty in the copy."""
    owners = "('run_id', 'version_id', 'study_id', 'sensitivity_id')"
    unowned = original.sql(
        f"""select table_name from duckdb_tables() where schema_name = 'vaws_store'
        except select table_name from duckdb_columns() where schema_name = 'vaws_store' and column_name in {owners}"""
    )
    assert list(unowned.table_name) == ["migrations"]


def test_an_earlier_export_is_replaced_but_a_database_with_other_work_is_not(original, tmp_path):
    exported(original, tmp_path, 2)
    small, _ = exported(original, tmp_path, 3)
    assert list(small.sql("from runs").run_id) == [3]

    small.run("straps", models=2)
    with pytest.raises(VawsError, match="it is a database with work that vaws.duckdb does not have"):
        exported(original, tmp_path, 3)
    assert list(small.sql("from runs order by 1").run_id) == [3, 4]

    duckdb.connect(tmp_path / "foreign.duckdb").execute("create table mine as select 1").close()
    with pytest.raises(VawsError, match="it is a database with work"):
        original.export(3, to="duckdb", output=tmp_path / "foreign.duckdb")


def test_the_command_writes_into_a_folder_with_any_name(original, cli, tmp_path):
    folder = tmp_path / "who's next"
    folder.mkdir()
    printed = cli("export", "--study", "offer", "--to", "duckdb", "-o", folder / "a.duckdb", "--db", original.path)
    assert "of house@1: 30 models" in printed.stdout and "Wrote runs" in printed.stdout
    assert [path.name for path in folder.iterdir()] == ["a.duckdb"]
