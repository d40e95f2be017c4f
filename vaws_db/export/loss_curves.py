"""Runs as the curves that risk tools take: loss against gust speed, on one grid."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.export.request import Request
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.speed_definition import terrain_words
from vaws_db.store.extract import check_still_stored
from vaws_db.store.runs import read_rows

JUST_BELOW = 0.01  # m/s. No finer, because pelicun keeps six digits

_NOT_TEXT = re.compile(r"na|nan|null|none|true|false|inf|infinity|[\d.e]*", re.IGNORECASE)  # to a CSV reader


class LossCurve(NamedTuple):
    """The mean damage index of a run's houses at each speed. It is not a curve fitted to them."""

    run_id: int
    scenario: str
    label: str  # names the run
    provenance: str  # all that is needed to repeat the run, and the terrain that its speeds are over
    speeds: np.ndarray
    mean: np.ndarray
    sd: np.ndarray  # NaN for a run of one house

    @property
    def cov(self) -> np.ndarray:
        """The coefficient of variation, which is taken as 0 where the mean is 0."""
        return np.divide(np.nan_to_num(self.sd), self.mean, out=np.zeros(len(self.mean)), where=self.mean > 0)


def _loss_curve(sql: DuckDBPyConnection, plan: RunPlan) -> LossCurve:
    run = plan.run
    points = read_rows(sql, "vulnerability", run)
    label = f"{plan.version.ref} (run {run.run_id})"
    provenance = (
        f"{label}, content hash {plan.version.content_hash}, {run.n_models} houses, seed {run.seed}, "
        f"overrides {run.overrides}, engine {run.engine_version}, {plan.scenario.settings['options.solver']} solver, "
        f"{terrain_words(plan)}"
    )
    return LossCurve(
        run_id=run.run_id,
        scenario=plan.version.name,
        label=label,
        provenance=provenance,
        speeds=points["wind_speed"],
        mean=points["mean_di"],
        sd=np.ma.filled(points["sd_di"], np.nan),
    )


def loss_curves(request: Request) -> list[LossCurve]:
    """The curve of each run of the request, on its own speeds."""
    with request.file.reading() as sql:
        check_still_stored(sql, [plan.run for plan in request.plans])
        return [_loss_curve(sql, plan) for plan in request.plans]


def shared_grid(curves: Sequence[LossCurve]) -> np.ndarray:
    """0, every speed of every curve, and a speed just below the first of each."""
    just_below = [max(curve.speeds[0] - JUST_BELOW, 0.0) for curve in curves]
    return np.unique(np.concatenate([[0.0], np.round(just_below, 9), *(curve.speeds for curve in curves)]))


def on_shared_grid(curves: Sequence[LossCurve]) -> list[LossCurve]:
    """The curves on their shared grid, which changes none of them. Each is 0 below its speeds and flat above them."""
    grid = shared_grid(curves)

    def on_grid(curve: LossCurve, values: np.ndarray) -> np.ndarray:
        return np.where(grid > 0, np.interp(grid, curve.speeds, values, left=0.0), 0.0)

    return [
        curve._replace(speeds=grid, mean=on_grid(curve, curve.mean), sd=on_grid(curve, curve.sd)) for curve in curves
    ]


def _curve_warnings(curve: LossCurve) -> list[str]:
    """Warn of what a risk tool would take at face value, such as speeds that leave out part of the damage."""
    warnings = []
    if curve.speeds[0] > 0 and curve.mean[0] > 0.01:
        warnings.append(
            f"{curve.label} already has a mean loss of {curve.mean[0]:.1%} at its first speed, {curve.speeds[0]:g} m/s,"
            " and is exported as 0 below that: lower main.wind_speed_min"
        )
    if curve.mean[-1] < 0.8:
        warnings.append(
            f"{curve.label} has a mean loss of only {curve.mean[-1]:.1%} at its last speed, {curve.speeds[-1]:g} m/s,"
            " and is held at that above it: raise main.wind_speed_max if the hazard goes further"
        )
    if curve.mean.min() < 0:
        warnings.append(f"{curve.label} has a negative mean loss: check the coefficients of the costing formulas")
    return warnings


def curve_warnings(curves: Sequence[LossCurve]) -> list[str]:
    """The warnings that every risk tool's export gives. The curves must be on their own speeds."""
    return [warning for curve in curves for warning in _curve_warnings(curve)]


def curve_ids(curves: Sequence[LossCurve]) -> list[str]:
    """A distinct id for each curve: its scenario's name in letters, digits, dots and underscores.

    The run's number is added to a name that two curves share, or that a CSV reader would not take as text.
    """
    names = [re.sub(r"[^A-Za-z0-9.]", "_", curve.scenario) for curve in curves]
    numbered = [f"{name}_run{curve.run_id}" for name, curve in zip(names, curves, strict=True)]
    counts = Counter(names)
    ids = []
    for name, with_number in zip(names, numbered, strict=True):
        is_ambiguous = counts[name] > 1 or _NOT_TEXT.fullmatch(name)
        ids.append(with_number if is_ambiguous else name)
    return ids if len(set(ids)) == len(ids) else numbered  # a scenario may itself be named like `a_run1`


def listed(values: np.ndarray, separator: str) -> str:
    """The values as text, with every digit."""
    return separator.join(map(repr, values.tolist()))
