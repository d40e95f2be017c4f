"""The rows that say what is stored: versions and runs."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection
from sqlalchemy import BigInteger, DateTime, Double
from sqlmodel import Field

from vaws_db.inputs.fields import StoredTable
from vaws_db.store.migrations import now
from vaws_db.version import __version__


class Version(StoredTable, table=True):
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
        return f"{self.name}@{self.version}"


class Run(StoredTable, table=True):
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
        return dict(json.loads(self.overrides))


Record = TypeVar("Record", Version, Run)


def records(
    sql: DuckDBPyConnection, table: type[Record], where: str = "true", values: Sequence[Any] = ()
) -> list[Record]:
    """The rows that are not removed, oldest first."""
    query = f"SELECT * FROM vaws_store.{table.__tablename__} WHERE NOT removed AND ({where}) ORDER BY 1"
    rows = sql.execute(query, list(values)).fetchall()
    names = [column[0] for column in sql.description]
    return [table(**dict(zip(names, row, strict=True))) for row in rows]


def scalar(sql: DuckDBPyConnection, query: str, values: Sequence[Any] = ()) -> Any:
    row = sql.execute(query, list(values)).fetchone()
    return None if row is None else row[0]
