"""Measure every figure of docs/performance.md, and print them as its table. It takes about ten minutes."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import VAWSDB, median_of, whole_process
from wind import NAME, Bench

# 100 runs of the house and a retrofit. The last two have 10,000 models, and the others 1,000.
FILL = """
import sys, vaws_db
db, house = vaws_db.open(sys.argv[1]), sys.argv[2]
db.derive(house, "straps", strengthen={"rafter": 2}, cost=6000)
for seed in range(49):
    for name in (house, "straps"):
        db.run(name, models=1000, seed=seed)
for name in (house, "straps"):
    db.run(name, models=10_000)
"""


def row(work, figure):
    print(f"| {work} | {figure} |", flush=True)


def time_and_peak(measured):
    return f"{measured.seconds:.1f} s, {measured.peak_bytes / 1e6:,.0f} MB"


def runs(bench, work):
    compiling = bench.run(100, env={**os.environ, "NUMBA_CACHE_DIR": str(work / "cache")})
    row("the first run, which compiles", f"{compiling.seconds:.0f} s")
    bench.run(1)
    measured = {n: median_of(5 if n < 100_000 else 3, lambda n=n: bench.run(n)) for n in (100, 10_000, 100_000)}
    for models, figures in measured.items():
        row(f"`run`, {models:,} models", time_and_peak(figures))
    return measured


def kernels(benches):
    for label, bench in benches.items():
        one, two = bench.parts(10_000)["kernel"]
        row(f"the kernel alone, {label}", f"{one * 1e6:.0f} µs per house on one thread, {one / two:.2f} × on two")


def tenfold(folder, bench, ordinary, work):
    whole_process([sys.executable, Path(__file__).with_name("tenfold.py"), folder, work / "tenfold"])
    large = Bench(work / "tenfold", work)
    run = median_of(3, lambda: large.run(10_000))
    ratio = (large.importing.seconds + run.seconds) / (bench.importing.seconds + ordinary.seconds)
    kernel_ratio = large.parts(2000)["kernel"][0] / bench.parts(2000)["kernel"][0]
    figure = f"{large.importing.seconds + run.seconds:.1f} s: {ratio:.1f} × (the kernel alone {kernel_ratio:.1f} ×)"
    row("`import` and 10,000 models of a house with ten times the connections", figure)


def reading(bench, work):
    def command(*words, repeats=3):
        return median_of(
            repeats, lambda: whole_process([*VAWSDB, *words, "--db", bench.database], stderr=subprocess.DEVNULL)
        )

    bench.run(1000)
    row("`export --to h5`, 1,000 models", time_and_peak(command("export", NAME, "--to", "h5", "-o", work / "out.h5")))
    bench.database.write_bytes(bench.imported.read_bytes())
    whole_process([sys.executable, "-c", FILL, bench.database, NAME])
    row(
        "`compare` of two 10,000-model runs among 100",
        f"{command('compare', NAME, 'straps', '--region', 'C').seconds:.1f} s",
    )
    listed = json.loads(subprocess.run([*VAWSDB, "query", "--format", "json"], capture_output=True, check=True).stdout)
    names = [query["name"] for query in listed if query["name"] != "compare_inventories"]
    times = {name: command("query", name).seconds for name in names}
    slowest = max(times, key=times.get)
    row("each `query` there", f"{min(times.values()):.1f} s to {times[slowest]:.1f} s (`{slowest}`)")
    report = command("report", NAME, "-o", work / "report.html")
    row(
        "`report`, 10,000 models",
        f"{report.seconds:.1f} s, a file of {(work / 'report.html').stat().st_size / 1e6:.1f} MB",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path, help="the folder that holds VAWS's housetype1c and default")
    scenarios = parser.parse_args().scenarios
    with tempfile.TemporaryDirectory() as temporary:
        work, folder = Path(temporary), scenarios / "housetype1c"
        bench = Bench(folder, work)
        print("| Work | Measured |\n|---|---|")
        row("`vawsdb --help`", f"{median_of(9, lambda: whole_process([*VAWSDB, '--help'])).seconds:.2f} s")
        measured = runs(bench, work)
        feedback = Bench(folder, work, ["options.debris_vulnerability=false"])
        kernels(
            {
                "`housetype1c`": bench,
                "`debris_vulnerability` off": feedback,
                "`default`": Bench(scenarios / "default", work),
            }
        )
        tenfold(folder, bench, measured[10_000], work)
        reading(bench, work)
        demo = median_of(
            3, lambda: whole_process([*VAWSDB, "demo"], cwd=tempfile.mkdtemp(dir=work), stderr=subprocess.DEVNULL)
        )
        row("`vawsdb demo`", f"{demo.seconds:.0f} s")


if __name__ == "__main__":
    main()
