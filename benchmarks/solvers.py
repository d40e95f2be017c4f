"""Time the kernel with each solver, and measure its peak memory at two sizes of run.

The times are processor time on one thread, with nothing stored.
"""

import argparse
import tracemalloc
from pathlib import Path
from time import process_time

from measuring import print_heading, print_row

from vaws_db.engine.cohorts import simulate, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.scenario.limits import COHORT
from vaws_db.scenario.scenario import Scenario

SOLVERS = ("stepped", "continuous")
REPEATS = 15
SIZES = (10_000, 40_000)


def house_types(folder):
    """Return the folder's house type with each solver."""
    problems = Problems()
    scenario = read_folder(folder, problems)
    problems.raise_errors(str(folder))
    tables = scenario.ordered().tables
    types = {}
    for solver in SOLVERS:
        settings = scenario.settings.changed({"options.solver": solver}, problems)
        types[solver] = HouseType.from_scenario(Scenario(settings, tables))
    return types


def seconds_per_house(types):
    """Return each solver's best time. The solvers take turns, so that a busy moment does not fall on just one."""
    times = {solver: [] for solver in types}
    for _ in range(REPEATS):
        for solver, house_type in types.items():
            start = process_time()
            simulate_cohort(house_type, seed=1, models=range(COHORT))
            times[solver].append((process_time() - start) / COHORT)
    return {solver: min(found) for solver, found in times.items()}


def peak_megabytes(house_type, models):
    """Return the most memory that the arrays of a run take at once."""
    tracemalloc.start()
    for _ in simulate(house_type, seed=1, models=models):
        pass
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a scenario, such as VAWS's housetype1c")
    types = house_types(parser.parse_args().folder)
    seconds = seconds_per_house(types)

    print_heading("Solver", "Time for a house", "Against `stepped`", *(f"Memory, {size:,} houses" for size in SIZES))
    for solver, house_type in types.items():
        print_row(
            f"`{solver}`",
            f"{seconds[solver] * 1000:.2f} ms",
            f"{seconds[solver] / seconds['stepped']:.2f}",
            *(f"{peak_megabytes(house_type, size):.0f} MB" for size in SIZES),
        )


if __name__ == "__main__":
    main()
