"""What `run` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


class FittedCurve(NamedTuple):
    """A row of the view `curve_fits`."""

    curve: str
    form: str
    method: str
    param1: float | None
    param2: float | None
    sigma1: float | None
    sigma2: float | None
    failure: str | None


class FirstFailure(NamedTuple):
    type_name: str
    share: float  # of the houses, in which this connection type is among the first to fail
    wind_speed: float  # the median over those houses, m/s


@dataclass(frozen=True)
class RunResult:
    run_id: int
    scenario: str
    version: int
    n_models: int
    seed: int
    seconds: float | None
    damage_speeds: dict[float, float | None]  # m/s at which the mean damage index first reaches 0.1, 0.5 and 0.9
    fits: tuple[FittedCurve, ...]
    first_failures: tuple[FirstFailure, ...]  # the commonest first
    warnings: tuple[str, ...]
    heatmaps: Path | None = None  # the folder of the pictures that options.save_heatmaps asks for
