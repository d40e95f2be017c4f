"""The kernel's time for each solver, and the time that a first run spends compiling it.

    python benchmarks/solvers.py FOLDER [--compile] [--released CHECKOUT]

FOLDER is a scenario, such as VAWS's housetype1c. The times are processor time on one thread, with nothing stored. With
--compile each solver is compiled into an empty cache, and so is that of CHECKOUT, a copy of an earlier release.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from time import process_time

from vaws_db.engine.cohorts import simulate, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.scenario.scenario import Scenario

SOLVERS = ("stepped", "continuous")
MODELS = 1000
REPEATS = 15

# The first run pays for compiling, and the second does not. Only the public API is used, so any release can run it.
FIRST_RUN = """
import sys, time, vaws_db
db = vaws_db.open("vaws.duckdb")
name = db.import_scenario(sys.argv[1]).scenario
overrides = {"options.solver": "continuous"} if sys.argv[2] == "continuous" else {}
seconds = []
for _ in range(2):
    start = time.process_time()
    db.run(name, models=10, overrides=overrides)
    seconds.append(time.process_time() - start)
print(seconds[0] - seconds[1])
"""


def house_types(folder):
    problems = Problems()
    scenario = read_folder(folder, problems)
    problems.raise_errors(str(folder))
    tables = scenario.ordered().tables
    return {
        solver: HouseType.from_scenario(
            Scenario(scenario.settings.changed({"options.solver": solver}, problems), tables)
        )
        for solver in SOLVERS
    }


def seconds_per_house(types):
    """The solvers take turns, so that a busy moment does not fall on one of them. The best time of each counts."""
    times = {solver: [] for solver in types}
    for _ in range(REPEATS):
        for solver, house_type in types.items():
            start = process_time()
            simulate_cohort(house_type, 1, range(MODELS))
            times[solver].append((process_time() - start) / MODELS)
    return {solver: min(found) for solver, found in times.items()}


def peak_megabytes(house_type, models):
    tracemalloc.start()
    for _ in simulate(house_type, 1, models):
        pass
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def compile_seconds(checkout, folder, solver):
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty, "PYTHONPATH": str(checkout)}
        command = [sys.executable, "-c", FIRST_RUN, str(folder), solver]
        return float(subprocess.check_output(command, cwd=empty, env=environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--compile", action="store_true")
    parser.add_argument("--released", type=Path)
    args = parser.parse_args()
    folder = args.folder.resolve()

    types = house_types(folder)
    seconds = seconds_per_house(types)
    for solver, house_type in types.items():
        small = peak_megabytes(house_type, 10_000)
        large = peak_megabytes(house_type, 40_000)
        print(
            f"{solver}: {seconds[solver] * 1e6:.0f} microseconds a house, "
            f"{seconds[solver] / seconds['stepped']:.2f} times the stepped solver. Peak memory is "
            f"{small:.0f} MB for 10,000 houses, and {large:.0f} MB for 40,000"
        )

    if args.compile:
        released = compile_seconds(args.released.resolve(), folder, "stepped") if args.released else None
        for solver in SOLVERS:
            own = compile_seconds(Path(__file__).resolve().parents[1], folder, solver)
            beside = f", {own / released:.2f} of the release's {released:.1f} s" if released else ""
            print(f"{solver}: compiling takes {own:.1f} s{beside}")


if __name__ == "__main__":
    main()
