"""The bundled house is what its script writes, and behaves as its page says."""

import subprocess
import sys
from pathlib import Path

from stored_run import StoredRun

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def texts(folder):
    return {path.relative_to(folder): path.read_text("utf-8") for path in folder.rglob("*") if path.is_file()}


def test_the_folder_is_the_output_of_the_script(tmp_path):
    subprocess.run([sys.executable, SCENARIOS / "make_gable_house.py", tmp_path], check=True)
    assert texts(tmp_path) == texts(SCENARIOS / "gable_house")


def test_it_runs_without_warnings_from_intact_to_destroyed(db):
    imported = db.import_scenario(SCENARIOS / "gable_house")
    run = StoredRun(db, imported.scenario)
    assert [*imported.warnings, *run.warnings] == []
    mean_di = run.table("vulnerability").set_index("wind_speed").mean_di
    assert mean_di[30] < 0.001 < mean_di[40] < 0.05
    assert mean_di[70] < 0.95 < mean_di[80]
    assert run.table("curve_fits").failure.isna().tolist() == [True] * 10
