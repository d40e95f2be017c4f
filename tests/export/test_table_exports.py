"""CSV, Parquet and workbooks."""

import csv
import os

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.csv
import pyarrow.parquet
import pytest
from export_cases import CURVE_VIEWS, HOSTILE, HOUSE_VIEWS, other_warnings

from vaws_db import VawsError
from vaws_db.export.views import BATCH_ROWS, RunTables
from vaws_db.progress import Progress
from vaws_db.runs.plan import stored_plan
from vaws_db.store.database_file import DatabaseFile


def assert_holds_views(tables, db, views, runs, rtol=0.0):
    with duckdb.connect(db.path, read_only=True) as sql:
        for view in views:
            assert_same_cells(tables[view], sql.sql(f"from {view} where run_id in {runs}").df(), view, rtol)


def assert_same_cells(found, expected, view, rtol):
    assert list(found.columns) == list(expected.columns)
    keys = [name for name in found if name in ("run_id", "model", "wind_speed") or expected[name].dtype == "str"]
    found, expected = (rows.sort_values(keys, ignore_index=True) for rows in (found, expected))
    for name, values in expected.items():
        if pd.api.types.is_numeric_dtype(values):
            np.testing.assert_allclose(found[name].astype(float), values.astype(float), rtol, err_msg=f"{view}.{name}")
        else:
            assert found[name].astype(object).fillna("").tolist() == values.astype(object).fillna("").tolist()


def read_csv(path):
    return pyarrow.csv.read_csv(path).to_pandas()  # the parser of older pandas can miss the last digit


@pytest.mark.parametrize(("form", "read", "runs"), [("csv", read_csv, [1]), ("parquet", pd.read_parquet, [1, 2])])
def test_a_folder_holds_every_view_with_every_digit(stored, tmp_path, form, read, runs):
    done = stored.export(*runs, to=form, output=tmp_path / "tables")
    assert sorted(done.files) == sorted((tmp_path / "tables").iterdir()) and other_warnings(done) == ()
    tables = {path.stem: read(path) for path in done.files}
    assert_holds_views(tables, stored, (*HOUSE_VIEWS, *CURVE_VIEWS), runs)
    assert list(tables["runs"].run_id) == runs and len(tables["scenarios"]) == len(runs)
    assert set(tables["settings"].scenario) == set(tables["runs"].scenario)
    described = tables["columns"].set_index(["table", "column"]).description
    assert "0.2 s gust" in described["vulnerability", "wind_speed"] and "kPa" in described["house_results", "qz"]


@pytest.mark.thorough
def test_a_large_table_is_written_in_bounded_batches_and_in_order(stored, tmp_path):
    done = stored.export(3, to="parquet", output=tmp_path / "loads.parquet", tables=["connection_loads"])
    assert done.warnings == (
        "run 3 stored connection_loads for 700 of its 1,201 houses (--trace), and only those are exported",
    )
    file = pyarrow.parquet.ParquetFile(tmp_path / "loads.parquet")
    sizes = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
    assert max(sizes) <= BATCH_ROWS < sum(sizes)
    assert b"kN" in file.schema_arrow.field("load").metadata[b"description"]
    expected = stored.sql("from connection_loads where run_id = 3 order by model, wind_speed, conn_name")
    pd.testing.assert_frame_equal(file.read().to_pandas(), expected, check_exact=True)

    stored.export(3, to="csv", output=tmp_path / "loads.csv", tables=["connection_loads"])
    pd.testing.assert_frame_equal(read_csv(tmp_path / "loads.csv"), expected, check_exact=True, check_dtype=False)


def test_a_single_file_is_the_vulnerability_curves_unless_told_otherwise(stored, tmp_path):
    done = stored.export(1, "1", 3, to="csv", output=tmp_path / "curves.csv")
    assert done.run_ids == (1, 3) and "vulnerability only" in done.warnings[-1]
    assert_holds_views({"vulnerability": read_csv(tmp_path / "curves.csv")}, stored, ["vulnerability"], [1, 3])


def test_se_di_is_said_to_be_optimistic_only_where_houses_share_debris(stored, tmp_path):
    (warning,) = other_warnings(stored.export(1, 3, to="csv", output=tmp_path / "a.csv", tables=["vulnerability"]))
    assert warning.startswith("run 3 (house@1): se_di is too optimistic")
    assert stored.export(3, to="csv", output=tmp_path / "a.csv", tables=["fragility"]).warnings == ()


def test_a_hostile_name_is_no_formula_in_csv_and_no_file_name(stored, tmp_path):
    done = stored.export(HOSTILE, to="csv", output=tmp_path / "tables")
    cells = {cell for path in done.files for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row}
    assert f"'{HOSTILE}" in cells and not any(cell.startswith("=") for cell in cells)
    assert all(path.stem.isidentifier() for path in tmp_path.rglob("*"))


def test_a_workbook_holds_the_curves_and_keeps_names_as_text(stored, tmp_path):
    stored.export(1, 2, to="xlsx", output=tmp_path / "runs.xlsx")
    sheets = pd.read_excel(tmp_path / "runs.xlsx", sheet_name=None)
    assert_holds_views(
        sheets, stored, (*CURVE_VIEWS, "house_samples"), [1, 2], rtol=1e-15
    )  # a workbook keeps 16 digits
    assert list(sheets["runs"].scenario) == ["house", HOSTILE]
    book = openpyxl.load_workbook(tmp_path / "runs.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == HOSTILE} == {"s"}


def test_a_workbook_takes_any_table_that_fits_and_refuses_one_that_does_not(copied, tmp_path):
    copied.export(1, to="xlsx", output=tmp_path / "houses.xlsx", tables=["house_results"])
    sheets = pd.read_excel(tmp_path / "houses.xlsx", sheet_name=None)
    assert_holds_views(sheets, copied, ["house_results"], [1], rtol=1e-15)

    before, more = (tmp_path / "houses.xlsx").read_bytes(), copied.run("house", models=600, trace=600)
    with pytest.raises(VawsError, match="connection_loads has 1,092,000 rows, past Excel's limit"):
        copied.export(3, more.run_id, to="xlsx", output=tmp_path / "houses.xlsx", tables=["connection_loads"])
    assert (tmp_path / "houses.xlsx").read_bytes() == before


def test_exporting_again_leaves_no_stale_rows_and_no_other_file_is_touched(copied, tmp_path):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "notes.csv").write_text("mine")
    (folder / "connection_loads.csv").write_text("of an earlier export")
    done = copied.export(copied.run("house", models=2).run_id, to="csv", output=folder)
    assert set(folder.iterdir()) == {folder / "notes.csv", *done.files}
    assert (folder / "notes.csv").read_text() == "mine"
    assert (folder / "connection_loads.csv").read_text() == "run_id,model,wind_speed,conn_name,load\n"


def test_a_folder_is_left_as_it_was_if_one_file_cannot_be_written(stored, tmp_path):
    (tmp_path / "runs.csv").write_text("earlier")
    (tmp_path / "zone_results.csv").mkdir()
    with pytest.raises(VawsError, match="zone_results.csv: it is a folder"):
        stored.export(1, to="csv", output=tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["runs.csv", "zone_results.csv"]
    assert (tmp_path / "runs.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ([], {}, "at least one run"),
        ([9], {}, "there is no run 9"),
        ([1], {"to": "json"}, "'json' is not one of the formats"),
        ([1], {"tables": ["house_result"]}, "the nearest is 'house_results'"),
        ([1], {"tables": ["runs", "fragility"], "output": "one.csv"}, "can hold one table"),
        ([1], {"to": "h5", "tables": ["runs"]}, "--table goes with csv, parquet, xlsx"),
        ([1], {"to": "h5", "output": "x.xlsx"}, "ending of another format; end the name in .h5"),
        ([1], {"to": "xlsx", "output": "x.CSV"}, "ending of another format; end the name in .xlsx"),
        ([1], {"to": "pelicun", "output": "x.csv"}, "ending of another format; give a folder"),
        ([1], {"output": "x.parquet"}, "ending of another format"),
        ([1], {"output": "file"}, "it is a file, and this export is a folder"),
        ([1], {"output": "missing/out"}, "there is no folder"),
        ([1], {"to": "xlsx", "output": "."}, "it is a folder"),
        ([1], {"loads": False}, "--no-loads goes with h5 only, not with csv"),
        ([1], {"to": "duckdb", "output": "x.h5"}, "ending of another format; end the name in .duckdb"),
        ([], {"study": "none"}, "there is no study 'none'"),
        ([1], {"to": "climada"}, "climada needs --gust-factor"),
        ([1], {"to": "climada", "gust_factor": 0.7}, "from 1 to 3, not 0.7"),
        ([1], {"to": "climada", "gust_factor": float("nan")}, "from 1 to 3, not nan"),
        ([1], {"to": "hazimp", "gust_factor": 1.4}, "goes with climada only"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(stored, tmp_path, runs, options, message):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(VawsError, match=message):
        stored.export(*runs, **{"to": "csv"} | options | {"output": tmp_path / options.get("output", "out")})
    assert os.listdir(tmp_path) == ["file"]


def test_a_run_that_is_removed_meanwhile_is_an_error_and_not_an_empty_table(copied, tmp_path):
    file = DatabaseFile(copied.path)
    with file.reading() as sql:
        plan = stored_plan(sql, 2)
    tables = RunTables(file, [plan], ["house_results"])
    copied.rm(2)
    with pytest.raises(VawsError, match="run 2 was removed while it was being exported"):
        [list(table.batches) for table in tables.contents(Progress())]


def test_a_runs_h5_file_cannot_have_the_ending_of_another_format(stored, tmp_path):
    with pytest.raises(VawsError, match="ending of another format"):
        stored.run("house", h5=tmp_path / "x.xlsx")


def test_the_database_is_never_the_output(stored):
    with pytest.raises(VawsError, match="it is the database"):
        stored.export(1, to="xlsx", output=stored.path)


def test_the_command(copied, cli, tmp_path):
    printed = cli.json("export", 1, HOSTILE, "--to", "csv", "--table", "runs", "--table", "fragility", "-o", "out")
    files = [os.path.join("out", name) for name in ("runs.csv", "fragility.csv")]
    assert (printed["run_ids"], printed["files"]) == ([1, 2], files)
    assert printed["notes"][0] == "Run 1 of house@1: 20 models, seed 1"
    assert "only 20 houses" in printed["warnings"][0]
    assert list(read_csv(tmp_path / files[0]).run_id) == [1, 2]
    assert "--gust-factor" in cli("export", 1, "--to", "climada", "-o", "impact.xlsx", code=2).stderr
    assert "--study" in cli("export", "--to", "csv", "-o", "out", code=2).stderr
    assert "hazimp" in cli("export", 1, "--to", "nrml", "-o", "out.xml", code=2).stderr
