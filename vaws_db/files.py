"""Files that appear whole or not at all."""

import os
import re
import secrets
import shutil
import socket
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vaws_db.errors import VawsError

_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"
_SCRATCH = re.compile(r"\.vawsdb-(?P<host>[0-9a-f]{8})-(?P<pid>\d+)-[0-9a-f]{8}\.(part|spool)(\.wal|\.tmp)?")


def scratch_path(folder: Path, kind: str = "part") -> Path:
    """A fresh name that says which process owns it, so that a later one can tell when it is abandoned."""
    return folder / f".vawsdb-{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.{kind}"


def remove(path: Path) -> None:
    """Remove a file or a folder if that is possible."""
    if os.path.isdir(path) and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _is_running(pid: int) -> bool:
    import psutil  # here, since it adds 20 ms to every command and is seldom needed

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
            if not owner or owner["host"] != _HOST or int(owner["pid"]) == os.getpid():
                continue
            if not _is_running(int(owner["pid"])):
                remove(path)


def reason(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


def keep_permissions(old: Path, new: Path) -> None:
    """Give `new` the mode, group and owner of the file that it will replace, as far as the system allows."""
    try:
        status = old.stat()
    except OSError:
        return
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(OSError):
        shutil.copymode(old, new)


@contextmanager
def _naming(path: Path, outcome: str) -> Iterator[None]:
    """Explain why `path` could not be moved or replaced."""
    try:
        yield
    except PermissionError as error:  # how Windows says that a file is open
        advice = "If it is open in another program, such as Excel, close it and try again"
        raise VawsError(f"cannot replace {path}: {reason(error)}. {advice}. {outcome}") from error
    except OSError as error:
        raise VawsError(f"cannot write {path}: {reason(error)}. {outcome}") from error


def _put_back(aside: Path, path: Path) -> None:
    try:
        os.rename(aside, path)
    except OSError as error:
        raise VawsError(f"cannot put {path} back: {reason(error)}. Its contents are kept in {aside}") from error


def replace_together(new_files: Mapping[Path, Path], stale: Sequence[Path] = ()) -> None:
    """Move each new file to the path that is its key, and remove the `stale` files. On any failure, undo it all.

    All the old files leave before a new one arrives, so that even a kill cannot leave a mixture of the two.
    Old files leave in order, the stale ones first. New files arrive in order.
    """
    for target, new in new_files.items():
        keep_permissions(target, new)
    set_aside = []
    with ExitStack() as undo:
        for path in (*stale, *new_files):
            if os.path.lexists(path):
                aside = scratch_path(path.parent, f"{path.name[:60]}.old")  # `remove_abandoned` spares these
                with _naming(path, "No file was changed"):
                    os.rename(path, aside)
                undo.callback(_put_back, aside, path)
                set_aside.append(aside)
        for target, new in new_files.items():
            with _naming(target, "No file was changed"):
                os.replace(new, target)
            undo.callback(remove, target)
        undo.pop_all()
    for aside in set_aside:
        remove(aside)


@contextmanager
def _empty_file_beside(target: Path, shown: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch file in the folder of `target`, which errors call `shown`. Refuses an unwritable target."""
    aside = scratch_path(target.parent)
    try:
        if target.is_dir():
            raise VawsError(f"cannot write {shown}: it is a folder")
        if target.exists() and not target.is_file():
            raise VawsError(f"cannot write {shown}: it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise VawsError(f"cannot write {shown}: it is read-only")
        if not target.parent.is_dir():
            raise VawsError(f"cannot write {shown}: there is no folder {target.parent}")
        remove_abandoned(target.parent)
        aside.touch()
        keep_permissions(target, aside)  # now, so that private results are never open to others
        yield aside
    except OSError as error:
        raise VawsError(f"cannot write {shown}: {reason(error)}") from error
    finally:
        remove(aside)


@contextmanager
def written_aside(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Give an empty file beside `target`, and rename it to `target` if the block succeeds.

    An unwritable target is refused on entry, before any work is done.
    """
    final = Path(os.path.realpath(target))
    with _empty_file_beside(final, target) as aside:
        yield aside
        keep_permissions(final, aside)  # again, since some writers make the file anew
        with _naming(Path(target), "It was not changed"):
            os.replace(aside, final)


@contextmanager
def _folder_kept_on_success(folder: Path) -> Iterator[None]:
    """Make the folder if it is missing, and remove it again if the block fails."""
    if folder.is_dir():
        yield
        return
    if folder.exists():
        raise VawsError(f"cannot write {folder}: it is a file, and this export is a folder")
    if not folder.parent.is_dir():
        raise VawsError(f"cannot write {folder}: there is no folder {folder.parent}")
    try:
        folder.mkdir()
    except OSError as error:
        raise VawsError(f"cannot write {folder}: {reason(error)}") from error
    try:
        yield
    except BaseException:
        with suppress(OSError):
            folder.rmdir()
        raise


@contextmanager
def files_written_aside(folder: Path, names: Sequence[str]) -> Iterator[dict[str, Path]]:
    """Give a path to write for each name. All the files then take their names in `folder`, or none does."""
    with _folder_kept_on_success(folder), ExitStack() as stack:
        finals = {name: Path(os.path.realpath(folder / name)) for name in names}
        paths = {name: stack.enter_context(_empty_file_beside(finals[name], folder / name)) for name in names}
        try:
            yield paths
        except OSError as error:  # name the folder: we cannot tell which file failed
            raise VawsError(f"cannot write {folder}: {reason(error)}") from error
        replace_together({finals[name]: paths[name] for name in names})


def same_file(a: Path, b: Path) -> bool:
    if os.path.realpath(a) == os.path.realpath(b):
        return True
    return os.path.exists(a) and os.path.exists(b) and a.samefile(b)


def safe_name(name: str) -> str:
    """A user's name as one file name that is valid on every system. Different names stay different."""
    safe = re.sub(r"[^\w.@ -]|^[.\s-]|[.\s]$", "_", name)[:80]
    if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe, re.IGNORECASE):
        safe = f"_{safe}"
    if name and safe == name:
        return safe
    return f"{safe}-{zlib.crc32(name.encode()):08x}"
