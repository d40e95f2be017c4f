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
from vaws_db.cli.next_step import command_to_paste
from vaws_db.cli.output import say, tell
from vaws_db.cli.pricing import (
    BudgetOption,
    DiscountOption,
    HazardOption,
    LifeOption,
    RegionOption,
    SiteFactorOption,
    TerrainOption,
)
from vaws_db.cli.retrofit_tables import print_by_speed, print_comparison, print_study


@app.command(
    epilog=example(
        "derive housetype1c straps --strengthen rafter=2 --cost 6000",
        "derive housetype1c shutters --protect window=110 --strengthen coverage:window=2 --cost 4000",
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
            metavar="X=F",
            help="Multiply the strength of a connection group, a type or a pattern of types. "
            "With coverage:X, multiply that of coverages under pressure. Can be repeated.",
        ),
    ] = None,
    protect: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X=MOMENTUM",
            help="Set the mean debris momentum, in kg·m/s, that coverages resist. "
            "X is a description, such as window, or a pattern of coverage types. Can be repeated.",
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
    """Make a retrofit, or another variant, of a stored scenario."""
    from vaws_db.cli.importing import print_version

    stored = vaws_db.open(db).derive(
        base,
        name,
        settings=pairs("--set", settings),
        strengthen=pairs("--strengthen", strengthen),
        protect=pairs("--protect", protect),
        sql=sql or (),
        cost=cost,
        message=message,
    )
    print_version(stored, form)
    if form == Format.table:
        for change in stored.changes:
            say(f"  {change}")


@app.command(
    epilog=example("compare housetype1c straps --region C --terrain 3", "compare 1 2 3 --hazard site.csv --life 30")
)
def compare(
    base: Annotated[str, typer.Argument(metavar="BASE", help="A run id, or a scenario for its newest run.")],
    others: Annotated[list[str] | None, typer.Argument(metavar="OTHER", help="The runs to compare with it.")] = None,
    region: RegionOption = None,
    hazard: HazardOption = None,
    terrain: TerrainOption = None,
    site_factor: SiteFactorOption = None,
    discount: DiscountOption = None,
    life: LifeOption = None,
    by_speed: Annotated[bool, typer.Option("--by-speed", help="Print the difference at every wind speed.")] = False,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Compare runs with a base, and price the difference.

    It gives the damage avoided. With a hazard, it also gives the annual loss, the NPV and the benefit-cost ratio.
    """
    only_one(region=region, hazard=hazard)
    comparison = vaws_db.open(db).compare(
        base,
        *others or (),
        region=region,
        hazard=hazard,
        terrain=terrain,
        site_factor=site_factor,
        discount=discount,
        life=life,
    )
    if by_speed:
        print_by_speed(comparison, form)
    else:
        print_comparison(comparison, form)


@app.command(epilog=example("sweep study.toml --budget 8000", "sweep study.toml --scheduler tcp://127.0.0.1:8786"))
def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file; `new` writes one to edit.")],
    budget: BudgetOption = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Run and rank every combination of a study's measures."""
    from vaws_db.cli.progress_bar import progress_bar

    only_one(threads=threads, workers=workers, scheduler=scheduler)
    database = vaws_db.open(db)
    with progress_bar() as progress:
        result = database.sweep(
            study, budget=budget, threads=threads, workers=workers, scheduler=scheduler, progress=progress
        )
    print_study(result, form)
    if form == Format.table:
        tell("To write the study's report, run this:")
        tell(command_to_paste("report", "--study", result.name, "-o", "report.html", database=database.path))
