"""Handing runs to other tools."""

from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, RunsArgument, app, example
from vaws_db.cli.output import say, warn


@app.command(epilog=example("export housetype1c --to h5 -o results.h5"))
def export(
    runs: RunsArgument,
    to: Annotated[str, typer.Option(help="The format.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Where to write.")],
    db: DbOption = None,
) -> None:
    """Write runs for another tool."""
    warn(vaws_db.open(db).export(*runs, to=to, output=output))
    say(f"Wrote {output}")
