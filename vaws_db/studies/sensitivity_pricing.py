"""Simulating and pricing every option of a study in every draw."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.annual_loss import loss_weights
from vaws_db.analysis.differences import difference
from vaws_db.analysis.hazard import Hazard
from vaws_db.engine.house_type import HouseType
from vaws_db.runs.machines import Job
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.studies.factors import FactoredHouse
from vaws_db.studies.sensitivity_plan import Option, Plan
from vaws_db.studies.simulator import SUBSAMPLES, Damage, Simulator
from vaws_db.studies.uncertain_inputs import HAZARD, Input

CONTINUOUS_SIMULATIONS = 8  # the first so many are repeated under the continuous solver


class Curves(NamedTuple):
    """The mean curves of one option."""

    house_type: HouseType  # without factors
    mean_di: np.ndarray  # by simulation and speed
    subsample_di: np.ndarray  # by subsample of the houses and speed, averaged over the simulations
    continuous_di: np.ndarray | None = None  # as `mean_di`, for the first simulations; None if no option is stepped


class Priced(NamedTuple):
    """The options of one set of varied settings. The arrays are in dollars, by draw and option."""

    options: Sequence[Option]
    cost: np.ndarray
    aal: np.ndarray
    subsample_aal: np.ndarray  # by subsample of the houses, not by draw
    continuous_aal: np.ndarray | None  # an estimate of each option's mean annual loss under the continuous solver

    @property
    def varied(self) -> str:
        return self.options[0].identity.varied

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

    def p_pays_error(self, option: int) -> float:
        """How far other houses could move the option's chance of paying: half the width of a 95 % interval.

        The saving of every draw is scaled to each end of the interval of the mean saving.
        """
        units = (SUBSAMPLES, SUBSAMPLES)
        saved = difference(self.subsample_aal[:, 0], self.subsample_aal[:, option], paired=True, units=units)
        if saved.mean == 0:
            return 0.0
        benefit = self.aal_saved[:, option] * self._present_value_factor
        p_low = np.mean(benefit * saved.low / saved.mean > self.cost[:, option])
        p_high = np.mean(benefit * saved.high / saved.mean > self.cost[:, option])
        return float(abs(p_high - p_low)) / 2

    @property
    def best_retrofit(self) -> int:
        """The position of the measure or combination with the highest mean NPV. Option 0 is doing nothing."""
        return 1 + int(self.npv[:, 1:].mean(axis=0).argmax())

    @property
    def continuous_npv(self) -> np.ndarray:
        """Each option's mean NPV under the continuous solver, or NaN if the study already uses that solver."""
        if self.continuous_aal is None:
            return np.full(len(self.options), np.nan)
        saved = self.continuous_aal[0] - self.continuous_aal
        return np.asarray(saved * self._present_value_factor - self.cost.mean(axis=0))


def _made_continuous(scenario: Scenario) -> Scenario:
    settings = Settings.from_texts(scenario.settings.texts() | {"options.solver": "continuous"})
    return Scenario(settings, dict(scenario.tables))


class _Batch:
    """The first few simulations of one option under one solver. Those that give it the same house are run once."""

    def __init__(self, plan: Plan, option: Option, scenario: Scenario, simulations: int) -> None:
        self.house = FactoredHouse(scenario, plan.inputs, option.chosen, plan.original)
        self._seed = option.identity.seed
        self._models = plan.models
        self._inputs = [named for named in plan.inputs if self.house.depends_on(named)]
        first_draws = np.searchsorted(plan.simulation_of, np.arange(simulations))
        columns = [plan.inputs.index(named) for named in self._inputs]
        self._factors_by_simulation = [tuple(row) for row in plan.factors[first_draws][:, columns].tolist()]
        self._distinct_factors = list(dict.fromkeys(self._factors_by_simulation))

    @property
    def houses(self) -> int:
        return self._models * len(self._distinct_factors)

    def jobs(self) -> Iterator[Job]:
        for factors in self._distinct_factors:
            house_type = self.house.under(dict(zip(self._inputs, factors, strict=True)))
            yield Job(house_type, self._seed, self._models)

    def take(self, simulated: Iterator[Damage]) -> Curves:
        """Take the results of the batch's own jobs from the front of `simulated`."""
        by_factors = {factors: next(simulated) for factors in self._distinct_factors}
        own = [by_factors[factors] for factors in self._factors_by_simulation]
        return Curves(
            house_type=self.house.house_type,
            mean_di=np.array([damage.mean_di for damage in own]),
            subsample_di=np.mean([damage.subsample_di for damage in own], axis=0),
        )


def simulate_options(plan: Plan, simulator: Simulator) -> list[Curves]:
    """The mean curves of each of the plan's options."""
    batches = [_Batch(plan, option, option.scenario, plan.simulations) for option in plan.options]
    continuous_batches = []
    if not all(batch.house.house_type.continuous for batch in batches):
        count = min(CONTINUOUS_SIMULATIONS, plan.simulations)
        continuous_batches = [_Batch(plan, option, _made_continuous(option.scenario), count) for option in plan.options]

    all_batches = [*batches, *continuous_batches]
    simulator.total = sum(batch.houses for batch in all_batches)
    simulator.progress.note(
        f"Study {plan.study.name}: {len(plan.factors):,} draws of {len(plan.options):,} options, "
        f"{simulator.total:,} houses in all."
    )
    jobs = (job for batch in all_batches for job in batch.jobs())
    with closing(simulator.damage_of(jobs)) as simulated:
        curves = [batch.take(simulated) for batch in batches]
        for position, batch in enumerate(continuous_batches):
            curves[position] = curves[position]._replace(continuous_di=batch.take(simulated).mean_di)
    return curves


def _costs(plan: Plan, option: Option) -> np.ndarray:
    """What the option's measures cost in each draw."""
    total = np.zeros(len(plan.factors))
    for measure in option.chosen:
        total += measure.cost * plan.factors_on(Input("cost", measure.name))
    return total


def _weights_by_draw(plan: Plan, hazard: Hazard, speeds: np.ndarray) -> np.ndarray:
    """The `loss_weights` by draw and speed, each with the draw's factor on the hazard."""
    distinct, position = np.unique(plan.factors_on(HAZARD), return_inverse=True)
    hazards = (replace(hazard, site_factor=hazard.site_factor * factor) for factor in distinct)
    return np.array([loss_weights(each, speeds) for each in hazards])[position]


def _annual_losses(plan: Plan, option: Option, weights: np.ndarray, mean_di: np.ndarray) -> np.ndarray:
    """The annual loss by draw. If `mean_di` holds only the first simulations, only their draws are given."""
    drawn_di = mean_di[plan.simulation_of[plan.simulation_of < len(mean_di)]]
    loss_ratios = (weights[: len(drawn_di)] * drawn_di).sum(axis=1)
    return np.asarray(option.scenario.house.replace_cost * loss_ratios)


def _continuous_mean(stepped: np.ndarray, continuous: np.ndarray) -> float:
    """Estimate the mean annual loss of all draws under the continuous solver, which only the first draws have had.

    It is the mean of all the stepped losses, changed in the ratio that the two solvers show on those first draws.
    """
    same_draws = stepped[: len(continuous)].mean()
    if same_draws == 0:
        return float(continuous.mean())
    return float(stepped.mean() * continuous.mean() / same_draws)


def _price_case(plan: Plan, options: Sequence[Option], curves: Sequence[Curves]) -> Priced:
    known_weights: dict[tuple[Hazard, tuple[float, ...]], np.ndarray] = {}  # most options share hazard and speeds
    losses = []
    subsample_losses = []
    continuous_means = []
    for option, own in zip(options, curves, strict=True):
        hazard = option.economics.hazard
        speeds = own.house_type.design.speeds
        key = (hazard, tuple(speeds))
        if key not in known_weights:
            known_weights[key] = _weights_by_draw(plan, hazard, speeds)
        weights = known_weights[key]
        aal = _annual_losses(plan, option, weights, own.mean_di)
        losses.append(aal)
        subsample_losses.append(option.scenario.house.replace_cost * own.subsample_di @ weights.mean(axis=0))
        if own.continuous_di is not None:
            continuous = _annual_losses(plan, option, weights, own.continuous_di)
            continuous_means.append(_continuous_mean(aal, continuous))
    return Priced(
        options=options,
        cost=np.column_stack([_costs(plan, option) for option in options]),
        aal=np.column_stack(losses),
        subsample_aal=np.column_stack(subsample_losses),
        continuous_aal=np.array(continuous_means) if continuous_means else None,
    )


def price_options(plan: Plan, curves: Sequence[Curves]) -> list[Priced]:
    """Price the plan's options in every draw, for each set of varied settings. `curves` is by option."""
    remaining = iter(curves)
    return [_price_case(plan, options, list(islice(remaining, len(options)))) for options in plan.cases]
