"""The Python API as a notebook uses it."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from houses import full_house

import vaws_db

REFERENCE = runpy.run_path(Path(__file__).resolve().parent.parent / "docs" / "make_reference.py")


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, vaws_db; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "duckdb", "pandas"} & set(loaded)


def test_the_database_is_one_class():
    assert vaws_db.Database.__bases__ == (object,)
    assert isinstance(vaws_db.open("any.duckdb"), vaws_db.Database)


def test_every_type_that_a_method_returns_is_exported():
    methods = [method for name, method in vars(vaws_db.Database).items() if callable(method) and name[0] != "_"]
    returned = {name for method in methods for name in re.findall(r"\b[A-Z]\w+", method.__annotations__["return"])}
    assert returned - {"DataFrame", "None", "Path"} - set(vaws_db.__all__) == set()


@pytest.mark.parametrize("result", REFERENCE["result_types"](), ids=lambda result: result.__name__)
def test_the_reference_explains_every_field(result):
    assert not result.__doc__.startswith(f"{result.__name__}("), "it has no docstring"
    assert [name for name, _, meaning in REFERENCE["fields_of"](result) if not meaning] == []


def test_what_one_method_returns_goes_into_the_next(db, tmp_path):
    heard = []
    house = db.import_scenario(full_house().write(tmp_path / "house"), name="<b>house")
    straps = db.derive(house, "straps", strengthen={"rafter": 2}, cost=100)
    before = db.run(house, progress=lambda done, total: heard.append((done, total)))
    after = db.run(straps)
    assert heard[-1] == (20, 20)
    assert (after.scenario, after.version) == ("straps", 1)

    hazard = pd.DataFrame({"return_period": [10, 100, 1000], "wind_speed": [30, 50, 70]})
    comparison = db.compare(before, straps, hazard=hazard)
    assert list(comparison.table["run_id"]) == [before.run_id, after.run_id]
    assert set(db.diff(house, after)["table_name"]) == {"catalogue", "conn_types"}
    assert db.import_scenario(db.checkout(straps, tmp_path / "copy")).content_hash == straps.content_hash
    imported = db.import_results(db.export(after, to="h5", output=tmp_path / "results.h5"), scenario=straps)
    assert db.rm(imported).runs == (imported.run_id,)

    for result in (before, comparison):
        assert len(repr(result)) < 300
        assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()


def test_a_progress_that_is_no_function_is_refused(db):
    with pytest.raises(vaws_db.VawsError, match=r"function of \(done, total\)"):
        db.run("house", progress=True)


def test_sql_can_be_limited_in_rows_and_time(db, tmp_path):
    db.import_scenario(full_house().write(tmp_path / "house"))
    rows = db.sql("select range as n from range(1e15::bigint) where range % 3 = 0", max_rows=5000)
    assert list(rows["n"]) == list(range(0, 15000, 3))
    assert list(db.sql("select 1 as n where false", max_rows=5)) == ["n"]
    with pytest.raises(vaws_db.VawsError, match=r"limit of 0\.1 s"):
        db.sql("select sum(hash(range)) from range(1e15::bigint)", seconds=0.1)
    assert db.sql("select 7", seconds=600).iat[0, 0] == 7
