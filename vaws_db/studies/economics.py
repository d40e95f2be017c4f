"""The hazard and the discounting that turn damage into money."""

import os
from dataclasses import dataclass
from pathlib import Path

from vaws_db.analysis.annual_loss import present_value_factor
from vaws_db.analysis.hazard import REGIONS, Hazard
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText, option_value
from vaws_db.inputs.problems import Problems
from vaws_db.studies.hazard_file import read_hazard_curve
from vaws_db.studies.values import DISCOUNT, LIFE, SITE_FACTOR


@dataclass(frozen=True)
class Economics:
    hazard: Hazard
    discount: float  # per year: 0.04 is 4 %
    life: float  # years

    @property
    def factor(self) -> float:
        """What a dollar a year is worth today."""
        return present_value_factor(self.discount, self.life)


@dataclass(frozen=True)
class PricingOptions:
    """The hazard and discounting as a caller gave them. None is an option that was not given."""

    region: str | None = None
    hazard: PathText | None = None
    site_factor: float | None = None
    discount: float | None = None
    life: float | None = None


def economics_of(options: PricingOptions, warnings: list[str]) -> Economics | None:
    """None without a hazard."""
    if options.region is not None and options.hazard is not None:
        raise VawsError("give --region or --hazard, not both")
    if options.region is None and options.hazard is None:
        if (options.site_factor, options.discount, options.life) != (None, None, None):
            warnings.append("--site-factor, --discount and --life have no effect without --region or --hazard")
        return None
    factor = option_value(SITE_FACTOR, options.site_factor)
    if options.hazard is not None:
        if not isinstance(options.hazard, str | os.PathLike):
            kind = type(options.hazard).__name__
            raise VawsError(f"hazard must be the path of a CSV file of return_period,wind_speed, not a {kind}")
        path, problems = Path(options.hazard).expanduser(), Problems()
        curve = read_hazard_curve(path, problems)
        problems.raise_errors(str(options.hazard))
        warnings += problems.warnings()
        chosen = Hazard(curve=curve, site_factor=factor, file_name=path.name)
    elif (letter := str(options.region).strip().upper()) in REGIONS:
        chosen = Hazard(region=letter, site_factor=factor)
    else:
        raise VawsError(f"there is no wind region '{options.region}': choose one of {', '.join(REGIONS)}")
    return Economics(chosen, option_value(DISCOUNT, options.discount), option_value(LIFE, options.life))
