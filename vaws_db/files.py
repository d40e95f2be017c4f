"""Files that appear whole or not at all."""

import os
import re
import secrets
import shutil
import socket
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from vaws_db.errors import VawsError

_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"
_SCRATCH = re.compile(r"\.vawsdb-([0-9a-f]{8})-(\d+)-[0-9a-f]{8}\.(part|spool)(\.wal|\.tmp)?")


def scratch_path(folder: Path, kind: str = "part") -> Path:
    """A fresh name that says which process owns it, so that a later one can tell when it is abandoned."""
    return folder / f".vawsdb-{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.{kind}"


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _is_running(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.Error:
        return True


def remove_abandoned(folder: Path) -> None:
    """Remove the scratch files that killed processes of this machine left in `folder`."""
    with suppress(OSError):
        for path in folder.glob(".vawsdb-*"):
            owner = _SCRATCH.fullmatch(path.name)
            if owner and owner[1] == _HOST and not _is_running(int(owner[2])):
                remove(path)


def reason(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


@contextmanager
def written_aside(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Give an empty file beside `target`, and rename it to `target` if the block succeeds.

    An unwritable target is refused on entry, before any work is done.
    """
    final = Path(os.path.realpath(target))
    aside = scratch_path(final.parent)
    try:
        if final.is_dir():
            raise VawsError(f"cannot write {target}: it is a folder")
        if final.exists() and not final.is_file():
            raise VawsError(f"cannot write {target}: it is not an ordinary file")
        if final.exists() and not os.access(final, os.W_OK):
            raise VawsError(f"cannot write {target}: it is read-only")
        if not final.parent.is_dir():
            raise VawsError(f"cannot write {target}: there is no folder {final.parent}")
        remove_abandoned(final.parent)
        aside.touch()
        yield aside
        os.replace(aside, final)
    except OSError as error:
        raise VawsError(f"cannot write {target}: {reason(error)}") from error
    finally:
        remove(aside)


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


def same_file(a: Path, b: Path) -> bool:
    return os.path.realpath(a) == os.path.realpath(b) or (os.path.exists(a) and os.path.exists(b) and a.samefile(b))


def safe_name(name: str) -> str:
    """A user's name as one file name that is valid on every system. Different names stay different."""
    safe = re.sub(r"[^\w.@ -]|^[.\s-]|[.\s]$", "_", name)[:80]
    if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe, re.IGNORECASE):
        safe = f"_{safe}"
    return safe if safe == name and name else f"{safe}-{zlib.crc32(name.encode()):08x}"
