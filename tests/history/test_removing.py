"""rm and compact."""

import os

import pytest
from database_probes import beside, contents, execute, run_ids

from vaws_db import VawsError
from vaws_db.store.compaction import replace_if_unchanged
from vaws_db.store.database_file import file_state


def test_a_run_goes_with_all_its_rows_and_its_number_is_not_reused(stocked):
    kept = contents(stocked, "run_id", [1])
    assert stocked.rm(2, "3").runs == (2, 3)
    assert contents(stocked, "run_id", [2, 3]).keys() == {"runs"}
    assert contents(stocked, "run_id", [1]) == kept
    assert stocked.run("house", models=1).run_id == 4
    assert stocked.doctor() == []


def test_runs_are_not_orphaned_unless_told(cli, stocked):
    before = contents(stocked)
    assert "would also remove runs 1, 2: give --force" in cli("rm", "house", code=1).stderr
    with pytest.raises(VawsError, match="no run 9"):
        stocked.rm(1, 9)
    assert contents(stocked) == before
    assert stocked.rm("house@1", 1).versions == ("house@1",)
    removed = cli.json("rm", "house", "office", "--force")
    assert [row["ref"] for row in removed] == ["2", "3", "house@2", "office@1"]
    assert contents(stocked).keys() == {"migrations", "versions", "runs"}
    assert stocked.list().empty and stocked.doctor() == []


def test_a_removed_versions_number_is_not_reused(stocked, stock):
    kept = contents(stocked, "version_id", [1])
    stocked.rm("house@2", force=True)
    assert contents(stocked, "version_id", [1]) == kept
    with pytest.raises(VawsError, match="no version 2; it has 1"):
        stocked.run("house@2")
    assert stocked.import_scenario(stock / "house").version == 3


def test_a_parent_goes_only_when_forced_and_its_children_stay(stocked):
    stocked.rm(2)
    stocked.derive("house", "straps", strengthen={"rafter": 2}, cost=6000)
    assert stocked.diff("house", "straps").iloc[0].tolist()[2:] == ["retrofit_cost", "changed", "0", "6000"]
    with pytest.raises(VawsError, match="leave straps@1 without the version it was derived from"):
        stocked.rm("house@2")
    assert "straps@1" in stocked.rm("house@2", force=True).warnings[0]
    assert stocked.log("straps")["parent"].tolist() == ["house@2"]
    assert stocked.run("straps").n_models == 10 and stocked.doctor() == []


def test_a_removal_that_was_cut_short_is_harmless_and_can_be_finished(stocked):
    stocked.rm(2)
    execute(stocked, "update vaws_store.versions set removed = true where version_id = 2")
    execute(stocked, "delete from vaws_store.influences where version_id = 2")
    assert stocked.sql("from input_cells where version = 2").empty
    assert [(finding.severity, finding.subject) for finding in stocked.doctor()] == [("warning", "house@2")]
    stocked.compact()
    assert contents(stocked, "version_id", [2]).keys() == {"versions", "runs"}


ADDED = """
    create schema mine;
    create sequence mine.numbers;
    create table mine.sites (id int primary key default nextval('mine.numbers'), "the name" text, twice as (id * 2));
    create table mine.a_visits (site integer references mine.sites (id));
    create table parts (id integer primary key, within integer references parts (id));
    insert into mine.sites ("the name") values ('Cairns'), ('Broome');
    insert into mine.a_visits values (2);
    insert into parts values (1, null);
    insert into parts values (2, 1);
    create view worst as select max(mean_di) as di from vulnerability;
    create macro kmh(v) as v * 3.6;
    comment on table mine.sites is 'where we looked';
"""


def test_compact_shrinks_the_file_and_keeps_everything(cli, stocked):
    stocked.rm(stocked.run("house", models=1500).run_id)
    execute(stocked, ADDED)
    stocked.path.chmod(0o640)
    if hasattr(os, "chown"):  # root may choose any group, and others one of their own
        os.chown(stocked.path, -1, 4321 if os.geteuid() == 0 else max(os.getgroups(), default=os.getegid()))
    group = stocked.path.stat().st_gid
    questions = (
        *("from vulnerability", "from fragility", "from curve_fits", "from slf_curves", "from parts"),
        "select kmh(10), * from mine.sites, mine.a_visits, worst",
        "select schema_name, table_name, column_name, comment from duckdb_columns() order by all",
        "select table_name, constraint_text from duckdb_constraints() order by all",
        "select sql, comment from duckdb_tables() union all select sql, comment from duckdb_sequences() order by all",
    )
    before, mode, answers = contents(stocked), stocked.path.stat().st_mode, list(map(stocked.sql, questions))

    (sizes,) = cli.json("compact")
    assert stocked.path.stat().st_size == sizes["bytes_after"] < 0.7 * sizes["bytes_before"]
    assert (contents(stocked), stocked.path.stat().st_mode, beside(stocked)) == (before, mode, [])
    assert stocked.path.stat().st_gid == group
    assert all(stocked.sql(question).equals(answer) for question, answer in zip(questions, answers, strict=True))
    assert stocked.run("house").run_id == 5 and stocked.doctor() == []
    stocked.rm("house@1", force=True)
    assert run_ids(stocked) == [2, 5]


def test_a_closed_file_is_replaced_only_if_nobody_wrote_to_it(stocked, tmp_path):
    copy, copied = tmp_path / "copy", file_state(stocked.path)
    copy.write_bytes(stocked.path.read_bytes())
    stocked.rm(1)
    assert not replace_if_unchanged(copy, stocked.path, copied) and run_ids(stocked) == [2]
    assert replace_if_unchanged(copy, stocked.path, file_state(stocked.path)) and run_ids(stocked) == [1, 2]
    assert not os.path.exists(copy)
