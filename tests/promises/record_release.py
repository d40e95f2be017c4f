"""Record a release as the fixtures of the tests beside this file. Run it once, on the released commit:

PYTHONPATH=tests python tests/promises/record_release.py
"""

import json
import lzma
import tempfile
from contextlib import chdir
from pathlib import Path

import duckdb
from houses import full_house
from stored_rows import view_digests
from surface import LEVELS, STUDY, public_surface

import vaws_db

HERE = Path(__file__).resolve().parent


def fill(db):
    """One of each thing that a database can hold."""
    db.import_scenario(full_house().write(Path("shed")), message="as built")
    db.run("shed", models=12, trace=2, h5="results.h5")
    db.derive("shed", "straps", strengthen={"sheeting": 1.5}, cost=800)
    db.run("straps", models=12, detail=5)
    db.import_scenario(full_house().set(LEVELS).write(Path("levels")))
    db.run("levels", models=12, seed=7)
    db.run("shed", models=12, overrides={"options.debris_vulnerability": False, "water_ingress.method": "3.4"})
    db.run("shed", samples="results.h5")
    db.import_scenario(db.new("gable").folder)
    db.run("gable", models=6, detail=2)
    Path("study.toml").write_text(STUDY)
    db.sweep("study.toml")
    db.import_results("results.h5", scenario="shed")
    inventory, tree = db.slf_new("office")
    db.slf_import(inventory, name="office", tree=tree)
    db.slf_run("office", correlated=True, realisations=20, step=2)
    db.rm(db.run("straps", models=3).run_id)
    db.compact()


def record(folder):
    with chdir(folder):
        db = vaws_db.open("released.duckdb")
        fill(db)
    with duckdb.connect(db.path, read_only=True) as sql:
        (number,) = sql.execute("SELECT max(format) FROM vaws_store.migrations").fetchone()
    (folder / "surface").mkdir()
    surface = public_surface(folder / "surface")
    release = {
        "surface": surface,
        "rows": view_digests(db, surface["views"]),
        "study": db.study("fixes").ranking[["measures", "aal", "npv"]].to_dict("list"),
    }
    (HERE / f"format{number}.duckdb.xz").write_bytes(lzma.compress(db.path.read_bytes()))
    (HERE / f"format{number}.json").write_text(json.dumps(release, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch))
