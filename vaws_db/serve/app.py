"""The web application: its routes, its static files, and how it reports errors."""

from dataclasses import asdict
from importlib.resources import files

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from vaws_db.charts.page import chart_library
from vaws_db.errors import VawsError
from vaws_db.inputs.problems import InputError
from vaws_db.serve.forms import Answer, Remark
from vaws_db.serve.guard import Address, Guard
from vaws_db.serve.jobs import UNEXPECTED
from vaws_db.serve.routes import (
    asking,
    describing,
    downloading,
    editing,
    houses,
    pricing,
    results,
    running,
    uploading,
)
from vaws_db.serve.site import Site

# Downloads come before results, whose last route takes any view of a run.
ROUTES = (houses, describing, uploading, editing, running, downloading, results, pricing, asking)

# Only these are served, so a request cannot name any other file.
_STATIC = {
    **{file.name: file for file in (files("vaws_db.serve") / "static").iterdir()},
    **{name: files("vaws_db.charts") / "templates" / name for name in ("blocks.css", "blocks.js")},
}
_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


def _static(name: str) -> Response:
    if name == "vega.js":
        content = chart_library().encode()
    elif name in _STATIC:
        content = _STATIC[name].read_bytes()
    else:
        raise HTTPException(404)
    # Pages ask for these with the release in the address, so a browser may keep them.
    return Response(content, 200, {"Cache-Control": "max-age=3600"}, _MEDIA_TYPES[name.rpartition(".")[2]])


def _refusal(request: Request, error: Exception) -> Response:
    """Answer a form with remarks, and any other request with a page that gives the cause."""
    site: Site = request.app.state.site
    status = 400
    if isinstance(error, InputError):
        remarks = [Remark.of(problem) for problem in error.problems]
    elif isinstance(error, VawsError):
        remarks = [Remark(site.explain(error))]
    elif isinstance(error, HTTPException) and error.status_code == 400:
        remarks = [Remark(error.detail)]  # a form or an upload past its limits
    elif isinstance(error, HTTPException | RequestValidationError | ClientDisconnect):
        return site.page("error.html", 404, remarks=[Remark("There is no such page.")])
    else:
        remarks = [Remark(UNEXPECTED)]
        status = 500
    if request.method == "POST":
        # A mistake in a form is an ordinary answer. With any other status the browser would log an error.
        return JSONResponse(asdict(Answer(remarks)), 200 if status == 400 else status)
    return site.page("error.html", status, remarks=remarks)


def create_app(site: Site, address: Address) -> ASGIApp:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.site = site
    app.get("/static/{name}")(_static)
    for module in ROUTES:
        app.include_router(module.router)
    for kind in (VawsError, HTTPException, RequestValidationError, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _refusal)
    return Guard(app, address, {f"/static/{name}" for name in (*_STATIC, "vega.js")})
