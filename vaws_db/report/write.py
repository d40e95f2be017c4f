"""Reports and charts."""

from collections.abc import Sequence
from typing import Any

from vaws_db.charts.contents import Compared
from vaws_db.charts.figure import picture, picture_format, unvalidated
from vaws_db.charts.kinds import KINDS
from vaws_db.errors import VawsError, suggestion
from vaws_db.files import written_aside
from vaws_db.inputs.arguments import PathText, option_value
from vaws_db.report import plot as plotting
from vaws_db.report.against_base import compared_runs, compared_study
from vaws_db.report.reading import read_details, read_subjects, scenario_of
from vaws_db.report.sections import run_report, scenario_report
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import SCENARIO, find_version, read_scenario, version_warnings
from vaws_db.studies.economics import PricingOptions, economics_of
from vaws_db.studies.values import BUDGET


def _refuse(options: dict[str, Any], why: str, allowed: Sequence[str] = ()) -> None:
    """An option that was ignored would leave the reader believing that it had been applied."""
    for name, value in options.items():
        if value is not None and value is not False and name not in allowed:
            raise VawsError(f"--{name.replace('_', '-')} {why}")


def _one_subject(runs: Sequence[RunRef], study: str | None, scenario: str | None) -> None:
    if bool(runs) + (study is not None) + (scenario is not None) != 1:
        raise VawsError("give runs, or --study, or --scenario: exactly one of these")


def _compared(
    file: DatabaseFile, runs: Sequence[RunRef], study: str | None, pricing: PricingOptions, budget: float | None
) -> list[Compared]:
    money = vars(pricing) | {"budget": budget}
    budget, warnings = option_value(BUDGET, money["budget"]), list[str]()
    if study is not None:
        _refuse(money, "cannot be given with --study, which has its own hazard and discounting", ["budget"])
        with file.reading(all_cores=True) as sql:
            return compared_study(sql, study, budget)
    if money["region"] is None and money["hazard"] is None:
        _refuse(money, "needs --region or --hazard")
    economics = economics_of(pricing, warnings)
    with file.reading(all_cores=True) as sql:
        return [compared_runs(sql, runs, economics, budget, warnings)]


def write_report(
    file: DatabaseFile,
    *runs: RunRef,
    output: PathText,
    study: str | None = None,
    scenario: str | None = None,
    pricing: PricingOptions,
    budget: float | None = None,
) -> list[str]:
    """Write one HTML file that works offline: of runs with the base first, of a study, or of a scenario's inputs.

    The hazard and discounting are as in `compare`. Returns the comparison's warnings, which the page also holds.
    """
    _one_subject(runs, study, scenario)
    money = vars(pricing) | {"budget": budget}
    target = file.output(output, hazard=pricing.hazard)
    if target.suffix.lower() not in (".html", ".htm"):
        raise VawsError(f"cannot write {output}: a report's name must end in .html")
    with written_aside(target) as aside:
        if scenario is not None:
            _refuse(money, "does not apply to --scenario, which reports the inputs only")
            with file.reading(all_cores=True) as sql:
                version = find_version(sql, SCENARIO, scenario)
                inputs, warnings = read_scenario(sql, version), version_warnings(sql, version)
            aside.write_bytes(scenario_report(version, inputs, warnings))
            return []
        cases = _compared(file, runs, study, pricing, budget)
        with file.reading(all_cores=True) as sql:
            details = read_details(sql, cases)
        aside.write_bytes(run_report(cases, details))
    return list(dict.fromkeys(warning for case in cases for warning in case.warnings))


def save_plot(
    file: DatabaseFile,
    kind: str,
    *runs: RunRef,
    output: PathText,
    study: str | None = None,
    scenario: str | None = None,
    choices: plotting.Choices,
    pricing: PricingOptions,
    budget: float | None = None,
) -> list[str]:
    """Save one of a report's charts as PNG, SVG or PDF, by the ending of `output`. Returns any warnings.

    `vawsdb plot --help` lists the kinds. The options from `group` to `fixed_scale` choose what a report's
    pickers would. The rest is as in `report`.
    """
    if kind not in KINDS:
        raise VawsError(f"there is no kind of chart '{kind}'{suggestion(kind, KINDS)}")
    _one_subject(runs, study, scenario)
    of = KINDS[kind].of
    money = vars(pricing) | {"budget": budget}
    allowed = [*KINDS[kind].options, *{"runs": [*money, "study"], "house": ["scenario"], "run": []}[of]]
    _refuse(vars(choices) | money | {"study": study, "scenario": scenario}, f"does not apply to {kind}", allowed)
    if of != "runs" and len(runs) > 1:
        raise VawsError(f"{kind} is a chart of one run, and {len(runs)} were given")
    target, warnings = file.output(output, hazard=pricing.hazard), list[str]()
    form = picture_format(target)
    with written_aside(target) as aside, unvalidated():
        if of == "runs":
            compared, *others = _compared(file, runs, study, pricing, budget)
            warnings += compared.warnings
            if others:
                warnings.append(f"only the options with {compared.varied} are drawn: `report` shows the others")
        if of == "runs" and (kind != "vulnerability" or len(compared.subjects) > 1):
            figure, notes = plotting.of_runs(kind, compared)
        elif scenario is not None:
            with file.reading(all_cores=True) as sql:
                version = find_version(sql, SCENARIO, scenario)
                inputs = read_scenario(sql, version)
            figure, notes = plotting.of_house(kind, inputs, version.ref, choices)
        else:
            with file.reading(all_cores=True) as sql:
                (subject,) = compared.subjects if of == "runs" else read_subjects(sql, runs)
                if of == "house":
                    figure, notes = plotting.of_house(kind, scenario_of(sql, subject), subject.origin, choices)
                else:
                    figure, notes = plotting.of_run(sql, kind, subject, choices)
        aside.write_bytes(picture(figure, form, notes))
    return warnings
