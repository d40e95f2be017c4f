"""Shutters: `protect`, and `strengthen` with a `coverage:` target."""

import json

import pytest
from houses import full_house

import vaws_db
from vaws_db import VawsError
from vaws_db.scenario.edits import edits_in_words

# Mean and standard deviation of the momentum, the inward strength and the outward strength.
GLASS = [0.05, 0.01, 8, 2, -6, 1.5]
BRICK = [1000, 0, 1000, 0, -1000, 0]
STUDY = """
base = "home"
models = 1
[hazard]
region = "C"
[[measure]]
name = "screens"
cost = 1
protect = { window = 40 }
[[measure]]
name = "laminate"
cost = 1
protect = { glass = 20 }
strengthen = { "coverage:glass" = 2 }
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Coverages 1 and 2 are windows and 3 is a door, all of `glass`. Coverage 4 is of `brick`."""
    folder = tmp_path_factory.mktemp("protect")
    house = full_house()
    template = next(iter(house.coverages.values()))
    walls = list(dict.fromkeys(row["wall_name"] for row in house.coverages.values()))
    columns = list(next(iter(house.coverage_types.values())))
    types = {"glass": GLASS, "glass_spare": GLASS, "brick": BRICK}
    house.coverage_types = {name: dict(zip(columns, values, strict=True)) for name, values in types.items()}
    parts = [("window", "glass"), ("window", "glass"), ("door", "glass"), ("wall", "brick")]
    house.coverages = {
        str(number): template | {"description": description, "coverage_type": kind, "wall_name": wall}
        for number, ((description, kind), wall) in enumerate(zip(parts, walls, strict=True), 1)
    }
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(house.write(folder / "home"))
    return db


def resistances(db, scenario):
    rows = db.sql(
        "select t.* exclude (scenario, version, name) from coverages c join coverage_types t using (scenario, version) "
        "where t.name = c.coverage_type and scenario = ? order by c.name",
        [scenario],
    )
    return rows.values.tolist()


def test_a_description_leaves_other_coverages_of_its_type_alone(home, cli):
    printed = cli("derive", "home", "shutters", "--protect", "Window=110", "--db", home.path).stdout
    protected = [110, 22, *GLASS[2:]]
    assert resistances(home, "shutters") == [protected, protected, GLASS, BRICK]
    assert "coverages 1: coverage_type from glass to glass_window" in printed

    runs = [home.run(name, models=100, overrides={"main.wind_speed_increment": 20}) for name in ("home", "shutters")]
    query = "select momentum_capacity from coverage_results where run_id = ? order by coverage_name, model"
    before, after = (home.sql(query, [run.run_id]).momentum_capacity for run in runs)
    assert (after / before).tolist() == pytest.approx([110 / 0.05] * 200 + [1] * 200)
    breaches = home.sql(
        "select sum(window_breached::int) from house_results where wind_speed = 60 group by run_id order by run_id"
    )
    assert breaches.iloc[1, 0] < breaches.iloc[0, 0]


def test_a_glob_changes_whole_types_in_place(home):
    stored = home.derive("home", "tough", strengthen={"coverage:gl*": 1.5}, protect={"door": 10})
    strong = [0.05, 0.01, 12, 3, -9, 2.25]
    assert resistances(home, "tough") == [strong, strong, [10, 2, *strong[2:]], BRICK]
    assert stored.warnings == ()
    edits = home.sql("select edits from scenarios where scenario = 'tough'").edits[0]
    assert json.loads(edits) == [{"strengthen": {"coverage:gl*": 1.5}, "protect": {"door": 10}}]
    by_sql = "UPDATE coverage_types SET failure_momentum_mean = 110, failure_momentum_std = 22 WHERE name LIKE 'gl%'"
    by_glob = home.derive("home", "a", protect={"gl*": 110})
    assert by_glob.content_hash == home.derive("home", "b", sql=by_sql).content_hash


def test_a_measure_still_matches_a_type_that_another_splits(home, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    home.sweep(tmp_path / "s.toml")
    doubled = [16, 4, -12, 3]
    window = [40, 8, *doubled]
    assert resistances(home, "s+screens+laminate") == [window, window, [20, 4, *doubled], BRICK]


def test_protection_that_weakens_or_does_nothing_is_pointed_out(home):
    weaker, idle = home.derive("home", "odd", protect={"wall": 110}, settings={"options.debris": False}).warnings
    assert "already resists 1000 kg·m/s, so 110 makes it weaker" in weaker + idle
    assert "has no effect while options.debris is False" in weaker + idle


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"protect": {"windows": 110}}, "'windows' matches no description and no type .* the nearest is 'window'"),
        ({"protect": {"glass_spare": 110}}, "matches only types that no coverage has"),
        ({"protect": {"window": 0}}, "has a momentum that is out of range"),
        ({"protect": {"window": "110,door=50"}}, "repeat --protect for each"),
        ({"protect": "window=110"}, "protect must be a dict"),
        ({"strengthen": {"window": 2}}, "for coverages, write coverage:window"),
        ({"strengthen": {"coverage:": 2}}, "matches no description"),
        ({"strengthen": {"coverage:brick": 1e14}}, "gives a strength that is"),
    ],
)
def test_a_bad_target_or_value_is_refused(home, edit, message):
    with pytest.raises(VawsError, match=message):
        home.derive("home", "bad", **edit)


def test_edits_in_plain_words():
    record = [
        {"strengthen": {"batten": 2.0, "ridge": 1.6, "coverage:door": 0.5}, "protect": {"window": 110.0}},
        {"set": {"options.debris": "False"}, "sql": ["DELETE FROM zones"]},
    ]
    assert edits_in_words(json.dumps(record)) == [
        "battens twice as strong",
        "ridge connections 1.6 times as strong",
        "doors half as strong under pressure",
        "windows protected against debris of 110 kg·m/s",
        "options.debris set to False",
        "input tables edited with SQL",
    ]
    assert edits_in_words(None) == []
