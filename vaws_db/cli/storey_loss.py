"""Storey loss functions."""

from __future__ import annotations

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, MessageOption, app, example
from vaws_db.cli.output import print_frame, print_result, say, warn

if TYPE_CHECKING:
    from vaws_db.slf.results import StoreyLossRun

slf = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Storey loss functions for earthquakes.")
app.add_typer(slf, name="slf", epilog=example("slf import inventory.csv --name office", "slf run office"))

RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or an inventory for its newest run.")]


class Demand(StrEnum):
    PSD = "PSD"
    IDR = "IDR"
    PFA = "PFA"


class Fragility(StrEnum):
    median = "median"
    mean_cov = "mean_cov"


class Regression(StrEnum):
    weibull = "weibull"
    papadopoulos = "papadopoulos"


@slf.command(epilog=example("slf new office"))
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write to.")],
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write an example inventory and tree to edit."""
    inventory, tree = vaws_db.open(db).slf_new(folder)
    print_result({"folder": folder, "inventory": inventory, "tree": tree}, form, f"Wrote {inventory} and {tree}")


@slf.command("import", epilog=example("slf import office/inventory.csv --name office --tree office/tree.csv"))
def import_inventory(
    path: Annotated[Path, typer.Argument(metavar="INVENTORY.csv", help="One row per type of component.")],
    name: Annotated[str | None, typer.Option(help="The inventory's name. Default: the file's.")] = None,
    tree: Annotated[Path | None, typer.Option(metavar="TREE.csv", help="The correlation tree.")] = None,
    message: MessageOption = "",
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Check an inventory and store it as a version."""
    stored = vaws_db.open(db).slf_import(path, name=name, tree=tree, message=message)
    warn(stored.warnings)
    ref = f"{stored.ref} ({stored.content_hash[:12]})"
    print_result(asdict(stored), form, f"Stored {ref}" if stored.created else f"No change: this is {ref}")


def _print_summary(run: StoreyLossRun) -> None:
    from vaws_db.slf.regression import COEFFICIENTS, EQUATIONS

    given = run.parameters
    which = "Not stored" if run.slf_run_id is None else f"Run {run.slf_run_id}"
    damage = "correlated" if given.correlated else "independent"
    say(f"{which}: {run.ref}, {damage}, {given.realisations:,} realisations, seed {given.seed}")
    say(f"Loss ratio = loss / {given.replacement_cost:,.2f} = {EQUATIONS[given.regression]}")
    say("x is drift in % (PSD) or acceleration in g (PFA), and the errors are in %")
    numbers = [*COEFFICIENTS[given.regression], "error_max", "error_cum"]
    columns = ["group_name", "edp_type", "statistic", *numbers]
    if run.fits.failure.notna().any():
        columns.append("failure")
    print_frame(run.fits[columns], Format.table, dict.fromkeys(numbers, "#.4g"))


@slf.command(
    epilog=example("slf run office --correlated", "slf run office --edp PSD --max 10 --quantile 0.05 --quantile 0.95")
)
def run(
    ref: Annotated[str, typer.Argument(metavar="REF", help="An inventory: NAME for its newest version, or NAME@3.")],
    correlated: Annotated[bool, typer.Option("--correlated", help="Apply the inventory's tree.")] = False,
    realisations: Annotated[int, typer.Option(metavar="N", help="Realisations at each demand.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="Random seed.")] = 0,
    edp: Annotated[Demand | None, typer.Option(case_sensitive=False, help="Run one type of demand only.")] = None,
    step: Annotated[
        float | None, typer.Option(metavar="X", help="Grid step, in % drift or g. Default: 0.1 % and 0.05 g.")
    ] = None,
    maximum: Annotated[
        float | None, typer.Option("--max", metavar="X", help="Grid maximum, in % drift or g. Default: 20 % and 10 g.")
    ] = None,
    fragility: Annotated[
        Fragility,
        typer.Option(case_sensitive=False, help="Read the demands as medians and betas, or as means and CoVs."),
    ] = Fragility.median,
    regression: Annotated[Regression, typer.Option(case_sensitive=False, help="The form to fit.")] = Regression.weibull,
    replacement_cost: Annotated[
        float | None,
        typer.Option(metavar="R", help="What ratios are a share of. Default: the sum of quantity x largest cost."),
    ] = None,
    cost_factor: Annotated[float, typer.Option(metavar="F", help="Multiplies every repair cost.")] = 1.0,
    quantile: Annotated[
        list[float] | None, typer.Option(metavar="Q", help="From 0 to 1. Can be repeated. Default: 0.16, 0.5 and 0.84.")
    ] = None,
    no_store: Annotated[bool, typer.Option("--no-store", help="Only print the result.")] = False,
    form: Annotated[
        Format, typer.Option("--format", help="table prints the fits, csv the curves, and json the whole run.")
    ] = Format.table,
    db: DbOption = None,
) -> None:
    """Simulate an inventory and fit its loss curves."""
    from vaws_db.cli.progress_bar import progress_bar

    with progress_bar() as progress:
        result = vaws_db.open(db).slf_run(
            ref,
            correlated=correlated,
            realisations=realisations,
            seed=seed,
            edp=edp,
            step=step,
            maximum=maximum,
            fragility=fragility,
            regression=regression,
            replacement_cost=replacement_cost,
            cost_factor=cost_factor,
            quantiles=quantile or None,
            store=not no_store,
            progress=progress,
        )
    warn(result.warnings)
    if form == Format.table:
        _print_summary(result)
    elif form == Format.csv:
        print_frame(result.named(result.curves), form)
    else:
        print_result(result.to_dict(), form, "")


@slf.command(epilog=example("slf export office -o office.xlsx"))
def export(
    ref: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .xlsx, .csv or .json.")],
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write a run as a workbook, CSV or JSON."""
    vaws_db.open(db).slf_export(ref, output)
    print_result({"output": output}, form, f"Wrote {output}")


@slf.command(epilog=example("slf report office -o office.html"))
def report(
    ref: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="Where to write.")],
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write a run's curves and fits as one HTML page."""
    vaws_db.open(db).slf_report(ref, output)
    print_result({"output": output}, form, f"Wrote {output}")
