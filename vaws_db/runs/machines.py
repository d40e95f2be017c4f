"""Where simulating is done: on this process's threads, or on Dask workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeVar

from vaws_db.engine.cohorts import Cohort, Samples, available_threads, cohorts_of, samples_of, simulate, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import count
from vaws_db.progress import Progress
from vaws_db.runs.cluster import map_on_dask

MOST_THREADS = 256
MOST_WORKERS = 256
INSTALL_DASK = 'python -m pip install "dask[distributed]"'

Result = TypeVar("Result")


class Job(NamedTuple):
    """The houses of one run."""

    house_type: HouseType
    seed: int
    models: int
    samples: Samples | None = None


class Machines:
    """The choice of `--threads`, `--workers` and `--scheduler`."""

    def __init__(self, threads: int | None = None, workers: int | None = None, scheduler: str | None = None) -> None:
        if sum(given is not None for given in (threads, workers, scheduler)) > 1:
            raise VawsError("give only one of --threads, --workers and --scheduler")
        self.threads = available_threads() if threads is None else min(count("--threads", threads, 1), MOST_THREADS)
        self.workers = None if workers is None else count("--workers", workers, 1)
        self.scheduler = scheduler
        self.on_dask = workers is not None or scheduler is not None
        if self.workers and self.workers > MOST_WORKERS:
            raise VawsError(f"--workers {workers} is past the limit of {MOST_WORKERS}")
        if scheduler is not None and not scheduler.strip():
            raise VawsError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        if self.on_dask and find_spec("distributed") is None:
            raise VawsError(f"--workers and --scheduler need Dask. Install it with: {INSTALL_DASK}")

    def simulate(self, jobs: Iterable[Job], progress: Progress) -> Generator[Cohort, None, None]:
        """Give the cohorts of all the jobs, in order. Closing the generator stops the work."""
        if self.on_dask:
            yield from self.map(simulate_cohort, _cohort_tasks(jobs), progress)
            return
        for job in jobs:
            with closing(simulate(job.house_type, job.seed, job.models, job.samples, self.threads)) as cohorts:
                yield from cohorts

    def map(
        self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], progress: Progress
    ) -> Generator[Result, None, None]:
        """Give `function(*task)` for each task, in order. Closing the generator stops the work.

        Tasks are taken only a little ahead of the results, so memory does not grow with their number.
        For Dask, `function` must stand at the top level of a module of this package.
        """
        if self.on_dask:
            return map_on_dask(function, tasks, self.workers, self.scheduler, progress)
        return _map_on_threads(function, tasks, self.threads)


def _cohort_tasks(jobs: Iterable[Job]) -> Iterator[tuple[HouseType, int, range, Samples]]:
    """The arguments of `simulate_cohort` for each cohort of each job."""
    for job in jobs:
        for models in cohorts_of(job.models):
            yield job.house_type, job.seed, models, samples_of(job.samples or {}, models)


def _map_on_threads(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], threads: int
) -> Generator[Result, None, None]:
    started: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for task in tasks:
            started.append(pool.submit(function, *task))
            if len(started) > 2 * threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
