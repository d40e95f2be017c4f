"""Showing how a run is going."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vaws_db.cli.output import tell
from vaws_db.progress import Progress


class _Shown(Progress):
    def __init__(self, bar: Any = None) -> None:
        self.bar = bar
        self.task = bar and bar.add_task("Simulating", total=None)

    def advance(self, done: int, total: int) -> None:
        if self.bar:
            self.bar.update(
                self.task, completed=done, total=total, description="Simulating" if done < total else "Storing"
            )

    def note(self, text: str) -> None:
        tell(text)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere only the notes are shown."""
    if not sys.stderr.isatty():
        yield _Shown()
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield _Shown(bar)
