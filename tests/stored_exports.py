import shutil

import duckdb
import pytest
from export_cases import HOSTILE, hostile_house, other_warnings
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


def exported_h5(db, run, name):
    done = db.export(run, to="h5", output=db.path.with_name(name))
    return done.files[0], other_warnings(done)


@pytest.fixture(scope="session")
def hostile_h5(stored):
    path, warnings = exported_h5(stored, HOSTILE, "hostile.h5")
    assert warnings == ()
    return path


@pytest.fixture(scope="session")
def large_h5(stored):
    path, warnings = exported_h5(stored, 3, "large.h5")
    assert warnings == ()
    return path


@pytest.fixture(scope="session")
def unreproduced(stored):
    """Run 3 as another engine might have stored it, with one value of its last cohort changed.

    Gives the database, the run's file and the warnings of that export.
    """
    db = vaws_db.open(shutil.copyfile(stored.path, stored.path.with_name("old.duckdb")))
    with duckdb.connect(db.path) as sql:
        sql.execute("update vaws_store.house_results set cpi = cpi + 0.5 where model = 1200")
        sql.execute("update vaws_store.runs set engine_version = '0.0.1'")
    return db, *exported_h5(db, 3, "old.h5")


@pytest.fixture
def copied(stored, db):
    """A copy of `stored` to change. `cli` uses it too."""
    shutil.copyfile(stored.path, db.path)
    return db
