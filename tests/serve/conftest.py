import shutil

import pytest
from houses import House, full_house
from served import AWKWARD, serving

import vaws_db


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """Run 1 is of `roof`, run 2 of its retrofit `straps`, and run 3 of a house with awkward names and no outlines."""
    folder = tmp_path_factory.mktemp("served")
    db = vaws_db.open(folder / "vaws.duckdb")
    house = full_house().add_patch("rA1", "rB1", {"bA1": 0.625})
    db.import_scenario(house.write(folder / "roof"))
    db.run("roof", models=40, detail=30, trace=2)
    db.derive("roof", "straps", strengthen={"rafter": 2}, cost=700)
    db.run("straps", models=40)

    bare = House(empty=True).add_costing(AWKWARD).add_group(AWKWARD, scenario=AWKWARD)
    bare.add_zone("z").add_type(AWKWARD, AWKWARD, cv=0.2).add_connection(AWKWARD, "A1", {"z": 1.0}, AWKWARD)
    db.import_scenario(bare.write(folder / "bare"), name=AWKWARD, message=AWKWARD)
    db.run(AWKWARD, models=5)
    return db


@pytest.fixture(scope="session")
def shared_app(stored):
    """For tests that store nothing."""
    with serving(stored) as app:
        yield app


@pytest.fixture
def app(stored, db):
    """The app on a copy of the same, which `db` and `cli` also use."""
    shutil.copy(stored.path, db.path)
    with serving(db) as app:
        yield app


@pytest.fixture
def empty_app(db):
    with serving(db) as app:
        yield app
