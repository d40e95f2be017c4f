"""Opening a database of an older format."""

import shutil

import pytest
from database_probes import beside, contents, execute
from faulty_processes import CONTEXT, Call, SignalAtLine, Together

import vaws_db
from vaws_db import VawsError
from vaws_db.scenario.tables import TABLES
from vaws_db.store import migrations
from vaws_db.store.database_file import DatabaseFile

BACKUP = "vaws.duckdb.format1.backup"


@pytest.fixture(scope="module")
def format_1_file(stock, tmp_path_factory):
    """What the first migration alone makes, holding the stock's scenarios and their runs."""
    old = vaws_db.open(tmp_path_factory.mktemp("old") / "old.duckdb")
    DatabaseFile(old.path).create({1: migrations.known()[1]})
    listing = "select table_name, column_name from duckdb_columns() where schema_name = 'vaws_store'"
    columns = execute(old, listing)
    inputs = ["versions", "settings", "version_warnings", *TABLES]
    results = [table for table, column in columns if column == "run_id"]
    copies = [
        f"insert into vaws_store.{table} by name "
        f"select {', '.join(column for owner, column in columns if owner == table)} from stock.vaws_store.{table} "
        f"where {'version_id' if table in inputs else 'run_id'} < 3"
        for table in (*inputs, *results)
    ]
    copies.append("delete from vaws_store.run_row_counts where table_name = 'run_digests'")
    execute(old, f"attach '{stock / 'vaws.duckdb'}' as stock (read_only); {'; '.join(copies)}")
    return old.path


@pytest.fixture
def old(db, format_1_file):
    shutil.copyfile(format_1_file, db.path)
    return db


def formats(db):
    return [number for (number,) in execute(db, "select format from vaws_store.migrations order by 1", read_only=True)]


def test_the_migrations_are_numbered_without_gaps():
    assert list(migrations.known()) == list(range(1, len(migrations.known()) + 1))


@pytest.mark.parametrize("first_use", [lambda db: db.list(), lambda db: db.rm(2)], ids=["read", "write"])
def test_format_1_is_upgraded_after_a_backup(old, format_1_file, first_use):
    assert formats(old) == [1]
    run = contents(old, "run_id", [1])
    first_use(old)
    assert formats(old) == list(migrations.known())
    assert contents(old, "run_id", [1]) == run and old.doctor() == []
    assert old.run("house").run_id == 3
    assert beside(old) == [BACKUP] and old.path.with_name(BACKUP).read_bytes() == format_1_file.read_bytes()


def test_a_migration_that_fails_changes_nothing(old):
    execute(old, "create table slf_fits (mine integer)")  # in the way of a view late in format 3
    objects = "select schema_name, table_name, column_name from duckdb_columns() order by all"
    macros = "select function_name from duckdb_functions() where not internal"
    before = contents(old), execute(old, objects), execute(old, macros)
    for _ in range(2):
        with pytest.raises(VawsError, match="cannot upgrade .* stays as it was.*slf_fits"):
            old.list()
    assert (contents(old), execute(old, objects), execute(old, macros)) == before
    assert beside(old) == [BACKUP]

    first_backup = old.path.with_name(BACKUP).read_bytes()
    execute(old, "alter table slf_fits rename to my_fits")
    assert old.doctor() == []
    assert beside(old) == [BACKUP, f"{BACKUP}2"] and old.path.with_name(BACKUP).read_bytes() == first_backup


@pytest.mark.thorough
def test_an_upgrade_that_is_killed_is_done_again(old, format_1_file):
    functions = Call(old, SignalAtLine(), "list").outcome().functions
    before_the_commit = len(functions) - functions[::-1].index("migrate") - 1
    shutil.copyfile(format_1_file, old.path)
    old.path.with_name(BACKUP).unlink()
    assert Call(old, SignalAtLine(before_the_commit), "list").outcome().ending == "killed"
    assert formats(old) == [1] and old.doctor() == [] and beside(old) == [BACKUP]


def test_processes_that_find_the_old_format_together_upgrade_it_once(old, format_1_file):
    start = Together(CONTEXT.Barrier(4))
    calls = [Call(old, start, "sql", "select count(*) as n from runs") for _ in range(4)]
    assert [call.outcome().value["n"][0] for call in calls] == [2] * 4
    assert formats(old) == list(migrations.known()) and beside(old) == [BACKUP]
    assert old.path.with_name(BACKUP).read_bytes() == format_1_file.read_bytes()
