"""`report --brief`: two printed pages for a client. The first has the answer, and the second what it rests on.

There are always two pages. Options and warnings that do not fit are counted, and left to the full report.
"""

from collections.abc import Sequence

from vaws_db.charts import comparison, curves, money, paper
from vaws_db.charts.contents import Compared, Curves
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Block, Part, Sheet, Text, render_brief
from vaws_db.charts.uncertainty import chance_in_words
from vaws_db.report.answer import strongest
from vaws_db.report.brief_answer import Chances, answer_blocks, by_importance, damage_table, options_table
from vaws_db.report.brief_basis import assumptions, reproduction, warnings_by_relevance, warnings_part
from vaws_db.report.heading import Heading, today, usual_title
from vaws_db.report.reading import read_curves, read_record, scenario_of
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.descriptions import comes_from_description
from vaws_db.studies.sensitivity_result import Sensitivity, current_sensitivity

_USUAL_ROWS = 7  # all the options of three measures
_MOST_ROWS = 12
_MOST_BARS = 7
_FEWEST_BARS = 3
_USUAL_CURVES = 4


def brief_page(file: DatabaseFile, cases: Sequence[Compared], heading: Heading) -> bytes:
    """The brief report of the first case."""
    compared = cases[0]
    featured = [compared.subjects[position] for position in _featured(compared)]
    with file.reading(all_cores=True) as sql:
        base = read_curves(sql, featured[0], scenario_of(sql, featured[0]))
        records = [read_record(sql, subject) for subject in featured]
        is_described = comes_from_description(sql, records[0].version)
        sensitivity = current_sensitivity(sql, compared.study, compared.budget) if compared.study else None
    title = heading.title or usual_title(compared)
    byline = heading.byline(today())
    warnings = warnings_by_relevance(compared, featured, sensitivity)

    chances = _chances(compared, sensitivity)
    top = answer_blocks(compared, base, chances)
    if warnings:
        which = "the warning" if len(warnings) == 1 else f"the {len(warnings)} warnings"
        top.append(Text(f"Read {which} on page 2 before relying on this.", "warning"))
    if len(compared.subjects) == 1:
        first = Sheet([*top, damage_table(compared, base)], curves.vulnerability(base, with_fits=False))
    else:
        first = _options_sheet(compared, top, chances, room=paper.PAGE_HEIGHT - paper.heading_height(title, byline))

    basis = assumptions(cases, featured, base, sensitivity, is_described=is_described)
    second = _basis_sheet(_second_chart(compared, base), basis, warnings, reproduction(compared, records))
    return render_brief(title, byline, [first, second])


def _featured(compared: Compared) -> list[int]:
    """The positions of the base and of the option that the answer is about."""
    if len(compared.subjects) == 1:
        return [0]
    if compared.hazard is None:
        return [0, strongest(compared)]
    if compared.best:
        return [0, compared.best]
    return [0, *(money.affordable(compared) or money.by_falling_value(compared))[:1]]


def _chances(compared: Compared, sensitivity: Sensitivity | None) -> Chances:
    """The chance that each option pays. A sensitivity leaves out the options that cost more than the budget."""
    if sensitivity is None:
        return {}
    options = sensitivity.options[sensitivity.options.varied == compared.varied]
    chance_of = {row.measures: chance_in_words(row.p_pays, sensitivity.n_draws) for row in options.itertuples()}
    names = {position: "+".join(subject.measures) for position, subject in enumerate(compared.subjects)}
    return {position: chance_of[name] for position, name in names.items() if name in chance_of}


def _options_chart(compared: Compared, options: Sequence[int], bars: int) -> Figure:
    """The net gain of the best `bars` of the options or, without a hazard, the curves of damage."""
    if compared.hazard is None:
        return comparison.curves_together(compared, _USUAL_CURVES)
    ranked = [position for position in money.by_falling_value(compared) if position in options]
    return money.net_gain(compared, ranked[:bars])


def _options_sheet(compared: Compared, top: list[Block], chances: Chances, room: float) -> Sheet:
    """The first page of a comparison, within `room` pixels. The chart shrinks before the table does."""
    single_measures = sum(len(subject.measures) == 1 for subject in compared.subjects)
    rows = min(max(_USUAL_ROWS, single_measures + 1), _MOST_ROWS)
    options = by_importance(compared)[:rows]
    bars = min(len(options), _MOST_BARS) if compared.hazard else 0
    while True:
        blocks = [*top, options_table(compared, options, chances)]
        chart = _options_chart(compared, options, bars)
        if paper.height([*blocks, chart]) <= room or len(options) == 1:
            return Sheet(blocks, chart)
        if bars > _FEWEST_BARS:
            bars -= 1
        else:
            options.pop()


def _second_chart(compared: Compared, base: Curves) -> Figure:
    """The most telling chart that the first page does not have."""
    if len(compared.subjects) == 1:
        return curves.fragility(base, with_fits=False)
    if compared.hazard:
        return comparison.curves_together(compared, _USUAL_CURVES)
    try:
        return comparison.benefit(compared, _USUAL_CURVES)
    except NothingToDraw:
        return curves.vulnerability(base, with_fits=False)


def _basis_sheet(chart: Figure, basis: Part, warnings: Sequence[str], command: Part) -> Sheet:
    """The second page, with as many warnings as fit."""
    room = paper.PAGE_HEIGHT - paper.height([chart, basis, command])
    shown = len(warnings)
    while shown > 0 and paper.height([warnings_part(warnings, shown)]) > room:
        shown -= 1
    return Sheet([], chart, [basis, warnings_part(warnings, shown), command])
