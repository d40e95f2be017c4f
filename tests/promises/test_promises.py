"""The two promises, held against each release that record_release.py has recorded. Never edit those records."""

import hashlib
import json
import lzma
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from stored_rows import view_digests
from surface import public_surface

import vaws_db

HERE = Path(__file__).resolve().parent
RELEASES = {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in sorted(HERE.glob("format*.json"))}
MIGRATIONS = {
    "001_scenarios_and_runs.sql": "392890d18c6ea72f",
    "002_annual_loss.sql": "1602cb8546cab5e7",
    "003_storey_loss.sql": "98c5144232475266",
}
RESULT_VIEWS = ("house_samples", "house_results", "group_results", "cost_results", "connection_results")


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def old_db(release, tmp_path):
    path = tmp_path / "old.duckdb"
    path.write_bytes(lzma.decompress((HERE / f"{release}.duckdb.xz").read_bytes()))
    return vaws_db.open(path)


def test_every_released_name_is_still_there(release, tmp_path):
    today = public_surface(tmp_path)
    lost = [
        (kind, owner, name)
        for kind, owners in RELEASES[release]["surface"].items()
        for owner, names in owners.items()
        for name in [None, *names]
        if owner not in today[kind] or name not in [None, *today[kind][owner]]
    ]
    assert lost == []


@pytest.mark.parametrize("name", MIGRATIONS)
def test_a_released_migration_is_not_edited(name):
    text = (HERE.parents[1] / "schema" / name).read_text(encoding="utf-8")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == MIGRATIONS[name]


def test_a_released_database_opens_with_all_its_rows(release, old_db):
    recorded = RELEASES[release]
    assert view_digests(old_db, recorded["surface"]["views"]) == recorded["rows"]
    assert [finding for finding in old_db.doctor() if finding.severity == "error"] == []


def test_a_released_study_keeps_its_figures(release, old_db):
    """It is in region C, whose speeds have since risen by 5 %, so only its stored site factor must stay."""
    study = old_db.study("fixes")
    assert study.economics.hazard.site_factor == 1
    assert sorted(study.ranking["measures"]) == sorted(RELEASES[release]["study"]["measures"])


def test_the_macros_take_their_released_arguments(old_db):
    calls = (
        "SELECT gust_speed(500, 'C'), gust_speed(500, 'C', site_factor := 0.9), annual_exceedance(50, region := 'C')",
        "SELECT annual_exceedance(50, curve := [[10, 30], [1000, 70]]), present_value_factor(discount := 0, life := 5)",
        "FROM annual_loss(1, region := 'C', site_factor := 1)",
        "FROM model_annual_loss(1, region := 'B')",
        "FROM loss_weights(1, curve := [[10, 30], [1000, 70]])",
        "FROM annual_loss_saved(1, 2, region := 'D', site_factor := 0.9)",
    )
    for call in calls:
        rows = old_db.sql(call).select_dtypes("number")
        assert rows.size and np.isfinite(rows.to_numpy(float)).all(), call


def drawn_runs(db):
    return db.sql("SELECT * FROM runs WHERE source = 'drawn' ORDER BY run_id").itertuples()


def test_released_runs_export_whole(old_db, tmp_path):
    for run in old_db.sql("SELECT * FROM runs WHERE source <> 'imported'").itertuples():
        old_db.export(run.run_id, to="h5", output=tmp_path / "results.h5")
        stored = old_db.sql("SELECT di FROM house_results WHERE run_id = ? ORDER BY wind_speed, model", [run.run_id])
        with h5py.File(tmp_path / "results.h5") as file:
            assert "incomplete" not in file.attrs
            np.testing.assert_allclose(file["house/di"][()].ravel(), stored["di"], rtol=1e-6)
            assert all(np.isfinite(loads[()]).all() for loads in file["connection/load"].values())


def test_the_same_seed_gives_the_same_rows(old_db):
    for run in drawn_runs(old_db):
        size = {"models": run.n_models, "seed": run.seed, "detail": run.detail}
        again = old_db.run(f"{run.scenario}@{run.version}", overrides=json.loads(run.overrides), **size)
        for view in RESULT_VIEWS:
            query = f"SELECT * EXCLUDE (run_id) FROM {view} WHERE run_id = ? ORDER BY ALL"
            old_rows = old_db.sql(query, [run.run_id])
            # Not to the last bit, since another computer's logarithm may differ there.
            pd.testing.assert_frame_equal(old_db.sql(query, [again.run_id]), old_rows, rtol=1e-12, atol=1e-12)


def test_a_checkout_of_a_released_version_imports_to_its_hash(old_db, db, tmp_path):
    for number, version in enumerate(old_db.sql("FROM scenarios").itertuples()):
        folder = tmp_path / f"copy{number}"
        old_db.checkout(f"{version.scenario}@{version.version}", folder)
        assert db.import_scenario(folder).content_hash == version.content_hash
