"""Simulating a scenario and storing the run."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from vaws_db.engine.cohorts import Samples
from vaws_db.engine.house_type import HouseType
from vaws_db.inputs.arguments import by_name
from vaws_db.progress import Progress
from vaws_db.runs.machines import Job, Machines
from vaws_db.runs.origin import few_houses_warning, run_label
from vaws_db.runs.plan import MODELS, RunPlan, plan_run
from vaws_db.runs.record import record_run
from vaws_db.runs.result import RunResult
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.recent import Recent
from vaws_db.store.versions import SCENARIO, VersionRef, find_version

_RECENT_HOUSE_TYPES: Recent[HouseType] = Recent(2)
_EVERY_MODEL = 2**31


@dataclass(frozen=True)
class GivenHouses:
    """Houses that a run takes from a file, in place of drawing them."""

    file_name: str
    count: Callable[[], int]  # how many houses the file has
    read: Callable[[RunPlan, HouseType], Samples]  # it adds its warnings to the plan


def _house_type(plan: RunPlan) -> HouseType:
    """The engine's arrays for a plan. They depend on its inputs and overrides, and not on its size or seed."""
    key = (plan.version.content_hash, plan.run.overrides)
    return _RECENT_HOUSE_TYPES.get(key, lambda: HouseType.from_scenario(plan.scenario))


def run_scenario(
    file: DatabaseFile,
    ref: VersionRef,
    *,
    models: int | None,
    seed: int | None,
    overrides: Mapping[str, Any] | None,
    given: GivenHouses | None,
    detail: int,
    trace: int,
    machines: Machines,
    progress: Progress,
) -> tuple[RunPlan, RunResult]:
    """Plan, simulate and store one run. The database is free for others while the houses are simulated."""
    overrides = by_name("overrides", overrides, "{'options.debris': False}")
    if given is not None:
        if models is None and not any(name.strip().lower() == MODELS for name in overrides):
            models = given.count()
        detail = _EVERY_MODEL  # an export cannot draw these houses again, so all their values are kept
    file.check_writable()
    with file.reading() as sql:
        version = find_version(sql, SCENARIO, ref)
        plan = plan_run(sql, version, models=models, seed=seed, overrides=overrides, detail=detail, trace=trace)
    house_type = _house_type(plan)
    samples = None
    if given is not None:
        plan.run.source = "samples"
        plan.run.source_file = given.file_name
        samples = given.read(plan, house_type)
    job = Job(house_type, plan.run.seed, plan.run.n_models, samples)
    with closing(machines.simulate([job], progress)) as cohorts:
        result = record_run(file, plan, house_type, cohorts, progress)
    # This warning is not stored. All code that shows a run adds it, so that runs from 0.1.0 get it too.
    too_few = [f"{run_label(plan.run, version)}: {warning}" for warning in few_houses_warning(plan.run)]
    return plan, replace(result, warnings=(*result.warnings, *too_few))
