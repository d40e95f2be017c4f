"""The words on the second page of a brief report: the assumptions, the warnings, and how to reproduce it."""

from collections.abc import Sequence

from vaws_db.charts.contents import Compared, Curves, Subject
from vaws_db.charts.page import DOLLARS, Part, Text, cell
from vaws_db.report.answer import solver_in_words
from vaws_db.report.cautions import counted, sentence, warnings_of
from vaws_db.report.provenance import SHORT_HASH
from vaws_db.report.reading import RunRecord
from vaws_db.report.reproduce import command_line
from vaws_db.studies.sensitivity_result import Sensitivity
from vaws_db.version import __version__

_MOST_NOTES = 8
_MOST_OTHER_CASES = 3
_MOST_NAMED_RUNS = 4
_LIMITS_OF_A_DESCRIPTION = (
    "The walls fall only after the roof's frame has gone, and the footings never fail. If they could fail first in "
    "the real house, a stronger roof saves less than these pages say."
)


def _method(base: Curves) -> str:
    replace_cost = cell(base.scenario.house.replace_cost, DOLLARS)
    return (
        "The figures come from simulating many houses of one type, each with its own strengths, by the method of "
        f"Geoscience Australia's VAWS. {solver_in_words(base)} The house costs {replace_cost} to replace. "
        "Only repairs to the house count, and not contents, injuries or time spent out of the home."
    )


def _runs(compared: Compared, featured: Sequence[Subject]) -> str:
    """The version, size and overrides of each run. Of many runs, only the featured ones are named."""
    if len(compared.subjects) <= _MOST_NAMED_RUNS:
        return " ".join(sentence(subject.origin) for subject in compared.subjects)
    named = " ".join(sentence(subject.origin) for subject in featured)
    return f"{named} The full report lists all {len(compared.subjects):,} runs."


def _notes(compared: Compared) -> str:
    """The notes of the comparison, which give the hazard, the terrain and the discounting."""
    notes = list(compared.notes[:_MOST_NOTES])
    if more := compared.notes[_MOST_NOTES:]:
        notes.append(f"The full report has {counted(len(more), 'more note')}.")
    return " ".join(notes)


def _how_chances_are_found(sensitivity: Sensitivity) -> str:
    inputs = counted(sensitivity.inputs.input.nunique(), "uncertain input")
    return (
        f"To find the chance that an option pays, it was priced {sensitivity.n_draws:,} times, each time with other "
        f"values of {inputs}. The ranges of those inputs are judgements, and the full report lists them."
    )


def _other_cases(cases: Sequence[Compared]) -> str:
    """The settings of the first case, and the best option in the others."""
    first, *others = cases
    sentences = [f"The study varies its settings, and these pages are for {first.varied}."]
    for case in others[:_MOST_OTHER_CASES]:
        sentences.append(f"With {case.varied}, the best option is {case.subjects[case.best or 0].label}.")
    if len(others) > _MOST_OTHER_CASES:
        sentences.append(f"The full report has all {len(cases)} sets of settings.")
    return " ".join(sentences)


def assumptions(
    cases: Sequence[Compared],
    featured: Sequence[Subject],
    base: Curves,
    sensitivity: Sensitivity | None,
    *,
    is_described: bool,
) -> Part:
    """What the first case rests on. `featured` are the runs that the answer is about, and `base` is the first.

    `is_described` says whether the base was generated from a description.
    """
    compared = cases[0]
    has_options = len(compared.subjects) > 1
    paragraphs = [_method(base)]
    if is_described:
        paragraphs.append(_LIMITS_OF_A_DESCRIPTION)
    if compared.hazard or has_options:
        paragraphs.append(_notes(compared))
    if compared.hazard and has_options:
        paragraphs.append(f"The net gain is also called the net present value, or NPV. {compared.verdict}")
    if sensitivity is not None:
        paragraphs.append(_how_chances_are_found(sensitivity))
    if compared.varied:
        paragraphs.append(_other_cases(cases))
    paragraphs.append(_runs(compared, featured))
    return Part("What this rests on", [Text(paragraph) for paragraph in paragraphs])


def _warnings_on_chances(sensitivity: Sensitivity, varied: str) -> list[str]:
    """The sensitivity's warnings, without those that concern only another set of varied settings."""
    warnings = []
    for warning in sensitivity.warnings:
        names_a_case = any(case in warning for case in sensitivity.verdicts)
        if varied in warning or not names_a_case:
            warnings.append(sentence(f"about the chance that it pays: {warning}"))
    return warnings


def warnings_by_relevance(
    compared: Compared, featured: Sequence[Subject], sensitivity: Sensitivity | None
) -> list[str]:
    """The warnings of the runs and of the sensitivity. Those that concern only runs outside `featured` come last."""
    warnings = warnings_of([compared])
    if sensitivity is not None:
        warnings += _warnings_on_chances(sensitivity, compared.varied)

    def names_any(warning: str, subjects: Sequence[Subject]) -> bool:
        return any(subject.tag.lower() in warning.lower() for subject in subjects)

    return sorted(warnings, key=lambda text: names_any(text, compared.subjects) and not names_any(text, featured))


def warnings_part(warnings: Sequence[str], shown: int) -> Part:
    """The first `shown` warnings, and a count of the rest."""
    lines = list(warnings[:shown])
    if more := warnings[shown:]:
        lines.append(f"There is no room here for {counted(len(more), 'more warning')}: see the full report.")
    return Part("Warnings", [Text(line, "warning") for line in lines] or [Text("There are none.")])


def reproduction(compared: Compared, records: Sequence[RunRecord]) -> Part:
    """The command line that gives the answer again. `records` are those of the featured runs."""
    versions = dict.fromkeys(f"{each.version.ref} (hash {each.version.content_hash[:SHORT_HASH]})" for each in records)
    needs = f"Run this line with vawsdb {__version__}, on a database that holds {' and '.join(versions)}:"
    return Part("To reproduce the answer", [Text(needs), Text(command_line(compared, records), "command")])
