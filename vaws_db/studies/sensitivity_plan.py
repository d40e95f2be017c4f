"""What a sensitivity is of: the options within the budget, the uncertain inputs, and the draws."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from vaws_db.analysis.sensitivity import fewest_draws, sobol_points
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import count
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import content_hash
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Version
from vaws_db.studies.economics import Economics
from vaws_db.studies.factors import check_target, has_debris
from vaws_db.studies.ranking import dollars
from vaws_db.studies.sensitivity_result import OptionIdentity, fingerprint, inputs_hash, options_hash
from vaws_db.studies.simulator import checked_models
from vaws_db.studies.study_file import Measure, StudyFile
from vaws_db.studies.uncertain_inputs import DEBRIS, OF_MEASURES, Input, Uncertain, default_inputs
from vaws_db.studies.variants import Variant, size_of, variants_of
from vaws_db.version import __version__

# The time grows with the product of these two. Fewer simulations would blur the shares, and fewer houses p_pays.
MODELS = 700
SIMULATIONS = 128
DRAWS_PER_SIMULATION = 8  # money is free to draw, so several draws share one set of house inputs
MOST_DRAWS = 65_536
MOST_ROWS = 5_000_000  # draws × (options + inputs)


@dataclass(frozen=True)
class Option:
    """A combination of measures, or none, with one set of varied settings."""

    identity: OptionIdentity
    chosen: tuple[Measure, ...]
    scenario: Scenario
    economics: Economics


@dataclass(frozen=True)
class Plan:
    """All that a sensitivity needs, checked and drawn, before anything is simulated."""

    study: StudyFile
    base: Version
    original: Scenario  # that of the base
    budget: float | None
    options: list[Option]  # for each set of varied settings, the option without measures comes first
    uncertain: list[Uncertain]
    seed: int
    models: int
    factors: np.ndarray  # by draw and input
    simulation_of: np.ndarray  # by draw: the number of its set of house inputs, rising from 0

    @property
    def inputs(self) -> list[Input]:
        return [each.input for each in self.uncertain]

    def factors_on(self, named: Input) -> np.ndarray:
        """An input's factor in each draw, which is 1 if the input is not uncertain."""
        if named not in self.inputs:
            return np.ones(len(self.factors))
        return self.factors[:, self.inputs.index(named)]

    @property
    def simulations(self) -> int:
        return int(self.simulation_of[-1]) + 1

    @property
    def distinct_draws(self) -> int:
        """The number of draws that share no input's value."""
        return self.simulations if self.simulations > 1 else len(self.factors)

    @property
    def can_rank_inputs(self) -> bool:
        """Whether there are enough draws to tell the effects of the inputs apart."""
        return self.distinct_draws >= fewest_draws(len(self.uncertain))

    @property
    def draws_to_rank_inputs(self) -> int:
        """A number of draws that is enough for `can_rank_inputs`."""
        distinct = fewest_draws(len(self.uncertain))
        return distinct if distinct <= SIMULATIONS else distinct * DRAWS_PER_SIMULATION

    @property
    def cases(self) -> list[list[Option]]:
        """The options of each set of varied settings."""
        return [list(case) for _, case in groupby(self.options, lambda option: option.identity.varied)]

    @property
    def options_hash(self) -> str:
        return options_hash(self.study.pricing, (option.identity for option in self.options))

    @property
    def request_hash(self) -> str:
        """A hash of all that the result depends on."""
        measures = [(each.name, each.cost, each.edits.record()) for each in self.study.measures]
        study = (self.study.name, self.study.base, measures, self.budget, inputs_hash(self.study.uncertain))
        return fingerprint(study, self.options_hash, self.seed, len(self.factors), self.models, __version__)


def _seed(study: StudyFile, scenario: Scenario) -> int:
    return int(scenario.settings["main.random_seed"] if study.seed is None else study.seed)


def _option(study: StudyFile, variant: Variant, original: Scenario) -> Option:
    scenario = variant.new.scenario if variant.new else original
    identity = OptionIdentity(
        varied=variant.varied,
        measures=variant.measures,
        content_hash=content_hash(scenario.settings.texts(), scenario.tables),
        cost=round(math.fsum(measure.cost for measure in variant.chosen), 6),
        seed=_seed(study, scenario),
    )
    return Option(identity, variant.chosen, scenario, study.pricing.economics(scenario.settings))


def _defaults(study: StudyFile, original: Scenario) -> list[Uncertain]:
    """The default inputs, for the study's measures and for the groups that have connections."""
    types_in_use = {row.type_name for row in original["connections"]}
    groups_in_use = {row.group_name for row in original["conn_types"] if row.type_name in types_in_use}
    return default_inputs(
        groups=[row.group_name for row in original["conn_groups"] if row.group_name in groups_in_use],
        measures=[measure.name for measure in study.measures],
        gains=[measure.name for measure in study.measures if measure.edits.strengthen],
    )


def _why_idle(named: Input, options: Sequence[Option]) -> Iterator[str]:
    """The reason why an input cannot change any option, if there is one."""
    if named == DEBRIS and not any(has_debris(option.scenario) for option in options):
        yield "the house has no debris"
    if named.kind in OF_MEASURES:
        measure = next((each for option in options for each in option.chosen if each.name == named.target), None)
        if measure is None:
            yield "the measure is over the budget"
        elif named.kind == "gain" and not measure.edits.strengthen:
            yield "a gain acts on `strengthen`, and the measure has none"


def can_change_npv(named: Input, option: Option, without_measures: Option) -> bool:
    """False where a factor on the input surely leaves the option's NPV as it is."""
    return not any(_why_idle(named, [without_measures, option]))


def _simulation_count(draws: int, needs_simulation: np.ndarray) -> int:
    """The number of different houses among the draws. `needs_simulation` is by input."""
    if not needs_simulation.any():
        return 1
    if needs_simulation.all():
        return draws
    return min(draws, max(SIMULATIONS, draws // DRAWS_PER_SIMULATION))


def _draws(uncertain: Sequence[Uncertain], draws: int | None, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The factors by draw and input, and the number of each draw's simulation."""
    needs_simulation = np.array([each.input.needs_simulation for each in uncertain])
    if draws is None:
        draws = SIMULATIONS if needs_simulation.all() else SIMULATIONS * DRAWS_PER_SIMULATION
    simulation_of = np.arange(draws) * _simulation_count(draws, needs_simulation) // draws
    points = sobol_points(draws, len(uncertain), seed)
    # Neighbours in a Sobol sequence are evenly spread, so each simulation meets high and low costs and hazards.
    chances = np.where(needs_simulation, points[simulation_of], points)
    factors = [each.factors(own_chances) for each, own_chances in zip(uncertain, chances.T, strict=True)]
    return np.column_stack(factors), simulation_of


def _checked_draws(draws: int | None) -> int | None:
    if draws is not None and count("--draws", draws, 2) > MOST_DRAWS:
        raise VawsError(f"--draws {draws} is past the limit of {MOST_DRAWS:,}")
    return None if draws is None else int(draws)


def plan_sensitivity(
    study: StudyFile,
    base: Version,
    original: Scenario,
    problems: Problems,
    *,
    draws: int | None,
    models: int | None,
    budget: float | None,
) -> Plan:
    """Check the study against its base, and draw the inputs. Warnings are left in `problems`."""
    draws = _checked_draws(draws)
    models = checked_models(models)
    if not study.measures:
        raise VawsError(f"study '{study.name}' has no [[measure]], so there is no option to price")
    size_of(study, original.settings)  # refuses too many options
    options = [_option(study, variant, original) for variant in variants_of(study, base, original)]
    for each in study.uncertain:
        check_target(each.input, [option.scenario for option in options], each.place, problems)
    problems.raise_errors(f"study '{study.name}'")

    if budget is not None:
        options = [option for option in options if option.identity.cost <= budget]
        if not any(option.chosen for option in options):
            raise VawsError(f"no measure of study '{study.name}' is within the budget of {dollars(budget)}")
    for each in study.uncertain:
        for cause in _why_idle(each.input, options):
            problems.warn(*each.place, each.input, f"has no effect: {cause}")

    uncertain = list(study.uncertain) or _defaults(study, original)
    seed = _seed(study, original)
    factors, simulation_of = _draws(uncertain, draws, seed)
    if len(factors) * (len(options) + len(uncertain)) > MOST_ROWS:
        raise VawsError(
            f"{len(factors):,} draws of {len(options):,} options are past the limit of {MOST_ROWS:,} stored rows: "
            "use fewer draws, or a budget"
        )
    if models is None and not any(each.input.needs_simulation for each in uncertain):
        models = study.models or original.settings["main.no_models"]  # the draws then centre on the sweep's figures
    return Plan(study, base, original, budget, options, uncertain, seed, models or MODELS, factors, simulation_of)
