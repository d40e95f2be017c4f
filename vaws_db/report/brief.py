"""`report --brief`: two printed pages for a client. The first has the answer, and the second what it rests on.

There are always two pages. Rows and warnings that do not fit are counted, and left to the full report.
"""

from collections.abc import Sequence

from vaws_db.charts import comparison, curves, money, paper
from vaws_db.charts.contents import Compared, Curves
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import DOLLARS, Block, Part, Sheet, Text, cell, render_brief
from vaws_db.report.answer import strongest
from vaws_db.report.brief_answer import Chances, answer_blocks, by_importance, damage_table, options_table
from vaws_db.report.cautions import counted, sentence, warnings_of
from vaws_db.report.heading import Heading, today, usual_title
from vaws_db.report.provenance import SHORT_HASH
from vaws_db.report.reading import RunRecord, read_curves, read_record, scenario_of
from vaws_db.report.reproduce import command_line
from vaws_db.store.database_file import DatabaseFile
from vaws_db.studies.sensitivity_result import Sensitivity, current_sensitivity
from vaws_db.version import __version__

_MOST_ROWS = 12  # options in the table
_BARS = 7  # all the options of three measures
_FEWEST_BARS = 3
_MOST_NOTES = 7
_MOST_OTHER_CASES = 3
# The heights of a chart's parts, in pixels.
_CURVES_HEIGHT = 250
_LEGEND_ROW = 17
_AXIS_AND_LEGEND = 95


def brief_page(file: DatabaseFile, cases: Sequence[Compared], heading: Heading) -> bytes:
    """The brief report of the first case."""
    compared = cases[0]
    subjects = [compared.subjects[position] for position in _featured(compared)]
    with file.reading(all_cores=True) as sql:
        base = read_curves(sql, subjects[0], scenario_of(sql, subjects[0]))
        records = [read_record(sql, subject) for subject in subjects]
        sensitivity = current_sensitivity(sql, compared.study, compared.budget) if compared.study else None
    chances = _chances(compared, sensitivity)
    title = heading.title or usual_title(compared)
    byline = heading.byline(today())
    warnings = _warnings(compared, sensitivity)

    top = answer_blocks(compared, base, chances)
    if warnings:
        top.append(Text(f"Read the {counted(len(warnings), 'warning')} on page 2 before relying on this.", "warning"))
    room = paper.PAGE_HEIGHT - paper.heading_height(title, byline)
    first_chart, second_chart = _curves_charts(compared, base)
    if len(compared.subjects) == 1:
        first = Sheet([*top, damage_table(compared, base)], first_chart)
    else:
        first = _options_sheet(compared, top, first_chart, chances, room)

    assumptions = Part("What this rests on", [Text(line) for line in _assumptions(cases, base, sensitivity)])
    second = _basis_sheet(compared, second_chart, assumptions, warnings, _reproduction(compared, records))
    return render_brief(title, byline, [first, second])


def _featured(compared: Compared) -> list[int]:
    """The positions of the base and of the option that the answer is about."""
    if len(compared.subjects) == 1:
        return [0]
    if compared.hazard is None:
        return [0, strongest(compared)]
    return [0, compared.best or money.by_falling_value(compared)[0]]


def _chances(compared: Compared, sensitivity: Sensitivity | None) -> Chances:
    """The chance that each option pays. A sensitivity leaves out the options that cost more than the budget."""
    if sensitivity is None:
        return {}
    options = sensitivity.options[sensitivity.options.varied == compared.varied]
    chance_of = dict(zip(options.measures, options.p_pays, strict=True))
    names = {position: "+".join(subject.measures) for position, subject in enumerate(compared.subjects)}
    return {position: chance_of[name] for position, name in names.items() if name in chance_of}


def _curves_charts(compared: Compared, base: Curves) -> tuple[Figure, Figure]:
    """The charts of the two pages. Where options have a price, `_options_sheet` replaces the first."""
    if len(compared.subjects) == 1:
        return curves.vulnerability(base, with_fits=False), curves.fragility(base, with_fits=False)
    together = comparison.curves_together(compared)
    if compared.hazard:
        return together, together
    try:
        return together, comparison.benefit(compared)
    except NothingToDraw:
        return together, curves.vulnerability(base, with_fits=False)


def _curves_height(compared: Compared, figure: Figure) -> float:
    legend = _LEGEND_ROW * max(4, min(len(compared.subjects), comparison.MOST_CURVES))
    return paper.figure_height(_CURVES_HEIGHT + legend, figure.caption)


def _options_sheet(compared: Compared, top: list[Block], chart: Figure, chances: Chances, room: float) -> Sheet:
    """The first page, with as many options as fit. Bars give way before rows do, since a row says more."""
    options = by_importance(compared)[:_MOST_ROWS]
    bars = _BARS
    while True:
        blocks = [*top, options_table(compared, options, chances)]
        chart_height = _curves_height(compared, chart)
        if compared.hazard:
            ranked = [position for position in money.by_falling_value(compared) if position in options]
            chart = money.net_gain(compared, ranked[:bars])
            chart_height = paper.figure_height(money.BAR_HEIGHT * len(ranked[:bars]) + _AXIS_AND_LEGEND, chart.caption)
        if paper.height(blocks) + chart_height <= room or len(options) == 1:
            return Sheet(blocks, chart)
        if compared.hazard and bars > _FEWEST_BARS:
            bars -= 1
        else:
            options.pop()


def _solver(base: Curves) -> str:
    settings = base.scenario.settings
    if settings["options.solver"] == "continuous":
        return "Solver: continuous, so the damage does not depend on a step of wind speed."
    return f"Solver: stepped, as in VAWS, with steps of {settings['main.wind_speed_increment']:g} m/s."


def _other_cases(cases: Sequence[Compared]) -> str:
    """The settings of the first case, and the best option in the others."""
    first, *others = cases
    sentences = [f"The study varies its settings, and these pages are for {first.varied}."]
    for case in others[:_MOST_OTHER_CASES]:
        sentences.append(f"With {case.varied}, the best option is {case.subjects[case.best or 0].label}.")
    if len(others) > _MOST_OTHER_CASES:
        sentences.append(f"The full report has all {len(cases)} sets of settings.")
    return " ".join(sentences)


def _how_chances_are_found(sensitivity: Sensitivity) -> str:
    inputs = counted(sensitivity.inputs.input.nunique(), "uncertain input")
    return (
        f"To find the chance that an option pays, it was priced {sensitivity.n_draws:,} times, each time with other "
        f"values of {inputs}. The ranges of those inputs are judgements, and the full report lists them."
    )


def _assumptions(cases: Sequence[Compared], base: Curves, sensitivity: Sensitivity | None) -> list[str]:
    compared = cases[0]
    replace_cost = cell(base.scenario.house.replace_cost, DOLLARS)
    lines = [
        f"The figures come from simulating many houses of one type, each with its own strengths, by the method of "
        f"Geoscience Australia's VAWS. The house costs {replace_cost} to replace. Only repairs to the house count, "
        "and not contents, injuries or time spent out of the home.",
        f"The house as it stands is {base.subject.origin[0].lower()}{base.subject.origin[1:]}.",
        _solver(base),
    ]
    if compared.hazard and len(compared.subjects) > 1:
        lines.append(f"The net gain is the net present value (NPV). {compared.verdict}")
    if sensitivity is not None:
        lines.append(_how_chances_are_found(sensitivity))
    if compared.varied:
        lines.append(_other_cases(cases))
    if compared.hazard or len(compared.subjects) > 1:
        lines += compared.notes[:_MOST_NOTES]
    if more := compared.notes[_MOST_NOTES:]:
        lines.append(f"The full report has {counted(len(more), 'more note')}.")
    return lines


def _warnings(compared: Compared, sensitivity: Sensitivity | None) -> list[str]:
    """The warnings of the runs and of the chances. Those that name only runs outside the answer come last."""
    warnings = warnings_of([compared])
    if sensitivity is not None:
        warnings += [sentence(f"about the chance that it pays: {warning}") for warning in sensitivity.warnings]
    featured = [compared.subjects[position].tag.lower() for position in _featured(compared)]
    every_tag = [subject.tag.lower() for subject in compared.subjects]

    def is_of_others(warning: str) -> bool:
        text = warning.lower()
        return any(tag in text for tag in every_tag) and not any(tag in text for tag in featured)

    return sorted(warnings, key=is_of_others)


def _reproduction(compared: Compared, records: Sequence[RunRecord]) -> Part:
    inputs = records[0].version
    needs = f"Run this with vawsdb {__version__}, where {inputs.ref} has the hash {inputs.content_hash[:SHORT_HASH]}:"
    return Part("To reproduce the answer", [Text(needs), Text(command_line(compared, records), "command")])


def _warnings_part(warnings: Sequence[str], shown: int) -> Part:
    lines = list(warnings[:shown])
    if shown < len(warnings):
        lines.append(
            f"There is no room here for {counted(len(warnings) - shown, 'more warning')}: see the full report."
        )
    return Part("Warnings", [Text(line, "warning") for line in lines] or [Text("There are none.")])


def _basis_sheet(
    compared: Compared, chart: Figure, assumptions: Part, warnings: Sequence[str], reproduction: Part
) -> Sheet:
    """The second page, with as many warnings as fit."""
    room = paper.PAGE_HEIGHT - _curves_height(compared, chart) - paper.height([assumptions, reproduction])
    shown = 0
    while shown < len(warnings) and paper.height([_warnings_part(warnings, shown + 1)]) <= room:
        shown += 1
    return Sheet([], chart, [assumptions, _warnings_part(warnings, shown), reproduction])
