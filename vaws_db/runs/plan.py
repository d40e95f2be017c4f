"""What a run is of: its version, its settings, and its size."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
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


@dataclass
class RunPlan:
    """A run, before or after it is stored. `scenario` has the run's overrides, size and seed in its settings."""

    run: Run
    version: Version
    scenario: Scenario
    warnings: list[str] = field(default_factory=list)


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
    """Read a version, and change its settings under the same checks as an import."""
    scenario, problems = read_scenario(sql, version), Problems()
    settings = scenario.settings.changed(overrides or {}, problems)
    changed = [name.strip().lower() for name in overrides or {}]
    for option, name, value in (("--models", "main.no_models", models), ("--seed", "main.random_seed", seed)):
        if value is not None:
            given, settings = settings[name], settings.changed({name: value}, problems, option)
            if name in changed and given != settings[name]:
                problems.error(option, None, None, value, f"contradicts --set {name}={given}")
    stored, scenario = scenario, Scenario(settings, dict(scenario.tables))
    warnings = version_warnings(sql, version)
    if overrides:
        check_scenario(scenario, problems)
        before = Problems()
        check_scenario(stored, before)
        known = set(before.warnings())
        warnings += [warning for warning in problems.warnings() if warning not in known]
    else:
        check_settings(settings, problems)
    problems.raise_errors(f"this run of {version.ref}")

    models = settings["main.no_models"]
    run = Run(
        version_id=version.version_id,
        n_models=models,
        seed=settings["main.random_seed"],
        overrides=json.dumps({name: spelled(settings[name]) for name in sorted(changed)}, ensure_ascii=False),
        detail=min(count("--detail", detail), models),
        trace=min(count("--trace", trace), models),
    )
    _within_limits(run, scenario)
    return RunPlan(run, version, scenario, warnings)


def _within_limits(run: Run, scenario: Scenario) -> None:
    components = sum(len(scenario[table]) for table in ("connections", "zones", "coverages"))
    for option, rows in (
        ("--detail", run.detail * components),
        ("--trace", run.trace * components * scenario.settings.speed_count),
    ):
        if rows > limits.COMPONENT_ROWS:
            raise VawsError(f"{option} asks for {rows:,} rows, past the limit of {limits.COMPONENT_ROWS:,}")


def stored_plan(sql: DuckDBPyConnection, ref: RunRef) -> RunPlan:
    """A stored run, by its id or its scenario."""
    run, version = find_run(sql, SCENARIO, ref)
    scenario = read_scenario(sql, version)
    size = {"main.no_models": str(run.n_models), "main.random_seed": str(run.seed)}
    scenario.settings = Settings.from_texts(scenario.settings.texts() | run.changed_settings | size)
    return RunPlan(run, version, scenario, run_warnings(sql, run))
