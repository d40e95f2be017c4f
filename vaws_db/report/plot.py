"""`plot`: one chart as a picture file. The table in `charts/kinds.py` says which function draws it, and from what."""

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.charts.choices import known
from vaws_db.charts.contents import Curves, Failures, Loads, Subject
from vaws_db.charts.figure import Figure, picture, picture_format, unvalidated
from vaws_db.charts.kinds import KINDS, ONE_VULNERABILITY, Kind
from vaws_db.charts.plan import connection_labels
from vaws_db.charts.roof import has_fixed_scale
from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.inputs.arguments import PathText, count
from vaws_db.report import reading
from vaws_db.report.cautions import picture_notes
from vaws_db.report.heading import runs_in_short
from vaws_db.report.request import Request, refuse
from vaws_db.report.written import Written
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import SCENARIO, VersionRef, find_version, read_scenario
from vaws_db.studies.economics import PricingOptions
from vaws_db.studies.ranking import Study

FASTEST_FLIGHT = 1000  # m/s


@dataclass(frozen=True)
class Choices:
    """What the pickers of a report's page would choose."""

    group: str | None = None
    model: int | None = None
    connection: str | None = None
    direction: str | None = None
    speed: float | None = None
    fixed_scale: bool = False


class _Drawn(NamedTuple):
    figure: Figure
    origins: list[str]  # a line for each run that it shows
    warnings: Sequence[str] = ()
    heading: str = ""  # for a study or a scenario, the one line that the picture shows in place of `origins`
    assumptions: str = ""  # the hazard, the discounting and the solver's step, for a chart of dollars


def save_plot(
    file: DatabaseFile,
    kind_name: str,
    *runs: RunRef,
    output: PathText,
    study: str | Study | None = None,
    scenario: VersionRef | None = None,
    choices: Choices,
    pricing: PricingOptions,
    budget: float | None = None,
) -> Written:
    """Save a chart as PNG, SVG or PDF, by the ending of `output`."""
    kind = KINDS[known("kind of chart", kind_name, KINDS)]
    request = Request(runs, study, scenario, pricing, budget)
    _check_options(kind_name, request, choices)
    target = file.output(output, hazard=pricing.hazard_path)
    form = picture_format(target)
    draw = {"runs": _of_runs, "run": _of_run, "house": _of_house}[kind.of]
    with written_aside(target) as aside, unvalidated():
        drawn = draw(file, kind, request, choices)
        origins = [drawn.heading] if drawn.heading else drawn.origins
        aside.write_bytes(picture(drawn.figure, form, [*picture_notes(origins, drawn.warnings), drawn.assumptions]))
    return Written(drawn.warnings, drawn.origins)


def _check_options(kind_name: str, request: Request, choices: Choices) -> None:
    """Refuse the options, and the number of runs, that this kind of chart cannot use."""
    kind = KINDS[kind_name]
    allowed = list(kind.options)
    if kind.of == "runs":
        allowed += [*request.money_options, "study"]
    elif kind.of == "house":
        allowed.append("scenario")
    given = vars(choices) | request.money_options | {"study": request.study, "scenario": request.scenario}
    refuse(given, f"does not apply to {kind_name}", allowed)
    if kind.of != "runs" and len(request.runs) > 1:
        raise VawsError(f"{kind_name} is a chart of one run, and {len(request.runs)} were given")


def _figure(kind: Kind, contents: Any, choices: Choices | None = None) -> Figure:
    """Call the kind's function with its contents, and with its options as keywords."""
    options = {name: getattr(choices, name) for name in kind.options} if choices else {}
    figure: Figure = resolve_name(f"vaws_db.charts.{kind.function}")(contents, **options)
    return figure


def _of_runs(file: DatabaseFile, kind: Kind, request: Request, choices: Choices) -> _Drawn:
    compared, *other_cases = request.cases(file)
    warnings = list(compared.warnings)
    if other_cases:
        warnings.append(f"only the options with {compared.varied} are drawn: `report` shows the others")
    base = compared.subjects[0]
    if kind is KINDS["vulnerability"] and len(compared.subjects) == 1:
        with file.reading(all_cores=True) as sql:
            curves = _read(sql, ONE_VULNERABILITY, base, choices)
        return _Drawn(_figure(ONE_VULNERABILITY, curves), [base.origin], warnings)
    origins = [subject.origin for subject in compared.subjects]
    heading = ""
    if compared.study:
        varied = f" with {compared.varied}" if compared.varied else ""
        heading = f"Study {compared.study}{varied}: {runs_in_short([compared])}"
    assumptions = " ".join(compared.notes) if kind.priced else ""
    return _Drawn(_figure(kind, compared), origins, warnings, heading, assumptions)


def _of_run(file: DatabaseFile, kind: Kind, request: Request, choices: Choices) -> _Drawn:
    with file.reading(all_cores=True) as sql:
        (subject,) = reading.read_subjects(sql, request.runs)
        contents = _read(sql, kind, subject, choices)
    if choices.fixed_scale and not has_fixed_scale(contents.scenario):
        raise VawsError("--fixed-scale needs heatmap.vmax to be above heatmap.vmin")
    return _Drawn(_figure(kind, contents, choices), [subject.origin], subject.warnings)


def _of_house(file: DatabaseFile, kind: Kind, request: Request, choices: Choices) -> _Drawn:
    if request.scenario is not None:
        with file.reading(all_cores=True) as sql:
            version = find_version(sql, SCENARIO, request.scenario)
            scenario = read_scenario(sql, version)
        return _Drawn(_house_figure(kind, scenario, choices), origins=[], heading=f"The inputs of {version.ref}")
    with file.reading(all_cores=True) as sql:
        (subject,) = reading.read_subjects(sql, request.runs)
        scenario = reading.scenario_of(sql, subject)
    return _Drawn(_house_figure(kind, scenario, choices), [subject.origin], subject.warnings)


def _house_figure(kind: Kind, scenario: Scenario, choices: Choices) -> Figure:
    if kind.takes == "flights":  # the choices decide what is sampled, so the chart needs none
        speed = _flight_speed(scenario, choices.speed)
        return _figure(kind, reading.sample_debris(scenario, [speed], choices.direction))
    return _figure(kind, scenario, choices)


def _read(sql: DuckDBPyConnection, kind: Kind, subject: Subject, choices: Choices) -> Curves | Failures | Loads:
    """What the kind's function takes. Only the chosen model and connection are read."""
    scenario = reading.scenario_of(sql, subject)
    if kind.takes == "curves":
        return reading.read_curves(sql, subject, scenario)
    if kind.takes == "failures":
        models = range(0)
        if choices.model is not None:
            models = _one_model(subject, choices.model, subject.detail, "connections", "--detail")
        return reading.read_failures(sql, subject, scenario, models)
    names = list(connection_labels(scenario))
    if choices.connection is not None:
        names = [known("connection", choices.connection, names)]
    models = _one_model(subject, choices.model or 0, subject.trace, "loads", "--trace")
    return reading.read_loads(sql, subject, scenario, models, names)


def _one_model(subject: Subject, model: int, stored: int, what: str, option: str) -> range:
    """A range that holds only `model`.

    The run stored its `what` for the first `stored` models. For a later model, the error says how to set `option`.
    """
    if count("--model", model) >= subject.n_models:
        raise VawsError(f"run {subject.run_id} has no model {model}: its last is {subject.n_models - 1}")
    if model >= stored:
        raise VawsError(f"run {subject.run_id} holds no {what} of model {model}: run with {option} {model + 1}")
    return range(model, model + 1)


def _flight_speed(scenario: Scenario, chosen: float | None) -> float:
    """The chosen speed, or the one on which the report's chart opens."""
    if chosen is None:
        speeds = reading.flight_speeds(scenario)
        return speeds[len(speeds) // 2]
    if not 0 < chosen <= FASTEST_FLIGHT:
        raise VawsError(f"--speed must be above 0 and at most {FASTEST_FLIGHT} m/s, not {chosen:g}")
    return chosen
