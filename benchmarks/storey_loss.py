"""Time storey loss runs of an inventory, and measure the memory of a large one."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from measuring import VAWSDB, print_heading, print_row, whole_process

import vaws_db
from vaws_db.bundled import bundled

REPEATS = 9
LARGE = 100_000  # realisations
RUNS = {
    "Weibull fits, not stored": {"store": False},
    "Papadopoulos fits, not stored": {"store": False, "regression": "papadopoulos"},
    "Weibull fits, stored": {},
}


def cpu_seconds(db, **options):
    """The median CPU time of a run, after one run that loads the libraries."""
    db.slf_run("storey", **options)
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        db.slf_run("storey", **options)
        times.append(time.process_time() - start)
    return statistics.median(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inventory", nargs="?", type=Path, default=bundled("scenarios") / "office_storey/inventory.csv")
    parser.add_argument("--tree", type=Path, help="run correlated, with this tree")
    given = parser.parse_args()
    correlated = given.tree is not None

    with tempfile.TemporaryDirectory() as folder:
        db = vaws_db.open(Path(folder) / "benchmark.duckdb")
        db.slf_import(given.inventory, name="storey", tree=given.tree)
        print_heading("Work", "Measured")
        # This comes first, while this process is still small: a child's peak is never below its parent's size.
        command = [*VAWSDB, "slf", "run", "storey", "--db", db.path, "--realisations", LARGE]
        large = whole_process([*command, "--correlated"] if correlated else command)
        print_row(
            f"`slf run`, {LARGE:,} realisations, whole process",
            f"{large.seconds:.1f} s, {large.peak_bytes / 1e6:.0f} MB at the peak",
        )
        for label, options in RUNS.items():
            seconds = cpu_seconds(db, correlated=correlated, **options)
            print_row(f"`db.slf_run`, 1,000 realisations, {label}", f"{seconds:.2f} s of CPU")


if __name__ == "__main__":
    main()
