"""The workbook, CSV, JSON and HTML page of a run."""

import json
import re
import shutil

import openpyxl
import pandas as pd
import pytest
from storeys import Part, State, curve, write_files

from vaws_db import VawsError

NAME = "=1+1</script><b>/x"


@pytest.fixture(scope="module")
def run(common_db, tmp_path_factory):
    """Group 3 costs nothing, and the stub row gives a warning."""
    folder = tmp_path_factory.mktemp("outputs")
    parts = [
        Part([State(0.01, cov=0.2), State(0.02, cost=400, cov=0.2)], edp="PSD", group=1, label=NAME),
        Part([State(1, cov=0.2)], group=2),
        Part([State(2)], group=3, quantity=0),
        Part([], quantity=""),
    ]
    inventory, tree = write_files(folder, parts, [[2, 3, "", "DS1"]])
    common_db.slf_import(inventory, name=NAME, tree=tree)
    return common_db.slf_run(NAME, correlated=True, realisations=200)


def test_workbook_holds_the_run_and_keeps_text_as_text(common_db, run, tmp_path):
    common_db.slf_export(NAME, tmp_path / "out.XLSX")
    book = openpyxl.load_workbook(tmp_path / "out.XLSX")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    sheets = pd.read_excel(book, sheet_name=None, engine="openpyxl")
    assert list(sheets) == [
        *("run", "groups", "fits", "group 1", "group 2", "group 3", "components", "damage_states", "tree")
    ]
    facts = dict(sheets["run"].values)
    assert (facts["inventory"], facts["replacement_cost"], facts["seed"]) == (NAME, 500, 0)
    assert facts["warning"].startswith("inventory.csv line 5: has no quantity")
    assert sheets["components"].label[0] == NAME
    assert sheets["tree"].values.tolist() == [[2, 3, 0, 0], [2, 3, 1, 1]]
    assert list(sheets["fits"].beta) == pytest.approx(list(run.fits.beta), nan_ok=True)
    drift = sheets["group 1"].set_index("x (%)")
    assert drift.loc[0.7, "edp (ratio)"] == 0.007
    assert list(drift["p84 loss"]) == pytest.approx(list(curve(run, "p84", "1")))
    assert list(drift["mean fitted_loss_ratio"]) == pytest.approx(list(curve(run, "mean", "1", "fitted_loss_ratio")))


def test_csv_and_json_hold_every_digit(common_db, run, tmp_path):
    common_db.slf_export(run.slf_run_id, tmp_path / "out.csv")
    rows = pd.read_csv(tmp_path / "out.csv", dtype=str).astype(dict.fromkeys(run.curves.select_dtypes(float), float))
    assert list(rows.columns) == list(common_db.sql("from slf_curves limit 0").columns)
    assert set(rows.inventory) == {f"'{NAME}"}
    pd.testing.assert_frame_equal(rows.iloc[:, 3:], run.curves, check_dtype=False, check_exact=True)

    common_db.slf_export(run.slf_run_id, tmp_path / "out.json")
    whole = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    _, floors, free = whole["groups"]
    assert (whole["inventory"], floors["items"], floors["edp_unit"], floors["edp"][7]) == (NAME, [2], "g", 0.35)
    assert floors["statistics"]["p16"]["fitted_loss"] == list(curve(run, "p16", "2", "fitted_loss"))
    assert free["statistics"]["mean"]["coefficients"] == {"alpha": None, "beta": None, "gamma": None}


def test_a_refused_output_leaves_no_file(common_db, run, tmp_path):
    for write, ref, name, message in (
        (common_db.slf_export, NAME, "out.xls", "must end in .xlsx, .csv or .json"),
        (common_db.slf_export, NAME, "missing/out.csv", "there is no folder"),
        (common_db.slf_export, 9999, "out.csv", "there is no run 9999"),
        (common_db.slf_report, NAME, "inventory.csv", "must end in .html"),
    ):
        with pytest.raises(VawsError, match=message):
            write(ref, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


@pytest.fixture(scope="module")
def page(common_db, run, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    common_db.slf_report(NAME, path)
    return path


def test_the_pages_charts_hold_the_runs_curves(page, run):
    text = page.read_text(encoding="utf-8")
    assert NAME not in text
    charts = [json.loads(spec) for spec in re.findall(r'<script type="application/json">(.*?)</script>', text)]
    band = pd.DataFrame(charts[0]["datasets"]["curve"]).set_index("x")
    shown = [curve(run, "p16", "1"), curve(run, "mean", "1"), curve(run, "mean", "1", "fitted_loss")]
    assert list(band.loc[1.5, ["low", "loss", "fitted_loss"]]) == pytest.approx([line[0.015] for line in shown])
    assert len(charts) == 6 and len(charts[1]["datasets"]["curves"]) == 4 * 201
    assert f"{run.fits.beta[0]:#.5g}" in text


def test_the_page_draws_offline_without_errors(page):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium).new_context(offline=True).new_page()
        errors = []
        tab.on("console", lambda message: message.type == "error" and errors.append(message.text))
        tab.on("pageerror", errors.append)
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]")
        assert tab.inner_text("h1") == f"Storey loss functions: {NAME}"
        assert (tab.locator(".chart > svg").count(), tab.locator("b").count(), errors) == (6, 0, [])
        assert tab.locator("figure").first.locator(".mark-area path, .mark-line path").count() == 2
