"""Editing a version's settings and tables, with previews, and saving the edits as a new version or scenario."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.charts.figure import Figure
from vaws_db.errors import VawsError
from vaws_db.serve.catalogue import VersionRow
from vaws_db.serve.forms import Answer, Form, Remark, Sent, has_errors
from vaws_db.serve.routes.running import start_run
from vaws_db.serve.site import Notice, Site, TheSite, link

if TYPE_CHECKING:
    from vaws_db.history.editing import Draft
    from vaws_db.scenario.scenario import Scenario

router = APIRouter()

ROWS_ON_A_PAGE = 25
FIRST_TABLE = "conn_types"


class Group(NamedTuple):
    """A tab of settings, as in VAWS's window."""

    title: str
    starts: tuple[str, ...]  # of the names of its settings. A setting goes to the first group that takes it
    view: str | None  # the chart that follows its fields, by its kind in `vawsdb plot`


GROUPS = {
    "scenario": Group("Scenario", ("main.", "options.solver"), "gust-profiles"),
    "debris": Group("Debris", ("options.debris", "debris"), "debris-flights"),
    "water": Group("Water", ("options.water_ingress", "water_ingress."), "water-curves"),
    "walls": Group("Wall collapse", ("options.wall_collapse", "wall_collapse."), "wall-collapse"),
    "options": Group("Options", ("",), None),
}


def _grouped(site: Site) -> dict[str, list[str]]:
    """Return the names of the settings of each group."""
    grouped: dict[str, list[str]] = {key: [] for key in GROUPS}
    for name in site.definitions.settings:
        key = next(key for key, group in GROUPS.items() if name.startswith(group.starts))
        grouped[key].append(name)
    return grouped


def _offered(inputs: Scenario) -> dict[str, list[str]]:
    """Return the choices of the settings that name something in the scenario's own tables."""
    found = {
        "main.wind_profiles": [row.file_name for row in inputs["gust_envelope_profiles"]],
        "debris.region_name": [row.region_name for row in inputs["debris"]],
    }
    # The stored value comes first. It may name nothing, if its option is off, and must still not change unasked.
    return {name: list(dict.fromkeys(filter(None, [inputs.settings[name], *names]))) for name, names in found.items()}


@dataclass(frozen=True)
class Grid:
    """One page of one input table. The field of a cell is named `table/row/column`."""

    table: str
    search: str
    page: int  # from 0
    found: list[int]  # the positions of the rows that match the search

    @classmethod
    def of(cls, inputs: Scenario, table: str, search: str = "", page: int = 0) -> Grid:
        """A row matches if each word of the search starts one of its texts."""
        words = search.casefold().split()

        def matches(row: tuple) -> bool:
            texts = [value.casefold() for value in row if isinstance(value, str)]
            return all(any(text.startswith(word) or f" {word}" in text for text in texts) for word in words)

        found = [position for position, row in enumerate(inputs[table]) if matches(row)]
        last_page = max(len(found) - 1, 0) // ROWS_ON_A_PAGE
        return cls(table, search, min(page, last_page), found)

    @property
    def first(self) -> int:
        return self.page * ROWS_ON_A_PAGE

    @property
    def rows(self) -> list[int]:
        return self.found[self.first : self.first + ROWS_ON_A_PAGE]


def _draft(site: Site, inputs: Scenario, form: Form) -> Draft:
    """Check the form's edits, and add what is wrong with them to its remarks."""
    settings = {name: text for name, text in form.texts.items() if name in site.definitions.settings}
    cells = {}
    for name, text in form.texts.items():
        match name.split("/"):
            case [table, row, column] if row.isdecimal() and len(row) < 10:
                cells[table, int(row), column] = text
    draft = site.db._draft(inputs, settings, cells)
    for place, problem in draft.problems:
        field = "/".join(map(str, place)) if isinstance(place, tuple) else place
        if field is not None or problem.severity == "error":  # other warnings were given when it was imported
            form.remarks.append(Remark.of(problem, field))
    return draft


def _name(version: VersionRow, form: Form) -> str:
    return form["name"] if form["save_as"] == "scenario" else version.scenario


def _command(site: Site, version: VersionRow, form: Form, draft: Draft) -> str:
    return site.command(
        "derive",
        version.ref,
        _name(version, form) or "NAME",
        set=draft.settings,
        sql=draft.sql,
        cost=form["cost"],
        message=form["message"],
    )


def _preview(site: Site, view: str, scenario: Scenario, ref: str, form: Form) -> str:
    """Draw a group's chart. Its command is for `ref`, which will hold the edits once they are saved."""
    choices = {}
    if view == "debris-flights":
        choices = {"speed": form.whole("flight_speed"), "direction": form["flight_direction"] or None}
    shown = site.db._house_view(view, scenario, **choices)
    is_drawn = isinstance(shown[0], Figure)
    line = site.command("plot", view, scenario=ref, **choices, output=f"{view}.png") if is_drawn else ""
    return site.view(shown, line)


def _grid(site: Site, inputs: Scenario, form: Form) -> str | None:
    """Return the page of the table that the form asks for, or None if it already shows it."""
    if form["table"] not in site.definitions.tables:
        raise VawsError(f"there is no table '{form['table'][:80]}'")
    is_same_list = (form["table"], form["search"]) == (form["shown_table"], form["shown_search"])
    if is_same_list and not form["turn_to"]:
        return None
    grid = Grid.of(inputs, form["table"], form["search"], form.whole("turn_to") if is_same_list else 0)
    edited = {name: text for name, text in form.texts.items() if name.count("/") == 2}
    return site.fragment("parts/grid.html", grid=grid, inputs=inputs, edited=edited)


@router.get("/house/edit")
def editor(site: TheSite, ref: str) -> HTMLResponse:
    stored = site.catalogue.read()
    version = stored.version(ref)
    inputs = site.catalogue.inputs(version)
    return site.page(
        "edit.html",
        stored=stored,
        version=version,
        inputs=inputs,
        groups=GROUPS,
        grouped=_grouped(site),
        offered=_offered(inputs),
        tables={name: f"{name} ({len(inputs[name]):,})" for name in site.definitions.tables if inputs[name]},
        grid=Grid.of(inputs, FIRST_TABLE),
        edited={},
    )


@router.post("/house/edit/try")
def try_edits(site: TheSite, form: Sent) -> Answer:
    version = site.catalogue.read().version(form["ref"])
    inputs = site.catalogue.inputs(version)
    draft = _draft(site, inputs, form)
    form.value("cost", site.definitions.cost)
    fragments = {"changes": site.fragment("parts/changes.html", draft=draft, line=_command(site, version, form, draft))}
    group = form["group"]
    if group == "tables" and (grid := _grid(site, inputs, form)):
        fragments["grid"] = grid
    if group in GROUPS and (view := GROUPS[group].view) and draft.scenario is not None:
        ref = (_name(version, form) or "NAME") if draft.has_edits else version.ref
        fragments[f"preview-{group}"] = _preview(site, view, draft.scenario, ref, form)
    return Answer(form.remarks, fragments)


@router.post("/house/edit")
def save(site: TheSite, form: Sent) -> Answer:
    version = site.catalogue.read().version(form["ref"])
    draft = _draft(site, site.catalogue.inputs(version), form)
    cost = form.value("cost", site.definitions.cost) or 0.0
    name = _name(version, form)
    is_new_scenario = form["save_as"] == "scenario"
    if not name:
        form.refuse("name", "the new scenario needs a name")
    if not (has_errors(form.remarks) or draft.has_edits or cost or is_new_scenario):
        form.refuse(None, "nothing has been changed, so there is nothing to save")
    if has_errors(form.remarks):
        return Answer(form.remarks)

    try:
        db = site.db._expecting(name, 0 if is_new_scenario else form.whole("newest"))
        saved = db.derive(version.ref, name, settings=draft.settings, sql=draft.sql, cost=cost, message=form["message"])
    except VawsError as error:
        form.refuse("name" if is_new_scenario else None, str(error))
        return Answer(form.remarks)
    ref = f"{saved.scenario}@{saved.version}"
    site.tell(Notice(f"Saved {ref}.", _command(site, version, form, draft), saved.warnings))
    return Answer(go_to=link("/house", ref=ref), job=start_run(site, ref).number if form["then"] == "run" else None)
