"""The database file. It is held only for as long as one read or one transaction takes."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, remove_abandoned, same_file, scratch_path
from vaws_db.store import migrations
from vaws_db.store.backup import back_up
from vaws_db.store.locking import OFFLINE, InHand, connected
from vaws_db.store.sql_text import literal

# Every index takes whole blocks, so with DuckDB's default of 256 kB one small house would fill 25 MB.
BLOCK_BYTES = 16_384

# By default, a newer DuckDB writes files that older ones cannot open.
STORAGE_VERSION = "v1.0.0"

_READING_MEGABYTES = 200  # enough to check one speed of the largest run

_SEAL = "SET enable_external_access = false; SET lock_configuration = true"


class Transaction(NamedTuple):
    """A connection whose changes are committed together, or not at all."""

    sql: DuckDBPyConnection


class FileState(NamedTuple):
    """What changes with any write to a database."""

    inode: int
    size: int
    modified_ns: int
    has_log: bool


def file_state(path: Path) -> FileState:
    status = path.stat()
    return FileState(status.st_ino, status.st_size, status.st_mtime_ns, Path(f"{path}.wal").exists())


def _commit_without_log(connection: DuckDBPyConnection) -> None:
    """Have each commit go straight into the file, where it takes effect with one write of the header.

    If a kill cuts the log short, DuckDB 1.5 replays the large inserts of a transaction and drops the rest of it.
    DuckDB also cannot make a log at all in a folder with `?` in its name.
    """
    connection.execute("SET checkpoint_threshold = '1B'")
    with suppress(duckdb.CatalogException):  # releases without this setting skip the log whenever they checkpoint
        connection.execute("SET auto_checkpoint_skip_wal_threshold = 0")


@contextmanager
def passing_on_ctrl_c() -> Iterator[None]:
    """Raise KeyboardInterrupt in place of the two errors with which DuckDB reports Ctrl-C."""
    try:
        yield
    except duckdb.InterruptException as error:
        raise KeyboardInterrupt from error
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):
            raise KeyboardInterrupt from error
        raise


def limit_memory(connection: DuckDBPyConnection, megabytes: int) -> None:
    """Stop DuckDB from caching all that it reads or writes. It gets two threads, as each needs a share of the limit."""
    connection.execute(f"SET memory_limit = '{megabytes:d}MB'; SET threads = 2")


def attach_new(connection: DuckDBPyConnection, path: Path, alias: str) -> None:
    """Attach a new, empty file with the blocks and storage version of our databases."""
    _commit_without_log(connection)
    options = f"TYPE duckdb, READ_WRITE, BLOCK_SIZE {BLOCK_BYTES}, STORAGE_VERSION {literal(STORAGE_VERSION)}"
    connection.execute(f"ATTACH {literal(str(path))} AS {alias} ({options})")


class DatabaseFile:
    """Opens the database to read or to write, and creates or upgrades it where that is needed.

    Do not nest `reading` and `writing`: DuckDB gives a process one kind of connection to a file at a time.
    A method that is given results `in_hand` waits up to ten minutes for the file, and says who holds it.
    """

    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))
        # The file when it was last seen to be in the current format. This saves opening it only to look at that.
        self._known_current: FileState | None = None

    def output(self, path: str | os.PathLike[str], **inputs: object) -> Path:
        """Check a path that is about to be written. It must not be the database, or a file that an option reads.

        `inputs` gives the value of each such option, by the option's name.
        """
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

    def check_writable(self) -> None:
        """Refuse a read-only database. Call it before long work whose results are to be stored."""
        if self.path.is_file() and not os.access(self.path, os.W_OK):
            raise VawsError(f"cannot write to {self.path}: it is read-only")

    @contextmanager
    def reading(
        self, all_cores: bool = False, *, flat_memory: bool = False, in_hand: InHand | None = None
    ) -> Iterator[DuckDBPyConnection]:
        """A connection that can change nothing, and reach no other file. An older format is upgraded first.

        `flat_memory` is for reading a whole large database: what does not fit goes to the disk.
        """
        with self._explained("read"):
            while True:
                with self._opened(read_only=True, in_hand=in_hand) as connection:
                    if not self._pending(connection):
                        self._known_current = file_state(self.path)
                        if flat_memory:
                            limit_memory(connection, _READING_MEGABYTES)
                        elif all_cores:
                            connection.execute("RESET threads")
                        yield connection.execute(_SEAL)
                        return
                self._known_current = None
                with self.held(in_hand):  # taking hold of the file upgrades it
                    pass

    @contextmanager
    def frozen(self, verb: str) -> Iterator[DuckDBPyConnection]:
        """A reader that can reach other files. Nobody can write to the database while it is open."""
        with self._explained(verb), self._opened(read_only=True) as connection:
            self._pending(connection)  # refuses a file that is not ours
            yield connection

    @contextmanager
    def held(self, in_hand: InHand | None = None) -> Iterator[DuckDBPyConnection]:
        """A connection that keeps all others out. The file is in the current format, and no transaction is begun."""
        with self._explained("write to", in_hand):
            if not self.path.exists() or file_state(self.path) != self._known_current:
                # Look as a reader first: opening to write could change a file that is not ours.
                with self._opened(read_only=True, in_hand=in_hand) as probe:
                    if self._pending(probe):
                        back_up(self.path, max(migrations.applied(probe, self.path)))
            self.check_writable()
            remove_abandoned(self.path.parent)
            with self._opened(read_only=False, in_hand=in_hand) as connection:
                _commit_without_log(connection)
                if pending := self._pending(connection):
                    self._upgrade(connection, pending)
                yield connection
            self._known_current = file_state(self.path)

    @contextmanager
    def writing(self, create: bool = False, *, in_hand: InHand | None = None) -> Iterator[Transaction]:
        """A transaction that commits if the block succeeds. Otherwise, closing the file undoes it."""
        if create and not self.path.exists():
            self.create(migrations.known())
        with self.held(in_hand) as connection:
            connection.begin()
            yield Transaction(connection)
            connection.commit()

    def create(self, formats: dict[int, Path]) -> None:
        """Make an empty database with these migrations. It is built aside, so that nobody finds it half made."""
        self._check_new_name()
        aside = scratch_path(self.path.parent)
        config: dict[str, Any] = {
            **OFFLINE,
            "default_block_size": BLOCK_BYTES,
            "storage_compatibility_version": STORAGE_VERSION,
        }
        try:
            with self._explained("create"):
                with closing(duckdb.connect(f"duckdb:{aside}", config=config)) as connection:
                    _commit_without_log(connection)
                    migrations.migrate(connection, formats)
                    connection.execute("CHECKPOINT")
                try:
                    os.link(aside, self.path)  # unlike a rename, it cannot replace what another process just made
                except OSError:
                    if not self.path.exists():  # a file system without links
                        os.rename(aside, self.path)
        finally:
            remove(aside)
            remove(Path(f"{aside}.wal"))

    def _check_new_name(self) -> None:
        if not self.path.parent.is_dir():
            raise VawsError(f"cannot create {self.path}: there is no folder {self.path.parent}")
        if self.path.name.partition(".")[0].lower() == "vaws_store":
            raise VawsError(f"cannot create {self.path}: the name vaws_store is in use inside it. Choose another")
        if Path(f"{self.path}.wal").exists() and not self.path.exists():
            raise VawsError(
                f"cannot create {self.path}: {self.path.name}.wal is left from a database that was there. "
                "Keep it beside that database if it was moved, else delete it"
            )

    @contextmanager
    def _opened(self, read_only: bool, in_hand: InHand | None = None) -> Iterator[DuckDBPyConnection]:
        if not self.path.exists():
            raise VawsError(f"there is no database at {self.path}: import a scenario first, or give --db")
        if not self.path.is_file():
            raise VawsError(f"{self.path} is not a vawsdb database: it is not an ordinary file")
        # Work that outgrows memory goes here. DuckDB's own choice of folder would start with the prefix `duckdb:`.
        spare = self.path.parent if os.access(self.path.parent, os.W_OK) else Path(tempfile.gettempdir())
        with connected(self.path, read_only, in_hand) as connection:
            connection.execute("SET enable_progress_bar = false")  # it would print into the results
            connection.execute(f"SET temp_directory = {literal(str(scratch_path(spare, 'spool')))}")
            yield connection

    def _upgrade(self, connection: DuckDBPyConnection, pending: dict[int, Path]) -> None:
        try:
            migrations.migrate(connection, pending)
        except duckdb.InterruptException:
            raise
        except duckdb.Error as error:
            raise VawsError(
                f"cannot upgrade {self.path} to format {max(pending)}, so it stays as it was: {_one_line(error)}"
            ) from error

    def _pending(self, connection: DuckDBPyConnection) -> dict[int, Path]:
        """The migrations that the file lacks. Refuses a file that is not ours, or is of a newer format."""
        applied = migrations.applied(connection, self.path)
        return {number: file for number, file in migrations.known().items() if number not in applied}

    @contextmanager
    def _explained(self, verb: str, in_hand: InHand | None = None) -> Iterator[None]:
        """Turn what DuckDB and the system raise into one line for the user, or into Ctrl-C."""
        failed = f"cannot {verb} {self.path}" + (f", so {in_hand.name} was not stored" if in_hand else "")
        try:
            with passing_on_ctrl_c():
                yield
        except duckdb.Error as error:
            raise VawsError(f"{failed}: {_one_line(error)}") from error
        except OSError as error:
            raise VawsError(f"{failed}: {reason(error)}") from error


def _one_line(error: duckdb.Error) -> str:
    return " ".join(str(error).split())
