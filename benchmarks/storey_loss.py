"""CPU time and peak memory of a storey loss run.

python benchmarks/storey_loss.py [INVENTORY.csv] [--tree TREE.csv]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from measuring import VAWSDB, whole_process

import vaws_db
from vaws_db.bundled import bundled
from vaws_db.inputs.problems import Problems
from vaws_db.slf.inventory_file import read_inventory
from vaws_db.slf.parameters import Parameters
from vaws_db.slf.simulation import simulate


def cpu_seconds(work, repeats):
    """The median over all threads, after one call that loads the libraries."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inventory", nargs="?", type=Path, default=bundled("scenarios") / "office_storey/inventory.csv")
    parser.add_argument("--tree", type=Path, help="run correlated, with this tree")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--large", type=int, default=100_000, help="realisations of the run whose memory is measured")
    given = parser.parse_args()
    correlated = given.tree is not None

    print(f"{given.inventory.name}, 1,000 realisations, fits included, CPU s in process:")
    for regression in ("weibull", "papadopoulos"):
        parameters = Parameters(correlated=correlated, regression=regression)
        seconds = cpu_seconds(
            lambda chosen=parameters: simulate(read_inventory(given.inventory, given.tree, Problems()), chosen),
            given.repeats,
        )
        print(f"  {'from the CSV, ' + regression:<34}{seconds:.3f}")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "benchmark.duckdb"
        db = vaws_db.open(path)
        db.slf_import(given.inventory, name="storey", tree=given.tree)
        for label, store in (("from the database, not stored", False), ("from the database, stored", True)):
            seconds = cpu_seconds(lambda s=store: db.slf_run("storey", correlated=correlated, store=s), given.repeats)
            print(f"  {label:<34}{seconds:.3f}")
        command = [*VAWSDB, "slf", "run", "storey", "--db", str(path), "--realisations", str(given.large)]
        seconds, peak = whole_process(command + ["--correlated"] * correlated)
    print(f"{given.large:,} realisations, whole process, stored: {seconds:.1f} s, peak {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
