"""Writing several files into a folder that may hold others."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vaws_db.errors import VawsError
from vaws_db.files import reason, written_aside


@contextmanager
def files_written_aside(folder: Path, names: Sequence[str]) -> Iterator[dict[str, Path]]:
    """Give a path for each name. The files get their names only once all are written; no other file is touched."""
    created = not folder.is_dir()
    if created:
        if folder.exists():
            raise VawsError(f"cannot write {folder}: it is a file, and this export is a folder")
        if not folder.parent.is_dir():
            raise VawsError(f"cannot write {folder}: there is no folder {folder.parent}")
        try:
            folder.mkdir()
        except OSError as error:
            raise VawsError(f"cannot write {folder}: {reason(error)}") from error
    try:
        with ExitStack() as stack:
            paths = {name: stack.enter_context(written_aside(folder / name)) for name in names}
            try:
                yield paths
            except OSError as error:  # else it would be laid to the last file, whichever failed
                raise VawsError(f"cannot write {folder}: {reason(error)}") from error
    except BaseException:
        if created:
            with suppress(OSError):
                folder.rmdir()
        raise
