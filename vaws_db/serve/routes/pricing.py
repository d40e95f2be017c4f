"""Pricing retrofits: the form that makes a study, its ranking, and its sensitivity."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.errors import VawsError
from vaws_db.serve.forms import Answer, Form, Sent
from vaws_db.serve.jobs import Job, Outcome
from vaws_db.serve.site import Site, TheSite, free_name, link
from vaws_db.serve.study_form import Targets, form_values, measure_rows, study_toml
from vaws_db.serve.toml_text import TomlText

router = APIRouter()

FILE_NAME = "study.toml"
HAZARD_FILE = "hazard.csv"
SIZES: dict[str, dict[str, Any]] = {"quick": {"draws": 64, "models": 200}, "full": {}}  # of a sensitivity


@router.get("/house/price")
def study_form(site: TheSite, ref: str, study: str = "") -> HTMLResponse:
    """The form starts from the named study, else from the house's last one, else from the bundled study."""
    stored = site.catalogue.read()
    version = stored.version(ref)
    own = [each.study for each in stored.studies if each.base_scenario == version.scenario]
    name = stored.study(study).study if study else next(iter(own), None)
    try:
        earlier = site.db._study_values(name) if name else None
    except VawsError:  # one of its runs was removed
        earlier = None
    inputs = site.catalogue.inputs(version)
    targets = Targets.of(inputs)
    measures = earlier.values["measure"] if earlier else []
    rows = measure_rows(measures, site.definitions.example_study["measure"], targets)
    is_repeat = earlier is not None and sum(row["use"] for row in rows) == len(measures)
    values: Mapping[str, Any] = earlier.values if earlier else {"models": site.definitions.example_study["models"]}
    if not is_repeat:  # an earlier study may have more than the form can hold, and then this must not replace it
        wanted = f"{re.sub('[+,@]', '_', version.scenario)}_retrofits"
        values = {**values, "name": free_name(wanted, [each.study for each in stored.studies])}
    return site.page(
        "price.html",
        stored=stored,
        version=version,
        targets=targets,
        rows=rows,
        values=values,
        is_repeat=is_repeat,
        own_terrain=site.db._own_terrain(inputs),
    )


def _form_toml(form: Form) -> TomlText:
    has_file = bool(form.files("file") or form["file"])  # until the form is sent for good, it has only the name
    return study_toml(*form_values(form, HAZARD_FILE if has_file else None))


@router.post("/house/price/try")
def show_study_file(site: TheSite, form: Sent) -> Answer:
    files = {FILE_NAME: str(_form_toml(form))}
    commands = site.fragment("parts/commands.html", lines=[site.command("sweep", FILE_NAME)], files=files)
    return Answer(fragments={"commands": commands})


def _write_files(folder: Path, files: Mapping[str, bytes]) -> Path:
    """Write a study's files, and return the path of the study file among them."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / FILE_NAME


@router.post("/house/price")
def sweep(site: TheSite, form: Sent) -> Answer:
    stored = site.catalogue.read()
    base = stored.version(form["base"])
    toml = _form_toml(form)
    if any(each.study == form["name"] and each.base_scenario != base.scenario for each in stored.studies):
        form.refuse("name", "another house has a study of this name")
    if form.remarks:
        return Answer(form.remarks)
    files = {FILE_NAME: str(toml).encode()}
    if uploads := form.files("file"):
        files[HAZARD_FILE] = uploads[0].file.read()
    with site.scratch_folder() as folder:
        problems = site.db._study_problems(_write_files(folder, files))
    if problems:
        return Answer(toml.remarks(problems, FILE_NAME))

    def work(job: Job) -> Outcome:
        study = site.db.sweep(_write_files(job.folder, files), progress=job)
        on_the_page = site.db.study(study.name).warnings
        only_now = [warning for warning in study.warnings if warning not in on_the_page]
        return Outcome(page=link("/study", name=study.name), warnings=only_now)

    kept = "The study was not stored. Its finished runs are kept, and will be used again."
    return Answer(job=site.jobs.start(f"Study {form['name']}", site.command("sweep", FILE_NAME), work, kept).number)


def _files_of(site: Site, name: str) -> dict[str, str]:
    """Return the texts of the files that ask for a stored study again. A study that varies settings has none."""
    stored = site.catalogue.remembered(f"values of {name}", lambda: site.db._study_values(name))
    return {} if stored is None else {FILE_NAME: str(study_toml(stored.values)), **stored.files}


@router.get("/study")
def ranking(site: TheSite, name: str) -> HTMLResponse:
    stored = site.catalogue.read()
    study = stored.study(name)
    files = _files_of(site, name)
    line = site.command("sweep", FILE_NAME) if files else site.command("report", study=name, output="report.html")
    shown = site.catalogue.remembered(f"ranking of {name}", lambda: site.db._summary(study=name))
    return site.page("study.html", study=study, shown=shown, runs=stored.runs_in(study), lines=[line], files=files)


@router.get("/study/sensitivity")
def sensitivity_page(site: TheSite, name: str) -> HTMLResponse:
    return site.page(
        "sensitivity.html",
        study=site.catalogue.read().study(name),
        shown=site.db._sensitivity_view(name),
        lines=[site.command("sensitivity", FILE_NAME, **size) for size in SIZES.values()],
        files=_files_of(site, name),
    )


@router.post("/study/sensitivity")
def sensitivity(site: TheSite, form: Sent) -> Answer:
    name = site.catalogue.read().study(form.texts.get("name", "")).study
    files = {file: text.encode() for file, text in _files_of(site, name).items()}
    if not files:
        raise VawsError("a study that varies settings needs its own file: give that to `vawsdb sensitivity`")
    size = SIZES["quick" if form["size"] == "quick" else "full"]

    def work(job: Job) -> Outcome:
        site.db.sensitivity(_write_files(job.folder, files), progress=job, **size)
        return Outcome(page=link("/study/sensitivity", name=name))

    command = site.command("sensitivity", FILE_NAME, **size)
    return Answer(job=site.jobs.start(f"Sensitivity of {name}", command, work, "Nothing was stored.").number)
