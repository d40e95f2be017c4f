"""The parameters of a run, and the grid of demands that they give."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from vaws_db.errors import VawsError
from vaws_db.inputs.columns import BadValue, Column, spelled
from vaws_db.slf import limits


class Demand(NamedTuple):
    """A type of engineering demand parameter."""

    title: str
    unit: str  # of steps, maxima and fits
    stored_unit: str  # of inventories and results
    per_stored: int  # how many of `unit` make one of `stored_unit`
    step: float  # the default grid's
    maximum: float  # the default grid's


DEMANDS = {
    "PSD": Demand("Peak storey drift", unit="%", stored_unit="ratio", per_stored=100, step=0.1, maximum=20.0),
    "PFA": Demand("Peak floor acceleration", unit="g", stored_unit="g", per_stored=1, step=0.05, maximum=10.0),
}

_RULES = {
    column.name: column
    for column in (
        Column("correlated", bool),
        Column("realisations", int, ge=1, le=limits.REALISATIONS),
        Column("seed", int, ge=0, lt=2**63),
        Column("edp_type", str, default=None, choices=("PSD", "IDR", "PFA")),
        Column("step", float, default=None, ge=1e-5),
        Column("maximum", float, default=None, gt=0),
        Column("fragility", str, choices=("median", "mean_cov")),
        Column("regression", str, choices=("weibull", "papadopoulos")),
        Column("replacement_cost", float, default=None, gt=0),
        Column("cost_factor", float, gt=0),
    )
}
_QUANTILE = Column("quantile", float, ge=0, le=1)


def _checked(column: Column, value: Any) -> Any:
    text = spelled(value).strip()
    try:
        return column.parse(text)
    except BadValue as error:
        raise VawsError(f"{column.name.replace('_', ' ')} '{text}' {error}") from None


class Grid(NamedTuple):
    """The demands at which losses are simulated, from 0."""

    step: float  # in the demand's `unit`
    maximum: float  # the last point, in that unit
    edp: np.ndarray  # a drift ratio, or g


@dataclass(frozen=True)
class Parameters:
    """The options of a storey loss run."""

    correlated: bool = False  # whether the inventory's tree is applied
    realisations: int = 1000  # the number at each demand
    seed: int = 0  # the random seed
    edp_type: str | None = None  # PSD or PFA; None for both
    step: float | None = None  # the grid's step, in % drift or g; None for the default
    maximum: float | None = None  # the grid's maximum, in % drift or g; None for the default
    fragility: str = "median"  # how demands and dispersions are read: median or mean_cov
    regression: str = "weibull"  # the form that is fitted: weibull or papadopoulos
    replacement_cost: float | None = None  # what loss ratios are a share of
    cost_factor: float = 1.0  # multiplies every repair cost
    quantiles: tuple[float, ...] = (0.16, 0.5, 0.84)  # those that get a curve beside the mean

    @classmethod
    def checked(cls, quantiles: float | Iterable[float] | None = None, **given: Any) -> "Parameters":
        """The parameters that a caller gave. Raises VawsError for a value that is out of range."""
        values = {name: _checked(_RULES[name], value) for name, value in given.items()}
        if values.get("edp_type") == "IDR":
            values["edp_type"] = "PSD"
        chosen = cls.quantiles if quantiles is None else quantiles
        several = chosen if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
        levels = tuple(sorted({_checked(_QUANTILE, level) for level in several}))
        if len(levels) > limits.QUANTILES:
            raise VawsError(f"{len(levels)} quantiles are more than the limit of {limits.QUANTILES}")
        return cls(**values, quantiles=levels)

    def grid(self, edp_type: str) -> Grid:
        """The grid of one type of demand. Refuses one with too few or too many points."""
        demand = DEMANDS[edp_type]
        step = self.step or demand.step
        maximum = self.maximum or demand.maximum
        exact_step = Decimal(repr(step))  # in binary, 0.3 / 0.1 is short of 3
        points = int(Decimal(repr(maximum)) / exact_step) + 1
        span = f"a step of {step:g} {demand.unit} up to {maximum:g} {demand.unit}"
        if points < 2:
            raise VawsError(f"{span} leaves no {edp_type} above 0: the maximum must be at least the step")
        if points > limits.GRID_POINTS:
            raise VawsError(f"{span} gives {points:,} points, more than the limit of {limits.GRID_POINTS:,}")
        edp = [float(round(i * exact_step / demand.per_stored, 9)) for i in range(points)]
        return Grid(step, float((points - 1) * exact_step), np.array(edp))


def statistic_name(quantile: float) -> str:
    """The name of a quantile's curve, such as `p05`, `p50` or `p97.5`."""
    whole, _, fraction = f"{Decimal(repr(quantile)) * 100:f}".partition(".")
    return f"p{whole:0>2}.{fraction}".rstrip("0").rstrip(".")
