"""Describing a house in a form, with its roof redrawn on every change."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.errors import VawsError
from vaws_db.serve.forms import Answer, Form, Remark, Sent, has_errors
from vaws_db.serve.site import Notice, Site, TheSite, free_name, link, typed_text
from vaws_db.serve.toml_text import TomlText, Typed, flattened

if TYPE_CHECKING:
    from vaws_db.generator.keys import Key
    from vaws_db.inputs.problems import Problem
    from vaws_db.scenario.scenario import Scenario

router = APIRouter()

FILE_NAME = "house.toml"


class Described(NamedTuple):
    text: str
    scenario: Scenario | None  # None if the form has an error


def _value(key: Key, text: str) -> str | bool | None:
    if not text:
        return None
    if key.kind is bool:
        return text == "True"
    return Typed(text)


def _add_settings(site: Site, form: Form, toml: TomlText) -> None:
    """Add the lines of the field `settings`, each of which is `section.key = value`."""
    lines = [line for line in form["settings"].splitlines() if line.strip()]
    if lines:
        toml.heading("[settings]")
    for line in lines:
        name, equals, value = (part.strip() for part in line.partition("="))
        if equals and value and name.lower() in site.definitions.settings:
            toml.add(name.lower(), Typed(value), "settings")
        else:
            form.refuse("settings", f"'{line[:80]}' is not a known setting with a value, such as main.no_models = 500")


def _as_toml(site: Site, form: Form) -> TomlText:
    """Write the form as a description. A needed field that is blank is refused here, since it has no line."""
    toml = TomlText()

    def add(key: Key, field: str) -> None:
        if key.default is ... and not form[field]:
            form.refuse(field, "this needs a value")
        toml.add(key.name.partition(".")[2] or key.name, _value(key, form[field]), field)

    def table_of(key: Key) -> str:
        return key.name.partition(".")[0] if "." in key.name else ""

    for table, keys in groupby(site.definitions.house_keys.values(), table_of):
        if table:
            toml.heading(f"[{table}]")
        for key in keys:
            add(key, key.name)
    _add_settings(site, form, toml)
    for prefix in form.numbered("opening"):
        toml.heading("[[opening]]", f"{prefix}area")
        for key in site.definitions.opening_keys.values():
            add(key, prefix + key.name.removeprefix("opening."))
    return toml


def _remarks(site: Site, toml: TomlText, problem: Problem) -> list[Remark]:
    if problem.column in site.definitions.house_keys:  # it may be about a key that was left out
        return [Remark.of(problem, problem.column)]
    return toml.remarks([problem])


def _described(site: Site, form: Form) -> Described:
    """Build the form's house, and add what is wrong with it to the form's remarks."""
    toml = _as_toml(site, form)
    if form.remarks:
        return Described(str(toml), None)
    scenario, problems = site.db._draft_description(str(toml))
    for problem in problems:
        form.remarks += _remarks(site, toml, problem)
    return Described(str(toml), scenario)


def _command(site: Site, form: Form) -> str:
    return site.command("import", FILE_NAME, name=form["name"], message=form["message"])


def _texts(table: Mapping[str, Any]) -> dict[str, str]:
    return {key: typed_text(value) for key, value in flattened(table)}


@router.get("/describe")
def description_form(site: TheSite, ref: str = "") -> HTMLResponse:
    stored = site.catalogue.read()
    version = stored.version(ref) if ref else None
    try:
        values = tomllib.loads(site.catalogue.description(version)) if version else site.definitions.example_house
    except tomllib.TOMLDecodeError as error:
        raise VawsError(f"the description of {ref} cannot be put in the form: {error}") from error
    settings = _texts(values.get("settings", {}))
    return site.page(
        "describe.html",
        stored=stored,
        version=version,
        free_name=free_name("my_house", stored.newest),
        has_own_strengths=len(values.get("connections", {})) > 1,
        texts=_texts({key: value for key, value in values.items() if key not in ("opening", "settings")}),
        openings=[_texts(opening) for opening in values.get("opening", [])],
        settings="\n".join(f"{name} = {text}" for name, text in settings.items()),
    )


@router.post("/describe/try")
def try_description(site: TheSite, form: Sent) -> Answer:
    described = _described(site, form)
    commands = site.fragment("parts/commands.html", lines=[_command(site, form)], files={FILE_NAME: described.text})
    fragments = {"commands": commands}
    if described.scenario is not None:
        shown = site.db._house_view("outline", described.scenario)
        fragments["roof"] = site.view(shown)
    return Answer(form.remarks, fragments)


@router.post("/describe")
def save_description(site: TheSite, form: Sent) -> Answer:
    described = _described(site, form)
    if not form["name"]:
        form.refuse("name", "the house needs a name")
    if has_errors(form.remarks):
        return Answer(form.remarks)
    is_new_version = form["name"] == form["scenario"]
    try:
        db = site.db._expecting(form["name"], form.whole("newest") if is_new_version else 0)
        with site.scratch_folder() as folder:
            (folder / FILE_NAME).write_text(described.text, encoding="utf-8")
            saved = db.import_scenario(folder / FILE_NAME, name=form["name"], message=form["message"])
    except VawsError as error:
        form.refuse("name", site.explain(error))
        return Answer(form.remarks)
    ref = f"{saved.scenario}@{saved.version}"
    text = f"Saved {ref}." if saved.created else f"This is the house of {ref}, so nothing new was stored."
    site.tell(Notice(text, _command(site, form), saved.warnings))
    return Answer(go_to=link("/house", ref=ref))
