"""list, log, show and diff."""

import csv
import io

import pytest
from houses import House, full_house

from vaws_db import VawsError
from vaws_db.bundled import bundled


def rows(frame, *columns):
    chosen = frame[list(columns)] if columns else frame
    return list(chosen.astype(object).where(chosen.notna(), None).itertuples(index=False, name=None))


def test_list_has_the_newest_version_of_each_name(stocked):
    assert rows(stocked.list(), "scenario", "kind", "version", "versions", "runs") == [
        ("house", "scenario", 2, 2, 2),
        ("office", "inventory", 1, 1, 1),
    ]


def test_log_has_each_version_and_then_its_runs(stocked):
    assert rows(stocked.log("house"), "version", "run_id", "n_models", "seed", "overrides", "message") == [
        (1, None, None, None, None, "as surveyed"),
        (1, 1, 20, 1, "{}", "as surveyed"),
        (2, None, None, None, None, ""),
        (2, 2, 10, 7, '{"options.debris": "False"}', ""),
    ]
    assert rows(stocked.log("house@1"), "run_id") == [(None,), (1,)]
    assert rows(stocked.log("office"), "run_id", "n_models") == [(None, None), (3, 20)]


def test_show_a_version_and_a_run(stocked):
    def shown(ref):
        return {(section, key): value for section, key, value in rows(stocked.show(ref))}

    version, run = shown("house"), shown(2)
    (stored_hash,) = stocked.sql("select content_hash from scenarios where version = 2")["content_hash"]
    assert version["version", "content_hash"] == run["version", "content_hash"] == stored_hash
    assert (version["rows", "connections"], version["version", "runs"]) == ("40", "2")
    assert (version["options", "debris"], version["main", "random_seed"]) == ("True", "1")
    assert (run["options", "debris"], run["main", "random_seed"], run["run", "n_models"]) == ("False", "7", "10")
    assert (shown("office")["version", "inventory"], shown(3)["parameters", "edp_type"]) == ("office", "PFA")


def test_show_keeps_the_warnings_of_the_import(db, tmp_path):
    db.import_scenario(House().set({"main.no_modles": 5}).write(tmp_path / "shed"))
    section, _, text = rows(db.show("shed"))[-1]
    assert section == "warnings" and "no_modles" in text


def test_diff_of_settings_and_cells(stocked):
    assert rows(stocked.diff("house@1", "house")) == [
        ("settings", "main", "no_models", "changed", "20", "10"),
        ("conn_types", "batten", "strength_mean", "changed", "9", "12.5"),
    ]
    assert stocked.diff("house", "house@2").empty


def test_diff_of_a_run_includes_what_it_overrode(stocked):
    assert rows(stocked.diff("house", 2), "column_name", "old", "new") == [
        ("random_seed", "1", "7"),
        ("debris", "True", "False"),
    ]


def test_diff_of_whole_rows(stocked, tmp_path):
    house = full_house().set({"construction_levels.levels": "poor", "construction_levels.probs": 1})
    house.set({"options.construction_levels": True})
    house.set({"construction_levels.mean_factors": 0.9, "construction_levels.cv_factors": 1})
    house.factorings.remove(("batten", "rafter"))
    house.influences["sA1"]["A2"] = 0.25
    house.zones["B2"]["cpe"][1] = -2
    stocked.import_scenario(house.write(tmp_path / "other"))
    found = rows(stocked.diff("house@1", "other"))
    assert ("settings", "construction_levels", "levels", "added", None, "poor") in found
    assert found[4:] == [
        ("damage_factorings", "batten, rafter", None, "removed", "", None),
        ("influences", "sA1, A2", None, "added", None, "0.25"),
        ("zones_cpe_mean", "B2, SW", "cpe", "changed", "-0.8", "-2"),
    ]


def test_references_that_mean_nothing(stocked, stock):
    for call, cause in (
        (lambda: stocked.show("huose"), "nearest is 'house'"),
        (lambda: stocked.show("house@3"), "no version 3; it has 1, 2"),
        (lambda: stocked.run("office"), "no scenario 'office': it is an inventory"),
        (lambda: stocked.slf_run("house"), "no inventory 'house': it is a scenario"),
        (lambda: stocked.run(str(stock / "house")), "that is a folder, so import it first"),
        (lambda: stocked.show(str(stock / "house")), "that is a folder, so import it first"),
        (lambda: stocked.show(9), "no run 9"),
        (lambda: stocked.show(3, kind="scenario"), "run 3 is of the inventory 'office'"),
        (lambda: stocked.log("office", kind="house"), "must be scenario or inventory"),
        (lambda: stocked.diff("house", "office"), "not of one kind"),
    ):
        with pytest.raises(VawsError, match=cause):
            call()


def test_a_name_that_two_kinds_share_needs_the_kind(stocked):
    stocked.slf_import(bundled("scenarios") / "office_storey" / "inventory.csv", name="house")
    with pytest.raises(VawsError, match="--kind scenario or --kind inventory"):
        stocked.rm("house")
    assert set(stocked.diff("office", "house", kind="inventory")["table_name"]) == {"slf_tree", "slf_minimum_states"}
    assert stocked.rm("house", kind="inventory").versions == ("house@1",)
    assert len(stocked.log("house")) == 4


@pytest.mark.parametrize("name", ["12", "1.5", "house@2", "", "a\nb"])
def test_a_name_cannot_be_mistaken_for_a_reference(db, stock, name):
    with pytest.raises(VawsError, match="the name"):
        db.import_scenario(stock / "house", name=name)


def test_the_commands(cli, stocked, tmp_path):
    assert [(row["scenario"], row["runs"]) for row in cli.json("list")] == [("house", 2), ("office", 1)]
    log = cli("log", "house").stdout.splitlines()
    assert log[0].startswith("house@1") and log[0].endswith("as surveyed")
    assert log[3].startswith("  run 2") and "10 models, seed 7" in log[3] and log[3].endswith("options.debris=False")
    assert "[rows]" in cli("show", "house@1").stdout.splitlines()

    house = full_house()
    for zone in house.zones.values():
        zone["cpe"] = [-2.0] * 8
    stocked.import_scenario(house.write(tmp_path / "house"))
    short = cli("diff", "house@1", "house").stdout.splitlines()
    assert len(short) == 23 and short[-1] == "... and 108 more in zones_cpe_mean: --all prints them"
    assert len(list(csv.DictReader(io.StringIO(cli("diff", "house@1", "house", "--format", "csv").stdout)))) == 128
