"""Past a limit, input is refused with one message that names it."""

import pytest
from houses import House

from vaws_db import VawsError
from vaws_db.inputs import limits as input_limits
from vaws_db.scenario import limits


def test_a_file_past_the_size_limit(folder):
    with folder.file("influences").open("r+b") as file:
        file.truncate(input_limits.FILE_BYTES + 1)
    assert [str(p) for p in folder.problems()] == ["influences.csv: is larger than the limit of 50 MB for a file"]


@pytest.mark.parametrize(("name", "limit"), limits.ROWS.items())
def test_too_many_rows(folder, name, limit):
    folder.write(name, folder.text(name).splitlines()[0] + "\n" + "x,1\n" * (limit + 1))
    assert [str(p) for p in folder.problems()] == [f"{name}.csv: has {limit + 1:,} rows, past the limit of {limit:,}"]


@pytest.mark.parametrize(
    ("name", "column", "value"),
    [("connections", "zone_loc", "A100001"), ("connections", "section", "x" * 201), ("zones", "area", "1e16")],
    ids=["grid", "name", "number"],
)
def test_a_cell_past_a_limit(folder, name, column, value):
    (error,) = folder.set_cell(name, 2, column, value).problems()
    assert error.line == 2 and "limit of" in error.message


def test_a_flood_of_errors_is_cut_short(folder):
    problems = folder.append("influences", "\n".join(f"sA1,lost{i},1" for i in range(300))).problems()
    assert len(problems) == 101 and problems[-1].message == "200 more errors from here on"


def test_a_run_past_a_limit(db, folder):
    db.import_scenario(folder.path)
    with pytest.raises(VawsError, match="--models.*at most 1,000,000"):
        db.run("house", models=10**9)
    with pytest.raises(VawsError, match="limit of 100,000,000 results"):
        db.run("house", models=10**6, overrides={"main.wind_speed_increment": 0.5})
    with pytest.raises(VawsError, match="--trace .* past the limit of 500,000,000"):
        db.run("house", models=10**6, trace=10**6)


def test_a_house_at_the_limits_runs(db, tmp_path):
    house = House().speeds(0, 199.9, 0.1).add_connection("x" * 200, f"EQXD{limits.GRID}", {"A1": 1.0}, section="2")
    db.import_scenario(house.write(tmp_path / "shed"))
    db.run("shed")
    assert len(db.sql("from vulnerability")) == limits.SPEED_STEPS
    assert db.sql("select distinct capacity from connection_results")["capacity"].size == 1
