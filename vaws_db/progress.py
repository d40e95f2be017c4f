"""How long work tells its caller how far it has come."""

from collections.abc import Callable

from vaws_db.errors import VawsError


class Progress:
    """Receives the progress of long work, for a subclass to show. An exception from `advance` stops the work."""

    def advance(self, done: int, total: int) -> None:
        """Called whenever more of the work is done."""

    def note(self, text: str) -> None:
        """Called with a sentence that explains a wait."""


ProgressArgument = Progress | Callable[[int, int], object] | None


class _Calling(Progress):
    def __init__(self, function: Callable[[int, int], object]) -> None:
        self.function = function

    def advance(self, done: int, total: int) -> None:
        self.function(done, total)


def as_progress(given: ProgressArgument) -> Progress:
    """The listener that a `progress=` argument stands for."""
    if given is None:
        return Progress()
    if isinstance(given, Progress) or hasattr(given, "advance"):
        return given  # type: ignore[return-value]
    if callable(given):
        return _Calling(given)
    raise VawsError(f"progress must be a function of (done, total), not {given!r}")
