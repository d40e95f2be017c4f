"""Removing, compacting and verifying."""

from collections.abc import Sequence
from dataclasses import dataclass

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
    versions: tuple[str, ...]  # as NAME@3
    runs: tuple[int, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Compacted:
    bytes_before: int
    bytes_after: int


def _some(items: Sequence[object]) -> str:
    return ", ".join(map(str, items[:10])) + (f" and {len(items) - 10} more" if len(items) > 10 else "")


def rm(file: DatabaseFile, *refs: RunRef, force: bool = False, kind: str | None = None) -> Removed:
    """Remove runs by id, versions by `NAME@3`, or every version of `NAME`: all of them or none.

    A version that has runs, or that others were derived from, needs `force`. Its runs go with it.
    What was derived from it has its own copy of the inputs, and stays.
    """
    with file.held() as sql:
        versions: dict[int, Version] = {}
        runs: dict[int, Run] = {}
        for ref in refs:
            found, version, run = resolve(sql, ref, kind)
            if run is not None:
                runs[run.run_id] = run
            else:
                meant = versions_of(sql, found, version.name) if split_ref(ref)[1] is None else [version]
                versions |= {each.version_id: each for each in meant}
        names = [version.ref for version in versions.values()]
        orphans = {run.run_id: run for run in removal.runs_of(sql, versions.values()) if run.run_id not in runs}
        children = [child.ref for child in removal.derived_from(sql, versions.values())]
        if not force and (orphans or children):
            losses = [f"also remove run{'s' * (len(orphans) > 1)} {_some([*orphans])}"] if orphans else []
            losses += [f"leave {_some(children)} without the version it was derived from"] if children else []
            raise VawsError(f"removing {_some(names)} would {' and '.join(losses)}: give --force to go ahead")
        runs |= orphans
        removal.remove(sql, versions.values(), runs.values())
    warnings = [f"{child} was derived from a removed version, and keeps its own inputs" for child in children]
    return Removed(tuple(names), tuple(sorted(runs)), tuple(warnings))


def compact(file: DatabaseFile) -> Compacted:
    """Give the space of removed rows back to the disk. It needs room for a second copy of what stays."""
    before = file.size()
    compaction.compact(file)
    return Compacted(before, file.size())


def doctor(file: DatabaseFile) -> list[Finding]:
    """Verify hashes, references, row counts and summaries. A sound database gives an empty list."""
    with file.reading(all_cores=True) as sql:
        remove_abandoned(file.path.parent)
        return verify(sql, KINDS)
