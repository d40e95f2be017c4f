"""The curves of several runs together."""

from itertools import cycle, islice

import altair as alt
import pandas as pd

from vaws_db.charts.contents import Compared
from vaws_db.charts.curves import DAMAGE_MEANING
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.theme import INK, PALETTE, UNIT_RANGE, WIDE, hover, line_styles, source, speed_axis

USUAL_CURVES = 8  # all the options of three measures
MOST_CURVES = 12  # a study has at most ten measures, and the base and the best option go with them
# Six colours and five dashes, so that no two of the curves have the same pair.
_COLOURS = [INK, *islice(cycle(PALETTE[:6]), MOST_CURVES)]
_DASHES = [[1, 0], *islice(cycle([[1, 0], [7, 3], [1, 0], [3, 2], [9, 3, 2, 3]]), MOST_CURVES)]
_SIZE = {"width": WIDE["width"], "height": 270}
_VISIBLE = 0.005  # of the damage index: a smaller gap between two curves does not show


def _drawn(compared: Compared) -> tuple[list[str], str]:
    """The labels of the curves to draw, with the base first, and a sentence if that leaves some out.

    A study's single measures are all drawn, and come before the combinations of them.
    """
    table = compared.table.assign(measures=[len(subject.measures) for subject in compared.subjects])
    singles = table.index[table.measures == 1]
    room = min(max(USUAL_CURVES, len(singles) + 2), MOST_CURVES)
    if len(table) <= room:
        return list(table.label), ""
    others = table.iloc[1:]
    which = "the first of the others"
    if compared.hazard:
        others = others.sort_values("npv", ascending=False, kind="stable")
        which = "the others with the highest net present value"
    if len(singles):
        which = "each single measure and the best combinations"
    by_priority = dict.fromkeys([0, *singles, compared.best or 0, *others.index])
    chosen = sorted(list(by_priority)[:room])
    return list(table.label[chosen]), f" Of the {len(table)} runs, the chart shows the base, {which}."


def _styles(labels: list[str], first: int = 0) -> tuple[alt.Color, alt.StrokeDash]:
    """The styles of the labels from `first` on. A run keeps its style whether or not the base is drawn."""
    columns = 2 if max(map(len, labels)) > 28 else 4
    return line_styles("label", labels[first:], _COLOURS[first:], _DASHES[first:], columns)


def _why_stronger_loses_more(compared: Compared, labels: list[str]) -> str:
    """Sentences for the first drawn curve that lies below another option's in lower winds and above it in higher ones.

    The other option is the base, or in a study any option whose measures are among its own.
    """
    drawn = [subject for subject in compared.subjects if subject.label in labels]
    pairs = [(drawn[0], stronger) for stronger in drawn[1:]]
    pairs += [(weaker, other) for weaker in drawn[1:] for other in drawn if set(weaker.measures) < set(other.measures)]
    for weaker, stronger in pairs:
        before, after = (subject.vulnerability.set_index("wind_speed").mean_di for subject in (weaker, stronger))
        saved = (before - after).dropna()
        has_helped = (saved > _VISIBLE).cummax()
        worse = saved[has_helped & (saved < -_VISIBLE)]
        if len(worse):
            return (
                f" At {worse.idxmin():g} m/s, {stronger.label} has more damage than {weaker.label}. A stronger roof "
                "can do that in the highest winds: weak cladding tears off early and so unloads the frame, whereas "
                "cladding that holds can take the frame and the walls with it."
            )
    return ""


def curves_together(compared: Compared) -> Figure:
    labels, left_out = _drawn(compared)
    curves = pd.concat(
        subject.vulnerability[["wind_speed", "mean_di"]].assign(label=subject.label)
        for subject in compared.subjects
        if subject.label in labels
    )
    base = source("curves").encode(speed_axis(), alt.Y("mean_di:Q", title="Mean damage index", scale=UNIT_RANGE))
    chart = base.mark_line().encode(*_styles(labels)) + hover(base, label=("Run", None), mean_di=("Mean", ".3f"))
    caption = DAMAGE_MEANING + left_out + _why_stronger_loses_more(compared, labels)
    return Figure("Mean damage against wind speed", chart.properties(**_SIZE), {"curves": curves}, caption, wide=True)


def benefit(compared: Compared) -> Figure:
    if len(compared.subjects) < 2:
        raise NothingToDraw("A benefit needs a base run and at least one other.")
    labels, left_out = _drawn(compared)
    columns = ["label", "wind_speed", "di_saved", "di_saved_low", "di_saved_high"]
    saved = compared.by_speed.loc[compared.by_speed.label.isin(labels), columns]
    if saved.empty:
        raise NothingToDraw("The runs have no range of speeds in common with the base.")
    colour, dashes = _styles(labels, first=1)
    title = "Fall in the mean damage index"
    base = source("saved").encode(speed_axis())
    mean = base.encode(alt.Y("di_saved:Q", title=title))
    band = base.mark_area(opacity=0.2).encode(
        alt.Y("di_saved_low:Q", title=title),
        y2="di_saved_high:Q",
        fill=alt.Fill("label:N", scale=colour["scale"], legend=None),
    )
    ends = {"di_saved_low": ("Interval from", ".3f"), "di_saved_high": ("Interval to", ".3f")}
    tip = hover(mean, label=("Run", None), di_saved=("Saved", ".3f"), **ends)
    chart = alt.layer(band, mean.mark_line().encode(colour, dashes), tip).resolve_scale(fill="independent")
    unpaired = compared.table.label[~compared.table.paired & compared.table.label.isin(labels)]
    pairs = f"Not paired with the base, so wider: {', '.join(unpaired)}." if len(unpaired) else "The houses are paired."
    caption = f"Above 0 is better than {labels[0]}. Bands are 95 % intervals of the mean. {pairs}{left_out}"
    if (saved.di_saved < -_VISIBLE).any():
        caption += _why_stronger_loses_more(compared, labels)
    return Figure("Damage saved", chart.properties(**_SIZE), {"saved": saved}, caption, wide=True)
