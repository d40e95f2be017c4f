"""Describing a house, and editing a stored one."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from served import AWKWARD, commands, errors, form_of

from vaws_db.charts.kinds import KINDS
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.setting_definitions import SETTINGS
from vaws_db.store.scratch import edit_with_sql

SMALL = {"shape.length": "5", "shape.width": "4", "shape.frame_spacing": "2.5", "shape.batten_spacing": "2"}


def editor(app, ref="roof"):
    return form_of(app.page("/house/edit", ref=ref), "/house/edit")


def datasets(fragment):
    (spec,) = re.findall(r'<script type="application/json">(.*?)</script>', fragment)
    return json.loads(spec)["datasets"]


def test_the_form_has_every_setting_and_changes_none_by_itself(shared_app):
    for ref in ("roof", AWKWARD):
        form = editor(shared_app, ref)
        assert form.keys() >= SETTINGS.keys()
        assert "nothing to save" in errors(shared_app.send("/house/edit", form))[None].lower()


def test_saving_makes_a_version_that_the_shown_command_makes_too(app, cli):
    edits = {"main.wind_speed_max": "96.0", "main.no_models": "20.0", "options.debris": "False"}
    edits |= {"conn_types/0/strength_mean": "2.5", "house_data/0/replace_cost": "123456", "message": AWKWARD}
    answer = app.send("/house/edit", editor(app, "straps") | edits | {"cost": "50"})
    shown = commands(app.page(answer["go_to"]))[0]

    changes = app.db.diff("straps@1", "straps@2")
    assert sorted(changes.new) == ["123456", "2.5", "750", "96", "False"]
    assert "derived from roof@1" in app.page("/")

    app.db.rm("straps@2")
    cli(*shown)
    again = app.db.diff("straps@1", "straps")
    assert again.to_dict() == changes.to_dict()
    assert app.db.log("straps").message.iloc[-1] == AWKWARD


def test_a_new_scenario_never_takes_a_name_that_is_in_use(app):
    form = editor(app) | {"main.wind_speed_max": "96", "save_as": "scenario"}
    assert "name" in errors(app.send("/house/edit", form))
    assert "already a scenario 'straps'" in errors(app.send("/house/edit", form | {"name": "straps"}))["name"]
    assert app.send("/house/edit", form | {"name": "lower"})["go_to"] == "/house?ref=lower%401"
    assert app.db.list().set_index("scenario").parent["lower"] == "roof@1"


def test_of_several_saves_from_one_page_only_the_first_is_stored(app):
    form = editor(app)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda seed: app.send("/house/edit", form | {"main.random_seed": seed}), "2345"))
    refusals = [errors(answer)[None] for answer in answers if not answer["go_to"]]
    assert len(refusals) == 3
    assert all("has changed since this page was opened" in refusal for refusal in refusals)
    assert app.db.list().set_index("scenario").versions["roof"] == 2


def test_problems_stand_beside_their_fields_and_cells(shared_app):
    form = editor(shared_app)
    for field, text, cause in (
        ("main.wind_speed_max", "10", "is below wind_speed_min"),
        ("debris.debris_angle", "wide", "is not a finite number"),
        ("main.no_models", "", "needs a value"),
        ("water_ingress.thresholds", "0.5, 0.2, 0.1", "must rise"),
        ("conn_types/1/strength_mean", "-1", "must be at least 0"),
        ("conn_types/2/group_name", "rafterr", "the nearest is 'rafter'"),
        ("cost", "-5", "out of range"),
    ):
        for path in ("/house/edit/try", "/house/edit"):
            assert cause in errors(shared_app.send(path, form | {field: text}))[field]
    for no_cell in ("conn_types/0/type_name", "conn_types/99/strength_mean", "runs/0/seed"):
        assert "has no cell" in errors(shared_app.send("/house/edit", form | {no_cell: "1"}))[None]


def test_edits_stay_when_the_table_is_turned_or_searched(shared_app):
    form = editor(shared_app) | {"group": "tables", "conn_types/0/strength_mean": "7.25"}
    grid = shared_app.send("/house/edit/try", form | {"table": "zones_cpe_mean", "search": "b2 sw"})["fragments"][
        "grid"
    ]
    assert re.findall(r'aria-label="(.*?)"', grid) == ["cpe of B2, SW"]
    assert '<input type="hidden" name="conn_types/0/strength_mean" value="7.25">' in grid
    form |= {"table": "connections", "shown_table": "connections", "turn_to": "1"}
    assert "Rows 26 to 40 of 40" in shared_app.send("/house/edit/try", form)["fragments"]["grid"]


def test_debris_and_water_follow_the_form_before_it_is_saved(shared_app):
    def preview(group, changes):
        answer = shared_app.send("/house/edit/try", editor(shared_app) | {"group": group} | changes)
        return answer["fragments"][f"preview-{group}"]

    def mean_flight(speed):
        flights = datasets(preview("debris", {"flight_speed": speed}))["flights"]
        return sum(flight["source_x"] - flight["x"] for flight in flights) / len(flights)

    assert mean_flight("80") > 1.5 * mean_flight("30")
    sources = datasets(preview("debris", {"debris.debris_radius": "100"}))["sources"]
    assert max(source["x"] for source in sources) == 100
    assert "a wind from NE" in preview("debris", {"flight_direction": "NE"})
    assert "switched off" in preview("debris", {"options.debris": "False"})

    ends = {"water_ingress.speed_at_zero_wi": "40, 40, 40, 40", "water_ingress.speed_at_full_wi": "80, 80, 80, 80"}
    halfway = [point["ingress"] for point in datasets(preview("water", ends))["curves"] if point["wind_speed"] == 60]
    assert halfway == [50] * 4


@pytest.mark.parametrize("group", ["scenario", "debris", "water", "walls"])
def test_a_preview_shows_the_command_that_plots_it(shared_app, group):
    answer = shared_app.send("/house/edit/try", editor(shared_app) | {"group": group})
    ((verb, kind, *options),) = commands(answer["fragments"][f"preview-{group}"])
    assert (verb, options[:2]) == ("plot", ["--scenario", "roof@1"])
    assert kind in KINDS


@pytest.fixture(scope="module")
def awkward_inputs(stored):
    return stored._inputs(AWKWARD)


@settings(max_examples=20)
@given(st.floats(0, 1e9), st.floats(0, 1))
def test_the_sql_of_a_cell_edit_stores_exactly_what_was_typed(stored, awkward_inputs, mean, std):
    cells = {("conn_types", 0, "strength_mean"): repr(mean), ("conn_types", 0, "strength_std"): f"{std:.12f}"}
    edited = Scenario(awkward_inputs.settings, dict(awkward_inputs.tables))
    problems = Problems()
    for statement in stored._draft(awkward_inputs, {}, cells).sql:
        edit_with_sql(edited, statement, ("--sql", None, None), problems)
    assert problems.listed() == []
    (row,) = edited["conn_types"]
    assert (row.strength_mean, row.strength_std) == (mean, float(f"{std:.12f}"))


def test_a_description_is_stored_and_comes_back_into_its_form(empty_app):
    app = empty_app
    form = form_of(app.page("/describe"), "/describe") | SMALL
    form |= {"shape.roof": "hip", "connections.rafter.capacity": "8", "site.shielded": "True", "site.terrain": "2.5"}
    form |= {"opening.0.strength.mean": "1.5", "opening.0.strength.cov": "0.3"}
    form |= {"settings": "water_ingress.thresholds = 0.1, 0.3, 0.6"}
    assert app.send("/describe", form)["remarks"] == []
    house = app.db.sql("select length, width from house_data").iloc[0]
    assert (house.length, house.width) == (5, 4)
    rafters = app.db.sql("select distinct strength_mean from conn_types where group_name = 'rafter'")
    assert list(rafters.strength_mean) == [pytest.approx(1.85 * 8)]

    again = form_of(app.page("/describe", ref="my_house"), "/describe")
    assert again == form | {"scenario": "my_house", "newest": "1"}
    assert app.send("/describe", again | {"shape.pitch": "20"})["go_to"] == "/house?ref=my_house%402"
    assert "has changed since" in errors(app.send("/describe", again | {"shape.pitch": "25"}))["name"]
    assert "already a scenario" in errors(app.send("/describe", form))["name"]


def test_a_description_is_drawn_and_its_problems_stand_beside_their_fields(shared_app):
    form = form_of(shared_app.page("/describe"), "/describe") | SMALL
    walls = datasets(shared_app.send("/describe/try", form | {"shape.length": "6.5"})["fragments"]["roof"])["walls"]
    corners = [wall[end] for wall in walls for end in ("x", "x2")]
    assert max(corners) - min(corners) == pytest.approx(6.5)
    for field, text in (
        ("shape.length", ""),
        ("shape.length", "5000"),
        ("shape.pitch", '10"\n[site]'),
        ("opening.3.area", "500"),
        ("opening.2.count", "1.5"),
        ("settings", "main.wind_speed_max = 5"),
        ("settings", "nonsense"),
    ):
        answer = shared_app.send("/describe/try", form | {field: text})
        assert list(errors(answer)) == [field], answer["remarks"]
        assert "roof" not in answer["fragments"]
