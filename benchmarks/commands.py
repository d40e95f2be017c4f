"""Time the commands that read runs, the demo, and a house with ten times the connections."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import VAWSDB, median_of, print_heading, print_row, whole_process
from wind import NAME, Bench

# It stores 100 runs of the house and a retrofit. The last two have 10,000 models, and the others 100.
STORE_100_RUNS = """
import sys, vaws_db
db = vaws_db.open(sys.argv[1])
house = sys.argv[2]
db.derive(house, "straps", strengthen={"rafter": 2}, cost=6000)
for seed in range(49):
    for name in (house, "straps"):
        db.run(name, models=100, seed=seed)
for name in (house, "straps"):
    db.run(name, models=10_000)
"""


def print_measured(work, measured):
    print_row(work, f"{measured.seconds:.1f} s", f"{measured.peak_bytes / 1e6:,.0f} MB")


def command(bench, *words):
    return whole_process([*VAWSDB, *words, "--db", bench.database], stderr=subprocess.DEVNULL)


def time_tenfold_house(folder, work):
    whole_process([sys.executable, Path(__file__).with_name("tenfold.py"), folder, work / "tenfold"])
    bench = Bench(work / "tenfold", work)
    print_measured("`import` of a house with ten times the connections", bench.importing)
    print_measured("`run` of that house, 10,000 models", bench.run(10_000))


def time_reading(bench, work):
    bench.run(1000)
    export = command(bench, "export", NAME, "--to", "h5", "-o", work / "results.h5")
    print_measured("`export --to h5`, 1,000 models", export)

    bench.forget_runs()
    whole_process([sys.executable, "-c", STORE_100_RUNS, bench.database, NAME])
    compare = command(bench, "compare", NAME, "straps", "--region", "C")
    print_measured("`compare` of two 10,000-model runs, in a database of 100 runs", compare)

    listed = json.loads(subprocess.check_output([*VAWSDB, "query", "--format", "json"]))
    names = [query["name"] for query in listed if query["name"] != "compare_inventories"]
    queries = {name: command(bench, "query", name) for name in names}
    slowest = max(queries, key=lambda name: queries[name].seconds)
    print_measured(f"the slowest `query` there, `{slowest}`", queries[slowest])
    page = work / "report.html"
    report = command(bench, "report", NAME, "-o", page)
    print_measured(f"`report`, 10,000 models, a file of {page.stat().st_size / 1e6:.1f} MB", report)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("house", type=Path, help="VAWS's folder housetype1c")
    folder = parser.parse_args().house.resolve()
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        bench = Bench(folder, work)
        bench.run(1)  # compiles, if that is still to do
        print_heading("Work", "Time", "Peak memory")
        print_measured("`--help`", median_of(5, lambda: whole_process([*VAWSDB, "--help"])))
        print_measured("`import`", bench.importing)
        time_reading(bench, work)
        time_tenfold_house(folder, work)
        print_measured("`demo`", whole_process([*VAWSDB, "demo"], cwd=work, stderr=subprocess.DEVNULL))


if __name__ == "__main__":
    main()
