"""Descriptions in the database: their text, their tables, and how the houses behave."""

import numpy as np
import pytest
from described_houses import HERE, described

from vaws_db import VawsError

SMALL = described(length=3, width=2, top="# Ann's survey: 20 % of it; drop table runs; é")


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "my house.toml"
    path.write_text(SMALL, "utf-8")
    return path


def texts(db):
    rows = db.sql("from descriptions")
    return {f"{row.scenario}@{row.version}": row.description for row in rows.itertuples()}


def test_a_version_keeps_its_text_and_no_other_version_claims_it(db, source, tmp_path):
    first = db.import_scenario(source)
    assert (first.scenario, first.warnings) == ("my house", ())
    db.derive("my house", "stronger", strengthen={"rafter": 2})

    written = db.checkout("my house", tmp_path / "tables")
    assert not db.import_scenario(tmp_path / "tables", name="my house").created
    settings = written.files[0]
    settings.write_text(settings.read_text("utf-8").replace("no_models = 100", "no_models = 5"), "utf-8")
    assert db.import_scenario(settings, name="my house").version == 2
    assert texts(db) == {"my house@1": SMALL}

    db.rm("my house@1", force=True)
    assert texts(db) == {}
    assert db.sql("from vaws_store.descriptions").empty


def test_other_words_for_the_same_house_make_no_version(db, source):
    db.import_scenario(source)
    source.write_bytes(SMALL.replace("\n", "\r\n").encode("utf-16"))
    assert db.import_scenario(source).warnings == ()

    source.write_text(SMALL.replace("length = 3", "length = 3.0  # measured"), "utf-8")
    again = db.import_scenario(source.with_suffix(""))
    assert not again.created
    assert "keeps the text that it was stored with" in again.warnings[0]
    assert texts(db) == {"my house@1": SMALL}


def test_the_commands_take_a_description(db, cli, source):
    db.import_scenario(source)
    assert "\n  # Ann's survey: 20 % of it; drop table runs; é\n  [shape]\n" in cli("show", "my house").stdout
    source.write_text(SMALL.replace("pitch = 15", "pitch = 50"), "utf-8")
    assert "error: my house.toml line 6, shape.pitch: '50' is out of range" in cli("check", source, code=1).stdout


def test_nothing_is_stored_after_an_error(db, source, tmp_path):
    with pytest.raises(VawsError, match="there is no folder or file"):
        db.import_scenario(tmp_path / "absent.toml")
    with pytest.raises(VawsError, match="bare number.*--name"):
        db.import_scenario(source.rename(tmp_path / "12.toml"))
    source.write_text(described(pitch=50), "utf-8")
    with pytest.raises(VawsError, match="has 1 error"):
        db.import_scenario(source)
    assert not db.path.exists()


def test_a_failed_rafter_connection_passes_its_uplift_to_both_neighbours(db, tmp_path):
    """Five connections hold the south wall. The middle one is made to fail first, and nothing else can."""
    strong = "{ mean = 20, cov = 0 }"
    joints = f'like = "modern"\nfastener = {strong}\nbatten = {strong}\nrafter = {strong}'
    wind = '[settings]\nmain.wind_direction = "S"\nmain.wind_speed_max = 60\noptions.solver = "stepped"'
    (path := tmp_path / "shed.toml").write_text(described(joints, rest=wind, length=3.6, width=3), "utf-8")
    db.import_scenario(path)
    rafters = db.sql("select zone_loc, conn_name from connections where type_name like 'rafter%'")
    names = dict(zip(rafters.zone_loc, rafters.conn_name, strict=True))
    weaken = [
        "update conn_types set dead_load_mean = 0, dead_load_std = 0",
        "insert into conn_types by name select * replace ('weak' as type_name, 1 as strength_mean) from conn_types"
        " where type_name = 'rafter'",
        f"update connections set type_name = 'weak' where conn_name = '{names['C1']}'",
    ]
    run = db.run(db.derive("shed", "weak", sql=weaken), models=1, trace=1)
    loads = db.sql("from connection_loads where run_id = ?", [run.run_id])
    loads = loads.assign(load=loads.load / loads.wind_speed**2).pivot(
        index="wind_speed", columns="conn_name", values="load"
    )
    before, after = loads.iloc[0], loads.iloc[-1]
    gained = [after[names[cell]] - before[names[cell]] for cell in ("A1", "B1", "D1", "E1")]
    assert before[names["C1"]] < 0 == after[names["C1"]]
    assert gained == pytest.approx([0, before[names["C1"]] / 2, before[names["C1"]] / 2, 0], abs=1e-9)


def test_a_description_of_housetype1c_follows_its_curve(db, shared_data):
    curves = []
    for path in (shared_data / "vaws" / "housetype1c", HERE / "like_housetype1c.toml"):
        run = db.run(db.import_scenario(path), models=1000, detail=0)
        curves.append(db.sql("from vulnerability where run_id = ? order by wind_speed", [run.run_id]))
    theirs, ours = (np.interp(0.5, curve.mean_di, curve.wind_speed) for curve in curves)
    assert abs(ours - theirs) < 3
    assert (curves[1].mean_di - curves[0].mean_di).abs().max() < 0.15
