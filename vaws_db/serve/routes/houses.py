"""The scenarios: their list, their versions and runs, their inputs drawn, and the difference between two."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.serve.catalogue import VersionRow
from vaws_db.serve.connections import connection_choices
from vaws_db.serve.forms import Answer, Sent
from vaws_db.serve.site import Site, TheSite, link

router = APIRouter()

MOST_DIFFERENCES = 1_000  # that a page lists


@router.get("/")
def home(site: TheSite) -> HTMLResponse:
    return site.page("home.html", stored=site.catalogue.read())


@router.get("/house")
def overview(site: TheSite, ref: str) -> HTMLResponse:
    stored = site.catalogue.read()
    version = stored.version(ref)
    inputs = site.catalogue.inputs(version)
    return site.page(
        "house.html",
        stored=stored,
        version=version,
        settings=inputs.settings,
        outline=site.db._house_view("outline", inputs),
        description=site.catalogue.description(version) if version.is_described else None,
    )


@router.get("/house/pressures")
def pressures(site: TheSite, ref: str) -> HTMLResponse:
    stored = site.catalogue.read()
    version = stored.version(ref)
    shown = site.db._house_view("pressures", site.catalogue.inputs(version))
    return site.page("pressures.html", stored=stored, version=version, shown=shown)


def _load_paths(site: Site, version: VersionRow, position: int) -> str:
    inputs = site.catalogue.inputs(version)
    connection = connection_choices(inputs).name_at(position)
    shown = site.db._house_view("load-paths", inputs, connection=connection)
    return site.view(shown, site.command("report", scenario=version.ref, output="house.html"))


@router.get("/house/paths")
def load_paths(site: TheSite, ref: str, connection: int = 0) -> HTMLResponse:
    stored = site.catalogue.read()
    version = stored.version(ref)
    return site.page(
        "paths.html",
        stored=stored,
        version=version,
        choices=connection_choices(site.catalogue.inputs(version)),
        connection=connection,
        view=_load_paths(site, version, connection),
    )


@router.post("/house/paths")
def step_through_load_paths(site: TheSite, form: Sent) -> Answer:
    version = site.catalogue.read().version(form["ref"])
    connection = form.whole("connection")
    return Answer(
        fragments={"view": _load_paths(site, version, connection)},
        address=link("/house/paths", ref=version.ref, connection=connection),
    )


@router.get("/diff")
def difference(site: TheSite, old: str = "", new: str = "") -> HTMLResponse:
    stored = site.catalogue.read()
    rows = None
    if old and new:
        old = stored.version(old).ref
        new = stored.version(new).ref
        rows = list(site.db.diff(old, new, kind="scenario").itertuples())
    return site.page("diff.html", stored=stored, old=old, new=new, rows=rows, most=MOST_DIFFERENCES)
