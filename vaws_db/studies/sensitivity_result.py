"""A stored sensitivity as callers get it, with its conclusions in words, and whether it is still current."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.display import Shown
from vaws_db.errors import VawsError
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import find_run
from vaws_db.store.studies import StudyRecord, find_study
from vaws_db.store.uncertainty import StoredSensitivity, latest_sensitivity, mark_outdated, sensitivity_frames
from vaws_db.store.versions import SCENARIO
from vaws_db.studies.economics import Pricing
from vaws_db.studies.ranking import Study, dollars, option_name, study_name
from vaws_db.studies.uncertain_inputs import Uncertain
from vaws_db.studies.values import NO_MEASURE


@dataclass(frozen=True, repr=False)
class Sensitivity(Shown):
    """How the options of a study fare when its inputs are uncertain. Money is in dollars per house.

    `options` has the columns measures, npv_mean, npv_p05, npv_p50, npv_p95, bcr_p05, bcr_p50, bcr_p95, p_pays and
    p_best. `inputs` has input, distribution, share and worth_knowing. `results` has draw, measures, cost, aal,
    aal_saved, npv and bcr. Those three also have a column `varied` with the values of the study's [vary] settings,
    which is "" if it has none. Where the draws are too few for the number of inputs, share, worth_knowing and
    `unexplained` are NaN.
    """

    study: str  # the study's name
    base: str  # the scenario that the measures apply to, as NAME@version
    options: pd.DataFrame  # a row for each option, with the highest mean NPV first
    inputs: pd.DataFrame  # a row for each uncertain input, with the one that is most worth knowing first
    draws: pd.DataFrame  # a row for each draw and input, with the columns draw, input and factor
    results: pd.DataFrame  # a row for each draw and option
    unexplained: dict[str, float]  # the part of the variance that the shares leave over, for each value of `varied`
    verdicts: dict[str, str]  # the conclusions in words, for each value of `varied`
    n_draws: int  # the number of draws of the inputs
    n_models: int  # the number of houses in each simulation
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # why a number may mislead

    def unexplained_in_words(self, varied: str = "") -> str:
        """A sentence that says how much of the variance the shares leave unexplained."""
        if math.isnan(self.unexplained[varied]):
            return "There are no shares, because the draws are too few for so many inputs."
        percent = round(100 * self.unexplained[varied])
        cause = " That part comes from inputs acting together." if percent else ""
        return f"The shares leave {percent} % of the variance unexplained.{cause}"

    def _headline(self) -> str:
        headline = f"study {self.study} on {self.base}, {self.n_draws:,} draws"
        if len(self.verdicts) > 1:
            return headline
        retrofit = best_retrofit(self.options)
        return f"{headline}. The best retrofit, {retrofit['measures']}, pays in {_how_often(retrofit['p_pays'])}"

    def _table(self) -> pd.DataFrame:
        options = self.options if any(self.verdicts) else self.options.drop(columns="varied")
        return options.round(2)


class OptionIdentity(NamedTuple):
    """What an option of a sensitivity must share with the same option of a sweep."""

    varied: str
    measures: str
    content_hash: str
    cost: float  # beyond the base's
    seed: int


def fingerprint(*facts: object) -> str:
    """A hash of plain values: texts, numbers, and sequences of them."""
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def options_hash(pricing: Pricing, options: Iterable[OptionIdentity]) -> str:
    """A hash that a sensitivity and a sweep share if they price the same options, within the budget, the same way."""
    hazard = pricing.hazard
    money = (hazard.region, hazard.curve, hazard.terrain, hazard.site_factor, pricing.discount, pricing.life)
    return fingerprint(money, [tuple(option) for option in options])


def inputs_hash(uncertain: Sequence[Uncertain]) -> str:
    """A hash of a study's [[uncertain]] tables."""
    return fingerprint([(str(each.input), each.cov, each.low, each.high) for each in uncertain])


def _hash_of_sweep(sql: DuckDBPyConnection, sweep: StudyRecord, budget: float | None) -> str:
    """The `options_hash` of a sweep's options within the budget."""
    _, without_measures = find_run(sql, SCENARIO, sweep.options[0].run_id)
    identities = []
    for option in sweep.options:
        run, version = find_run(sql, SCENARIO, option.run_id)
        cost = round(version.retrofit_cost - without_measures.retrofit_cost, 6)
        if budget is None or cost <= budget:
            identities.append(OptionIdentity(option.varied, option.measures, version.content_hash, cost, run.seed))
    return options_hash(Pricing(sweep.hazard, sweep.discount, sweep.life), identities)


def review_sensitivity(sql: DuckDBPyConnection, sweep: StudyRecord, uncertain: Sequence[Uncertain]) -> None:
    """Mark the study's stored sensitivities that a new sweep shows to be of an earlier form of it."""
    if latest_sensitivity(sql, sweep.name) is not None:
        mark_outdated(sql, sweep.name, _hash_of_sweep(sql, sweep, sweep.budget), inputs_hash(uncertain))


def _how_often(chance: float) -> str:
    """A share of the draws in words. Rounding never makes it look certain."""
    if chance == 0:
        return "no draw"
    if chance == 1:
        return "every draw"
    if chance < 0.01:
        return "under 1 % of the draws"
    if chance > 0.99:
        return "over 99 % of the draws"
    return f"{100 * chance:.0f} % of the draws"


def best_retrofit(options: pd.DataFrame) -> pd.Series:
    """The row of the measure or combination with the highest mean NPV, among the options of one case."""
    return options[options["measures"] != NO_MEASURE].iloc[0]


def _on_options(options: pd.DataFrame, budget: float | None) -> Iterator[str]:
    best = options.iloc[0]
    retrofit = best_retrofit(options)
    within = "" if budget is None else f" within {dollars(budget)}"
    value = f"a mean NPV of {dollars(retrofit['npv_mean'])}"
    if best["measures"] == NO_MEASURE:
        yield f"Doing nothing is best on average{within}, and it is the best option in {_how_often(best['p_best'])}."
        yield f"The best retrofit is {retrofit['measures']}, with {value}."
    else:
        yield f"The best option on average{within} is {retrofit['measures']}, with {value}."
    yield f"It pays in {_how_often(retrofit['p_pays'])}, and is the best option in {_how_often(retrofit['p_best'])}."


def _on_inputs(inputs: pd.DataFrame, retrofit: str) -> Iterator[str]:
    if inputs["share"].isna().any():
        yield "The draws are too few to tell which input matters most."
        return
    largest_share = inputs.loc[inputs["share"].idxmax()]
    most_worth = inputs.iloc[0]
    spread = f"{100 * largest_share['share']:.0f} % of the variance in the NPV of {retrofit}"
    if round(most_worth["worth_knowing"]) > 0:
        yield (
            f"The input that matters most to the choice is {most_worth['input']}: knowing it exactly would be worth "
            f"{dollars(most_worth['worth_knowing'])} a house."
        )
    else:
        yield "No input, if it alone were known exactly, would change the choice."
    if largest_share["share"] >= 0.005:
        yield f"The input {largest_share['input']} explains {spread}, which is the largest share."


def _on_solver(options: pd.DataFrame) -> Iterator[str]:
    if options["npv_mean_continuous"].isna().all():
        return
    stepped = options.iloc[0]["measures"]
    best = options.loc[options["npv_mean_continuous"].idxmax()]
    outcome = f"does not change: it is still {option_name(stepped)}"
    if best["measures"] != stepped:
        outcome = f"changes from {option_name(stepped)} to {option_name(best['measures'])}"
    if best["measures"] != NO_MEASURE:
        outcome += f", with a mean NPV near {dollars(round(best['npv_mean_continuous'], -2))}"
    yield f"Under the continuous solver the best option {outcome}."


def _unexplained(shares: pd.Series, retrofit: pd.Series) -> float:
    """The part of the variance in the retrofit's NPV that the shares leave over, or NaN if there are no shares."""
    if shares.isna().any():
        return math.nan
    is_constant = retrofit["npv_p05"] == retrofit["npv_p95"]
    return 0.0 if is_constant else max(0.0, 1 - float(shares.sum()))


def read_sensitivity(sql: DuckDBPyConnection, stored: StoredSensitivity) -> Sensitivity:
    """The result that a stored sensitivity holds."""
    record = stored.record
    frames = sensitivity_frames(sql, stored.sensitivity_id)
    options = frames["sensitivity_options"]
    inputs = frames["sensitivity_inputs"]
    verdicts = {}
    unexplained = {}
    for varied, own_options in options.groupby("varied", sort=False):
        own_inputs = inputs[inputs["varied"] == varied]
        retrofit = best_retrofit(own_options)
        sentences = [
            *_on_options(own_options, record.budget),
            *_on_inputs(own_inputs, retrofit["measures"]),
            *_on_solver(own_options),
        ]
        verdicts[str(varied)] = " ".join(sentences)
        unexplained[str(varied)] = _unexplained(own_inputs["share"], retrofit)
    return Sensitivity(
        study=record.study,
        base=stored.base,
        options=options.drop(columns="npv_mean_continuous"),
        inputs=inputs,
        draws=frames["sensitivity_draws"],
        results=frames["sensitivity_results"],
        unexplained=unexplained,
        verdicts=verdicts,
        n_draws=record.n_draws,
        n_models=record.n_models,
        notes=tuple(record.notes),
        warnings=tuple(record.warnings),
    )


def differs_from_sweep(sql: DuckDBPyConnection, stored: StoredSensitivity, budget: float | None = None) -> bool:
    """Whether the study's last sweep ranks other options, or prices them otherwise. `budget` replaces the sweep's."""
    try:
        sweep = find_study(sql, stored.record.study)
    except VawsError:  # there is no complete sweep to differ from
        return False
    return _hash_of_sweep(sql, sweep, sweep.budget if budget is None else budget) != stored.record.options_hash


def current_sensitivity(sql: DuckDBPyConnection, study: str, budget: float | None = None) -> Sensitivity | None:
    """The sensitivity to show beside a study's ranking. None if there is none, or its study or base has changed."""
    stored = latest_sensitivity(sql, study)
    if stored is None or not stored.is_current or differs_from_sweep(sql, stored, budget):
        return None
    return read_sensitivity(sql, stored)


def stored_sensitivity(file: DatabaseFile, study: str | Study) -> Sensitivity | None:
    """The current sensitivity of a study, from the database alone."""
    budget = study.budget if isinstance(study, Study) else None
    with file.reading() as sql:
        return current_sensitivity(sql, study_name(study), budget)
