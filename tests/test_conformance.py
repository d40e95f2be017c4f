"""The recordings of VAWS 3.5.3, judged by the conformance tool that comes with them."""

import importlib.util
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from vaws_db.cli import app

ROOT = Path(__file__).resolve().parent.parent
RECORDINGS = ROOT.parent / "shared" / "data" / "recordings"
ALWAYS = ("replay-housetype1c", "replay-default", "replay-wall_collapse1", "statistics-housetype1c", "replay-absent")


def cases(kind):
    listed = RECORDINGS / kind / "cases.json"
    found = json.loads(listed.read_text()) if listed.exists() else [{"name": "absent"}]
    params = []
    for case in found:
        name = f"{kind}-{case['name']}"
        params.append(pytest.param(kind, case, id=name, marks=() if name in ALWAYS else pytest.mark.thorough))
    return params


@pytest.fixture(scope="module")
def tool(shared_data):
    """The tool, starting each command in this process: a hundred interpreters would take minutes to start."""
    spec = importlib.util.spec_from_file_location("conformance", shared_data.parent / "tools" / "conformance.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def vawsdb(work, *args):
        words = [*map(str, args), "--db", str(work / "conformance.duckdb")]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    module.vawsdb = vawsdb
    return module


@pytest.mark.parametrize(("kind", "case"), [*cases("replay"), *cases("statistics")])
def test_a_recording_is_reproduced(tool, shared_data, tmp_path, kind, case):
    tool.vawsdb(tmp_path, "import", shared_data / "vaws" / case["scenario"], "--name", "case")
    assert getattr(tool, kind)(case, RECORDINGS / kind, tmp_path) == []


def test_all_ten_fits_of_housetype1c_succeed(db, shared_data):
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    assert [fit.failure for fit in db.run("housetype1c").fits] == [None] * 10
