"""Downloading reports, exports and VAWS folders. Each is written by a job, since some take a while."""

import re
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Query, Request
from fastapi.responses import FileResponse, HTMLResponse

from vaws_db.errors import VawsError
from vaws_db.serve.catalogue import Stored
from vaws_db.serve.forms import Answer, Form, Sent
from vaws_db.serve.jobs import Job, Outcome
from vaws_db.serve.routes.results import PRICING_OPTIONS, run_page
from vaws_db.serve.site import Site, TheSite

router = APIRouter()

Writer = Callable[[Path, Job], Sequence[str]]  # writes at the path, and returns its warnings


class Export(NamedTuple):
    title: str
    to: str
    ending: str  # "" for a folder, which is sent as a zip
    of_one_run: bool = False
    loads: bool = True


EXPORTS = {
    "xlsx": Export("Excel workbook", "xlsx", ".xlsx"),
    "csv": Export("CSV tables, in a zip", "csv", ""),
    "parquet": Export("Parquet tables, in a zip", "parquet", ""),
    "duckdb": Export("A small vawsdb database, for a colleague", "duckdb", ".duckdb"),
    "h5-no-loads": Export("results.h5, without the loads at each speed", "h5", ".h5", of_one_run=True, loads=False),
    "h5": Export("results.h5, whole, as VAWS writes it (large)", "h5", ".h5", of_one_run=True),
    "hazimp": Export("HazImp curves", "hazimp", ".xml"),
    "pelicun": Export("pelicun files, in a zip", "pelicun", ""),
    "climada": Export("CLIMADA impact functions", "climada", ".xlsx"),
    "oasis": Export("Oasis LMF files, in a zip", "oasis", ""),
}


class Subject(NamedTuple):
    """The runs, or the study, that a download is of."""

    run_ids: list[int]
    study: str | None
    stem: str  # of the file's name


def _stem(name: str) -> str:
    """Return a file name that is safe on every system. A short one gets a prefix, since CON or NUL names a device."""
    plain = re.sub(r"[^\w-]+", "_", name)[:60].strip("_-")
    return plain if len(plain) > 4 else f"house_{plain}"


def _subject(stored: Stored, form: Form) -> Subject:
    if form["study"]:
        name = stored.study(form["study"]).study
        return Subject([], name, _stem(name))
    runs = [stored.run(given) for given in form.every("run")]
    if not runs:
        raise VawsError("choose a run or a study")
    return Subject([run.run_id for run in runs], None, f"{_stem(runs[0].scenario)}_run{runs[0].run_id}")


def _number(form: Form, name: str) -> float | None:
    try:
        return float(form[name]) if form[name] else None
    except ValueError:
        form.refuse(name, f"'{form[name][:80]}' is not a number")
        return None


def _start(site: Site, name: str, command: str, write: Writer, if_stopped: str | None = None) -> Answer:
    """Start a job that calls `write`. If that makes a folder, the job packs it in a zip."""

    def work(job: Job) -> Outcome:
        path = job.folder / name
        warnings = write(path, job)
        if path.is_dir():
            path = Path(shutil.make_archive(str(path), "zip", job.folder, name))
        return Outcome(file=path, warnings=warnings)

    return Answer(job=site.jobs.start(f"Download of {name}", command, work, if_stopped).number)


@router.get("/run/{run_id}/download")
def downloads_of_run(site: TheSite, run_id: int) -> HTMLResponse:
    stored = site.catalogue.read()
    return run_page(site, stored, stored.run(run_id), "run_downloads.html", exports=EXPORTS)


@router.get("/study/download")
def downloads_of_study(site: TheSite, name: str) -> HTMLResponse:
    return site.page("study_downloads.html", study=site.catalogue.read().study(name), exports=EXPORTS)


@router.get("/compare/download")
def downloads_of_runs(site: TheSite, request: Request, run: Annotated[list[str], Query()]) -> HTMLResponse:
    stored = site.catalogue.read()
    pricing = {name: request.query_params.get(name, "") for name in PRICING_OPTIONS}
    return site.page(
        "compare_downloads.html", runs=[stored.run(each) for each in run], pricing=pricing, exports=EXPORTS
    )


@router.post("/download/report")
def report(site: TheSite, form: Sent) -> Answer:
    subject = _subject(site.catalogue.read(), form)
    options: dict[str, Any] = {name: form[name] for name in PRICING_OPTIONS if form[name]}
    name = f"{subject.stem}.html"
    if form["kind"] == "brief":
        options |= {"brief": True} | {key: form[key] for key in ("title", "site", "author") if form[key]}
        name = f"{subject.stem}_brief.html"

    def write(path: Path, job: Job) -> Sequence[str]:
        return site.db.report(*subject.run_ids, study=subject.study, output=path, **options)

    command = site.command("report", *subject.run_ids, study=subject.study, **options, output=name)
    return _start(site, name, command, write)


@router.post("/download/export")
def export(site: TheSite, form: Sent) -> Answer:
    subject = _subject(site.catalogue.read(), form)
    if form["format"] not in EXPORTS:
        raise VawsError("choose a format")
    chosen = EXPORTS[form["format"]]
    gust_factor = _number(form, "gust_factor") if chosen.to == "climada" else None
    if chosen.to == "climada" and not form["gust_factor"]:
        form.refuse("gust_factor", "CLIMADA needs this")
    if form.remarks:
        return Answer(form.remarks)
    ending_names_format = chosen.ending == f".{chosen.to}"
    name = subject.stem + ("" if ending_names_format else f"_{chosen.to}") + chosen.ending
    options: dict[str, Any] = {"study": subject.study, "to": chosen.to, "gust_factor": gust_factor}

    def write(path: Path, job: Job) -> Sequence[str]:
        return site.db.export(*subject.run_ids, output=path, loads=chosen.loads, progress=job, **options).warnings

    command = site.command("export", *subject.run_ids, **options, no_loads=not chosen.loads, output=name)
    return _start(site, name, command, write, if_stopped="Nothing was written.")


@router.post("/download/inputs")
def inputs(site: TheSite, form: Sent) -> Answer:
    version = site.catalogue.read().version(form["ref"])
    folder = _stem(version.scenario)
    if form["kind"] == "folder":

        def check_out(path: Path, job: Job) -> Sequence[str]:
            return site.db.checkout(version.ref, path, kind="scenario").warnings

        return _start(site, folder, site.command("checkout", version.ref, folder), check_out)
    name = f"{folder}_inputs.html"
    command = site.command("report", scenario=version.ref, output=name)
    return _start(site, name, command, lambda path, job: site.db.report(scenario=version.ref, output=path))


@router.get("/jobs/{number}/file")
def file_of_job(site: TheSite, number: int) -> FileResponse:
    job = site.jobs.find(number)
    file = job.outcome.file
    if file is None:
        raise VawsError("that job has no file")
    job.is_downloaded = True
    return FileResponse(file, filename=file.name, media_type="application/octet-stream")
