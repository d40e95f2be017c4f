import shutil

import pytest
from houses import full_house

import vaws_db
from vaws_db.bundled import bundled


@pytest.fixture(scope="session")
def stock(tmp_path_factory):
    """A folder with the scenario `house` and a database. Tests use copies of the database.

    It holds house@1 with run 1, house@2 (stronger battens, fewer models) with run 2, and office@1 with run 3.
    """
    place, house = tmp_path_factory.mktemp("stock"), full_house()
    db = vaws_db.open(place / "vaws.duckdb")
    db.import_scenario(house.write(place / "house"), message="as surveyed")
    db.run("house", trace=1)
    house.set({"main.no_models": 10}).types["batten"]["strength_mean"] = 12.5
    db.import_scenario(house.write(place / "house"))
    db.run("house", seed=7, overrides={"options.debris": False})
    office = bundled("scenarios") / "office_storey"
    db.slf_import(office / "inventory.csv", tree=office / "tree.csv", name="office")
    db.slf_run("office", realisations=20, edp="PFA", step=0.5)
    return place


@pytest.fixture
def stocked(db, stock):
    shutil.copyfile(stock / "vaws.duckdb", db.path)
    return db
