"""Handing runs to other tools, and taking results from VAWS."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, RunsArgument, app, example
from vaws_db.cli.output import print_result, warn
from vaws_db.cli.running import print_run


class Target(StrEnum):
    h5 = "h5"
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"
    hazimp = "hazimp"
    pelicun = "pelicun"
    climada = "climada"


@app.command(
    epilog=example(
        "export housetype1c --to h5 -o results.h5",
        "export housetype1c straps --to csv -o tables",
        "export housetype1c straps --to climada --gust-factor 1.4 -o impact.xlsx",
    )
)
def export(
    runs: RunsArgument,
    to: Annotated[Target, typer.Option(help="The format, or the tool that will read it.", case_sensitive=False)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A file; for csv, parquet and pelicun, a folder.")
    ],
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="NAME", help="For csv, parquet and xlsx: only this table. Can be repeated."),
    ] = None,
    gust_factor: Annotated[
        float | None, typer.Option(metavar="F", help="For climada: the gust divided by the 1-minute sustained wind.")
    ] = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write runs for another tool."""
    if (to == Target.climada) != (gust_factor is not None):
        need = "is needed: CLIMADA takes the 1-minute sustained wind, so give the gust divided by that"
        problem = need if gust_factor is None else "goes with --to climada only"
        raise typer.BadParameter(f"it {problem}", param_hint="--gust-factor")
    done = vaws_db.open(db).export(*runs, to=to.value, output=output, tables=tables or (), gust_factor=gust_factor)
    warn(done.warnings)
    which = f"run{'s' * (len(done.run_ids) > 1)} {', '.join(map(str, done.run_ids))}"
    place = done.files[0] if len(done.files) == 1 else f"{len(done.files)} files in {output}"
    print_result(asdict(done), form, f"Wrote {which} to {place}")


@app.command("import-results", epilog=example("import-results output/results.h5 --scenario housetype1c"))
def import_results(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A results.h5, written by VAWS or by vawsdb.")],
    scenario: Annotated[str, typer.Option(metavar="REF", help="The scenario that it was made from: NAME or NAME@3.")],
    trace: Annotated[int, typer.Option(metavar="N", help="Store loads and pressures for the first N houses.")] = 0,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Store a VAWS results.h5 as a run."""
    print_run(vaws_db.open(db).import_results(file, scenario=scenario, trace=trace), form)
