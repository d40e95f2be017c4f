"""Water ingress. It changes nothing else in a house, so it is worked out for a whole cohort after the wind."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from vaws_db.engine.costing import cost_factor, damage_scenarios
from vaws_db.engine.jit import entry_kernel, kernel
from vaws_db.engine.randomness import Draw, subkey, uniform
from vaws_db.engine.records import record
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import WATER_ONLY, Scenario

_PRICE = record(cost="f8", formula_type="i8", c1="f8", c2="f8", c3="f8")


class Water(NamedTuple):
    """The curves, tabulated at the speeds of the run."""

    on: bool
    as_in_manual: bool  # method 3.4
    wet_di: float
    wet_shares: np.ndarray  # P by step
    thresholds: np.ndarray
    percentages: np.ndarray  # by step and curve
    prices: np.ndarray  # _PRICE by step, curve and damage scenario. Only method 3.4 has a formula left to apply
    replace_cost: float


def _interpolated_cost(rows: list[Row], percentages: np.ndarray) -> np.ndarray:
    w, levels = percentages / 100, [row.water_ingress for row in rows]
    cost = np.zeros_like(w)
    with np.errstate(all="ignore"):
        for row, unit in zip(rows, np.eye(len(rows)), strict=True):
            weight = np.interp(percentages, levels, unit)
            polynomial = row.coeff1 * w**2 + row.coeff2 * w + row.coeff3
            factor = polynomial if row.formula_type == 1 else row.coeff1 * w**row.coeff2
            cost += np.where((w > 0) & (weight * row.base_cost > 0), weight * row.base_cost * factor, 0.0)
    return cost


def _nearest_row(rows: list[Row], percentages: np.ndarray) -> np.ndarray:
    distances = np.abs(percentages[..., None] - [row.water_ingress for row in rows])
    return np.array([row[2:7] for row in rows], _PRICE)[distances.argmin(axis=-1)]


def water(scenario: Scenario) -> Water:
    settings, speeds = scenario.settings, np.array(scenario.settings.wind_speeds)
    on, as_in_manual = settings["options.water_ingress"], settings["water_ingress.method"] == "3.4"
    names = [*(row.name for row in damage_scenarios(scenario)), WATER_ONLY] if on else []
    wet_shares, percentages = np.zeros(0), np.zeros((0, 0))
    if on:
        zero, full = (np.array(settings[f"water_ingress.speed_at_{end}_wi"]) for end in ("zero", "full"))
        percentages = 100 * ndtr((speeds[:, None] - (zero + full) / 2) / ((full - zero) / 6))
        wet_shares = np.interp(speeds, settings["water_ingress.ref_prop_v"], settings["water_ingress.ref_prop"])
    prices = np.zeros((*percentages.shape, len(names)), _PRICE)
    for i, name in enumerate(names):
        rows = [row for row in scenario["water_ingress_costing_data"] if row.name == name]
        if as_in_manual:
            prices[..., i] = _nearest_row(rows, percentages)
        else:
            prices["cost"][..., i] = _interpolated_cost(rows, percentages)
    thresholds, wet_di = np.array(settings["water_ingress.thresholds"]), settings["water_ingress.di_threshold_wi"]
    return Water(on, as_in_manual, wet_di, wet_shares, thresholds, percentages, prices, scenario.house.replace_cost)


@kernel
def is_wet(curves: Water, site: Any, k: int, step: Any, was_wet: bool, wet_share: float) -> bool:
    if curves.as_in_manual or was_wet or step.di_except_water >= curves.wet_di:
        return True
    return bool(uniform(subkey(subkey(site.key, Draw.WETTING.value), k)) < curves.wet_shares[k] - wet_share)


@kernel
def ingress_and_cost(curves: Water, k: int, step: Any) -> tuple[float, float]:
    di, curve = step.di_except_water, 0
    for threshold in curves.thresholds:
        curve += threshold < di
    price, factor = curves.prices[k, curve, step.water_scenario], 1.0
    if curves.as_in_manual and (price.formula_type == 1 or di > 0):
        factor = cost_factor(price.formula_type, price.c1, price.c2, price.c3, di)
    return curves.percentages[k, curve], price.cost * factor


@entry_kernel
def water_ingress(curves: Water, sites: np.ndarray, steps: np.ndarray, first_step: int, end_step: int) -> None:
    """Finish these steps of a whole cohort: the ingress, its cost, and the damage index."""
    for k in range(first_step, end_step):
        wet = 0
        for i in range(len(sites) if k > 0 else 0):
            wet += steps[i, k - 1].water_ingress_perc > 0
        for i in range(len(sites)):
            step, percentage, cost, frozen = steps[i, k], 0.0, 0.0, False
            if k > 0:
                before = steps[i, k - 1]
                percentage, cost, frozen = before.water_ingress_perc, before.water_ingress_cost, before.collapsed
            if curves.on and not frozen:
                if step.di_except_water >= 1:
                    percentage = 100.0
                elif is_wet(curves, sites[i], k, step, percentage > 0, wet / len(sites)):
                    percentage, cost = ingress_and_cost(curves, k, step)
                else:
                    percentage = cost = 0.0
            step.water_ingress_perc, step.water_ingress_cost = percentage, cost
            step.di = 1.0 if step.di_except_water >= 1 else min((step.repair_cost + cost) / curves.replace_cost, 1.0)
