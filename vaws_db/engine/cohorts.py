"""Simulating cohorts of houses, on any number of threads."""

import os
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from vaws_db.engine.debris_supply import item_counts, items_per_source
from vaws_db.engine.drawing import draw_components, draw_sites
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.speed_step import Condition, walk_up_speeds
from vaws_db.engine.water_ingress import water_ingress
from vaws_db.errors import VawsError

COHORT_SIZE = 1000
BLOCK_SIZE = 250  # houses per call of the kernel
COHORTS_AT_ONCE = 4
CONDITION_BYTES = 8_000_000_000
TRACE_BYTES = 200_000_000

# Values to use in place of draws, by (array of Houses, field). The first axis is the model; NaN is drawn.
Samples = Mapping[tuple[str, str], np.ndarray]


@dataclass
class Cohort:
    models: range
    houses: Houses
    debris_supply: np.ndarray  # mean items per source by step, before rounding
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))  # by stage


def cohorts_of(models: int) -> list[range]:
    count = -(-models // COHORT_SIZE)
    return [range(j * models // count, (j + 1) * models // count) for j in range(count)]


def samples_of(samples: Samples, models: range) -> Samples:
    return {place: values[models.start : models.stop] for place, values in samples.items()}


def available_threads() -> int:
    with suppress(AttributeError):  # only Linux can say which cores we may use
        return len(os.sched_getaffinity(0))  # type: ignore[attr-defined]
    return os.cpu_count() or 1


def _condition(house_type: HouseType, houses: int) -> Condition:
    needed = 9 * house_type.design.paths.coefficient_count * houses
    if needed > CONDITION_BYTES:
        raise VawsError(
            f"the load paths need {needed / 1e9:.0f} GB, past the limit of {CONDITION_BYTES / 1e9:.0f} GB: "
            "divide the longest columns and rows into sections, or switch options.debris_vulnerability on"
        )
    return Condition.allocate(house_type.design, houses)


class _CohortRun:
    def __init__(self, house_type: HouseType, models: range, threads: int, stop: threading.Event | None) -> None:
        self.house_type, self.stop, self.threads = house_type, stop, threads
        self.steps = len(house_type.design.speeds)
        self.cohort = Cohort(models, house_type.new_houses(len(models)), np.zeros(self.steps))
        self.houses, self.no_traces = self.cohort.houses, house_type.new_traces(0)
        # A call is kept short, so that Ctrl-C is heard. One step of a whole cohort is short already.
        size = min(COHORT_SIZE if house_type.given_damage is None else BLOCK_SIZE, -(-len(models) // threads))
        self.blocks = [(first, first + size) for first in range(0, len(models), size)]
        self.pool = ThreadPoolExecutor(threads)

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        start = perf_counter()
        yield
        self.cohort.seconds[stage] += perf_counter() - start

    def each_block(self, work: Callable[[int, int], None]) -> None:
        def unless_stopped(block: tuple[int, int]) -> None:
            if self.stop and self.stop.is_set():
                raise CancelledError
            work(*block)

        list((self.pool.map if self.threads > 1 else map)(unless_stopped, self.blocks))

    def draw(self, seed: int, samples: Samples) -> None:
        def use_samples(*arrays: str) -> None:
            for (array, name), values in samples.items():
                if array in arrays:
                    np.copyto(getattr(self.houses, array)[name], values, where=~np.isnan(values))

        given = self.house_type.distributions
        with self.timed("drawing"):
            draw_sites(given, seed, self.cohort.models.start, self.houses.sites)
            use_samples("sites")  # first: the direction and the shielding decide what the components are drawn from
            self.each_block(lambda first, last: draw_components(given, self.houses.part(first, last)))
            use_samples("connections", "zones", "coverages")

    def release_debris(self, damage: np.ndarray, k: int) -> None:
        self.cohort.debris_supply[k] = supply = items_per_source(self.house_type.source_items, damage, k)
        if mean := round(supply) * len(self.house_type.design.field.sources):
            self.houses.steps["no_debris_items"][:, k] = item_counts(self.houses.sites, k, mean)

    def walk(self, condition: Callable[[int, int], Condition], first_step: int, end_step: int) -> None:
        def walk_block(first: int, last: int) -> None:
            houses = self.houses.part(first, last)
            walk_up_speeds(self.house_type.design, houses, condition(first, last), self.no_traces, first_step, end_step)

        with self.timed("walking"):
            self.each_block(walk_block)
            water_ingress(self.house_type.water, self.houses.sites, self.houses.steps, first_step, end_step)

    def house_by_house(self, damage: np.ndarray) -> None:
        """The fast way: a house goes through all the speeds while it is in the processor's cache."""
        for k in range(self.steps):
            self.release_debris(damage, k)
        self.walk(lambda first, last: _condition(self.house_type, 1), 0, self.steps)

    def step_by_step(self) -> None:
        """For debris that depends on the damage to the whole cohort."""
        condition = _condition(self.house_type, len(self.cohort.models))
        damage = np.zeros(self.steps)
        for k in range(self.steps):
            self.release_debris(damage, k)
            self.walk(condition.part, k, k + 1)
            damage[k] = self.houses.steps["di"][:, k].mean()


def simulate_cohort(
    house_type: HouseType,
    seed: int,
    models: range,
    samples: Samples | None = None,
    threads: int = 1,
    stop: threading.Event | None = None,
) -> Cohort:
    """`samples` are those of this cohort alone."""
    run = _CohortRun(house_type, models, threads, stop)
    with run.pool:
        run.draw(seed, samples or {})
        if house_type.given_damage is None:
            run.step_by_step()
        else:
            run.house_by_house(house_type.given_damage)
    return run.cohort


def simulate(
    house_type: HouseType, seed: int, models: int, samples: Samples | None = None, threads: int = 1
) -> Generator[Cohort, None, None]:
    """The cohorts of a run, in order. The next ones are simulated while the caller deals with one."""
    cohorts, stop = cohorts_of(models), threading.Event()
    at_once = min(threads, len(cohorts), COHORTS_AT_ONCE)
    started: deque[Future[Cohort]] = deque()
    with ThreadPoolExecutor(at_once) as pool:
        try:
            for cohort in cohorts:
                own = samples_of(samples or {}, cohort)
                started.append(pool.submit(simulate_cohort, house_type, seed, cohort, own, threads // at_once, stop))
                if len(started) > at_once:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            stop.set()


def trace_block_size(house_type: HouseType) -> int:
    """The number of houses whose loads and pressures are held at once."""
    size = max(1, TRACE_BYTES // sum(array.nbytes for array in house_type.new_traces(1)))
    return min(size, BLOCK_SIZE)


def traces_of(house_type: HouseType, houses: Houses) -> Iterator[tuple[int, Traces]]:
    """Walk simulated houses again for their loads and pressures, in blocks, each with the number of its first house."""
    size = trace_block_size(house_type)
    for first in range(0, len(houses.sites), size):
        again = Houses(*(array.copy() for array in houses.part(first, first + size)))
        traces = house_type.new_traces(len(again.sites))
        walk_up_speeds(house_type.design, again, _condition(house_type, 1), traces, 0, len(house_type.design.speeds))
        yield first, traces
