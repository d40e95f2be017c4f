"""What sets a run apart from the base, in plain words."""

from collections.abc import Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.scenario.edits import edits_in_words
from vaws_db.store.catalogue import Version, records
from vaws_db.store.runs import find_run
from vaws_db.store.versions import SCENARIO
from vaws_db.studies.caveats import SIZE_SETTINGS


class _History(NamedTuple):
    root: str  # the version from which it was first derived, as NAME@3
    edits: list[str]  # a phrase for each edit since then, oldest first


def _history(sql: DuckDBPyConnection, version: Version) -> _History:
    edits: list[str] = []
    while version.parent_scenario is not None:
        edits = edits_in_words(version.edits) + edits
        parent = [SCENARIO.name, version.parent_scenario, version.parent_version]
        found = records(sql, Version, "kind = ? AND name = ? AND version = ?", parent)
        if not found or found[0].version_id >= version.version_id:  # the parent was removed
            return _History(f"{version.parent_scenario}@{version.parent_version}", edits)
        version = found[0]
    return _History(version.ref, edits)


def _changed_inputs(base: _History, other: _History) -> list[str]:
    if other.root != base.root:
        return [f"the inputs of {other.root}", *other.edits]
    shared = 0
    for base_edit, edit in zip(base.edits, other.edits, strict=False):
        if edit != base_edit:
            break
        shared += 1
    return [*other.edits[shared:], *(f"without the base's {edit}" for edit in base.edits[shared:])]


def _changed_overrides(base: Mapping[str, object], other: Mapping[str, object]) -> list[str]:
    phrases = []
    for name in sorted({*base, *other}.difference(SIZE_SETTINGS)):
        if name not in other:
            phrases.append(f"without the base's {name} = {base[name]}")
        elif other[name] != base.get(name):
            phrases.append(f"run with {name} = {other[name]}")
    return phrases


def changes_in_words(sql: DuckDBPyConnection, base_run_id: int, run_id: int) -> str:
    """How the run's edits and overrides differ from the base's, such as "battens twice as strong"."""
    base_run, base_version = find_run(sql, SCENARIO, base_run_id)
    run, version = find_run(sql, SCENARIO, run_id)
    inputs = _changed_inputs(_history(sql, base_version), _history(sql, version))
    overrides = _changed_overrides(base_run.changed_settings, run.changed_settings)
    return "; ".join([*inputs, *overrides])
