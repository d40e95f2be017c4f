"""What holds for every format: it says where its figures came from, and a full disk leaves nothing behind."""

import errno
import os
from contextlib import contextmanager

import h5py
import pandas as pd
import pytest
from export_cases import Notes
from houses import full_house

from vaws_db import VawsError
from vaws_db.export.formats import FORMATS
from vaws_db.runs import size_notice


def export(db, run, to, folder, **options):
    name = f"out{''.join(FORMATS[to].endings[:1])}" if to not in ("csv", "parquet") else "out"
    gust_factor = 1.4 if to == "climada" else None
    return db.export(run, to=to, output=folder / name, gust_factor=gust_factor, **options)


@contextmanager
def disk_full_at(size):
    """No file of this process can grow past `size` bytes, as with `ulimit -f`."""
    resource = pytest.importorskip("resource", reason="Windows has no limit on the size of files")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("to", FORMATS)
def test_a_full_disk_gives_one_line_and_leaves_the_earlier_export(stored, tmp_path, to):
    done = export(stored, 1, to, tmp_path)
    assert done.notes == ("Run 1 of house@1: 20 models, seed 1",) and "only 20 houses" in done.warnings[0]
    earlier = contents(tmp_path)
    largest = max(map(len, earlier.values()))
    for size in (100, largest // 2):
        with pytest.raises(VawsError) as refusal, disk_full_at(size):
            export(stored, 1, to, tmp_path)
        assert str(refusal.value) == f"cannot write {next(tmp_path.iterdir())}: {os.strerror(errno.EFBIG)}"
        assert contents(tmp_path) == earlier


def test_hdf5_survives_a_disk_that_fills_at_any_point(stored, results_h5, tmp_path):
    whole = results_h5.stat().st_size
    for size in (0, 2000, whole // 7, whole // 3, whole - 3000, whole - 1):
        with pytest.raises(VawsError, match="cannot write"), disk_full_at(size):
            export(stored, 1, "h5", tmp_path)
        assert os.listdir(tmp_path) == []


def test_a_run_is_stored_though_its_h5_file_does_not_fit(db, cli, tmp_path):
    resource = pytest.importorskip("resource", reason="Windows has no limit on the size of files")
    db.import_scenario(full_house().speeds(20, 100, 1).write(tmp_path / "house"))
    limit = 20_000_000

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    failed = cli("run", "house", "--models", 500, "--detail", 0, "--h5", "o.h5", code=1, preexec_fn=fill_disk)
    assert "run 1 is stored, but its HDF5 file could not be written" in failed.stderr.splitlines()[-1]
    assert sorted(os.listdir(tmp_path)) == ["house", "vaws.duckdb"] and len(db.sql("from runs")) == 1


def test_an_export_names_the_overrides_and_repeats_the_stored_warnings(copied, tmp_path):
    run = copied.run("house", models=30, overrides={"debris.source_items": 1})
    (stored_warning,) = run.warnings
    done = export(copied, "house", "hazimp", tmp_path)
    assert done.notes == ("Run 4 of house@1: 30 models, seed 1, debris.source_items = 1",)
    assert done.warnings == (f"run 4 (house@1): {stored_warning}",)


def test_the_speed_is_defined_with_the_terrain_of_each_run(copied, tmp_path):
    suburb, coast = (copied.run("house", models=2, overrides={"main.terrain_category": n}) for n in ("3", "1"))
    words = "The house is in terrain category 3"
    with h5py.File(export(copied, suburb, "h5", tmp_path)) as file:
        assert words in file.attrs["wind_speed_definition"] and file.attrs["terrain_category"] == "3"
    about = pd.read_excel(export(copied, suburb, "climada", tmp_path), sheet_name="about").set_index("item").value
    assert words in about["gust"]
    for to in ("hazimp", "pelicun", "oasis", "csv"):
        text = b"".join(path.read_bytes() for path in export(copied, suburb, to, tmp_path).files).decode()
        assert "over the terrain of the house" in text and words in text

    (both,) = copied.export(suburb, coast, to="hazimp", output=tmp_path / "both.xml").files
    assert "run 4 (house@1), terrain category 3; run 5 (house@1), terrain category 1" in both.read_text("utf-8")


def test_an_export_of_one_file_is_a_path(copied, tmp_path):
    done = export(copied, 1, "h5", tmp_path)
    assert repr(done).startswith(f"<Exported: run 1 to {tmp_path / 'out.h5'}")
    assert copied.import_results(done, scenario="house").n_models == copied.run("house", samples=done).n_models == 20
    with pytest.raises(VawsError, match="wrote 4 files, so it is not a path"):
        copied.import_results(export(copied, 1, "oasis", tmp_path), scenario="house")


class Stop(Exception):
    pass


class StopAtNotice(Notes):
    def note(self, text):
        if text.startswith("This export"):
            raise Stop(text)


def test_a_large_export_says_so_before_it_writes(db, tmp_path):
    db.import_scenario(full_house().speeds(20, 100, 0.25).write(tmp_path / "house"))
    with pytest.raises(Stop, match=r"about 2\d\d MB. `export 1 --to h5 --no-loads` leaves out"):
        db.run("house", models=1000, detail=0, h5=tmp_path / "out.h5", progress=StopAtNotice())
    with pytest.raises(Stop, match="--no-loads"):
        export(db, 1, "h5", tmp_path, progress=StopAtNotice())
    assert sorted(os.listdir(tmp_path)) == ["house", "vaws.duckdb"]


@pytest.mark.parametrize("to", ["h5", "csv", "parquet", "duckdb"])
@pytest.mark.thorough
def test_the_size_that_is_announced_is_near_the_true_one(stored, tmp_path, monkeypatch, to):
    notes = Notes()
    export(stored, 1, to, tmp_path, progress=notes)
    assert not any("This export" in note for note in notes.heard)
    monkeypatch.setattr(size_notice, "LARGE_BYTES", 0)
    done = export(stored, 3, to, tmp_path, progress=notes)
    announced = float(notes.heard[-1].split()[5]) * 1e6
    assert 0.5 < announced / sum(path.stat().st_size for path in done.files) < 2
