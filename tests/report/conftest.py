import shutil
from contextlib import closing
from pathlib import Path

import pytest
from houses import House, full_house
from report_pages import AWKWARD, LONG_MEASURES, Page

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


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        on_path = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
        found = next(filter(None, on_path), driver.chromium.executable_path)
        if not Path(found).exists():
            pytest.skip("there is no Chromium: put one on PATH, or run `playwright install chromium`")
        with closing(driver.chromium.launch(executable_path=found)) as launched:
            yield launched


@pytest.fixture(scope="session")
def crowded(tmp_path_factory):
    """The study `crowded`: four measures with long names, too few houses, and a warning or two for each of 16 runs."""
    folder = tmp_path_factory.mktemp("crowded")
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(House().speeds(30, 50, 5).add_type("sheeting", cv=0.3).write(folder / "roof"))
    (folder / "site.csv").write_text("return_period,wind_speed\n10,36\n100,44\n")
    study = 'name = "crowded"\nbase = "roof"\nmodels = 20\n[hazard]\nfile = "site.csv"\n'
    for name, cost, factor in zip(LONG_MEASURES, (5, 10, 20, 9000), (1.2, 1.15, 1.1, 1.01), strict=True):
        study += f'[[measure]]\nname = "{name}"\ncost = {cost}\nstrengthen = {{ sheeting = {factor} }}\n'
    (folder / "study.toml").write_text(study)
    return db, db.sweep(folder / "study.toml")


@pytest.fixture(scope="session")
def uncertain(tmp_path_factory):
    """The study `doubt`, which varies a setting, with its sensitivity. Its dearest option is over the budget."""
    folder = tmp_path_factory.mktemp("uncertain")
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(House().speeds(20, 80, 5).add_type("sheeting", cv=0.3).write(folder / "roof"))
    (folder / "study.toml").write_text(
        'name = "doubt"\nbase = "roof"\nmodels = 40\nbudget = 2500\n[hazard]\nregion = "C"\nterrain = 3\n'
        '[vary]\n"main.wind_speed_max" = [80, 50]\n'
        '[[measure]]\nname = "ties"\ncost = 1000\nstrengthen = { sheeting = 1.3 }\n'
        '[[measure]]\nname = "washers"\ncost = 2000\nstrengthen = { sheeting = 1.1 }\n'
    )
    db.sweep(folder / "study.toml")
    return db, db.sensitivity(folder / "study.toml", draws=20, models=40)


@pytest.fixture(scope="session")
def described(tmp_path_factory):
    """A small hip-roofed house from a description, and one run of it with the continuous solver."""
    folder = tmp_path_factory.mktemp("described")
    (folder / "hut.toml").write_text(
        '[shape]\nlength = 6\nwidth = 4\nwall_height = 2.4\npitch = 20\nroof = "hip"\neaves = 0.5\n'
        '[connections]\nlike = "1960s"\n[site]\nterrain = 3\n'
        '[[opening]]\nwall = "north"\nkind = "window"\narea = 1.2\ncount = 2\n'
        '[[opening]]\nwall = "east"\nkind = "door"\narea = 2.1\n'
    )
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(folder / "hut.toml")
    db.run("hut", models=30, trace=3, overrides={"main.wind_speed_min": 76, "main.wind_speed_increment": 4})
    return db
