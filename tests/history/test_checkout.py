"""Writing stored inputs back as a folder."""

import configparser
import shutil

import pytest
from houses import House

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
