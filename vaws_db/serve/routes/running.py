"""Starting a run, and watching or stopping any job."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from fastapi.responses import RedirectResponse

from vaws_db.errors import VawsError
from vaws_db.serve.forms import Answer, Form, Sent
from vaws_db.serve.jobs import Job, Outcome
from vaws_db.serve.site import Notice, Site, TheSite, sentence

router = APIRouter()

_SECONDS_BETWEEN_REPORTS = 0.4


def start_run(site: Site, ref: str, **options: int) -> Job:
    def work(job: Job) -> Outcome:
        run = site.db.run(ref, progress=job, **options)  # type: ignore[arg-type]
        return Outcome(page=f"/run/{run.run_id}")

    command = site.command("run", ref, **options)
    return site.jobs.start(f"Run of {ref}", command, work, if_stopped="Nothing was stored.")


def _run_options(site: Site, form: Form) -> dict[str, int]:
    """Return the options of `run` that the form gives."""
    models = site.definitions.settings["main.no_models"]
    some_of_them = replace(models, ge=0)
    columns = {
        "models": models,
        "seed": site.definitions.settings["main.random_seed"],
        "detail": some_of_them,
        "trace": some_of_them,
    }
    values = {name: form.value(name, column) for name, column in columns.items()}
    return {name: value for name, value in values.items() if value is not None}


@router.post("/run/try")
def show_command(site: TheSite, form: Sent) -> Answer:
    line = site.command("run", form["ref"], **_run_options(site, form))
    return Answer(form.remarks, {"run-command": site.view([], line)})


@router.post("/run")
def run(site: TheSite, form: Sent) -> Answer:
    version = site.catalogue.read().version(form["ref"])
    options = _run_options(site, form)
    if form.remarks:
        return Answer(form.remarks)
    return Answer(job=start_run(site, version.ref, **options).number)


def _state(job: Job) -> dict[str, Any]:
    return {
        "number": job.number,
        "title": job.title,
        "command": job.command,
        "state": job.state,
        "ended": job.ended.is_set(),
        "share_done": job.share_done,
        "can_stop": job.can_stop,
        "message": job.message,
        "file": job.outcome.file.name if job.outcome.file else None,
        # The page of a result shows its warnings, but a file cannot.
        "warnings": [sentence(warning) for warning in job.outcome.warnings] if job.outcome.file else [],
    }


@router.get("/jobs")
def jobs(site: TheSite, wait: bool = False) -> list[dict[str, Any]]:
    """With `wait`, the answer is held back for a moment, or until the newest job ends."""
    if wait and (unfinished := site.jobs.unfinished()):
        unfinished[-1].ended.wait(_SECONDS_BETWEEN_REPORTS)
    return [_state(job) for job in site.jobs.listed()]


@router.post("/jobs/{number}/stop")
def stop(site: TheSite, number: int) -> Answer:
    site.jobs.find(number).stop()
    return Answer()


@router.post("/jobs/{number}/dismiss")
def dismiss(site: TheSite, number: int) -> Answer:
    site.jobs.dismiss(site.jobs.find(number))
    return Answer()


@router.get("/jobs/{number}/page")
def result(site: TheSite, number: int) -> RedirectResponse:
    job = site.jobs.find(number)
    if job.outcome.page is None:
        raise VawsError("that job has no results to show")
    site.jobs.dismiss(job)
    if job.outcome.warnings:
        site.tell(Notice(f"{job.title} has finished.", job.command, job.outcome.warnings))
    return RedirectResponse(job.outcome.page, 303)
