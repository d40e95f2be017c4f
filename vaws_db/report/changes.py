"""What sets a run apart from the base, in plain words."""

from duckdb import DuckDBPyConnection

from vaws_db.scenario.edits import edits_in_words
from vaws_db.store.catalogue import Version, records
from vaws_db.store.runs import find_run
from vaws_db.store.versions import SCENARIO
from vaws_db.studies.caveats import SIZE_SETTINGS


def _history(sql: DuckDBPyConnection, version: Version) -> tuple[str, list[str]]:
    """The version that this one was derived from at first, as NAME@3, and a phrase for each edit since."""
    phrases: list[str] = []
    while version.parent_scenario is not None:
        phrases = edits_in_words(version.edits) + phrases
        parent = [SCENARIO.name, version.parent_scenario, version.parent_version]
        found = records(sql, Version, "kind = ? AND name = ? AND version = ?", parent)
        if not found or found[0].version_id >= version.version_id:  # the parent was removed
            return f"{version.parent_scenario}@{version.parent_version}", phrases
        version = found[0]
    return version.ref, phrases


def changes_in_words(sql: DuckDBPyConnection, base_run_id: int, run_id: int) -> str:
    """The edits and overrides that the run has and the base has not, such as "battens twice as strong"."""
    base_run, base_version = find_run(sql, SCENARIO, base_run_id)
    run, version = find_run(sql, SCENARIO, run_id)
    base_root, base_edits = _history(sql, base_version)
    root, edits = _history(sql, version)
    shared = 0
    while root == base_root and shared < min(len(edits), len(base_edits)) and edits[shared] == base_edits[shared]:
        shared += 1
    phrases = edits[shared:]
    if root != base_root:
        phrases.insert(0, f"the inputs of {root}")
    else:
        phrases += [f"without the base's {phrase}" for phrase in base_edits[shared:]]
    overrides = run.changed_settings
    base_overrides = base_run.changed_settings
    for name in sorted({*overrides, *base_overrides}.difference(SIZE_SETTINGS)):
        if name not in overrides:
            phrases.append(f"without the base's {name} = {base_overrides[name]}")
        elif overrides[name] != base_overrides.get(name):
            phrases.append(f"run with {name} = {overrides[name]}")
    return "; ".join(phrases)
