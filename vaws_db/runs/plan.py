"""What a run is of: its version, its settings, and its size."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import count
from vaws_db.inputs.columns import spelled
from vaws_db.inputs.problems import Problems
from vaws_db.scenario import limits
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.settings_checks import check_settings
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.runs import RunRef, find_run, run_warnings
from vaws_db.store.versions import SCENARIO, read_scenario, version_warnings

DETAIL = 1000
MODELS = "main.no_models"
SEED = "main.random_seed"


@dataclass
class RunPlan:
    """A run, before or after it is stored. `run` alone says what its size, seed and overrides are."""

    run: Run
    version: Version
    inputs: Scenario  # as the version has them
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def scenario(self) -> Scenario:
        """The version's inputs, with the run's overrides, size and seed put into their settings."""
        settings = Settings.from_texts(self.inputs.settings.texts() | self.run.changed_settings)
        size = {MODELS: self.run.n_models, SEED: self.run.seed}
        origins = settings.origins | dict.fromkeys(size, (settings.file, None))
        return Scenario(replace(settings, values=settings.values | size, origins=origins), dict(self.inputs.tables))


def plan_run(
    sql: DuckDBPyConnection,
    version: Version,
    *,
    models: int | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    detail: int = DETAIL,
    trace: int = 0,
) -> RunPlan:
    """Plan a new run of a version. The changes to its settings get the same checks as an import."""
    inputs = read_scenario(sql, version)
    problems = Problems()
    overridden = sorted(name.strip().lower() for name in overrides or {})
    settings = inputs.settings.changed(overrides or {}, problems)
    for option, name, value in (("--models", MODELS, models), ("--seed", SEED, seed)):
        if value is not None:
            before = settings[name]
            settings = settings.changed({name: value}, problems, option)
            if name in overridden and before != settings[name]:
                problems.error(option, None, None, value, f"contradicts --set {name}={before}")

    warnings = version_warnings(sql, version)
    if overridden:
        warnings += _new_warnings(inputs, settings, problems)
    else:
        check_settings(settings, problems)
    problems.raise_errors(f"this run of {version.ref}")

    run = Run(
        version_id=version.version_id,
        n_models=settings[MODELS],
        seed=settings[SEED],
        overrides=json.dumps({name: spelled(settings[name]) for name in overridden}, ensure_ascii=False),
        detail=min(count("--detail", detail), settings[MODELS]),
        trace=min(count("--trace", trace), settings[MODELS]),
    )
    plan = RunPlan(run, version, inputs, warnings)
    _check_row_limits(plan)
    return plan


def _new_warnings(inputs: Scenario, settings: Settings, problems: Problems) -> list[str]:
    """Check the inputs with other settings, and add what is found to `problems`. Returns the warnings that are new."""
    check_scenario(Scenario(settings, dict(inputs.tables)), problems)
    if not problems.warnings():
        return []
    before = Problems()
    check_scenario(inputs, before)
    known = set(before.warnings())
    return [warning for warning in problems.warnings() if warning not in known]


def _check_row_limits(plan: RunPlan) -> None:
    """Refuse a --detail or a --trace that would store too many rows."""
    components = sum(len(plan.inputs[table]) for table in ("connections", "zones", "coverages"))
    asked = {
        "--detail": plan.run.detail * components,
        "--trace": plan.run.trace * components * plan.scenario.settings.speed_count,
    }
    for option, rows in asked.items():
        if rows > limits.COMPONENT_ROWS:
            raise VawsError(f"{option} asks for {rows:,} rows, past the limit of {limits.COMPONENT_ROWS:,}")


def stored_plan(sql: DuckDBPyConnection, ref: RunRef) -> RunPlan:
    """The plan of a stored run, with the warnings that were stored with it."""
    run, version = find_run(sql, SCENARIO, ref)
    return RunPlan(run, version, read_scenario(sql, version), run_warnings(sql, run))
