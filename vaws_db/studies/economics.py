"""The hazard and the discounting that turn damage into money."""

import math
import os
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from vaws_db.analysis.annual_loss import present_value_factor
from vaws_db.analysis.hazard import REGIONS, Hazard
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.columns import BadValue, Column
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


def option_value(column: Column, value: Any) -> Any:
    """A number given as the option that `column` names, or its default."""
    if value is None:
        return column.default
    option = f"--{column.name.replace('_', '-')}"
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise VawsError(f"{option} must be a finite number, not {value!r}")
    try:
        return column.parse(repr(float(value)))
    except BadValue as error:
        raise VawsError(f"{option} {float(value):g} {error} ({column.description})") from None


def economics_of(
    region: str | None,
    hazard: PathText | None,
    site_factor: float | None,
    discount: float | None,
    life: float | None,
    warnings: list[str],
) -> Economics | None:
    """None without a hazard."""
    if region is not None and hazard is not None:
        raise VawsError("give --region or --hazard, not both")
    if region is None and hazard is None:
        if (site_factor, discount, life) != (None, None, None):
            warnings.append("--site-factor, --discount and --life have no effect without --region or --hazard")
        return None
    factor = option_value(SITE_FACTOR, site_factor)
    if hazard is not None:
        if not isinstance(hazard, str | os.PathLike):
            raise VawsError(
                f"hazard must be the path of a CSV file of return_period,wind_speed, not a {type(hazard).__name__}"
            )
        path, problems = Path(hazard).expanduser(), Problems()
        curve = read_hazard_curve(path, problems)
        problems.raise_errors(str(hazard))
        warnings += problems.warnings()
        chosen = Hazard(curve=curve, site_factor=factor, file_name=path.name)
    elif (letter := str(region).strip().upper()) in REGIONS:
        chosen = Hazard(region=letter, site_factor=factor)
    else:
        raise VawsError(f"there is no wind region '{region}': choose one of {', '.join(REGIONS)}")
    return Economics(chosen, option_value(DISCOUNT, discount), option_value(LIFE, life))
