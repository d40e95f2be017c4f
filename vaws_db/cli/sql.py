"""Asking the database in SQL."""

from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.output import print_rows


@app.command(
    epilog=example('sql "select wind_speed, mean_di from vulnerability where run_id = 1"'),
    context_settings={"ignore_unknown_options": True},  # SQL may start with a -- comment
)
def sql(
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The SQL, in DuckDB's dialect.")],
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Run read-only SQL."""
    result = vaws_db.open(db)._sql_rows(text)
    print_rows(result.columns, result.rows, form)
