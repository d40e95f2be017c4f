"""Finding the factors that bring a house's mean curve closest to a target, and saying how far they can be trusted."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from vaws_db.analysis import calibration as search
from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.runs.machines import Job, Machines
from vaws_db.scenario.scenario import Scenario
from vaws_db.studies.factors import FactoredHouse, components_meant
from vaws_db.studies.simulator import Simulator
from vaws_db.studies.target_file import Target
from vaws_db.studies.uncertain_inputs import PRESSURE, Input

SEARCH_MODELS = 250  # enough to find the right valley; the last descent has all the houses
STARTS = 3
POOR_FIT = 0.05  # rms of the damage index
_DIGITS = 3


class Fit(NamedTuple):
    factors: dict[Input, float]
    warnings: list[str]


def _listed(names: Sequence[object]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last


class Fitter:
    """Holds one house against one target. Only the target's rows within the house's speeds are fitted."""

    def __init__(
        self,
        scenario: Scenario,
        inputs: Sequence[Input],
        target: Target,
        models: int,
        machines: Machines,
        progress: Progress,
    ) -> None:
        self.house = FactoredHouse(scenario, inputs)
        self.inputs = inputs
        self.target = target
        self.models = models
        self.seed: int = scenario.settings["main.random_seed"]
        speeds = self.house.speeds
        self.inside = (target.speeds >= speeds[0] - 1e-6) & (target.speeds <= speeds[-1] + 1e-6)
        self.fitted = self.inside & (target.houses > 0)
        self._check_overlap()
        self.weights = target.houses[self.fitted] / target.houses[self.fitted].sum()
        self.simulator = Simulator(machines, progress, self._most_houses(), may_end_early=True)

    @property
    def fresh_seed(self) -> int:
        """The seed of the houses that judge the fit."""
        return self.seed + 1

    @property
    def speed_range(self) -> str:
        return f"{self.house.speeds[0]:g} to {self.house.speeds[-1]:g} m/s"

    def _check_overlap(self) -> None:
        target = self.target
        may_be_another_unit = not target.unit_is_known and np.median(target.speeds) > self.house.speeds[-1]
        if may_be_another_unit or not self.inside.any():
            raise VawsError(
                f"most of {target.name}, from {target.speeds.min():g} to {target.speeds.max():g} m/s, lies outside the "
                f"scenario's speeds, {self.speed_range}. If it is in km/h, knots or mph, name the unit in its header; "
                "otherwise derive a scenario with other values of main.wind_speed_min and main.wind_speed_max"
            )
        if not self.fitted.any():
            raise VawsError(f"{target.name} has no houses within the scenario's speeds, {self.speed_range}")

    def _most_houses(self) -> int:
        """The number of houses that are simulated if every descent takes all its steps."""
        count = len(self.inputs)
        trials_on_few = len(search.scattered_trials(count)) + STARTS * search.trials_of_descent(count)
        last_slopes = 2 * count
        fresh_curves = 2
        trials_on_all = search.trials_of_descent(count) + last_slopes + fresh_curves
        return trials_on_few * min(self.models, SEARCH_MODELS) + trials_on_all * self.models

    def _misses(self, curve: np.ndarray) -> np.ndarray:
        """The curve less the target, at each fitted row."""
        at_target = np.interp(self.target.speeds[self.fitted], self.house.speeds, curve)
        return np.asarray(at_target - self.target.di[self.fitted])

    def rms(self, curve: np.ndarray) -> float:
        """The weighted root mean square miss of a mean curve."""
        return math.sqrt(self.weights @ self._misses(curve) ** 2)

    def _weighted_misses(self, models: int, logs: np.ndarray) -> np.ndarray:
        """The misses by trial and row, from the logarithms of the factors by trial and input."""
        trials = (dict(zip(self.inputs, np.exp(trial), strict=True)) for trial in logs)
        curves = self.simulator.mean_curves(Job(self.house.under(factors), self.seed, models) for factors in trials)
        return np.array([self._misses(curve) for curve in curves]) * np.sqrt(self.weights)

    def fit(self) -> Fit:
        """Search widely on a few houses, and then descend on all of them."""
        on_few = partial(self._weighted_misses, min(self.models, SEARCH_MODELS))
        on_all = partial(self._weighted_misses, self.models)
        descent = search.descend(on_all, search.best_start(on_few, len(self.inputs), STARTS))
        factors = {named: round(math.exp(log), _DIGITS) for named, log in zip(self.inputs, descent.logs, strict=True)}
        warnings = [*_on_bounds(factors), *self._on_ambiguity(search.slopes(on_all, descent.logs))]
        if not descent.settled:
            warnings.append("the search was still moving when it stopped: calibrate the new scenario again to go on")
        return Fit(factors, warnings)

    def _on_ambiguity(self, slopes: np.ndarray) -> Iterator[str]:
        found = search.ambiguity(slopes)
        for position in found.idle:
            yield f"the target does not depend on {self.inputs[position]} near this fit, so its factor means nothing"
        alike = {*self._pressure_against_strengths(), *(self.inputs[position] for position in found.alike)}
        if alike:
            yield (
                f"{_listed([named for named in self.inputs if named in alike])} cannot be told apart by this target: "
                "other factors fit it about as well, so vary fewer inputs"
            )

    def _pressure_against_strengths(self) -> list[Input]:
        """Pressure and the strengths, if those cover every connection. The curve then rests mainly on their ratio.

        The slopes usually show that too, but the noise of a few houses can hide it.
        """
        scenario = self.house.scenario
        strengths = [named for named in self.inputs if named.kind == "strength"]
        covered = {name for named in strengths for name in components_meant(named.target, scenario).types}
        if PRESSURE in self.inputs and all(row.type_name in covered for row in scenario["connections"]):
            return [PRESSURE, *strengths]
        return []

    def fresh_curves(self, fitted: Scenario) -> list[np.ndarray]:
        """The mean curves of the house as it was and of the fitted scenario, on houses that the fit did not see."""
        house_types = (self.house.house_type, FactoredHouse(fitted, ()).house_type)
        curves = self.simulator.mean_curves(Job(each, self.fresh_seed, self.models) for each in house_types)
        self.simulator.finish()
        return curves

    def on_quality(self, curve: np.ndarray) -> Iterator[str]:
        """Warnings about what the fitted curve still misses."""
        misses = self._misses(curve)
        lack = search.lack_of_fit(self.target.speeds[self.fitted], misses, self.weights)
        if lack > POOR_FIT:
            yield (
                f"the best fit is still poor: it misses the target's mean by {lack:.3f} in damage index (rms), which "
                f"is above {POOR_FIT:g}. These inputs cannot give the house the target's shape"
            )


def _on_bounds(factors: dict[Input, float]) -> Iterator[str]:
    for named, factor in factors.items():
        for bound in (search.LOWEST_FACTOR, search.HIGHEST_FACTOR):
            if math.isclose(factor, bound, rel_tol=0.02):
                yield f"{named} ended on its bound of {bound:g}: the target asks for more than this input can give"
