"""What every route works with: the database, the jobs and the templates."""

import os
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlencode

import jinja2
from fastapi import Depends, Request
from fastapi.responses import HTMLResponse

from vaws_db.charts.page import Block, cell, render_blocks
from vaws_db.database import Database
from vaws_db.errors import VawsError
from vaws_db.serve import limits
from vaws_db.serve.catalogue import Catalogue
from vaws_db.serve.commands import command
from vaws_db.serve.jobs import Jobs
from vaws_db.version import __version__

TERRAINS = {
    "1": "1: open water or bare ground",
    "2": "2: open country",
    "2.5": "2.5: scattered houses and trees",
    "3": "3: suburbs",
    "4": "4: city centre",
}


class Notice(NamedTuple):
    """What the next page says about something that was just done."""

    text: str
    command: str
    warnings: Sequence[str] = ()


def free_name(wanted: str, taken: Collection[str]) -> str:
    """Return `wanted`, with a number after it if that name is taken."""
    names = [wanted, *(f"{wanted}_{number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def link(path: str, **query: object) -> str:
    """Return the address of a page. Users' names go in the query, where any character is safe."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def sentence(text: str) -> str:
    """Give a message a capital and a full stop. A name such as `conn_types.csv` keeps its case."""
    first_word = text.partition(" ")[0]
    start = text[:1].upper() if first_word.isalpha() else text[:1]
    return f"{start}{text[1:]}" if text.endswith((".", "?", "…")) else f"{start}{text[1:]}."


def typed_text(value: Any) -> str:
    """Return a value as a user would type it in a field."""
    if isinstance(value, list | tuple):
        return ", ".join(map(typed_text, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


class Site:
    """The state of the running app. A route asks for it with a parameter of type `TheSite`."""

    def __init__(self, db: Database, scratch: Path) -> None:
        self.db = db
        self.catalogue = Catalogue(db)
        self.definitions = db._definitions()
        self.jobs = Jobs(scratch, self.explain)
        self._scratch = scratch
        self._notices: list[Notice] = []
        self._templates = jinja2.Environment(
            loader=jinja2.PackageLoader("vaws_db.serve"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.filters |= {"cell": cell, "sentence": sentence, "typed": typed_text}
        self._templates.globals |= {
            "link": link,
            "blocks": render_blocks,
            "command": self.command,
            "limits": limits,
            "definitions": self.definitions,
            "terrains": TERRAINS,
            "REQUIRED": ...,  # the default of a column that has none
            "database": db.path,
            "release": __version__,
        }

    def command(self, verb: str, *arguments: object, **options: object) -> str:
        return command(self.db.path, verb, *arguments, **options)

    def tell(self, notice: Notice) -> None:
        self._notices.append(notice)

    def fragment(self, template: str, **values: Any) -> str:
        return self._templates.get_template(template).render(**values)

    def view(self, shown: Sequence[Block], line: str = "") -> str:
        """Render charts and tables, with the command that gives the same."""
        return self.fragment("parts/shown.html", shown=shown, line=line)

    def page(self, template: str, status: int = 200, **values: Any) -> HTMLResponse:
        """Render a whole page, with the notices that have not been shown yet."""
        notices = self._notices
        self._notices = []
        return HTMLResponse(self.fragment(template, notices=notices, **values), status)

    @contextmanager
    def scratch_folder(self) -> Iterator[Path]:
        """Give a folder for the files of one request."""
        with tempfile.TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def explain(self, error: VawsError) -> str:
        """Return an error's message, in which an uploaded file has only the name that the user knows it by."""
        before, *rest = str(error).split(f"{self._scratch}{os.sep}")
        return sentence(before + "".join(part.partition(os.sep)[2] for part in rest))


async def _site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


TheSite = Annotated[Site, Depends(_site_of)]
