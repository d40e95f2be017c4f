"""Removing, compacting and verifying."""

from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.files import remove_abandoned
from vaws_db.history.references import KINDS, resolve
from vaws_db.store import compaction, removal
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.verification import Finding, verify
from vaws_db.store.versions import split_ref, versions_of


@dataclass(frozen=True)
class Removed:
    """What `rm` removed."""

    versions: tuple[str, ...]  # the versions, as NAME@3
    runs: tuple[int, ...]  # the ids of the runs
    warnings: tuple[str, ...]  # one for each version that was derived from a removed one


@dataclass(frozen=True)
class Compacted:
    """What `compact` did to the size of the database."""

    bytes_before: int  # its size before
    bytes_after: int  # its size after


def _some(items: Sequence[object]) -> str:
    """The first ten items, and the count of the rest."""
    listed = ", ".join(map(str, items[:10]))
    return f"{listed} and {len(items) - 10} more" if len(items) > 10 else listed


def _named(sql: DuckDBPyConnection, refs: Sequence[RunRef], kind: str | None) -> tuple[list[Version], list[Run]]:
    """The versions and the runs that `refs` name, each once. A bare name means all its versions."""
    versions: dict[int, Version] = {}
    runs: dict[int, Run] = {}
    for ref in refs:
        stored = resolve(sql, ref, kind)
        if stored.run is not None:
            runs[stored.run.run_id] = stored.run
            continue
        name, number = split_ref(ref)
        for version in versions_of(sql, stored.kind, name) if number is None else [stored.version]:
            versions[version.version_id] = version
    return list(versions.values()), list(runs.values())


def _refusal(versions: Sequence[str], run_ids: Sequence[int], children: Sequence[str]) -> VawsError:
    losses = []
    if run_ids:
        losses.append(f"also remove run{'s' * (len(run_ids) > 1)} {_some(run_ids)}")
    if children:
        losses.append(f"leave {_some(children)} without the version it was derived from")
    return VawsError(f"removing {_some(versions)} would {' and '.join(losses)}: give --force to go ahead")


def rm(file: DatabaseFile, *refs: RunRef, force: bool = False, kind: str | None = None) -> Removed:
    """Remove all that `refs` name, or nothing. Without `force`, refuse if other runs or versions depend on it."""
    with file.held() as sql:
        versions, runs = _named(sql, refs, kind)
        names = [version.ref for version in versions]
        named_ids = {run.run_id for run in runs}
        other_runs = [run for run in removal.runs_of(sql, versions) if run.run_id not in named_ids]
        children = [child.ref for child in removal.derived_from(sql, versions)]
        if not force and (other_runs or children):
            raise _refusal(names, [run.run_id for run in other_runs], children)
        runs += other_runs
        removal.remove(sql, versions, runs)
    warnings = [f"{child} was derived from a removed version, and keeps its own inputs" for child in children]
    return Removed(tuple(names), tuple(sorted(run.run_id for run in runs)), tuple(warnings))


def compact(file: DatabaseFile) -> Compacted:
    """Rebuild the file without the space of removed rows."""
    before = file.size()
    compaction.compact(file)
    return Compacted(before, file.size())


def doctor(file: DatabaseFile) -> list[Finding]:
    """Verify the database, and clear away the scratch files that killed processes left beside it."""
    with file.reading(flat_memory=True) as sql:
        remove_abandoned(file.path.parent)
        return verify(sql, KINDS)
