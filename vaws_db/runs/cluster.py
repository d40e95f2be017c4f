"""Calling a function on Dask workers. A task carries all its inputs, so that any worker can take it over."""

import hashlib
import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from vaws_db import engine
from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.version import __version__

MOST_IN_FLIGHT = 512  # tasks
CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 300
_LEAVE_CTRL_C_TO_US = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


@cache
def engine_identity() -> str:
    """The release and a hash of the engine's source, read as text so that line endings do not count."""
    source = "".join(file.read_text("utf-8") for file in sorted(Path(engine.__file__).parent.glob("*.py")))
    return f"{__version__} ({hashlib.sha256(source.encode()).hexdigest()[:8]})"


def run_task(identity: str, call: bytes) -> Any:
    """Make a pickled call on a worker, unless the worker's engine is not the caller's."""
    if identity != engine_identity():
        raise VawsError(f"a worker has vawsdb {engine_identity()} and this is {identity}: install the same everywhere")
    function, arguments = pickle.loads(call)
    return function(*arguments)


def map_on_dask(
    function: Callable[..., Any],
    tasks: Iterable[tuple[Any, ...]],
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Generator[Any, None, None]:
    """Give `function(*task)` for each task, in order. Two tasks for each worker thread are kept in flight."""
    started: deque[Any] = deque()
    with _client(workers, scheduler) as client:
        for task in tasks:
            with _explained():
                started.append(client.submit(run_task, engine_identity(), pickle.dumps((function, task)), pure=False))
                threads = max(sum(client.nthreads().values()), 1)
            while len(started) > min(2 * threads, MOST_IN_FLIGHT):
                yield _result(client, started.popleft(), progress)
        while started:
            yield _result(client, started.popleft(), progress)


@contextmanager
def _client(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A client of the given scheduler, or else of local workers that live as long as the block."""
    from distributed import Client, LocalCluster  # it is optional, and takes a second to load

    with ExitStack() as stack:
        log = logging.getLogger("distributed.client")  # it prints tracebacks of the faults that we explain
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        try:
            target: Any = scheduler or stack.enter_context(
                LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    memory_limit=0,
                    silence_logs=logging.CRITICAL,
                    preload=[_LEAVE_CTRL_C_TO_US],
                    dashboard_address=None,
                    # Without a dashboard Dask still serves HTTP, by default on a fixed port.
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                )
            )
            client = stack.enter_context(Client(target, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, RuntimeError) as error:
            what = f"reach the Dask scheduler at {scheduler}" if scheduler else "start the Dask workers"
            raise VawsError(f"cannot {what}: {error}") from error
        yield client


def _result(client: Any, future: Any, progress: Progress) -> Any:
    """Wait for a task's result. It gives up when the scheduler has been without workers for too long."""
    alone_since = None
    while True:
        with _explained():
            try:
                return future.result(timeout=5)
            except TimeoutError:
                if future.done():
                    return future.result()
            has_workers = bool(client.nthreads())
        if has_workers:
            alone_since = None
        elif alone_since is None:
            alone_since = time.monotonic()
            progress.note("The scheduler has no workers: waiting for one to join.")
        elif time.monotonic() - alone_since > NO_WORKER_SECONDS:
            raise VawsError(f"the Dask scheduler has had no workers for {NO_WORKER_SECONDS // 60} minutes")


@contextmanager
def _explained() -> Iterator[None]:
    """Turn any failure of the cluster into one line for the user."""
    try:
        yield
    except VawsError:
        raise
    except (Exception, CancelledError) as error:  # whatever a scheduler or a worker raises arrives here
        raise VawsError(
            f"the Dask cluster failed ({type(error).__name__}: {error}). The scheduler must keep running, and it and "
            f"every worker need vawsdb {__version__}. What was already stored stays"
        ) from error
