"""What a wheel holds, and what it is installed with."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).resolve().parent.parent


def test_a_wheel_works_without_the_checkout(cli, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)  # the command starts here, so this copy is the one that it imports
    where = subprocess.run(
        [sys.executable, "-c", "import vaws_db; print(vaws_db.__file__)"], cwd=tmp_path, capture_output=True, text=True
    )
    assert tmp_path.name in where.stdout
    cli("new", "house")
    assert cli.json("import", "house")["created"]
    assert {query["name"] for query in cli.json("query")} == {file.stem for file in (ROOT / "queries").glob("*.sql")}
    sources = {file.relative_to(ROOT) for file in (ROOT / "vaws_db").rglob("*.*") if "__pycache__" not in file.parts}
    assert [file for file in sources if not (tmp_path / file).exists() and not file.name.startswith(".")] == []


def allowed_versions(name, **computer):
    """What pyproject.toml allows of a dependency on such a computer."""
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])
    applying = (each for each in listed if each.name == name and (not each.marker or each.marker.evaluate(computer)))
    return SpecifierSet(",".join(str(each.specifier) for each in applying))


@pytest.mark.parametrize(("name", "broken"), [("typer", "0.17.5"), ("duckdb", "1.4.1"), ("duckdb", "2.0.1")])
def test_versions_that_are_known_to_break_us_are_kept_out(name, broken):
    assert broken not in allowed_versions(name)


def test_intel_macs_get_a_numba_that_has_a_wheel():
    intel = allowed_versions("numba", sys_platform="darwin", platform_machine="x86_64")
    assert "0.62.1" in intel and "0.63.0" not in intel
    assert "0.63.0" in allowed_versions("numba", sys_platform="darwin", platform_machine="arm64")
