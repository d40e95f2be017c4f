"""Removing, compacting and verifying."""

from dataclasses import astuple
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.history import KindOption
from vaws_db.cli.output import print_rows, say, warn


@app.command(epilog=example("rm 7", "rm housetype1c@2 --force"))
def rm(
    refs: Annotated[
        list[str], typer.Argument(metavar="REF", help="Run ids, NAME@3 for one version, or NAME for all of them.")
    ],
    force: Annotated[
        bool, typer.Option("--force", help="Remove a version with its runs, and even if others derive from it.")
    ] = False,
    kind: KindOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Remove runs, versions or scenarios for good."""
    removed = vaws_db.open(db).rm(*refs, force=force, kind=kind)
    warn(removed.warnings)
    rows = [("run", str(run_id)) for run_id in removed.runs]
    rows += [("version", ref) for ref in removed.versions]
    if form != Format.table:
        return print_rows(["removed", "ref"], rows, form)
    for what, ref in rows:
        say(f"Removed {what} {ref}")


@app.command(epilog=example("compact"))
def compact(form: FormatOption = Format.table, db: DbOption = None) -> None:
    """Shrink the database file."""
    sizes = vaws_db.open(db).compact()
    before = sizes.bytes_before
    after = sizes.bytes_after
    if form != Format.table:
        return print_rows(["bytes_before", "bytes_after"], [(before, after)], form)
    say(f"Compacted from {before / 1e6:,.1f} MB to {after / 1e6:,.1f} MB" if after < before else "Already compact")


@app.command(epilog=example("doctor"))
def doctor(form: FormatOption = Format.table, db: DbOption = None) -> None:
    """Verify the database's layout, inputs and results."""
    database = vaws_db.open(db)
    findings = database.doctor()
    errors = sum(finding.severity == "error" for finding in findings)
    if form == Format.table:
        for finding in findings:
            say(f"{finding.severity}: {finding}")
        verdict = f"has {errors} error{'s' * (errors > 1)}" if errors else "is sound"
        say(f"{database.path} {verdict}")
    else:
        print_rows(["severity", "subject", "message"], map(astuple, findings), form)
    raise typer.Exit(1 if errors else 0)
