"""What all the verbs share."""

import os
from pathlib import Path

from vaws_db.errors import VawsError
from vaws_db.store.database_file import DatabaseFile

PathText = str | os.PathLike[str]


class Verbs:
    """A group of verbs. Each imports its heavy libraries when called, so that no command pays for another's."""

    def __init__(self, path: PathText | None = None) -> None:
        self._file = DatabaseFile(Path(path or os.environ.get("VAWSDB_DB") or "vaws.duckdb").expanduser())

    @property
    def path(self) -> Path:
        """The database file."""
        return self._file.path

    def _output(self, path: PathText) -> Path:
        """A path that a verb is about to write."""
        target = Path(path).expanduser()
        if Path(os.path.realpath(target)) == self.path or (
            os.path.exists(target) and self.path.exists() and target.samefile(self.path)
        ):
            raise VawsError(f"cannot write {path}: it is the database")
        return target


class Progress:
    """Hears how long work is going. Subclass it to show that."""

    def advance(self, done: int, total: int) -> None:
        """So many of the houses are simulated."""

    def note(self, text: str) -> None:
        """Something that explains a wait."""
