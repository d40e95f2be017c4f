"""Water ingress. It changes nothing else in a house, so it is worked out for a whole cohort after the wind."""

from typing import NamedTuple

import numpy as np

from vaws_db.engine.costing import POLYNOMIAL, cost_factor, damage_scenarios
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.randomness import Draw, subkey, uniform
from vaws_db.engine.records import Record, record, table
from vaws_db.engine.stops import NONE
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import WATER_ONLY, Scenario
from vaws_db.scenario.settings import Settings

_PRICE = record(cost="f8", formula_type="i8", c1="f8", c2="f8", c3="f8")


class Water(NamedTuple):
    """The curves of water ingress and its costs, tabulated at the stops of the run."""

    on: bool
    as_in_manual: bool  # method 3.4
    continuous: bool  # whether the solver is the continuous one
    stops: np.ndarray  # STOP
    wet_di: float  # the damage index from which a house is wet
    wet_shares: np.ndarray  # P by stop
    thresholds: np.ndarray  # the damage indices between one curve and the next
    percentages: np.ndarray  # ingress by stop and curve
    prices: np.ndarray  # _PRICE by stop, curve and damage scenario. Only method 3.4 has a formula left to apply
    replace_cost: float


def _ingress_curves(settings: Settings, speeds: np.ndarray) -> np.ndarray:
    """Return the ingress in % by speed and curve. A curve is normal, with its two ends 3 sd from its middle."""
    # SciPy is slow to import, but `normal_cdf` differs from it in the last bits, which would change stored results.
    from scipy.special import ndtr

    zero = np.array(settings["water_ingress.speed_at_zero_wi"])
    full = np.array(settings["water_ingress.speed_at_full_wi"])
    middle = (zero + full) / 2
    sd = (full - zero) / 6
    return np.asarray(100 * ndtr((speeds[:, None] - middle) / sd))


def _interpolated_cost(rows: list[Row], percentages: np.ndarray) -> np.ndarray:
    """Return method 3.5's cost at each ingress: every row's cost there, interpolated between the rows."""
    w = percentages / 100
    levels = [row.water_ingress for row in rows]
    cost = np.zeros_like(w)
    with np.errstate(all="ignore"):
        for row, only_this_row in zip(rows, np.eye(len(rows)), strict=True):
            weighted_cost = np.interp(percentages, levels, only_this_row) * row.base_cost
            if row.formula_type == POLYNOMIAL:
                factor = row.coeff1 * w**2 + row.coeff2 * w + row.coeff3
            else:
                factor = row.coeff1 * w**row.coeff2
            cost += np.where((w > 0) & (weighted_cost > 0), weighted_cost * factor, 0.0)
    return cost


def _nearest_row(rows: list[Row], percentages: np.ndarray) -> np.ndarray:
    """Return method 3.4's _PRICE at each ingress: that of the row whose ingress is nearest."""
    prices = table(
        _PRICE,
        cost=[row.base_cost for row in rows],
        formula_type=[row.formula_type for row in rows],
        c1=[row.coeff1 for row in rows],
        c2=[row.coeff2 for row in rows],
        c3=[row.coeff3 for row in rows],
    )
    distances = np.abs(percentages[..., None] - [row.water_ingress for row in rows])
    return np.asarray(prices[distances.argmin(axis=-1)])


def _prices(scenario: Scenario, percentages: np.ndarray, as_in_manual: bool) -> np.ndarray:
    """Return a _PRICE for each ingress and each damage scenario, with `WI only` last."""
    names = [*(row.name for row in damage_scenarios(scenario)), WATER_ONLY]
    prices = np.zeros((*percentages.shape, len(names)), _PRICE)
    for i, name in enumerate(names):
        rows = [row for row in scenario["water_ingress_costing_data"] if row.name == name]
        if as_in_manual:
            prices[..., i] = _nearest_row(rows, percentages)
        else:
            prices["cost"][..., i] = _interpolated_cost(rows, percentages)
    return prices


def water(scenario: Scenario, stops: np.ndarray, continuous: bool) -> Water:
    """Tabulate a scenario's water ingress. With that option off, the tables are empty."""
    settings = scenario.settings
    as_in_manual = settings["water_ingress.method"] == "3.4"
    wet_shares = np.zeros(0)
    percentages = np.zeros((0, 0))
    prices = np.zeros((0, 0, 0), _PRICE)
    if settings["options.water_ingress"]:
        speeds = stops["speed"]
        wet_shares = np.interp(speeds, settings["water_ingress.ref_prop_v"], settings["water_ingress.ref_prop"])
        if continuous:
            wet_shares[0] = 0.0  # its first stop is at 0 m/s, and its first draw at 1 m/s
        percentages = _ingress_curves(settings, speeds)
        prices = _prices(scenario, percentages, as_in_manual)
    return Water(
        on=settings["options.water_ingress"],
        as_in_manual=as_in_manual,
        continuous=continuous,
        stops=stops,
        wet_di=settings["water_ingress.di_threshold_wi"],
        wet_shares=wet_shares,
        thresholds=np.array(settings["water_ingress.thresholds"]),
        percentages=percentages,
        prices=prices,
        replace_cost=scenario.house.replace_cost,
    )


@kernel
def wet_share(steps: np.ndarray, k: int) -> float:
    """Return W: the share of the cohort that had any ingress at stop k, or 0 if k is NONE."""
    if k == NONE:
        return 0.0
    wet = 0
    for i in range(len(steps)):
        wet += steps[i, k].water_ingress_perc > 0
    return wet / len(steps)


@kernel
def is_wet(curves: Water, site: Record, k: int, step: Record, was_wet: bool, share: float) -> bool:
    """Say whether a house is wet at stop k: because it was before, because it is damaged enough, or by chance."""
    if curves.as_in_manual or was_wet or step.di_except_water >= curves.wet_di:
        return True
    number = curves.stops[k].number
    if number == NONE:
        return False
    return uniform(subkey(subkey(site.key, Draw.WETTING.value), number)) < curves.wet_shares[k] - share


@kernel
def ingress_and_cost(curves: Water, k: int, step: Record) -> tuple[float, float]:
    """Return a wet house's ingress in % and its cost in dollars, from the curve that its damage selects."""
    di = step.di_except_water
    curve = 0
    for i in range(len(curves.thresholds)):
        curve += curves.thresholds[i] < di
    price = curves.prices[k, curve, step.water_scenario]
    factor = 1.0  # method 3.4 leaves it so for a power formula at zero damage
    if curves.as_in_manual and (price.formula_type == POLYNOMIAL or di > 0):
        factor = cost_factor(price.formula_type, price.c1, price.c2, price.c3, di)
    return curves.percentages[k, curve], price.cost * factor


@kernel
def add_water(curves: Water, site: Record, steps: np.ndarray, k: int, share: float) -> None:
    """Write one house's ingress at stop k, and its cost. `share` is W."""
    step = steps[k]
    previous = curves.stops[k].previous
    was_wet = previous != NONE and steps[previous].water_ingress_perc > 0

    step.water_ingress_perc = 0.0
    step.water_ingress_cost = 0.0
    if step.di_except_water >= 1:
        step.water_ingress_perc = 100.0
    elif is_wet(curves, site, k, step, was_wet, share):
        step.water_ingress_perc, step.water_ingress_cost = ingress_and_cost(curves, k, step)

    # VAWS stops pricing the water once a house is a total loss, and stops all work on it once it has collapsed.
    if not curves.continuous and previous != NONE:
        before = steps[previous]
        if before.collapsed:
            step.water_ingress_perc = before.water_ingress_perc
        if before.collapsed or step.di_except_water >= 1:
            step.water_ingress_cost = before.water_ingress_cost


@entry_kernel
def water_ingress(curves: Water, sites: np.ndarray, steps: np.ndarray, first_stop: int, end_stop: int) -> None:
    """Finish these stops of a whole cohort: write the ingress, its cost, and the damage index into `steps`.

    With water ingress off, the first two are left as they are, which is 0.
    """
    for k in range(first_stop, end_stop):
        share = wet_share(steps, curves.stops[k].previous)
        for i in range(len(sites)):
            if curves.on:
                add_water(curves, sites[i], steps[i], k, share)
            step = steps[i, k]
            cost = step.repair_cost + step.water_ingress_cost
            step.di = 1.0 if step.di_except_water >= 1 else min(cost / curves.replace_cost, 1.0)
