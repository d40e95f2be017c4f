"""Which options of a study pay."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.display import Shown
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import option_value
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.studies import StudyRecord, base_of, find_study
from vaws_db.store.versions import SCENARIO, versions_of
from vaws_db.studies.compare import Comparison, compare_runs
from vaws_db.studies.economics import Economics, Pricing
from vaws_db.studies.values import BUDGET, NO_MEASURE

_SHOWN = ["rank", "measures", "run_id", "cost", "aal", "aal_saved", "npv", "bcr", "efficient", "best"]


class Lead(NamedTuple):
    """How far the best option is ahead of the next."""

    next_run_id: int
    npv: float
    within_sampling_error: bool


@dataclass(frozen=True, repr=False)
class Study(Shown):
    """The options of a study, ranked by their net present value within each set of varied settings.

    `ranking` has the columns varied, rank, measures, those of `Comparison.table`, efficient (no option that costs no
    more has a lower annual loss) and best (the highest NPV within the budget).
    """

    name: str  # the name in the study's file
    base: str  # the scenario that the measures apply to, as NAME@version
    economics: Economics  # the hazard at the first option without measures, and the discounting
    budget: float | None  # the most that the best option may cost, in dollars
    ranking: pd.DataFrame  # a row for each option
    comparisons: dict[str, Comparison]  # one for each value of the column `varied`, which is "" without [vary]
    verdicts: dict[str, str]  # the best option in words, for each value of `varied`
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # why a number may mislead
    runs: tuple[str, ...] = ()  # a line for each option's run, with its version and size
    file: Path | None = None  # the study's file; None for a study that was read from the database
    _leads: dict[str, Lead | None] = field(default_factory=dict)  # for each value of `varied`

    def _headline(self) -> str:
        best = dict.fromkeys(map(option_name, self.ranking["measures"][self.ranking["best"]]))
        return f"{self.name}, {len(self.ranking)} options for {self.base}. Best: {' or '.join(best)}"

    def _table(self) -> pd.DataFrame:
        return self.ranking[["varied", *_SHOWN] if any(self.comparisons) else _SHOWN].round(2)


def study_name(study: str | Study) -> str:
    """The name of a study that is given by its name, or as what `sweep` returned."""
    if isinstance(study, Study):
        return study.name
    if not isinstance(study, str):
        raise VawsError(f"a study is given by its name, or as the result of `sweep`, not as a {type(study).__name__}")
    return study


def option_name(measures: str) -> str:
    """What a sentence calls an option."""
    return "doing nothing" if measures == NO_MEASURE else measures


def dollars(amount: float) -> str:
    """An amount in whole dollars, such as -$1,200."""
    sign = "-" if round(amount) < 0 else ""
    return f"{sign}${abs(amount):,.0f}"


def _affordable(table: pd.DataFrame, budget: float | None) -> pd.DataFrame:
    return table if budget is None else table[table["cost"] <= budget]


def _is_efficient(table: pd.DataFrame, cost: float, aal: float) -> bool:
    """Whether no option is as good in both cost and annual loss, and better in one."""
    as_good = table[(table["cost"] <= cost) & (table["aal"] <= aal)]
    return not ((as_good["cost"] < cost) | (as_good["aal"] < aal)).any()


def ranked(table: pd.DataFrame, budget: float | None) -> pd.DataFrame:
    """A priced comparison's table by falling NPV, with the columns rank, efficient and best."""
    efficient = [_is_efficient(table, cost, aal) for cost, aal in zip(table["cost"], table["aal"], strict=True)]
    table = table.assign(efficient=efficient)
    table = table.sort_values(["npv", "cost"], ascending=[False, True], kind="stable", ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    return table.assign(best=table.index == _affordable(table, budget).index[0])


def lead_of_best(sql: DuckDBPyConnection, table: pd.DataFrame, pricing: Pricing, budget: float | None) -> Lead | None:
    """The lead in a `ranked` table, or None if only one option is within the budget."""
    run_ids = [int(run_id) for run_id in _affordable(table, budget)["run_id"]]
    if len(run_ids) < 2:
        return None
    best, second, *_ = run_ids
    # The intervals of two options overlap far more often than their paired difference includes 0.
    difference = compare_runs(sql, [second, best], pricing).table.iloc[1]
    return Lead(second, float(difference["npv"]), bool(difference["npv_low"] < 0))


def _verdict_sentences(table: pd.DataFrame, lead: Lead | None, budget: float | None) -> Iterator[str]:
    options = _affordable(table, budget)
    best = options.iloc[0]
    best_name = option_name(best["measures"])
    within = "" if budget is None else f" within {dollars(budget)}"
    if best["npv"] > 0:
        interval = "" if pd.isna(best["npv_low"]) else f" ({dollars(best['npv_low'])} to {dollars(best['npv_high'])})"
        yield (
            f"Best{within}: {best_name}. It costs {dollars(best['cost'])} and saves "
            f"{dollars(best['aal_saved'])} a year, for an NPV of {dollars(best['npv'])}{interval}."
        )
    else:
        yield f"No option{within} pays for itself."
    if lead is not None:
        second_name = option_name(options.iloc[1]["measures"])
        if lead.within_sampling_error:
            yield f"The lead of {best_name} over {second_name} is within sampling error. More models may settle it."
        else:
            yield f"In NPV, {best_name} is {dollars(lead.npv)} ahead of the next option, {second_name}."
    safest = options.sort_values(["aal", "cost"], kind="stable").iloc[0]
    if budget is not None and safest["run_id"] != best["run_id"]:
        yield f"The lowest annual loss{within} is {dollars(safest['aal'])}, with {option_name(safest['measures'])}."


def verdict(table: pd.DataFrame, lead: Lead | None, budget: float | None) -> str:
    """The best option of a `ranked` table in words, beside the next. The column `measures` names the options."""
    return " ".join(_verdict_sentences(table, lead, budget))


def _newer_base_warning(sql: DuckDBPyConnection, name: str, number: int) -> list[str]:
    newer = [version for version in versions_of(sql, SCENARIO, name) if version.version > number]
    if not newer:
        return []
    return [f"the study's base is {name}@{number}, which has a newer version: {newer[-1].ref}. Sweep that to price it"]


def _once_each(*lines: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain(*lines)))


def rank_study(sql: DuckDBPyConnection, study: StudyRecord) -> Study:
    """Compare the runs of a stored study, and rank its options."""
    pricing = Pricing(study.hazard, study.discount, study.life)
    comparisons = {}
    tables = []
    leads = {}
    verdicts = {}
    for varied, group in groupby(study.options, lambda option: option.varied):
        options = list(group)
        comparisons[varied] = compare_runs(sql, [option.run_id for option in options], pricing)
        table = comparisons[varied].table.copy()
        table.insert(0, "measures", [option.measures for option in options])
        table = ranked(table, study.budget)
        table.insert(0, "varied", varied)
        tables.append(table)
        leads[varied] = lead_of_best(sql, table, pricing, study.budget)
        verdicts[varied] = verdict(table, leads[varied], study.budget)

    name, number = base_of(sql, study)
    own_warnings = (*_newer_base_warning(sql, name, number), *study.warnings)
    # A report shows each comparison by itself, so each carries the warnings about the study as a whole.
    comparisons = {varied: replace(each, warnings=own_warnings + each.warnings) for varied, each in comparisons.items()}
    economics = next(iter(comparisons.values())).economics
    assert economics is not None
    return Study(
        name=study.name,
        base=f"{name}@{number}",
        economics=economics,
        budget=study.budget,
        ranking=pd.concat(tables, ignore_index=True),
        comparisons=comparisons,
        verdicts=verdicts,
        _leads=leads,
        notes=_once_each(*(each.notes for each in comparisons.values())),
        warnings=_once_each(*(each.warnings for each in comparisons.values())),
        runs=_once_each(*(each.runs for each in comparisons.values())),
    )


def stored_study(file: DatabaseFile, study: str | Study, *, budget: float | None = None) -> Study:
    """Rank the last complete sweep of a study. `budget` replaces that of the record, or of the `Study` given."""
    budget = option_value(BUDGET, budget)
    if budget is None and isinstance(study, Study):
        budget = study.budget
    with file.reading(all_cores=True) as sql:
        record = find_study(sql, study_name(study))
        return rank_study(sql, record if budget is None else replace(record, budget=budget))
