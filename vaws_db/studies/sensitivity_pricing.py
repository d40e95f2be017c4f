"""Simulating and pricing every option of a study in every draw."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.annual_loss import loss_ratios
from vaws_db.analysis.hazard import Hazard
from vaws_db.engine.house_type import HouseType
from vaws_db.runs.machines import Job
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.studies.factors import FactoredHouse, Simulator
from vaws_db.studies.sensitivity_plan import Option, Plan
from vaws_db.studies.uncertain_inputs import Input

CONTINUOUS_SIMULATIONS = 8  # the first so many are repeated under the continuous solver


class Curves(NamedTuple):
    """The mean curves of one option."""

    house_type: HouseType  # without factors
    mean_di: np.ndarray  # by simulation and speed
    continuous_di: np.ndarray | None  # the same for the first simulations; None if no option is stepped


class Priced(NamedTuple):
    """The options of one set of varied settings. The arrays are in dollars, by draw and option."""

    options: Sequence[Option]
    cost: np.ndarray
    aal: np.ndarray
    continuous_aal: np.ndarray | None  # an estimate of each option's mean annual loss under the continuous solver

    @property
    def _present_value_factor(self) -> float:
        return self.options[0].economics.factor

    @property
    def aal_saved(self) -> np.ndarray:
        return np.asarray(self.aal[:, :1] - self.aal)

    @property
    def npv(self) -> np.ndarray:
        return self.aal_saved * self._present_value_factor - self.cost

    @property
    def bcr(self) -> np.ndarray:
        """NaN where there is no cost."""
        return np.asarray(self.aal_saved * self._present_value_factor / np.where(self.cost > 0, self.cost, np.nan))

    @property
    def continuous_npv(self) -> np.ndarray:
        """Each option's mean NPV under the continuous solver, or NaN if the study already uses that solver."""
        if self.continuous_aal is None:
            return np.full(len(self.options), np.nan)
        saved = self.continuous_aal[0] - self.continuous_aal
        return np.asarray(saved * self._present_value_factor - self.cost.mean(axis=0))


def _made_continuous(scenario: Scenario) -> Scenario:
    return Scenario(
        Settings.from_texts(scenario.settings.texts() | {"options.solver": "continuous"}), dict(scenario.tables)
    )


class _Batch:
    """The simulations of one option under one solver. Those that give the option the same house are run once."""

    def __init__(self, plan: Plan, option: Option, scenario: Scenario, simulations: int) -> None:
        self.house = FactoredHouse(scenario, plan.inputs, option.chosen, plan.original)
        self.seed = option.identity.seed
        self.models = plan.models
        felt = [i for i, named in enumerate(plan.inputs) if self.house.depends_on(named)]
        first_draws = np.searchsorted(plan.simulation_of, np.arange(simulations))
        self.simulations = simulations
        self.trials = [
            {plan.inputs[i]: float(plan.factors[draw, i]) for i in felt} for draw in first_draws[: None if felt else 1]
        ]

    def jobs(self) -> Iterator[Job]:
        return (Job(self.house.under(factors), self.seed, self.models) for factors in self.trials)

    def take(self, curves: Iterator[np.ndarray]) -> np.ndarray:
        """The batch's own curves from the stream of all, by simulation and speed."""
        own = np.array([next(curves) for _ in self.trials])
        return np.broadcast_to(own, (self.simulations, own.shape[1]))


def simulate_options(plan: Plan, simulator: Simulator) -> list[Curves]:
    """The mean curves of each of the plan's options."""
    batches = [_Batch(plan, option, option.scenario, plan.simulations) for option in plan.options]
    repeats = []
    if not all(batch.house.house_type.continuous for batch in batches):
        count = min(CONTINUOUS_SIMULATIONS, plan.simulations)
        repeats = [_Batch(plan, option, _made_continuous(option.scenario), count) for option in plan.options]
    everything = [*batches, *repeats]
    houses = plan.models * sum(len(batch.trials) for batch in everything)
    simulator.total = houses
    simulator.progress.note(
        f"Study {plan.study.name}: {len(plan.factors):,} draws of {len(plan.options):,} options, "
        f"{houses:,} houses in all."
    )
    jobs = (job for batch in everything for job in batch.jobs())
    stream = iter(simulator.mean_curves(jobs))
    curves = [Curves(batch.house.house_type, batch.take(stream), None) for batch in batches]
    for i, batch in enumerate(repeats):
        curves[i] = curves[i]._replace(continuous_di=batch.take(stream))
    return curves


def _factors_on(plan: Plan, named: Input) -> np.ndarray:
    """The input's factor in each draw, which is 1 if it is not uncertain."""
    return plan.factors[:, plan.inputs.index(named)] if named in plan.inputs else np.ones(len(plan.factors))


def _loss_weights(hazard: Hazard, speeds: tuple[float, ...], factors: np.ndarray) -> np.ndarray:
    """By draw and speed, the weight of the damage index in the annual loss, with `factors` on the hazard's speeds."""
    distinct, position = np.unique(factors, return_inverse=True)
    hazards = (replace(hazard, site_factor=hazard.site_factor * factor) for factor in distinct)
    return np.array([loss_ratios(each, np.array(speeds), np.eye(len(speeds))) for each in hazards])[position]


def _costs(plan: Plan, option: Option) -> np.ndarray:
    total = np.zeros(len(plan.factors))
    for measure in option.chosen:
        total += measure.cost * _factors_on(plan, Input("cost", measure.name))
    return total


def price_options(plan: Plan, curves: Sequence[Curves]) -> list[Priced]:
    """Price the plan's options in every draw, for each set of varied settings."""
    hazard_factors = _factors_on(plan, Input("hazard"))

    @lru_cache(maxsize=4)  # most options share their hazard and speeds
    def weights_of(hazard: Hazard, speeds: tuple[float, ...]) -> np.ndarray:
        return _loss_weights(hazard, speeds, hazard_factors)

    def annual_losses(option: Option, speeds: np.ndarray, mean_di: np.ndarray) -> np.ndarray:
        """The annual loss in each draw whose simulation is among `mean_di`."""
        drawn_di = mean_di[plan.simulation_of[plan.simulation_of < len(mean_di)]]
        weights = weights_of(option.economics.hazard, tuple(speeds))[: len(drawn_di)]
        return np.asarray(option.scenario.house.replace_cost * (weights * drawn_di).sum(axis=1))

    remaining = iter(curves)
    cases = []
    for options in plan.cases:
        losses = []
        continuous = []
        for option, own in zip(options, remaining, strict=False):
            speeds = own.house_type.design.speeds
            aal = annual_losses(option, speeds, own.mean_di)
            losses.append(aal)
            if own.continuous_di is not None:
                repeated = annual_losses(option, speeds, own.continuous_di)
                continuous.append(_carried_over(aal, repeated))
        costs = np.column_stack([_costs(plan, option) for option in options])
        cases.append(Priced(options, costs, np.column_stack(losses), np.array(continuous) if continuous else None))
    return cases


def _carried_over(stepped: np.ndarray, repeated: np.ndarray) -> float:
    """The mean of all the stepped losses, changed in the ratio that the repeated draws show."""
    same_draws = stepped[: len(repeated)].mean()
    return float(stepped.mean() * repeated.mean() / same_draws if same_draws > 0 else repeated.mean())
