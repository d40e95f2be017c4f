"""What a form for studies needs: a study file checked without running it, and a stored study as a file again."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from vaws_db.inputs.problems import InputError, Problem, Problems
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import find_run
from vaws_db.store.studies import find_study
from vaws_db.store.versions import SCENARIO, find_version, read_scenario
from vaws_db.studies.derive import derived
from vaws_db.studies.economics import own_terrain
from vaws_db.studies.study_file import read_study

HAZARD_FILE = "hazard.csv"


class StudyValues(NamedTuple):
    """A stored study, as the files that would ask for the same sweep."""

    values: dict[str, Any]  # as TOML would read its study file
    files: dict[str, str]  # the text of the files that it names, by name


def terrain_of(inputs: Scenario) -> str | None:
    """Return the terrain category that a house is priced in by default, or None if its settings do not say."""
    terrain = own_terrain(inputs.settings)
    return None if terrain is None else terrain.category


def study_problems(file: DatabaseFile, path: Path) -> list[Problem]:
    """Return the errors that would stop a sweep of this study file. Each measure is tried on the base."""
    try:
        study = read_study(path, Problems())
    except InputError as error:
        return [problem for problem in error.problems if problem.severity == "error"]
    with file.reading() as sql:
        base = find_version(sql, SCENARIO, study.base)
        original = read_scenario(sql, base)
    found = []
    for measure in study.measures:
        try:
            derived(base, original, measure.name, [measure.edits], measure.cost)
        except InputError as error:
            found += [problem for problem in error.problems if problem.severity == "error"]
    return found


def study_values(file: DatabaseFile, name: str) -> StudyValues | None:
    """Return the study's last sweep, or None if it varies settings: those cannot be told from a measure's own."""
    with file.reading() as sql:
        study = find_study(sql, name)
        if any(option.varied for option in study.options):
            return None
        without_measures, *others = study.options
        run, base = find_run(sql, SCENARIO, without_measures.run_id)
        measures = []
        for option in others:
            if "+" not in option.measures:  # else it is a combination
                _, version = find_run(sql, SCENARIO, option.run_id)
                (edits,) = json.loads(version.edits or "[{}]")
                cost = round(version.retrofit_cost - base.retrofit_cost, 6)
                measures.append({"name": option.measures, "cost": cost, **edits})

    hazard = study.hazard
    files = {}
    if hazard.curve:
        rows = "".join(f"{period!r},{speed!r}\n" for period, speed in hazard.curve)
        files[HAZARD_FILE] = f"return_period,wind_speed (m/s)\n{rows}"
    values = {
        "name": name,
        "base": base.ref,
        "models": run.n_models,
        "seed": run.seed,
        "detail": run.detail,
        "budget": study.budget,
        "discount": study.discount,
        "life": study.life,
        "hazard": {
            "region": hazard.region,
            "file": HAZARD_FILE if hazard.curve else None,
            "terrain": hazard.terrain,
            "site_factor": hazard.site_factor,
        },
        "measure": measures,
    }
    return StudyValues(values, files)
