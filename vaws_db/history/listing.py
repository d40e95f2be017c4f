"""Looking at what is stored, and writing a version back out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.history.checkout import check_out
from vaws_db.history.references import Stored, inputs_of, resolve
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.columns import spelled
from vaws_db.inputs.differences import Difference, row_differences, setting_differences
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.removal import runs_of
from vaws_db.store.runs import RunRef, run_warnings
from vaws_db.store.versions import split_ref, version_warnings

_LIST = """
WITH own_runs AS (
    SELECT kind, name, count(*) AS runs FROM vaws_store.runs r JOIN vaws_store.versions USING (version_id)
    WHERE NOT r.removed GROUP BY ALL
)
SELECT name AS scenario, kind, version, count(*) OVER (PARTITION BY kind, name) AS versions, coalesce(runs, 0) AS runs,
    content_hash, parent_scenario || '@' || parent_version AS parent, retrofit_cost, created_at, message
FROM vaws_store.versions LEFT JOIN own_runs USING (kind, name) WHERE NOT removed
QUALIFY version = max(version) OVER (PARTITION BY kind, name)
ORDER BY kind <> 'scenario', kind, name
"""
_LOG = """
SELECT name AS scenario, version, run_id, coalesce(r.created_at, v.created_at) AS created_at, content_hash,
    parent_scenario || '@' || parent_version AS parent, retrofit_cost, edits, message,
    n_models, seed, overrides, engine_version, source, kind
FROM vaws_store.versions v JOIN (
    SELECT * FROM vaws_store.runs WHERE NOT removed UNION ALL BY NAME SELECT version_id FROM vaws_store.versions
) r USING (version_id)
WHERE NOT v.removed AND kind = ? AND name = ? AND version = coalesce(?, version)
ORDER BY version, run_id NULLS FIRST
"""
_VERSION_FACTS = (
    *("version", "content_hash", "created_at", "message"),
    *("parent_scenario", "parent_version", "retrofit_cost", "edits", "study"),
)
_RUN_FACTS = (
    *("run_id", "n_models", "seed", "overrides", "engine_version", "created_at", "seconds"),
    *("source", "source_file", "detail", "trace", "study"),
)


@dataclass(frozen=True)
class CheckedOut:
    scenario: str
    version: int
    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def _facts(section: str, record: object, names: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    return ((section, name, text) for name in names if (text := spelled(getattr(record, name))))


def _beside_inputs(stored: Stored) -> dict[str, str]:
    """What is not in the inputs, and yet changes the answers."""
    facts = {"version.retrofit_cost": spelled(stored.version.retrofit_cost)}
    if stored.run is not None and stored.run.source != "drawn":
        facts[f"run.{stored.run.source}"] = stored.run.source_file or ""
    return facts


def newest_versions(file: DatabaseFile) -> pd.DataFrame:
    """The newest version of every scenario and inventory, with its counts of versions and runs."""
    with file.reading() as sql:
        return sql.execute(_LIST).df()


def log(file: DatabaseFile, name: str, *, kind: str | None = None) -> pd.DataFrame:
    """A row for each version, oldest first, and after it a row for each of its runs."""
    with file.reading() as sql:
        _, version, run = resolve(sql, name, kind)
        only = version.version if run else split_ref(name)[1]
        return sql.execute(_LOG, [version.kind, version.name, only]).df()


def show(file: DatabaseFile, ref: RunRef, *, kind: str | None = None) -> pd.DataFrame:
    """A summary as text, in the columns `section`, `key` and `value`: origin, settings, sizes and warnings."""
    with file.reading() as sql:
        stored = resolve(sql, ref, kind)
        version, run, content = stored.version, stored.run, inputs_of(sql, stored)
        warnings = version_warnings(sql, version) if run is None else run_warnings(sql, run)
        run_ids = [run.run_id for run in runs_of(sql, [version])]
    rows = [*_facts("run", run, _RUN_FACTS)] if run else []
    rows += [("version", version.kind, version.name), *_facts("version", version, _VERSION_FACTS)]
    rows.append(("version", "runs", spelled(run_ids) or "none"))
    for name, value in sorted(content.settings.items(), key=lambda item: not item[0].startswith("main.")):
        section, _, key = name.partition(".")
        rows.append((section, key, value))
    rows += [("rows", table, str(len(own))) for table, own in content.tables.items() if own]
    rows += [("warnings", str(number), warning) for number, warning in enumerate(warnings, start=1)]
    return pd.DataFrame(rows, columns=["section", "key", "value"])


def diff(file: DatabaseFile, old: RunRef, new: RunRef, *, kind: str | None = None) -> pd.DataFrame:
    """A row for each setting or cell that differs, and for each row that only one side has."""
    with file.reading() as sql:
        a, b = resolve(sql, old, kind), resolve(sql, new, kind)
        if a.kind is not b.kind:
            raise VawsError(f"{a.label} ({a.kind.name}) and {b.label} ({b.kind.name}) are not of one kind")
        before, after = inputs_of(sql, a), inputs_of(sql, b)
    found = [
        *setting_differences("catalogue", _beside_inputs(a), _beside_inputs(b)),
        *setting_differences("settings", before.settings, after.settings),
    ]
    for name, table in a.kind.tables.items():
        found += row_differences(name, table, before.tables[name], after.tables[name])
    return pd.DataFrame(found, columns=Difference._fields, dtype=object)


def checkout(
    file: DatabaseFile, ref: RunRef, folder: PathText, *, force: bool = False, kind: str | None = None
) -> CheckedOut:
    """Write the inputs as files that VAWS and `import` read. `force` replaces the inputs of a folder in use."""
    with file.reading() as sql:
        stored = resolve(sql, ref, kind)
        content = inputs_of(sql, stored)
    files, warnings = check_out(stored.kind, content, file.output(folder), force)
    if stored.run is not None and stored.run.source != "drawn":
        warnings.append(f"{stored.label} took its houses from {stored.run.source_file}, which is not among these")
    return CheckedOut(stored.version.name, stored.version.version, tuple(files), tuple(warnings))
