import shutil

import pytest
from houses import House, full_house
from report_pages import AWKWARD, Page

import vaws_db


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """To read from. Run 1 is of `roof`, and stops where some connections still hold; run 2 is of `straps`."""
    folder = tmp_path_factory.mktemp("stored")
    db = vaws_db.open(folder / "vaws.duckdb")
    house = full_house().speeds(20, 56, 4).set({"heatmap.vmin": 40, "heatmap.vmax": 60, "heatmap.vstep": 4})
    db.import_scenario(house.write(folder / "roof"))
    db.run("roof", models=60, seed=7, detail=40, trace=2, overrides={"debris.source_items": 60})
    db.derive("roof", "straps", strengthen={"rafter": 2}, cost=700)
    db.run("straps", models=60, seed=7, overrides={"debris.source_items": 60})
    return db


@pytest.fixture
def own_copy(stored, db):
    """The same, where `db` and `cli` look for it."""
    shutil.copy(stored.path, db.path)
    return db


@pytest.fixture(scope="session")
def report_file(stored):
    stored.report("roof", output=stored.path.with_name("roof.html"))
    return stored.path.with_name("roof.html")


@pytest.fixture(scope="session")
def page(report_file):
    return Page(report_file)


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Two runs of a house whose names would be markup, script, a formula or a path if they were not kept as text."""
    folder = tmp_path_factory.mktemp("awkward")
    db, house = vaws_db.open(folder / "vaws.duckdb"), House().set({"main.no_models": 5})
    square = [(8, 0), (10, 0), (10, 2), (8, 2)]
    house.add_costing(AWKWARD).add_water_costing(AWKWARD).add_group(AWKWARD, scenario=AWKWARD)
    house.add_zone("z'].\\\"", outline=square).add_type("constructor", AWKWARD, cv=0.2)
    house.add_connection(AWKWARD, "A1", {"z'].\\\"": 1.0}, "constructor", outline=square)
    house.add_patch(AWKWARD, "1", {"z'].\\\"": 0.5})
    house.set(
        {"fragility_thresholds.states": [AWKWARD, "a.b[0]", "it's \\", "__proto__"], "options.save_heatmaps": True}
    )
    db.import_scenario(house.write(folder / "house"), name=AWKWARD, message=AWKWARD)
    run = db.run(AWKWARD, trace=1)
    db.derive(AWKWARD, '{{ 7 * 7 }} "a.b" <!-- \'', strengthen={"sheeting": 2}, cost=10)
    db.run('{{ 7 * 7 }} "a.b" <!-- \'', overrides={"options.save_heatmaps": False})
    return db, run
