"""Where the time of a run goes, on one thread, as JSON. The other benchmarks start this in a process of its own.

python benchmarks/stages.py DATABASE SCENARIO MODELS [SECTION.KEY=VALUE ...]
"""

import json
import statistics
import sys
from collections import Counter
from pathlib import Path
from time import perf_counter

import numpy as np

from vaws_db.analysis.summary import summarise
from vaws_db.engine.cohorts import cohorts_of, simulate, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.engine.walking import Condition
from vaws_db.runs.plan import plan_run
from vaws_db.runs.record import Recorder
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.spool import Spool
from vaws_db.store.versions import SCENARIO, find_version

KERNEL_MODELS = 10_000
KERNEL_REPEATS = 5


def timed(work, *args):
    start = perf_counter()
    work(*args)
    return perf_counter() - start


def debris_seconds(house_type, houses):
    """A collapsed house only flies debris, so walk collapsed houses with their items and without."""
    houses = Houses(*(array.copy() for array in houses))
    houses.steps["collapsed"] = True
    condition = Condition.allocate(house_type.design, len(houses.sites))
    condition.open_areas[:] = 0
    walk = (house_type.walk, houses, condition, 1, len(house_type.design.speeds))
    with_items = timed(*walk)
    houses.debris_items[:] = 0
    return max(with_items - timed(*walk), 0.0)


def stages(file, plan, house_type):
    seconds, di = Counter(), []
    with Spool(file.path) as spool:
        recorder = Recorder(plan, house_type, spool)
        for models in cohorts_of(plan.run.n_models):
            cohort = simulate_cohort(house_type, plan.run.seed, models)
            debris = debris_seconds(house_type, cohort.houses)
            seconds.update(drawing=cohort.seconds["drawing"], structure=cohort.seconds["walking"] - debris)
            seconds.update(debris=debris, storing=timed(recorder.add_houses, cohort.houses, models.start))
            di.append(cohort.houses.steps["di"].T.copy())
        states = [plan.scenario.settings[f"fragility_thresholds.{key}"] for key in ("states", "thresholds")]
        seconds["fitting"] = timed(summarise, house_type.design.speeds, np.hstack(di), *states)
        seconds["storing"] += timed(recorder.store, file) - seconds["fitting"]
    return seconds


def kernel(plan, house_type):
    """Seconds per house, with nothing stored, on one thread and on two."""
    models = min(plan.run.n_models, KERNEL_MODELS)

    def run(threads):
        for _ in simulate(house_type, plan.run.seed, models, threads=threads):
            pass

    times = [[timed(run, threads) / models for threads in (1, 2)] for _ in range(KERNEL_REPEATS)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def main(database, scenario, models, *settings):
    file = DatabaseFile(Path(database))
    with file.reading() as sql:
        overrides = dict(setting.split("=", 1) for setting in settings)
        plan = plan_run(sql, find_version(sql, SCENARIO, scenario), models=int(models), overrides=overrides)
    house_type = HouseType.from_scenario(plan.scenario)
    simulate_cohort(house_type, 0, range(1))  # loads the kernel
    print(json.dumps({"kernel": kernel(plan, house_type), "stages": stages(file, plan, house_type)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
