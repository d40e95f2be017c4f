"""Time `vawsdb run` on a scenario folder: the whole process, its stages, and its peak memory."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import VAWSDB, median_of, print_heading, print_row, whole_process

from vaws_db.bundled import bundled

NAME = "timed"


class Bench:
    """A scenario imported into a database, of which each measurement gets a fresh copy."""

    def __init__(self, folder, work, settings=()):
        work = Path(tempfile.mkdtemp(dir=work))
        self.settings = settings
        self.without_runs = work / "without_runs.duckdb"
        self.database = work / "vaws.duckdb"
        self.importing = whole_process([*VAWSDB, "import", folder, "--name", NAME, "--db", self.without_runs])

    def forget_runs(self):
        shutil.copyfile(self.without_runs, self.database)

    def run(self, models):
        self.forget_runs()
        settings = [word for setting in self.settings for word in ("--set", setting)]
        command = [*VAWSDB, "run", NAME, "--models", models, *settings, "--db", self.database]
        return whole_process(command, stderr=subprocess.DEVNULL)

    def stages(self, models):
        """The seconds that each stage of a run takes on one thread."""
        self.forget_runs()
        command = [sys.executable, Path(__file__).with_name("stages.py"), self.database, NAME, str(models)]
        return json.loads(subprocess.check_output([*command, *self.settings]))

    def own_models(self):
        """The number of models that the folder itself asks for."""
        query = "select value from settings where key = 'no_models'"
        (row,) = json.loads(subprocess.check_output([*VAWSDB, "sql", query, "--db", self.database, "--format", "json"]))
        return int(row["value"])


def time_peer(command, folder, work):
    """Time another program on a copy of the folder, since VAWS writes its results there."""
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
        seconds = {"whole process": whole.seconds, "start-up": start_up.seconds, **bench.stages(given.models)}
        print(f"{folder.name}, {given.models:,} models, with a peak memory of {whole.peak_bytes / 1e6:,.0f} MB:\n")
        print_heading(*(stage.capitalize() for stage in seconds))
        print_row(*(f"{each:.2f} s" for each in seconds.values()))
        if given.peer:
            peer = time_peer(given.peer, folder, work)
            peer_models = bench.own_models()
            ratio = (peer.seconds / peer_models) / (whole.seconds / given.models)
            print(f"\nThe peer takes {peer.seconds:.2f} s for {peer_models:,} models.")
            print(f"Per house, vawsdb is {ratio:,.0f} times as fast.")


if __name__ == "__main__":
    main()
