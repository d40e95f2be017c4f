"""The error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class VawsError(Exception):
    """Bad input or a refused action. The message names the cause."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, whatever the case."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.0)
    return by_folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about a name that matches nothing."""
    match = nearest(name, known)
    return "" if match is None else f"; the nearest is '{match}'"
