"""Simulating the mean curves of many house types in memory, with progress and an estimate of the time."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from itertools import tee
from time import monotonic
from typing import NamedTuple

import numpy as np

from vaws_db.engine.cohorts import cohorts_of, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.jit import compiling_note, on_compile
from vaws_db.inputs.arguments import option_value
from vaws_db.progress import Progress
from vaws_db.runs.machines import Job, Machines
from vaws_db.scenario.settings import SETTINGS

# Model i belongs to subsample i modulo this number. Their scatter shows how much a mean rests on the chosen houses.
SUBSAMPLES = 20

_MODELS = replace(SETTINGS["main.no_models"], name="models", default=None)
_SECONDS_BEFORE_ESTIMATE = 2
_SHORTEST_ESTIMATE = 5  # seconds


def checked_models(given: int | None) -> int | None:
    """The value of `--models`, within the limits of a run."""
    models: int | None = option_value(_MODELS, given)
    return models


def summed_damage(house_type: HouseType, seed: int, models: range) -> np.ndarray:
    """One cohort's summed damage index, by subsample and speed. This is the task that a thread or a worker runs."""
    di = simulate_cohort(house_type, seed, models).houses.steps["di"]
    subsample_of = np.array(models) % SUBSAMPLES
    return np.array([di[subsample_of == subsample].sum(axis=0) for subsample in range(SUBSAMPLES)])


class Damage(NamedTuple):
    """The mean damage index of the houses of one job."""

    mean_di: np.ndarray  # by speed
    subsample_di: np.ndarray  # by subsample and speed; 0 for a subsample without houses


def _damage(sums: np.ndarray, models: int) -> Damage:
    sizes = np.bincount(np.arange(models) % SUBSAMPLES, minlength=SUBSAMPLES)
    return Damage(sums.sum(axis=0) / models, sums / np.maximum(sizes, 1)[:, None])


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{5 * round(seconds / 5)} seconds"
    if seconds < 6000:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:.1f} hours"


class _Moment(NamedTuple):
    time: float
    houses_done: int


class Simulator:
    """Gives mean curves, and reports progress towards `total` houses. It says once how long the rest will take.

    With `may_end_early`, `total` is only the most that will be asked for.
    """

    def __init__(self, machines: Machines, progress: Progress, total: int = 0, may_end_early: bool = False) -> None:
        self.machines = machines
        self.progress = progress
        self.total = total
        self._may_end_early = may_end_early
        self._done = 0
        self._first_result: _Moment | None = None  # the pace is measured from here, since compiling comes before it
        self._has_estimated = False

    def damage_of(self, jobs: Iterable[Job]) -> Generator[Damage, None, None]:
        """The damage of each job, in order. The numbers are the same on any machines. Closing it stops the work."""
        to_start, to_collect = tee(jobs)
        tasks = ((job.house_type, job.seed, models) for job in to_start for models in cohorts_of(job.models))
        with (
            on_compile(lambda: self.progress.note(compiling_note())),
            closing(self.machines.map(summed_damage, tasks, self.progress)) as sums,
        ):
            for job in to_collect:
                total = np.zeros((SUBSAMPLES, len(job.house_type.design.speeds)))
                for models in cohorts_of(job.models):
                    total += next(sums)
                    self._advance(len(models))
                yield _damage(total, job.models)

    def mean_curves(self, jobs: Iterable[Job]) -> list[np.ndarray]:
        """The mean damage index by speed of each job."""
        return [damage.mean_di for damage in self.damage_of(jobs)]

    def finish(self) -> None:
        """Report that the work is done, even if it took fewer houses than it might have."""
        self.progress.advance(self.total, self.total)

    def _advance(self, houses: int) -> None:
        self._done = min(self._done + houses, self.total)
        self.progress.advance(self._done, self.total)
        if self._first_result is None:
            self._first_result = _Moment(monotonic(), self._done)
        elif not self._has_estimated:
            self._estimate(self._first_result)

    def _estimate(self, since: _Moment) -> None:
        seconds = monotonic() - since.time
        houses = self._done - since.houses_done
        if seconds < _SECONDS_BEFORE_ESTIMATE or houses == 0:
            return
        self._has_estimated = True
        seconds_left = (self.total - self._done) * seconds / houses
        if seconds_left >= _SHORTEST_ESTIMATE:
            about = "At most about" if self._may_end_early else "About"
            self.progress.note(f"{about} {_duration(seconds_left)} to go.")
