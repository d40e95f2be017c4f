"""Reports and charts."""

from pathlib import Path
from typing import Annotated

import typer

import vaws_db
from vaws_db.charts.kinds import KINDS
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example, only_one
from vaws_db.cli.output import print_result, warn
from vaws_db.cli.pricing import (
    BudgetOption,
    DiscountOption,
    HazardOption,
    LifeOption,
    RegionOption,
    SiteFactorOption,
    TerrainOption,
)
from vaws_db.errors import suggestion
from vaws_db.report.written import Written

Runs = Annotated[
    list[str] | None,
    typer.Argument(metavar="RUN", help="Run ids, or scenarios for their newest runs. The base comes first."),
]
Study = Annotated[
    str | None, typer.Option(metavar="NAME", help="The name of a study that has been swept, in place of runs.")
]
Scenario = Annotated[str | None, typer.Option(metavar="REF", help="A scenario's inputs, in place of runs.")]


def _one_subject(runs: list[str] | None, study: str | None, scenario: str | None) -> None:
    if bool(runs) + (study is not None) + (scenario is not None) != 1:
        raise typer.BadParameter("give runs, or --study, or --scenario: exactly one of these")


def _print_written(output: Path, written: Written, form: Format) -> None:
    warn(written)
    values = {"path": str(output), "warnings": list(written), "runs": written.runs}
    print_result(values, form, "\n".join([*written.runs, f"Wrote {output}"]))


@app.command(
    epilog=example(
        "report housetype1c -o report.html",
        "report housetype1c straps --region C -o retrofit.html",
        "report --study gable_retrofits -o study.html",
        'report --study gable_retrofits --brief --site "12 Reef St, Townsville" -o brief.html',
        "report --scenario housetype1c -o house.html",
    )
)
def report(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="Where to write.")],
    runs: Runs = None,
    study: Study = None,
    scenario: Scenario = None,
    brief: Annotated[bool, typer.Option("--brief", help="Two printed pages in plain words, for a client.")] = False,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The heading of the report.")] = None,
    site: Annotated[str | None, typer.Option(metavar="TEXT", help="The address, for under the heading.")] = None,
    author: Annotated[str | None, typer.Option(metavar="TEXT", help="Who prepared the report.")] = None,
    region: RegionOption = None,
    hazard: HazardOption = None,
    terrain: TerrainOption = None,
    site_factor: SiteFactorOption = None,
    discount: DiscountOption = None,
    life: LifeOption = None,
    budget: BudgetOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write results and inputs as one offline HTML file."""
    _one_subject(runs, study, scenario)
    only_one(region=region, hazard=hazard)
    written = vaws_db.open(db).report(
        *runs or (),
        output=output,
        study=study,
        scenario=scenario,
        brief=brief,
        title=title,
        site=site,
        author=author,
        region=region,
        hazard=hazard,
        terrain=terrain,
        site_factor=site_factor,
        discount=discount,
        life=life,
        budget=budget,
    )
    _print_written(output, written, form)


def _kinds() -> str:
    """The list of kinds for the help. A paragraph that starts with \\b keeps its lines."""
    headings = {"runs": "Kinds for runs or a study", "run": "For one run", "house": "For one run or a scenario"}
    lines = []
    for of, heading in headings.items():
        lines += ["\b", f"{heading}:"]
        for name, kind in KINDS.items():
            if kind.of == of:
                flags = "".join(f" [--{option.replace('_', '-')}]" for option in kind.options)
                lines.append(f"  {name:<15} {kind.shows}{flags}")
        lines.append("")
    return "\n".join([*lines, ""])


@app.command(
    epilog=_kinds()
    + example(
        "plot vulnerability housetype1c straps -o curves.png",
        "plot heatmap housetype1c --group batten --model 0 -o battens.svg",
        "plot cpe --scenario housetype1c --direction SW -o cpe.pdf",
    )
)
def plot(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="The chart: see below.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")],
    runs: Runs = None,
    study: Study = None,
    scenario: Scenario = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="One group of connections. Default: all.")] = None,
    model: Annotated[
        int | None, typer.Option(metavar="N", help="One house, from 0. Default: the mean, or house 0 for loads.")
    ] = None,
    connection: Annotated[str | None, typer.Option(metavar="NAME", help="The connection to show.")] = None,
    direction: Annotated[str | None, typer.Option(metavar="S|SW|W|...", help="Where the wind comes from.")] = None,
    speed: Annotated[float | None, typer.Option(metavar="M/S", help="The gust speed that debris flies in.")] = None,
    fixed_scale: Annotated[
        bool, typer.Option("--fixed-scale", help="Colour a heatmap by the [heatmap] settings.")
    ] = False,
    region: RegionOption = None,
    hazard: HazardOption = None,
    terrain: TerrainOption = None,
    site_factor: SiteFactorOption = None,
    discount: DiscountOption = None,
    life: LifeOption = None,
    budget: BudgetOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Save one of a report's charts as PNG, SVG or PDF."""
    if kind not in KINDS:
        raise typer.BadParameter(f"there is no kind '{kind}'{suggestion(kind, KINDS)}", param_hint="KIND")
    _one_subject(runs, study, scenario)
    only_one(region=region, hazard=hazard)
    written = vaws_db.open(db).plot(
        kind,
        *runs or (),
        output=output,
        study=study,
        scenario=scenario,
        group=group,
        model=model,
        connection=connection,
        direction=direction,
        speed=speed,
        fixed_scale=fixed_scale,
        region=region,
        hazard=hazard,
        terrain=terrain,
        site_factor=site_factor,
        discount=discount,
        life=life,
        budget=budget,
    )
    _print_written(output, written, form)
