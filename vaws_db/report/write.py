"""`report`: one HTML file of runs, of a study, or of a scenario's inputs."""

from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.inputs.arguments import PathText
from vaws_db.report.plot import save_plot as save_plot
from vaws_db.report.reading import read_details, read_record
from vaws_db.report.request import Request, refuse
from vaws_db.report.sections import run_report, scenario_report
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import SCENARIO, find_version, read_scenario, version_warnings
from vaws_db.studies.economics import PricingOptions
from vaws_db.studies.ranking import Study


def write_report(
    file: DatabaseFile,
    *runs: RunRef,
    output: PathText,
    study: str | Study | None = None,
    scenario: str | None = None,
    pricing: PricingOptions,
    budget: float | None = None,
) -> list[str]:
    """Write the page and return its warnings. A file that is in the way stays as it is unless all goes well."""
    request = Request(runs, study, scenario, pricing, budget)
    target = file.output(output, hazard=request.pricing.hazard)
    if target.suffix.lower() not in (".html", ".htm"):
        raise VawsError(f"cannot write {output}: a report's name must end in .html")
    with written_aside(target) as aside:
        if request.scenario is not None:
            refuse(request.money_options, "does not apply to --scenario, which reports the inputs only")
            aside.write_bytes(_page_of_scenario(file, request.scenario))
            return []
        cases = request.cases(file)
        with file.reading(all_cores=True) as sql:
            details = read_details(sql, cases[0])
            records = [read_record(sql, subject) for case in cases for subject in case.subjects]
        aside.write_bytes(run_report(cases, details, records))
    return list(dict.fromkeys(warning for case in cases for warning in case.warnings))


def _page_of_scenario(file: DatabaseFile, ref: str) -> bytes:
    with file.reading(all_cores=True) as sql:
        version = find_version(sql, SCENARIO, ref)
        scenario = read_scenario(sql, version)
        warnings = version_warnings(sql, version)
    return scenario_report(version, scenario, warnings)
