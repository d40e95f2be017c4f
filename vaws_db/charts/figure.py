"""A chart with its data and words. One spec serves the page and the picture files."""

import io
import math
import struct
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
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


class NothingToDraw(VawsError):
    """A chart that does not apply. A page prints the reason in its place."""


@dataclass(frozen=True)
class Figure:
    """A chart with its data and words. `chart` draws from `theme.source(name)` for the names in `data`."""

    title: str
    chart: alt.TopLevelMixin
    data: Mapping[str, pd.DataFrame]
    caption: str = ""
    wide: bool = False  # whether it takes the page's whole width, or half
    picks: Mapping[str, int] = field(default_factory=dict)  # the parameters that pickers set, with their first values
    picked: str = ""  # those first values in words, for a picture, which has no pickers
    to_scale: bool = False  # whether it is a map, which must keep its proportions when it is made narrower

    def spec(self, narrow: bool = False) -> dict[str, Any]:
        """The Vega-Lite specification, with the data inside. `narrow` lays out the legends for a narrow chart."""
        spec = self.chart.to_dict(validate=False)
        picks = [{"name": name, "value": value} for name, value in {**self.picks, "narrow": narrow}.items()]
        datasets = {name: _records(frame) for name, frame in self.data.items()}
        return spec | {
            "config": CONFIG,
            "params": [*spec.get("params", []), *picks],
            "datasets": spec.get("datasets", {}) | datasets,  # Altair puts a chart's own small data there
            "usermeta": {"toScale": self.to_scale},
        }


@contextmanager
def unvalidated() -> Iterator[None]:
    """Build charts without Altair checking each part against its schema, which takes most of its time."""
    with alt.utils.schemapi.debug_mode(False):
        yield


def _plain(value: Any) -> Any:
    """The value as JSON can hold it. Numbers keep seven significant digits."""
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


def _png_chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The type and the data of each chunk. A chunk is stored as its length, type, data and checksum."""
    stream = io.BytesIO(png.removeprefix(_PNG_SIGNATURE))
    while header := stream.read(8):
        length, kind = struct.unpack(">I4s", header)
        yield kind, stream.read(length)
        stream.read(4)


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)


def _packed(png: bytes) -> bytes:
    """The same PNG in under half the bytes. vl-convert compresses lightly, so we compress its pixels again."""
    chunks = list(_png_chunks(png))
    pixels = zlib.decompress(b"".join(data for kind, data in chunks if kind == b"IDAT"))
    head = [_png_chunk(kind, data) for kind, data in chunks if kind not in (b"IDAT", b"IEND")]
    return b"".join([_PNG_SIGNATURE, *head, _png_chunk(b"IDAT", zlib.compress(pixels, 9)), _png_chunk(b"IEND", b"")])


def picture(figure: Figure, form: str, notes: Sequence[str] = ()) -> bytes:
    """The figure as a picture file. The lines under its title are `notes`, what was picked, and the caption."""
    letters_per_line = 160 if figure.wide else 85
    texts = [*notes, figure.picked, figure.caption]
    lines = [line for text in texts for line in textwrap.wrap(text, letters_per_line)]
    title = {"text": figure.title, "subtitle": lines, "fontSize": 15, "offset": 14, "subtitlePadding": 6}
    return converted(figure.spec() | {"title": title, "padding": 16}, form, figure.title)


def converted(spec: dict[str, Any], form: str, name: str) -> bytes:
    """A Vega-Lite specification as SVG, PDF or PNG. `name` is what an error calls it."""
    try:
        if form == "svg":
            return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
        if form == "pdf":
            return vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])
        return _packed(vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[]))
    except (ValueError, RuntimeError) as error:
        raise VawsError(f"cannot draw '{name}': {error}") from error
