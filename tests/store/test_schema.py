"""schema/ against the classes that define the tables, and the constraints that the database holds by itself."""

import math
import re
import shutil
from contextlib import closing

import duckdb
import pytest
from sqlalchemy.dialects import postgresql

from vaws_db.history.references import KINDS
from vaws_db.inputs.columns import columns_of
from vaws_db.inputs.rows import key_columns
from vaws_db.store.catalogue import Run, Version

INPUTS = {name: table for kind in KINDS for name, table in kind.tables.items()}
CLASSES = INPUTS | {"versions": Version, "runs": Run}
TYPES = {"DOUBLE PRECISION": "DOUBLE", "TIMESTAMP WITHOUT TIME ZONE": "TIMESTAMP"}


@pytest.fixture(scope="module")
def sql(stock, tmp_path_factory):
    """A stock DuckDB connection, with nothing of ours."""
    with closing(duckdb.connect(shutil.copy(stock / "vaws.duckdb", tmp_path_factory.mktemp("schema")))) as connection:
        yield connection


def refusal(sql, statement, values=()):
    """The database's objection to a statement, which is then undone."""
    sql.begin()
    try:
        sql.execute(statement, values)
    except duckdb.ConstraintException as error:
        return str(error)
    finally:
        sql.rollback()
    return ""


@pytest.mark.parametrize("name", CLASSES)
def test_columns_types_and_keys_are_those_of_the_class(sql, name):
    described = sql.execute(
        f'select column_name, column_type, "null", key from (describe vaws_store.{name})'
    ).fetchall()
    declared = []
    for column in CLASSES[name].__table__.columns:
        kind = column.type.compile(postgresql.dialect())
        declared.append((column.name, TYPES.get(kind, kind), column.nullable, column.primary_key))
    assert [(column, kind, null == "YES", key == "PRI") for column, kind, null, key in described] == declared


def test_every_table_of_inputs_has_a_class_and_a_view(sql):
    owned = "select table_name from duckdb_columns() where schema_name = 'vaws_store' and column_name = 'version_id'"
    tables = {name for (name,) in sql.execute(owned).fetchall() if not re.search("sensitivit|calibration", name)}
    assert tables == {*CLASSES, "settings", "version_warnings", "descriptions"}
    for name, table in INPUTS.items():
        assert sql.sql(f"from {name}").columns[1:] == ["version", *columns_of(table)]
    in_cells = {name for (name,) in sql.execute("select distinct table_name from input_cells").fetchall()}
    filled = {name for name in KINDS[0].tables if sql.execute(f"from {name} limit 1").fetchall()}
    assert in_cells == {"settings", *filled}


def test_every_public_view_and_column_has_a_comment_and_can_be_read(sql):
    views = dict(
        sql.execute(
            "select view_name, comment from duckdb_views() where schema_name = 'main' and not internal"
        ).fetchall()
    )
    assert [name for name, comment in views.items() if not comment] == []
    public = "from duckdb_columns() where schema_name = 'main' and not internal"
    assert sql.execute(f"select table_name, column_name {public} and coalesce(comment, '') = ''").fetchall() == []
    for name in views:
        assert sql.sql(f"from {name} limit 1").df().columns.size


def outside(column):
    if column.choices:
        return ["other"]
    beyond = [column.gt, column.lt, None if column.ge is None else column.ge - 1]
    beyond += [None if column.le is None else column.le + 1]
    # Bounds in the millions only keep numbers within their type.
    values = [value for value in beyond if value is not None and abs(value) < 1e6]
    return values + ([math.nan, math.inf, -math.inf] if column.kind is float else [])


@pytest.mark.parametrize("name", KINDS[0].tables)
def test_the_database_refuses_what_the_class_refuses(sql, name):
    table = f"vaws_store.{name}"
    for column in columns_of(INPUTS[name]).values():
        for value in outside(column):
            statement = f'update {table} set "{column.name}" = ? where rowid = 0'
            if column.name in key_columns(INPUTS[name]):
                statement = f'insert into {table} select * replace (? as "{column.name}") from {table} limit 1'
            assert "CHECK constraint" in refusal(sql, statement, [value]), (column.name, value)


@pytest.mark.parametrize("name", sorted(CLASSES.keys() - {"house_notes"}))
def test_the_database_refuses_a_repeated_key_and_an_unknown_version(sql, name):
    table = f"vaws_store.{name}"
    assert "Duplicate key" in refusal(sql, f"insert into {table} from {table} limit 1")
    if name != "versions":
        replaced = "99 as version_id" + (", 99 as run_id" if name == "runs" else "")
        assert "foreign key" in refusal(sql, f"insert into {table} select * replace ({replaced}) from {table} limit 1")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("conn_types", "'new' as type_name, 'nothing' as group_name"),
        ("connections", "'new' as conn_name, 'nothing' as type_name"),
        ("influences", "'nothing' as conn_name"),
        ("influence_patches", "'nothing' as failed_conn_name"),
        ("influence_patches", "'nothing' as conn_name"),
        ("zones_cpe_mean", "'nothing' as name"),
        ("coverages", "'new' as name, 'nothing' as coverage_type"),
        ("coverages_cpe", "'nothing' as name"),
    ],
)
def test_the_database_refuses_a_name_that_refers_to_nothing(sql, name, changes):
    table = f"vaws_store.{name}"
    assert "foreign key" in refusal(sql, f"insert into {table} select * replace ({changes}) from {table} limit 1")
