"""The rows of some runs, table by table, for CSV, Parquet and workbooks."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError, suggestion
from vaws_db.export.tables import write_csv, write_parquet
from vaws_db.export.workbook import MAX_ROWS, write_workbook
from vaws_db.scenario.settings import GUST
from vaws_db.store.catalogue import Run, records, scalar
from vaws_db.store.database_file import DatabaseFile

BATCH_ROWS = 500_000
COLUMNS = "columns"  # the table that describes the others

_OF_VERSIONS = {"scenarios": "scenario, version", "settings": "scenario, version, section, key"}  # and their order
_OF_RUNS = ("runs", "run_warnings", "vulnerability", "fragility", "curve_fits")
# The order of each house's rows.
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


def checked_tables(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in TABLES:
            raise VawsError(f"'{name}' is not a table that can be exported{suggestion(name, TABLES)}")
    return list(dict.fromkeys(names))


def _houses_in(table: str, run: Run) -> int:
    return run.detail if table in _DETAILED else run.trace if table in _TRACED else run.n_models


def _rows(sql: DuckDBPyConnection, query: str) -> pa.Table:
    return pa.table(sql.sql(query))


class RunTables:
    """The database is held for one batch at a time, so a long export neither blocks a run nor fills the memory."""

    def __init__(self, file: DatabaseFile, runs: Sequence[Run], tables: Sequence[str]) -> None:
        self.file, self.runs, self.tables = file, runs, tables
        self._chosen = f"run_id IN ({', '.join(str(run.run_id) for run in runs)})"
        described = [table for table in tables if table != COLUMNS] or TABLES
        self._columns = (
            'SELECT table_name AS "table", column_name AS "column", data_type AS type, '
            f"CASE column_name WHEN 'wind_speed' THEN 'Wind speed: {GUST}' ELSE comment END AS description "
            "FROM duckdb_columns() WHERE schema_name = 'main' AND database_name = current_database() "
            f"AND table_name IN ({', '.join(map(repr, described))}) ORDER BY table_name, column_index"
        )

    def _queries(self, sql: DuckDBPyConnection, table: str) -> list[str]:
        if table == COLUMNS:
            return [self._columns]
        if table in _OF_VERSIONS:
            versions = f"(SELECT scenario, version FROM runs WHERE {self._chosen})"
            return [f"FROM {table} SEMI JOIN {versions} USING (scenario, version) ORDER BY {_OF_VERSIONS[table]}"]
        queries = []
        for run in self.runs:
            own = f"FROM {table} WHERE run_id = {run.run_id:d}"
            if table in _OF_RUNS:
                queries.append(own)
            elif per_house := scalar(sql, f"SELECT count(*) {own} AND model = 0"):
                size = max(1, BATCH_ROWS // per_house)
                queries += [
                    f"{own} AND model >= {first} AND model < {first + size} ORDER BY {_OF_HOUSES[table]}"
                    for first in range(0, _houses_in(table, run), size)
                ]
        return queries

    def _still_there(self, sql: DuckDBPyConnection) -> None:
        found = {(run.run_id, run.created_at) for run in records(sql, Run, self._chosen)}
        for run in self.runs:
            if (run.run_id, run.created_at) not in found:
                raise VawsError(f"run {run.run_id} was removed while it was being exported")

    def _batches(self, queries: Sequence[str]) -> Iterator[pa.Table]:
        """The rows of each query. Small ones share a connection, since opening the file is slow."""
        waiting, read = deque(queries), deque[pa.Table]()
        while waiting:
            with self.file.reading() as sql:
                self._still_there(sql)
                while waiting and sum(map(len, read)) < BATCH_ROWS // 2:
                    read.append(_rows(sql, waiting.popleft()))
            while read:
                yield read.popleft()

    def _contents(self) -> Iterator[tuple[pa.Schema, Iterator[pa.Table]]]:
        """Each table's columns, with their descriptions, and its rows, which must be taken before the next table's."""
        planned = []
        with self.file.reading() as sql:
            self._still_there(sql)
            notes = {(table, column): text for table, column, _, text in sql.execute(self._columns).fetchall()}
            for table in self.tables:
                empty = _rows(sql, f"FROM {f'({self._columns})' if table == COLUMNS else table} LIMIT 0")
                fields = [f.with_metadata({"description": notes.get((table, f.name)) or ""}) for f in empty.schema]
                planned.append((pa.schema(fields), self._queries(sql, table)))
        batches = self._batches([query for _, queries in planned for query in queries])
        for schema, queries in planned:
            yield schema, islice(batches, len(queries))

    def warnings(self) -> list[str]:
        """Of tables that hold only some of a run's houses."""
        found = []
        for run in self.runs:
            for option, kept in (("--detail", _DETAILED), ("--trace", _TRACED)):
                tables, houses = [table for table in kept if table in self.tables], _houses_in(kept[0], run)
                # No loads is the usual case, and is worth a word only to someone who asked for them.
                if tables and houses < run.n_models and (houses or len(self.tables) < len(TABLES)):
                    found.append(
                        f"run {run.run_id} stored {', '.join(tables)} for {houses:,} of its {run.n_models:,} houses "
                        f"({option}), and only those are exported"
                    )
        return found

    def write_files(self, paths: Sequence[Path], form: str) -> None:
        """A path for each table."""
        write = write_csv if form == "csv" else write_parquet
        for path, (schema, batches) in zip(paths, self._contents(), strict=True):
            write(path, schema, batches)

    def write_workbook(self, path: Path) -> None:
        with self.file.reading() as sql:
            for table in (table for table in self.tables if table in _OF_HOUSES):
                if (rows := scalar(sql, f"SELECT count(*) FROM {table} WHERE {self._chosen}")) > MAX_ROWS:
                    raise VawsError(
                        f"{table} has {rows:,} rows, past Excel's limit of {MAX_ROWS:,}: export it to csv or parquet"
                    )
        sheets: dict[str, pd.DataFrame] = {}
        for table, (schema, batches) in zip(self.tables, self._contents(), strict=True):
            sheets[table] = pa.concat_tables([schema.empty_table(), *batches]).to_pandas(integer_object_nulls=True)
        write_workbook(path, sheets)
