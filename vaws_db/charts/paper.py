"""How much of a printed page the blocks of a brief report take, in pixels. The sizes are those of brief.css.

No browser is at hand when the page is written, so the heights of text are estimates. They err on the large side.
"""

import math
from collections.abc import Sequence
from xml.etree import ElementTree

from vaws_db.charts.figure import Figure
from vaws_db.charts.page import Block, Facts, Part, Table, Text, brief_drawing

PAGE_HEIGHT = 1020  # A4 less its margins
PAGE_WIDTH = 688
_FIRST_COLUMN = 0.42 * PAGE_WIDTH - 12
_CAPTION_WIDTH = PAGE_WIDTH - 422  # beside a chart
_NARROW = " .,;:'()-fijlrt"
_WIDE = "mwMW@%+"


def _ems(character: str) -> float:
    """The width of a character as a share of the font's size, in a font that is a tenth wider than Arial."""
    if character in _NARROW:
        return 0.32
    if character in _WIDE or not character.isascii():
        return 1.0
    return 0.76 if character.isupper() else 0.61


def text_height(text: str, size: float, width: float = PAGE_WIDTH) -> float:
    """The height of a paragraph whose font has this size. Wrapping wastes the end of each line."""
    length = size * sum(map(_ems, text))
    return 1.4 * size * math.ceil(length / (width - 3 * size))


def heading_height(title: str, subtitle: str) -> float:
    return text_height(title, 22) + text_height(subtitle, 12) + 28


def _figure_height(figure: Figure) -> float:
    chart = float(ElementTree.fromstring(brief_drawing(figure)).attrib["height"])
    return 34 + max(chart, text_height(figure.caption, 12, _CAPTION_WIDTH))


def _table_height(table: Table) -> float:
    names = [row[0] for row in table.rows]
    rows = sum(text_height(name, 11.5, _FIRST_COLUMN) + 7 for name in names)
    asides = sum(text_height(aside, 10.6, _FIRST_COLUMN) for aside in table.asides)
    title_and_headings = 76
    margins = 16
    return title_and_headings + rows + asides + text_height(table.caption, 11) + margins


def _in_part_height(text: Text) -> float:
    if text.style == "command":
        letters_per_line = 90  # of the 111 that fit, since words are kept whole
        return 13 * math.ceil(len(text.text) / letters_per_line) + 12
    return text_height(text.text, 11, PAGE_WIDTH - 20) + (8 if text.style == "warning" else 4)


def _block_height(block: Block) -> float:
    if isinstance(block, Text):
        return text_height(block.text, 14 if block.style == "lead" else 12) + 14
    if isinstance(block, Figure):
        return _figure_height(block)
    if isinstance(block, Facts):
        return 84
    if isinstance(block, Table):
        return _table_height(block)
    if isinstance(block, Part):
        return 40 + sum(_in_part_height(text) for text in block.blocks if isinstance(text, Text))
    raise TypeError(f"a brief report has no place for a {type(block).__name__}")


def height(blocks: Sequence[Block]) -> float:
    """The height of the blocks, one under another."""
    return sum(map(_block_height, blocks))
