"""Reading a run's results, alone or beside other runs'."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse

from vaws_db.charts.live import QUANTITIES
from vaws_db.errors import VawsError
from vaws_db.serve.catalogue import RunRow, Stored
from vaws_db.serve.connections import connection_choices
from vaws_db.serve.forms import Answer, Sent
from vaws_db.serve.site import Site, TheSite, link

router = APIRouter()

PRICING_OPTIONS = ("region", "terrain", "site_factor", "discount", "life")
USUAL_DETAIL = 1_000  # the default of `run --detail`


def _command_of(site: Site, run: RunRow) -> str:
    """Return the command that makes the same run."""
    if run.source == "imported":
        return site.command("import-results", run.source_file, scenario=run.ref)
    return site.command(
        "run",
        run.ref,
        models=run.n_models,
        seed=run.seed,
        set=run.changed_settings,
        samples=run.source_file,
        detail=None if run.detail == min(run.n_models, USUAL_DETAIL) else run.detail,
        trace=run.trace or None,
    )


def run_page(site: Site, stored: Stored, run: RunRow, template: str, **values: Any) -> HTMLResponse:
    earlier = next((other for other in stored.runs_of(run.scenario) if other.run_id < run.run_id), None)
    return site.page(template, run=run, earlier=earlier, **values)


@router.get("/run/{run_id}")
def summary(site: TheSite, run_id: int) -> HTMLResponse:
    stored = site.catalogue.read()
    run = stored.run(run_id)
    shown = site.catalogue.remembered(f"summary of {run_id}", lambda: site.db._summary(run_id))
    return run_page(site, stored, run, "run.html", tab="summary", shown=shown, line=_command_of(site, run))


def _one_model(site: Site, stored: Stored, run: RunRow, model: int, quantity: str, connection: int) -> str:
    name = connection_choices(site.catalogue.inputs(stored.version(run.ref))).name_at(connection)
    shown = site.db._run_view("model", run.run_id, model=model, quantity=quantity, connection=name)
    view = "zone_results" if QUANTITIES[quantity].of_zones else "connection_results"
    line = site.command("sql", f"SELECT * FROM {view} WHERE run_id = {run.run_id} AND model = {model}")
    return site.view(shown, line)


@router.get("/run/{run_id}/model")
def one_model(
    site: TheSite, run_id: int, model: int = 0, quantity: str = "failure-speed", connection: int = 0
) -> HTMLResponse:
    stored = site.catalogue.read()
    run = stored.run(run_id)
    return run_page(
        site,
        stored,
        run,
        "model.html",
        view=_one_model(site, stored, run, model, quantity, connection),
        model=model,
        quantity=quantity,
        quantities={key: each.title for key, each in QUANTITIES.items()},
        connection=connection,
        choices=connection_choices(site.catalogue.inputs(stored.version(run.ref))),
    )


@router.post("/run/{run_id}/model")
def step_through_models(site: TheSite, run_id: int, form: Sent) -> Answer:
    stored = site.catalogue.read()
    model = form.whole("model")
    connection = form.whole("connection")
    return Answer(
        fragments={"view": _one_model(site, stored, stored.run(run_id), model, form["quantity"], connection)},
        address=link(f"/run/{run_id}/model", model=model, quantity=form["quantity"], connection=connection),
    )


@router.get("/run/{run_id}/{view}")
def section_of_report(site: TheSite, run_id: int, view: Literal["curves", "roof", "provenance"]) -> HTMLResponse:
    stored = site.catalogue.read()
    run = stored.run(run_id)
    line = site.command("report", run.run_id, output="report.html")
    shown = site.catalogue.remembered(f"{view} of {run_id}", lambda: site.db._run_view(view, run_id))
    return run_page(site, stored, run, "run.html", tab=view, shown=shown, line=line)


@router.get("/compare")
def compare(
    site: TheSite, request: Request, base: str = "", other: Annotated[list[str] | None, Query()] = None
) -> HTMLResponse:
    stored = site.catalogue.read()
    pricing = {name: text for name in PRICING_OPTIONS if (text := request.query_params.get(name, "").strip())}
    run_ids = list(dict.fromkeys(stored.run(given).run_id for given in [base, *(other or [])])) if base else []
    shown = []
    refusal = ""
    try:
        shown = site.db._summary(*run_ids, **pricing) if run_ids else []
    except VawsError as error:
        refusal = site.explain(error)  # beside the form, which keeps what was typed
    return site.page("compare.html", stored=stored, run_ids=run_ids, pricing=pricing, shown=shown, refusal=refusal)
