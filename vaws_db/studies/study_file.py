"""Reading a study: a base scenario, measures to try in every combination, and settings to vary."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from vaws_db.analysis.hazard import HazardChoice
from vaws_db.inputs.columns import BadValue, Column, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.toml_file import Section, read_toml
from vaws_db.scenario.edits import Edits
from vaws_db.scenario.settings import SETTINGS, Settings
from vaws_db.studies.economics import Pricing, terrain_category
from vaws_db.studies.hazard_file import read_hazard
from vaws_db.studies.uncertain_inputs import Uncertain, read_uncertain
from vaws_db.studies.values import BUDGET, COST, DISCOUNT, LIFE, NO_MEASURE, REGION, SITE_FACTOR, TERRAIN

_KEYS = [
    "name",
    "base",
    "models",
    "seed",
    "detail",
    "budget",
    "discount",
    "life",
    "hazard",
    "vary",
    "measure",
    "uncertain",
]
_EDITS = ("set", "strengthen", "protect", "sql")
_SIZES = {"models": "main.no_models", "seed": "main.random_seed"}
_NAME = Column("name", str)
_BASE = Column("base", str)
_FILE = Column("file", str, default=None)
_DETAIL = Column("detail", int, "houses whose component rows are stored", 100, ge=0)


@dataclass(frozen=True)
class Measure:
    name: str
    cost: float
    edits: Edits


@dataclass(frozen=True)
class StudyFile:
    name: str
    base: str  # NAME or NAME@3
    measures: list[Measure]
    vary: dict[str, list[str]]  # the values by setting, in their canonical spelling
    vary_place: tuple[str, int | None]  # the file and line of [vary]
    models: int | None  # None for the base's own
    seed: int | None  # likewise
    detail: int
    pricing: Pricing
    budget: float | None
    uncertain: list[Uncertain]  # for `sensitivity`; a sweep does not use them


def _name(section: Section, default: str | None = None) -> Any:
    name = section.value(replace(_NAME, default=default), required=default is None)
    if name and re.search("[+,@]", name):
        section.error("name", name, "must not hold + , or @, which are used in the names of the variants")
    return name


def _canonical(section: Section, given: str, value: Any) -> str | None:
    """A setting's value in its one spelling, or None after reporting what is wrong with it."""
    if isinstance(value, dict):
        section.error(given, None, "needs a value")
        return None
    line = section.line(given)
    origin = f"{section.file} line {line}" if line else section.file
    changed = Settings().changed({given: value}, section.problems, origin)
    name = given.strip().lower()
    return spelled(changed.values[name]) if name in changed.values else None


def _vary(study: Section) -> dict[str, list[str]]:
    section = study.table("vary")
    vary: dict[str, list[str]] = {}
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
        texts = [_canonical(section, given, value) for value in values]
        vary[name] = [text for text in texts if text is not None]
        if len(set(vary[name])) < len(vary[name]):
            section.error(given, None, "repeats a value")
    return vary


class _Claim(NamedTuple):
    """A setting that a measure may set only to `value`, or not at all if that is None."""

    value: str | None
    reason: str


def _sql(measure: Section) -> tuple[str, ...]:
    given = measure.values.get("sql", [])
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        measure.error("sql", None, "must be text in quotes, or a list of texts")
        return ()
    return tuple(texts)


def _measure(section: Section, claims: dict[str, _Claim]) -> Measure:
    """Read one [[measure]], and add the settings that it changes to `claims`."""
    section.allow("name", "cost", *_EDITS)
    name = _name(section)
    settings = section.table("set")
    edits = Edits(
        set=settings.flat(),
        strengthen=section.table("strengthen").flat(),
        protect=section.table("protect").flat(),
        sql=_sql(section),
        file=section.file,
        lines={kind: section.line(kind) for kind in _EDITS},
    )
    if not any(section.values.get(kind) for kind in _EDITS):
        section.error("name", name, "changes nothing: give it set, strengthen, protect or sql")
    for given, value in edits.set.items():
        text = _canonical(settings, given, value)
        if text is not None:
            claim = claims.setdefault(given.strip().lower(), _Claim(text, f"measure '{name}' sets it otherwise"))
            if claim.value != text:
                settings.error(given, None, f"cannot be set by this measure: {claim.reason}")
    return Measure(name, section.value(COST, required=True), edits)


def _measures(study: Section, vary: dict[str, list[str]]) -> list[Measure]:
    claims = dict.fromkeys(_SIZES.values(), _Claim(None, "its runs would not be paired"))
    claims |= dict.fromkeys(vary, _Claim(None, "[vary] sets it"))
    first_lines: dict[str, int | None] = {}
    measures = []
    for section in study.tables("measure"):
        measure = _measure(section, claims)
        measures.append(measure)
        folded = (measure.name or "").casefold()
        if folded == NO_MEASURE:
            section.error("name", measure.name, "is the name of the option without measures: choose another")
        elif folded and folded in first_lines:
            section.error("name", measure.name, f"repeats line {first_lines[folded]}")
        first_lines.setdefault(folded, section.line("name"))
    return measures


def _terrain(hazard: Section) -> str | None:
    """The category, which may be written as a number or as text."""
    given = hazard.values.get("terrain")
    try:
        return None if given is None else terrain_category(given)
    except BadValue:
        hazard.error("terrain", given, f"is not one of the terrain categories {TERRAIN.allowed}")
        return None


def _hazard(study: Section, folder: Path) -> HazardChoice:
    """The study's [hazard]. Its file is found from the study's own folder."""
    hazard = study.table("hazard")
    hazard.allow("region", "file", "site_factor", "terrain")
    if ("region" in hazard.values) == ("file" in hazard.values):
        study.error("hazard", None, 'needs either region = "C" (A to D) or file = "curve.csv", under [hazard]')
    file = hazard.value(_FILE)
    curve = read_hazard(folder / file, study.problems) if file else None
    return replace(
        curve or HazardChoice(),
        region=hazard.value(REGION),
        terrain=_terrain(hazard),
        site_factor=hazard.value(SITE_FACTOR),
    )


def _size(study: Section, key: str) -> int | None:
    """The study's `models` or `seed`, with the range of the setting that it replaces."""
    value: int | None = study.value(replace(SETTINGS[_SIZES[key]], name=key, default=None))
    return value


def read_study(path: Path, problems: Problems) -> StudyFile:
    """The study in a file. Raises InputError with all that is wrong. Whether its edits fit its base is not checked."""
    if path.suffix.lower() != ".toml" and not os.path.exists(path):
        problems.error(path.name, None, None, None, "does not exist: give the study's .toml file, not its name")
        problems.raise_errors(str(path))
    study = read_toml(path, problems)
    if study is not None and "shape" in study.values and "base" not in study.values:
        problems.error(path.name, None, None, None, "describes a house: import it, and give the file of a study of it")
    problems.raise_errors(str(path))
    assert study is not None
    study.allow(*_KEYS)
    if not study.values.get("measure") and not study.values.get("vary"):
        problems.error(path.name, None, None, None, "has no [[measure]] and nothing under [vary]")
    vary = _vary(study)
    measures = _measures(study, vary)
    found = StudyFile(
        name=_name(study, path.stem),
        base=study.value(_BASE, required=True),
        measures=measures,
        vary=vary,
        vary_place=(path.name, study.line("vary")),
        models=_size(study, "models"),
        seed=_size(study, "seed"),
        detail=study.value(_DETAIL),
        pricing=Pricing(_hazard(study, path.parent), study.value(DISCOUNT), study.value(LIFE)),
        budget=study.value(BUDGET),
        uncertain=read_uncertain(study, [measure.name for measure in measures if measure.name]),
    )
    problems.raise_errors(str(path))
    return found
