"""The options that turn damage into money. Every command that prices a run takes them from here."""

from pathlib import Path
from typing import Annotated

import typer

RegionOption = Annotated[
    str | None,
    typer.Option("--region", metavar="REGION", help="The AS/NZS 1170.2 wind region: A, A0 to A5, B, B1, B2, C or D."),
]
HazardOption = Annotated[
    Path | None,
    typer.Option("--hazard", metavar="CSV", help="The site's own gusts, as rows of return_period,wind_speed."),
]
TerrainOption = Annotated[
    str | None,
    typer.Option(
        "--terrain",
        metavar="1|2|2.5|3|4",
        help="The site's terrain category. With --region and no --site-factor, the default is the run's own.",
    ),
]
SiteFactorOption = Annotated[
    float | None,
    typer.Option(
        "--site-factor",
        metavar="F",
        help="Multiplies the hazard's speeds. Without --terrain, it must allow for the terrain itself.",
    ),
]
DiscountOption = Annotated[
    float | None, typer.Option("--discount", metavar="R", help="The discount rate per year. Default: 0.04.")
]
LifeOption = Annotated[
    float | None, typer.Option("--life", metavar="YEARS", help="How long savings count. Default: 50.")
]
BudgetOption = Annotated[
    float | None, typer.Option("--budget", metavar="DOLLARS", help="The most that an option may cost.")
]
