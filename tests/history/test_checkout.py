"""Writing stored inputs back as a folder."""

import configparser
import shutil

import pytest
from houses import House
from open_in_excel import hold_open

from vaws_db import VawsError


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_checkout_imports_as_the_same_version(cli, stocked, tmp_path):
    assert cli("checkout", "house", "deep/er/house").stdout.startswith("Wrote the inputs of house@2")
    assert not stocked.import_scenario(tmp_path / "deep/er/house").created


def test_the_dialect_is_the_one_that_vaws_reads(db, tmp_path):
    house = House().set({"main.wind_profiles": "'profile.csv'", "main.model_name": '"my shed"'})
    del house.settings["debris"]
    house.zones["A1"]["outline"] = [(0, 0), (1, 0), (1, 2.5)]
    db.import_scenario(house.write(tmp_path / "shed"))
    db.checkout("shed", tmp_path / "out")
    written = {name.rpartition("/")[2]: data.decode().splitlines() for name, data in files(tmp_path / "out").items()}
    assert written["zones.csv"] == ["name,area,cpi_alpha,wall_dir,coords", "A1,1,0,0,0,0,1,0,1,2.5"]
    assert "damage_dist" in written["conn_groups.csv"][0].split(",")
    settings = configparser.ConfigParser()
    settings.read(tmp_path / "out/out.cfg")
    assert (settings["main"]["wind_profiles"], settings["main"]["model_name"]) == ("profile.csv", "my shed")
    assert len(settings["debris"]) == 7 and settings.getint("debris", "source_items") == 0
    assert not db.import_scenario(tmp_path / "out", name="shed").created


def test_the_checkout_of_a_run_gives_that_run_again(stocked, tmp_path):
    stocked.checkout(2, tmp_path / "again")
    stocked.import_scenario(tmp_path / "again")
    run = stocked.run("again")
    curve = "select * exclude (run_id) from house_results where run_id = ? order by all"
    assert stocked.sql(curve, [run.run_id]).equals(stocked.sql(curve, [2]))


def test_an_inventory_comes_back_too(stocked, tmp_path):
    written = stocked.checkout("office", tmp_path / "out")
    inventory, tree = written.files
    assert written.warnings == () and not stocked.slf_import(inventory, tree=tree, name="office").created
    stocked.slf_import(inventory, name="office")
    stocked.checkout("office", tmp_path / "out", force=True)
    assert list(files(tmp_path / "out")) == ["inventory.csv"]


def test_nothing_is_overwritten_unasked(stocked, stock, tmp_path):
    mine = shutil.copytree(stock / "house", tmp_path / "mine")
    (tmp_path / "file").write_text("mine")
    before = files(tmp_path)
    for target, force, cause in (
        (mine, False, "not empty"),
        (tmp_path, False, "not empty"),
        (tmp_path / "file", True, "not a folder"),
        (tmp_path / "file" / "below", True, "cannot write"),
        (stocked.path, True, "it is the database"),
    ):
        with pytest.raises(VawsError, match=cause):
            stocked.checkout("house@1", target, force=force)
    assert files(tmp_path) == before


def test_force_leaves_no_stale_input_and_keeps_other_files(db, stock, tmp_path):
    shed = House()
    shed.footprint, shed.profiles = [], {"open.csv": [(10, 1.0)]}
    stored = db.import_scenario(shed.set({"main.wind_profiles": "open.csv"}).write(tmp_path / "shed"))
    mine = shutil.copytree(stock / "house", tmp_path / "mine")
    (mine / "input/house/zones.csv").rename(mine / "input/house/ZONES.CSV")
    (mine / "input").rename(mine / "Input")
    others = {"report.txt": b"draft", "Input/house/loads.csv": b"1,2"}
    for name, data in others.items():
        (mine / name).write_bytes(data)

    written = db.checkout("shed", mine, force=True)
    assert files(mine).keys() == {path.relative_to(mine).as_posix() for path in written.files} | others.keys()
    assert files(mine).items() >= others.items()
    assert db.import_scenario(mine).content_hash == stored.content_hash

    (mine / "trial.cfg").write_text("[main]")
    assert "trial.cfg was kept" in db.checkout("shed", mine, force=True).warnings[0]


def test_force_does_not_reach_through_a_link(stocked, stock, tmp_path):
    common = shutil.copytree(stock / "house", tmp_path / "common")
    (tmp_path / "mine").mkdir()
    try:
        (tmp_path / "mine/input").symlink_to(common / "input", target_is_directory=True)
    except OSError:
        pytest.skip("this system does not let us make links")
    with pytest.raises(VawsError, match="is a link"):
        stocked.checkout("house@1", tmp_path / "mine", force=True)
    assert files(common) == files(stock / "house")


def test_a_percent_sign_is_written_as_vaws_reads_it(db, tmp_path):
    stored = db.import_scenario(House().set({"main.model_name": "50% stronger, 5%%%%"}).write(tmp_path / "shed"))
    written = db.checkout(stored, tmp_path / "out")
    settings = configparser.ConfigParser()
    settings.read(written.files[0])
    assert settings["main"]["model_name"] == "50% stronger, 5%%"
    assert db.import_scenario(written).content_hash == stored.content_hash


def test_one_warning_lists_what_vaws_will_do_otherwise(db, tmp_path):
    house = House()
    house.walls = {direction: [str(number)] for number, direction in enumerate(house.walls)}
    assert db.checkout(db.import_scenario(house.write(tmp_path / "plain")), tmp_path / "a").warnings == ()

    house = House().add_connection("top", "C1", {"A1": 1.0}).speeds(10, 65, 10)
    house.set({"fragility_thresholds.states": "gone", "fragility_thresholds.thresholds": 0.9})
    house.set({"options.solver": "continuous", "options.eave_on_cladding": False})
    (warning,) = db.checkout(db.import_scenario(house.write(tmp_path / "odd")), tmp_path / "b").warnings
    refused, ignored, different = warning.split(". It will ")[1:]
    assert all(text in refused for text in ("connection names", "'top'", "wall names", "1 fragility state"))
    assert "options.solver" in ignored and "options.eave_on_cladding" in ignored
    assert "end on 65 m/s" in different


@pytest.mark.parametrize("held", ["mine.cfg", "conn_types.csv", "profile.csv"])
def test_a_file_that_is_open_in_excel_leaves_the_folder_as_it_was(stocked, tmp_path, monkeypatch, held):
    stocked.checkout("house@1", tmp_path / "mine")
    before = files(tmp_path / "mine")
    hold_open(monkeypatch, next((tmp_path / "mine").rglob(held)))
    with pytest.raises(VawsError, match=f"{held}.*close it"):
        stocked.checkout("house@2", tmp_path / "mine", force=True)
    assert files(tmp_path / "mine") == before
