"""What all the verbs share."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vaws_db.errors import VawsError
from vaws_db.store.database_file import DatabaseFile

PathText = str | os.PathLike[str]


def by_name(argument: str, given: Mapping[str, Any] | None, example: str) -> Mapping[str, Any]:
    """An argument that holds values by name, which the command line spells NAME=VALUE."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise VawsError(f"{argument} must be a dict by name, such as {example}, not {given!r}")
    return given


def _same_file(a: Path, b: Path) -> bool:
    return os.path.realpath(a) == os.path.realpath(b) or (os.path.exists(a) and os.path.exists(b) and a.samefile(b))


class Verbs:
    """A group of verbs. Each imports its heavy libraries when called, so that no command pays for another's."""

    def __init__(self, path: PathText | None = None) -> None:
        self._file = DatabaseFile(Path(path or os.environ.get("VAWSDB_DB") or "vaws.duckdb").expanduser())

    @property
    def path(self) -> Path:
        """The database file."""
        return self._file.path

    def _output(self, path: PathText, **inputs: PathText | None) -> Path:
        """A path that a verb is about to write. `inputs` are the files that it reads, by option."""
        target = Path(path).expanduser()
        if _same_file(target, self.path):
            raise VawsError(f"cannot write {path}: it is the database")
        for option, source in inputs.items():
            if isinstance(source, str | os.PathLike) and _same_file(target, Path(source).expanduser()):
                raise VawsError(f"cannot write {path}: it is the file that --{option} reads")
        return target


class Progress:
    """Hears how long work is going. Subclass it to show that."""

    def advance(self, done: int, total: int) -> None:
        """So many of the houses are simulated."""

    def note(self, text: str) -> None:
        """Something that explains a wait."""
