"""Handing runs to other tools, and taking results from VAWS."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.output import print_result, warn
from vaws_db.cli.progress_bar import progress_bar
from vaws_db.cli.running import print_run
from vaws_db.export.formats import FORMATS

Target = StrEnum("Target", list(FORMATS))  # type: ignore[misc]


@app.command(
    epilog=example(
        "export housetype1c --to h5 --no-loads -o results.h5",
        "export housetype1c straps --to csv -o tables",
        "export housetype1c straps --to climada --gust-factor 1.4 -o impact.xlsx",
        "export --study retrofits --to duckdb -o for_colleague.duckdb",
    )
)
def export(
    to: Annotated[Target, typer.Option(help="The format, or the tool that will read it.", case_sensitive=False)],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="PATH", help="A file; for csv, parquet, pelicun and oasis, a folder."),
    ],
    runs: Annotated[
        list[str] | None, typer.Argument(metavar="RUN", help="Run ids, or scenarios for their newest runs.")
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="Every run of this study. For duckdb, the study goes too.")
    ] = None,
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="NAME", help="For csv, parquet and xlsx: only this table. Can be repeated."),
    ] = None,
    gust_factor: Annotated[
        float | None, typer.Option(metavar="F", help="For climada: the gust divided by the 1-minute sustained wind.")
    ] = None,
    no_loads: Annotated[
        bool, typer.Option("--no-loads", help="For h5: leave out the loads and pressures, which are most of the file.")
    ] = False,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write runs for another tool, or for a colleague."""
    if not runs and study is None:
        raise typer.BadParameter("give at least one run, or --study", param_hint="RUN...")
    if to == "climada" and gust_factor is None:
        need = "it is needed: CLIMADA takes the 1-minute sustained wind, so give the gust divided by that"
        raise typer.BadParameter(need, param_hint="--gust-factor")
    if to != "climada" and gust_factor is not None:
        raise typer.BadParameter("it goes with --to climada only", param_hint="--gust-factor")
    with progress_bar() as progress:
        done = vaws_db.open(db).export(
            *(runs or ()),
            to=to.value,
            output=output,
            study=study,
            tables=tables or (),
            gust_factor=gust_factor,
            loads=not no_loads,
            progress=progress,
        )
    warn(done.warnings)
    print_result(asdict(done), form, "\n".join([*done.notes, f"Wrote {done.summary}"]))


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
