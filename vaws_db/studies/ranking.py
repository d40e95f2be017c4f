"""Which options of a study pay."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.analysis.hazard import HazardChoice
from vaws_db.inputs.arguments import option_value
from vaws_db.store.catalogue import scalar
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.studies import StudyRecord, find_study
from vaws_db.studies.compare import Comparison, compare_runs
from vaws_db.studies.economics import Economics, Pricing
from vaws_db.studies.values import BUDGET


@dataclass(frozen=True)
class Study:
    """`ranking` has a row per option, by falling NPV within each set of varied settings.

    Its columns are varied, rank, measures, those of `Comparison.table`, efficient (no option that costs no more has a
    lower annual loss) and best (the highest NPV within the budget).
    """

    name: str
    base: str  # NAME@version
    economics: Economics
    budget: float | None
    ranking: pd.DataFrame
    comparisons: dict[str, Comparison]  # by `varied`, which is "" in a study without [vary]
    verdicts: dict[str, str]  # likewise: the best option, in words
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _affordable(table: pd.DataFrame, budget: float | None) -> pd.DataFrame:
    return table if budget is None else table[table["cost"] <= budget]


def ranked(table: pd.DataFrame, budget: float | None) -> pd.DataFrame:
    cost, aal = table["cost"], table["aal"]
    beaten = [(((cost <= c) & (aal < a)) | ((cost < c) & (aal <= a))).any() for c, a in zip(cost, aal, strict=True)]
    table = table.assign(efficient=[not each for each in beaten])
    table = table.sort_values(["npv", "cost"], ascending=[False, True], kind="stable", ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    return table.assign(best=table.index == _affordable(table, budget).index[0])


def dollars(amount: float) -> str:
    return f"{'-' * (round(amount) < 0)}${abs(amount):,.0f}"


def _verdict(sql: DuckDBPyConnection, table: pd.DataFrame, economics: Pricing, budget: float | None) -> Iterator[str]:
    options = _affordable(table, budget)
    best, safest = options.iloc[0], options.sort_values(["aal", "cost"], kind="stable").iloc[0]
    within = "" if budget is None else f" within {dollars(budget)}"
    if best["npv"] > 0:
        interval = "" if pd.isna(best["npv_low"]) else f" ({dollars(best['npv_low'])} to {dollars(best['npv_high'])})"
        yield (
            f"Best{within}: {best['measures']}. It costs {dollars(best['cost'])} and saves "
            f"{dollars(best['aal_saved'])} a year, for an NPV of {dollars(best['npv'])}{interval}."
        )
    else:
        yield f"No option{within} pays for itself."
    if len(options) > 1:
        # The intervals of two options overlap far more often than their paired difference includes 0.
        second = options.iloc[1]
        lead = compare_runs(sql, [int(second["run_id"]), int(best["run_id"])], economics).table.iloc[1]
        if lead["npv_low"] < 0:
            yield f"These runs cannot tell it from {second['measures']}: more models may."
    if budget is not None and safest["run_id"] != best["run_id"]:
        yield f"The lowest annual loss{within} is {dollars(safest['aal'])}, with {safest['measures']}."


def rank_study(sql: DuckDBPyConnection, study: StudyRecord, warnings: Sequence[str] = ()) -> Study:
    stored = study.hazard
    choice = HazardChoice(stored.region, stored.curve, stored.file_name, None, stored.site_factor)
    economics = Pricing(choice, study.discount, study.life)
    comparisons, tables, verdicts = {}, [], {}
    for varied, group in groupby(study.options, lambda option: option.varied):
        options = list(group)
        comparisons[varied] = comparison = compare_runs(sql, [option.run_id for option in options], economics)
        table = comparison.table.copy()
        table.insert(0, "measures", [option.measures for option in options])
        tables.append(table := ranked(table, study.budget))
        table.insert(0, "varied", varied)
        verdicts[varied] = " ".join(_verdict(sql, table, economics, study.budget))
    base = "SELECT name || '@' || version FROM vaws_store.versions WHERE version_id = ?"
    return Study(
        study.name,
        scalar(sql, base, [study.base_version_id]),
        Economics(stored, study.discount, study.life),
        study.budget,
        pd.concat(tables, ignore_index=True),
        comparisons,
        verdicts,
        tuple(dict.fromkeys(note for each in comparisons.values() for note in each.notes)),
        tuple(dict.fromkeys([*warnings, *(warning for each in comparisons.values() for warning in each.warnings)])),
    )


def stored_study(file: DatabaseFile, name: str, *, budget: float | None = None) -> Study:
    """The ranking of a study's last complete sweep, from the database alone. `budget` replaces the stored one."""
    with file.reading(all_cores=True) as sql:
        record = find_study(sql, name)
        return rank_study(sql, record if budget is None else replace(record, budget=option_value(BUDGET, budget)))
