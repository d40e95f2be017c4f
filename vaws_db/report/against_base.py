"""The runs of a report, set beside their base by `compare` or `sweep`'s own code."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.contents import Compared, Subject
from vaws_db.report.reading import read_subjects
from vaws_db.store.runs import RunRef
from vaws_db.store.studies import find_study
from vaws_db.studies.compare import Comparison, compare_runs
from vaws_db.studies.economics import Economics
from vaws_db.studies.ranking import rank_study, ranked


def _compared(
    subjects: list[Subject], comparison: Comparison, ranking: pd.DataFrame | None, budget: float | None
) -> Compared:
    labels = {subject.run_id: subject.label for subject in subjects}
    table, by_speed = (
        frame.assign(label=frame.run_id.map(labels)) for frame in (comparison.table, comparison.by_speed)
    )
    compared = Compared(subjects, table, by_speed, None, comparison.notes, comparison.warnings)
    if ranking is None or comparison.economics is None:
        return compared
    table = table.merge(ranking[["run_id", "efficient", "best"]], on="run_id", how="left")
    best = int(table.pop("best").idxmax())
    return replace(compared, table=table, hazard=str(comparison.economics.hazard), best=best, budget=budget)


def compared_runs(
    sql: DuckDBPyConnection,
    refs: Sequence[RunRef],
    economics: Economics | None,
    budget: float | None,
    warnings: list[str],
) -> Compared:
    subjects = read_subjects(sql, refs)
    comparison = compare_runs(sql, [subject.run_id for subject in subjects], economics, warnings)
    if len(subjects) == 1 and economics is None:  # what `compare` warns of is in nothing that is then shown
        comparison = replace(comparison, warnings=tuple(warnings))
    return _compared(subjects, comparison, ranked(comparison.table, budget) if economics else None, budget)


def compared_study(sql: DuckDBPyConnection, name: str, budget: float | None) -> list[Compared]:
    """One for each set of varied settings. Options are called by their measures."""
    record = find_study(sql, name)
    study = rank_study(sql, record if budget is None else replace(record, budget=budget))
    measures = {option.run_id: option.measures.replace("+", " + ") for option in record.options}
    cases = []
    for varied, comparison in study.comparisons.items():
        base, *others = read_subjects(sql, list(comparison.table.run_id))
        subjects = [replace(base, label=study.base.rpartition("@")[0])]
        for subject in others:
            label = measures[subject.run_id]
            subjects.append(replace(subject, label=subject.label if label == subjects[0].label else label))
        compared = _compared(subjects, comparison, study.ranking[study.ranking.varied == varied], study.budget)
        cases.append(replace(compared, study=study.name, varied=varied, verdict=study.verdicts[varied]))
    return cases
