"""The full report of wind runs, section by section."""

from collections.abc import Callable, Sequence

import pandas as pd

from vaws_db.charts import connections, curves, fits, roof
from vaws_db.charts.contents import Compared, Curves, Failures, Loads
from vaws_db.charts.figure import NothingToDraw
from vaws_db.charts.page import Block, Part, Picker, Section, Table, Tabs, Text, attempt, figures_first
from vaws_db.charts.plan import connection_labels
from vaws_db.report.answer import answer
from vaws_db.report.house_section import house_section
from vaws_db.report.provenance import provenance
from vaws_db.report.reading import Details, RunRecord

_LISTED_TYPES = 6


def curve_blocks(results: Curves, with_vulnerability: bool) -> list[Block]:
    """A run's results against speed. A report of one run has its vulnerability in the summary already."""
    blocks: list[Block] = []
    if with_vulnerability:
        blocks += [curves.vulnerability(results), fits.vulnerability_table(results)]
    blocks += [curves.fragility(results), fits.fragility_table(results)]
    others = (curves.repair_cost, curves.water_cost, curves.debris_items, curves.debris_impacts)
    return blocks + figures_first(attempt(draw, results) for draw in (*others, curves.breached, curves.cpi))


def _plans(failures: Failures) -> Part:
    groups = roof.outlined_groups(failures)
    note = roof.heatmap_caption(failures)
    pickers = []
    if len(failures.models):
        pickers.append(Picker("model", "Show", ["Mean", *roof.model_labels(failures.models)]))
    if 0 < len(failures.models) < failures.subject.detail:
        note += f" The list offers the first {len(failures.models):,} models."
    if roof.has_fixed_scale(failures.scenario):
        settings = failures.scenario.settings
        fixed = f"Fixed, {settings['heatmap.vmin']:g} to {settings['heatmap.vmax']:g} m/s"
        pickers.append(Picker("fixed", "Colours", ["Span the speeds shown", fixed]))
    return Part("Roof plans", [Text(note, "note"), *(roof.heatmap(failures, group) for group in groups)], pickers)


def _loads(loads: Loads) -> Part:
    labels = connection_labels(loads.scenario)
    names = connections.traced_connections(loads)
    figure = connections.load_curve(loads)
    blocks: list[Block] = [figure]
    if len(names) < len(labels) or len(loads.models) < loads.subject.trace:
        held = f"{len(loads.models):,} of the {loads.subject.trace:,} traced models and {len(names):,} connections"
        blocks.append(Text(f"The page holds {held}. `vawsdb plot loads` draws any of the others.", "note"))
    pickers = [
        Picker("traced", "Show", roof.model_labels(loads.models)),
        Picker("connection", "Connection", [labels[name] for name in names], figure.picks["connection"]),
    ]
    return Part("Loads", blocks, pickers)


def _first_failures(types: pd.DataFrame) -> Table:
    """`types` are the rows of the saved query weakest_link."""
    first = types[types.share_first > 0]
    if first.empty:
        raise NothingToDraw("No connection fails within the run's speeds.")
    shown = first.head(_LISTED_TYPES)
    columns = {
        "Type": (shown.type_name, None),
        "Houses": (shown.share_first, ".0%"),
        "Median speed (m/s)": (shown.median_speed_when_first, ".1f"),
    }
    caption = "Each row gives the share of houses in which that type is among the first to fail."
    if first.share_first.sum() > 1.005:
        caption += " The shares add up to over 100 %, because several types can fail at the same speed in one house."
    if len(shown) < len(first):
        caption += f" The query weakest_link lists all {len(first)} types."
    return Table.of_columns("What fails first", columns, caption, wide=False)


def failure_blocks(failures: Failures, first_failures: pd.DataFrame) -> list[Block]:
    """The plans of a run's failure speeds, and its charts by connection type."""
    plans = attempt(_plans, failures)
    if failures.connections.empty:  # `plans` is then a note that says why
        return [plans]
    types = [connections.strength(failures), connections.failure_speed(failures)]
    return [plans, Part("Connection types", [*types, attempt(_first_failures, first_failures)])]


def roof_blocks(details: Details) -> list[Block]:
    """All of a run's results by connection."""
    return [*failure_blocks(details.failures, details.first_failures), attempt(_loads, details.loads)]


def _by_run(
    title: str, blocks_of: Callable[[Details], list[Block]], detailed: Sequence[Details], cases: Sequence[Compared]
) -> Section:
    """A section with a tab for each detailed run. A report of one run needs no tabs."""
    count = sum(len(case.subjects) for case in cases)
    if count == 1:
        return Section(title, blocks_of(detailed[0]))
    tabs = Tabs([Part(details.curves.subject.label, blocks_of(details)) for details in detailed])
    if len(detailed) == count:
        return Section(title, [tabs])
    varied = f", with {cases[0].varied}" if cases[0].varied else ""
    note = f"This section shows {len(detailed)} of the {count} runs{varied}. `vawsdb report RUN` shows any other."
    return Section(title, [Text(note, "note"), tabs])


def run_sections(
    cases: Sequence[Compared],
    detailed: Sequence[Details],
    records: Sequence[RunRecord],
    description: str | None,
    after_summary: Sequence[Section] = (),
) -> list[Section]:
    """The sections of the full report.

    `detailed` are runs of the first case, with its base first. `records` are of all the runs. `description` is the
    text that the base was generated from, if any.
    """
    base = detailed[0].curves
    several = len(records) > 1
    note = ""
    if several:
        note = f"These are the inputs of the base, {base.subject.tag}. Provenance lists the edits of the other runs."
    return [
        answer(cases, lambda: base),
        *after_summary,
        _by_run("Curves", lambda details: curve_blocks(details.curves, with_vulnerability=several), detailed, cases),
        _by_run("The roof", roof_blocks, detailed, cases),
        house_section(base.scenario, description, note),
        provenance(cases, records),
    ]
