"""`report`: one HTML file of runs, of a study, or of a scenario's inputs."""

from collections.abc import Sequence

from vaws_db.charts.contents import Compared
from vaws_db.charts.figure import unvalidated
from vaws_db.charts.page import render_page
from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.inputs.arguments import PathText
from vaws_db.report.brief import brief_page
from vaws_db.report.heading import Heading, runs_in_short, usual_title
from vaws_db.report.house_section import house_section
from vaws_db.report.provenance import version_provenance
from vaws_db.report.reading import read_details, read_record
from vaws_db.report.request import Request, refuse
from vaws_db.report.sections import run_sections
from vaws_db.report.uncertainty import calibration_section, sensitivity_section
from vaws_db.report.written import Written
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.descriptions import description_of
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import SCENARIO, VersionRef, find_version, read_scenario, version_warnings
from vaws_db.studies.economics import PricingOptions
from vaws_db.studies.ranking import Study


def write_report(
    file: DatabaseFile,
    *runs: RunRef,
    output: PathText,
    study: str | Study | None = None,
    scenario: VersionRef | None = None,
    pricing: PricingOptions,
    budget: float | None = None,
    brief: bool = False,
    title: str | None = None,
    site: str | None = None,
    author: str | None = None,
) -> Written:
    """Write the page. A file that already has that name is replaced only if all goes well."""
    request = Request(runs, study, scenario, pricing, budget)
    heading = Heading(title, site, author)
    target = file.output(output, hazard=pricing.hazard_path)
    if target.suffix.lower() not in (".html", ".htm"):
        for_pdf = ". For a PDF, open that file in a browser and print it" if target.suffix.lower() == ".pdf" else ""
        raise VawsError(f"cannot write {output}: a report's name must end in .html{for_pdf}")
    with written_aside(target) as aside, unvalidated():
        if scenario is not None:
            options = request.money_options | {"brief": brief}
            refuse(options, "does not apply to --scenario, which reports the inputs only")
            aside.write_bytes(_scenario_page(file, scenario, heading))
            return Written()
        cases = request.cases(file)
        page = brief_page if brief else _full_page
        aside.write_bytes(page(file, cases, heading))
    warnings = [warning for case in cases for warning in case.warnings]
    return Written(warnings, [subject.origin for case in cases for subject in case.subjects])


def _full_page(file: DatabaseFile, cases: Sequence[Compared], heading: Heading) -> bytes:
    with file.reading(all_cores=True) as sql:
        details = read_details(sql, cases[0])
        records = [read_record(sql, subject) for case in cases for subject in case.subjects]
        description = description_of(sql, records[0].version)
        study = cases[0].study
        sensitivity = sensitivity_section(sql, study, cases[0].budget) if study else None
        calibration = calibration_section(sql, [record.version for record in records])
    after_summary = [section for section in (sensitivity, calibration) if section]
    sections = run_sections(cases, details, records, description, after_summary)
    return render_page(heading.title or usual_title(cases[0]), heading.byline(runs_in_short(cases)), sections)


def _scenario_page(file: DatabaseFile, ref: VersionRef, heading: Heading) -> bytes:
    with file.reading(all_cores=True) as sql:
        version = find_version(sql, SCENARIO, ref)
        scenario = read_scenario(sql, version)
        warnings = version_warnings(sql, version)
        description = description_of(sql, version)
        calibration = calibration_section(sql, [version])
    sections = [house_section(scenario, description), version_provenance(version, warnings)]
    if calibration:
        sections.insert(0, calibration)
    subtitle = heading.byline(f"The inputs of {version.ref}")
    return render_page(heading.title or f"House: {version.name}", subtitle, sections)
