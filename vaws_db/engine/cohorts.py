"""Simulating cohorts of houses, on any number of threads."""

import math
import os
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from vaws_db.engine.debris_supply import item_counts, items_per_source
from vaws_db.engine.drawing import draw_components, draw_sites
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.engine.stops import NONE, at_places, places_of, totals_since_last_speed
from vaws_db.engine.walking import Condition
from vaws_db.engine.water_ingress import water_ingress
from vaws_db.scenario.limits import COHORT

BLOCK_SIZE = 250  # houses in one call of the kernel, which is kept short so that Ctrl-C is heard
COHORTS_AT_ONCE = 4

# Values to use in place of draws, by (array of Houses, field). The first axis is the model; NaN is drawn.
Samples = Mapping[tuple[str, str], np.ndarray]


@dataclass
class Cohort:
    """Simulated houses that shared their debris and wetting."""

    models: range
    houses: Houses
    debris_supply: np.ndarray  # mean items per source at each of the run's speeds, before any rounding
    debris_released: np.ndarray  # the same, as the solver used it: the stepped one rounds
    seconds: dict[str, float]  # time taken, by stage


def cohorts_of(models: int) -> list[range]:
    """Split the models, in order, into the fewest cohorts that are not too large. Their sizes differ by at most 1."""
    count = math.ceil(models / COHORT)
    return [range(j * models // count, (j + 1) * models // count) for j in range(count)]


def samples_of(samples: Samples, models: range) -> Samples:
    """Return the part of a run's samples that belongs to these models."""
    return {place: values[models.start : models.stop] for place, values in samples.items()}


def available_threads() -> int:
    """Return the number of cores that this process may use."""
    with suppress(AttributeError):  # only Linux can say which cores we may use
        return len(os.sched_getaffinity(0))  # type: ignore[attr-defined]
    return os.cpu_count() or 1


class _CohortRun:
    """One cohort while it is simulated. Its results are kept at every stop until `finished` picks the run's speeds."""

    def __init__(self, house_type: HouseType, models: range, threads: int, cancel: threading.Event | None) -> None:
        self.house_type = house_type
        self.models = models
        self.threads = threads
        self.cancel = cancel
        self.pool = ThreadPoolExecutor(threads)
        self.stops = house_type.design.stops
        self.houses = house_type.new_houses(len(models), at_every_stop=True)
        self.debris_supply = np.zeros(len(self.stops))
        self.debris_released = np.zeros(len(self.stops))
        self.seconds: dict[str, float] = defaultdict(float)

        # When the houses go stop by stop, even a whole cohort makes a short call.
        largest = COHORT if house_type.debris.given_damage is None else BLOCK_SIZE
        self.block_size = min(largest, math.ceil(len(models) / threads))

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        """Add the time that the block takes to that of this stage."""
        start = perf_counter()
        yield
        self.seconds[stage] += perf_counter() - start

    def each_block(self, work: Callable[[int, int], None]) -> None:
        """Call `work(first, end)` for each block of houses, on the run's threads, and wait for them all."""

        def unless_cancelled(first: int) -> None:
            if self.cancel and self.cancel.is_set():
                raise CancelledError
            work(first, first + self.block_size)

        each = self.pool.map if self.threads > 1 else map
        list(each(unless_cancelled, range(0, len(self.models), self.block_size)))

    def use_samples(self, samples: Samples, *arrays: str) -> None:
        """Write the given values over the drawn ones, in these arrays of `Houses`."""
        for (array, name), values in samples.items():
            if array in arrays:
                np.copyto(getattr(self.houses, array)[name], values, where=~np.isnan(values))

    def draw(self, seed: int, samples: Samples) -> None:
        """Draw the cohort's houses. Where `samples` gives a value, it replaces the draw."""
        given = self.house_type.distributions
        with self.timed("drawing"):
            draw_sites(given, seed, self.models.start, self.houses.sites)
            # The direction and the shielding decide what the components are drawn from, so they are replaced first.
            self.use_samples(samples, "sites")
            self.each_block(lambda first, end: draw_components(given, self.houses.part(first, end)))
            self.use_samples(samples, "connections", "zones", "coverages")

    def release_debris(self, damage: np.ndarray, k: int) -> None:
        """Draw the number of items that fly at each house at stop k. `damage` is the neighbours', by stop number."""
        supply = self.house_type.debris
        number = int(self.stops["number"][k])
        if number == NONE:
            return
        mean = items_per_source(supply, damage, number)
        released = round(mean) if supply.rounded else mean
        self.debris_supply[k] = mean
        self.debris_released[k] = released
        if released > 0:
            self.houses.debris_items[:, k] = item_counts(self.houses.sites, number, released * supply.sources)

    def walk(self, condition_of: Callable[[int, int], Condition], first_stop: int, end_stop: int) -> None:
        """Take every house through these stops, and then add the water."""

        def walk_block(first: int, end: int) -> None:
            self.house_type.walk(self.houses.part(first, end), condition_of(first, end), first_stop, end_stop)

        with self.timed("walking"):
            self.each_block(walk_block)
            water_ingress(self.house_type.water, self.houses.sites, self.houses.steps, first_stop, end_stop)

    def house_by_house(self, given_damage: np.ndarray) -> None:
        """Take each house through all the stops while it is in the processor's cache. This is the faster way."""
        for k in range(len(self.stops)):
            self.release_debris(given_damage, k)
        self.walk(lambda first, end: self.house_type.new_condition(1), 0, len(self.stops))

    def stop_by_stop(self) -> None:
        """Take all the houses through one stop before the next, because their mean damage decides its debris."""
        condition = self.house_type.new_condition(len(self.models))
        damage = np.zeros(len(self.stops))
        for k, number in enumerate(self.stops["number"]):
            self.release_debris(damage, k)
            self.walk(condition.part, k, k + 1)
            if number != NONE:
                damage[number] = self.houses.steps["di"][:, k].mean()

    def finished(self) -> Cohort:
        """Return the cohort with its results at the run's speeds. Debris is counted since the speed before."""
        houses = self.houses
        places = places_of(self.house_type.design.speeds, self.stops)
        if len(places) < len(self.stops):
            houses = houses._replace(
                steps=at_places(houses.steps, places),
                groups=at_places(houses.groups, places),
                costs=at_places(houses.costs, places),
            )
            for count in ("no_debris_items", "no_debris_impacts"):
                houses.steps[count] = totals_since_last_speed(self.houses.steps[count], places)
        return Cohort(
            models=self.models,
            houses=houses,
            debris_supply=totals_since_last_speed(self.debris_supply, places),
            debris_released=totals_since_last_speed(self.debris_released, places),
            seconds=self.seconds,
        )


def simulate_cohort(
    house_type: HouseType,
    seed: int,
    models: range,
    samples: Samples | None = None,
    threads: int = 1,
    cancel: threading.Event | None = None,
) -> Cohort:
    """Draw these models and take them up the wind speeds. The results do not depend on `threads`.

    `samples` are those of this cohort alone. Once `cancel` is set, the call ends soon with CancelledError.
    """
    run = _CohortRun(house_type, models, threads, cancel)
    with run.pool:
        run.draw(seed, samples or {})
        if house_type.debris.given_damage is None:
            run.stop_by_stop()
        else:
            run.house_by_house(house_type.debris.given_damage)
    return run.finished()


def simulate(
    house_type: HouseType, seed: int, models: int, samples: Samples | None = None, threads: int = 1
) -> Generator[Cohort, None, None]:
    """Yield the cohorts of a run, in order. The next ones are simulated while the caller deals with one."""
    cohorts = cohorts_of(models)
    at_once = min(threads, len(cohorts), COHORTS_AT_ONCE)
    threads_each = threads // at_once
    cancel = threading.Event()
    started: deque[Future[Cohort]] = deque()
    with ThreadPoolExecutor(at_once) as pool:
        try:
            for cohort in cohorts:
                own = samples_of(samples or {}, cohort)
                started.append(pool.submit(simulate_cohort, house_type, seed, cohort, own, threads_each, cancel))
                if len(started) > at_once:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            cancel.set()
