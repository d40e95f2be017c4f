"""Simulating a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import vaws_db
from vaws_db.cli.app import (
    DbOption,
    Format,
    FormatOption,
    ScenarioArgument,
    SchedulerOption,
    SetOption,
    WorkersOption,
    app,
    example,
    only_one,
    pairs,
)
from vaws_db.cli.output import print_result, warn

if TYPE_CHECKING:
    from vaws_db.runs.result import FittedCurve, RunResult


def _fit_line(fit: FittedCurve, width: int) -> str:
    values = f"not fitted: {fit.failure}" if fit.failure else f"param1 {fit.param1:<8.5g} param2 {fit.param2:.5g}"
    return f"  {fit.curve:<{width}}  {fit.form:<9}  {fit.method}  {values}"


def summary(run: RunResult) -> str:
    reached = (
        f"{level:.0%} {'not reached' if v is None else f'at {v:.1f} m/s'}" for level, v in run.damage_speeds.items()
    )
    firsts = [f"{f.type_name} ({f.share:.0%} of houses, at {f.wind_speed:g} m/s)" for f in run.first_failures[:3]]
    fits = [fit for fit in run.fits if fit.curve == "vulnerability" or fit.method == "MLE"]
    width = max(len(fit.curve) for fit in fits)
    return "\n".join(
        [
            f"Run {run.run_id}: {run.scenario}@{run.version}, {run.n_models:,} models, seed {run.seed}",
            f"Mean damage: {', '.join(reached)}",
            f"Fails first: {', '.join(firsts) or 'no connection fails'}",
            "Fitted curves:",
            *(_fit_line(fit, width) for fit in fits),
            *([f"Saved the heatmaps in {run.heatmaps}"] if run.heatmaps else []),
        ]
    )


def print_run(run: RunResult, form: Format) -> None:
    warn(run.warnings)
    keys = (
        "run_id",
        "scenario",
        "version",
        "n_models",
        "seed",
        "seconds",
        "warnings",
        *(["heatmaps"] if run.heatmaps else []),
    )
    print_result({key: getattr(run, key) for key in keys}, form, summary(run))


@app.command(
    epilog=example("run housetype1c --models 1000 --h5 results.h5", "run housetype1c --set options.debris=false")
)
def run(
    ref: ScenarioArgument,
    models: Annotated[int | None, typer.Option(metavar="N", help="Number of houses. Default: main.no_models.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="Random seed. Default: main.random_seed.")] = None,
    settings: SetOption = None,
    samples: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the houses from a results.h5 instead of drawing them.")
    ] = None,
    detail: Annotated[int, typer.Option(metavar="N", help="Store component rows for the first N houses.")] = 1000,
    trace: Annotated[int, typer.Option(metavar="N", help="Store loads and pressures for the first N houses.")] = 0,
    h5: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a results.h5.")] = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: one per core.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Simulate a scenario and store the run."""
    from vaws_db.cli.progress_bar import progress_bar

    only_one(threads=threads, workers=workers, scheduler=scheduler)
    with progress_bar() as progress:
        result = vaws_db.open(db).run(
            ref,
            models=models,
            seed=seed,
            overrides=pairs("--set", settings),
            samples=samples,
            detail=detail,
            trace=trace,
            h5=h5,
            threads=threads,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print_run(result, form)
