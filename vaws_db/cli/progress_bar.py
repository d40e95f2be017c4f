"""Showing how long work is going."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vaws_db.cli.output import tell
from vaws_db.progress import Progress


class _Notes(Progress):
    def note(self, text: str) -> None:
        tell(text)


class _Bar(_Notes):
    def __init__(self, bar: Any) -> None:
        self.bar = bar
        self.task = bar.add_task("Simulating", total=None)

    def advance(self, done: int, total: int) -> None:
        stage = "Simulating" if done < total else "Storing"
        self.bar.update(self.task, completed=done, total=total, description=stage)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a bar with the time left on a terminal. Elsewhere, only the notes are shown."""
    if not sys.stderr.isatty():
        yield _Notes()
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield _Bar(bar)
