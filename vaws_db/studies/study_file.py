"""Reading a study: a base scenario, measures to try in every combination, and settings to vary."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vaws_db.inputs.columns import Column, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.toml_file import Section, read_toml
from vaws_db.scenario.edits import Edits
from vaws_db.scenario.settings import SETTINGS, Settings
from vaws_db.studies.hazard_file import read_hazard_curve
from vaws_db.studies.values import BUDGET, COST, DISCOUNT, LIFE, SITE_FACTOR

NO_MEASURE = "none"

_NAME, _BASE = Column("name", str), Column("base", str)
_REGION, _FILE = Column("region", str, default=None, choices=("A", "B", "C", "D")), Column("file", str, default=None)
_DETAIL = Column("detail", int, "houses whose component rows are stored", 100, ge=0)
_SIZES = {"models": "main.no_models", "seed": "main.random_seed"}


@dataclass(frozen=True)
class Measure:
    name: str
    cost: float
    edits: Edits


@dataclass(frozen=True)
class StudyFile:
    name: str
    base: str
    measures: list[Measure]
    vary: dict[str, list[str]]  # the values by setting, in their canonical spelling
    vary_place: tuple[str, int | None]
    models: int | None
    seed: int | None
    detail: int
    region: str | None
    curve: tuple[tuple[float, float], ...]
    hazard_file: str | None
    site_factor: float
    discount: float
    life: float
    budget: float | None


def _name(section: Section, default: str | None = None) -> Any:
    name = section.value(replace(_NAME, default=default), required=default is None)
    if name and re.search("[+,@]", name):
        section.error("name", name, "must not hold + , or @, which are used in the names of the variants")
    return name


def _canonical(section: Section, given: str, value: Any) -> str | None:
    """A setting's value in its one spelling."""
    name, line = given.strip().lower(), section.line(given)
    if isinstance(value, dict):
        section.error(given, None, "needs a value")
        return None
    origin = f"{section.file} line {line}" if line else section.file
    changed = Settings().changed({given: value}, section.problems, origin)
    return spelled(changed.values[name]) if name in changed.values else None


def _vary(study: Section) -> dict[str, list[str]]:
    section, vary = study.table("vary"), {}
    for given, values in section.flat().items():
        name = given.strip().lower()
        if not isinstance(values, list) or not values:
            section.error(given, None, "needs a list of the values to try, such as [1, 2]")
            continue
        if name in vary:
            section.error(given, None, "is given twice")
        for key, setting in _SIZES.items():
            if name == setting and key in study.values:
                section.error(given, None, f"cannot vary while the study sets {key}")
        vary[name] = [text for value in values if (text := _canonical(section, given, value)) is not None]
        if len(set(vary[name])) < len(vary[name]):
            section.error(given, None, "repeats a value")
    return vary


def _measure(section: Section, taken: dict[str, tuple[str | None, str]]) -> Measure:
    """`taken` has, for each setting that is already spoken for, its value and who gave it."""
    section.allow("name", "cost", "set", "strengthen", "protect", "sql")
    name, settings, sql = _name(section), section.table("set"), section.values.get("sql", [])
    sql = [sql] if isinstance(sql, str) else sql
    if not isinstance(sql, list) or not all(isinstance(text, str) for text in sql):
        section.error("sql", None, "must be text in quotes, or a list of texts")
        sql = []
    lines = {kind: section.line(kind) for kind in ("set", "strengthen", "protect", "sql")}
    edits = Edits(
        settings.flat(),
        section.table("strengthen").flat(),
        tuple(sql),
        protect=section.table("protect").flat(),
        file=section.file,
        lines=lines,
    )
    if not any(section.values.get(kind) for kind in lines):
        section.error("name", name, "changes nothing: give it set, strengthen, protect or sql")
    for given, value in edits.set.items():
        if (text := _canonical(settings, given, value)) is not None:
            earlier, owner = taken.setdefault(given.strip().lower(), (text, f"measure '{name}' sets it otherwise"))
            if earlier != text:
                settings.error(given, None, f"cannot be set by this measure: {owner}")
    return Measure(name, section.value(COST, required=True), edits)


def _measures(study: Section, vary: dict[str, list[str]]) -> list[Measure]:
    taken: dict[str, tuple[str | None, str]] = dict.fromkeys(_SIZES.values(), (None, "its runs would not be paired"))
    taken |= dict.fromkeys(vary, (None, "[vary] sets it"))
    first_lines: dict[str, int | None] = {}
    measures = []
    for section in study.tables("measure"):
        measures.append(measure := _measure(section, taken))
        folded = (measure.name or "").casefold()
        if folded == NO_MEASURE:
            section.error("name", measure.name, "is the name of the option without measures: choose another")
        elif folded and folded in first_lines:
            section.error("name", measure.name, f"repeats line {first_lines[folded]}")
        first_lines.setdefault(folded, section.line("name"))
    return measures


def read_study(path: Path, problems: Problems) -> StudyFile:
    """Raises InputError with all that is wrong. Whether the edits fit the base is not yet known."""
    study = read_toml(path, problems)
    problems.raise_errors(str(path))
    assert study is not None
    study.allow("name", "base", "models", "seed", "detail", "budget", "discount", "life", "hazard", "vary", "measure")
    hazard = study.table("hazard")
    hazard.allow("region", "file", "site_factor")
    if ("region" in hazard.values) == ("file" in hazard.values):
        study.error("hazard", None, 'needs either region = "C" (A to D) or file = "curve.csv", under [hazard]')
    file = hazard.value(_FILE)
    vary = _vary(study)
    if not study.values.get("measure") and not study.values.get("vary"):
        problems.error(path.name, None, None, None, "has no [[measure]] and nothing under [vary]")
    models, seed = (study.value(replace(SETTINGS[name], name=key, default=None)) for key, name in _SIZES.items())
    found = StudyFile(
        name=_name(study, path.stem),
        base=study.value(_BASE, required=True),
        measures=_measures(study, vary),
        vary=vary,
        vary_place=(path.name, study.line("vary")),
        models=models,
        seed=seed,
        detail=study.value(_DETAIL),
        region=hazard.value(_REGION),
        curve=read_hazard_curve(path.parent / file, problems) if file else (),
        hazard_file=Path(file).name if file else None,
        site_factor=hazard.value(SITE_FACTOR) or 1.0,
        discount=study.value(DISCOUNT),
        life=study.value(LIFE),
        budget=study.value(BUDGET),
    )
    problems.raise_errors(str(path))
    return found
