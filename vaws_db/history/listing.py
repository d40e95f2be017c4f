"""Looking at what is stored: `log`, `show` and `diff`."""

from collections.abc import Iterator, Mapping

import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.history.references import Stored, inputs_of, resolve
from vaws_db.inputs.columns import spelled
from vaws_db.inputs.differences import Difference, row_differences, setting_differences
from vaws_db.scenario.setting_definitions import LEVELS_SWITCH
from vaws_db.scenario.settings import Settings
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.descriptions import description_of
from vaws_db.store.listing import versions_and_runs
from vaws_db.store.removal import runs_of
from vaws_db.store.runs import RunRef, run_warnings
from vaws_db.store.versions import SCENARIO, Content, split_ref, version_warnings

_VERSION_FACTS = (
    *("version", "content_hash", "created_at", "message"),
    *("parent_scenario", "parent_version", "retrofit_cost", "edits", "study"),
)
_RUN_FACTS = (
    *("run_id", "n_models", "seed", "overrides", "engine_version", "created_at", "seconds"),
    *("source", "source_file", "detail", "trace", "study"),
)

ShownRow = tuple[str, str, str]  # section, key and value


def log(file: DatabaseFile, ref: RunRef, kind: str | None) -> pd.DataFrame:
    with file.reading() as sql:
        stored = resolve(sql, ref, kind)
        is_bare_name = isinstance(ref, str) and stored.run is None and split_ref(ref)[1] is None
        only = None if is_bare_name else stored.version.version
        return versions_and_runs(sql, stored.version.kind, stored.version.name, only)


def _readable_settings(stored: Stored, content: Content) -> Mapping[str, str]:
    """The settings with their defaults, since a version does not store the defaults of the newer ones."""
    if stored.kind is not SCENARIO:
        return content.settings
    texts = Settings.from_texts(content.settings).all_texts()
    del texts[LEVELS_SWITCH]  # the levels themselves show whether it is on
    return texts


def _facts(section: str, record: object, names: tuple[str, ...]) -> Iterator[ShownRow]:
    """A row for each of the record's fields that has a value."""
    for name in names:
        if text := spelled(getattr(record, name)):
            yield section, name, text


def show(file: DatabaseFile, ref: RunRef, kind: str | None) -> pd.DataFrame:
    with file.reading() as sql:
        stored = resolve(sql, ref, kind)
        content = inputs_of(sql, stored)
        version = stored.version
        warnings = version_warnings(sql, version) if stored.run is None else run_warnings(sql, stored.run)
        run_ids = [run.run_id for run in runs_of(sql, [version])]
        overridden = stored.run is not None and stored.run.changed_settings
        description = None if overridden else description_of(sql, version)
    rows = [*_facts("run", stored.run, _RUN_FACTS)] if stored.run else []
    rows.append(("version", version.kind, version.name))
    rows += _facts("version", version, _VERSION_FACTS)
    rows.append(("version", "runs", spelled(run_ids) or "none"))
    for name, value in _readable_settings(stored, content).items():
        section, _, key = name.partition(".")
        rows.append((section, key, value))
    rows += [("rows", table, str(len(own))) for table, own in content.tables.items() if own]
    rows += [("warnings", str(number), warning) for number, warning in enumerate(warnings, start=1)]
    if description is not None:
        rows.append(("description", "text", description))
    return pd.DataFrame(rows, columns=["section", "key", "value"])


def _beside_inputs(stored: Stored) -> dict[str, str]:
    """What is not in the inputs, and yet changes the answers."""
    facts = {"version.retrofit_cost": spelled(stored.version.retrofit_cost)}
    if stored.run is not None and stored.run.source != "drawn":
        facts[f"run.{stored.run.source}"] = stored.run.source_file or ""
    return facts


def diff(file: DatabaseFile, old_ref: RunRef, new_ref: RunRef, kind: str | None) -> pd.DataFrame:
    with file.reading() as sql:
        old = resolve(sql, old_ref, kind)
        new = resolve(sql, new_ref, kind)
        if old.kind is not new.kind:
            raise VawsError(f"{old.label} ({old.kind.name}) and {new.label} ({new.kind.name}) are not of one kind")
        before = inputs_of(sql, old)
        after = inputs_of(sql, new)
    found = [
        *setting_differences("catalogue", _beside_inputs(old), _beside_inputs(new)),
        *setting_differences("settings", _readable_settings(old, before), _readable_settings(new, after)),
    ]
    for name, table in old.kind.tables.items():
        found += row_differences(name, table, before.tables[name], after.tables[name])
    return pd.DataFrame(found, columns=Difference._fields, dtype=object)
