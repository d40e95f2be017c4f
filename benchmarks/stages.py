"""Print the seconds that each stage of a run takes on one thread, as JSON. wind.py starts this in a process of its own.

python benchmarks/stages.py DATABASE SCENARIO MODELS [SECTION.KEY=VALUE ...]
"""

import json
import sys
from collections import Counter
from pathlib import Path
from time import perf_counter

from vaws_db.engine.cohorts import cohorts_of, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.runs.plan import plan_run
from vaws_db.runs.record import Recorder
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.spool import Spool
from vaws_db.store.versions import SCENARIO, find_version


def timed(work, *arguments):
    start = perf_counter()
    work(*arguments)
    return perf_counter() - start


def stages(file, plan, house_type):
    seconds = Counter()
    with Spool(file.path) as spool:
        recorder = Recorder(plan, house_type, spool)
        for models in cohorts_of(plan.run.n_models):
            cohort = simulate_cohort(house_type, plan.run.seed, models)
            seconds["drawing houses"] += cohort.seconds["drawing"]
            seconds["wind, debris and water"] += cohort.seconds["walking"]
            seconds["making rows"] += timed(recorder.add_houses, cohort.houses, models.start)
        seconds["fitting and storing"] = timed(recorder.store, file)
    return seconds


def main(database, scenario, models, *settings):
    file = DatabaseFile(Path(database))
    overrides = dict(setting.split("=", 1) for setting in settings)
    with file.reading() as sql:
        plan = plan_run(sql, find_version(sql, SCENARIO, scenario), models=int(models), overrides=overrides)
    house_type = HouseType.from_scenario(plan.scenario)
    simulate_cohort(house_type, 0, range(1))  # loads the kernel
    print(json.dumps(stages(file, plan, house_type)))


if __name__ == "__main__":
    main(*sys.argv[1:])
