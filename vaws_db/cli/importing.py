"""Checking and importing scenarios."""

from __future__ import annotations

from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, MessageOption, app, example
from vaws_db.cli.output import print_result, print_rows, say, warn

if TYPE_CHECKING:
    from vaws_db.store.versions import StoredVersion

SourceArgument = Annotated[
    Path, typer.Argument(metavar="PATH", help="A VAWS folder, its .cfg file, or a .toml description of a house.")
]


def print_version(stored: StoredVersion, form: Format) -> None:
    warn(stored.warnings)
    ref = f"{stored.scenario}@{stored.version} ({stored.content_hash[:12]})"
    print_result(asdict(stored), form, f"Stored {ref}" if stored.created else f"No change: this is {ref}")


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count or 'no'} {noun}s"


@app.command(epilog=example("check housetype1c/", "check my_house.toml"))
def check(path: SourceArgument, form: FormatOption = Format.table, db: DbOption = None) -> None:
    """List what is wrong with a VAWS folder or a description."""
    from vaws_db.inputs.problems import Problem

    problems = vaws_db.open(db).check(path)
    errors = sum(problem.severity == "error" for problem in problems)
    if form == Format.table:
        for problem in problems:
            say(f"{problem.severity}: {problem}")
        say(f"{path} has {_counted(errors, 'error')} and {_counted(len(problems) - errors, 'warning')}")
    else:
        print_rows([field.name for field in fields(Problem)], map(astuple, problems), form)
    raise typer.Exit(1 if errors else 0)


@app.command("import", epilog=example('import housetype1c/ -m "as surveyed"', "import my_house.toml"))
def import_scenario(
    path: SourceArgument,
    name: Annotated[str | None, typer.Option(help="The scenario's name. Default: that of the folder or file.")] = None,
    message: MessageOption = "",
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Check a VAWS folder or a description, and store it."""
    print_version(vaws_db.open(db).import_scenario(path, name=name, message=message), form)
