"""What a reference means to the verbs that work on every kind of input."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.inputs.columns import spelled
from vaws_db.scenario.settings import Settings
from vaws_db.slf.storage import INVENTORY, read_results
from vaws_db.store.catalogue import Run, Version, records
from vaws_db.store.listing import kind_of_run
from vaws_db.store.runs import RunRef, find_run, run_id_of
from vaws_db.store.versions import SCENARIO, Content, Kind, find_version, kind_of, read_content, split_ref, unknown_name

KINDS = (SCENARIO, INVENTORY)


class Stored(NamedTuple):
    """A version, or a run with its version."""

    kind: Kind
    version: Version
    run: Run | None = None

    @property
    def label(self) -> str:
        return self.version.ref if self.run is None else f"run {self.run.run_id}"


def _kind_of(sql: DuckDBPyConnection, name: str, allowed: list[Kind]) -> Kind:
    versions = [version for version in records(sql, Version) if version.kind in {kind.name for kind in allowed}]
    having = [kind for kind in allowed if any((v.kind, v.name) == (kind.name, name) for v in versions)]
    if len(having) > 1:
        options = " or ".join(f"--kind {kind.name}" for kind in having)
        raise VawsError(f"'{name}' names more than one kind of input: give {options}")
    if not having:
        raise unknown_name(sql, allowed, name)
    return having[0]


def resolve(sql: DuckDBPyConnection, ref: RunRef, kind: str | None) -> Stored:
    """A run id, `NAME` (its newest version) or `NAME@3`. `kind` is needed only where two kinds share the name."""
    kind = kind or kind_of(ref)
    allowed = [known for known in KINDS if kind in (None, known.name)]
    if not allowed:
        raise VawsError(f"the kind must be {' or '.join(known.name for known in KINDS)}, not '{kind}'")
    if (run_id := run_id_of(ref)) is not None:
        owner = kind_of_run(sql, run_id)
        found = next((known for known in allowed if known.name == owner), allowed[0])
        run, version = find_run(sql, found, ref)
        return Stored(found, version, run)
    name, _ = split_ref(ref)
    found = _kind_of(sql, name, allowed)
    return Stored(found, find_version(sql, found, ref))


def inputs_of(sql: DuckDBPyConnection, stored: Stored) -> Content:
    """A version's content. For a run, the settings are those that it was run with."""
    content = read_content(sql, stored.kind, stored.version)
    run = stored.run
    if run is None:
        return content
    if stored.kind is SCENARIO:
        size = {"main.no_models": str(run.n_models), "main.random_seed": str(run.seed)}
        settings = Settings.from_texts({**content.settings, **run.changed_settings, **size})
        return Content(settings.texts(), content.tables)
    own_parameters, _ = read_results(sql, run)
    parameters = {"realisations": run.n_models, "seed": run.seed, **own_parameters}
    texts = {f"parameters.{name}": spelled(value) for name, value in parameters.items() if value is not None}
    return Content(texts, content.tables)
