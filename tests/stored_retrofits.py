import shutil

import pytest
from houses import House, full_house

import vaws_db


@pytest.fixture(scope="session")
def _stocked_file(tmp_path_factory):
    root = tmp_path_factory.mktemp("retrofits")
    db = vaws_db.open(root / "vaws.duckdb")
    db.import_scenario(House().set({"main.no_models": 2}).write(root / "shed"))
    db.import_scenario(full_house().set({"main.no_models": 60}).write(root / "house"))
    db.derive("house", "straps", strengthen={"rafter": 2}, cost=3000)
    for scenario in ("shed", "house", "straps"):
        db.run(scenario)
    return db.path


@pytest.fixture(scope="session")
def stocked(_stocked_file):
    """Run 1 of `shed` (`House()`), 2 of `house` (`full_house()`) and 3 of its retrofit `straps`. Do not write to it."""
    return vaws_db.open(_stocked_file)


@pytest.fixture
def own(_stocked_file, db):
    """A copy of `stocked` to write to. `cli` uses the same one."""
    shutil.copyfile(_stocked_file, db.path)
    return db
