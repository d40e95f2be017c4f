"""However a folder was saved, it means the same, or the message says why it cannot be read."""

import csv
import re
import unicodedata
from decimal import Decimal

import pytest
from scenario_folders import Folder, as_csv, varied_house

NUMBER = re.compile(r"-?\d+(\.\d+)?")
WITHOUT_HEADER = ("house_data", "profile")
FIXED_COLUMNS = (
    *("conn_groups", "conn_types", "coverages", "coverage_types", "coverages_cpe", "damage_costing_data"),
    *("damage_factorings", "water_ingress_costing_data", "debris"),
    *("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean", "zones_edge"),
)


def cells(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def numbers(rows, change):
    return cells(rows, lambda cell: change(cell) if NUMBER.fullmatch(cell) else cell)


def with_commas(rows):
    return numbers(rows, lambda cell: cell.replace(".", ","))


def padded(rows, more=0):
    width = max(map(len, rows)) + more
    return [row + [""] * (width - len(row)) for row in rows]


WHOLE_FILES = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}
TABLES = {
    "semicolons": lambda rows: as_csv(rows, delimiter=";"),
    "semicolons and decimal commas": lambda rows: as_csv(with_commas(rows), delimiter=";"),
    "padded semicolons and decimal commas": lambda rows: as_csv(padded(with_commas(rows)), delimiter=";"),
    "quoted decimal commas": lambda rows: as_csv(with_commas(rows)),
    "tabs": lambda rows: as_csv(rows, delimiter="\t"),
    "tabs and decimal commas": lambda rows: as_csv(with_commas(rows), delimiter="\t"),
    "sep=;": lambda rows: "sep=;\n" + as_csv(with_commas(rows), delimiter=";"),
    "sep=|": lambda rows: "sep=|\n" + as_csv(rows, delimiter="|"),
    "quoted cells": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: as_csv(cells(rows, lambda cell: f"  {cell} ")),
    "spaces before quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "padding": lambda rows: as_csv(padded(rows, 3)),
    "comma-only rows": lambda rows: ",,,\n" + as_csv(rows).replace("\n", "\n,,,\n"),
    "a title": lambda rows: "House 7 as surveyed\n\n" + as_csv(rows),
    "a padded title": lambda rows: as_csv(padded([["House 7"], [], *rows])),
    "comments on top": lambda rows: "# Exported 2024-03-01, by survey\n# Revision 2\n" + as_csv(rows),
    "typographic minus": lambda rows: as_csv(numbers(rows, lambda cell: cell.replace("-", "\u2212"))),
    "1.0 for 1": lambda rows: as_csv(numbers(rows, lambda cell: cell if "." in cell else f"{cell}.0")),
    "1 for 1.0": lambda rows: as_csv(numbers(rows, lambda cell: cell.removesuffix(".0"))),
    "exponents": lambda rows: as_csv(numbers(rows, lambda cell: f"{Decimal(cell):E}" if "." in cell else cell)),
}


@pytest.mark.parametrize("form", WHOLE_FILES)
def test_encodings_and_line_ends(folder, clean_hash, form):
    for file in (*folder.tables(), folder.file("cfg")):
        file.write_bytes(WHOLE_FILES[form](file.read_text(encoding="utf-8")))
    assert folder.hash() == clean_hash


@pytest.mark.parametrize("form", TABLES)
def test_dialects_and_numbers(folder, clean_hash, form):
    for file in folder.tables():
        folder.write(file.stem, TABLES[form](folder.rows(file.stem)))
    assert folder.hash() == clean_hash


@pytest.mark.parametrize("case", [str.upper, str.lower, lambda text: text.replace("_", " ").title()])
def test_headers_in_another_case(folder, clean_hash, case):
    for name in (file.stem for file in folder.tables() if file.stem not in WITHOUT_HEADER):
        header, *rows = folder.rows(name)
        folder.write(name, as_csv([list(map(case, header)), *rows]))
    assert folder.hash() == clean_hash


def test_keywords_in_another_case(folder, clean_hash):
    keywords = {"col", "row", "patch", "cpe", "cpe_str", "full", "partial", "window", "replace_cost", "Rod_ratio"}
    keywords |= {"S", "SW", "NE"}
    for name in ("conn_groups", "coverages", "house_data", "debris", "front_facing_walls"):
        folder.write(name, as_csv(cells(folder.rows(name), lambda c: c.swapcase() if c in keywords else c)))
    folder.set_cell("connections", 2, "zone_loc", "a1")
    for word in ("RANDOM", "True", "Weibull", "Town", "[main]", "no_models", "profile.csv"):
        folder.replace("cfg", word, word.swapcase())
    assert folder.hash() == clean_hash


def test_columns_in_another_order(folder, clean_hash):
    for name in FIXED_COLUMNS:
        folder.write(name, as_csv(row[::-1] for row in folder.rows(name)))
    folder.write("influences", as_csv(row[::-1] for row in padded(folder.rows("influences"), 1)))
    swapped = ([*row[:2], *(row[i ^ 1] for i in range(2, len(row)))] for row in folder.rows("influence_patches"))
    folder.write("influence_patches", as_csv(swapped))
    for name, fixed in (("connections", 4), ("zones", 3)):
        folder.write(name, as_csv(row[:fixed][::-1] + row[fixed:] for row in folder.rows(name)))
    folder.write("footprint", as_csv([["y", "x"], *(row[::-1] for row in folder.rows("footprint")[1:])]))
    assert folder.hash() == clean_hash


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("connections", "type_name", "conn_type"),
        ("connections", "zone_loc", "zone-loc"),
        ("connections", "section", "edge"),
        ("connections", "coords", "x_coord,y_coord"),
        ("influences", "Coefficient", "Coefficent"),
        ("influences", "Connection,Zone,Coefficient\n", ""),
        ("coverages_cpe", "name", "ID"),
        ("water_ingress_costing_data", "water_ingress", "%WI"),
        ("footprint", "footprint_coord,\n", ""),
        ("cfg", "no_models = 20", "no_models: 20.0  # a quick look"),
        ("cfg", "= RANDOM", "= 'RANDOM'"),
        ("cfg", "= profile.csv", '= "profile.csv"'),
        ("cfg", "0, 20, 100", '"0, 20, 100"'),
        ("cfg", "0, 20, 100", "0,\n   20,\n   100"),
        ("cfg", "param1 = 0.2", "param1 = 0,2"),
        ("cfg", "debris = True", "debris = yes"),
    ],
)
def test_other_spellings(folder, clean_hash, name, old, new):
    assert folder.replace(name, old, new).hash() == clean_hash


def test_wall_dir_goes_by_the_header(folder, clean_hash):
    header, *rows = folder.rows("zones")
    folder.write("zones", as_csv([[*header[:3], "wall_dir", "coords"], *([*row[:3], "0", *row[3:]] for row in rows)]))
    assert folder.hash() == clean_hash


def test_patch_dist_stands_in_for_damage_dist(folder, clean_hash):
    folder.replace("conn_groups", "damage_dist", "patch_dist").set_cell("conn_groups", 4, "dist_dir", "col")
    folder.set_cell("conn_groups", 2, "patch_dist", "0").set_cell("conn_groups", 3, "patch_dist", "0")
    scenario, (warning,) = folder.read()
    assert scenario.content_hash() == clean_hash
    assert (warning.severity, warning.line, warning.column) == ("warning", 1, "column patch_dist")


def test_file_names_in_another_case_and_other_files(folder, clean_hash):
    for name in ("notes.txt", "old_zones.csv", "~$zones.csv", "._zones.csv"):
        (folder.path / "input/house" / name).write_bytes(b"\x00\x01")
    (folder.path / "input/gust_envelope_profiles/._profile.csv").write_bytes(b"\x00\x05")
    for path in sorted(folder.path.rglob("*"), reverse=True):
        path.rename(path.with_name(path.name.upper()))
    assert folder.hash() == clean_hash


def test_a_path_with_spaces_and_accents(db, tmp_path, clean_hash):
    path = varied_house().write(tmp_path / "Études [2024]" / "maison côtière")
    stored = db.import_scenario(path)
    assert (stored.scenario, stored.content_hash) == ("maison côtière", clean_hash)
    assert not db.import_scenario(Folder(path).file("cfg")).created


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("conn_types", "8.0,2.0", "8,5,2.0", 2, "decimal comma"),
        ("house_data", "4.0", "4,5", 2, "comma splitting"),
        ("damage_costing_data", "6000.0", '"6,000"', 6, "ambiguous"),
        ("damage_costing_data", "6000.0", '"6,000.0"', 6, "thousands separators"),
        ("damage_costing_data", "6000.0", "$6000", 6, "without its unit"),
        ("zones_cpe_mean", "-1.4", "(1.4)", 2, "minus sign"),
        ("zones_cpe_mean", "-1.4", "１.４", 2, "full-width"),
        ("footprint", "-4,-3", "#REF!,-3", 2, "spreadsheet formula"),
        ("footprint", "-4,-3", "-4 m,-3 m", 2, "without its unit"),
        ("profile", "3,0.84,0.9,0.96", "#N/A,#N/A,#N/A,#N/A", 2, "spreadsheet formula"),
        ("connections", "A1,1,", "A1,#N/A,", 2, "spreadsheet formula"),
        ("conn_types", "batten,9.0", '"batten,9.0', 4, "never closed"),
        ("conn_types", "batten,9.0", '"bat\nten",9.0', 4, "line break"),
        ("conn_types", "batten,9.0", "batten\0,9.0", 4, "NUL"),
        ("conn_types", "strength_std", "strength_std,Strength Std", 1, "repeats a column"),
        ("conn_types", "strength_std", "strength_sd", 1, "nearest is 'strength_sd'"),
        ("coverages", "name,", "9,door,south,2,type_south_wall,full\nname,", 1, "above the header"),
        ("cfg", "no_models = 20", "no_models = 20\nno_models = 30", 3, "sets the key again"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(folder, name, old, new, line, cause):
    folder.replace(name, old, new)
    found = [(p.file, p.line) for p in folder.problems("error") if cause in str(p)]
    assert (folder.file(name).name, line) in found, folder.problems()


def test_a_point_between_semicolons_may_separate_thousands(folder):
    rows = numbers(folder.rows("water_ingress_costing_data"), lambda cell: f"{float(cell):,.0f}".replace(",", "."))
    errors = folder.write("water_ingress_costing_data", as_csv(rows, delimiter=";")).problems("error")
    assert [(error.value, "ambiguous" in error.message) for error in errors] == [("1.500", True), ("6.000", True)]


@pytest.mark.parametrize(
    ("data", "severity", "cause"),
    [
        (b"PK\x03\x04rest", "error", "workbook"),
        ("name,Café ".encode() + "côté".encode("cp1252"), "error", "mixes UTF-8"),
        (b"name,\x81\x8d", "error", "not text in UTF-8"),
        ("name,Жилой дом".encode("cp1251"), "warning", "another code page"),
    ],
)
def test_other_encodings_are_named(folder, data, severity, cause):
    numeric = folder.drop("house_data", "name").file("house_data").read_bytes()
    folder.file("house_data").write_bytes(data + b"\n" + numeric)
    (problem,) = folder.problems()
    assert (problem.severity, problem.file) == (severity, "house_data.csv") and cause in problem.message


def test_two_files_that_differ_in_case_are_ambiguous(folder):
    twin = folder.file("zones").with_name("ZONES.csv")
    if twin.exists():
        pytest.skip("this file system ignores case")
    twin.write_bytes(folder.file("zones").read_bytes())
    assert [str(p) for p in folder.problems()] == ["zones.csv: is ambiguous: there are ZONES.csv and zones.csv"]
