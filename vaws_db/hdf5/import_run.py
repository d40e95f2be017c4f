"""Storing a results.h5 as a run."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vaws_db.engine.cohorts import cohorts_of
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.tracing import trace_block_size
from vaws_db.errors import VawsError
from vaws_db.hdf5.reader import Reader, opened
from vaws_db.hdf5.results import Results, detailed_models, grid_settings, read_axes
from vaws_db.hdf5.same_house import check_costs, check_draws, check_names
from vaws_db.hdf5.settings import RecordedSettings, recorded_settings
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import InputError, Problems
from vaws_db.runs.plan import RunPlan, plan_run
from vaws_db.runs.record import Recorder
from vaws_db.runs.result import RunResult
from vaws_db.runs.rows import trace_rows
from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.spool import Spool
from vaws_db.store.versions import SCENARIO, VersionRef, find_version, read_scenario

_NOT_IN_VAWS = ("options.eave_on_cladding", "water_ingress.method", "construction_levels.levels")
_SIZE = ("main.no_models", "main.random_seed")  # these are no overrides: a run has columns of its own for them


def _differences(texts: dict[str, str], own: Settings) -> dict[str, str]:
    own_texts = own.all_texts()
    return {name: text for name, text in texts.items() if text != own_texts.get(name)}


def _changed(reader: Reader, settings: Settings, changes: dict[str, str] | dict[str, float], place: str) -> Settings:
    """The settings with changes from `place` in the file. A bad value is an error that names that place."""
    problems = Problems()
    changed = settings.changed(changes, problems, place)
    problems.raise_errors(str(reader.path))
    return changed


def _assumed(recorded: RecordedSettings, own: Settings) -> list[str]:
    """The settings that matter, but whose values the file does not give."""
    lacking = [name for name in recorded.lacking if own[name] is not None]
    if recorded.is_complete:
        return lacking
    defaults = Settings()
    return lacking + [name for name in _NOT_IN_VAWS if own[name] != defaults[name]]


def _settings_of_file(reader: Reader, own: Settings, speeds: np.ndarray, models: int, warnings: list[str]) -> Settings:
    """The scenario's settings, changed to those of the file. Adds to `warnings`."""
    recorded = recorded_settings(reader)
    settings = _changed(reader, own, _differences(recorded.texts, own), "input")
    if "main.no_models" in recorded.texts and settings["main.no_models"] != models:
        raise reader.error("house/di", f"has {models} models, but the run had {settings['main.no_models']}")
    if assumed := _assumed(recorded, own):
        warnings.append(f"{reader.path.name} does not record {', '.join(assumed)}: the scenario's values are assumed")
    grid = grid_settings(speeds, settings)
    if grid:
        step = f", {speeds[1] - speeds[0]:g} apart" if len(speeds) > 1 else ""
        warnings.append(
            f"the speeds in {reader.path.name} are not those that its settings give (VAWS stretches the step to end on "
            f"the maximum). The run keeps the file's: {speeds[0]:g} to {speeds[-1]:g} m/s{step}"
        )
    return _changed(reader, settings, grid, "wind_speeds")


def _made_from_other_inputs(reader: Reader, version: Version) -> list[str]:
    """A warning if the file is ours and records the hash of another version."""
    attributes = reader.file.attrs
    content_hash = str(attributes.get("content_hash", version.content_hash))
    if content_hash == version.content_hash:
        return []
    made_from = f"{attributes.get('scenario')}@{attributes.get('version')} ({content_hash[:12]})"
    return [f"{reader.path.name} was made from {made_from}, whose inputs are not those of {version.ref}"]


def _plan(file: DatabaseFile, reader: Reader, ref: VersionRef, trace: int) -> RunPlan:
    """The run that the file is of, before its houses are read."""
    with file.reading() as sql:
        version = find_version(sql, SCENARIO, ref)
        scenario = read_scenario(sql, version)
    speeds, models = read_axes(reader)
    check_names(reader, scenario)
    warnings: list[str] = []
    settings = _settings_of_file(reader, scenario.settings, speeds, models, warnings)
    differences = _differences(settings.all_texts(), scenario.settings)
    overrides = {name: text for name, text in differences.items() if name not in _SIZE}
    strengths = reader.places("connection/strength", [row.conn_name for row in scenario["connections"]])
    detail = detailed_models(reader, str(strengths[0]), models)
    seed = settings["main.random_seed"]
    try:
        with file.reading() as sql:
            plan = plan_run(sql, version, models=models, seed=seed, overrides=overrides, detail=detail, trace=trace)
    except InputError as error:
        # The values came from the file, not from --set.
        problems = [replace(each, file="input") if each.file.startswith("--") else each for each in error.problems]
        raise InputError(f"{reader.path}, as a run of {version.ref},", problems) from None

    attributes = reader.file.attrs
    plan.run.source = "imported"
    plan.run.source_file = reader.path.name
    plan.run.engine_version = str(attributes.get("engine_version", "VAWS"))  # VAWS does not record its release
    own_warnings = str(attributes.get("warnings", "")).splitlines()
    warnings += _made_from_other_inputs(reader, version)
    plan.warnings[:] = dict.fromkeys([*plan.warnings, *own_warnings, *warnings])
    return plan


def _house_type(plan: RunPlan) -> HouseType:
    """The house without the pseudo-groups, whose areas the file does not hold."""
    whole = HouseType.from_scenario(plan.scenario)
    real_groups = whole.names.groups[: whole.names.real_groups]
    return replace(whole, names=whole.names._replace(groups=real_groups))


def _record(reader: Reader, plan: RunPlan, spool: Spool) -> Recorder:
    """Read and check the file's houses, and gather them for storing."""
    run = plan.run
    if run.trace and "connection/load" not in reader.file:
        raise VawsError(f"{reader.path} holds no loads or pressures, so --trace cannot store any: leave --trace out")
    house_type = _house_type(plan)
    recorder = Recorder(plan, house_type, spool)
    results = Results(reader, house_type, plan.scenario.settings, run.detail)
    # A matching hash proves that the inputs are the same, so skip the statistical check. It would also refuse the
    # file of a --samples run, whose houses need not be the scenario's.
    same_inputs = str(reader.file.attrs.get("content_hash")) == plan.version.content_hash
    for models in cohorts_of(run.n_models):
        houses = results.houses(models)
        check_costs(reader, plan.scenario, houses, models)
        if not same_inputs:
            check_draws(reader, plan.scenario, house_type, houses)
        recorder.add_houses(houses, models.start)
    size = trace_block_size(house_type)
    for first in range(0, run.trace, size):
        traces = results.traces(range(first, min(first + size, run.trace)))
        recorder.add_rows(trace_rows(traces, first))
    if results.ingress_without_water:
        plan.warnings.append(
            f"{reader.path.name} reports water ingress with that option off, as VAWS does: stored as 0"
        )
    return recorder


def import_h5(file: DatabaseFile, source: PathText, ref: VersionRef, trace: int) -> RunResult:
    """Store the file as a run of the version, with loads and pressures for its first `trace` houses."""
    with Spool(file.path) as spool:
        with opened(Path(source).expanduser()) as reader:
            plan = _plan(file, reader, ref, trace)
            recorder = _record(reader, plan, spool)
        result = recorder.store(file)
    if plan.run.detail < plan.run.n_models:  # the shares would be too low, since some houses have no connection rows
        return replace(result, first_failures=())
    return result
