"""Deriving, comparing and sweeping retrofits."""

from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import (
    DbOption,
    Format,
    FormatOption,
    MessageOption,
    SchedulerOption,
    SetOption,
    WorkersOption,
    app,
    example,
    only_one,
    pairs,
)
from vaws_db.cli.retrofit_tables import print_by_speed, print_comparison, print_study


@app.command(
    epilog=example(
        "derive housetype1c straps --strengthen rafter=2 --cost 6000",
        'derive straps straps_heavy_roof --sql "UPDATE conn_types SET dead_load_mean = 2 * dead_load_mean"',
    )
)
def derive(
    base: Annotated[str, typer.Argument(metavar="BASE", help="The scenario to start from: NAME or NAME@3.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of the new scenario.")],
    settings: SetOption = None,
    strengthen: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X=F", help="Multiply the strength of a group, a type or a glob of types. Can be repeated."
        ),
    ] = None,
    sql: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="Edit the rows of the input tables. Can be repeated.")
    ] = None,
    cost: Annotated[float, typer.Option(metavar="DOLLARS", help="What the change costs, on top of the base.")] = 0.0,
    message: MessageOption = "",
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Make a new scenario, such as a retrofit, from a stored one."""
    from vaws_db.cli.importing import print_version

    changes, factors = pairs("--set", settings), pairs("--strengthen", strengthen)
    stored = vaws_db.open(db).derive(
        base, name, settings=changes, strengthen=factors, sql=sql or (), cost=cost, message=message
    )
    print_version(stored, form)


@app.command(epilog=example("compare housetype1c straps --region C", "compare 1 2 3 --hazard site.csv --life 30"))
def compare(
    base: Annotated[str, typer.Argument(metavar="BASE", help="A run id, or a scenario for its newest run.")],
    others: Annotated[list[str] | None, typer.Argument(metavar="OTHER...", help="The runs to compare with it.")] = None,
    region: Annotated[str | None, typer.Option(metavar="A|B|C|D", help="The AS/NZS 1170.2 wind region.")] = None,
    hazard: Annotated[Path | None, typer.Option(metavar="CSV", help="Rows of return_period,wind_speed.")] = None,
    site_factor: Annotated[
        float | None, typer.Option(metavar="F", help="Multiplies the hazard's speeds. Default: 1.")
    ] = None,
    discount: Annotated[float | None, typer.Option(metavar="R", help="Rate per year. Default: 0.04.")] = None,
    life: Annotated[float | None, typer.Option(metavar="YEARS", help="How long savings count. Default: 50.")] = None,
    by_speed: Annotated[bool, typer.Option("--by-speed", help="Print the difference at every wind speed.")] = False,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Compare runs with a base: damage avoided, annual loss, NPV and benefit-cost ratio."""
    only_one(region=region, hazard=hazard)
    comparison = vaws_db.open(db).compare(
        base, *others or (), region=region, hazard=hazard, site_factor=site_factor, discount=discount, life=life
    )
    (print_by_speed if by_speed else print_comparison)(comparison, form)


@app.command(epilog=example("sweep study.toml --budget 8000", "sweep study.toml --scheduler tcp://127.0.0.1:8786"))
def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file; `new` writes one to edit.")],
    budget: Annotated[
        float | None, typer.Option(metavar="DOLLARS", help="The most that the best option may cost.")
    ] = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: one per core.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Try every combination of a study's measures, and rank them."""
    from vaws_db.cli.progress_bar import progress_bar

    only_one(threads=threads, workers=workers, scheduler=scheduler)
    with progress_bar() as progress:
        result = vaws_db.open(db).sweep(
            study, budget=budget, threads=threads, workers=workers, scheduler=scheduler, progress=progress
        )
    print_study(result, form)
