"""What the database holds, read through its public views."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vaws_db.database import Database
from vaws_db.errors import VawsError, suggestion

if TYPE_CHECKING:
    from vaws_db.scenario.scenario import Scenario

T = TypeVar("T")

# One statement, so that the database is opened once and the three lists agree with each other.
_EVERYTHING = """
SELECT
    (SELECT to_json(list(v ORDER BY scenario, version)) FROM (
        SELECT scenario, version, content_hash, parent_scenario, parent_version, retrofit_cost, study, message,
            created_at, description IS NOT NULL AS is_described
        FROM scenarios LEFT JOIN descriptions USING (scenario, version)) v) AS versions,
    (SELECT to_json(list(r ORDER BY run_id DESC)) FROM (
        SELECT run_id, scenario, version, n_models, seed, overrides, study, created_at, source, source_file,
            detail, trace
        FROM runs) r) AS runs,
    (SELECT to_json(list(s ORDER BY created_at DESC)) FROM (
        SELECT study, base_scenario, base_version, region, hazard_file, created_at, coalesce(run_ids, []) AS run_ids
        FROM studies LEFT JOIN (SELECT study, list(run_id) AS run_ids FROM study_options GROUP BY study) USING (study)
    ) s) AS studies
"""

# Some file systems record times this coarsely. So a file that was written more recently could change unnoticed.
_SECONDS_TO_SETTLE = 3


@dataclass(frozen=True)
class _Dated:
    created_at: str  # UTC

    @property
    def local_time(self) -> str:
        stored = datetime.fromisoformat(self.created_at).replace(tzinfo=UTC)
        return stored.astimezone().strftime("%Y-%m-%d %H:%M")


@dataclass(frozen=True)
class VersionRow(_Dated):
    scenario: str
    version: int
    content_hash: str
    parent_scenario: str | None
    parent_version: int | None
    retrofit_cost: float
    study: str | None
    message: str
    is_described: bool

    @property
    def ref(self) -> str:
        return f"{self.scenario}@{self.version}"

    @property
    def parent_ref(self) -> str | None:
        return None if self.parent_scenario is None else f"{self.parent_scenario}@{self.parent_version}"


@dataclass(frozen=True)
class RunRow(_Dated):
    run_id: int
    scenario: str
    version: int
    n_models: int
    seed: int
    overrides: str  # JSON
    study: str | None
    source: str
    source_file: str | None
    detail: int
    trace: int

    @property
    def ref(self) -> str:
        return f"{self.scenario}@{self.version}"

    @property
    def changed_settings(self) -> dict[str, str]:
        return dict(json.loads(self.overrides))

    @property
    def houses(self) -> str:
        """The run's size, and whatever sets it apart from a plain run of its version."""
        parts = [f"{self.n_models:,} house{'s' * (self.n_models != 1)}"]
        parts.append(f"seed {self.seed}" if self.source == "drawn" else f"from {self.source_file}")
        parts += [f"{name} = {value}" for name, value in self.changed_settings.items()]
        return ", ".join(parts)


@dataclass(frozen=True)
class StudyRow(_Dated):
    study: str
    base_scenario: str
    base_version: int
    region: str | None
    hazard_file: str | None
    run_ids: list[int]  # of its options

    @property
    def base_ref(self) -> str:
        return f"{self.base_scenario}@{self.base_version}"


@dataclass(frozen=True)
class Stored:
    """Everything that was stored at one moment. A request's names are looked up here before `Database` sees them."""

    versions: list[VersionRow]  # by name, then oldest first
    runs: list[RunRow]  # newest first
    studies: list[StudyRow]  # newest first

    @cached_property
    def newest(self) -> dict[str, VersionRow]:
        """The newest version of each scenario, by name."""
        return {version.scenario: version for version in self.versions}

    @cached_property
    def by_ref(self) -> dict[str, VersionRow]:
        return {version.ref: version for version in self.versions}

    def version(self, ref: str) -> VersionRow:
        if found := self.by_ref.get(ref) or self.newest.get(ref):
            return found
        raise VawsError(f"there is no scenario '{ref[:200]}'{suggestion(ref, self.newest)}")

    def run(self, run_id: int | str) -> RunRow:
        for run in self.runs:
            if str(run.run_id) == str(run_id):
                return run
        raise VawsError(f"there is no run {str(run_id)[:200]}")

    def study(self, name: str) -> StudyRow:
        for study in self.studies:
            if study.study == name:
                return study
        raise VawsError(f"there is no study '{name[:200]}'")

    def versions_of(self, name: str) -> list[VersionRow]:
        return [version for version in self.versions if version.scenario == name]

    def runs_of(self, name: str) -> list[RunRow]:
        return [run for run in self.runs if run.scenario == name]

    def runs_in(self, study: StudyRow) -> list[RunRow]:
        return [run for run in reversed(self.runs) if run.run_id in study.run_ids]

    def origin(self, version: VersionRow) -> VersionRow | None:
        """Return the version of another scenario that this one was derived from, looking past its own earlier ones."""
        parent = self.by_ref.get(version.parent_ref or "")
        while parent is not None and parent.scenario == version.scenario:
            parent = self.by_ref.get(parent.parent_ref or "")
        return parent

    def derived_from(self, name: str) -> list[VersionRow]:
        """Return the newest version of each scenario that was derived from this one."""
        origins = ((version, self.origin(version)) for version in self.newest.values())
        return [version for version, origin in origins if origin is not None and origin.scenario == name]

    def family_tree(self) -> list[tuple[int, VersionRow]]:
        """Return each scenario with its depth, under its origin. A study's variants are left to their base's page."""
        unplaced = {name: each for name, each in self.newest.items() if each.study is None or not self.origin(each)}
        origins = {name: origin.scenario for name, version in unplaced.items() if (origin := self.origin(version))}
        tree: list[tuple[int, VersionRow]] = []

        def place(name: str, depth: int) -> None:
            if name in unplaced:
                tree.append((depth, unplaced.pop(name)))
                for child in [child for child, origin in origins.items() if origin == name]:
                    place(child, depth + 1)

        roots = [name for name in unplaced if origins.get(name) not in unplaced]
        for name in [*roots, *unplaced]:  # whatever is left after the roots was derived in a circle
            place(name, 0)
        return tree


class Catalogue:
    """Reads what is stored, and remembers it for as long as the database file stays the same."""

    def __init__(self, db: Database) -> None:
        self._db = db
        # A version never changes, so its inputs are read once and not on each keystroke.
        self._inputs = lru_cache(maxsize=4)(lambda version: db._inputs(version.ref))
        self._memory_of: Callable[[tuple], dict[str, Any]] = lru_cache(maxsize=1)(lambda state_of_file: {})

    def remembered(self, key: str, read: Callable[[], T]) -> T:
        """Return what `read` gave for this key. It is called again once the database file has changed."""
        status = self._db.path.stat()
        has_log = Path(f"{self._db.path}.wal").exists()  # of commits that another program has not put in the file
        if has_log or time.time() - status.st_mtime < _SECONDS_TO_SETTLE:
            return read()
        memory = self._memory_of((status.st_ino, status.st_size, status.st_mtime_ns))
        if key not in memory:
            memory[key] = read()
        found: T = memory[key]
        return found

    def read(self) -> Stored:
        return self.remembered("catalogue", self._read_afresh) if self._db.path.exists() else Stored([], [], [])

    def _read_afresh(self) -> Stored:
        found = self._db.sql(_EVERYTHING).iloc[0]

        def rows(column: str) -> list[dict[str, Any]]:
            return json.loads(found[column]) if isinstance(found[column], str) else []

        return Stored(
            versions=[VersionRow(**row) for row in rows("versions")],
            runs=[RunRow(**row) for row in rows("runs")],
            studies=[StudyRow(**row) for row in rows("studies")],
        )

    def inputs(self, version: VersionRow) -> Scenario:
        """Return a version's settings and tables. They are shared between requests, and must not be changed."""
        return self._inputs(version)

    def description(self, version: VersionRow) -> str:
        query = "SELECT description FROM descriptions WHERE scenario = ? AND version = ?"
        found = self._db.sql(query, [version.scenario, version.version])
        if found.empty:
            raise VawsError(f"{version.ref} was not made from a description")
        return str(found.description[0])
