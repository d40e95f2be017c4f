"""What a sensitivity assumes, and where it may mislead."""

from collections.abc import Iterator, Sequence

import numpy as np

from vaws_db.engine.debris_supply import ROUNDING_NOTICED, items_per_source, rounding_warning
from vaws_db.engine.house_type import HouseType
from vaws_db.studies.assumptions import MeanCurve, pricing_notes, range_warnings, step_notes, terrain_warnings
from vaws_db.studies.sensitivity_plan import Option, Plan
from vaws_db.studies.sensitivity_pricing import Curves, Priced
from vaws_db.studies.uncertain_inputs import DEBRIS, Uncertain

FEW_MODELS = 200
FEW_DRAWS = 100
_SOME_DRAWS = 0.05  # the share of the draws that can move a percentile


def _in_words(uncertain: Sequence[Uncertain]) -> str:
    """The inputs by distribution, such as `CoV 0.2 for pressure, repair_cost; CoV 0.05 for hazard`."""
    by_distribution: dict[str, list[str]] = {}
    for each in uncertain:
        by_distribution.setdefault(each.distribution, []).append(str(each.input))
    return "; ".join(f"{distribution} for {', '.join(names)}" for distribution, names in by_distribution.items())


def _on_sampling(case: Priced) -> str:
    """A sentence on how much `p_pays` rests on the chosen houses, for the best retrofit and where that is most."""
    errors = [case.p_pays_error(option) for option in range(len(case.options))]
    names = [option.identity.measures for option in case.options]
    best = case.best_retrofit
    least_sure = int(np.argmax(errors))
    sentence = f"the sampling of houses leaves p_pays uncertain by ±{errors[best]:.2f} for {names[best]}"
    if round(errors[least_sure], 2) > round(errors[best], 2):
        sentence += f", and by ±{errors[least_sure]:.2f} for {names[least_sure]}"
    with_settings = f" and with {case.varied}" if case.varied else ""
    return f"At 95 %{with_settings}, {sentence}. Four times as many --models would halve that."


def notes_on(plan: Plan, cases: Sequence[Priced]) -> Iterator[str]:
    """The uncertain inputs, the size of the work, the hazard and the discounting, in sentences."""
    listed = _in_words(plan.uncertain)
    if plan.study.uncertain:
        yield f"Uncertain inputs: {listed}."
    else:
        yield f"The study has no [[uncertain]] tables, so it gets the default, which is a judgement: {listed}."
    seeds = " and ".join(dict.fromkeys(str(option.identity.seed) for option in plan.options))
    houses = f"{plan.models:,} houses of {plan.base.ref} (seed {seeds})"
    size = f"There are {len(plan.factors):,} draws, all on the same {houses}."
    if 1 < plan.simulations < len(plan.factors):
        size += f" They share {plan.simulations:,} simulations, since a cost or the hazard needs none."
    yield f"{size} The inputs are drawn independently of each other."
    if plan.models >= FEW_MODELS:  # fewer get a warning
        yield from map(_on_sampling, cases)
    for without_measures, *_ in plan.cases:
        yield from pricing_notes(plan.study.pricing, without_measures.scenario.settings)
    yield from step_notes(option.scenario.settings for option in plan.options)


def _mean_curve(plan: Plan, option: Option, curves: Curves) -> MeanCurve:
    """The option's damage, averaged over the draws."""
    changes = [option.identity.measures] if option.chosen else []
    if option.identity.varied:
        changes.append(option.identity.varied)
    label = f"{plan.base.ref} with {' and '.join(changes)}" if changes else plan.base.ref
    scenario = option.scenario
    speeds = curves.house_type.design.speeds
    return MeanCurve(label, scenario.settings, scenario.house.replace_cost, speeds, curves.mean_di.mean(axis=0))


def _on_debris(plan: Plan, curve: MeanCurve, house_type: HouseType) -> Iterator[str]:
    """Warnings about the stepped solver's rounding of debris: that of a run of the house, and that of the draws."""
    debris = house_type.debris
    if not debris.rounded:
        return
    damage = curve.mean_di if debris.given_damage is None else debris.given_damage
    supply = np.array([items_per_source(debris, damage, step) for step in range(len(damage))])
    if warning := rounding_warning(supply):
        yield f"{curve.label}: {warning}"
    if DEBRIS not in plan.inputs:
        return
    distorted = np.mean([rounding_warning(supply * factor) is not None for factor in plan.factors_on(DEBRIS)])
    if distorted >= _SOME_DRAWS:
        yield (
            f"{curve.label}: in {distorted:.0%} of the draws, the stepped solver's rounding to whole items changes "
            f"the amount of debris by over {ROUNDING_NOTICED:.0%}. Part of the effect of the input debris comes from "
            "that rounding: set options.solver = continuous to be free of it"
        )


def warnings_on(plan: Plan, curves: Sequence[Curves]) -> Iterator[str]:
    """Warnings about the size of the work, and about the curves, which are those of the plan's options."""
    if plan.models < FEW_MODELS:
        yield (
            f"the draws rest on only {plan.models:,} houses, so another seed may move the chances by 0.1 or more: "
            "simulate more houses"
        )
    if not plan.can_rank_inputs:
        yield (
            f"with only {plan.distinct_draws} draws, the percentiles are rough, and the inputs have no share or "
            f"worth_knowing: those take {plan.draws_to_rank_inputs} draws or more"
        )
    elif plan.distinct_draws < FEW_DRAWS:
        yield (
            f"with only {plan.distinct_draws} draws, the percentiles and the ranking of the inputs are rough: "
            "make more draws"
        )
    most_measures = max(len(option.chosen) for option in plan.options)
    for option, own in zip(plan.options, curves, strict=True):
        curve = _mean_curve(plan, option, own)
        if not option.chosen:
            yield from terrain_warnings(curve, plan.study.pricing.hazard)
            yield from _on_debris(plan, curve, own.house_type)
        if len(option.chosen) in (0, most_measures):  # the weakest and the strongest house show most of a short range
            yield from range_warnings(curve, option.economics.hazard)
