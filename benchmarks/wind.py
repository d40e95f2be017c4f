"""Time `vawsdb run` on a scenario folder: the whole process, its parts, and its peak memory."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import VAWSDB, median_of, whole_process

from vaws_db.bundled import bundled

VAWS_SECONDS = {"housetype1c": 1.5, "default": 1.09}  # per house: VAWS 3.5.3 on one core of the same kind of machine
NAME = "timed"


class Bench:
    """A scenario imported into a database, of which each measurement gets a fresh copy."""

    def __init__(self, folder, work, settings=()):
        work = Path(tempfile.mkdtemp(dir=work))
        self.settings, self.imported, self.database = settings, work / "imported.duckdb", work / "vaws.duckdb"
        command = [*VAWSDB, "import", folder, "--name", NAME, "--db", self.imported]
        self.importing = whole_process(command)

    def run(self, models, **options):
        shutil.copyfile(self.imported, self.database)
        settings = [word for setting in self.settings for word in ("--set", setting)]
        return whole_process([*VAWSDB, "run", NAME, "--models", models, *settings, "--db", self.database], **options)

    def parts(self, models):
        shutil.copyfile(self.imported, self.database)
        command = [sys.executable, Path(__file__).with_name("stages.py"), self.database, NAME, str(models)]
        return json.loads(subprocess.run([*command, *self.settings], stdout=subprocess.PIPE, check=True).stdout)

    def setting(self, key):
        command = [*VAWSDB, "sql", f"select value from settings where key = '{key}'", "--db", self.imported]
        return json.loads(subprocess.run([*command, "--format", "json"], capture_output=True, check=True).stdout)[0][
            "value"
        ]


def time_peer(command, folder, work):
    """On a copy, since VAWS writes its results into the folder."""
    copy = Path(shutil.copytree(folder, Path(work, "peer", folder.name)))
    named = copy / f"{folder.name}.cfg"
    cfg = named if named.exists() else next(copy.glob("*.cfg"))
    return whole_process(command.replace("{folder}", f'"{copy}"').replace("{cfg}", f'"{cfg}"'), shell=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=bundled("scenarios") / "gable_house")
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")
    parser.add_argument(
        "--peer",
        metavar="COMMAND",
        help="another program to time, once, on the folder's own no_models. {folder} and {cfg} stand for a copy of it",
    )
    given = parser.parse_args()
    folder = given.folder.resolve()

    with tempfile.TemporaryDirectory() as work:
        bench = Bench(folder, work, given.set)
        bench.run(1)  # compiles, if that is still to do
        whole = median_of(given.repeats, lambda: bench.run(given.models))
        start_up = median_of(given.repeats, lambda: bench.run(1))
        parts, per_house = bench.parts(given.models), whole.seconds / given.models
        print(f"{folder.name}, {given.models:,} models, median of {given.repeats}")
        print(f"whole process  {whole.seconds:.2f} s, peak memory {whole.peak_bytes / 1e6:,.0f} MB")
        print("its parts, one after another (a run overlaps them on its threads):")
        print(f"  start-up     {start_up.seconds:.2f} s (a whole run of one model)")
        for stage, seconds in parts["stages"].items():
            print(f"  {stage:<12} {seconds:.2f} s")
        one, two = parts["kernel"]
        print(f"kernel alone   {one * 1e6:.0f} µs per house on one thread; {one / two:.2f} times as fast on two")
        if given.peer:
            peer, models = time_peer(given.peer, folder, work), int(bench.setting("no_models"))
            print(f"peer           {peer.seconds:.2f} s for {models:,} models, peak {peer.peak_bytes / 1e6:,.0f} MB")
            print(f"per house, vawsdb is {peer.seconds / models / per_house:,.0f} times as fast")
        else:
            house = folder.name if folder.name in VAWS_SECONDS else "housetype1c"
            print(f"baseline       VAWS 3.5.3 takes {VAWS_SECONDS[house]} s per {house} house (--peer times it here)")
            if house == folder.name and not given.set:
                print(f"per house, vawsdb is {VAWS_SECONDS[house] / per_house:,.0f} times as fast")


if __name__ == "__main__":
    main()
