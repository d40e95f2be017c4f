"""The database file. It is held only for as long as one read or one transaction takes."""

from __future__ import annotations

import filecmp
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb

from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, remove_abandoned, same_file, scratch_path
from vaws_db.store import migrations
from vaws_db.store.locking import OFFLINE, connect

if TYPE_CHECKING:
    from sqlmodel import Session

# Every index takes whole blocks, so with DuckDB's default of 256 kB one small house would fill 25 MB.
BLOCK_BYTES = 16_384

# File locks do not keep the threads of one process apart.
_THREAD_LOCKS: dict[Path, threading.RLock] = {}

_SEAL = "SET enable_external_access = false; SET lock_configuration = true"


class Transaction(NamedTuple):
    """One transaction, by two doors: `session` for catalogue rows and `sql` for everything in bulk."""

    session: Session
    sql: duckdb.DuckDBPyConnection


def _commit_without_log(connection: duckdb.DuckDBPyConnection) -> None:
    """Have each commit go straight into the file, where it takes effect with one write of the header.

    From a log that a kill has cut short, DuckDB 1.5 replays a transaction's large inserts and drops the rest of it.
    """
    connection.execute("SET checkpoint_threshold = '1B'")
    with suppress(duckdb.CatalogException):  # releases without this setting skip the log whenever they checkpoint
        connection.execute("SET auto_checkpoint_skip_wal_threshold = 0")


FileState = tuple[int, int, int, bool]


def file_state(path: Path) -> FileState:
    """Differs after any write to a database."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, Path(f"{path}.wal").exists()


def _same(file: str, other: str) -> bool:
    return os.path.exists(other) and filecmp.cmp(file, other, shallow=False)


class DatabaseFile:
    """Do not nest `reading` and `writing`: DuckDB gives a process one kind of connection to a file at a time."""

    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))
        self._lock = _THREAD_LOCKS.setdefault(self.path, threading.RLock())
        self._as_we_left_it: FileState | None = None  # saves a look at the format, which costs a whole opening

    def output(self, path: str | os.PathLike[str], **inputs: object) -> Path:
        """A path that is about to be written. Refuses the database, and the files in `inputs`, which are by option."""
        target = Path(path).expanduser()
        if same_file(target, self.path):
            raise VawsError(f"cannot write {path}: it is the database")
        for option, source in inputs.items():
            if isinstance(source, str | os.PathLike) and same_file(target, Path(source).expanduser()):
                raise VawsError(f"cannot write {path}: it is the file that --{option} reads")
        return target

    def size(self) -> int:
        """Bytes on the disk, with the log of commits that are not yet in the file."""
        return sum(file.stat().st_size for file in (self.path, Path(f"{self.path}.wal")) if file.is_file())

    @contextmanager
    def reading(self, all_cores: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
        """A connection that can change nothing, and reach no other file."""
        seal = f"RESET threads; {_SEAL}" if all_cores else _SEAL
        with self._lock, self._explained("read"):
            with self._open(read_only=True) as connection:
                if not self._pending(connection):
                    yield connection.execute(seal)
                    return
            with self.held():
                pass
            with self._open(read_only=True) as connection:
                yield connection.execute(seal)

    @contextmanager
    def frozen(self, verb: str) -> Iterator[duckdb.DuckDBPyConnection]:
        """A reader that can reach other files. Nobody can write to the database while it is open."""
        with self._lock, self._explained(verb), self._open(read_only=True) as connection:
            self._pending(connection)
            yield connection

    @contextmanager
    def held(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """The file to ourselves, in the current format, with no transaction begun."""
        with self._lock, self._explained("write to"):
            if not self.path.exists() or file_state(self.path) != self._as_we_left_it:
                with self._open(read_only=True) as probe:  # opening to write could change a file that is not ours
                    if self._pending(probe):
                        self._back_up(max(migrations.applied(probe, self.path)))
            remove_abandoned(self.path.parent)
            with self._open(read_only=False) as connection:
                if pending := self._pending(connection):
                    self._upgrade(connection, pending)
                yield connection
            self._as_we_left_it = file_state(self.path)

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Transaction]:
        """A transaction that commits if the block succeeds."""
        from duckdb_sqlalchemy import ConnectionWrapper
        from sqlalchemy import StaticPool
        from sqlalchemy.exc import DBAPIError
        from sqlmodel import Session, create_engine

        if create and not self.path.exists():
            self.create(migrations.known())
        with self.held() as connection:
            _commit_without_log(connection)
            # The pool must leave the connection alone: it would log a Ctrl-C in its own calls as a traceback.
            lent = ConnectionWrapper(connection)
            engine = create_engine("duckdb://", creator=lambda: lent, poolclass=StaticPool, pool_reset_on_return=None)
            try:
                with Session(engine, expire_on_commit=False) as session:
                    session.connection()  # begins the transaction
                    yield Transaction(session, connection)
                    session.commit()
            except DBAPIError as error:
                raise error.orig or error from None

    def create(self, formats: dict[int, Path]) -> None:
        """Build the file aside, so that nobody ever finds it half made."""
        if not self.path.parent.is_dir():
            raise VawsError(f"cannot create {self.path}: there is no folder {self.path.parent}")
        if self.path.name.partition(".")[0].lower() == "vaws_store":
            raise VawsError(f"cannot create {self.path}: the name vaws_store is in use inside it. Choose another")
        if Path(f"{self.path}.wal").exists() and not self.path.exists():
            raise VawsError(
                f"cannot create {self.path}: {self.path.name}.wal is left from a database that was there. "
                "Keep it beside that database if it was moved, else delete it"
            )
        aside, config = scratch_path(self.path.parent), dict[str, Any](OFFLINE, default_block_size=BLOCK_BYTES)
        try:
            with self._explained("create"):
                with closing(duckdb.connect(f"duckdb:{aside}", config=config)) as connection:
                    migrations.migrate(connection, formats)
                    connection.execute("CHECKPOINT")
                try:
                    os.link(aside, self.path)  # unlike a rename, it cannot replace what another process just made
                except OSError:
                    if not self.path.exists():  # a file system without links
                        os.rename(aside, self.path)
        finally:
            remove(aside)
            remove(aside.with_name(f"{aside.name}.wal"))

    def _open(self, read_only: bool) -> closing[duckdb.DuckDBPyConnection]:
        if not self.path.exists():
            raise VawsError(f"there is no database at {self.path}: import a scenario first, or give --db")
        if not self.path.is_file():
            raise VawsError(f"{self.path} is not a vawsdb database: it is not an ordinary file")
        connection = connect(self.path, read_only)
        connection.execute("SET enable_progress_bar = false")  # it would print into the results
        # Where work that outgrows memory goes. DuckDB would make the name from the prefixed path that opened the file.
        spare = self.path.parent if os.access(self.path.parent, os.W_OK) else Path(tempfile.gettempdir())
        literal = str(scratch_path(spare, "spool")).replace("'", "''")
        connection.execute(f"SET temp_directory = '{literal}'")
        return closing(connection)

    def _upgrade(self, connection: duckdb.DuckDBPyConnection, pending: dict[int, Path]) -> None:
        try:
            migrations.migrate(connection, pending)
        except duckdb.InterruptException:
            raise
        except duckdb.Error as error:
            raise VawsError(
                f"cannot upgrade {self.path} to format {max(pending)}, so it stays as it was: {error}"
            ) from error

    def _pending(self, connection: duckdb.DuckDBPyConnection) -> dict[int, Path]:
        applied = migrations.applied(connection, self.path)
        return {number: file for number, file in migrations.known().items() if number not in applied}

    def _back_up(self, old_format: int) -> None:
        """Copy the file while a reader keeps writers out."""
        stem, aside = f"{self.path}.format{old_format}.backup", scratch_path(self.path.parent)
        # The file itself comes last, and is opened once: on POSIX, closing any handle to it drops our lock.
        parts = [".wal", ""] if Path(f"{self.path}.wal").exists() else [""]
        try:
            for part in parts:
                shutil.copy(f"{self.path}{part}", f"{aside}{part}")
            backup, copies = stem, 1
            while os.path.exists(backup):
                if all(_same(f"{aside}{part}", f"{backup}{part}") for part in parts):
                    return  # made by another process just now, or by an upgrade that failed
                copies += 1
                backup = f"{stem}{copies}"
            for part in parts:
                os.replace(f"{aside}{part}", f"{backup}{part}")
        finally:
            for part in parts:
                remove(Path(f"{aside}{part}"))

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except duckdb.InterruptException as error:
            raise KeyboardInterrupt from error
        except duckdb.Error as error:
            if "not a valid DuckDB database" in str(error):
                raise VawsError(f"{self.path} is not a vawsdb database, and was left untouched") from error
            raise VawsError(f"cannot {verb} {self.path}: {error}") from error
        except OSError as error:
            raise VawsError(f"cannot {verb} {self.path}: {reason(error)}") from error
        except RuntimeError as error:
            if "Query interrupted" in str(error):  # how DuckDB passes on Ctrl-C
                raise KeyboardInterrupt from error
            raise
