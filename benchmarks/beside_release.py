"""Time starting, running and compiling beside release 0.1.0, and print the first two tables of docs/performance.md.

The release comes from this repository's history, or from --release. It needs one library that this version does not:

    python -m pip install duckdb-sqlalchemy
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from measuring import VAWSDB, print_heading, print_row, whole_process

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASE_COMMIT = "e2217534d932aad2b1e67eeebb008573f8504c7a"
INVENTORY = CHECKOUT / "scenarios" / "office_storey" / "inventory.csv"
FLOOR = (sys.executable, "-c", "import duckdb, numpy, pyarrow, typer")

SMALL_RUN = "`run`, 100 models"
LARGE_RUN = "`run`, 10,000 models"
COMMANDS = {
    "`list`": ("list",),
    '`sql "select 1"`': ("sql", "select 1"),
    SMALL_RUN: ("run", "house", "--models", 100),
    LARGE_RUN: ("run", "house", "--models", 10_000),
}

# It prints the times of five calls of each method. A first call loads the libraries, and is not counted.
WARM_PROCESS = """
import json, time, timeit, vaws_db

def times(work, clock):
    work()
    return timeit.repeat(work, setup="import gc; gc.enable()", timer=clock, repeat=5, number=1)

db = vaws_db.open()
run = times(lambda: db.run("house", models=100), time.perf_counter)
slf_run = times(lambda: db.slf_run("storey", realisations=1000), time.process_time)
print(json.dumps({"run": run, "slf_run": slf_run}))
"""


class Version:
    """The code of one version of vawsdb, with a database and an empty kernel cache of its own."""

    def __init__(self, code, work, house):
        work.mkdir()
        self.database = work / "vaws.duckdb"
        self.without_runs = work / "without_runs.duckdb"
        self.seconds = defaultdict(list)  # by what was timed
        environment = os.environ | {
            "PYTHONPATH": str(code),
            "NUMBA_CACHE_DIR": str(work / "cache"),
            "VAWSDB_DB": str(self.database),
        }
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        self.options = {"cwd": work, "env": environment}
        whole_process([*VAWSDB, "import", house, "--name", "house"], **self.options)
        whole_process([*VAWSDB, "slf", "import", INVENTORY, "--name", "storey"], **self.options)
        shutil.copyfile(self.database, self.without_runs)

    def command(self, *words):
        """Measure one command, on a database that has no runs yet."""
        shutil.copyfile(self.without_runs, self.database)
        return whole_process([*VAWSDB, *words], **self.options)

    def time_warm_process(self):
        shutil.copyfile(self.without_runs, self.database)
        printed = subprocess.check_output([sys.executable, "-c", WARM_PROCESS], **self.options)
        for method, times in json.loads(printed).items():
            self.seconds[method] += times

    def stored_bytes(self):
        """How much the last command added to the database."""
        return self.database.stat().st_size - self.without_runs.stat().st_size


def release_from_git(folder):
    """Write the released commit into `folder`."""
    try:
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE_COMMIT], cwd=CHECKOUT)
    except (OSError, subprocess.CalledProcessError):
        sys.exit("git cannot give release 0.1.0 here. Give a folder that holds it with --release.")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def time_in_turn(versions, rounds):
    """Time all the work, with the versions taking turns so that a busy moment falls on both. Returns the floor."""
    floors = []
    for version in versions:
        version.seconds["first run"].append(version.command(*COMMANDS[SMALL_RUN]).seconds)
    for _ in range(rounds):
        for work, words in COMMANDS.items():
            floors.append(whole_process(FLOOR).seconds)
            for version in versions:
                version.seconds[work].append(version.command(*words).seconds)
        for version in versions:
            version.time_warm_process()
    return median(floors)


def print_times(release, this, floor):
    def in_floors(version, work):
        seconds = median(version.seconds[work])
        return f"{seconds:.2f} s, {seconds / floor:.1f} floors"

    def compiling(version):
        return median(version.seconds["first run"]) - median(version.seconds[SMALL_RUN])

    print(f"The floor is {floor:.2f} s.\n")
    print_heading("Work", "Release 0.1.0", "This version")
    for work in COMMANDS:
        print_row(f"{work}, whole process", in_floors(release, work), in_floors(this, work))
    print_row("`db.run`, 100 models, in a warm process", in_floors(release, "run"), in_floors(this, "run"))
    print_row(
        "compiling, in the first run",
        f"{compiling(release):.0f} s",
        f"{compiling(this):.0f} s, {compiling(this) / compiling(release):.2f} of the release's",
    )
    released_cpu = median(release.seconds["slf_run"])
    own_cpu = median(this.seconds["slf_run"])
    print_row(
        "`db.slf_run`, 1,000 realisations, stored, in a warm process",
        f"{released_cpu:.2f} s of CPU",
        f"{own_cpu:.2f} s of CPU, {own_cpu / released_cpu:.2f} of the release's",
    )


def print_sizes(this):
    print()
    print_heading("Models", "Time", "Peak memory", "Added to the database", "Peak memory of `doctor`")
    for models in (10_000, 100_000):
        run = this.command("run", "house", "--models", models)
        time = f"{run.seconds:.1f} s"
        if models > 10_000:
            time += f", {run.seconds / median(this.seconds[LARGE_RUN]):.1f} times that of 10,000"
        doctor = whole_process([*VAWSDB, "doctor"], **this.options)
        sizes = (run.peak_bytes, this.stored_bytes(), doctor.peak_bytes)
        print_row(f"{models:,}", time, *(f"{size / 1e6:,.0f} MB" for size in sizes))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("house", type=Path, help="a VAWS folder; the manual's figures are for housetype1c")
    parser.add_argument("--release", type=Path, metavar="FOLDER", help="a checkout of release 0.1.0")
    parser.add_argument("--rounds", type=int, default=3, help="how often each figure is measured")
    given = parser.parse_args()
    if find_spec("duckdb_sqlalchemy") is None:
        sys.exit("Release 0.1.0 needs one more library: python -m pip install duckdb-sqlalchemy")

    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        house = given.house.resolve()
        released_code = given.release.resolve() if given.release else release_from_git(work / "released_code")
        if not (released_code / "vaws_db").is_dir():  # Python would import the installed version instead
            sys.exit(f"{released_code} is not a checkout of vawsdb")
        release = Version(released_code, work / "release", house)
        this = Version(CHECKOUT, work / "this", house)
        floor = time_in_turn([release, this], given.rounds)
        print_times(release, this, floor)
        print_sizes(this)


if __name__ == "__main__":
    main()
