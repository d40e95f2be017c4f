"""Outputs that take the place of a user's files."""

import os
import stat

import pytest
from houses import House
from open_in_excel import hold_open

from vaws_db import VawsError


@pytest.fixture
def two_runs(db, tmp_path):
    shed = db.import_scenario(House().write(tmp_path / "shed"))
    db.run(shed, models=2)
    db.run(shed, models=3)
    return db


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("only_as_target", [False, True])
def test_a_folder_export_never_mixes_two_runs(two_runs, tmp_path, monkeypatch, only_as_target):
    two_runs.export(1, to="csv", output=tmp_path / "tables")
    (tmp_path / "tables" / "runs.csv").unlink()
    before = contents(tmp_path / "tables")
    hold_open(monkeypatch, tmp_path / "tables" / "house_results.csv", only_as_target)
    with pytest.raises(VawsError, match=r"house_results\.csv.*close it"):
        two_runs.export(2, to="csv", output=tmp_path / "tables")
    assert contents(tmp_path / "tables") == before


def test_a_single_file_that_is_open_is_named(two_runs, tmp_path, monkeypatch):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "run.xlsx").write_bytes(b"mine")
    hold_open(monkeypatch, tmp_path / "out" / "run.xlsx")
    with pytest.raises(VawsError, match=r"run\.xlsx.*close it"):
        two_runs.export(1, to="xlsx", output=tmp_path / "out" / "run.xlsx")
    assert contents(tmp_path / "out") == {"run.xlsx": b"mine"}


@pytest.mark.skipif(not hasattr(os, "chown"), reason="Windows has no modes or groups of this kind")
def test_a_replaced_file_keeps_its_mode_and_group(two_runs, tmp_path):
    def write_all(run):
        two_runs.export(run, to="h5", output=tmp_path / "results.h5")
        two_runs.export(run, to="csv", output=tmp_path / "tables", tables=["runs", "vulnerability"])
        two_runs.checkout(run, tmp_path / "copy", force=True)

    write_all(1)
    paths = [tmp_path / "results.h5", tmp_path / "tables" / "runs.csv", tmp_path / "copy" / "copy.cfg"]
    group = 4321 if os.geteuid() == 0 else [os.getegid(), *os.getgroups()][-1]
    for path in paths:
        os.chown(path, -1, group)
        path.chmod(0o640)
    write_all(2)
    assert {(stat.S_IMODE(path.stat().st_mode), path.stat().st_gid) for path in paths} == {(0o640, group)}
