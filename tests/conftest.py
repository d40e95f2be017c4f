import gc
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import vaws_db

gc.set_threshold(200_000)  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent
COMMAND = (sys.executable, "-m", "vaws_db")


@pytest.fixture(scope="session")
def shared_data():
    """VAWS's scenarios and recordings, which are not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not in ../shared/data")
    return folder


@pytest.fixture
def db(tmp_path):
    """A database that does not exist yet. `cli` uses the same one."""
    return vaws_db.open(tmp_path / "vaws.duckdb")


class Cli:
    """Runs the real command in a folder. Each call costs a second or more, so prefer `db` for all but the command."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {name: value for name, value in os.environ.items() if name != "VAWSDB_DB"}

    def start(self, *args, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen([*COMMAND, *map(str, args)], cwd=self.folder, env=self.env, **pipes | options)

    def __call__(self, *args, code=0, **options):
        process = self.start(*args, **options)
        stdout, stderr = process.communicate(timeout=300)
        assert "Traceback" not in stderr, stderr
        assert process.returncode == code, stderr
        return subprocess.CompletedProcess(args, code, stdout, stderr)

    def json(self, *args):
        return json.loads(self(*args, "--format", "json").stdout)


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path)
