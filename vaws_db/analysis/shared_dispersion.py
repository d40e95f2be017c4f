"""Fragility curves that keep their order.

A house that has reached a damage state has reached every milder one, so a worse state's curve must never lie above a
milder state's. Lognormals that are fitted one by one have different dispersions, and so they cross at some speed.
Lognormals with one shared dispersion cannot cross.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from vaws_db.analysis.curves import lognormal

VISIBLE = 0.001  # a smaller excess of one curve over another does not show in a chart or a table


class StateCurve(NamedTuple):
    """The lognormal fragility curve of one damage state."""

    state: str
    median: float  # m/s
    dispersion: float  # the standard deviation of ln V


class Crossing(NamedTuple):
    """The speed at which a worse state's curve lies furthest above a milder state's."""

    milder: str
    worse: str
    speed: float  # m/s
    milder_chance: float
    worse_chance: float

    @property
    def excess(self) -> float:
        return self.worse_chance - self.milder_chance

    def __str__(self) -> str:
        return (
            f"at {self.speed:.3g} m/s they give '{self.worse}' a chance of {100 * self.worse_chance:.3g} % "
            f"and the milder '{self.milder}' only {100 * self.milder_chance:.3g} %"
        )


def worst_crossing(curves: Sequence[StateCurve], speeds: np.ndarray, tolerance: float = VISIBLE) -> Crossing | None:
    """Find where the curves, given mildest first, are furthest out of order at these speeds.

    The result is None if no worse state is more likely than a milder one by more than `tolerance`.
    """
    crossings = []
    for milder, worse in combinations(curves, 2):
        milder_chances = lognormal(speeds, milder.median, milder.dispersion)
        worse_chances = lognormal(speeds, worse.median, worse.dispersion)
        at = int(np.argmax(worse_chances - milder_chances))
        chances = float(milder_chances[at]), float(worse_chances[at])
        crossings.append(Crossing(milder.state, worse.state, float(speeds[at]), *chances))
    worst = max(crossings, key=lambda crossing: crossing.excess, default=None)
    return worst if worst is not None and worst.excess > tolerance else None


def with_shared_dispersion(separate: Sequence[StateCurve], speeds: np.ndarray, shares: np.ndarray) -> list[StateCurve]:
    """Fit all the states at once by maximum likelihood, with a median for each and one dispersion.

    `shares` are the shares of the houses that reach each state, by state and speed. The search starts from the
    `separate` fits. The model is a probit regression on ln V with an intercept for each state, so it has one maximum.
    """
    from scipy.optimize import minimize  # it takes 0.25 s to import, and the report needs only `worst_crossing`

    moving = speeds > 0
    shares = shares[:, moving]
    # The speeds are scaled so that the slope is near 1, whatever the house.
    log_medians = np.log([curve.median for curve in separate])
    centre = float(log_medians.mean())
    scale = float(np.mean([curve.dispersion for curve in separate]))
    scaled_speeds = (np.log(speeds[moving]) - centre) / scale

    def misfit_and_gradient(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        slope = parameters[0]
        intercepts = parameters[1:, None]
        z = intercepts + slope * scaled_speeds
        log_reached = log_ndtr(z)
        log_not_reached = log_ndtr(-z)
        likelihood = np.sum(shares * log_reached + (1 - shares) * log_not_reached)
        log_density = -z * z / 2 - math.log(2 * math.pi) / 2
        by_z = shares * np.exp(log_density - log_reached) - (1 - shares) * np.exp(log_density - log_not_reached)
        return -float(likelihood), -np.append(np.sum(by_z * scaled_speeds), by_z.sum(axis=1))

    start = np.append(1.0, (centre - log_medians) / scale)
    best = minimize(misfit_and_gradient, start, jac=True, method="BFGS", options={"gtol": 1e-9}).x
    dispersion = scale / float(best[0])
    # The true medians are in order. Those of two states that the same houses reach could swap by rounding.
    medians = np.maximum.accumulate(np.exp(centre - best[1:] * dispersion))
    return [StateCurve(curve.state, float(median), dispersion) for curve, median in zip(separate, medians, strict=True)]
