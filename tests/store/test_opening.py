"""What may touch the database file, and what may not."""

import sqlite3
import sys
from contextlib import closing

import duckdb
import pytest
from database_probes import beside, execute

import vaws_db
from vaws_db import VawsError
from vaws_db.store import spool


def verbs(db, folder):
    """All of them need a database that exists."""
    return (
        *(db.list, db.doctor, db.compact, lambda: db.log("house"), lambda: db.show(1), lambda: db.diff(1, 2)),
        *(lambda: db.sql("select 1"), lambda: db.run("house"), lambda: db.rm(1)),
        *(lambda: db.checkout("house", folder / "out"), lambda: db.export(1, to="h5", output=folder / "out.h5")),
    )


def test_only_an_import_creates_a_database(db, stock, tmp_path):
    assert db.check(stock / "house") == []
    for verb in verbs(db, tmp_path):
        with pytest.raises(VawsError, match="there is no database"):
            verb()
    assert list(tmp_path.iterdir()) == []


def test_reading_leaves_the_file_as_it_is(stocked, stock):
    stocked.list(), stocked.log("house"), stocked.show(1), stocked.diff(1, 2), stocked.doctor()
    assert stocked.path.read_bytes() == (stock / "vaws.duckdb").read_bytes() and beside(stocked) == []


def make_sqlite(db):
    db.path.unlink()
    with closing(sqlite3.connect(db.path)) as connection:
        connection.execute("create table runs (run_id)")


def make_other_duckdb(db):
    db.path.unlink()
    execute(db, "create table runs as select 1 as run_id")


NOT_OURS = "is not a vawsdb database"
FOREIGN = {
    "text": (lambda db: db.path.write_text("name,area\n" * 2000), NOT_OURS),
    "short": (lambda db: db.path.write_text("a"), NOT_OURS),
    "empty": (lambda db: db.path.write_text(""), NOT_OURS),
    "sqlite": (make_sqlite, NOT_OURS),
    "duckdb": (make_other_duckdb, NOT_OURS),
    "newer": (
        lambda db: execute(db, "insert into vaws_store.migrations values (999, '999_next.sql', '9.1', '2040-01-01')"),
        r"has format 999, from a newer vawsdb \(9.1\)",
    ),
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_a_foreign_or_newer_file_is_refused_untouched(stocked, stock, tmp_path, kind):
    make, message = FOREIGN[kind]
    make(stocked)
    before = stocked.path.read_bytes(), stocked.path.stat().st_mtime_ns
    for verb in (*verbs(stocked, tmp_path), lambda: stocked.import_scenario(stock / "house")):
        with pytest.raises(VawsError, match=message):
            verb()
    assert (stocked.path.read_bytes(), stocked.path.stat().st_mtime_ns) == before and beside(stocked) == []


def test_places_where_no_database_can_be_made(stock, tmp_path):
    (tmp_path / "moved.duckdb.wal").write_bytes(b"commits")
    for path, cause in (
        ("no/folder.duckdb", "there is no folder"),
        (".", "not an ordinary file"),
        ("vaws_store.duckdb", "Choose another"),
        ("moved.duckdb", "moved.duckdb.wal is left from a database"),
    ):
        with pytest.raises(VawsError, match=cause):
            vaws_db.open(tmp_path / path).import_scenario(stock / "house")
    assert [path.name for path in tmp_path.iterdir()] == ["moved.duckdb.wal"]


def test_an_awkward_path(stock, tmp_path, monkeypatch):
    folder = "Zoë's [1] #%20 runs" + ("" if sys.platform == "win32" else "? *:")
    (tmp_path / folder).mkdir()
    db = vaws_db.open(tmp_path / folder / "it's a.b.csv")
    db.import_scenario(stock / "house")
    monkeypatch.setattr(spool, "MEMORY_BYTES", 0)
    db.run(db.import_scenario(stock / "house", name="other"), models=300)
    db.rm("other", force=True)
    sizes = db.compact()
    assert sizes.bytes_after < sizes.bytes_before and db.doctor() == [] and beside(db) == []
    assert [path.name for path in tmp_path.iterdir()] == [folder]


def test_the_storage_version_is_fixed_when_creating_and_compacting(db, stock, monkeypatch):
    connect = duckdb.connect

    def connect_as_duckdb_2(*arguments, config=(), **options):
        """DuckDB 2 writes its own storage version unless it is told otherwise."""
        return connect(*arguments, config={"storage_compatibility_version": "latest", **dict(config)}, **options)

    monkeypatch.setattr(duckdb, "connect", connect_as_duckdb_2)
    storage_version = "select tags['storage_version'] from duckdb_databases() where not internal"
    db.import_scenario(stock / "house")
    db.rm(db.run("house", models=300).run_id)
    assert execute(db, storage_version, read_only=True) == [("v1.0.0+",)]
    sizes = db.compact()
    assert sizes.bytes_after < sizes.bytes_before
    assert execute(db, storage_version, read_only=True) == [("v1.0.0+",)]


def test_sql_changes_nothing(stocked, stock, tmp_path):
    path = stocked.path
    for statement in (
        "delete from vaws_store.house_results",
        "update vaws_store.versions set message = 'x'",
        "insert into vaws_store.run_speeds values (1, 1, 1)",
        "select 1; drop view runs",
        "create table mine as select 1",
        "create macro f() as 1",
        "alter table vaws_store.fragility rename to other",
        "comment on view runs is 'x'",
        "set access_mode = 'read_write'",
        "set enable_external_access = true",
        f"attach '{tmp_path / 'other.duckdb'}'",
        f"attach '{path}' as again (read_write); drop view again.runs",
        f"export database '{tmp_path / 'dump'}'",
        f"copy runs to '{tmp_path / 'runs.csv'}'",
        f"copy runs to '{path}' (use_tmp_file false)",
        f"copy runs to '{path}.wal'",
        f"/* é */ explain analyze copy runs to '{path}' (use_tmp_file false)",
        f"prepare p as copy runs to '{path}' (use_tmp_file false); execute p",
        f"from read_csv('{stock / 'house/input/house/zones_edge.csv'}')",
    ):
        with pytest.raises(VawsError):
            stocked.sql(statement)
        assert path.read_bytes() == (stock / "vaws.duckdb").read_bytes() and beside(stocked) == [], statement
    assert stocked.sql("create temp table t as select 'copy' as word; explain from t; from t")["word"][0] == "copy"


def test_work_that_outgrows_memory_goes_beside_the_database(stocked):
    (folder,) = stocked.sql("select current_setting('temp_directory') as folder")["folder"]
    assert folder.startswith(str(stocked.path.with_name(".vawsdb-")))


def test_a_connection_of_this_program_is_named(stocked):
    with closing(duckdb.connect(str(stocked.path))), pytest.raises(VawsError, match="another DuckDB connection"):
        stocked.list()
