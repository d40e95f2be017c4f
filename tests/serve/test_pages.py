"""The pages that show what is stored, against the same numbers from SQL."""

import html
import json
import re

import pytest
from served import AWKWARD, errors

OF_BATTENS = "select conn_name, {} from connection_results where group_name = 'batten'"


def figures(page):
    """The data of each chart on a page, by its title."""
    found = re.findall(r'<figure.*?<h4>(.*?)</h4>.*?<script type="application/json">(.*?)</script>', page, re.DOTALL)
    return {html.unescape(title): json.loads(spec)["datasets"] for title, spec in found}


def test_every_page_opens_on_an_empty_database(empty_app):
    for path in ("/", "/describe", "/upload", "/compare", "/diff", "/queries", "/sql"):
        assert "<h1>" in empty_app.page(path)
    assert "no run 1" in empty_app.page("/run/1", 400)
    assert "no such page" in empty_app.page("/run/one", 404)
    assert not empty_app.db.path.exists()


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
    assert "with loads kept for 3 houses" in shared_app.page("/run/1/model", model=2)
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
    assert "--param run=straps" in rows
    assert "99" in errors(shared_app.send("/queries", {"query": "weakest_link", "param.run": "99"}))[None]
