"""The rows of a run that is not yet stored. Past a size they wait in Parquet files beside the database."""

import glob
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import pyarrow as pa
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, scratch_path
from vaws_db.store.bulk import arrow_table, insert
from vaws_db.store.database_file import limit_memory
from vaws_db.store.digests import MODULUS, digest
from vaws_db.store.sql_text import literal

MEMORY_BYTES = 150_000_000
ROW_GROUP = 122_880  # rows: DuckDB's own unit of storage, and of work for a thread
_STORING_MEGABYTES = 400
_ROWS_FOR_TWO_THREADS = 10 * ROW_GROUP  # with fewer, the second thread would only wait


def _in_row_groups(parts: list[pa.Table]) -> pa.Table:
    """The parts as one table, in batches of a whole row group. DuckDB's threads would copy smaller ones twice."""
    rows = pa.concat_tables(parts).combine_chunks()
    return pa.Table.from_batches(rows.to_batches(ROW_GROUP))


class Spool:
    """Gathers rows by table, with their count and digest. Leaving the `with` block discards them."""

    def __init__(self, database: Path) -> None:
        self.row_counts: Counter[str] = Counter()
        self.digests: dict[str, int] = defaultdict(int)
        self._folder = scratch_path(database.parent, "spool")
        self._held: dict[str, list[pa.Table]] = defaultdict(list)
        self._files: dict[str, list[str]] = defaultdict(list)
        self._held_bytes = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.clear()
        remove(self._folder)

    def add(self, table: str, columns: Mapping[str, Any]) -> None:
        """Take rows for a result table, without their run_id. A column must have the same type in every call."""
        rows = arrow_table(columns)
        if rows.num_rows:
            self.row_counts[table] += rows.num_rows
            self.digests[table] = (self.digests[table] + digest(rows)) % MODULUS
            self._held[table].append(rows)
            self._held_bytes += rows.nbytes
        if self._files or self._held_bytes > MEMORY_BYTES:
            self._spill()

    def _spill(self) -> None:
        """Move the rows that are in memory into Parquet files."""
        import pyarrow.parquet  # only large runs pay for the import

        try:
            self._folder.mkdir(exist_ok=True)
            while self._held:
                table, parts = self._held.popitem()
                file = str(self._folder / f"{table}-{len(self._files[table]):06d}.parquet")
                options = {"use_dictionary": False, "write_statistics": False, "row_group_size": ROW_GROUP}
                with open(file, "wb") as stream:  # Arrow would read some paths as addresses
                    pyarrow.parquet.write_table(pa.concat_tables(parts), stream, compression="lz4", **options)
                self._files[table].append(file)
        except OSError as error:
            raise VawsError(
                f"cannot write the results beside the database, so the run was not stored: {reason(error)}"
            ) from error

    def insert_into(self, sql: DuckDBPyConnection, run_id: int) -> None:
        """Add all the rows to their tables, as those of `run_id`."""
        if self._files:
            limit_memory(sql, _STORING_MEGABYTES)
        elif self.row_counts.total() > _ROWS_FOR_TWO_THREADS:
            sql.execute("SET threads = 2")
        for table, files in self._files.items():
            patterns = ", ".join(literal(glob.escape(file)) for file in files)  # DuckDB reads a path as a pattern
            source = f"read_parquet([{patterns}], hive_partitioning = false)"
            sql.execute(f"INSERT INTO vaws_store.{table} BY NAME SELECT {run_id:d} AS run_id, * FROM {source}")
        for table, parts in self._held.items():
            insert(sql, table, "run_id", run_id, _in_row_groups(parts))
