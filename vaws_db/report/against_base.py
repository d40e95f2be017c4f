"""The runs of a report beside their base. The figures come from the code of `compare` and `sweep`, so they agree."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.contents import Compared, Subject
from vaws_db.report.changes import changes_in_words
from vaws_db.report.reading import read_subjects
from vaws_db.store.runs import RunRef
from vaws_db.store.studies import find_study
from vaws_db.studies.compare import Comparison, compare_runs
from vaws_db.studies.economics import Pricing
from vaws_db.studies.ranking import Lead, lead_of_best, option_name, rank_study, ranked, verdict
from vaws_db.studies.values import NO_MEASURE


def _compared(
    sql: DuckDBPyConnection,
    subjects: list[Subject],
    comparison: Comparison,
    ranking: pd.DataFrame | None,
    budget: float | None,
) -> Compared:
    """The comparison under the subjects' labels. `ranking` holds the same runs, and is None without a hazard."""
    base, *others = subjects
    subjects = [base, *(replace(other, changes=changes_in_words(sql, base.run_id, other.run_id)) for other in others)]
    labels = {subject.run_id: subject.label for subject in subjects}
    table = comparison.table.assign(label=comparison.table.run_id.map(labels))
    by_speed = comparison.by_speed.assign(label=comparison.by_speed.run_id.map(labels))
    compared = Compared(subjects, table, by_speed, comparison.notes, comparison.warnings)
    economics = comparison.economics
    if ranking is None or economics is None:
        return compared
    table = table.merge(ranking[["run_id", "efficient", "best"]], on="run_id", how="left")
    return replace(
        compared,
        table=table.drop(columns="best"),
        hazard=economics.hazard,
        discount=economics.discount,
        life=economics.life,
        best=int(table.best.idxmax()),
        budget=budget,
    )


def _with_verdict(compared: Compared, words: str, lead: Lead | None) -> Compared:
    """The comparison with its verdict, and with the run that its best option is not surely ahead of."""
    if lead is None or not lead.within_sampling_error:
        return replace(compared, verdict=words)
    run_ids = [subject.run_id for subject in compared.subjects]
    return replace(compared, verdict=words, close_second=run_ids.index(lead.next_run_id))


def compared_runs(
    sql: DuckDBPyConnection, refs: Sequence[RunRef], pricing: Pricing | None, budget: float | None, warnings: list[str]
) -> Compared:
    """The first of `refs` is the base. `warnings` are those that reading the hazard gave."""
    subjects = read_subjects(sql, refs)
    comparison = compare_runs(sql, refs, pricing, warnings)
    if pricing is None:
        if len(subjects) == 1:  # the page then shows none of the figures that `compare` warns about
            comparison = replace(comparison, warnings=tuple(subjects[0].warnings))
        return _compared(sql, subjects, comparison, None, budget)
    # The verdict calls the base "doing nothing". A scenario that is named "none" must not be taken for it.
    names = [subject.tag if subject.label == NO_MEASURE else subject.label for subject in subjects[1:]]
    ranking = ranked(comparison.table.assign(measures=[NO_MEASURE, *names]), budget)
    compared = _compared(sql, subjects, comparison, ranking, budget)
    lead = lead_of_best(sql, ranking, pricing, budget)
    return _with_verdict(compared, verdict(ranking, lead, budget), lead)


def option_label(measures: str) -> str:
    """What a table or a chart calls an option. The spaces let a long combination wrap."""
    return option_name(measures).replace("+", " + ")


def _as_option(subject: Subject, measures: str) -> Subject:
    """The subject under the names of its measures, which a study joins with +."""
    label = option_label(measures)
    if label == option_name(NO_MEASURE):  # a measure that is named like the base keeps its scenario's name
        label = subject.label
    return replace(subject, label=label, measures=tuple(measures.split("+")))


def compared_study(sql: DuckDBPyConnection, name: str, budget: float | None) -> list[Compared]:
    """A case for each set of varied settings. `budget` replaces the study's own."""
    record = find_study(sql, name)
    study = rank_study(sql, record if budget is None else replace(record, budget=budget))
    measures = {option.run_id: option.measures for option in record.options}
    cases = []
    for varied, comparison in study.comparisons.items():
        base, *others = read_subjects(sql, list(comparison.table.run_id))
        subjects = [replace(base, label=option_name(NO_MEASURE))]
        subjects += [_as_option(subject, measures[subject.run_id]) for subject in others]
        ranking = study.ranking[study.ranking.varied == varied]
        case = _compared(sql, subjects, comparison, ranking, study.budget)
        case = _with_verdict(case, study.verdicts[varied], study._leads[varied])
        cases.append(replace(case, study=study.name, varied=varied))
    return cases
