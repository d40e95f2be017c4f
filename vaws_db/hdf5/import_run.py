"""Storing a results.h5 as a run."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vaws_db.engine.cohorts import cohorts_of, trace_block_size
from vaws_db.engine.house_type import HouseType
from vaws_db.hdf5.reader import Reader, opened
from vaws_db.hdf5.results import Results, detailed_models, grid_settings, read_axes
from vaws_db.hdf5.same_house import check_costs, check_draws, check_names
from vaws_db.hdf5.settings import recorded_settings
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import InputError, Problems
from vaws_db.runs.plan import RunPlan, plan_run
from vaws_db.runs.record import Recorder
from vaws_db.runs.result import RunResult
from vaws_db.runs.rows import trace_rows
from vaws_db.scenario.settings import Settings
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.spool import Spool
from vaws_db.store.versions import SCENARIO, find_version, read_scenario

_NOT_IN_VAWS = ("options.eave_on_cladding", "water_ingress.method", "construction_levels.levels")


def _settings(reader: Reader, own: Settings, speeds: np.ndarray, models: int, warnings: list[str]) -> Settings:
    """The scenario's settings, changed to those of the file."""
    texts, lacking = recorded_settings(reader)
    problems, own_texts = Problems(), own.texts()
    changes = {name: text for name, text in texts.items() if text != own_texts.get(name)}
    settings = own.changed(changes, problems, "input")
    problems.raise_errors(str(reader.path))
    if "main.no_models" in texts and settings["main.no_models"] != models:
        raise reader.error("house/di", f"has {models} models, but the run had {settings['main.no_models']}")
    unusual = [name for name in _NOT_IN_VAWS if name not in texts and own[name] != Settings()[name]]
    if lacking := [name for name in lacking if own[name] is not None] + unusual:
        warnings.append(f"{reader.path.name} does not record {', '.join(lacking)}: the scenario's values are assumed")
    if grid := grid_settings(speeds, settings):
        step = f", {speeds[1] - speeds[0]:g} apart" if len(speeds) > 1 else ""
        warnings.append(
            f"the speeds in {reader.path.name} are not those that its settings give (VAWS stretches the step to end on "
            f"the maximum). The run keeps the file's: {speeds[0]:g} to {speeds[-1]:g} m/s{step}"
        )
    settings = settings.changed(grid, problems, "wind_speeds")
    problems.raise_errors(str(reader.path))
    return settings


def _plan(file: DatabaseFile, reader: Reader, ref: str, trace: int) -> RunPlan:
    with file.reading() as sql:
        version = find_version(sql, SCENARIO, ref)
        scenario = read_scenario(sql, version)
    speeds, models = read_axes(reader)
    check_names(reader, scenario)
    warnings: list[str] = []
    settings, own = _settings(reader, scenario.settings, speeds, models, warnings), scenario.settings.texts()
    size = ("main.no_models", "main.random_seed")  # a run has columns of its own for these
    overrides = {name: text for name, text in settings.texts().items() if text != own.get(name) and name not in size}
    first = reader.places("connection/strength", [row.conn_name for row in scenario["connections"]])[0]
    detail, seed = detailed_models(reader, str(first), models), settings["main.random_seed"]
    try:
        with file.reading() as sql:
            plan = plan_run(sql, version, models=models, seed=seed, overrides=overrides, detail=detail, trace=trace)
    except InputError as error:
        problems = [replace(p, file="input") if p.file.startswith("--") else p for p in error.problems]
        raise InputError(f"{reader.path}, as a run of {version.ref},", problems) from None

    noted, run = reader.file.attrs, plan.run
    run.source, run.source_file = "imported", reader.path.name
    run.engine_version = str(noted.get("engine_version", "VAWS"))  # VAWS does not record its release
    if str(noted.get("content_hash", version.content_hash)) != version.content_hash:
        made_from = f"{noted.get('scenario')}@{noted.get('version')} ({str(noted['content_hash'])[:12]})"
        warnings.append(f"{reader.path.name} was made from {made_from}, whose inputs are not those of {version.ref}")
    plan.warnings[:] = dict.fromkeys([*plan.warnings, *str(noted.get("warnings", "")).splitlines(), *warnings])
    return plan


def _house_type(plan: RunPlan) -> HouseType:
    """Without the pseudo-groups, whose areas the file does not hold."""
    whole = HouseType.from_scenario(plan.scenario)
    return replace(whole, names=whole.names._replace(groups=whole.names.groups[: whole.names.real_groups]))


def import_h5(file: DatabaseFile, source: PathText, ref: str, trace: int) -> RunResult:
    path = Path(source).expanduser()
    with Spool(file.path) as spool:
        with opened(path) as reader:
            plan = _plan(file, reader, ref, trace)
            run, house_type = plan.run, _house_type(plan)
            recorder = Recorder(plan, house_type, spool)
            results = Results(reader, house_type, plan.scenario.settings, run.detail)
            # The hash says more than the draws can, and those of a --samples run need not be the scenario's.
            known = str(reader.file.attrs.get("content_hash")) == plan.version.content_hash
            for models in cohorts_of(run.n_models):
                houses = results.houses(models)
                check_costs(reader, plan.scenario, houses, models)
                if not known:
                    check_draws(reader, plan.scenario, house_type, houses)
                recorder.add_houses(houses, models.start)
            size = trace_block_size(house_type)
            for first in range(0, run.trace, size):
                recorder.add_rows(trace_rows(results.traces(range(first, min(first + size, run.trace))), first))
        if results.ingress_without_water:
            plan.warnings.append(f"{path.name} reports water ingress with that option off, as VAWS does: stored as 0")
        result = recorder.store(file)
    # Shares of the houses would be too low if some have no connection rows.
    return result if run.detail == run.n_models else replace(result, first_failures=())
