"""Storing and finding the record of a complete sweep."""

from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.analysis.hazard import Hazard
from vaws_db.errors import VawsError, suggestion
from vaws_db.store.catalogue import scalar
from vaws_db.store.migrations import now


class Option(NamedTuple):
    varied: str
    measures: str
    run_id: int


@dataclass(frozen=True)
class StudyRecord:
    name: str
    base_version_id: int
    hazard: Hazard
    discount: float
    life: float
    budget: float | None
    options: tuple[Option, ...] = ()  # for each set of varied settings, the option without measures comes first


def _newest(sql: DuckDBPyConnection, name: str) -> StudyRecord | None:
    row = sql.execute(
        "SELECT study_id, base_version_id, region, curve, site_factor, hazard_file, discount, life, budget "
        "FROM vaws_store.studies WHERE name = ? ORDER BY study_id DESC LIMIT 1",
        [name],
    ).fetchone()
    if row is None:
        return None
    study_id, base, region, curve, site_factor, file_name, *rest = row
    hazard = Hazard(region, tuple(map(tuple, curve or ())), site_factor, file_name)
    options = sql.execute(
        f"SELECT varied, measures, option_run_id FROM vaws_store.study_options WHERE study_id = {study_id:d} "
        "ORDER BY position"
    ).fetchall()
    return replace(StudyRecord(name, base, hazard, *rest), options=tuple(map(Option._make, options)))


def store_study(sql: DuckDBPyConnection, study: StudyRecord) -> None:
    """Within a transaction. Nothing is added if the newest record of the name is the same."""
    if _newest(sql, study.name) == study:
        return
    study_id = scalar(sql, "SELECT coalesce(max(study_id), 0) + 1 FROM vaws_store.studies")
    region, curve, site_factor, file_name = astuple(study.hazard)[:4]
    sql.execute(
        "INSERT INTO vaws_store.studies VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [
            *(study_id, study.name, study.base_version_id, region, list(map(list, curve)) or None, file_name),
            *(site_factor, study.discount, study.life, study.budget, now()),
        ],
    )
    sql.execute(
        f"INSERT INTO vaws_store.study_options SELECT {study_id:d}, unnest(?), unnest(?), unnest(?), unnest(?)",
        [list(range(len(study.options))), *map(list, zip(*study.options, strict=True))],
    )


def find_study(sql: DuckDBPyConnection, name: str) -> StudyRecord:
    """The last complete sweep of a study, all of whose runs are still stored."""
    study = _newest(sql, name)
    if study is None:
        if scalar(sql, "SELECT count(*) FROM scenarios WHERE study = ?", [name]):
            raise VawsError(
                f"the sweep of study '{name}' did not finish: run it again, and it goes on where it stopped"
            )
        names = [known for (known,) in sql.execute("SELECT DISTINCT name FROM vaws_store.studies").fetchall()]
        raise VawsError(f"there is no study '{name}'{suggestion(name, names) or ': run `vawsdb sweep` first'}")
    stored = {run_id for (run_id,) in sql.execute("SELECT run_id FROM runs").fetchall()}
    for option in study.options:
        if option.run_id not in stored:
            raise VawsError(f"run {option.run_id} of study '{name}' was removed: run its sweep again")
    return study
