"""Storing and running the variants of a study."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice, tee
from pathlib import Path

from duckdb import DuckDBPyConnection

from vaws_db.engine.cohorts import cohorts_of
from vaws_db.engine.house_type import HouseType
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText, option_value
from vaws_db.inputs.problems import Problems
from vaws_db.progress import Progress
from vaws_db.runs.machines import Job, Machines
from vaws_db.runs.plan import RunPlan, plan_run
from vaws_db.runs.record import record_run
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Run, Version, records
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.studies import Option, StudyRecord, store_study
from vaws_db.store.versions import SCENARIO, find_version, read_scenario, versions_of
from vaws_db.studies.economics import hazard_at
from vaws_db.studies.ranking import Study, rank_study
from vaws_db.studies.sensitivity_result import review_sensitivity
from vaws_db.studies.study_file import StudyFile, read_study
from vaws_db.studies.values import BUDGET, NO_MEASURE
from vaws_db.studies.variants import Variant, size_of, variants_of


class _SweepProgress(Progress):
    """Shows the progress of one run as a part of the whole sweep."""

    def __init__(self, whole: Progress, total: int) -> None:
        self.whole = whole
        self.total = total
        self.houses_stored = 0  # those of the runs that are done

    def advance(self, done: int, total: int) -> None:
        self.whole.advance(self.houses_stored + done, self.total)

    def note(self, text: str) -> None:
        self.whole.note(text)


def _store_versions(file: DatabaseFile, base: Version, variants: Sequence[Variant]) -> list[Version]:
    """Store the variants. One whose content, parent and cost are unchanged keeps its version, and with it its run."""
    with file.writing() as transaction:
        for new in (variant.new.version for variant in variants if variant.new):
            earlier = versions_of(transaction.sql, SCENARIO, new.name)
            if earlier and earlier[0].study != new.study:
                raise VawsError(f"there is already a scenario '{new.name}' that is not of this study: rename the study")
        return [variant.new.store(transaction)[0] if variant.new else base for variant in variants]


def _stored_run(sql: DuckDBPyConnection, wanted: Run) -> Run | None:
    """The newest stored run with the version, size and seed of `wanted`, if this engine made it for this study."""
    facts = ("version_id", "study", "n_models", "seed", "overrides", "engine_version", "source", "detail")
    condition = " AND ".join(f"{fact} = ?" for fact in facts)
    found = records(sql, Run, condition, [getattr(wanted, fact) for fact in facts])
    return found[-1] if found else None


def _wanted(study: StudyFile, version: Version, scenario: Scenario) -> Run:
    """The run that the study needs of a version, as it would be stored."""
    models = study.models or scenario.settings["main.no_models"]
    seed = scenario.settings["main.random_seed"] if study.seed is None else study.seed
    detail = min(study.detail, models)
    return Run(version_id=version.version_id, n_models=models, seed=seed, detail=detail, study=study.name)


def _plan(sql: DuckDBPyConnection, study: StudyFile, version: Version) -> RunPlan:
    plan = plan_run(sql, version, models=study.models, seed=study.seed, detail=study.detail)
    plan.run.study = study.name
    return plan


def _simulate(
    file: DatabaseFile, study: StudyFile, versions: Sequence[Version], machines: Machines, progress: _SweepProgress
) -> Iterator[Run]:
    """Simulate each version, and yield its run once that is stored."""

    def prepared() -> Iterator[tuple[RunPlan, HouseType]]:
        for version in versions:
            with file.reading(in_hand=InHand("the rest of the sweep")) as sql:
                plan = _plan(sql, study, version)
            yield plan, HouseType.from_scenario(plan.scenario)

    # One stream of cohorts for all the runs, so that workers go on to the next runs while one is being stored.
    to_start, to_store = tee(prepared())
    jobs = (Job(house_type, plan.run.seed, plan.run.n_models) for plan, house_type in to_start)
    with closing(machines.simulate(jobs, progress)) as cohorts:
        for plan, house_type in to_store:
            record_run(file, plan, house_type, islice(cohorts, len(cohorts_of(plan.run.n_models))), progress)
            progress.houses_stored += plan.run.n_models
            yield plan.run


def _runs_of(
    file: DatabaseFile,
    study: StudyFile,
    wanted: dict[int, Run],
    versions: Sequence[Version],
    machines: Machines,
    progress: Progress,
) -> dict[int, Run]:
    """The run of each version, by the version's id. Those that are not yet stored are simulated and stored."""
    with file.reading() as sql:
        found = {version_id: _stored_run(sql, run) for version_id, run in wanted.items()}
    runs = {version_id: run for version_id, run in found.items() if run is not None}
    missing = [version for version in versions if version.version_id not in runs]
    if runs:
        progress.note(f"{len(runs):,} already stored, {len(missing):,} to go.")
    if missing:
        houses = sum(wanted[version.version_id].n_models for version in missing)
        for run in _simulate(file, study, missing, machines, _SweepProgress(progress, houses)):
            runs[run.version_id] = run
    return runs


def _idle_measures(study: StudyFile, variants: Sequence[Variant], versions: Sequence[Version]) -> Iterator[str]:
    """A warning for each measure that changes no input, whatever the varied settings."""
    hashes: dict[str, list[str]] = defaultdict(list)
    for variant, version in zip(variants, versions, strict=True):
        hashes[variant.measures].append(version.content_hash)
    for measure in study.measures:
        if hashes[measure.name] == hashes[NO_MEASURE]:
            yield f"measure '{measure.name}' leaves the inputs of the base as they are"


def sweep(file: DatabaseFile, path: PathText, budget: float | None, machines: Machines, progress: Progress) -> Study:
    """Store and run each variant of a study file that is not yet stored, then store the study and rank it."""
    budget = option_value(BUDGET, budget)
    problems = Problems()
    study_file = Path(path).expanduser()
    study = read_study(study_file, problems)
    with file.reading() as sql:
        base = find_version(sql, SCENARIO, study.base)
        original = read_scenario(sql, base)
        progress.note(size_of(study, _plan(sql, study, base).scenario.settings))
    variants = variants_of(study, base, original)
    versions = _store_versions(file, base, variants)
    scenarios = [variant.new.scenario if variant.new else original for variant in variants]
    wanted = {
        version.version_id: _wanted(study, version, scenario)
        for version, scenario in zip(versions, scenarios, strict=True)
    }
    runs = _runs_of(file, study, wanted, versions, machines, progress)

    record = StudyRecord(
        name=study.name,
        base_version_id=base.version_id,
        hazard=study.pricing.hazard,
        site_factor=hazard_at(study.pricing.hazard, scenarios[0].settings).site_factor,
        discount=study.pricing.discount,
        life=study.pricing.life,
        budget=study.budget if budget is None else budget,
        options=tuple(
            Option(variant.varied, variant.measures, runs[version.version_id].run_id)
            for variant, version in zip(variants, versions, strict=True)
        ),
        warnings=(*problems.warnings(), *_idle_measures(study, variants, versions)),
    )
    with file.writing(in_hand=InHand("the study")) as transaction:
        store_study(transaction.sql, record)
        review_sensitivity(transaction.sql, record, study.uncertain)
    with file.reading(in_hand=InHand("the ranking")) as sql:
        return replace(rank_study(sql, record), file=study_file.absolute())
