"""Bringing in a VAWS folder, a zip of one, a description, or a results.h5."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.serve.forms import Answer, Sent
from vaws_db.serve.site import Notice, TheSite, link
from vaws_db.serve.uploads import save_results, save_scenario

router = APIRouter()


@router.get("/upload")
def upload_page(site: TheSite, ref: str = "") -> HTMLResponse:
    return site.page("upload.html", stored=site.catalogue.read(), ref=ref)


@router.post("/upload/scenario")
def upload_scenario(site: TheSite, form: Sent) -> Answer:
    if bool(form.files("folder")) == bool(form.files("file")):
        form.refuse("folder", "choose either a folder with VAWS's input files in it, or one file")
        return Answer(form.remarks)
    with site.scratch_folder() as folder:
        path = save_scenario(form.files("folder") or form.files("file"), folder)
        if path == folder:
            form.refuse("file", "a .cfg needs its input files: upload the whole folder, or a zip of it")
            return Answer(form.remarks)
        stored = site.db.import_scenario(path, name=form["name"] or None, message=form["message"])
    ref = f"{stored.scenario}@{stored.version}"
    text = f"Imported {ref}." if stored.created else f"These are the inputs of {ref}, so nothing new was stored."
    command = site.command("import", path.name, name=form["name"], message=form["message"])
    site.tell(Notice(text, command, stored.warnings))
    return Answer(go_to=link("/house", ref=ref))


@router.post("/upload/results")
def upload_results(site: TheSite, form: Sent) -> Answer:
    if len(form.files("results")) != 1:
        form.refuse("results", "choose a results.h5")
    if not form["ref"]:
        form.refuse("ref", "choose the house that VAWS ran")
    if form.remarks:
        return Answer(form.remarks)
    version = site.catalogue.read().version(form["ref"])
    with site.scratch_folder() as folder:
        path = save_results(form.files("results")[0], folder)
        run = site.db.import_results(path, scenario=version.ref)
    command = site.command("import-results", path.name, scenario=version.ref)
    site.tell(Notice(f"Imported {path.name} as run {run.run_id}.", command))
    return Answer(go_to=f"/run/{run.run_id}")
