import shutil

import pytest
from export_cases import HOSTILE, hostile_house
from houses import full_house

import vaws_db


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """A database to read, not to change.

    Run 1 is of `house`, with every load. Run 2 is of the hostile house, on other speeds. Run 3 is of `house` again, in
    two cohorts whose damage drives their debris, with components for 1,100 of its 1,201 houses and loads for 700.
    """
    folder = tmp_path_factory.mktemp("stored")
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(full_house().write(folder / "house"))
    db.import_scenario(hostile_house().write(folder / "hostile"), name=HOSTILE)
    db.run("house", trace=20, h5=folder / "results.h5")
    db.run(HOSTILE, trace=20)
    db.run("house", models=1201, seed=7, detail=1100, trace=700, overrides={"options.debris_vulnerability": False})
    return db


@pytest.fixture(scope="session")
def results_h5(stored):
    """The file that run 1 wrote."""
    return stored.path.with_name("results.h5")


@pytest.fixture
def copied(stored, db):
    """A copy of `stored` to change. `cli` uses it too."""
    shutil.copyfile(stored.path, db.path)
    return db
