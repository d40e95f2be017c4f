"""What holds for every command, and the way from a folder to SQL and results.h5."""

import contextlib
import csv
import io
import os
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
from houses import House, full_house

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = runpy.run_path(ROOT / "docs" / "make_reference.py")
COMMANDS = {name: (command, context) for name, command, context in REFERENCE["commands"]()}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_takes_db_and_has_examples_that_parse(name):
    command, context = COMMANDS[name]
    assert command.help
    assert any("--db" in parameter.opts for parameter in command.params)
    examples = [line.strip() for line in command.epilog.splitlines() if line.strip().startswith(name)]
    assert examples
    for example in examples:
        command.make_context(name, shlex.split(example.removeprefix(name)), parent=context.parent)


@pytest.mark.parametrize("page", REFERENCE["PAGES"])
def test_the_reference_is_current(page):
    assert (ROOT / "docs" / page).read_text(encoding="utf-8") == REFERENCE["PAGES"][page](), "run `make docs`"


def test_help_loads_no_heavy_library():
    code = "import sys, vaws_db.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "duckdb", "pandas", "sqlalchemy", "numba", "altair"} & set(loaded)


def test_from_a_folder_to_sql_and_h5_after_the_folder_is_gone(cli, tmp_path):
    folder = full_house().write(tmp_path / "shed")
    imported = cli.json("import", "shed/")
    assert (imported["scenario"], imported["version"], imported["created"]) == ("shed", 1, True)
    shutil.rmtree(folder)

    run = cli.json("run", "shed", "--models", 30, "--seed", 7, "--set", "main.wind_direction=w", "--h5", "results.h5")
    assert [run[key] for key in ("run_id", "scenario", "version", "n_models", "seed")] == [1, "shed", 1, 30, 7]
    rows = cli.json("sql", "select mean_di, overrides from vulnerability join runs using (run_id) order by wind_speed")
    assert {row["overrides"] for row in rows} == {'{"main.wind_direction": "W"}'}
    with h5py.File(tmp_path / "results.h5") as file:
        assert list(file["house/di"][()].mean(axis=1)) == pytest.approx([row["mean_di"] for row in rows])
    assert rows[-1]["mean_di"] > 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results.h5", "vaws.duckdb"]


def test_the_summary_says_when_damage_comes_and_what_fails_first(cli, db, tmp_path):
    house = House().add_connection("2", "C1", {"A1": 1.0}, strength=2.0)
    house.data["replace_cost"] = 1250  # so di is 0.4 at 50 m/s, and 0.8 at 60
    db.import_scenario(house.write(tmp_path / "shed"))
    printed = cli("run", "shed")
    assert "10% at 42.5 m/s, 50% at 52.5 m/s, 90% not reached" in printed.stdout
    assert "Fails first: sheeting (100% of houses, at a median of 50 m/s)" in printed.stdout
    assert "not fitted" in printed.stdout
    assert "Simulating" not in printed.stderr


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(cli, db, tmp_path):
    db.import_scenario(House().write(tmp_path / "shed"))
    ours, theirs = os.openpty()
    cli.env |= {"TERM": "xterm"}
    process = cli.start("run", "shed", stderr=theirs)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):  # how Linux ends the output
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.communicate()[0].startswith("Run 1")
    assert b"Simulating" in shown


def test_the_formats_keep_nulls_whole_numbers_digits_and_text(cli, db, tmp_path):
    db.import_scenario(House().write(tmp_path / "shed"))
    query = "-- a=b\nselect null::double as a, sum(2) as b, 1 / 3 as c, '=1+1' as d, -1.5 as e, [1, 2] as f"
    assert cli.json("sql", query) == [{"a": None, "b": 2, "c": 1 / 3, "d": "=1+1", "e": -1.5, "f": [1, 2]}]
    rows = list(csv.reader(io.StringIO(cli("sql", query, "--format", "csv").stdout)))
    assert rows == [list("abcdef"), ["", "2", repr(1 / 3), "'=1+1", "-1.5", "[1, 2]"]]


def test_the_option_wins_over_the_variable(cli, tmp_path):
    House().write(tmp_path / "shed")
    cli.env["VAWSDB_DB"] = "from_variable.duckdb"
    cli("import", "shed", "--db", "from_option.duckdb")
    assert "from_variable.duckdb" in cli("list", code=1).stderr
    assert [path.name for path in tmp_path.glob("*.duckdb")] == ["from_option.duckdb"]


@pytest.mark.parametrize("words", [("run",), ("run", "shed", "--set", "no_equals"), ("sql", "1", "--format", "xml")])
def test_bad_usage_exits_2(cli, words):
    assert "Usage" in cli(*words, code=2).stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_result_that_cannot_be_printed_is_an_error(cli):
    cli.env.pop("PYTHONUNBUFFERED", None)
    with open("/dev/full", "w") as full:
        assert cli("query", code=1, stdout=full).stderr == "error: cannot go on: No space left on device\n"


def test_sql_reaches_us_unexpanded_on_windows(cli, db, tmp_path):
    """Typer expands variables where `os.name` is nt, so its module is shown an `os` that says so."""
    db.import_scenario(House().write(tmp_path / "shed"))
    code = """if True:
        import os, sys, types, typer.core, vaws_db.cli
        typer.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
        vaws_db.cli.main()"""
    words = [sys.executable, "-c", code, "sql", "select '$PATH' as text", "--format", "csv"]
    assert subprocess.run(words, cwd=tmp_path, env=cli.env, capture_output=True, text=True).stdout == "text\n$PATH\n"


@pytest.mark.parametrize("words", [["list"], ["sql", "select 1"]])
def test_quick_commands_load_neither_pandas_nor_the_orm(cli, db, tmp_path, words):
    db.import_scenario(House().write(tmp_path / "shed"))
    cli.env["PYTHONPROFILEIMPORTTIME"] = "1"
    loaded = {line.rpartition("|")[2].strip() for line in cli(*words).stderr.splitlines()}
    assert "duckdb" in loaded and not {"pandas", "sqlmodel", "numba"} & loaded


def test_types_that_need_pandas_still_print(cli, db, tmp_path):
    db.import_scenario(House().write(tmp_path / "shed"))
    (row,) = cli.json("sql", "select 1 as a, 2 as a, timestamptz '2020-06-01 00:00:00+00' as t")
    assert (row["a"], row["a_1"], row["t"][:4]) == (1, 2, "2020")
