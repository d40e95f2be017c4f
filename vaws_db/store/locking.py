"""Opening a file that other processes use too. DuckDB allows one writer or many readers."""

import errno
import logging
import os
import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import duckdb

from vaws_db.errors import VawsError

WAIT_SECONDS = 8.0
LONG_WAIT_SECONDS = 600.0  # with results in hand, or for another vawsdb: a very large run takes a while to commit
QUIET_SECONDS = 2.0  # a shorter wait is not worth a message

# Our statements need no extension, and a user's statement must not fetch one.
# One thread is enough for most of them, and on a busy machine DuckDB wastes time waiting for its other threads.
OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false", "threads": "1"}

# A holder may let go between DuckDB's refusal and our look at the lock, so one such refusal proves nothing.
_MOST_UNEXPLAINED_REFUSALS = 4

# File locks do not keep the threads of one process apart.
_THREAD_LOCKS: dict[Path, threading.RLock] = {}

_log = logging.getLogger("vaws_db")


class InHand(NamedTuple):
    """Results that would be lost if the database could not be opened. They are worth a long wait."""

    name: str  # as a sentence would have it, such as "the run"
    while_waiting: Callable[[], object] = lambda: None  # called often; an exception from it ends the wait


class _Holder(NamedTuple):
    """Whoever holds the file."""

    name: str
    is_vawsdb: bool = False  # if so, it will let go by itself


_THIS_PROGRAM = _Holder("another DuckDB connection of this program")


def _holder(refusal: Exception, path: Path) -> _Holder:
    """The process whose number DuckDB gives in its refusal. Without a number, the holder is "another program"."""
    import psutil  # it would add 10 ms to every command, and few have to wait

    pid = re.search(r"\(PID (\d+)\)", str(refusal))
    if pid is None:
        return _Holder("another program")
    with suppress(psutil.Error, ValueError):
        process = psutil.Process(int(pid[1]))
        is_command = any(Path(word).stem in ("vawsdb", "vaws_db") for word in process.cmdline()[:3])
        is_storing = any(path.parent.glob(f".vawsdb-*-{pid[1]}-*"))
        lets_go = (is_command or is_storing) and process.status() != psutil.STATUS_STOPPED
        return _Holder(f"{'vawsdb' if is_command else process.name()} (process {pid[1]})", lets_go)
    return _Holder(f"process {pid[1]}")


def _is_held(path: Path, read_only: bool) -> bool:
    """Ask the system whether another process keeps us out. DuckDB's refusal says so only in the user's language."""
    try:
        with open(path, "rb" if read_only else "r+b") as file:
            if sys.platform != "win32":
                import fcntl  # Windows has no such module, and refuses the opening instead

                try:
                    fcntl.lockf(file, (fcntl.LOCK_SH if read_only else fcntl.LOCK_EX) | fcntl.LOCK_NB)
                except OSError as error:
                    return error.errno in (errno.EACCES, errno.EAGAIN)
    except PermissionError:
        return sys.platform == "win32" and os.access(path, os.R_OK if read_only else os.W_OK)
    return False


def _connect(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection | None:
    """Open the file. Returns None if `compact` replaced it meanwhile, since writes to the old file would be lost."""
    before = os.stat(path).st_ino
    # The prefix stops DuckDB from treating a SQLite or CSV file as a database.
    connection = duckdb.connect(f"duckdb:{path}", read_only=read_only, config=dict(OFFLINE))
    if os.stat(path).st_ino == before:
        return connection
    connection.close()
    return None


class _Wait:
    """Decides how long to go on asking for a file, and tells the user who holds it."""

    def __init__(self, path: Path, in_hand: InHand | None) -> None:
        self.path = path
        self.in_hand = in_hand
        self.start = time.monotonic()
        self.holder: _Holder | None = None
        self.held_since = self.start
        self.told: set[_Holder] = set()

    def held_by(self, holder: _Holder) -> None:
        """Note who holds the file. Raises VawsError when it is time to give up."""
        now = time.monotonic()
        if holder != self.holder:
            self.holder = holder
            self.held_since = now
        in_use = f"{self.path} is in use by {holder.name}"
        out_of_time = now - self.start > LONG_WAIT_SECONDS
        if self.in_hand is None:
            if holder == _THIS_PROGRAM:
                raise VawsError(f"{self.path} is open on {holder.name}: close that first")
            if out_of_time or (not holder.is_vawsdb and now - self.held_since > WAIT_SECONDS):
                raise VawsError(f"{in_use}: close it there and try again")
        elif out_of_time:
            raise VawsError(f"{in_use}, so {self.in_hand.name} was not stored: close it there and try again")
        if now - self.held_since > QUIET_SECONDS and holder not in self.told:
            self.told.add(holder)
            self._tell(in_use, holder)

    def _tell(self, in_use: str, holder: _Holder) -> None:
        if self.in_hand is not None:
            advice = "" if holder.is_vawsdb else ": close it there"
            minutes = f"{LONG_WAIT_SECONDS / 60:.0f} minutes"
            _log.warning("%s%s. Waiting up to %s to store %s.", in_use, advice, minutes, self.in_hand.name)
        elif holder.is_vawsdb:
            _log.warning("%s. Waiting for it to finish.", in_use)

    def pause(self) -> None:
        if self.in_hand is not None:
            self.in_hand.while_waiting()
        is_long = time.monotonic() - self.start > WAIT_SECONDS
        time.sleep(random.uniform(0.01, 0.08) + (0.4 if is_long else 0))


@contextmanager
def connected(path: Path, read_only: bool, in_hand: InHand | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open an existing file for the length of the block, after waiting for whoever holds it.

    The threads of this process take turns. One that waits for another process lets the others go first.
    """
    wait = _Wait(path, in_hand)
    unexplained = 0
    while True:
        with _THREAD_LOCKS.setdefault(path, threading.RLock()):
            connection = None
            try:
                connection = _connect(path, read_only)
            except (duckdb.ConnectionException, duckdb.BinderException):
                wait.held_by(_THIS_PROGRAM)
            except (duckdb.IOException, UnicodeDecodeError) as refusal:  # on Windows, its text may not be UTF-8
                if _is_held(path, read_only):
                    unexplained = 0
                    wait.held_by(_holder(refusal, path))
                elif unexplained < _MOST_UNEXPLAINED_REFUSALS:
                    unexplained += 1
                elif is_duckdb_file(path):
                    raise
                else:
                    raise VawsError(f"{path} is not a vawsdb database, and was left untouched") from None
            if connection is not None:
                with closing(connection):
                    yield connection
                return
        wait.pause()


def is_duckdb_file(path: Path) -> bool:
    """Whether a file starts as DuckDB's do."""
    with open(path, "rb") as file:
        file.seek(8)  # past the header's checksum
        return file.read(4) == b"DUCK"
