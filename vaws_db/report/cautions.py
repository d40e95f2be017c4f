"""The warnings of a report, in the form in which a page or a picture shows them."""

from collections.abc import Sequence

from vaws_db.charts.contents import Compared

# A summary or a picture lists this many, and counts the rest.
LISTED_RUNS = 8
LISTED_WARNINGS = 4


def sentence(text: str) -> str:
    """The text with a capital and a full stop. If it starts with a name such as house@1, that keeps its case."""
    first_word = text.partition(" ")[0]
    if first_word.isalpha():
        text = text[0].upper() + text[1:]
    return f"{text.rstrip('.')}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def warnings_of(cases: Sequence[Compared]) -> list[str]:
    """Each warning of the cases once, as a sentence."""
    return list(dict.fromkeys(sentence(warning) for case in cases for warning in case.warnings))


def picture_notes(origins: Sequence[str], warnings: Sequence[str]) -> list[str]:
    """The lines under a picture's title. A picture travels alone, so it names its runs and repeats their warnings."""
    notes = list(origins[:LISTED_RUNS])
    if len(origins) > LISTED_RUNS:
        notes.append(f"The report lists {counted(len(origins) - LISTED_RUNS, 'more run')}.")
    notes += [f"Warning: {warning}" for warning in warnings[:LISTED_WARNINGS]]
    if len(warnings) > LISTED_WARNINGS:
        notes.append(f"The report lists {counted(len(warnings) - LISTED_WARNINGS, 'more warning')}.")
    return notes
