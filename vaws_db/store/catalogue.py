"""The rows that say what is stored: versions and runs."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any, TypeVar

import numpy as np
from duckdb import DuckDBPyConnection
from sqlalchemy import BigInteger, DateTime, Double
from sqlmodel import Field

from vaws_db.inputs.fields import StoredTable
from vaws_db.store.bulk import arrow_table, insert
from vaws_db.store.migrations import now
from vaws_db.version import __version__


class Version(StoredTable, table=True):
    """One version of a scenario or an inventory. The view `scenarios` describes the columns."""

    __tablename__ = "versions"
    version_id: int = Field(default=0, primary_key=True, sa_column_kwargs={"autoincrement": False})
    kind: str
    name: str
    version: int = 0
    content_hash: str = ""
    parent_scenario: str | None = None
    parent_version: int | None = None
    retrofit_cost: float = Field(default=0.0, sa_type=Double)
    edits: str | None = None
    study: str | None = None
    message: str = ""
    created_at: datetime = Field(default_factory=now, sa_type=DateTime)
    removed: bool = False

    @property
    def ref(self) -> str:
        """The version as `NAME@3`."""
        return f"{self.name}@{self.version}"


class Run(StoredTable, table=True):
    """One run of a version. Its size and seed are kept only here. The view `runs` describes the columns."""

    __tablename__ = "runs"
    run_id: int = Field(default=0, primary_key=True, sa_column_kwargs={"autoincrement": False})
    version_id: int
    n_models: int
    seed: int = Field(sa_type=BigInteger)
    overrides: str = "{}"
    engine_version: str = __version__
    study: str | None = None
    source: str = "drawn"
    source_file: str | None = None
    detail: int = 0
    trace: int = 0
    created_at: datetime = Field(default_factory=now, sa_type=DateTime)
    seconds: float | None = Field(default=None, sa_type=Double)
    removed: bool = False

    @property
    def changed_settings(self) -> dict[str, str]:
        """The run's overrides, as text by `section.key`."""
        return dict(json.loads(self.overrides))


Record = TypeVar("Record", Version, Run)


def _id_column(table: type[Record]) -> str:
    return "run_id" if table is Run else "version_id"


def records(
    sql: DuckDBPyConnection, table: type[Record], where: str = "true", values: Sequence[Any] = ()
) -> list[Record]:
    """The rows that meet a condition and are not removed, oldest first."""
    query = f"SELECT * FROM vaws_store.{table.__tablename__} WHERE NOT removed AND ({where}) ORDER BY 1"
    rows = sql.execute(query, list(values)).fetchall()
    names = [column[0] for column in sql.description]
    return [table(**dict(zip(names, row, strict=True))) for row in rows]


def add_record(sql: DuckDBPyConnection, record: Record) -> None:
    """Give a new version or run the next id and the time, and store it. Call it within a transaction."""
    table = str(record.__tablename__)
    id_column = _id_column(type(record))
    new_id = scalar(sql, f"SELECT coalesce(max({id_column}), 0) + 1 FROM vaws_store.{table}")
    setattr(record, id_column, new_id)
    record.created_at = now()
    columns = {name: [getattr(record, name)] for name in type(record).model_fields if name != id_column}
    columns["created_at"] = [np.datetime64(record.created_at, "us")]
    insert(sql, table, id_column, new_id, arrow_table(columns))


def scalar(sql: DuckDBPyConnection, query: str, values: Sequence[Any] = ()) -> Any:
    """The first value of a query's first row, or None if it has no rows."""
    row = sql.execute(query, list(values)).fetchone()
    return None if row is None else row[0]
