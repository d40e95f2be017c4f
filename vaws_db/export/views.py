"""The rows of some runs, table by table, for CSV, Parquet and workbooks."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError, suggestion
from vaws_db.progress import Progress
from vaws_db.runs.origin import shared_debris_caveat
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.speed_definition import speed_definition
from vaws_db.store.catalogue import Run
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.extract import check_still_stored

BATCH_ROWS = 500_000
COLUMNS = "columns"  # the table that describes the others

_OF_RUNS = ("runs", "run_warnings", "vulnerability", "fragility", "curve_fits")
# These two give the order of each table's rows.
_OF_VERSIONS = {"scenarios": "scenario, version", "settings": "scenario, version, section, key"}
_OF_HOUSES = {
    "house_samples": "model",
    "house_results": "model, wind_speed",
    "group_results": "model, wind_speed, group_name",
    "cost_results": "model, wind_speed, damage_scenario",
    "connection_results": "model, conn_name",
    "zone_results": "model, zone_name",
    "coverage_results": "model, coverage_name",
    "connection_loads": "model, wind_speed, conn_name",
    "zone_pressures": "model, wind_speed, zone_name",
    "coverage_loads": "model, wind_speed, coverage_name",
}
_DETAILED = ("connection_results", "zone_results", "coverage_results")
_TRACED = ("connection_loads", "zone_pressures", "coverage_loads")

TABLES = (*_OF_RUNS, *_OF_VERSIONS, *_OF_HOUSES, COLUMNS)
WORKBOOK_TABLES = (*_OF_RUNS, *_OF_VERSIONS, "house_samples", COLUMNS)


class PlannedTable(NamedTuple):
    name: str
    schema: pa.Schema  # each field has its description as metadata
    queries: list[str]  # each gives one batch of rows
    row_count: int  # 0 for the small tables, which are not counted


class TableContents(NamedTuple):
    name: str
    schema: pa.Schema
    batches: Iterator[pa.Table]


def checked_tables(names: Sequence[str]) -> list[str]:
    """The names, each once. A name that is not in `TABLES` is refused."""
    for name in names:
        if name not in TABLES:
            raise VawsError(f"'{name}' is not a table that can be exported{suggestion(name, TABLES)}")
    return list(dict.fromkeys(names))


def _houses_in(table: str, run: Run) -> int:
    """The number of the run's houses that have rows in the table."""
    if table in _DETAILED:
        return run.detail
    return run.trace if table in _TRACED else run.n_models


def _rows(sql: DuckDBPyConnection, query: str) -> pa.Table:
    return pa.table(sql.sql(query))


def _column_descriptions(tables: Sequence[str], plans: Sequence[RunPlan]) -> str:
    """The query that gives the table `columns`: the views' comments, with what these runs add to them."""
    speed = f"Wind speed: {speed_definition(plans)}".replace("'", "''")
    return f"""
        SELECT table_name AS "table", column_name AS "column", data_type AS type,
            CASE column_name WHEN 'wind_speed' THEN '{speed}' ELSE comment END AS description
        FROM duckdb_columns()
        WHERE schema_name = 'main' AND database_name = current_database() AND table_name IN {list(tables)}
        ORDER BY table_name, column_index"""


class RunTables:
    """Some tables of some runs.

    The database is held for one batch at a time, so a long export neither blocks a run nor fills the memory.
    """

    def __init__(self, file: DatabaseFile, plans: Sequence[RunPlan], names: Sequence[str]) -> None:
        self.file = file
        self.plans = plans
        self.runs = [plan.run for plan in plans]
        self.names = names
        described = [name for name in names if name != COLUMNS] or TABLES
        self._columns_query = _column_descriptions(described, plans)
        with file.reading() as sql:
            check_still_stored(sql, self.runs)
            columns = _rows(sql, self._columns_query).to_pylist()
            self._descriptions = {(row["table"], row["column"]): row["description"] for row in columns}
            self.planned = [self._plan(sql, name) for name in names]

    def _schema(self, sql: DuckDBPyConnection, name: str) -> pa.Schema:
        source = f"({self._columns_query})" if name == COLUMNS else name
        fields = []
        for field in _rows(sql, f"FROM {source} LIMIT 0").schema:
            description = self._descriptions.get((name, field.name)) or ""
            fields.append(field.with_metadata({"description": description}))
        return pa.schema(fields)

    def _queries_of_small_table(self, name: str) -> list[str]:
        if name == COLUMNS:
            return [self._columns_query]
        if name in _OF_RUNS:
            return [f"FROM {name} WHERE run_id = {run.run_id:d}" for run in self.runs]
        versions = f"(SELECT scenario, version FROM runs WHERE run_id IN {[run.run_id for run in self.runs]})"
        return [f"FROM {name} SEMI JOIN {versions} USING (scenario, version) ORDER BY {_OF_VERSIONS[name]}"]

    def _plan(self, sql: DuckDBPyConnection, name: str) -> PlannedTable:
        schema = self._schema(sql, name)
        if name not in _OF_HOUSES:
            return PlannedTable(name, schema, self._queries_of_small_table(name), row_count=0)
        queries = []
        row_count = 0
        for run in self.runs:
            of_run = f"FROM {name} WHERE run_id = {run.run_id:d}"
            # Fetch to the end: DuckDB 2 refuses the next query while a result is unfinished.
            [(rows_per_house,)] = sql.execute(f"SELECT count(*) {of_run} AND model = 0").fetchall()
            houses = _houses_in(name, run) if rows_per_house else 0
            row_count += rows_per_house * houses
            batch_houses = max(1, BATCH_ROWS // max(rows_per_house, 1))
            for first in range(0, houses, batch_houses):
                models = f"model >= {first} AND model < {first + batch_houses}"
                queries.append(f"{of_run} AND {models} ORDER BY {_OF_HOUSES[name]}")
        return PlannedTable(name, schema, queries, row_count)

    def cell_count(self) -> int:
        return sum(table.row_count * len(table.schema) for table in self.planned)

    def _batches(self, queries: Sequence[str], progress: Progress) -> Iterator[pa.Table]:
        """The rows of each query. Small ones share a connection, since opening the file is slow."""
        waiting = deque(queries)
        while waiting:
            fetched = deque[pa.Table]()
            with self.file.reading() as sql:
                check_still_stored(sql, self.runs)
                while waiting and sum(map(len, fetched)) < BATCH_ROWS // 2:
                    fetched.append(_rows(sql, waiting.popleft()))
            progress.advance(len(queries) - len(waiting), len(queries))
            while fetched:
                yield fetched.popleft()

    def contents(self, progress: Progress) -> Iterator[TableContents]:
        """Each table in turn. Take all of its batches before going on to the next table."""
        batches = self._batches([query for table in self.planned for query in table.queries], progress)
        for table in self.planned:
            yield TableContents(table.name, table.schema, islice(batches, len(table.queries)))

    def _missing_houses(self, run: Run) -> Iterator[str]:
        for option, limited in (("--detail", _DETAILED), ("--trace", _TRACED)):
            names = [name for name in limited if name in self.names]
            houses = _houses_in(limited[0], run)
            # Most runs store no loads. That is worth a word only to someone who chose those tables.
            as_expected = houses == 0 and len(self.names) == len(TABLES)
            if names and houses < run.n_models and not as_expected:
                yield (
                    f"run {run.run_id} stored {', '.join(names)} for {houses:,} of its {run.n_models:,} houses "
                    f"({option}), and only those are exported"
                )

    def warnings(self) -> list[str]:
        """Say which tables hold only some of a run's houses, and where `se_di` is too small."""
        warnings = [warning for run in self.runs for warning in self._missing_houses(run)]
        if "vulnerability" in self.names:
            with self.file.reading() as sql:
                for plan in self.plans:
                    warnings += shared_debris_caveat(sql, plan.run, plan.version)
        return warnings
