"""The bundled house: a tour of it, and a copy to edit."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.output import print_result, say, tell
from vaws_db.cli.retrofit_tables import print_study


def _word(value: object) -> str:
    """In double quotes where needed, which every system's shell reads."""
    return str(value) if re.fullmatch(r"[\w./\\:-]+", str(value)) else f'"{value}"'


@app.command(epilog=example("demo"))
def demo(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the report.")] = Path(
        "gable_retrofits.html"
    ),
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Rank the retrofits of the bundled house, and write their report."""
    from vaws_db.cli.progress_bar import progress_bar

    tell("The bundled house is illustrative: its strengths and costs are plausible, not measured.")
    with progress_bar() as progress:
        tour = vaws_db.open(db).demo(output=output, progress=progress)
    print_study(tour.study, form)
    (say if form == Format.table else tell)(f"Report: {tour.report}")


@app.command(epilog=example("new my_house"))
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write the bundled house and its study as a folder to edit."""
    made = vaws_db.open(db).new(folder)
    name = "" if made.scenario == made.folder.absolute().name else f" --name {_word(made.scenario)}"
    steps = f"  vawsdb import {_word(made.folder)}{name}\n  vawsdb sweep {_word(made.study)}"
    print_result(asdict(made), form, f"Wrote {made.folder}. Edit its files, then:\n{steps}")
