"""The pages that show what is stored, against the same numbers from SQL."""

import html
import json
import os
import re

import pytest
from served import AWKWARD, commands, errors

from vaws_db.export.formats import FORMATS
from vaws_db.serve.routes.downloading import EXPORTS

OF_BATTENS = "select conn_name, {} from connection_results where group_name = 'batten'"


def figures(page):
    """The data of each chart on a page, by its title."""
    found = re.findall(r'<figure.*?<h4>(.*?)</h4>.*?<script type="application/json">(.*?)</script>', page, re.DOTALL)
    return {html.unescape(title): json.loads(spec)["datasets"] for title, spec in found}


def test_the_app_offers_every_format_of_export():
    assert {export.to for export in EXPORTS.values()} == set(FORMATS)


def test_every_page_opens_on_an_empty_database(empty_app):
    for path in ("/", "/describe", "/upload", "/compare", "/diff", "/queries", "/sql"):
        assert "<h1>" in empty_app.page(path)
    assert "no run 1" in empty_app.page("/run/1", 400)
    assert "no such page" in empty_app.page("/run/one", 404)
    assert not empty_app.db.path.exists()


def test_a_page_shows_what_a_command_has_just_stored(app):
    os.utime(app.db.path, (0, 0))  # the app remembers what a file holds only once it has been left alone
    assert "beside" not in app.page("/")
    app.db.derive("roof", "beside", strengthen={"rafter": 3})
    assert "beside" in app.page("/")
    os.utime(app.db.path, (1, 1))
    assert "beside" in app.page("/")


def test_a_run_shows_the_command_that_makes_it_and_what_it_was_made_from(shared_app):
    (words,) = commands(shared_app.page("/run/1"))
    assert " ".join(words).startswith("run roof@1 --models 40 --seed 1 --detail 30 --trace 2 --db")
    content_hash = shared_app.db.list().set_index("scenario").content_hash["roof"]
    assert content_hash in shared_app.page("/run/1/provenance")


def test_the_difference_between_two_versions(shared_app):
    page = shared_app.page("/diff", old="roof", new="straps")
    rafter = shared_app.db.sql("from conn_types where scenario = 'roof' and type_name = 'rafter'").strength_mean[0]
    assert (f"{rafter:g}", f"{2 * rafter:g}") in re.findall(r"<del>(.*?)</del>.*?<ins>(.*?)</ins>", page, re.DOTALL)


@pytest.mark.parametrize(
    ("quantity", "title", "query"),
    [
        ("strength", "Strength: batten", OF_BATTENS.format("strength")),
        ("dead-load", "Dead load: batten", OF_BATTENS.format("dead_load")),
        ("failure-speed", "Failure speed: batten", OF_BATTENS.format("capacity")),
        ("cpe-str", "Drawn Cpe for the structure", "select zone_name, cpe_str from zone_results where true"),
    ],
)
def test_the_plan_of_one_house_has_its_drawn_values(shared_app, quantity, title, query):
    page = shared_app.page("/run/1/model", model=7, quantity=quantity)
    drawn = {shape["name"]: shape["value"] for shape in figures(page)[title]["shapes"] if shape["value"] is not None}
    expected = dict(shared_app.db.sql(f"{query} and run_id = 1 and model = 7").dropna().itertuples(index=False))
    assert expected
    assert drawn == pytest.approx(expected, rel=1e-6)


def test_one_house_has_its_loads_if_they_were_kept_and_says_what_was_not(shared_app):
    assert "Load on a connection" in figures(shared_app.page("/run/1/model", model=1, connection=5))
    assert "loads kept” at 3 or more" in shared_app.page("/run/1/model", model=2)
    assert "its first 30 houses only" in shared_app.page("/run/1/model", model=35)
    assert "has no model 40" in shared_app.page("/run/1/model", 400, model=40)
    without_outlines = shared_app.page("/run/3/model")
    assert list(figures(without_outlines)) == ["Damage to this house"]
    assert "Strength (kN)" in without_outlines


def test_single_houses_are_points_under_the_curve(shared_app):
    points = figures(shared_app.page("/run/1/curves"))["Vulnerability, with single houses"]["houses"]
    stored = shared_app.db.sql("from house_results where run_id = 1")
    expected = {(row.model, row.wind_speed): row.di for row in stored.itertuples()}
    assert {(point["model"], point["wind_speed"]): point["di"] for point in points} == pytest.approx(expected, abs=1e-6)


def test_a_patch_has_its_coefficients_on_the_plan(shared_app):
    shapes = figures(shared_app.page("/house/paths", ref="roof", connection=16))["Connections: rafter"]["shapes"]
    (position,) = (shape["to"] for shape in shapes if shape["name"] == "rA1")
    patch = figures(shared_app.page("/house/paths", ref="roof", connection=position))
    plan = patch["The new coefficients of the patched connection"]
    names = {shape["shape"]: shape["name"] for shape in plan["shapes"]}
    assert ("bA1", 0.625) in [(names[role["shape"]], role["coefficient"]) for role in plan["roles"]]
    assert "cannot be drawn on a plan" in shared_app.page("/house/paths", ref=AWKWARD)


def test_compare_prices_runs_and_keeps_the_form_when_it_refuses(shared_app):
    aal = shared_app.db.compare(1, 2, region="D", terrain=2.5).table.aal[1]
    assert f"${aal:,.0f}" in shared_app.page("/compare", base=1, other=2, region="D", terrain="2.5")
    refused = shared_app.page("/compare", base=1, other=2, region="D", life="long")
    assert 'value="long"' in refused
    assert 'class="error"' in refused


def test_a_saved_query_takes_its_parameters(shared_app):
    assert "Default: the newest run." in shared_app.page("/queries", name="weakest_link")
    rows = shared_app.send("/queries", {"query": "weakest_link", "param.run": "straps"})["fragments"]["rows"]
    assert rows.count("<tr>") == 1 + len(shared_app.db.query("weakest_link", {"run": 2}))
    assert commands(rows)[0][:4] == ["query", "weakest_link", "--param", "run=straps"]
    assert "99" in errors(shared_app.send("/queries", {"query": "weakest_link", "param.run": "99"}))[None]
