"""The scenarios that a study asks for."""

import math
from itertools import combinations, product
from typing import NamedTuple

from vaws_db.errors import VawsError
from vaws_db.inputs.problems import InputError, Problems
from vaws_db.scenario.edits import Edits
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.settings_checks import check_settings
from vaws_db.store.catalogue import Version
from vaws_db.store.versions import checked_name
from vaws_db.studies.derive import Derived, derived
from vaws_db.studies.study_file import NO_MEASURE, StudyFile

MOST_RUNS = 1_024
MOST_RESULTS = 1_000_000_000  # models × speeds over all the runs: tens of GB


class Variant(NamedTuple):
    varied: str
    measures: str
    new: Derived | None  # None for the base as it is


def _refuse_results(study: StudyFile, results: int) -> None:
    if results > MOST_RESULTS:
        raise VawsError(
            f"study '{study.name}' would store {results:,} results (runs × models × speeds), past the limit of "
            f"{MOST_RESULTS:,}: use fewer models or measures"
        )


def size_of(study: StudyFile, base: Settings) -> str:
    """The size of the job in words, from the settings of the base's run. Refuses one that is past a limit."""
    cases, measures = math.prod(len(values) for values in study.vary.values()), len(study.measures)
    runs = cases * 2 ** min(measures, 64)
    parts = [f"every combination of {measures} measure{'s' * (measures > 1)}"] if measures else []
    parts += [f"{cases:,} set{'s' * (cases > 1)} of varied settings"] if study.vary else []
    if runs > MOST_RUNS:
        raise VawsError(
            f"study '{study.name}' asks for {', for '.join(parts)}, which is past the limit of {MOST_RUNS:,} runs: "
            "split it, or merge measures that go together"
        )
    counts = [int(text) for text in study.vary.get("main.no_models", [base["main.no_models"]])]
    houses = runs * sum(counts) // len(counts)
    _refuse_results(study, houses * base.speed_count)
    return f"Study {study.name}: {runs:,} runs ({', for '.join(parts)}), {houses:,} houses in all."


def _results(study: StudyFile, scenario: Scenario, name: str) -> int:
    """The size of one run, which is checked here so that a sweep does not stop halfway for it."""
    problems, size = Problems(), {"main.no_models": study.models} if study.models else {}
    settings = scenario.settings.changed(size, problems, study.vary_place[0])
    check_settings(settings, problems)
    problems.raise_errors(name)
    return int(settings["main.no_models"] * settings.speed_count)


def variants_of(study: StudyFile, base: Version, original: Scenario) -> list[Variant]:
    """Every variant, checked. In each set of varied settings the fewest measures come first."""
    if base.study == study.name:
        raise VawsError(f"the base {base.ref} was made by study '{study.name}' itself: give this study another name")
    choices = [chosen for size in range(len(study.measures) + 1) for chosen in combinations(study.measures, size)]
    file, line = study.vary_place
    variants, results, faults = [], 0, list[InputError]()
    for values in product(*study.vary.values()):
        settings = dict(zip(study.vary, values, strict=True))
        varied = "; ".join(f"{name}={value}" for name, value in settings.items())
        suffix = "".join(f",{name.partition('.')[2]}={value.replace(', ', '/')}" for name, value in settings.items())
        for chosen in choices:
            if faults and len(chosen) != 1:  # each measure is tried alone before the faults are reported
                break
            names, new = [measure.name for measure in chosen], None
            if chosen or settings:
                name = checked_name("+".join([study.name, *names]) + suffix)
                edits = [Edits(settings, file=file, lines={"set": line}), *(measure.edits for measure in chosen)]
                try:
                    new = derived(base, original, name, edits, sum(measure.cost for measure in chosen))
                except InputError as error:
                    faults.append(error)
                    if len(chosen) != 1:
                        raise
                    continue
                new.version.study = study.name
            variants.append(Variant(varied, "+".join(names) or NO_MEASURE, new))
            results += _results(study, new.scenario if new else original, f"study '{study.name}'")
        if faults:
            raise VawsError("\n".join(map(str, faults)))
    _refuse_results(study, results)  # a variant can have more speeds than the base
    return variants
