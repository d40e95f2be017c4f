"""Copying some runs, and only what they need, into a new database.

The rows go into a new file, so that no other data can linger in its free blocks. Runs and versions keep their numbers,
so that a run's number means the same to the sender and the receiver.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.files import remove
from vaws_db.store import migrations
from vaws_db.store.catalogue import Run, Version, records, scalar
from vaws_db.store.database_file import DatabaseFile, attach_new
from vaws_db.store.lineage import Ancestor, lineage_from, parent_links
from vaws_db.store.locking import connected, is_duckdb_file
from vaws_db.store.sql_text import among, quoted
from vaws_db.store.stored_tables import Table, parents_first

_COPY = "vawsdb_extract"
_NO_HASH = "0" * 64


def check_still_stored(sql: DuckDBPyConnection, runs: Sequence[Run]) -> None:
    """Refuse a run that was removed after it was found. An export lets go of the database between its steps."""
    found = records(sql, Run, among("run_id", [run.run_id for run in runs]))
    stored = {(run.run_id, run.created_at) for run in found}
    for run in runs:
        if (run.run_id, run.created_at) not in stored:
            raise VawsError(f"run {run.run_id} was removed while it was being exported")


def _links_to_keep(sql: DuckDBPyConnection, versions: Sequence[Version]) -> dict[Ancestor, Ancestor | None]:
    """The ancestors that are left out but must be named, each with its parent if that is named too.

    `doctor` needs each version's parent to have been stored. `compare` follows two lineages up to the scenario that
    they share. Older ancestors are not named, so that the copy gives away no more than it must.
    """
    parents = parent_links(sql)
    copied = {Ancestor(version.name, version.version) for version in versions}
    lineages = [lineage_from(ref, parents) for ref in copied]
    lineages_by_name = Counter(name for lineage in lineages for name in {ref.name for ref in lineage})

    named = set(copied)
    for lineage in lineages:
        shared = [depth for depth, ref in enumerate(lineage) if lineages_by_name[ref.name] > 1]
        deepest = max([1, *shared])  # the parent is always named
        named.update(lineage[: deepest + 1])
    return {ref: parents[ref] if parents.get(ref) in named else None for ref in sorted(named - copied)}


def _add_left_out(sql: DuckDBPyConnection, ref: Ancestor, parent: Ancestor | None) -> None:
    """Add a version that is marked as removed. It has only its name, its number and its parent."""
    sql.execute(
        f"""
        INSERT INTO {_COPY}.vaws_store.versions BY NAME
        SELECT version_id, kind, name, version, ? AS parent_scenario, ? AS parent_version, ? AS created_at,
            '{_NO_HASH}' AS content_hash, 0 AS retrofit_cost, '' AS message, true AS removed
        FROM vaws_store.versions WHERE kind = 'scenario' AND name = ? AND version = ?""",
        [parent and parent.name, parent and parent.version, migrations.now(), ref.name, ref.version],
    )


def _study_rows(sql: DuckDBPyConnection, study: str | None, of_versions: str) -> dict[str, str]:
    """Conditions for the study's last sweep and its last sensitivity, by the column that each is on."""
    study_id = scalar(sql, "SELECT max(study_id) FROM vaws_store.studies WHERE name = ?", [study])
    newest = f"""
        SELECT sensitivity_id FROM (FROM vaws_store.sensitivities WHERE study = ? ORDER BY asked DESC LIMIT 1)
        WHERE {of_versions}"""
    sensitivity_id = scalar(sql, newest, [study])
    chosen = {"sensitivity_id": sensitivity_id, "study_id": study_id}
    return {column: among(column, [] if number is None else [number]) for column, number in chosen.items()}


def _copy_rows(sql: DuckDBPyConnection, table: Table, conditions: dict[str, str], study: str | None) -> None:
    """Copy the rows that meet the first condition whose column the table has. A table with none stays as it is."""
    owner = next((column for column in conditions if column in table.columns), None)
    if owner is None:
        return
    chosen = f"FROM {table} WHERE {conditions[owner]}"
    if table.name in ("versions", "runs"):  # the copy must not name a study that stays behind
        own_study = "CASE WHEN study = ? THEN study END AS study"
        sql.execute(f"INSERT INTO {_COPY}.{table} SELECT * REPLACE ({own_study}) {chosen}", [study])
    else:
        sql.execute(f"INSERT INTO {_COPY}.{table} {chosen}")


def _attach_empty_database(sql: DuckDBPyConnection, path: Path) -> list[Table]:
    """Attach a new database in the current format, and give its tables. Those that a user added are not among them."""
    source = quoted(scalar(sql, "SELECT current_database()"))
    remove(path)
    attach_new(sql, path, _COPY)
    sql.execute(f"USE {_COPY}")
    migrations.migrate(sql, migrations.known())
    tables = parents_first(sql)
    sql.execute(f"USE {source}")
    return tables


def _copy(sql: DuckDBPyConnection, runs: Sequence[Run], study: str | None, path: Path) -> list[Ancestor]:
    version_ids = [run.version_id for run in runs]
    newest_base = "SELECT arg_max(base_version_id, study_id) FROM vaws_store.studies WHERE name = ?"
    if base_id := scalar(sql, newest_base, [study]):  # a study that varies a setting has no run of its base
        version_ids.append(base_id)
    of_versions = among("version_id", version_ids)
    # The narrowest owner comes first: a sensitivity's rows also name a version, and so do those of `runs`.
    conditions = _study_rows(sql, study, of_versions)
    conditions["run_id"] = among("run_id", [run.run_id for run in runs])
    conditions["version_id"] = of_versions
    left_out = _links_to_keep(sql, records(sql, Version, of_versions))

    tables = _attach_empty_database(sql, path)
    sql.begin()
    for table in tables:
        _copy_rows(sql, table, conditions, study)
    for ref, parent in left_out.items():
        _add_left_out(sql, ref, parent)
    sql.commit()
    sql.execute(f"CHECKPOINT {_COPY}; DETACH {_COPY}")
    return list(left_out)


def extract(file: DatabaseFile, runs: Sequence[Run], study: str | None, path: Path) -> list[Ancestor]:
    """Write a new database at `path` with the runs, their versions and the study. Gives the ancestors left out.

    A failed write is raised as an OSError, so that the caller can name the file that the user asked for.
    """
    write_failure = None
    try:
        with file.frozen("export from") as sql:
            check_still_stored(sql, runs)
            try:
                return _copy(sql, runs, study, path)
            except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
                write_failure = error
    finally:
        remove(Path(f"{path}.wal"))
    # DuckDB's message ends with the system's own words for the cause.
    raise OSError(str(write_failure).rpartition(": ")[2]) from write_failure


def estimated_bytes(file: DatabaseFile, runs: Sequence[Run]) -> float:
    """The runs' share of the file, by their number of rows."""
    chosen = among("run_id", [run.run_id for run in runs])
    with file.reading() as sql:
        share = scalar(sql, f"SELECT sum(n_rows) FILTER ({chosen}) / sum(n_rows) FROM vaws_store.run_row_counts")
    return float(share or 0) * file.size()


def _work_in(sql: DuckDBPyConnection) -> set[tuple[object, ...]]:
    """A key for each stored version and run, which tells it from those of any other database."""
    query = """
        SELECT 'version', version_id, created_at, content_hash FROM vaws_store.versions WHERE NOT removed
        UNION ALL SELECT 'run', run_id, created_at, seed::VARCHAR FROM vaws_store.runs WHERE NOT removed"""
    return set(sql.execute(query).fetchall())


def holds_other_work(file: DatabaseFile, other: Path) -> bool:
    """Whether `other` is a DuckDB database that holds anything besides versions and runs that `file` has too."""
    if not is_duckdb_file(other):
        return False
    try:
        with connected(other, read_only=True) as sql:
            theirs = _work_in(sql)
    except duckdb.Error:
        return True
    with file.reading() as sql:
        return not theirs <= _work_in(sql)
