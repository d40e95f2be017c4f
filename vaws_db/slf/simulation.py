"""From an inventory to each group's simulated and fitted curves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.inputs.rows import Row
from vaws_db.slf import limits
from vaws_db.slf.inventory import Inventory, performance_groups
from vaws_db.slf.parameters import DEMANDS, Grid, Parameters, statistic_name
from vaws_db.slf.regression import COEFFICIENTS, Fit, fit_curve
from vaws_db.slf.results import StoreyLossRun
from vaws_db.slf.sampling import Statistics, group_losses

_POOR_FIT = 10  # error_max, %
_STILL_RISING = 0.05  # of the curve's top, over the last quarter of the grid


class _Group(NamedTuple):
    """A performance group: components with one type of demand, whose losses are added up."""

    name: str
    edp_type: str
    components: list[Row]
    grid: Grid


class _Curve(NamedTuple):
    """The mean or a quantile of a group's loss at each demand, and its fit."""

    group: _Group
    statistic: str
    loss: np.ndarray
    standard_error: np.ndarray  # NaN for a quantile
    fit: Fit


def _chosen_groups(inventory: Inventory, parameters: Parameters) -> list[_Group]:
    """The groups that the run is of. Refuses parameters that the inventory cannot meet."""
    if parameters.correlated and not inventory.has_tree:
        raise VawsError("a correlated run needs a tree, and this inventory has none: import it again with --tree")
    chosen = []
    for name, components in performance_groups(inventory.components).items():
        edp_type = components[0].edp_type
        if parameters.edp_type in (None, edp_type):
            chosen.append(_Group(name, edp_type, components, parameters.grid(edp_type)))
    if not chosen:
        raise VawsError(f"the inventory has no {parameters.edp_type} components")
    return chosen


def _replacement_cost(inventory: Inventory, parameters: Parameters) -> float:
    """The cost that was given, or else that of repairing every component from its dearest state."""
    largest = inventory.largest_repair_cost() * parameters.cost_factor
    cost = parameters.replacement_cost or largest
    if cost == 0:
        raise VawsError("every quantity or repair cost is 0, so there is no replacement cost: give --replacement-cost")
    if largest > cost * 1e100:
        raise VawsError(f"a replacement cost of {cost:g} is too small to divide by")
    return cost


def _sample(
    inventory: Inventory, groups: list[_Group], parameters: Parameters, progress: Callable[[int, int], None]
) -> dict[str, Statistics]:
    """Simulate the losses of each group, by its name. Refuses a run with too many draws."""
    total = parameters.realisations * sum(len(group.components) * group.grid.edp.size for group in groups)
    if total > limits.DRAWS:
        raise VawsError(f"components x realisations x grid points is {total:,}, past the limit of {limits.DRAWS:,}")
    done = 0

    def advance(draws: int) -> None:
        nonlocal done
        done += draws
        progress(done, total)

    advance(0)
    found: dict[str, Statistics] = {}
    grids = {group.edp_type: group.grid for group in groups}
    for edp_type, grid in grids.items():
        together = {group.name: group.components for group in groups if group.edp_type == edp_type}
        found |= group_losses(inventory, together, grid.edp, parameters, advance)
    return found


def _fitted_curves(group: _Group, found: Statistics, parameters: Parameters, cost: float) -> list[_Curve]:
    """The group's mean curve, and then the curve of each quantile."""
    per_stored = DEMANDS[group.edp_type].per_stored
    x = group.grid.edp * per_stored
    curves = []
    for statistic, loss in zip(["mean", *map(statistic_name, parameters.quantiles)], found.curves, strict=True):
        fit = fit_curve(parameters.regression, x, loss / cost, group.grid.step / per_stored)
        standard_error = found.standard_error if statistic == "mean" else np.full_like(loss, np.nan)
        curves.append(_Curve(group, statistic, loss, standard_error, fit))
    return curves


def _still_rises(mean: _Curve) -> bool:
    """Whether the last quarter of the curve climbs by more than its noise explains."""
    earlier = 3 * (len(mean.loss) - 1) // 4
    noise = 4 * np.hypot(mean.standard_error[-1], mean.standard_error[earlier])
    return bool(mean.loss[-1] - mean.loss[earlier] > _STILL_RISING * mean.loss.max() + noise)


def _group_warnings(curves: list[_Curve]) -> list[str]:
    mean = curves[0]
    warnings = [
        f"the fit to the {curve.statistic} curve failed ({curve.fit.failure}); the simulated curve is kept"
        for curve in curves
        if curve.fit.failure
    ]
    if (mean.fit.error_max or 0) > _POOR_FIT:
        warnings.append(f"the fit misses the mean curve by up to {mean.fit.error_max:.0f} % of its top")
    if _still_rises(mean):
        warnings.append("the mean still rises at the end of the grid, so do not use the fit beyond it")
    return [f"group {mean.group.name}: {warning}" for warning in warnings]


def _group_row(group: _Group) -> dict[str, Any]:
    return {
        "group_name": group.name,
        "edp_type": group.edp_type,
        "items": [component.item for component in group.components],
        "step": group.grid.step,
        "maximum": group.grid.maximum,
        "unit": DEMANDS[group.edp_type].unit,
    }


def _fit_row(curve: _Curve, regression: str) -> dict[str, Any]:
    """A row of `slf_fits`. It has the coefficients of both forms, and NaN for those that were not fitted."""
    fit = curve.fit
    return {
        "group_name": curve.group.name,
        "edp_type": curve.group.edp_type,
        "statistic": curve.statistic,
        "regression": regression,
        **{name: fit.coefficients.get(name, np.nan) for names in COEFFICIENTS.values() for name in names},
        "error_max": np.nan if fit.error_max is None else fit.error_max,
        "error_cum": np.nan if fit.error_cum is None else fit.error_cum,
        "failure": fit.failure,
    }


def _curve_frame(curves: list[_Curve], cost: float) -> pd.DataFrame:
    """The rows of `slf_curves`."""
    lengths = [len(curve.loss) for curve in curves]
    loss = np.concatenate([curve.loss for curve in curves])
    fitted_ratio = np.concatenate(
        [np.full_like(curve.loss, np.nan) if curve.fit.curve is None else curve.fit.curve for curve in curves]
    )
    return pd.DataFrame(
        {
            "group_name": np.repeat([curve.group.name for curve in curves], lengths),
            "edp_type": np.repeat([curve.group.edp_type for curve in curves], lengths),
            "edp": np.concatenate([curve.group.grid.edp for curve in curves]),
            "statistic": np.repeat([curve.statistic for curve in curves], lengths),
            "loss": loss,
            "loss_ratio": loss / cost,
            "fitted_loss": fitted_ratio * cost,
            "fitted_loss_ratio": fitted_ratio,
            "standard_error": np.concatenate([curve.standard_error for curve in curves]),
        }
    )


def simulate(
    inventory: Inventory, parameters: Parameters, progress: Callable[[int, int], None] = lambda done, total: None
) -> StoreyLossRun:
    """Simulate and fit every group. `progress` is told the draws made so far, and their total."""
    groups = _chosen_groups(inventory, parameters)
    cost = _replacement_cost(inventory, parameters)
    warnings = []
    if len({group.edp_type for group in groups}) > 1 and (parameters.step or parameters.maximum):
        warnings.append("the step and maximum given count as % for drift and as g for PFA; --edp runs one type alone")

    found = _sample(inventory, groups, parameters, progress)
    curves: list[_Curve] = []
    for group in groups:
        own = _fitted_curves(group, found[group.name], parameters, cost)
        curves += own
        warnings += _group_warnings(own)
    return StoreyLossRun(
        parameters=replace(parameters, replacement_cost=cost),
        groups=pd.DataFrame([_group_row(group) for group in groups]),
        curves=_curve_frame(curves, cost),
        fits=pd.DataFrame([_fit_row(curve, parameters.regression) for curve in curves]),
        warnings=tuple(warnings),
        content_hash=inventory.content_hash(),
    )
