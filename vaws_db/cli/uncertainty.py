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
from vaws_db.cli.output import print_frame, print_result, print_rows, say
from vaws_db.cli.pricing import BudgetOption
from vaws_db.cli.retrofit_tables import print_notes

if TYPE_CHECKING:
    from vaws_db.studies.calibration_result import Calibration
    from vaws_db.studies.sensitivity_result import Sensitivity

ThreadsOption = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")]

_STYLES = {
    **dict.fromkeys(("npv_mean", "npv_p05", "npv_p50", "npv_p95", "worth_knowing"), "z,.0f"),
    **dict.fromkeys(("bcr_p05", "bcr_p50", "bcr_p95", "p_pays", "p_best", "share"), "z.2f"),
}
_OPTIONS_KEY = (
    "NPV is in dollars, and bcr is benefit over cost. One draw in twenty falls below p05, and one above p95.",
    "p_pays is the chance that the NPV is above 0, and p_best that it is the highest. --by-input ranks the inputs.",
)
_INPUTS_KEY = (
    "share is the part of the variance in the best retrofit's NPV that the input explains alone.",
    "worth_knowing is what knowing the input exactly, before you choose, would gain on average, in dollars a house.",
)


def _print_for_people(result: Sensitivity, by_input: bool) -> None:
    print_notes(result.notes, result.warnings, Format.table)
    title = "Inputs" if by_input else "Options"
    frame = result.inputs if by_input else result.options
    for varied, verdict in result.verdicts.items():
        with_settings = f" with {varied}" if varied else ""
        say(f"\n{title} for {result.base}{with_settings}:")
        print_frame(frame[frame["varied"] == varied].drop(columns="varied"), Format.table, _STYLES)
        say()
        for line in [*_INPUTS_KEY, result.unexplained_in_words(varied)] if by_input else _OPTIONS_KEY:
            say(line)
        say(f"\n{verdict}")


def _print_for_programs(result: Sensitivity, by_input: bool, form: Format) -> None:
    frame = result.inputs.drop(columns="distribution") if by_input else result.options
    if not frame["varied"].any():
        frame = frame.drop(columns="varied")
    print_frame(frame, form)
    notes = list(result.notes)
    for varied, verdict in result.verdicts.items():
        conclusion = result.unexplained_in_words(varied) if by_input else verdict
        notes.append(f"with {varied}: {conclusion}" if varied else conclusion)
    print_notes(notes, result.warnings, form)


@app.command(epilog=example("sensitivity study.toml", "sensitivity study.toml --by-input"))
def sensitivity(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file, as for `sweep`.")],
    draws: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draws of the inputs. Default: 1024, or 128 if no cost or hazard is uncertain."),
    ] = None,
    models: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Houses in each draw. Default: 700, or the study's if only costs or the hazard are uncertain.",
        ),
    ] = None,
    by_input: Annotated[bool, typer.Option("--by-input", help="Print how much each input matters.")] = False,
    budget: BudgetOption = None,
    threads: ThreadsOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Find how likely each retrofit is to pay.

    It draws the uncertain inputs many times, and says which of them is worth measuring.
    """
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
    print_notes(fit.notes, fit.warnings, form)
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
    more_inputs: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="INPUT")] = None,
    curve: Annotated[str | None, typer.Option(metavar="ID", help="The curve to take from a HazImp file.")] = None,
    models: Annotated[int | None, typer.Option(metavar="N", help="Houses in each simulation. Default: 2000.")] = None,
    message: MessageOption = "",
    threads: ThreadsOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Fit a house to a target curve.

    It finds factors on the inputs that you choose, and stores the house with those factors.
    """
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
