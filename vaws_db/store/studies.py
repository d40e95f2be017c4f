"""Storing and finding the record of a complete sweep."""

from dataclasses import dataclass
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.analysis.hazard import HazardChoice
from vaws_db.errors import VawsError, suggestion
from vaws_db.store.catalogue import scalar
from vaws_db.store.migrations import now


class Option(NamedTuple):
    varied: str  # the values of the [vary] settings
    measures: str  # joined by +
    run_id: int


@dataclass(frozen=True)
class StudyRecord:
    name: str
    base_version_id: int
    hazard: HazardChoice
    site_factor: float  # the whole factor on the speeds, for the first option
    discount: float
    life: float
    budget: float | None
    options: tuple[Option, ...]  # for each set of varied settings, the option without measures comes first
    warnings: tuple[str, ...] = ()  # about the study's file and its hazard file


def last_sweep(sql: DuckDBPyConnection, name: str) -> StudyRecord | None:
    """The newest record of the name, even if some of its runs have been removed."""
    found = sql.execute("FROM vaws_store.studies WHERE name = ? ORDER BY study_id DESC LIMIT 1", [name]).fetchone()
    if found is None:
        return None
    row = dict(zip((column[0] for column in sql.description), found, strict=True))
    options = sql.execute(
        "SELECT varied, measures, option_run_id FROM vaws_store.study_options "
        f"WHERE study_id = {row['study_id']:d} ORDER BY position"
    ).fetchall()
    hazard = HazardChoice(
        region=row["region"],
        curve=tuple((period, speed) for period, speed in row["curve"] or ()),
        file_name=row["hazard_file"],
        terrain=row["given_terrain"],
        site_factor=row["given_site_factor"],
        notes=tuple(row["hazard_notes"]),
    )
    return StudyRecord(
        name=name,
        base_version_id=row["base_version_id"],
        hazard=hazard,
        site_factor=row["site_factor"],
        discount=row["discount"],
        life=row["life"],
        budget=row["budget"],
        options=tuple(map(Option._make, options)),
        warnings=tuple(row["warnings"]),
    )


def store_study(sql: DuckDBPyConnection, study: StudyRecord) -> None:
    """Add the record, within the caller's transaction. Nothing is added if the newest of its name is the same."""
    if last_sweep(sql, study.name) == study:
        return
    study_id = scalar(sql, "SELECT coalesce(max(study_id), 0) + 1 FROM vaws_store.studies")
    row = {
        "study_id": study_id,
        "name": study.name,
        "base_version_id": study.base_version_id,
        "region": study.hazard.region,
        "curve": [list(point) for point in study.hazard.curve] or None,
        "hazard_file": study.hazard.file_name,
        "site_factor": study.site_factor,
        "discount": study.discount,
        "life": study.life,
        "budget": study.budget,
        "created_at": now(),
        "given_terrain": study.hazard.terrain,
        "given_site_factor": study.hazard.site_factor,
        "hazard_notes": list(study.hazard.notes),
        "warnings": list(study.warnings),
    }
    placeholders = ", ".join("?" * len(row))
    sql.execute(f"INSERT INTO vaws_store.studies ({', '.join(row)}) VALUES ({placeholders})", list(row.values()))
    sql.execute(
        "INSERT INTO vaws_store.study_options (study_id, position, varied, measures, option_run_id) "
        f"SELECT {study_id:d}, unnest(?), unnest(?), unnest(?), unnest(?)",
        [
            list(range(len(study.options))),
            [option.varied for option in study.options],
            [option.measures for option in study.options],
            [option.run_id for option in study.options],
        ],
    )


def _hint_on_name(sql: DuckDBPyConnection, name: str) -> str:
    """The end of a message about a name that no stored study has."""
    names = [known for (known,) in sql.execute("SELECT DISTINCT name FROM vaws_store.studies ORDER BY name").fetchall()]
    if names and name.lower().endswith(".toml"):
        return f": give the name of a study, not its file. The stored ones are {', '.join(names)}"
    return suggestion(name, names) or ": run `vawsdb sweep` first"


def find_study(sql: DuckDBPyConnection, name: str) -> StudyRecord:
    """The last complete sweep of a study. It refuses one whose runs are not all stored."""
    study = last_sweep(sql, name)
    if study is None:
        if scalar(sql, "SELECT count(*) FROM scenarios WHERE study = ?", [name]):
            raise VawsError(
                f"the sweep of study '{name}' did not finish: run it again, and it goes on where it stopped"
            )
        raise VawsError(f"there is no study '{name}'{_hint_on_name(sql, name)}")
    stored = {run_id for (run_id,) in sql.execute("SELECT run_id FROM runs").fetchall()}
    for option in study.options:
        if option.run_id not in stored:
            raise VawsError(f"run {option.run_id} of study '{name}' was removed: run its sweep again")
    return study


def base_of(sql: DuckDBPyConnection, study: StudyRecord) -> tuple[str, int]:
    """The name and number of the study's base version, even if it has been removed."""
    query = f"SELECT name, version FROM vaws_store.versions WHERE version_id = {study.base_version_id:d}"
    ((name, number),) = sql.execute(query).fetchall()
    return name, number
