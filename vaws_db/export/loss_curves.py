"""Runs as the curves that risk tools take: loss against gust speed, on one grid."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Run, Version
from vaws_db.store.runs import read_rows

JUST_BELOW = 0.01  # m/s. No finer, because pelicun keeps six digits

_NOT_TEXT = re.compile(r"na|nan|null|none|true|false|inf|infinity|[\d.e]*", re.IGNORECASE)  # to a CSV reader


class DamageState(NamedTuple):
    """A lognormal fragility curve, whose parameters are None if it has a `failure`."""

    name: str
    median: float | None
    log_sd: float | None
    failure: str | None


class LossCurve(NamedTuple):
    run_id: int
    scenario: str
    label: str  # names the run
    provenance: str
    speeds: np.ndarray
    mean: np.ndarray
    sd: np.ndarray  # NaN for a run of one house
    states: tuple[DamageState, ...]

    @property
    def cov(self) -> np.ndarray:
        return np.divide(np.nan_to_num(self.sd), self.mean, out=np.zeros(len(self.mean)), where=self.mean > 0)


def loss_curve(sql: DuckDBPyConnection, run: Run, version: Version) -> LossCurve:
    """The mean of the houses at each speed, not a curve fitted to it."""
    points = read_rows(sql, "vulnerability", run)
    states = sql.execute(
        "SELECT curve, param1, param2, failure FROM curve_fits "
        "JOIN (SELECT DISTINCT state, threshold FROM fragility WHERE run_id = $1) ON state = curve "
        "WHERE run_id = $1 AND method = 'MLE' ORDER BY threshold",
        [run.run_id],
    ).fetchall()
    label = f"{version.ref} (run {run.run_id})"
    provenance = (
        f"{label}, content hash {version.content_hash}, {run.n_models} houses, seed {run.seed}, "
        f"overrides {run.overrides}, engine {run.engine_version}"
    )
    speeds, mean, sd = (np.ma.filled(points[name], np.nan) for name in ("wind_speed", "mean_di", "sd_di"))
    return LossCurve(
        run.run_id, version.name, label, provenance, speeds, mean, sd, tuple(map(DamageState._make, states))
    )


def on_shared_grid(curves: Sequence[LossCurve]) -> list[LossCurve]:
    """The grid has every speed of every curve, so no curve changes. Each is 0 below its speeds and flat above them."""
    starts = [max(curve.speeds[0] - JUST_BELOW, 0.0) for curve in curves]
    grid = np.unique(np.concatenate([[0.0], np.round(starts, 9), *(curve.speeds for curve in curves)]))

    def spread(curve: LossCurve, values: np.ndarray) -> np.ndarray:
        return np.where(grid > 0, np.interp(grid, curve.speeds, values, left=0.0), 0.0)

    return [curve._replace(speeds=grid, mean=spread(curve, curve.mean), sd=spread(curve, curve.sd)) for curve in curves]


def curve_warnings(curve: LossCurve) -> list[str]:
    """What a risk tool would take at face value, such as speeds that leave out part of the damage."""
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


def curve_ids(curves: Sequence[LossCurve]) -> list[str]:
    """The scenarios' names in letters, digits, dots and underscores; with the run where that would be ambiguous."""
    ids = [re.sub(r"[^A-Za-z0-9.]", "_", curve.scenario) for curve in curves]
    counts = Counter(ids)
    numbered = [f"{name}_run{curve.run_id}" for name, curve in zip(ids, curves, strict=True)]
    plain = [
        own if counts[name] > 1 or _NOT_TEXT.fullmatch(name) else name for name, own in zip(ids, numbered, strict=True)
    ]
    return plain if len(set(plain)) == len(plain) else numbered


def listed(values: np.ndarray, separator: str) -> str:
    """With every digit."""
    return separator.join(map(repr, values.tolist()))
