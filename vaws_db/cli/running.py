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
    from vaws_db.runs.result import RunResult


def _mean_damage_line(run: RunResult) -> str:
    from vaws_db.analysis.curves import levels_off_near

    mean = run._vulnerability["mean_di"]
    parts = []
    for level, speed in run.damage_speeds.items():
        if level == 0.9 and levels_off_near(mean, level):
            parts.append(f"levels off near {mean[-1]:.0%}")
        elif speed is None:
            parts.append(f"{level:.0%} not reached")
        else:
            parts.append(f"{level:.0%} at {speed:.1f} m/s")
    return f"Mean damage: {', '.join(parts)}"


def _first_failure_lines(run: RunResult) -> list[str]:
    shown = run.first_failures[:3]
    types = [
        f"{each.type_name} ({each.share:.0%} of houses, at a median of {round(each.wind_speed, 1):g} m/s)"
        for each in shown
    ]
    lines = [f"Fails first: {', '.join(types) or 'no connection fails'}"]
    if sum(each.share for each in shown) > 1.005:
        lines.append(
            "  The shares add up to over 100% because several types can fail at a house's first failure speed."
        )
    return lines


def _fit_lines(run: RunResult) -> list[str]:
    """Both fits of the vulnerability curve, and the likelihood fit of each damage state."""
    from vaws_db.analysis.curves import named_parameters

    fits = [fit for fit in run.fits if fit.curve == "vulnerability" or fit.method == "MLE"]
    width = max(len(fit.curve) for fit in fits)
    lines = ["Fitted curves:"]
    for fit in fits:
        if fit.param1 is None or fit.param2 is None:
            values = f"not fitted: {fit.failure}"
        else:
            values = ", ".join(map(str, named_parameters(fit.form, fit.param1, fit.param2)))
        lines.append(f"  {fit.curve:<{width}}  {fit.form:<9}  {values}")
    return lines


def summary(run: RunResult) -> str:
    """What `run` and `import-results` print for people."""
    size = f"{run.n_models:,} model{'s' * (run.n_models != 1)}"
    lines = [f"Run {run.run_id}: {run.ref}, {size}, seed {run.seed}"]
    if run.construction_levels:
        lines.append(f"With construction levels: {', '.join(run.construction_levels)}")
    lines.append(_mean_damage_line(run))
    lines += _first_failure_lines(run)
    lines += _fit_lines(run)
    if run.heatmaps:
        lines.append(f"Saved the heatmaps in {run.heatmaps}")
    return "\n".join(lines)


def print_run(run: RunResult, form: Format) -> None:
    warn(run.warnings)
    keys = ["run_id", "scenario", "version", "n_models", "seed", "seconds", "warnings"]
    if run.heatmaps:
        keys.append("heatmaps")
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
    detail: Annotated[
        int, typer.Option(metavar="N", help="Store each connection, zone and coverage of the first N houses.")
    ] = 1000,
    trace: Annotated[int, typer.Option(metavar="N", help="Store loads and pressures for the first N houses.")] = 0,
    h5: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a results.h5.")] = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")] = None,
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
