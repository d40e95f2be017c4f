"""The hazard and the discounting that turn damage into money.

They pass one way. `PricingOptions` holds what a caller gave, and `pricing_of` checks it into a `Pricing`. The factor
on the hazard's speeds may depend on a house's terrain, so `Pricing.economics` gives the `Economics` of one house.
"""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from vaws_db.analysis.annual_loss import present_value_factor
from vaws_db.analysis.hazard import REGIONS, Hazard, HazardChoice
from vaws_db.analysis.terrain import Terrain, terrain_of_house
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText, option_value
from vaws_db.inputs.columns import BadValue, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.settings import Settings
from vaws_db.studies.hazard_file import read_hazard
from vaws_db.studies.values import DISCOUNT, LIFE, SITE_FACTOR, TERRAIN


@dataclass(frozen=True)
class Economics:
    """The hazard at one house, and how its yearly savings are discounted."""

    hazard: Hazard  # the wind at the house
    discount: float  # the rate per year: 0.04 is 4 %
    life: float  # the years over which savings count

    @property
    def factor(self) -> float:
        """What a dollar a year is worth today."""
        return present_value_factor(self.discount, self.life)


def own_terrain(settings: Settings) -> Terrain | None:
    """The terrain of a house with these settings, if they say."""
    return terrain_of_house(settings["main.terrain_category"], settings["main.wind_profiles"])


def hazard_at(choice: HazardChoice, settings: Settings) -> Hazard:
    """The hazard at a house with these settings. Its `basis` says where its site factor came from."""
    return choice.at_house(own_terrain(settings))


@dataclass(frozen=True)
class Pricing:
    """A checked choice of hazard and discounting, which applies to any house."""

    hazard: HazardChoice
    discount: float
    life: float

    def economics(self, settings: Settings) -> Economics:
        """The hazard and discounting of a house with these settings."""
        return Economics(hazard_at(self.hazard, settings), self.discount, self.life)


@dataclass(frozen=True, kw_only=True)
class PricingOptions:
    """The hazard and discounting as a caller gave them. None is an option that was not given."""

    region: str | None = None
    hazard: PathText | pd.DataFrame | None = None
    terrain: str | float | None = None
    site_factor: float | None = None
    discount: float | None = None
    life: float | None = None

    @property
    def hazard_path(self) -> PathText | None:
        """The hazard's file, if it was given as one."""
        return self.hazard if isinstance(self.hazard, str | os.PathLike) else None


def terrain_category(given: object) -> str:
    """The category that 3, "3.0" or "TC3" means. Raises BadValue."""
    text = re.sub(r"^(tc|category|cat) ?", "", spelled(given).strip().lower())
    return str(TERRAIN.parse(text or "nothing"))


def _checked_terrain(given: object) -> str | None:
    try:
        return None if given is None else terrain_category(given)
    except BadValue:
        raise VawsError(f"there is no terrain category '{given}': choose one of {TERRAIN.allowed}") from None


def _checked_region(given: object) -> HazardChoice:
    region = str(given).strip().upper()
    if region not in REGIONS:
        raise VawsError(f"there is no wind region '{given}': choose one of {', '.join(REGIONS)}")
    return HazardChoice(region=region)


def _checked_curve(given: object, warnings: list[str]) -> HazardChoice:
    if not isinstance(given, str | os.PathLike | pd.DataFrame):
        kind = type(given).__name__
        raise VawsError(f"hazard must be the path of a CSV file of return_period,wind_speed, or a frame, not a {kind}")
    problems = Problems()
    if isinstance(given, pd.DataFrame):
        choice = read_hazard(given, problems)
        problems.raise_errors("the hazard")
    else:
        choice = read_hazard(Path(given).expanduser(), problems)
        problems.raise_errors(str(given))
    assert choice is not None
    warnings += problems.warnings()
    return choice


def pricing_of(options: PricingOptions, warnings: list[str]) -> Pricing | None:
    """Check the options and read the hazard's file. It gives None without a hazard, and adds to `warnings`."""
    if options.region is not None and options.hazard is not None:
        raise VawsError("give --region or --hazard, not both")
    if options.region is None and options.hazard is None:
        if any(value is not None for value in vars(options).values()):
            warnings.append(
                "--terrain, --site-factor, --discount and --life have no effect without --region or --hazard"
            )
        return None
    terrain = _checked_terrain(options.terrain)
    site_factor = option_value(SITE_FACTOR, options.site_factor)
    source = _checked_region(options.region) if options.hazard is None else _checked_curve(options.hazard, warnings)
    return Pricing(
        replace(source, terrain=terrain, site_factor=site_factor),
        option_value(DISCOUNT, options.discount),
        option_value(LIFE, options.life),
    )
