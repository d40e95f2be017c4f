"""The error that users are meant to see."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches

NEAR = 0.6  # the least likeness, from 0 to 1, at which a name is offered in place of another


class VawsError(Exception):
    """Bad input or a refused action. The message names the cause."""


def _likeness(name: str, candidate: str) -> float:
    """From 0 to 1. A section that two dotted names share does not make them alike."""
    section, dot, key = name.rpartition(".")
    if dot and candidate.startswith(f"{section}."):
        name = key
        candidate = candidate.removeprefix(f"{section}.")
    likeness = SequenceMatcher(None, name, candidate).ratio()
    shorter, longer = sorted((key or name, candidate), key=len)
    if len(shorter) >= 4 and shorter in longer:  # such as seed for main.random_seed
        return max(likeness, NEAR)
    return likeness


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, whatever the case. None if no name is near enough to have been meant."""
    wanted = name.casefold()[:200]
    by_folded = {candidate.casefold(): candidate for candidate in known}
    closest = get_close_matches(wanted, by_folded, n=20, cutoff=0.0)
    near = (candidate for candidate in closest if _likeness(wanted, candidate) >= NEAR)
    return next((by_folded[candidate] for candidate in near), None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about a name that matches nothing."""
    match = nearest(name, known)
    return "" if match is None else f"; the nearest is '{match}'"
