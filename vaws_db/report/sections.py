"""The reports of wind runs and of scenarios, section by section."""

from collections.abc import Callable, Sequence

from vaws_db.charts import connections, curves, roof
from vaws_db.charts.contents import Compared
from vaws_db.charts.figure import unvalidated
from vaws_db.charts.page import Block, Part, Picker, Section, Tabs, Text, attempt, figures_first, render_page
from vaws_db.charts.plan import connection_labels
from vaws_db.report.answer import answer
from vaws_db.report.house_section import house_section
from vaws_db.report.provenance import provenance, version_provenance
from vaws_db.report.reading import Details, RunRecord
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Version


def curve_blocks(details: Details, with_vulnerability: bool) -> list[Block]:
    results, blocks = details.curves, list[Block]()
    if with_vulnerability:
        blocks += [curves.vulnerability(results), curves.fit_table(results, of_states=False)]
    blocks += [curves.fragility(results), curves.fit_table(results, of_states=True)]
    others = (curves.repair_cost, curves.water_cost, curves.debris_items, curves.debris_impacts)
    return blocks + figures_first(attempt(draw, results) for draw in (*others, curves.breached, curves.cpi))


def _plans(details: Details) -> Part:
    failures = details.failures
    groups, note = roof.outlined_groups(failures), roof.heatmap_caption(failures)
    if len(failures.models) < failures.subject.detail:
        note += f" The first {len(failures.models):,} models can be picked here."
    pickers = [Picker("model", "Show", ["Mean", *roof.model_labels(failures.models)])]
    if roof.has_fixed_scale(failures.scenario):
        low, high = (failures.scenario.settings[f"heatmap.{end}"] for end in ("vmin", "vmax"))
        pickers.append(Picker("fixed", "Colours", ["Span the speeds shown", f"Fixed, {low:g} to {high:g} m/s"]))
    return Part("Roof plans", [Text(note, "note"), *(roof.heatmap(failures, group) for group in groups)], pickers)


def _loads(details: Details) -> Part:
    loads, labels = details.loads, connection_labels(details.curves.scenario)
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


def _types(details: Details) -> Part:
    return Part(
        "Connection types", [connections.strength(details.failures), connections.failure_speed(details.failures)]
    )


def roof_blocks(details: Details) -> list[Block]:
    plans, types = attempt(_plans, details), attempt(_types, details)
    without_detail = isinstance(types, Text)  # the plans have then said so
    return [plans, *([] if without_detail else [types]), attempt(_loads, details)]


def run_report(cases: Sequence[Compared], detailed: Sequence[Details], records: Sequence[RunRecord]) -> bytes:
    """A study has a case for each set of varied settings. `detailed` are runs of the first case, its base first."""
    base, compared, count = detailed[0].curves, cases[0], sum(len(case.subjects) for case in cases)
    varied = compared.varied and f", with {compared.varied}"

    def by_run(title: str, blocks: Callable[[Details], list[Block]]) -> Section:
        if count == 1:
            return Section(title, blocks(detailed[0]))
        tabs = Tabs([Part(details.curves.subject.label, blocks(details)) for details in detailed])
        some = Text(f"For {len(detailed)} of the {count} runs{varied}. Any other can have a report of its own.", "note")
        return Section(title, [tabs] if len(detailed) == count else [some, tabs])

    title, subtitle, note = f"Wind damage: {base.subject.label}", base.subject.origin, ""
    if count > 1:
        title = f"Retrofit study: {compared.study}" if compared.study else f"{title} and its alternatives"
        subtitle = f"{count} runs compared. The {'first ' * (len(cases) > 1)}base is r{subtitle[1:]}"
        note = f"These are the inputs of {base.subject.label}{varied}. Provenance lists any edits to them."
    with unvalidated():
        sections = [
            answer(cases, base),
            by_run("Curves", lambda details: curve_blocks(details, with_vulnerability=count > 1)),
            by_run("The roof", roof_blocks),
            house_section(base.scenario, note),
            provenance(cases, records),
        ]
        return render_page(title, subtitle, sections)


def scenario_report(version: Version, scenario: Scenario, warnings: Sequence[str]) -> bytes:
    with unvalidated():
        sections = [house_section(scenario), version_provenance(version, warnings)]
        return render_page(f"House: {version.name}", f"The inputs of {version.ref}", sections)
