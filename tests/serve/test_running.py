"""Runs, studies and downloads, which are all jobs."""

import html
import io
import tomllib
import zipfile

import pytest
from served import AWKWARD, commands, errors, files_shown, form_of

import vaws_db
from vaws_db.export.formats import FORMATS
from vaws_db.serve.routes.downloading import EXPORTS

CURVE = "select list(mean_di order by wind_speed) as di from vulnerability where run_id = ?"


def test_a_run_is_the_one_that_the_api_makes(app):
    assert errors(app.send("/run", {"ref": "roof", "models": "many", "trace": "-1"})).keys() == {"models", "trace"}
    job = app.wait(app.send("/run", {"ref": "roof", "models": "40"}))
    assert job["command"].startswith("vawsdb run roof@1 --models 40")
    assert "Run 4 of" in app.page(f"/jobs/{job['number']}/page")
    assert list(app.db.sql(CURVE, [4]).di[0]) == list(app.db.sql(CURVE, [1]).di[0])


def test_commands_work_beside_a_long_run_and_stopping_it_stores_nothing(app, cli):
    answer = app.send("/run", {"ref": "roof", "models": "1000000"})
    app.wait(answer, until=lambda job: job["share_done"])
    cli("derive", "roof", "beside", "--strengthen", "rafter=3")
    assert "beside" in app.page("/")

    app.send(f"/jobs/{answer['job']}/stop")
    job = app.wait(answer)
    assert (job["state"], job["message"]) == ("stopped", "Nothing was stored.")
    assert len(app.db.sql("from runs")) == 3
    assert app.db.doctor() == []
    assert list(cli.folder.iterdir()) == [app.db.path]


def test_a_run_that_is_refused_says_why(app):
    app.db.derive("roof", "fine", settings={"main.wind_speed_increment": 0.1})
    job = app.wait(app.send("/run", {"ref": "fine", "models": "1000000"}))
    assert job["state"] == "failed"
    assert "past the limit" in job["message"]


def price_form(app):
    """The form with only its suggestion of straps ticked."""
    form = form_of(app.page("/house/price", ref="roof"), "/house/price")
    assert form["measure.1.name"] == "straps"
    straps = {"measure.1.use": "on", "measure.1.cost": "700", "measure.1.factor": "2"}
    return form | straps | {"region": "C", "terrain": "3", "models": "40"}


def test_pricing_ranks_as_compare_does_and_has_a_sensitivity(app):
    form = price_form(app) | {"discount": "0.06"}
    job = app.wait(app.send("/house/price", form))
    page = app.page(f"/jobs/{job['number']}/page")
    npv = app.db.compare(1, 2, region="C", terrain=3, discount=0.06).table.npv[1]
    assert app.db.study("roof_retrofits").ranking.set_index("measures").npv["straps"] == pytest.approx(npv)
    assert f"${abs(npv):,.0f}" in page
    study_file = tomllib.loads(files_shown(page)["study.toml"])
    assert study_file["measure"] == [{"name": "straps", "cost": 700, "strengthen": {"rafter": 2}}]
    assert "Another house" in errors(app.send("/house/price", form | {"base": "straps@1"}))["name"]

    again = form_of(app.page("/house/price", ref="roof"), "/house/price")
    assert (again["measure.0.use"], again["measure.0.cost"], again["name"]) == ("on", "700", "roof_retrofits")
    assert (again["region"], again["terrain"], again["site_factor"], again["discount"]) == ("C", "3", "", "0.06")

    job = app.wait(app.send("/study/sensitivity", {"name": "roof_retrofits", "size": "quick"}))
    verdict = app.db.stored_sensitivity("roof_retrofits").verdicts[""]
    assert verdict in html.unescape(app.page(f"/jobs/{job['number']}/page"))
    assert b"straps" in app.download("/download/report", {"study": "roof_retrofits", "kind": "brief"})


def test_a_hazard_file_prices_as_it_does_in_compare_and_as_the_shown_files_do(app, tmp_path):
    hazard = tmp_path / "site.csv"
    hazard.write_text("ARI,gust (km/h)\n10,140\n100,200\n1000,260\n")
    form = price_form(app) | {"region": "", "terrain": ""}
    app.wait(app.send("/house/price", form, {"file": ("site.csv", hazard.read_bytes())}))
    expected = app.db.compare(1, 2, hazard=hazard).table.aal
    assert sorted(app.db.study("roof_retrofits").ranking.aal) == pytest.approx(sorted(expected))

    for name, text in files_shown(app.page("/study", name="roof_retrofits")).items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert sorted(app.db.sweep(tmp_path / "study.toml").ranking.aal) == pytest.approx(sorted(expected))


def test_problems_of_a_study_stand_beside_their_fields(shared_app):
    form = price_form(shared_app)
    for field, text in (
        ("region", ""),
        ("discount", "4"),
        ("models", "0"),
        ("measure.1.name", "a+b"),
        ("measure.1.cost", "1,200"),
        ("measure.1.factor", "-2"),
        ("measure.1.factor", ""),
    ):
        assert list(errors(shared_app.send("/house/price", form | {field: text}))) == [field], text
    refused = errors(shared_app.send("/house/price", form | {"region": ""}, {"file": ("a.csv", b"x,y\n1,2\n")}))
    assert "hazard.csv" in refused[None]


def test_every_export_can_be_downloaded(shared_app, tmp_path):
    assert {export.to for export in EXPORTS.values()} == FORMATS.keys()
    fields = {"run": "1", "gust_factor": "1.4"}
    files = {key: shared_app.download("/download/export", fields | {"format": key}) for key in EXPORTS}
    assert "roof_run1_csv/vulnerability.csv" in [n.removeprefix("house_") for n in names_in(files["csv"])]
    assert files["h5"].startswith(b"\x89HDF")
    assert len(files["h5-no-loads"]) < len(files["h5"])
    (tmp_path / "small.duckdb").write_bytes(files["duckdb"])
    assert list(vaws_db.open(tmp_path / "small.duckdb").list().scenario) == ["roof"]
    assert len(shared_app.client.get("/jobs").json()) == 1  # each download dismissed the one before
    assert "gust_factor" in errors(shared_app.send("/download/export", {"run": "1", "format": "climada"}))


def names_in(content):
    return zipfile.ZipFile(io.BytesIO(content)).namelist()


def test_a_downloaded_folder_uploads_to_the_same_inputs(app):
    folder = app.download("/download/inputs", {"ref": AWKWARD, "kind": "folder"})
    app.send("/upload/scenario", {"name": "again"}, {"file": ("house.zip", folder)})
    assert app.db.diff(AWKWARD, "again").empty


def test_the_command_for_a_name_that_looks_like_an_option_works(shared_app, cli):
    (log,) = (words for words in commands(shared_app.page("/house", ref=AWKWARD)) if words[0] == "log")
    assert AWKWARD in cli(*log).stdout
