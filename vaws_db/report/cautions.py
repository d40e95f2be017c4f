"""The warnings of a report, in the form in which a page or a picture shows them."""

from collections import defaultdict
from collections.abc import Sequence

from vaws_db.charts.contents import Compared

# A summary or a picture lists this many, and counts the rest.
LISTED_RUNS = 8
LISTED_WARNINGS = 4


def sentence(text: str) -> str:
    """The text with a capital and a full stop."""
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def merged_warnings(cases: Sequence[Compared]) -> list[str]:
    """Every warning as a sentence. One that several runs have stored stands once, and names them all."""
    subjects = [subject for case in cases for subject in case.subjects]
    subject_of = {warning: subject for subject in subjects for warning in subject.warnings}
    wordings = defaultdict(list)
    for warning in dict.fromkeys(warning for case in cases for warning in case.warnings):
        cause = warning.removeprefix(f"{subject_of[warning].tag}: ") if warning in subject_of else warning
        wordings[cause].append(warning)
    merged = []
    for cause, warnings in wordings.items():
        run_ids = [str(subject_of[warning].run_id) for warning in warnings if warning in subject_of]
        if len(run_ids) < 2:
            merged.append(warnings[0])
        elif len(run_ids) == len(subjects):
            merged.append(f"in each run: {cause}")
        else:
            merged.append(f"in each of the runs {', '.join(run_ids)}: {cause}")
    return [sentence(warning) for warning in merged]


def picture_notes(origins: Sequence[str], warnings: Sequence[str]) -> list[str]:
    """The lines under a picture's title. A picture travels alone, so it names its runs and repeats their warnings."""
    notes = list(origins[:LISTED_RUNS])
    if len(origins) > LISTED_RUNS:
        notes.append(f"The report lists {counted(len(origins) - LISTED_RUNS, 'more run')}.")
    notes += [f"Warning: {warning}" for warning in warnings[:LISTED_WARNINGS]]
    if len(warnings) > LISTED_WARNINGS:
        notes.append(f"The report lists {counted(len(warnings) - LISTED_WARNINGS, 'more warning')}.")
    return notes
