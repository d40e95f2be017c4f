"""Reading back what a report or a picture holds."""

import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd

AWKWARD = "=1+1</script><b>/x"
LONG_MEASURES = [f"{name}_THROUGHOUT_THE_WHOLE_ROOF" for name in ("NEW_SCREWS", "WASHERS", "MORE_FIXINGS", "NEW_PAINT")]


class Page(HTMLParser):
    """A report's charts and tables by title, and its visible text. In tabs, the title ends in ` · the tab's`.

    A cell that has words under it holds them on a second line.
    """

    def __init__(self, path):
        super().__init__()
        self.specs, self.tables, self.tags, self.pieces = {}, {}, set(), []
        self._title, self._rows, self._text, self._in_figure = "", [], "", False
        self.feed(path.read_text(encoding="utf-8"))
        self.text = "\n".join(self.pieces)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._in_figure |= tag == "figure"
        if tag == "section":
            self._title = ""
        elif tag == "table":
            self._rows = []
        elif tag == "tr":
            self._rows.append([])
        if tag not in ("span", "wbr", "small"):
            self._text = ""
        elif tag == "small":
            self._text += "\n"

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag in ("h4", "summary"):
            self._title = self._text
        elif tag in ("td", "th"):
            self._rows[-1].append(self._text)
        elif tag == "table":
            self.tables[self._title] = pd.DataFrame(self._rows[1:], columns=self._rows[0])
        elif tag == "script" and self._in_figure:
            self.specs[self._title] = json.loads(self._text)
        elif tag == "figure":
            self._in_figure = False
        if tag not in ("script", "style", "span", "small"):
            self.pieces += filter(None, [self._text.strip()])
        if tag not in ("span", "small"):
            self._text = ""

    def data(self, title, name):
        return pd.DataFrame(self.specs[title]["datasets"][name])


def svg_texts(path):
    return [text for element in ElementTree.parse(path).findall(".//{*}text") for text in element.itertext()]


def svg_shapes(path):
    """The fill and the description of each outline on a plan."""
    shapes = ElementTree.parse(path).findall(".//{*}path[@aria-roledescription='geoshape']")
    return [(shape.get("fill"), shape.get("aria-label")) for shape in shapes]
