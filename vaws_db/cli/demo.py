"""The bundled house: a tour of it, and a copy to edit."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.next_step import command_to_paste
from vaws_db.cli.output import print_result, say, tell
from vaws_db.cli.retrofit_tables import print_study

ReportOption = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the report.")]
NewArgument = Annotated[
    Path, typer.Argument(metavar="PATH", help="A new .toml file for a description, or a new or empty folder.")
]


@app.command(epilog=example("demo"))
def demo(
    output: ReportOption = Path("gable_retrofits.html"), form: FormatOption = Format.table, db: DbOption = None
) -> None:
    """Rank the bundled house's retrofits, and write a report."""
    from vaws_db.cli.progress_bar import progress_bar

    tell("The bundled house is a 1960s Queensland house in a suburb. Its strengths and repair rates are published.")
    tell("The retrofit costs are in 2009 dollars, without access. The shutters' cost and all gains are judgements.")
    database = vaws_db.open(db)
    with progress_bar() as progress:
        tour = database.demo(output=output, progress=progress)
    print_study(tour.study, form)
    show = say if form == Format.table else tell
    show(f"Report: {tour.report}")
    if tour.sensitivity is not None:
        return show(tour.sensitivity.verdicts[""])
    show("To see how often the best option pays when the inputs are uncertain, run this. It takes some minutes.")
    study_file = output.expanduser().with_name(tour.study_file.name)
    show(command_to_paste("sensitivity", study_file, database=database.path))


@app.command(epilog=example("new my_house.toml", "new my_house"))
def new(folder: NewArgument, form: FormatOption = Format.table, db: DbOption = None) -> None:
    """Write a house to edit, with a study of its retrofits.

    The house is a short description if PATH ends in .toml, and else a VAWS folder.
    """
    database = vaws_db.open(db)
    made = database.new(folder)
    own_name = made.house.absolute().name if made.house == made.folder else made.house.stem
    naming = () if made.scenario == own_name else ("--name", made.scenario)
    lines = [
        f"Wrote {made.house} and {made.study}. Edit them, then:",
        command_to_paste("import", made.house, *naming, database=database.path),
        command_to_paste("sweep", made.study, database=database.path),
    ]
    print_result(asdict(made), form, "\n".join(lines))
