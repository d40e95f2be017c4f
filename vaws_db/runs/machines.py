"""Where cohorts are simulated: on this process's threads, or on Dask workers. A task is one cohort."""

import hashlib
import logging
import pickle
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from vaws_db import engine
from vaws_db.engine.cohorts import Cohort, Samples, available_threads, cohorts_of, samples_of, simulate, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import count
from vaws_db.progress import Progress
from vaws_db.version import __version__

MOST_WORKERS = 256
MOST_IN_FLIGHT = 512  # cohorts
CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 300
_LEAVE_CTRL_C_TO_US = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


class Job(NamedTuple):
    """The houses of one run."""

    house_type: HouseType
    seed: int
    models: int
    samples: Samples | None = None


@cache
def engine_identity() -> str:
    """The release and a hash of the engine's source, read as text so that line endings do not count."""
    source = "".join(file.read_text("utf-8") for file in sorted(Path(engine.__file__).parent.glob("*.py")))
    return f"{__version__} ({hashlib.sha256(source.encode()).hexdigest()[:8]})"


def cohort_task(identity: str, house_type: bytes, seed: int, models: range, samples: Samples) -> Cohort:
    """Runs on a worker. Its inputs travel with it, so that another worker can take it over."""
    if identity != engine_identity():
        raise VawsError(f"a worker has vawsdb {engine_identity()} and this is {identity}: install the same everywhere")
    return simulate_cohort(pickle.loads(house_type), seed, models, samples)


class Machines:
    """The choice of `--threads`, `--workers` and `--scheduler`."""

    def __init__(self, threads: int | None = None, workers: int | None = None, scheduler: str | None = None) -> None:
        if sum(given is not None for given in (threads, workers, scheduler)) > 1:
            raise VawsError("give only one of --threads, --workers and --scheduler")
        self.threads = available_threads() if threads is None else min(count("--threads", threads, 1), 256)
        self.workers = None if workers is None else count("--workers", workers, 1)
        self.scheduler = scheduler
        self.on_dask = workers is not None or scheduler is not None
        if self.workers and self.workers > MOST_WORKERS:
            raise VawsError(f"--workers {workers} is past the limit of {MOST_WORKERS}")
        if scheduler is not None and not scheduler.strip():
            raise VawsError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        if self.on_dask and find_spec("distributed") is None:
            raise VawsError('--workers and --scheduler need Dask: pip install "vawsdb[cluster]"')

    def simulate(self, jobs: Iterable[Job], progress: Progress) -> Generator[Cohort, None, None]:
        """The cohorts of all the jobs, in order. Close it to stop the work."""
        if self.on_dask:
            with self._client() as client:
                yield from _gathered(client, jobs, progress)
        else:
            for job in jobs:
                with closing(simulate(*job, self.threads)) as cohorts:
                    yield from cohorts

    @contextmanager
    def _client(self) -> Iterator[Any]:
        from distributed import Client, LocalCluster

        with ExitStack() as stack:
            log = logging.getLogger("distributed.client")  # it prints tracebacks of the faults that we explain
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            try:
                target: Any = self.scheduler or stack.enter_context(
                    LocalCluster(
                        n_workers=self.workers,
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
                what = f"reach the Dask scheduler at {self.scheduler}" if self.scheduler else "start the Dask workers"
                raise VawsError(f"cannot {what}: {error}") from error
            yield client


def _result(client: Any, future: Any, progress: Progress) -> Cohort:
    alone_since = None
    while True:
        try:
            return future.result(timeout=5)
        except TimeoutError:
            if future.done():
                return future.result()
        if client.nthreads():
            alone_since = None
        elif alone_since is None:
            alone_since = time.monotonic()
            progress.note("The scheduler has no workers: waiting for one to join.")
        elif time.monotonic() - alone_since > NO_WORKER_SECONDS:
            raise VawsError(f"the Dask scheduler has had no workers for {NO_WORKER_SECONDS // 60} minutes")


def _gathered(client: Any, jobs: Iterable[Job], progress: Progress) -> Iterator[Cohort]:
    """Keeps two cohorts per worker thread in flight, so that memory does not grow with the job."""
    started: deque[Any] = deque()
    for job in jobs:
        house_type = pickle.dumps(job.house_type)
        for models in cohorts_of(job.models):
            with _explained():
                task = (engine_identity(), house_type, job.seed, models, samples_of(job.samples or {}, models))
                started.append(client.submit(cohort_task, *task, pure=False))
                window = min(2 * max(sum(client.nthreads().values()), 1), MOST_IN_FLIGHT)
            while len(started) > window:
                with _explained():
                    cohort = _result(client, started.popleft(), progress)
                yield cohort
    while started:
        with _explained():
            cohort = _result(client, started.popleft(), progress)
        yield cohort


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except VawsError:
        raise
    except (Exception, CancelledError) as error:  # whatever a scheduler or a worker raises arrives here
        raise VawsError(
            f"the Dask cluster failed ({type(error).__name__}: {error}). The scheduler must keep running, and it and "
            f"every worker need vawsdb {__version__}. Runs that had finished are stored"
        ) from error
