"""The report's views one at a time, for the app. Each reads only what it shows, so that a page answers at once."""

from collections.abc import Callable, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts import live
from vaws_db.charts.contents import Compared, Curves, Subject
from vaws_db.charts.page import Block, Part, Table
from vaws_db.report.answer import answer
from vaws_db.report.cautions import LISTED_RUNS, LISTED_WARNINGS, warnings_of
from vaws_db.report.live_model import one_model
from vaws_db.report.provenance import provenance
from vaws_db.report.reading import (
    read_curves,
    read_failures,
    read_first_failures,
    read_record,
    read_subjects,
    scenario_of,
)
from vaws_db.report.request import Request
from vaws_db.report.sections import curve_blocks, failure_blocks
from vaws_db.report.uncertainty import sensitivity_section
from vaws_db.store.database_file import DatabaseFile
from vaws_db.studies.economics import PricingOptions

MOST_POINTS = 4_000  # of single houses under the vulnerability curve


def summary(file: DatabaseFile, runs: Sequence[int], study: str | None, pricing: PricingOptions) -> list[Block]:
    """Return the top of the report of these runs, or of this study."""
    cases = Request(runs, study, None, pricing, None).cases(file)
    base = cases[0].subjects[0]

    def curves_of_base() -> Curves:
        with file.reading(all_cores=True) as sql:
            return read_curves(sql, base, scenario_of(sql, base))

    return [*answer(cases, curves_of_base).blocks, *_left_out(cases)]


def _left_out(cases: Sequence[Compared]) -> list[Block]:
    """Return the warnings and runs in full, if the summary had to leave some out."""
    warnings = warnings_of(cases)
    origins = [subject.origin for case in cases for subject in case.subjects]
    tables = []
    if len(warnings) > LISTED_WARNINGS:
        tables.append(Table("Every warning", pd.DataFrame({"Warning": warnings}), folded=True))
    if len(origins) > LISTED_RUNS:
        tables.append(Table("Every run", pd.DataFrame({"Run": origins}), folded=True))
    return [Part("Provenance", tables)] if tables else []


def _provenance(file: DatabaseFile, run_id: int) -> list[Block]:
    """Return the report's section on what a run was made from."""
    cases = Request([run_id], None, None, PricingOptions(), None).cases(file)
    with file.reading() as sql:
        record = read_record(sql, cases[0].subjects[0])
    return list(provenance(cases, [record]).blocks)


def sensitivity_view(file: DatabaseFile, study: str) -> list[Block]:
    """Return the report's section on a study's sensitivity, or no blocks if none is stored."""
    with file.reading() as sql:
        section = sensitivity_section(sql, study)
    return [] if section is None else list(section.blocks)


def _curves(sql: DuckDBPyConnection, subject: Subject) -> list[Block]:
    results = read_curves(sql, subject, scenario_of(sql, subject))
    models = max(1, MOST_POINTS // len(subject.vulnerability))
    query = "SELECT model, wind_speed, di FROM house_results WHERE run_id = ? AND model < ?"
    houses = sql.execute(query, [subject.run_id, models]).df()
    return [live.vulnerability_with_houses(results, houses), *curve_blocks(results, with_vulnerability=False)]


def _roof(sql: DuckDBPyConnection, subject: Subject) -> list[Block]:
    """The means only. Single houses have a view of their own, which does not need them all in the page."""
    failures = read_failures(sql, subject, scenario_of(sql, subject), range(0))
    return failure_blocks(failures, read_first_failures(sql, subject))


_VIEWS: dict[str, Callable[..., list[Block]]] = {"curves": _curves, "roof": _roof, "model": one_model}


def run_view(file: DatabaseFile, view: str, run_id: int, **choices: object) -> list[Block]:
    """Return the blocks of one view of a run. `choices` are the arguments of that view's function."""
    if view == "provenance":
        return _provenance(file, run_id)
    with file.reading(all_cores=True) as sql:
        (subject,) = read_subjects(sql, [run_id])
        return _VIEWS[view](sql, subject, **choices)
