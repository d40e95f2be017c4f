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
QUICK_LOOK = {"draws": 64, "models": 200}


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
    targets = Targets.of(site.catalogue.inputs(version))
    measures = earlier.values["measure"] if earlier else []
    rows = measure_rows(measures, site.definitions.example_study["measure"], targets)
    is_whole = earlier is not None and sum(row["use"] for row in rows) == len(measures)
    values: Mapping[str, Any] = earlier.values if earlier else {"models": site.definitions.example_study["models"]}
    if not is_whole:  # the earlier study has more than the form can hold, so this must not replace it
        wanted = f"{re.sub('[+,@]', '_', version.scenario)}_retrofits"
        values = {**values, "name": free_name(wanted, [each.study for each in stored.studies])}
    return site.page("price.html", stored=stored, version=version, targets=targets, rows=rows, values=values)


def _file_fragment(site: Site, toml: TomlText) -> str:
    return site.fragment("parts/file.html", name=FILE_NAME, text=str(toml), line=site.command("sweep", FILE_NAME))


def _form_toml(form: Form) -> TomlText:
    has_file = bool(form.files("file") or form["file"])  # until the form is sent for good, it has only the name
    return study_toml(*form_values(form, HAZARD_FILE if has_file else None))


@router.post("/house/price/try")
def show_study_file(site: TheSite, form: Sent) -> Answer:
    toml = _form_toml(form)
    return Answer(fragments={"file": _file_fragment(site, toml)})


def _write_files(folder: Path, toml: TomlText, others: Mapping[str, bytes]) -> Path:
    for name, content in others.items():
        (folder / name).write_bytes(content)
    (folder / FILE_NAME).write_text(str(toml), encoding="utf-8")
    return folder / FILE_NAME


@router.post("/house/price")
def sweep(site: TheSite, form: Sent) -> Answer:
    site.catalogue.read().version(form["base"])
    toml = _form_toml(form)
    if form.remarks:
        return Answer(form.remarks)
    others = {HAZARD_FILE: form.files("file")[0].file.read()} if form.files("file") else {}
    with site.scratch_folder() as folder:
        problems = site.db._study_problems(_write_files(folder, toml, others))
    if problems:
        return Answer(toml.remarks(problems, FILE_NAME))

    def work(job: Job) -> Outcome:
        study = site.db.sweep(_write_files(job.folder, toml, others), progress=job)
        on_the_page = site.db.study(study.name).warnings
        only_now = [warning for warning in study.warnings if warning not in on_the_page]
        return Outcome(page=link("/study", name=study.name), warnings=only_now)

    kept = "The study was not stored. Its finished runs are kept, and will be used again."
    return Answer(job=site.jobs.start(f"Study {form['name']}", site.command("sweep", FILE_NAME), work, kept).number)


@router.get("/study")
def ranking(site: TheSite, name: str) -> HTMLResponse:
    study = site.catalogue.read().study(name)
    stored = site.db._study_values(name)
    return site.page(
        "study.html",
        study=study,
        shown=site.db._summary(study=name),
        file=_file_fragment(site, study_toml(stored.values)) if stored else None,
    )


@router.get("/study/sensitivity")
def sensitivity_page(site: TheSite, name: str) -> HTMLResponse:
    return site.page(
        "sensitivity.html",
        study=site.catalogue.read().study(name),
        shown=site.db._sensitivity_view(name),
        can_start=site.db._study_values(name) is not None,
    )


@router.post("/study/sensitivity")
def sensitivity(site: TheSite, form: Sent) -> Answer:
    name = site.catalogue.read().study(form.texts.get("name", "")).study
    stored = site.db._study_values(name)
    if stored is None:
        raise VawsError("a study that varies settings needs its own file: give that to `vawsdb sensitivity`")
    toml = study_toml(stored.values)
    others = {file: text.encode() for file, text in stored.files.items()}
    size: dict[str, Any] = QUICK_LOOK if form["size"] == "quick" else {}

    def work(job: Job) -> Outcome:
        site.db.sensitivity(_write_files(job.folder, toml, others), progress=job, **size)
        return Outcome(page=link("/study/sensitivity", name=name))

    command = site.command("sensitivity", FILE_NAME, **size)
    return Answer(job=site.jobs.start(f"Sensitivity of {name}", command, work, "Nothing was stored.").number)
