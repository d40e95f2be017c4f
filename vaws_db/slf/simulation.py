"""From an inventory to each group's simulated and fitted curves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.inputs.rows import Row
from vaws_db.slf import limits
from vaws_db.slf.inventory import Inventory, performance_groups
from vaws_db.slf.parameters import DEMANDS, Grid, Parameters, statistic_name
from vaws_db.slf.regression import COEFFICIENTS, fit_curve
from vaws_db.slf.results import StoreyLossRun
from vaws_db.slf.sampling import Statistics, group_losses

_FIT_NUMBERS = [*COEFFICIENTS["weibull"], *COEFFICIENTS["papadopoulos"], "error_max", "error_cum"]
_POOR_FIT = 10  # error_max, %
_STILL_RISING = 0.05  # of the curve's top, over the last quarter of the grid


def _chosen_groups(inventory: Inventory, parameters: Parameters) -> dict[str, list[Row]]:
    if parameters.correlated and not inventory.has_tree:
        raise VawsError("a correlated run needs a tree, and this inventory has none: import it again with --tree")
    groups = performance_groups(inventory.components)
    chosen = {name: rows for name, rows in groups.items() if parameters.edp_type in (None, rows[0].edp_type)}
    if not chosen:
        raise VawsError(f"the inventory has no {parameters.edp_type} components")
    return chosen


def _replacement_cost(inventory: Inventory, parameters: Parameters) -> float:
    largest = inventory.largest_repair_cost() * parameters.cost_factor
    cost = parameters.replacement_cost or largest
    if cost == 0:
        raise VawsError("every quantity or repair cost is 0, so there is no replacement cost: give --replacement-cost")
    if largest > cost * 1e100:
        raise VawsError(f"a replacement cost of {cost:g} is too small to divide by")
    return cost


def _fit_group(
    name: str, edp_type: str, grid: Grid, found: Statistics, parameters: Parameters, cost: float
) -> tuple[list[pd.DataFrame], list[dict[str, Any]]]:
    curves, fits = [], []
    per_stored = DEMANDS[edp_type].per_stored
    for statistic, loss in zip(["mean", *map(statistic_name, parameters.quantiles)], found.curves, strict=True):
        fit = fit_curve(parameters.regression, grid.edp * per_stored, loss / cost, grid.step / per_stored)
        fitted = np.full_like(loss, np.nan) if fit.curve is None else fit.curve
        key = {"group_name": name, "edp_type": edp_type}
        columns = {
            "edp": grid.edp,
            "statistic": statistic,
            "loss": loss,
            "loss_ratio": loss / cost,
            "fitted_loss": fitted * cost,
            "fitted_loss_ratio": fitted,
            "standard_error": found.standard_error if statistic == "mean" else np.nan,
        }
        curves.append(pd.DataFrame(key | columns))
        numbers = fit.coefficients | {"error_max": fit.error_max, "error_cum": fit.error_cum}
        fits.append(
            key
            | {"statistic": statistic, "regression": parameters.regression}
            | {column: np.nan if numbers.get(column) is None else numbers[column] for column in _FIT_NUMBERS}
            | {"failure": fit.failure}
        )
    return curves, fits


def _group_warnings(name: str, found: Statistics, fits: list[dict[str, Any]]) -> list[str]:
    warnings = [
        f"group {name}: the fit to the {fit['statistic']} curve failed ({fit['failure']}); the simulated curve is kept"
        for fit in fits
        if fit["failure"]
    ]
    if fits[0]["error_max"] > _POOR_FIT:
        warnings.append(f"group {name}: the fit misses the mean curve by up to {fits[0]['error_max']:.0f} % of its top")
    mean, earlier = found.curves[0], 3 * (found.curves.shape[1] - 1) // 4
    noise = 4 * np.hypot(found.standard_error[-1], found.standard_error[earlier])
    if mean[-1] - mean[earlier] > _STILL_RISING * mean.max() + noise:
        warnings.append(f"group {name}: the mean still rises at the end of the grid, so do not use the fit beyond it")
    return warnings


def simulate(
    inventory: Inventory, parameters: Parameters, progress: Callable[[int, int], None] | None = None
) -> StoreyLossRun:
    """`progress` is told the draws made so far, and their total."""
    groups, cost = _chosen_groups(inventory, parameters), _replacement_cost(inventory, parameters)
    edp_of = {name: rows[0].edp_type for name, rows in groups.items()}
    grids = {edp_type: parameters.grid(edp_type) for edp_type in edp_of.values()}
    total = parameters.realisations * sum(len(rows) * grids[edp_of[name]].edp.size for name, rows in groups.items())
    if total > limits.DRAWS:
        raise VawsError(f"components x realisations x grid points is {total:,}, past the limit of {limits.DRAWS:,}")
    warnings = []
    if len(grids) > 1 and (parameters.step or parameters.maximum):
        warnings.append("the step and maximum given count as % for drift and as g for PFA; --edp runs one type alone")
    done = 0

    def advance(draws: int) -> None:
        nonlocal done
        done += draws
        if progress:
            progress(done, total)

    advance(0)
    found: dict[str, Statistics] = {}
    for edp_type, grid in grids.items():
        together = {name: rows for name, rows in groups.items() if edp_of[name] == edp_type}
        found |= group_losses(inventory, together, grid.edp, parameters, advance)

    described, curves, fits = [], [], []
    for name, edp_type in edp_of.items():
        grid, items = grids[edp_type], [row.item for row in groups[name]]
        described.append((name, edp_type, items, grid.step, grid.maximum, DEMANDS[edp_type].unit))
        group_curves, group_fits = _fit_group(name, edp_type, grid, found[name], parameters, cost)
        curves += group_curves
        fits += group_fits
        warnings += _group_warnings(name, found[name], group_fits)
    return StoreyLossRun(
        replace(parameters, replacement_cost=cost),
        pd.DataFrame(described, columns=["group_name", "edp_type", "items", "step", "maximum", "unit"]),
        pd.concat(curves, ignore_index=True),
        pd.DataFrame(fits),
        tuple(warnings),
        inventory.content_hash(),
    )
