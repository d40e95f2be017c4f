"""Storing and finding the results of `sensitivity` and `calibrate`.

Each result is one row in a head table, and ordered rows in a few child tables.
"""

import hashlib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from vaws_db.store.bulk import insert
from vaws_db.store.catalogue import scalar
from vaws_db.store.migrations import now

if TYPE_CHECKING:
    import pandas as pd


class _Layout(NamedTuple):
    """The tables of one kind of result."""

    head: str  # the table with one row for each result
    key: str  # the column that ties the rows of a result together
    children: tuple[str, ...]


_SENSITIVITY = _Layout(
    "sensitivities",
    "sensitivity_id",
    ("sensitivity_options", "sensitivity_inputs", "sensitivity_draws", "sensitivity_results"),
)
_CALIBRATION = _Layout(
    "calibrations", "version_id", ("calibration_factors", "calibration_targets", "calibration_curves")
)
# The columns that may change after a result is stored, or when it is copied to another database.
_BOOKKEEPING = "'sensitivity_id', 'version_id', 'checksum', 'asked', 'outdated'"


class SensitivityRecord(NamedTuple):
    """What a sensitivity is of. schema/006_uncertainty.sql describes the fields."""

    version_id: int
    study: str
    request_hash: str
    options_hash: str
    inputs_hash: str
    base_is_pinned: bool
    n_draws: int
    n_simulations: int
    n_models: int
    seed: int
    budget: float | None
    notes: list[str]
    warnings: list[str]
    engine_version: str


class StoredSensitivity(NamedTuple):
    sensitivity_id: int
    record: SensitivityRecord
    base: str  # NAME@version
    is_current: bool


class CalibrationRecord(NamedTuple):
    """What a calibration is of, and how well it fits. schema/006_uncertainty.sql describes the fields."""

    version_id: int
    request_hash: str
    target: str
    n_models: int
    seed: int
    rms_before: float
    rms_after: float
    notes: list[str]
    warnings: list[str]


def _checksum(sql: DuckDBPyConnection, layout: _Layout, key: int) -> str:
    digest = hashlib.sha256()
    for table in (layout.head, *layout.children):
        columns = f"COLUMNS(lambda name: name NOT IN ({_BOOKKEEPING}))"
        sql.execute(f"SELECT {columns} FROM vaws_store.{table} WHERE {layout.key} = {key:d} ORDER BY ALL")
        while rows := sql.fetchmany(10_000):
            digest.update("".join(map(ascii, rows)).encode())
    return digest.hexdigest()


def _store(
    sql: DuckDBPyConnection, layout: _Layout, head: Mapping[str, Any], frames: Mapping[str, "pd.DataFrame"]
) -> None:
    key = head[layout.key]
    head = {**head, "checksum": ""}
    marks = ", ".join("?" * len(head))
    sql.execute(f"INSERT INTO vaws_store.{layout.head} ({', '.join(head)}) VALUES ({marks})", list(head.values()))
    for table in layout.children:
        frame = frames[table].assign(version_id=head["version_id"], position=range(len(frames[table])))
        frame = frame.drop(columns=layout.key, errors="ignore")  # `insert` adds the key
        rows = pa.Table.from_pandas(frame, preserve_index=False)  # NaN becomes NULL
        insert(sql, table, layout.key, key, rows)
    checksum = _checksum(sql, layout, key)
    sql.execute(f"UPDATE vaws_store.{layout.head} SET checksum = ? WHERE {layout.key} = ?", [checksum, key])


def _frames(sql: DuckDBPyConnection, layout: _Layout, key: int) -> dict[str, "pd.DataFrame"]:
    columns = f"COLUMNS(lambda name: name NOT IN ({_BOOKKEEPING}, 'position'))"
    own = f"WHERE {layout.key} = {key:d} ORDER BY position"
    return {table: sql.execute(f"SELECT {columns} FROM vaws_store.{table} {own}").df() for table in layout.children}


def _next_number(sql: DuckDBPyConnection, column: str) -> int:
    return int(scalar(sql, f"SELECT coalesce(max({column}), 0) + 1 FROM vaws_store.sensitivities"))


def store_sensitivity(sql: DuckDBPyConnection, record: SensitivityRecord, frames: Mapping[str, "pd.DataFrame"]) -> None:
    """Add a result as the study's latest, within a transaction. `frames` are by child table."""
    numbers = {"sensitivity_id": _next_number(sql, "sensitivity_id"), "asked": _next_number(sql, "asked")}
    _store(sql, _SENSITIVITY, record._asdict() | numbers | {"outdated": False, "created_at": now()}, frames)


def ask_again(sql: DuckDBPyConnection, version_id: int, request_hash: str) -> bool:
    """Make the stored answer to a request its study's latest result. Returns False if there is none."""
    update = "UPDATE vaws_store.sensitivities SET asked = ?, outdated = false WHERE version_id = ? AND request_hash = ?"
    return bool(scalar(sql, update, [_next_number(sql, "asked"), version_id, request_hash]))


def mark_outdated(sql: DuckDBPyConnection, study: str, options_hash: str, inputs_hash: str) -> None:
    """Mark the results of a study that are not of the study with these hashes, and clear the mark of those that are."""
    update = "UPDATE vaws_store.sensitivities SET outdated = (options_hash <> ? OR inputs_hash <> ?) WHERE study = ?"
    sql.execute(update, [options_hash, inputs_hash, study])


def latest_sensitivity(sql: DuckDBPyConnection, study: str) -> StoredSensitivity | None:
    """The result that was asked for last, whether or not it is current."""
    row = sql.execute(
        f"SELECT sensitivity_id, base_scenario || '@' || base_version, is_current, "
        f"{', '.join(SensitivityRecord._fields)} FROM vaws_store.latest_sensitivities WHERE study = ?",
        [study],
    ).fetchone()
    if row is None:
        return None
    sensitivity_id, base, is_current, *fields = row
    return StoredSensitivity(sensitivity_id, SensitivityRecord(*fields), base, is_current)


def sensitivity_frames(sql: DuckDBPyConnection, sensitivity_id: int) -> dict[str, "pd.DataFrame"]:
    """The rows of a result by child table, in the order in which they were stored."""
    return _frames(sql, _SENSITIVITY, sensitivity_id)


def store_calibration(sql: DuckDBPyConnection, record: CalibrationRecord, frames: Mapping[str, "pd.DataFrame"]) -> None:
    """Store the calibration of a version, within a transaction. `frames` are by child table.

    Another request can lead to the very same version. Its calibration then takes the place of the earlier one.
    """
    for table in (*_CALIBRATION.children, _CALIBRATION.head):
        sql.execute(f"DELETE FROM vaws_store.{table} WHERE version_id = {record.version_id:d}")
    _store(sql, _CALIBRATION, record._asdict(), frames)


def find_calibration(sql: DuckDBPyConnection, version_id: int) -> CalibrationRecord | None:
    """None for a version that `calibrate` did not make."""
    query = f"SELECT {', '.join(CalibrationRecord._fields)} FROM vaws_store.calibrations WHERE version_id = ?"
    row = sql.execute(query, [version_id]).fetchone()
    return None if row is None else CalibrationRecord(*row)


def calibration_frames(sql: DuckDBPyConnection, version_id: int) -> dict[str, "pd.DataFrame"]:
    """The rows of a calibration by child table, in the order in which they were stored."""
    return _frames(sql, _CALIBRATION, version_id)


def altered_results(sql: DuckDBPyConnection) -> Iterator[tuple[str, str]]:
    """The subject and the fault of each stored result that does not match its checksum."""
    subjects = (
        (_SENSITIVITY, "'study ' || t.study", "its sensitivity"),
        (_CALIBRATION, "v.name || '@' || v.version", "its calibration"),
    )
    for layout, subject, what in subjects:
        stored = sql.execute(
            f"SELECT t.{layout.key}, {subject}, t.checksum FROM vaws_store.{layout.head} t "
            "JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed ORDER BY 1"
        ).fetchall()
        for key, name, checksum in stored:
            if _checksum(sql, layout, key) != checksum:
                yield name, f"{what} does not match its checksum: another program changed it"
