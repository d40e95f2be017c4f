"""Checking and importing folders."""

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

FolderArgument = Annotated[Path, typer.Argument(metavar="PATH", help="A scenario folder, or its .cfg file.")]


def print_version(stored: StoredVersion, form: Format) -> None:
    warn(stored.warnings)
    ref = f"{stored.scenario}@{stored.version} ({stored.content_hash[:12]})"
    print_result(asdict(stored), form, f"Stored {ref}" if stored.created else f"No change: this is {ref}")


@app.command(epilog=example("check housetype1c/"))
def check(path: FolderArgument, form: FormatOption = Format.table, db: DbOption = None) -> None:
    """Report all that is wrong with a scenario folder."""
    from vaws_db.inputs.problems import Problem

    problems = vaws_db.open(db).check(path)
    errors = sum(problem.severity == "error" for problem in problems)
    if form == Format.table:
        for problem in problems:
            say(f"{problem.severity}: {problem}")
        counts = {"error": errors, "warning": len(problems) - errors}
        say(f"{path} has " + " and ".join(f"{n or 'no'} {what}{'s' * (n != 1)}" for what, n in counts.items()))
    else:
        print_rows([field.name for field in fields(Problem)], map(astuple, problems), form)
    raise typer.Exit(1 if errors else 0)


@app.command("import", epilog=example('import housetype1c/ -m "as surveyed"'))
def import_scenario(
    path: FolderArgument,
    name: Annotated[str | None, typer.Option(help="The scenario's name. Default: the folder's.")] = None,
    message: MessageOption = "",
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Check a VAWS folder and store it as a version."""
    print_version(vaws_db.open(db).import_scenario(path, name=name, message=message), form)
