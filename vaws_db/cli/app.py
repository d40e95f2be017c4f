"""The typer application, and the options that commands share."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vaws_db.version import __version__

# Plain help starts faster than rich's, and keeps examples as they can be pasted.
app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


DbOption = Annotated[
    Path | None, typer.Option("--db", metavar="PATH", help="The database. Default: $VAWSDB_DB, else vaws.duckdb.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a setting. Can be repeated.")
]
MessageOption = Annotated[str, typer.Option("--message", "-m", metavar="TEXT", help="A note to keep with the version.")]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Simulate on N local Dask workers.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Simulate on the workers of this Dask scheduler.")
]
ScenarioArgument = Annotated[
    str, typer.Argument(metavar="REF", help="A scenario: NAME for its newest version, or NAME@3.")
]
RunsArgument = Annotated[list[str], typer.Argument(metavar="RUN", help="Run ids, or scenarios for their newest runs.")]


def example(*commands: str) -> str:
    """The epilog of a command's help. The \\b keeps the lines from being wrapped."""
    return "\b\nExample:\n" + "\n".join(f"  vawsdb {command}" for command in commands)


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option."""
    found: dict[str, str] = {}
    for text in given or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise typer.BadParameter(f"'{text}' is not of the form NAME=VALUE", param_hint=option)
        if found.setdefault(name.strip(), value) != value:
            raise typer.BadParameter(f"'{name.strip()}' is given two values", param_hint=option)
    return found


def only_one(**options: object) -> None:
    """Refuse options that exclude each other."""
    given = [f"--{name}" for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise typer.BadParameter(f"{' and '.join(given)} cannot be given together")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"vawsdb {__version__}")
        raise typer.Exit


@app.callback(epilog=example("demo"))
def _options(
    db: DbOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Cyclone damage to houses, and which retrofit pays."""
    if db:
        os.environ["VAWSDB_DB"] = str(db)
