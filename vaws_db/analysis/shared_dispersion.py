"""Fragility curves that keep their order.

A house that has reached a damage state has reached every milder one, so a worse state's curve must never lie above a
milder state's. Lognormals that are fitted one by one have different dispersions, and so they cross at some speed.
Lognormals with one shared dispersion cannot cross.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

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
