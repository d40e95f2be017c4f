"""What if the inputs are wrong: sensitivity and calibration."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import vaws_db
from vaws_db.cli.app import (
    DbOption,
    Format,
    FormatOption,
    MessageOption,
    ScenarioArgument,
    SchedulerOption,
    WorkersOption,
    app,
    example,
    only_one,
)
from vaws_db.cli.output import print_frame, print_result, print_rows, say, tell, warn

if TYPE_CHECKING:
    from vaws_db.studies.calibration_result import Calibration
    from vaws_db.studies.sensitivity_result import Sensitivity

ThreadsOption = Annotated[int | None, typer.Option(metavar="N", help="Default: one per core.")]

_STYLES = {
    **dict.fromkeys(("npv_mean", "npv_p05", "npv_p50", "npv_p95", "worth_knowing"), "z,.0f"),
    **dict.fromkeys(("bcr_p05", "bcr_p50", "bcr_p95", "p_pays", "p_best", "share"), "z.2f"),
}
_OPTIONS_KEY = (
    "NPV is in dollars, and bcr is benefit over cost. One draw in twenty falls below p05, and one above p95.\n"
    "p_pays is the chance that the NPV is above 0, and p_best that it is the highest. --by-input ranks the inputs."
)
_INPUTS_KEY = (
    "share is the part of the variance in the best retrofit's NPV that the input explains alone.\n"
    "worth_knowing is what knowing the input exactly, before you choose, would gain on average, in dollars a house."
)


def _print_for_people(result: Sensitivity, by_input: bool) -> None:
    for note in result.notes:
        say(note)
    warn(result.warnings)
    frame = result.inputs if by_input else result.options
    for varied, verdict in result.verdicts.items():
        say(f"\n{'Inputs' if by_input else 'Options'} for {result.base}" + (f" with {varied}:" if varied else ":"))
        print_frame(frame[frame["varied"] == varied].drop(columns="varied"), Format.table, _STYLES)
        say(f"\n{_INPUTS_KEY}\n{result.unexplained_in_words(varied)}" if by_input else f"\n{_OPTIONS_KEY}")
        say(f"\n{verdict}")


def _print_for_programs(result: Sensitivity, by_input: bool, form: Format) -> None:
    frame = result.inputs.drop(columns="distribution") if by_input else result.options
    print_frame(frame if frame["varied"].any() else frame.drop(columns="varied"), form)
    for note in result.notes:
        tell(f"note: {note}")
    for varied, verdict in result.verdicts.items():
        case = f"with {varied}: " if varied else ""
        tell(f"note: {case}{result.unexplained_in_words(varied) if by_input else verdict}")
    warn(result.warnings)


@app.command(epilog=example("sensitivity study.toml", "sensitivity study.toml --by-input"))
def sensitivity(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file, as for `sweep`.")],
    draws: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draws of the inputs. Default: 1024, or 128 if no cost or hazard is uncertain."),
    ] = None,
    models: Annotated[
        int | None,
        typer.Option(metavar="N", help="Houses in each draw. Default: 400, or the study's if only money is uncertain."),
    ] = None,
    by_input: Annotated[bool, typer.Option("--by-input", help="Print how much each input matters.")] = False,
    budget: Annotated[float | None, typer.Option(metavar="DOLLARS", help="The most that an option may cost.")] = None,
    threads: ThreadsOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Find how likely each retrofit is to pay when the inputs are uncertain, and what to go and measure."""
    from vaws_db.cli.progress_bar import progress_bar

    only_one(threads=threads, workers=workers, scheduler=scheduler)
    with progress_bar() as progress:
        result = vaws_db.open(db).sensitivity(
            study,
            draws=draws,
            models=models,
            budget=budget,
            threads=threads,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if form == Format.table:
        _print_for_people(result, by_input)
    else:
        _print_for_programs(result, by_input, form)


def _print_calibration(fit: Calibration, form: Format) -> None:
    from dataclasses import fields

    from vaws_db.store.versions import StoredVersion

    values = {field.name: getattr(fit, field.name) for field in fields(StoredVersion)}
    values |= {"factors": fit.factors, "rms_before": fit.rms_before, "rms_after": fit.rms_after}
    for note in fit.notes:
        say(note) if form == Format.table else tell(f"note: {note}")
    warn(fit.warnings)
    if form == Format.table:
        say()
        print_rows(["input", "factor"], fit.factors.items(), form, {"factor": ".3f"})
        say(f"\nThe rms miss in damage index goes from {fit.rms_before:.3f} to {fit.rms_after:.3f}.")
    ref = f"{fit.scenario}@{fit.version} ({fit.content_hash[:12]})"
    print_result(values, form, f"Stored {ref}" if fit.created else f"No change: this is {ref}")


@app.command(
    epilog=example(
        "calibrate housetype1c survey.csv --vary strength:batten strength:rafter --name fitted",
        "calibrate housetype1c curves.xml --curve dw315 --vary pressure --name like_dw315",
    )
)
def calibrate(
    ref: ScenarioArgument,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="A table of wind_speed, di and optional houses; or HazImp XML.")
    ],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="INPUT...", help="The inputs to fit: strength:X, spread:X, pressure, repair_cost, debris."
        ),
    ],
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="The name of the new scenario.")],
    # An option takes one word, so the other words after --vary arrive as arguments.
    more_inputs: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    curve: Annotated[str | None, typer.Option(metavar="ID", help="The curve to take from a HazImp file.")] = None,
    models: Annotated[int | None, typer.Option(metavar="N", help="Houses in each simulation. Default: 2000.")] = None,
    message: MessageOption = "",
    threads: ThreadsOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Fit factors on a house's inputs to a target curve, and store the house with those factors."""
    from vaws_db.cli.progress_bar import progress_bar

    with progress_bar() as progress:
        fit = vaws_db.open(db).calibrate(
            ref,
            target,
            vary=[*vary, *(more_inputs or ())],
            name=name,
            curve=curve,
            models=models,
            message=message,
            threads=threads,
            progress=progress,
        )
    _print_calibration(fit, form)
