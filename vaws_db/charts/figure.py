"""A chart with its data and words. One spec serves the page and the picture files."""

import math
import textwrap
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert

from vaws_db.charts.theme import CONFIG
from vaws_db.errors import VawsError

PICTURE_FORMATS = ("png", "svg", "pdf")


class NothingToDraw(VawsError):
    """A chart that does not apply. A page prints the reason in its place."""


@dataclass(frozen=True)
class Figure:
    """`chart` draws from `theme.source(name)` for the names in `data`."""

    title: str
    chart: alt.TopLevelMixin
    data: Mapping[str, pd.DataFrame]
    caption: str = ""
    wide: bool = False
    picks: Mapping[str, int] = field(default_factory=dict)  # the parameters that pickers set, with their first values
    picked: str = ""  # those first values in words, for a picture, which has no pickers

    def spec(self) -> dict[str, Any]:
        """Vega-Lite, with the data inside."""
        spec = self.chart.to_dict(validate=False)
        picks = [{"name": name, "value": value} for name, value in self.picks.items()]
        datasets = {name: _records(frame) for name, frame in self.data.items()}
        return spec | {"config": CONFIG, "params": [*spec.get("params", []), *picks], "datasets": datasets}


@contextmanager
def unvalidated() -> Iterator[None]:
    """Build charts without Altair checking each part against its schema, which takes most of its time."""
    with alt.utils.schemapi.debug_mode(False):
        yield


def _plain(value: Any) -> Any:
    """As JSON holds it, to seven significant digits."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(f"{value:.7g}")
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if value is pd.NA else value


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [_plain(frame[name].tolist()) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def picture_format(path: Path) -> str:
    form = path.suffix[1:].lower()
    if form not in PICTURE_FORMATS:
        raise VawsError(f"cannot tell the format of {path}: its name must end in .png, .svg or .pdf")
    return form


def _packed(png: bytes) -> bytes:
    """The same pixels in under half the bytes: vl-convert compresses for speed."""
    chunks, at = [], 8
    while at < len(png):
        end = at + 12 + int.from_bytes(png[at : at + 4])  # a chunk is its length, type, data and checksum
        chunks.append(png[at:end])
        at = end
    *header, last = (chunk for chunk in chunks if chunk[4:8] != b"IDAT")
    pixels = zlib.decompress(b"".join(chunk[8:-4] for chunk in chunks if chunk[4:8] == b"IDAT"))
    body = b"IDAT" + zlib.compress(pixels, 9)
    return b"".join([png[:8], *header, (len(body) - 4).to_bytes(4), body, zlib.crc32(body).to_bytes(4), last])


def picture(figure: Figure, form: str, notes: Sequence[str] = ()) -> bytes:
    """The figure as a file, with its title, and with `notes` and its caption under that."""
    width = 160 if figure.wide else 85
    lines = [line for text in (*notes, figure.picked, figure.caption) for line in textwrap.wrap(text, width)]
    title = {"text": figure.title, "subtitle": lines, "fontSize": 15, "offset": 14, "subtitlePadding": 6}
    spec = figure.spec() | {"title": title, "padding": 16}
    try:
        if form == "svg":
            return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
        if form == "pdf":
            return vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])
        return _packed(vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[]))
    except (ValueError, RuntimeError) as error:
        raise VawsError(f"cannot draw '{figure.title}': {error}") from error
