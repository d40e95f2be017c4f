"""The HTML page: one file with its scripts, styles and data inside. All text is escaped on its way in."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from numbers import Real
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import platformdirs
import vl_convert
from markupsafe import Markup

from vaws_db.charts.figure import Figure, NothingToDraw, converted
from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.version import __version__

DOLLARS = "$,.0f"
_MOST_COLUMNS_ON_A_PHONE = 4

Columns = Mapping[str, tuple[Iterable[Any], str | None]]  # by heading: the values, and their format if they have one


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str
    style: str = "plain"  # or lead, note, warning, code, command


@dataclass(frozen=True)
class Facts:
    """Headline figures, as label: value."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Table:
    """The frame's columns are the headings. `formats` are format specs by column; `$,.0f` gives dollars."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    caption: str = ""
    wide: bool = True
    folded: bool = False  # closed until it is clicked, and printed only if open
    marked: Sequence[int] = ()  # the rows to stress, by position
    asides: Sequence[str] = ()  # for each row, words that stand under its first cell
    picked_by: tuple[str, Sequence[int]] | None = None  # a picker's name, and for each row the option that shows it

    @classmethod
    def of_columns(cls, title: str, columns: Columns, caption: str, **layout: Any) -> Table:
        """A table of these columns. The format "s" lines text up on the right, like numbers."""
        frame = pd.DataFrame({heading: list(values) for heading, (values, _) in columns.items()})
        formats = {heading: style for heading, (_, style) in columns.items() if style}
        return cls(title, frame, formats, caption, **layout)

    @property
    def stacked(self) -> bool:
        """Whether a phone shows each row as a card, because the columns would not fit. Long tables scroll instead."""
        return len(self.frame.columns) > _MOST_COLUMNS_ON_A_PHONE and not (self.folded or self.picked_by)

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it lines up on the right."""
        return [name in self.formats or pd.api.types.is_numeric_dtype(self.frame[name]) for name in self.frame.columns]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells as they are printed."""
        columns = []
        for name, column in self.frame.items():
            style = self.formats.get(name)
            columns.append([cell(value, style) for value in column.tolist()])
        return list(zip(*columns, strict=True))

    @property
    def rows_by_pick(self) -> dict[str, Any]:
        """The rows of each pick, for blocks.js. To keep the page small, a cell holds its text's place in `texts`."""
        texts: dict[str, int] = {}
        picks = defaultdict(list)
        for pick, row in zip(self.picked_by[1] if self.picked_by else (), self.rows, strict=True):
            picks[pick].append([texts.setdefault(text, len(texts)) for text in row])
        return {"texts": list(texts), "picks": picks}


@dataclass(frozen=True)
class Picker:
    """A drop-down list. It sets the charts' parameter `name` to the position of the chosen option."""

    name: str
    label: str
    options: Sequence[str]
    chosen: int = 0


@dataclass(frozen=True)
class Part:
    """Blocks under a heading, with the pickers that work on them."""

    title: str
    blocks: Sequence[Block]
    pickers: Sequence[Picker] = ()


@dataclass(frozen=True)
class Tabs:
    """Parts of which the screen shows one at a time. All are printed."""

    parts: Sequence[Part]


@dataclass(frozen=True)
class Section:
    """Blocks under a main heading, to which the bar at the top of the page links."""

    title: str
    blocks: Sequence[Block]


Block = Figure | Text | Facts | Table | Part | Tabs


def attempt(build: Callable[..., Block], *arguments: Any) -> Block:
    """The block, or a note of why it does not apply."""
    try:
        return build(*arguments)
    except NothingToDraw as reason:
        return Text(str(reason), "note")


def figures_first(blocks: Iterable[Block]) -> list[Block]:
    """The blocks with their notes last and each once, so that the notes leave no gaps between the figures."""
    given = list(blocks)
    notes = dict.fromkeys(block for block in given if isinstance(block, Text))
    return [*(block for block in given if not isinstance(block, Text)), *notes]


def cell(value: Any, style: str | None = None) -> str:
    """A value as the page prints it, with a dash for a missing one."""
    if isinstance(value, str):
        return value
    if value is None or pd.isna(value):
        return "–"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if style is None:
        style = "d" if pd.api.types.is_integer(value) else ".10g"
    digits = format(abs(value), style.removeprefix("$")).removesuffix(".")
    rounds_to_zero = not digits.strip("0.,%")
    sign = "−" if value < 0 and not rounds_to_zero else ""
    unit = "$" if style.startswith("$") else ""
    return f"{sign}{unit}{digits}"


@cache
def chart_library() -> str:
    """Vega and Vega-Lite as one script. Bundling them takes seconds, so the result is kept."""
    kept = Path(platformdirs.user_cache_dir("vawsdb"), f"vega-{version('vl-convert-python')}.js")
    with suppress(OSError, UnicodeError):
        if script := kept.read_text(encoding="utf-8"):
            return script
    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    with suppress(OSError, VawsError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        with written_aside(kept) as aside:
            aside.write_bytes(script.encode())
    return script


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("vaws_db.charts"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.globals["serial"] = itertools.count().__next__  # each set of tabs needs a name of its own
    return templates


def render_blocks(blocks: Sequence[Block]) -> Markup:
    """A piece of HTML for another page, which must load `chart_library()`, blocks.css and blocks.js."""
    piece = _templates().from_string('{% from "blocks.html" import flow %}{{ flow(blocks) }}')
    return Markup(piece.render(blocks=blocks))


def render_page(title: str, subtitle: str, sections: Sequence[Section]) -> bytes:
    """The whole file, in UTF-8."""
    template = _templates().get_template("page.html")
    library = Markup(chart_library())
    page = template.render(title=title, subtitle=subtitle, sections=sections, release=__version__, library=library)
    return page.encode()


@dataclass(frozen=True)
class Sheet:
    """One printed page of a brief report: blocks, a chart with its caption beside it, and more blocks."""

    above: Sequence[Block]
    figure: Figure
    below: Sequence[Block] = ()


def brief_drawing(figure: Figure) -> Markup:
    """The chart as the SVG of a brief report, which is narrow enough for a phone. Vega escapes the text in it."""
    size = {"width": 400, "autosize": {"type": "fit-x", "contains": "padding"}}
    spec = figure.spec(narrow=True) | size
    if figure.wide:
        spec["height"] = 190
    return Markup(converted(spec, "svg", figure.title).decode())


def render_brief(title: str, subtitle: str, sheets: Sequence[Sheet]) -> bytes:
    """A file that prints each sheet on one A4 page. It has no script, so a mail program can show and print it too."""
    template = _templates().get_template("brief.html")
    return template.render(title=title, subtitle=subtitle, sheets=sheets, drawing=brief_drawing).encode()
