"""The scenarios that a study asks for."""

import hashlib
import math
from itertools import combinations, product
from typing import NamedTuple

from vaws_db.errors import VawsError
from vaws_db.inputs.limits import NAME_LENGTH
from vaws_db.inputs.problems import InputError, Problems
from vaws_db.scenario.edits import Edits
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.settings_checks import check_settings
from vaws_db.store.catalogue import Version
from vaws_db.store.versions import checked_name
from vaws_db.studies.derive import Derived, derived
from vaws_db.studies.study_file import Measure, StudyFile
from vaws_db.studies.values import NO_MEASURE

MOST_RUNS = 1_024
MOST_RESULTS = 1_000_000_000  # models × speeds over all the runs: tens of GB


class Variant(NamedTuple):
    varied: str  # the values of the [vary] settings
    chosen: tuple[Measure, ...]
    new: Derived | None  # None for the base as it is

    @property
    def measures(self) -> str:
        """The names of the measures, joined by +."""
        return "+".join(measure.name for measure in self.chosen) or NO_MEASURE


def _refuse_results(study: StudyFile, results: int) -> None:
    if results > MOST_RESULTS:
        raise VawsError(
            f"study '{study.name}' would store {results:,} results (runs × models × speeds), past the limit of "
            f"{MOST_RESULTS:,}: use fewer models or measures"
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def size_of(study: StudyFile, base: Settings) -> str:
    """The size of the job in words, from the settings of the base's run. It refuses one that is past a limit."""
    cases = math.prod(len(values) for values in study.vary.values())
    runs = cases * 2 ** min(len(study.measures), 64)
    parts = []
    if study.measures:
        parts.append(f"every combination of {_counted(len(study.measures), 'measure')}")
    if study.vary:
        parts.append(f"{_counted(cases, 'set')} of varied settings")
    asked = ", for ".join(parts)
    if runs > MOST_RUNS:
        raise VawsError(
            f"study '{study.name}' asks for {asked}, which is past the limit of {MOST_RUNS:,} runs: "
            "split it, or merge measures that go together"
        )
    sizes = [int(text) for text in study.vary.get("main.no_models", [base["main.no_models"]])]
    houses = runs * sum(sizes) // len(sizes)
    _refuse_results(study, houses * base.speed_count)
    return f"Study {study.name}: {runs:,} runs ({asked}), {houses:,} houses in all."


def _results(study: StudyFile, scenario: Scenario) -> int:
    """The size of one run, which is checked here so that a sweep does not stop halfway for it."""
    problems = Problems()
    file, _ = study.vary_place
    settings = scenario.settings.changed({"main.no_models": study.models} if study.models else {}, problems, file)
    check_settings(settings, problems)
    problems.raise_errors(f"study '{study.name}'")
    return int(settings["main.no_models"] * settings.speed_count)


def _shortened(name: str) -> str:
    """The name within the limit on length. One that is cut ends in a hash, which keeps it apart from the others."""
    if len(name) <= NAME_LENGTH:
        return name
    ending = "~" + hashlib.sha256(name.encode()).hexdigest()[:8]
    return name[: NAME_LENGTH - len(ending)] + ending


def _variant(
    study: StudyFile, base: Version, original: Scenario, settings: dict[str, str], chosen: tuple[Measure, ...]
) -> Variant:
    """The base with these varied settings and measures. Raises InputError if the edits do not fit it."""
    varied = "; ".join(f"{name}={value}" for name, value in settings.items())
    if not chosen and not settings:
        return Variant(varied, chosen, None)
    name = "+".join([study.name, *(measure.name for measure in chosen)])
    for setting, value in settings.items():
        _, _, key = setting.partition(".")
        name += f",{key}={value.replace(', ', '/')}"
    file, line = study.vary_place
    edits = [Edits(set=settings, file=file, lines={"set": line}), *(measure.edits for measure in chosen)]
    new = derived(base, original, checked_name(_shortened(name)), edits, sum(measure.cost for measure in chosen))
    new.version.study = study.name
    return Variant(varied, chosen, new)


def _variants_with(study: StudyFile, base: Version, original: Scenario, settings: dict[str, str]) -> list[Variant]:
    """Every combination of measures, with the fewest first. The faults of all single measures are reported together."""
    variants = [_variant(study, base, original, settings, ())]
    faults = []
    for measure in study.measures:
        try:
            variants.append(_variant(study, base, original, settings, (measure,)))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise VawsError("\n".join(faults))
    for size in range(2, len(study.measures) + 1):
        variants += [_variant(study, base, original, settings, chosen) for chosen in combinations(study.measures, size)]
    return variants


def variants_of(study: StudyFile, base: Version, original: Scenario) -> list[Variant]:
    """Every variant, checked. In each set of varied settings the fewest measures come first."""
    if base.study == study.name:
        raise VawsError(f"the base {base.ref} was made by study '{study.name}' itself: give this study another name")
    variants = []
    for values in product(*study.vary.values()):
        variants += _variants_with(study, base, original, dict(zip(study.vary, values, strict=True)))
    # A variant can have more speeds than the base.
    _refuse_results(study, sum(_results(study, each.new.scenario if each.new else original) for each in variants))
    return variants
