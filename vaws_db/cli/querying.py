"""Listing and running the saved queries."""

from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example, pairs
from vaws_db.cli.output import print_frame, say, tell, warn


@app.command(epilog=example("query", "query weakest_link --param run=housetype1c"))
def query(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Without a name, the queries are listed.")] = None,
    param: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="A parameter of the query. Can be repeated.")
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Print its commented SQL instead of running it.")] = False,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """List or run the saved queries."""
    params = pairs("--param", param)
    database = vaws_db.open(db)
    if name is None and (params or show):
        raise typer.BadParameter("--param and --show need the NAME of a query")
    if name is None:
        print_frame(database.queries(), form)
    elif show:
        say(database.query_text(name).rstrip())
    else:
        rows = database.query(name, params)
        print_frame(rows, form)
        for note in [*rows.attrs["runs"], *rows.attrs["notes"]]:
            tell(f"note: {note}")
        warn(rows.attrs["warnings"])
