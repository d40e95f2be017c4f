"""What the module of each format is given, and what it gives back."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from vaws_db.files import files_written_aside
from vaws_db.progress import Progress
from vaws_db.runs.plan import RunPlan
from vaws_db.store.database_file import DatabaseFile


@dataclass(frozen=True)
class Request:
    """One export. Its runs are found, and its options are ones that the format takes."""

    file: DatabaseFile
    plans: Sequence[RunPlan]  # each run, with its version and the settings that it ran with
    to: str
    target: Path
    study: str | None  # the study whose runs are among `plans`
    tables: Sequence[str]
    gust_factor: float | None
    loads: bool
    progress: Progress

    def folder(self, names: Sequence[str]) -> AbstractContextManager[dict[str, Path]]:
        """Give a path to write for each name. The files appear in the target folder together, or not at all."""
        for name in names:
            self.file.output(self.target / name)
        return files_written_aside(self.target, names)


class Written(NamedTuple):
    files: Sequence[Path]
    warnings: Sequence[str] = ()
