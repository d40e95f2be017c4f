"""What `run` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from vaws_db.display import Shown

if TYPE_CHECKING:
    import pandas as pd


class FittedCurve(NamedTuple):
    """A curve fitted to a run: a row of the view `curve_fits`."""

    curve: str  # `vulnerability`, or the name of a damage state
    form: str  # lognormal or weibull
    method: str  # OLS for least squares, or MLE for the greatest likelihood
    param1: float | None  # lognormal: the median, m/s; weibull: 1 over the shape
    param2: float | None  # lognormal: the dispersion; weibull: the logarithm of the scale
    sigma1: float | None  # the standard error of param1; None for MLE
    sigma2: float | None  # the standard error of param2; None for MLE
    failure: str | None  # why there is no fit, or None


class FirstFailure(NamedTuple):
    """A connection type that is among the first to fail. Types can fail together, so shares can add up to over 1."""

    type_name: str  # the connection type
    share: float  # the share of the houses in which it is among the first to fail
    wind_speed: float  # the median speed of that failure over those houses, m/s


@dataclass(frozen=True, repr=False)
class RunResult(Shown):
    """A stored run. It is accepted wherever a run is, and as a scenario it means the version that was run."""

    run_id: int  # the run's id in the views
    scenario: str  # the scenario's name
    version: int  # the number of the version that was run
    n_models: int  # the number of houses
    seed: int  # the random seed
    seconds: float | None  # the time that simulating took; None for an imported run
    damage_speeds: dict[float, float | None]  # m/s at which the mean damage index first reaches 0.1, 0.5 and 0.9
    fits: tuple[FittedCurve, ...]  # the fitted vulnerability and fragility curves
    first_failures: tuple[FirstFailure, ...]  # the connection types that fail first, the commonest first
    warnings: tuple[str, ...]  # those of the version, then those of the run
    heatmaps: Path | None = None  # the folder of the pictures that options.save_heatmaps asks for
    content_hash: str = ""  # the SHA-256 of the version's settings and tables
    construction_levels: tuple[str, ...] = ()  # the levels that the houses were drawn with, if any were applied
    _vulnerability: Mapping[str, Any] = field(default_factory=dict, compare=False)  # the view's columns

    @property
    def ref(self) -> str:
        """The version that was run, as `NAME@3`."""
        return f"{self.scenario}@{self.version}"

    def _headline(self) -> str:
        size = f"{self.n_models:,} model{'s' * (self.n_models != 1)}"
        half = self.damage_speeds.get(0.5)
        damage = "mean damage stays below 50%" if half is None else f"50% mean damage at {half:.1f} m/s"
        return f"run {self.run_id} of {self.ref}, {size}, seed {self.seed}, {damage}"

    def _table(self) -> pd.DataFrame:
        import pandas as pd  # a command never shows this table, and saves 0.3 s

        return pd.DataFrame(dict(self._vulnerability))
