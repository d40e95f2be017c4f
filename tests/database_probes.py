"""Look into a database file, or change it, as another program would."""

from contextlib import closing

import duckdb


def execute(db, statements, read_only=False):
    with closing(duckdb.connect(str(db.path), read_only=read_only)) as connection:
        return connection.execute(statements).fetchall()


def contents(db, owner=None, ids=()):
    """The count and a checksum of the rows of each stored table; with `owner`, of the rows that have those ids."""
    tables = "select distinct table_name from duckdb_columns() where schema_name = 'vaws_store'"
    tables += f" and column_name = '{owner}'" if owner else ""
    chosen = f"where {owner} in {list(ids)}" if owner else ""
    parts = (
        f"select '{table}', count(*), sum(hash(*columns(*))) from vaws_store.{table} {chosen}"
        for (table,) in execute(db, tables, read_only=True)
    )
    return {table: rest for table, *rest in execute(db, " union all ".join(parts), read_only=True) if rest[0]}


def run_ids(db):
    return db.sql("select run_id from runs order by 1")["run_id"].tolist()


def beside(db):
    """The names of the other files in the database's folder."""
    return sorted(path.name for path in db.path.parent.iterdir() if path != db.path)
