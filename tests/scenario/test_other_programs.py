"""Folders that have been through pandas or R, or that come from an older VAWS."""

import csv
import re

import pandas as pd
import pytest
from houses import full_house
from scenario_folders import Folder, as_csv, varied_house

from vaws_db.errors import nearest
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.table_reader import Layout, read_table

LEVELS = "[construction_levels]\nlevels = poor, good\nprobs = 0.5, 0.5\nmean_factors = 0.5, 1\ncv_factors = 1, 1\n"


def pad(folder, name):
    """As Excel saves it. Without that, pandas cannot read a ragged file."""
    rows = folder.rows(name)
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    folder.write(name, as_csv(rows))
    return rows


@pytest.mark.parametrize(("header", "times"), [(0, 1), (0, 2), (None, 1)])
def test_tables_saved_by_pandas(folder, clean_hash, header, times):
    for file in folder.tables():
        pad(folder, file.stem)
        for _ in range(1 if file.stem == "profile" else times):
            pd.read_csv(file, header=header).to_csv(file)
    assert folder.hash() == clean_hash


def test_a_sorted_frame_has_its_row_numbers_out_of_order(folder, clean_hash):
    for name in ("conn_types", "coverages", "zones_cpe_mean", "coverages_cpe"):
        pd.read_csv(folder.file(name))[::-1].to_csv(folder.file(name))
    assert folder.hash() == clean_hash


def r_names(header):
    blanks = iter(["X", *(f"X.{number}" for number in range(1, len(header)))])
    return [re.sub(r"[^\w.]", ".", re.sub(r"^(?=[^A-Za-z])", "X", name)) or next(blanks) for name in header]


def test_tables_saved_by_r(folder, clean_hash):
    for file in folder.tables():
        rows = pad(folder, file.stem)
        header = ["V1", "V2"] if file.stem == "house_data" else r_names(rows.pop(0))
        numbered = [[number, *(cell or "NA" for cell in row)] for number, row in enumerate(rows, start=1)]
        folder.write(file.stem, as_csv([["", *header], *numbered], quoting=csv.QUOTE_NONNUMERIC))
    assert folder.hash() == clean_hash


def test_an_unnamed_column_of_names_is_not_taken_for_row_numbers(folder, clean_hash):
    assert [row[0] for row in folder.rows("coverages_cpe")[1:3]] == ["1", "2"]
    assert folder.set_cell("coverages_cpe", 1, 0, "").hash() == clean_hash


@pytest.mark.parametrize("name", ["", "X"])
def test_a_row_of_data_is_not_taken_for_the_header_above_row_numbers(tmp_path, name):
    (tmp_path / "table.csv").write_text(f"name,area\n{name},10\n1,20\n2,30\n")
    table = read_table(tmp_path / "table.csv", Layout(["name", "area"]), Problems())
    assert [record.cells for record in table.records] == [
        {"name": name, "area": "10"},
        {"name": "1", "area": "20"},
        {"name": "2", "area": "30"},
    ]


def test_heights_of_one_two_and_three_metres_are_heights(folder):
    scenario, problems = folder.write("profile", ",a,b\n1,0.7,0.8\n2,0.8,0.9\n3,0.9,1\n").read()
    assert problems == []
    assert sorted({row.height for row in scenario["gust_envelope_profiles"]}) == [1, 2, 3]


def test_coverages_without_a_repair_type(folder, clean_hash):
    folder.write("coverages", as_csv(row[:-1] for row in folder.rows("coverages")))
    scenario, (warning,) = folder.read()
    assert scenario.content_hash() == clean_hash
    assert "full for openings (window) and as partial for wall cladding (cladding)" in str(warning)


def test_a_still_older_layout_is_told_so_once(folder):
    keys, values = zip(*folder.rows("house_data"), strict=True)
    folder.write("house_data", as_csv([[key.replace("_cv", "_cov") for key in keys], values]))
    folder.write("conn_groups", as_csv(row[:-1] for row in folder.rows("conn_groups")))
    (error,) = folder.problems()
    assert error.severity == "error" and "older than 2.3" in error.message and "cpe_cov" in error.message


def test_one_missing_column_is_not_an_old_layout(folder):
    folder.write("conn_groups", as_csv(row[:-1] for row in folder.rows("conn_groups")))
    assert [problem.column for problem in folder.problems()] == ["column flag_pressure"]


@pytest.mark.parametrize("section", [LEVELS, "[construction_levels]\nlevels = a, b\nprobs = 7\ncov_factors = 1\n"])
def test_construction_levels_are_left_out_unless_asked_for(folder, clean_hash, section):
    scenario, (warning,) = folder.append("cfg", section).read()
    assert scenario.content_hash() == clean_hash
    assert folder.text("cfg").splitlines()[warning.line - 1] == "[construction_levels]"
    assert "construction_levels = True" in warning.message


def test_the_option_needs_its_section(folder):
    (error,) = folder.replace("cfg", "[options]", "[options]\nconstruction_levels = True").problems()
    assert "[construction_levels] is missing" in error.message


def test_levels_that_are_asked_for_count_until_they_are_switched_off(db, tmp_path):
    plain = db.import_scenario(full_house().write(tmp_path / "plain"))
    folder = Folder(full_house().set({"options.construction_levels": True}).write(tmp_path / "levels"))
    stored = db.import_scenario(folder.append("cfg", LEVELS).path)
    off = {"options.construction_levels": False}
    with_levels = db.run(stored)
    without = db.run(stored, overrides=off)
    levels = "select count(distinct construction_level) from house_samples where run_id = ?"
    assert [db.sql(levels, [run.run_id]).iat[0, 0] for run in (with_levels, without)] == [2, 0]
    assert db.derive(stored, "off", settings=off).content_hash == plain.content_hash
    assert db.import_scenario(db.checkout(stored, tmp_path / "a")).content_hash == stored.content_hash
    assert db.import_scenario(db.checkout(without, tmp_path / "b")).content_hash == plain.content_hash


def test_new_settings_change_the_hash_only_away_from_their_defaults(tmp_path, clean_hash):
    def hash_with(settings):
        return Folder(varied_house().set(settings).write(tmp_path / str(len(list(tmp_path.iterdir()))))).hash()

    assert hash_with({"options.solver": "Stepped", "options.construction_levels": False}) == clean_hash
    assert hash_with({"options.solver": "continuous"}) != clean_hash
    assert hash_with({"main.terrain_category": "3.0"}) == hash_with({"main.terrain_category": 3}) != clean_hash


@pytest.mark.parametrize(
    ("name", "known", "offered"),
    [
        ("upper", ["return_period", "wind_speed"], None),
        ("main.colour", ["main.no_models", "options.solver"], None),
        ("retrun_period", ["return_period", "wind_speed"], "return_period"),
        ("main.no_model", ["main.no_models", "main.model_name"], "main.no_models"),
        ("seed", ["main.random_seed", "main.no_models"], "main.random_seed"),
        ("Battens", ["batten", "rafter"], "batten"),
    ],
)
def test_only_a_near_name_is_offered(name, known, offered):
    assert nearest(name, known) == offered
