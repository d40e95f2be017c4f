"""Listing all that a program written against vawsdb can rely on. It uses the public surface only."""

import dataclasses
import inspect
import json
import shlex
from contextlib import chdir
from pathlib import Path

import h5py
import typer
from houses import full_house
from typer.testing import CliRunner

import vaws_db
from vaws_db.cli import app

STUDY = """
name = "fixes"
base = "shed"
models = 12
seed = 3

[hazard]
region = "C"

[[measure]]
name = "screws"
cost = 500
strengthen = { sheeting = 2.0 }
"""
LEVELS = {
    "options.construction_levels": True,
    "construction_levels.levels": "poor, good",
    "construction_levels.probs": "0.5, 0.5",
    "construction_levels.mean_factors": "0.7, 1.2",
    "construction_levels.cv_factors": "1, 0.5",
}
# Each of these prints JSON. They are run in this order, in one folder.
COMMAND_LINES = (
    "import shed",
    "run shed --models 12 --trace 2",
    "derive shed straps --strengthen sheeting=1.5 --cost 800",
    "run straps --models 12",
    "compare shed straps",
    "compare shed straps --by-speed",
    "compare shed straps --region C",
    "sweep study.toml",
    "list",
    "log shed",
    "show shed",
    "diff shed straps",
    "checkout shed copy",
    "export 1 --to h5 -o results.h5",
    "import-results results.h5 --scenario shed",
    "report shed -o report.html",
    "plot vulnerability shed -o curve.svg",
    "query",
    "new fresh",
    "slf import office/inventory.csv --name office --tree office/tree.csv",
    "slf run office --realisations 20 --step 2",
    "slf import office/inventory.csv --name office",
    "slf run office --realisations 20 --step 2 --seed 1",
    "rm 5",
    "compact",
)


def commands(command=None, path=()):
    """The arguments and flags of each command."""
    command = command or typer.main.get_command(app)
    flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")]
    found = {" ".join(["vawsdb", *path]): flags}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, (*path, name))
    return found


def methods(db):
    """The parameters of each method. One that can be given by position has its position."""
    found = {}
    for name, method in inspect.getmembers(db, inspect.ismethod):
        if not name.startswith("_"):
            parameters = enumerate(inspect.signature(method).parameters.values())
            found[name] = [p.name if p.kind is p.KEYWORD_ONLY else f"{p.name} at {i}" for i, p in parameters]
    return found


def sql_names(db):
    ours = "NOT internal AND schema_name = 'main'"
    columns = db.sql(f"SELECT table_name, column_name || ' ' || data_type AS item FROM duckdb_columns() WHERE {ours}")
    # A macro may gain parameters at its end, so each leading part of its list counts as one of its names.
    macros = db.sql(
        "SELECT function_name, array_to_string(parameters[:n], ', ') AS item "
        f"FROM duckdb_functions(), unnest(range(len(parameters) + 1)) lengths (n) WHERE {ours}"
    )
    return {
        "views": columns.groupby("table_name")["item"].agg(list).to_dict(),
        "macros": macros.groupby("function_name")["item"].agg(list).to_dict(),
    }


def saved_queries(db):
    found = {}
    for query in db.queries().itertuples():
        parameters = [f"--param {name}" for name in query.parameters.split(", ") if name]
        given = {"base": 1, "other": 2} if "--param other" in parameters and "inventor" not in query.name else {}
        found[query.name] = [*parameters, *db.query(query.name, given).columns]
    return found


def json_keys(line):
    result = CliRunner().invoke(
        app, [*shlex.split(line), "--format", "json", "--db", "vaws.duckdb"], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    printed = json.loads(result.stdout)
    return list(printed[0] if isinstance(printed, list) else printed)


def fields(result):
    names = result._fields if isinstance(result, tuple) else [field.name for field in dataclasses.fields(result)]
    return [name for name in names if not name.startswith("_")]


def result_fields(db):
    run = db.run("shed", models=12)
    comparison = db.compare(1, 2, region="C")
    results = {
        "import_scenario": db.import_scenario("shed"),
        "run": run,
        "run.fits": run.fits[0],
        "run.first_failures": run.first_failures[0],
        "compare": comparison,
        "compare.economics": comparison.economics,
        "compare.economics.hazard": comparison.economics.hazard,
        "study": db.study("fixes"),
        "export": db.export(1, to="hazimp", output="curves.xml"),
        "checkout": db.checkout("shed", "second_copy"),
        "check": db.check(full_house().set({"main.no_such_key": 1}).write(Path("misspelt")))[0],
        "new": db.new("second_fresh"),
        "slf_import": db.slf_import("office/inventory.csv", name="office"),
        "slf_result": db.slf_result("office"),
        "slf_result.parameters": db.slf_result("office").parameters,
        "rm": db.rm(run.run_id),
        "compact": db.compact(),
    }
    return {name: fields(result) for name, result in results.items()}


def h5_paths(path):
    with h5py.File(path) as file:
        paths = []
        file.visit(paths.append)
        return {"paths": paths, "attributes": list(file.attrs)}


def public_surface(folder):
    """Lists of names, by kind and by owner. It fills `folder` with a database and its files."""
    with chdir(folder):
        db = vaws_db.open("vaws.duckdb")
        full_house().write(folder / "shed")
        (folder / "study.toml").write_text(STUDY)
        db.slf_new("office")
        printed = {line: json_keys(line) for line in COMMAND_LINES}
        return {
            "commands": commands(),
            "json": printed,
            "module": {"vaws_db": list(vaws_db.__all__)},
            "methods": methods(db),
            "queries": saved_queries(db),
            "results": result_fields(db),
            "h5": h5_paths("results.h5"),
            **sql_names(db),
        }
