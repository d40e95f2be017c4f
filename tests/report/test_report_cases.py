"""Runs and houses that lack something, and requests that must be refused."""

import pytest
from houses import House, full_house
from report_pages import AWKWARD, Page

from vaws_db import VawsError


def reported(db, *runs, **options):
    db.report(*runs, output=db.path.with_name("report.html"), **options)
    return Page(db.path.with_name("report.html"))


def test_a_scenario_without_a_run_gets_its_house(db, tmp_path):
    house = full_house()
    house.zones["A1"]["cpe"] = [-6.0] * 8
    db.import_scenario(house.write(tmp_path / "new"))
    page = reported(db, scenario="new")
    assert {"Edge zones", "What loads the connection", "Debris sources and flights"} <= set(page.specs)
    assert "Vulnerability" not in page.specs
    assert list(page.tables["conn_types (4)"].strength_mean) == ["9", "12", "8", "9"]
    assert db.sql("select warning from scenario_warnings").warning[0] in page.text


def test_one_undamaged_house_without_outlines_or_coverages(db, tmp_path):
    db.import_scenario(House().speeds(10, 30, 10).write(tmp_path / "shed"))
    db.run("shed")
    page = reported(db, "shed")
    for said in ("No house is damaged by gusts of up to 30 m/s", "no outlines", "no coverages", "No loads were traced"):
        assert said in page.text
    assert page.data("Vulnerability", "fits").empty
    assert set(page.tables["Vulnerability fits"]["Not fitted, because"]) == {"the curve stays at 0"}
    assert page.data("Failure speed by connection type", "types").share_failed[0] == 0


def test_a_run_without_detail_keeps_its_curves_and_loads(own_copy):
    own_copy.run("roof", detail=0, trace=1)
    page = reported(own_copy, 1, 3)
    assert page.text.count("stored with --detail 0") == 1
    assert page.data("Load on a connection · roof (run 3)", "traces").strength.isna().all()
    assert "simulates other houses than the base: roof (run 3)" in page.text


def test_an_imported_run_says_so(own_copy, tmp_path):
    own_copy.export(1, to="h5", output=tmp_path / "old.h5")
    page = reported(own_copy, own_copy.import_results(tmp_path / "old.h5", scenario="roof").run_id)
    assert "Run 3 of roof@1: 60 models, imported from old.h5" in page.text
    assert "Failure speed: rafter" in page.specs


def test_zones_without_outlines_borrow_their_claddings(db, tmp_path):
    house = full_house()
    for zone in house.zones.values():
        zone["outline"] = ()
    house.connections["sD4"]["outline"] = ()
    db.import_scenario(house.write(tmp_path / "old"))
    page = reported(db, scenario="old")
    zones = page.data("Mean Cpe for cladding", "zones0").set_index("name")
    assert len(zones) == 15 and zones.coordinates["B1"][0][:2] == [[2, 0], [4, 0]]
    assert "leaves out the zones that have no outline: 1 of them." in page.text


def test_names_stay_text(awkward):
    page = reported(awkward[0], 1, 2)
    assert "b" not in page.tags
    assert f"Wind damage: {AWKWARD} and its alternatives" in page.text and "{{ 7 * 7 }}" in page.text
    assert list(page.data(f"Failure speed: {AWKWARD} · {AWKWARD}", "group0").name) == [AWKWARD]


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ((), {}, "give runs, or --study, or --scenario"),
        ((1,), {"scenario": "roof"}, "exactly one"),
        ((9,), {}, "there is no run 9"),
        ((1, "roof"), {}, "run 1 is given more than once"),
        ((1,), {"discount": 0.1}, "--discount needs --region or --hazard"),
        ((1,), {"region": "Z"}, "there is no wind region 'Z'"),
        ((), {"study": "none"}, "there is no study 'none'"),
        ((), {"study": "none", "region": "C"}, "--region cannot be given with --study"),
        ((), {"scenario": "rof"}, "the nearest is 'roof'"),
        ((), {"scenario": "roof", "region": "C"}, "--region does not apply to --scenario"),
    ],
)
def test_a_refused_report_leaves_the_old_file(stored, tmp_path, runs, options, message):
    (tmp_path / "old.html").write_text("old")
    with pytest.raises(VawsError, match=message):
        stored.report(*runs, output=tmp_path / "old.html", **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_command(awkward, cli, tmp_path):
    written = cli.json("report", 1, 2, "--region", "C", "--budget", "5", "-o", "r.html", "--db", awkward[0].path)
    assert written["path"] == "r.html"
    assert "No option within $5 pays for itself" in Page(tmp_path / "r.html").text
    assert ".html. For a PDF, open" in cli("report", "1", "-o", "r.pdf", code=1).stderr
    assert "exactly one" in cli("report", "-o", "r.html", code=2).stderr


@pytest.mark.thorough
def test_ten_thousand_models_fit_in_eight_megabytes(db, shared_data):
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    db.run("housetype1c", models=10_000, trace=20)
    page = reported(db, "housetype1c")
    assert db.path.with_name("report.html").stat().st_size < 8_000_000
    assert len(page.data("Failure speed: rafter", "group0").speeds[0]) == 1000
    assert "of the 20 traced models" in page.text
