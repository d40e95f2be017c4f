"""How every chart looks.

A user's name may be a value in the data, an entry in a scale's domain, or a chart's title. It must never be a field's
name, a `sort` list, or the title of an axis, legend or tooltip: Vega-Lite builds expressions from those.

Every figure has the parameter `narrow`, which is true when it has been fitted to a phone or to the brief report.
"""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

# Okabe and Ito's colours, which colour-blind readers can tell apart, without their pale yellow.
BLUE = "#0072b2"
VERMILLION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PINK = "#cc79a7"
SKY = "#56b4e9"
# Greys, from dark to light.
INK = "#1f2933"
GREY = "#5f6b76"
RULE = "#aab2ba"
PALE = "#e3e6e9"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILLION, INK)

HALF = {"width": 380, "height": 240}  # two of these go side by side on the page
WIDE = {"width": 870, "height": 320}

BAR_HEIGHT = 31  # pixels, for a bar with its name over it

UNIT_RANGE = alt.Scale(domain=[0, 1])
SPEED_TIP = ("Gust speed (m/s)", ".4~f")

_TEXT = {"labelFontSize": 12, "titleFontSize": 12, "labelColor": GREY, "titleColor": INK, "titleFontWeight": "normal"}
CONFIG: dict[str, Any] = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "axis": {**_TEXT, "gridColor": "#eceef0", "domainColor": RULE, "tickColor": RULE, "titlePadding": 8},
    "axisQuantitative": {"tickCount": 7},
    "legend": {
        **_TEXT,
        "labelColor": INK,
        "orient": "bottom",
        "labelLimit": {"expr": "narrow ? 305 : 400"},
        "titleLimit": 400,
        "columns": {"expr": "narrow ? 1 : 0"},
        "offset": 12,
        "clipHeight": 14,
        "columnPadding": 22,
        "layout": {
            "bottom": {
                "margin": {"signal": "narrow ? 8 : 22"},
                "direction": {"signal": "narrow ? 'vertical' : 'horizontal'"},
            }
        },
    },
    "title": {"anchor": "start", "color": INK, "fontSize": 13, "subtitleColor": GREY, "subtitleFontSize": 11},
    "line": {"strokeWidth": 2},
    "text": {"color": INK, "fontSize": 11},
    "range": {"category": list(PALETTE)},
}


def source(name: str) -> alt.Chart:
    """A chart of the frame that its Figure holds under `name`."""
    return alt.Chart(alt.NamedData(name))


def speed_axis(field: str = "wind_speed") -> alt.X:
    return alt.X(f"{field}:Q", title="Gust speed at 10 m (m/s)", scale=alt.Scale(zero=False, nice=False))


def speed_scale(speeds: pd.Series) -> alt.Scale:
    """A scale from exactly the lowest of `speeds` to the highest."""
    return alt.Scale(domain=[float(speeds.min()), float(speeds.max())], nice=False, zero=False)


def names_over_bars(field: str, names: Sequence[str]) -> alt.Y:
    """An axis whose names stand over their bars, which leaves the bars the whole width of a phone."""
    limit = alt.ExprRef("narrow ? 340 : 600")
    over_the_bar: dict[str, Any] = {"labelAlign": "left", "labelPadding": -2, "labelOffset": -13}
    axis = alt.Axis(**over_the_bar, labelLimit=limit, labelColor=INK, grid=True, ticks=False, domain=False)
    return alt.Y(f"{field}:N", title=None, scale=alt.Scale(domain=list(names)), axis=axis)


def _legend_columns(names: Sequence[str], columns: int) -> alt.ExprRef:
    """The columns of a legend. `columns` is their number in a wide chart, where 0 means a single row."""
    names_are_short = max(map(len, names), default=0) <= 20
    return alt.ExprRef(f"narrow ? {2 if names_are_short else 1} : {columns}")


def series(field: str, names: Sequence[str], columns: int = 3, **legend: Any) -> alt.Color:
    """A colour for each name, and a legend in their order."""
    key = alt.Legend(**{"title": None, "columns": _legend_columns(names, columns), "symbolOpacity": 1, **legend})
    if len(names) > len(PALETTE):
        return alt.Color(f"{field}:O", scale=alt.Scale(domain=list(names), scheme="viridis"), legend=key)
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(names), range=list(PALETTE[: len(names)])), legend=key)


def line_styles(
    field: str, names: Sequence[str], colours: Sequence[str], dashes: Sequence[Sequence[int]], columns: int = 0
) -> tuple[alt.Color, alt.StrokeDash]:
    """A colour and a dash for each name, in one legend. The dashes tell the lines apart in a grey print."""
    legend = alt.Legend(
        title=None, columns=_legend_columns(names, columns), symbolType="stroke", symbolSize=500, symbolOpacity=1
    )
    return (
        alt.Color(f"{field}:N", scale=alt.Scale(domain=list(names), range=list(colours)), legend=legend),
        alt.StrokeDash(f"{field}:N", scale=alt.Scale(domain=list(names), range=list(dashes)), legend=legend),
    )


def tips(**fields: tuple[str, str | None]) -> list[alt.Tooltip]:
    """Tooltips, each given as field=(title, number format). Without a format the field is text."""
    return [
        alt.Tooltip(f"{field}:Q", title=title, format=style) if style else alt.Tooltip(f"{field}:N", title=title)
        for field, (title, style) in fields.items()
    ]


def hover(chart: alt.Chart, **fields: tuple[str, str | None]) -> alt.Chart:
    """Invisible points that give a line its tooltips: the speed, and `fields` as in `tips`."""
    return chart.mark_circle(size=140, opacity=0).encode(tooltip=tips(wind_speed=SPEED_TIP, **fields))
