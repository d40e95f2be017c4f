import json

import numpy as np
import pytest

from vaws_db import VawsError


def strengths(db, scenario):
    rows = db.sql("select type_name, strength_mean, strength_std from conn_types where scenario = ?", [scenario])
    return {name: (mean, sd) for name, mean, sd in rows.itertuples(index=False)}


def test_doubling_the_rafters_changes_no_other_draw(stocked):
    def drawn(table, columns):
        return [stocked.sql(f"select {columns} from {table} where run_id = {run} order by all") for run in (2, 3)]

    before, after = drawn("connection_results", "model, conn_name, group_name, dead_load, strength")
    rafters = before.group_name == "rafter"
    assert before.strength[rafters].nunique() == 8 * 60
    np.testing.assert_allclose(after.strength[rafters], 2 * before.strength[rafters], rtol=1e-13)
    assert after[~rafters].equals(before[~rafters]) and after.dead_load.equals(before.dead_load)
    for table, columns in (
        ("zone_results", "* exclude run_id"),
        ("coverage_results", "* exclude (run_id, capacity)"),
        ("house_samples", "* exclude (run_id, collapse_speed)"),
        ("house_results", "model, wind_speed, no_debris_items, no_debris_impacts"),
    ):
        before, after = drawn(table, columns)
        assert len(before) and after.equals(before)


def test_a_target_is_a_group_a_type_or_a_glob(own):
    base = strengths(own, "house")
    for name, target, changed in (
        ("group", "sheeting", {"sheeting", "sheeting_edge"}),
        ("type", "type:sheeting", {"sheeting"}),
        ("glob", "?a*", {"batten", "rafter"}),
    ):
        own.derive("house", name, strengthen={target: 1.5})
        expected = {kind: (1.5 * m, 1.5 * s) if kind in changed else (m, s) for kind, (m, s) in base.items()}
        assert strengths(own, name) == expected
    overlapping = own.derive("house", "both", strengthen={"sheeting": 2, "*_edge": 3})
    assert strengths(own, "both")["sheeting_edge"][0] == 6 * 9.0
    assert "their factors multiply" in overlapping.warnings[0]


def test_a_chain_records_parents_and_edits_and_adds_up_costs(own, cli):
    sql = "UPDATE zones SET area = 2.5 WHERE name = 'A1'; DELETE FROM damage_factorings WHERE parent_group = 'batten'"
    options = ("--set", "options.debris=no", "--strengthen", "batten=1.5", "--sql", sql, "--cost", 500, "-m", "it's")
    printed = cli.json("derive", "straps", "more'; --", *options)
    assert (printed["scenario"], printed["version"], printed["created"]) == ("more'; --", 1, True)
    assert printed["changes"] == [
        "options.debris: from True to False",
        "damage_factorings batten, rafter: removed",
        "conn_types batten: strength_mean from 9 to 13.5, strength_std from 2.25 to 3.375",
        "zones A1: area from 3 to 2.5",
    ]
    row = own.sql("from scenarios where scenario = ?", ["more'; --"]).iloc[0]
    assert (row.parent_scenario, row.parent_version, row.retrofit_cost, row.message) == ("straps", 1, 3500, "it's")
    assert json.loads(row.edits) == [{"set": {"options.debris": "no"}, "strengthen": {"batten": 1.5}, "sql": [sql]}]
    changes = own.query("input_differences", {"new": "more'; --"})
    assert changes[["table_name", "row_key", "column_name"]].values.tolist() == [
        ["conn_types", "batten", "strength_mean"],
        ["conn_types", "batten", "strength_std"],
        ["damage_factorings", "batten, rafter", "child_group"],
        ["settings", "options", "debris"],
        ["zones", "A1", "area"],
    ]


def test_the_same_inputs_have_the_same_hash_however_they_were_reached(own):
    assert not own.derive("house", "straps", strengthen={"rafter": 2}, cost=3000).created
    doubled = "UPDATE conn_types SET strength_mean = 24, strength_std = 6 WHERE type_name = 'rafter' RETURNING *"
    by_sql = own.derive("house", "straps", sql=doubled, cost=3001)
    assert by_sql.version == 2
    assert own.sql("select distinct content_hash from scenarios where scenario = 'straps'").shape[0] == 1
    untouched = own.derive("house", "same", sql="UPDATE connection_outlines SET vertex = vertex")
    assert untouched.warnings == ("same@1 has the same inputs as house@1",)
    assert "has meant shed@1" in own.derive("straps", "shed", settings={"options.debris": False}).warnings[0]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"strengthen": {"rafters": 2}}, "'rafters' matches no group and no connection type; the nearest is 'rafter'"),
        ({"strengthen": {"rafter": 0}}, "must be above 0"),
        ({"strengthen": {"rafter": "twice"}}, "not a finite number"),
        ({"strengthen": {"rafter": 1e15}}, "gives a strength that is past the limit"),
        ({"settings": {"options.debri": True}}, "is not a setting"),
        ({"settings": {"main.wind_speed_max": 5}}, "the range is empty"),
        ({"strengthen": "batten=2"}, "strengthen must be a dict"),
        ({"settings": ["options.debris=no"]}, "settings must be a dict"),
        ({"strengthen": {"rafter": "2,batten=2"}}, "repeat --strengthen for each"),
        ({"settings": {"main.model_name": "a,options.debris=no"}}, "repeat --set for each"),
        ({"settings": {"house.replace_cost": 1}}, "tables are edited with `derive --sql`"),
        ({"cost": -1}, "--cost -1 is out of range"),
        ({"cost": float("nan")}, "--cost must be a finite number"),
        ({"sql": " -- nothing"}, "has no statement"),
        ({"sql": "UPDATE zones SET area = 1; UPDATE zones SET area = 1 WHERE name = 'a1'"}, "matches no row"),
        ({"sql": "DELETE FROM zones WHERE false RETURNING name"}, "matches no row"),
        ({"sql": "DROP TABLE coverages"}, "only rows can be edited"),
        ({"sql": "ALTER TABLE zones RENAME area TO size"}, "only rows can be edited"),
        ({"sql": "COPY zones TO 'zones.csv'"}, "only rows can be edited"),
        ({"sql": "SET enable_external_access = true"}, "only rows can be edited"),
        ({"sql": "UPDATE runs SET seed = 1"}, "The tables are house_data"),
        ({"sql": "UPDATE zones SET aera = 1"}, "aera"),
        ({"sql": "UPDATE zones SET"}, "syntax error"),
        ({"sql": "UPDATE zones SET area = -1 WHERE name = 'B2'"}, "zones.area of 'B2' to '-1', which is out of range"),
        ({"sql": "UPDATE house_data SET height = NULL"}, "house_data.height to NULL"),
        ({"sql": "UPDATE house_data SET height = 0 / 0"}, "not a finite number"),
        ({"sql": "UPDATE conn_groups SET dist_order = 1.5"}, "not a whole number"),
        ({"sql": "UPDATE conn_types SET type_name = 'beam' WHERE type_name = 'batten'"}, "is not in conn_types.csv"),
        ({"sql": "INSERT INTO zones FROM zones LIMIT 1"}, "is repeated"),
        ({"sql": "DELETE FROM house_data"}, "has no rows"),
    ],
)
def test_a_bad_edit_is_refused_and_nothing_is_stored(own, edit, message):
    before = own.path.read_bytes()
    with pytest.raises(VawsError, match=message):
        own.derive("house", "bad", **edit)
    assert own.path.read_bytes() == before


def test_sql_cannot_read_a_file(own, tmp_path):
    (tmp_path / "area.csv").write_text("area\n7\n")
    with pytest.raises(VawsError, match="and no file"):
        own.derive("house", "bad", sql=f"UPDATE zones SET area = (FROM read_csv('{tmp_path / 'area.csv'}'))")


def test_a_type_that_no_connection_has_cannot_be_strengthened(own):
    own.derive("shed", "spare", sql="INSERT INTO conn_types VALUES ('spare', 1, 0, 0, 0, 'sheeting', 1)")
    with pytest.raises(VawsError, match="matches only types that no connection has"):
        own.derive("spare", "bad", strengthen={"spare": 2})


def test_a_scenario_cannot_be_derived_from_its_own_retrofit(own):
    assert own.derive("straps", "straps", strengthen={"batten": 2}).version == 2
    for base in ("straps@1", "straps@2"):
        with pytest.raises(VawsError, match=f"{base} was derived from 'house'"):
            own.derive(base, "house", cost=1)
    assert own.derive("straps", "straps", cost=1).version == 3
    assert len(own.sql("from scenarios where scenario = 'house'")) == 1


def test_an_import_takes_the_cost_of_the_version_with_its_content_else_the_newests(own, stocked):
    as_built = stocked.path.with_name("house")
    columns = "select parent_scenario is null, retrofit_cost from scenarios"
    own.derive("house", "house", strengthen={"rafter": 2}, cost=6000)
    assert "house@1, $0, applies" in own.import_scenario(as_built).warnings[-1]
    assert own.sql(f"{columns} where scenario = 'house' and version = 3").values.tolist() == [[True, 0]]
    assert "import it under another name" in own.import_scenario(as_built, name="straps").warnings[-1]
    assert own.sql(f"{columns} where scenario = 'straps' and version = 2").values.tolist() == [[False, 3000]]
