"""What one method returns is accepted by the next."""

import pytest
from houses import full_house

import vaws_db
from vaws_db import VawsError
from vaws_db.bundled import bundled

SMALL = {"realisations": 10, "edp": "PFA", "step": 1}


def test_a_version_or_a_run_stands_for_its_scenario(db, tmp_path):
    house = full_house()
    first = db.import_scenario(house.write(tmp_path / "house"))
    db.import_scenario(house.set({"main.no_models": 5}).write(tmp_path / "house"))
    straps = db.derive(first, "straps", strengthen={"sheeting": 2})
    base = db.run(first, models=30)
    again = db.run(base, models=30)
    assert (base.ref, again.ref, db.run(straps, models=30).ref) == ("house@1", "house@1", "straps@1")
    assert db.compare(first, straps).table["run_id"].tolist() == [again.run_id, 3]
    assert repr(base).startswith("<RunResult: run 1 of house@1, 30 models, seed ") and len(repr(base)) < 120
    assert "mean_di" in base._repr_html_()

    other = vaws_db.open(tmp_path / "other.duckdb")
    other.import_scenario(tmp_path / "house")
    for result in (first, base):
        with pytest.raises(VawsError, match="from another database"):
            other.run(result)


def test_an_inventory_or_its_run_stands_for_itself(db, tmp_path):
    office = db.slf_import(bundled("scenarios") / "office_storey" / "inventory.csv", name="office")
    first = db.slf_run(office, **SMALL)
    second = db.slf_run(first, seed=1, **SMALL)
    assert db.slf_result(first).parameters.seed == 0
    assert db.slf_result(office).slf_run_id == second.slf_run_id
    assert repr(first) == "<StoreyLossRun: run 1 of office@1, independent, 10 realisations>"
    assert "error_max" in first._repr_html_()
    with pytest.raises(VawsError, match="was not stored"):
        db.slf_export(db.slf_run(office, store=False, **SMALL), tmp_path / "office.csv")
    with pytest.raises(VawsError, match="it is an inventory"):
        db.run(office)
    assert db.rm(second).runs == (2,)


def test_a_run_of_under_30_houses_warns_and_does_not_store_that(db, tmp_path):
    house = db.import_scenario(full_house().write(tmp_path / "house"))
    assert ["only 29 houses" in warning for warning in db.run(house, models=29).warnings].count(True) == 1
    assert not any("houses, fewer" in warning for warning in db.run(house, models=30).warnings)
    assert not db.show(1)["value"].str.contains("houses, fewer").any()
