"""Each fault is reported once, with its place, and brings no other error with it."""

import pytest
from houses import House
from scenario_folders import Folder, varied_house

from vaws_db import VawsError


def only(folder, severity="error"):
    problems = folder.problems(severity)
    assert len(problems) == 1, [str(problem) for problem in problems]
    assert severity == "error" or not folder.problems("error")
    return problems[0]


@pytest.mark.parametrize(
    ("name", "line", "column", "typed", "nearest"),
    [
        ("conn_types", 4, "group_name", "baten", "batten"),
        ("connections", 3, "type_name", "Batten", "batten"),
        ("influences", 3, "Zone", "sA1x", "sA1"),
        ("influence_patches", 2, "Damaged connection", "rA1x", "rA1"),
        ("influence_patches", 2, "Connection", "rB1x", "rB1"),
        ("influence_patches", 2, "Zone", "bA1x", "bA1"),
        ("coverages", 2, "coverage_type", "type_south_windw", "type_south_window"),
        ("coverages", 2, "wall_name", "suoth", "south"),
        ("conn_groups", 3, "damage_scenario", "Loss of batens", "Loss of battens"),
    ],
)
def test_a_name_that_refers_to_nothing(folder, name, line, column, typed, nearest):
    error = only(folder.set_cell(name, line, column, typed))
    assert (error.file, error.line, error.value, error.nearest) == (f"{name}.csv", line, typed, nearest)
    assert error.column.startswith("column ")


OUT_OF_RANGE = [
    ("zones", "area", "-1"),
    ("zones", "cpi_alpha", "1.01"),
    ("zones", "cpi_alpha", "-0.1"),
    ("coverages", "area", "-1"),
    ("conn_types", "strength_mean", "-1"),
    ("conn_types", "strength_std", "-0.1"),
    ("conn_types", "costing_area", "-2"),
    ("conn_groups", "trigger_collapse_at", "50"),
    ("conn_groups", "damage_dist", "2"),
    ("coverage_types", "failure_strength_out_mean", "3"),
    ("coverage_types", "failure_momentum_std", "-3"),
    ("influences", "Coefficient", "10"),
    ("influence_patches", "Coefficient", "-10"),
    ("zones_edge", "SW", "2"),
    ("damage_costing_data", "envelope_factor_formula_type", "3"),
    ("damage_costing_data", "internal_factor_formula_type", "0"),
    ("water_ingress_costing_data", "formula_type", "3"),
]


@pytest.mark.parametrize(
    ("name", "column", "value", "cause"),
    [
        *((*case, "out of range") for case in OUT_OF_RANGE),
        *(("zones_cpe_mean", "W", text, "not a finite number") for text in ("nan", "inf", "1e999", "n/a", "1_0", "-")),
        ("conn_types", "strength_mean", "", "is empty"),
        ("conn_groups", "dist_order", "1.5", "not a whole number"),
        ("conn_groups", "dist_dir", "column", "nearest is 'col'"),
        ("conn_groups", "flag_pressure", "cpi", "not one of cpe, cpe_str"),
        ("coverages", "repair_type", "some", "not one of full, partial"),
        ("connections", "zone_loc", "1A", "not a grid cell"),
        ("connections", "zone_loc", "A", "not a grid cell"),
    ],
)
def test_a_bad_value(folder, name, column, value, cause):
    error = only(folder.set_cell(name, 2, column, value))
    assert (error.file, error.line, error.value) == (f"{name}.csv", 2, value or None)
    assert error.column.lower() == f"column {column.lower()}" and cause in error.message


@pytest.mark.parametrize(
    ("key", "value"),
    [("replace_cost", "0"), ("cpe_cv", "1.5"), ("cpe_str_cv", "-0.1"), ("cpe_k", "0"), ("cpe_str_k", "0.5")],
)
def test_house_data_out_of_range(folder, key, value):
    line = [row[0] for row in folder.rows("house_data")].index(key) + 1
    error = only(folder.set_cell("house_data", line, 1, value))
    assert (error.line, error.column, error.value) == (line, f"column {key}", value)


@pytest.mark.parametrize(
    "name",
    [
        *("conn_groups", "conn_types", "connections", "zones", "zones_cpe_mean", "zones_edge", "coverages"),
        *("coverage_types", "coverages_cpe", "damage_costing_data", "damage_factorings", "house_data", "debris"),
        "profile",
    ],
)
def test_a_repeated_name(folder, name):
    lines = folder.text(name).splitlines()
    error = only(folder.append(name, lines[1]))
    assert (error.file, error.line) == (f"{name}.csv", len(lines) + 1) and "repeat" in error.message


def test_rows_of_one_connection_merge_and_the_last_coefficient_counts(folder):
    scenario, (warning,) = folder.append("influences", "sA1,A2,0.25,A1,0.5").read()
    assert (warning.severity, warning.line, warning.value) == ("warning", 42, "A1")
    assert [row[1:3] for row in scenario["influences"] if row.conn_name == "sA1"] == [("A1", 0.5), ("A2", 0.25)]


def test_two_connections_in_one_cell_of_a_section(folder):
    error = only(folder.set_cell("connections", 4, "zone_loc", "A01"))
    assert error.line == 4 and "already the cell of connection 'sA1'" in error.message
    assert folder.set_cell("connections", 4, "section", "2").problems() == []


@pytest.mark.parametrize(
    ("name", "start", "expected"),
    [
        ("zones_cpe_mean", "B2,", "zones_cpe_mean.csv, column name: 'B2' has no row (line 7 of zones.csv)"),
        ("zones_cpe_str_mean", "B2,", "zones_cpe_str_mean.csv, column name: 'B2' has no row"),
        ("zones_cpe_eave_mean", "B2,", "zones_cpe_eave_mean.csv, column name: 'B2' has no row"),
        ("zones_edge", "B2,", "zones_edge.csv, column name: 'B2' has no row"),
        ("coverages_cpe", "3,", "coverages_cpe.csv, column name: '3' has no row (line 4 of coverages.csv)"),
        ("front_facing_walls", "NE,", "front_facing_walls.csv, column wind_dir: 'NE' has no walls"),
        ("influences", "bA1,", "connections.csv line 3, column conn_name: 'bA1' has no influences"),
        ("house_data", "height", "house_data.csv: 'height' is missing"),
        ("debris", "Rod_cdav", "debris.csv: lacks the rows Rod_cdav"),
        ("damage_costing_data", "Wall debris", "damage_costing_data.csv, column name: 'Wall debris damage' has no row"),
        ("damage_costing_data", "Wall collapse", "damage_costing_data.csv, column name: 'Wall collapse' has no row"),
        ("water_ingress_costing_data", "WI only", "water_ingress_costing_data.csv, column name: 'WI only' has no rows"),
        ("water_ingress_costing_data", "Loss of bat", "water_ingress_costing_data.csv, column name: 'Loss of battens'"),
        ("cfg", "wind_direction", "house.cfg, main.wind_direction: is missing"),
        ("cfg", "source_items", "house.cfg, debris.source_items: is missing, and options.debris is on"),
    ],
)
def test_a_missing_row(folder, name, start, expected):
    assert str(only(folder.drop(name, start))).startswith(expected)


def test_a_missing_direction(folder):
    lines = folder.text("zones_cpe_mean").splitlines()
    folder.write("zones_cpe_mean", "\n".join(line.rpartition(",")[0] for line in lines))
    assert str(only(folder)) == "zones_cpe_mean.csv line 1, column SE: is missing"


@pytest.mark.parametrize(
    "name",
    [
        *("house_data", "conn_groups", "conn_types", "connections", "zones", "influences", "zones_cpe_mean"),
        *("coverage_types", "coverages_cpe", "front_facing_walls", "footprint", "debris", "damage_costing_data"),
        "water_ingress_costing_data",
    ],
)
def test_a_missing_file_is_one_error(folder, name):
    folder.file(name).unlink()
    assert str(only(folder)).startswith(f"{name}.csv: is missing")


def test_what_no_option_needs_may_be_missing_or_wrong(tmp_path):
    house = House().set({"debris.region_name": "Nowhere", "wall_collapse.type_name": "nothing"})
    house.footprint, house.walls = [(0, 0), (1, 1)], {"S": ["south"]}
    folder = Folder(house.write(tmp_path / "shed"))
    for name in ("debris", "zones_edge", "coverages_cpe", "coverage_types", "water_ingress_costing_data"):
        folder.file(name).unlink()
    assert folder.problems() == []


@pytest.mark.parametrize(
    ("name", "line", "cycle"),
    [
        ("influences", "sA1,rA1,0.1", {"sA1", "bA1", "rA1"}),
        ("influences", "bB2,bB2,0.1", {"bB2"}),
        ("influence_patches", "rA1,sB1,bB1,0.1", {"sB1", "bB1"}),
    ],
)
def test_a_cycle_is_blamed_on_the_line_that_closes_it(folder, name, line, cycle):
    error = only(folder.append(name, line))
    assert (error.file, error.line) == (f"{name}.csv", len(folder.rows(name)))
    assert set(error.message.partition("cycle of influences: ")[2].split(" -> ")) == cycle


def test_a_source_without_its_coefficient(folder):
    error = only(folder.replace("influences", "sA1,A1,1.0", "sA1,A1,1.0,A2"))
    assert str(error) == "influences.csv line 2, column source: 'A2' has no coefficient"


@pytest.mark.parametrize("points", ["0,0\n4,3\n4,0\n0,3\n", "0,0\n4,3\n", "0,0\n1,1\n2,2\n"])
def test_a_footprint_that_is_no_polygon(folder, points):
    assert "footprint.csv line 2: is not a valid polygon" in str(only(folder.write("footprint", f"x,y\n{points}")))


def test_debris_ratios_sum_to_100_in_the_region_in_use(folder):
    assert folder.set_cell("debris", 2, "City", "21").problems() == []
    error = only(folder.set_cell("debris", 2, "Town", "31"))
    assert (error.file, error.line, error.column, error.value) == ("debris.csv", 2, "column Town", "101")


BAD_SETTINGS = [
    ("debris.region_name", "Twon", "nearest is 'Town'"),
    ("main.wind_profiles", "profil.csv", "nearest is 'profile.csv'"),
    ("wall_collapse.type_name", "rafters", "nearest is 'rafter'"),
    ("main.wind_direction", "SSW", "not one of"),
    ("main.no_models", "0", "out of range"),
    ("main.no_models", "2.5", "not a whole number"),
    ("main.wind_speed_max", "19", "range is empty"),
    ("main.wind_speed_increment", "0", "out of range"),
    ("main.wind_speed_increment", "nan", "not a finite number"),
    ("options.water_ingress", "maybe", "neither True nor False"),
    ("fragility_thresholds.thresholds", "0.1, 0.1, 0.3, 0.9", "must rise"),
    ("fragility_thresholds.thresholds", "0.1, 0.2", "has 2 entries and needs 4"),
    ("water_ingress.thresholds", "0.3, 0.2, 0.5", "must rise"),
    ("water_ingress.speed_at_zero_wi", "40, 35, 0", "needs 4: one more than"),
    ("water_ingress.speed_at_full_wi", "60, 55, 40, 20, 10", "needs 4: one more than"),
    ("water_ingress.ref_prop", "0, 1", "needs 5"),
    ("wall_collapse.wall_damage", "0, 90", "needs 3"),
    ("wall_collapse.roof_damage", "0, , 100", "has an entry that is empty"),
    ("main.wind_speed_increment", "0.01", "8,001 speed steps, past the limit of 2,000"),
    ("main.no_models", "1000001", "at most 1,000,000"),
    ("debris.source_items", "5000000", "limit of 10,000,000 debris items per house"),
    ("debris.debris_radius", "1e12", "limit of 100,000 debris sources"),
]


@pytest.mark.parametrize(("name", "value", "cause"), BAD_SETTINGS)
def test_a_bad_setting(tmp_path, name, value, cause):
    folder = Folder(varied_house().set({name: value}).write(tmp_path / "house"))
    error = only(folder)
    assert (error.file, error.column) == ("house.cfg", name) and cause in str(error)
    assert folder.text("cfg").splitlines()[error.line - 1] == f"{name.partition('.')[2]} = {value}"


def test_the_same_checks_guard_set(db, folder, tmp_path):
    db.import_scenario(folder.path)
    for name, value, cause in [*BAD_SETTINGS, ("main.no_model", "5", "nearest is 'main.no_models'")]:
        with pytest.raises(VawsError, match="has 1 error") as refusal:
            db.run("house", overrides={name: value})
        assert "--set" in str(refusal.value) and cause in str(refusal.value)

    shed = House()
    shed.footprint, shed.water_costings = [(0, 0), (1, 1)], {}
    db.import_scenario(shed.write(tmp_path / "shed"))
    for option, cause in (("debris", "valid polygon"), ("water_ingress", "no rows"), ("wall_collapse", "is missing")):
        with pytest.raises(VawsError, match=cause):
            db.run("shed", overrides={f"options.{option}": True})
    assert db.sql("from runs").empty


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("zones_cpe_mean", "-1.4", "-5.1", 2, "beyond ±5"),
        ("connections", ",2.0,1.5,0.0,1.5\n", "\n", 2, "under three points"),
        ("zones", ",0.0,1.5\n", ",0.0\n", 2, "odd count"),
        ("damage_factorings", "sheeting,batten", "sheeting,battens", 2, "nearest is 'batten'"),
        ("damage_factorings", "ParentGroup,FactorByGroup\n", "", 1, "is read as the header"),
        ("cfg", "random_seed", "random_sed", 4, "nearest is 'main.random_seed'"),
        ("cfg", "[main]", "[heatmaps]\n[main]", 1, "nearest is 'heatmap'"),
        ("cfg", "= rafter", "= rafter, truss", 33, "'truss' is not in conn_types.csv"),
        ("conn_types", "costing_area", "costing_area,remarks", 1, "not a known column"),
        ("zones_cpe_mean", "A1,", "Z9,0,0,0,0,0,0,0,0\nA1,", 2, "is not in zones.csv"),
        ("water_ingress_costing_data", "WI only,20", "WI olny,20", 12, "nearest is 'WI only'"),
        ("front_facing_walls", "SW,south", "SW,suoth", 3, "nearest is 'south'"),
        ("coverages", "1,window", "1,Windows", 2, "window_breached"),
        ("profile", "3,0.84,0.9,0.96\n10,1.0,1.0,1.0", "3,0,84\n10,1,0", 2, "decimal comma"),
    ],
)
def test_a_warning(folder, name, old, new, line, cause):
    warning = only(folder.replace(name, old, new), "warning")
    assert (warning.file, warning.line) == (folder.file(name).name, line) and cause in str(warning)


def test_differential_shielding_needs_a_spacing_of_20_or_40(tmp_path):
    house = House().set({"options.differential_shielding": True, "debris.building_spacing": 30})
    assert only(Folder(house.write(tmp_path / "shed")), "warning").column == "debris.building_spacing"


@pytest.mark.parametrize("name", ["influence_patches", "damage_factorings"])
def test_a_lost_or_emptied_file_is_not_passed_over(folder, name):
    assert "is empty" in only(folder.write(name, ""), "warning").message
    folder.file(name).unlink()
    assert "is missing" in only(folder, "warning").message


def test_one_fault_on_many_lines_is_one_error(folder):
    error = only(folder.set_cell("conn_types", 4, "type_name", "battens"))
    assert (error.file, error.line, error.nearest, len(error.other_lines)) == ("connections.csv", 3, "battens", 15)


def test_check_and_import_report_everything_in_one_pass_and_store_nothing(cli, db, folder):
    folder.set_cell("zones", 3, "area", "-3").set_cell("conn_types", 4, "group_name", "baten")
    folder.drop("zones_edge", "B2,").replace("cfg", "no_models = 20", "no_models = many")
    expected = [
        "conn_types.csv line 4, column group_name: 'baten' is not in conn_groups.csv; the nearest is 'batten'",
        "house.cfg line 2, main.no_models: 'many' is not a finite number",
        "zones.csv line 3, column area: '-3' is out of range: it must be at least 0",
        "zones_edge.csv, column name: 'B2' has no row (line 7 of zones.csv)",
    ]
    assert cli("check", folder.path, code=1).stdout.splitlines()[:-1] == [f"error: {line}" for line in expected]
    assert cli("import", folder.path, code=1).stderr.splitlines()[1:] == [f"  error: {line}" for line in expected]
    assert not db.path.exists()
