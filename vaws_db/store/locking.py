"""Opening a file that other processes use too. DuckDB allows one writer or many readers."""

import os
import random
import re
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import psutil

from vaws_db.errors import VawsError

WAIT_SECONDS = 8.0
WAIT_FOR_VAWSDB_SECONDS = 600.0  # our own processes always let go, but a very large run takes a while to commit

# No statement of ours needs an extension, and a user's must not fetch one.
# Most of our statements are small, and on a busy machine DuckDB spins while it waits for its other threads.
OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false", "threads": "1"}

_HELD = re.compile(r"Could not set lock|already open in|used by another process", re.IGNORECASE)


def _holder(message: str, path: Path) -> tuple[str, bool]:
    """The process that DuckDB's message names, and whether it is vawsdb."""
    pid = re.search(r"\(PID (\d+)\)", message)
    if pid is None:
        return "another program", False
    with suppress(psutil.Error, ValueError):
        process = psutil.Process(int(pid[1]))
        is_command = any(Path(word).stem in ("vawsdb", "vaws_db") for word in process.cmdline()[:3])
        is_storing = any(path.parent.glob(f".vawsdb-*-{pid[1]}-*"))
        ours = (is_command or is_storing) and process.status() != psutil.STATUS_STOPPED
        return f"{'vawsdb' if is_command else process.name()} (process {pid[1]})", ours
    return f"process {pid[1]}", False


def _connect_once(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection | None:
    """None if `compact` put a new file in place meanwhile: what is written to the old one would be lost."""
    before = os.stat(path).st_ino
    # The prefix stops DuckDB from treating a SQLite or CSV file as a database.
    connection = duckdb.connect(f"duckdb:{path}", read_only=read_only, config=dict(OFFLINE))
    if os.stat(path).st_ino == before:
        return connection
    connection.close()
    return None


def connect(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    """Open an existing file, waiting for whoever holds it."""
    start = time.monotonic()
    holder, held_since = "", start
    while True:
        try:
            if connection := _connect_once(path, read_only):
                return connection
        except (duckdb.ConnectionException, duckdb.BinderException) as error:  # "Unique file handle conflict"
            raise VawsError(f"{path} is open on another DuckDB connection of this program: close that first") from error
        except duckdb.IOException as error:
            if not _HELD.search(str(error)):
                raise
            now, (name, ours) = time.monotonic(), _holder(str(error), path)
            if name != holder:
                holder, held_since = name, now
            if now - start > WAIT_FOR_VAWSDB_SECONDS or (not ours and now - held_since > WAIT_SECONDS):
                raise VawsError(f"{path} is in use by {holder}: close it there and try again") from error
        time.sleep(random.uniform(0.01, 0.08))
