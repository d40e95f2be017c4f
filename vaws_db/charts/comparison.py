"""The curves of several runs together."""

from itertools import cycle, islice

import altair as alt
import pandas as pd

from vaws_db.charts.contents import Compared, Subject
from vaws_db.charts.curves import DAMAGE_MEANING
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.money import by_falling_value
from vaws_db.charts.theme import INK, PALETTE, UNIT_RANGE, WIDE, hover, line_styles, source, speed_axis

USUAL_CURVES = 8  # all the options of three measures
MOST_CURVES = 12  # a study has at most ten measures, and the base and the best option go with them
# Six colours and five dashes, so that no two of the curves have the same pair.
_COLOURS = [INK, *islice(cycle(PALETTE[:6]), MOST_CURVES)]
_DASHES = [[1, 0], *islice(cycle([[1, 0], [7, 3], [1, 0], [3, 2], [9, 3, 2, 3]]), MOST_CURVES)]
_SIZE = {"width": WIDE["width"], "height": 270}
_VISIBLE = 0.005  # of the damage index: a smaller gap between two curves does not show
_HIGH_WIND_DAMAGE = 0.25  # a wind that causes this mean damage index counts as a high one


def _labels_to_draw(compared: Compared, usual_count: int) -> list[str]:
    """The base, the best option and each single measure of a study. Other runs fill up to `usual_count` curves."""
    singles = [position for position, subject in enumerate(compared.subjects) if len(subject.measures) == 1]
    essential = dict.fromkeys([0, *singles, compared.best or 0])
    others = by_falling_value(compared) if compared.hazard else range(len(compared.subjects))
    by_priority = list(essential | dict.fromkeys(others))
    count = min(max(usual_count, len(essential)), MOST_CURVES)
    return [compared.subjects[position].label for position in sorted(by_priority[:count])]


def _left_out(compared: Compared, labels: list[str]) -> str:
    """A sentence on which runs are drawn, or "" if all are."""
    if len(labels) == len(compared.subjects):
        return ""
    if compared.study:
        return f" The chart shows only {len(labels)} of the {len(compared.subjects)} options, single measures first."
    which = "those with the highest net present value" if compared.hazard else "the first that were given"
    return f" The chart shows {len(labels) - 1} of the {len(compared.subjects) - 1} other runs: {which}."


def _styles(labels: list[str], first: int = 0) -> tuple[alt.Color, alt.StrokeDash]:
    """The styles of the labels from `first` on. A run keeps its style whether or not the base is drawn."""
    columns = 2 if max(map(len, labels)) > 28 else 4
    return line_styles("label", labels[first:], _COLOURS[first:], _DASHES[first:], columns)


def _speed_of_reversal(weaker: Subject, stronger: Subject, is_retrofit: bool) -> float | None:
    """The speed at which `stronger` has the most extra damage, if it has extra damage only in the higher winds.

    A run counts as stronger if it saves damage in lower winds. A retrofit also counts if it does no harm there.
    """
    before = weaker.vulnerability.set_index("wind_speed").mean_di
    after = stronger.vulnerability.set_index("wind_speed").mean_di
    saved = (before - after).dropna()
    extra = -saved[saved < -_VISIBLE]
    if extra.empty:
        return None
    first_speed = extra.index[0]
    helps_at_first = (saved.loc[:first_speed] > _VISIBLE).any()
    harmless_at_first = is_retrofit and before[first_speed] >= _HIGH_WIND_DAMAGE
    return float(extra.idxmax()) if helps_at_first or harmless_at_first else None


def _why_stronger_loses_more(compared: Compared, labels: list[str]) -> str:
    """Sentences on the first drawn option that has more damage than a weaker one in high winds, or "" if none has.

    The weaker one is the base or, in a study, an option that has only some of the same measures.
    """
    base, *options = [subject for subject in compared.subjects if subject.label in labels]
    retrofits = set(compared.table.label[compared.table.cost > 0])
    options = [option for option in options if option.is_derived]  # another house may cross for any reason
    pairs = [(base, option) for option in options]
    pairs += [(fewer, more) for fewer in options for more in options if set(fewer.measures) < set(more.measures)]
    for weaker, stronger in pairs:
        speed = _speed_of_reversal(weaker, stronger, is_retrofit=stronger.label in retrofits)
        if speed is not None:
            return (
                f" At {speed:g} m/s, {stronger.label} has more damage than {weaker.label}. A stronger roof can do "
                "that in the highest winds. Weak cladding tears off early, which unloads the frame. Cladding that "
                "holds can take the frame and the walls with it."
            )
    return ""


def _with_best_on_top(compared: Compared, points: pd.DataFrame) -> pd.DataFrame:
    """The points with a column `is_best`. The best option's come last, so that no other line covers its own."""
    best_label = compared.subjects[compared.best].label if compared.best else None
    return points.assign(is_best=points.label == best_label).sort_values("is_best", kind="stable")


def _lines(chart: alt.Chart) -> alt.Chart:
    """A line for each run, and a thick one for the best option."""
    return chart.mark_line(strokeWidth=alt.ExprRef("datum.is_best ? 3.5 : 2"))


def curves_together(compared: Compared, usual_count: int = USUAL_CURVES) -> Figure:
    """The mean damage of each run against speed. Of many runs, it draws about `usual_count`."""
    labels = _labels_to_draw(compared, usual_count)
    curves = pd.concat(
        subject.vulnerability[["wind_speed", "mean_di"]].assign(label=subject.label)
        for subject in compared.subjects
        if subject.label in labels
    )
    base = source("curves").encode(speed_axis(), alt.Y("mean_di:Q", title="Mean damage index", scale=UNIT_RANGE))
    chart = _lines(base).encode(*_styles(labels)) + hover(base, label=("Run", None), mean_di=("Mean", ".3f"))
    caption = DAMAGE_MEANING + _left_out(compared, labels) + _why_stronger_loses_more(compared, labels)
    data = {"curves": _with_best_on_top(compared, curves)}
    return Figure("Mean damage against wind speed", chart.properties(**_SIZE), data, caption, wide=True)


def _pairing(compared: Compared, labels: list[str]) -> str:
    unpaired = compared.table.label[~compared.table.paired & compared.table.label.isin(labels)]
    if unpaired.empty:
        return "All the runs simulate the same houses."
    return f"The band is wider for a run that simulates other houses than the base: {', '.join(unpaired)}."


def benefit(compared: Compared, usual_count: int = USUAL_CURVES) -> Figure:
    """The damage that each run saves against the base, with its 95 % interval."""
    if len(compared.subjects) < 2:
        raise NothingToDraw("A benefit needs a base run and at least one other.")
    labels = _labels_to_draw(compared, usual_count)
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
    chart = alt.layer(band, _lines(mean).encode(colour, dashes), tip).resolve_scale(fill="independent")
    caption = (
        f"A line above 0 is better than {labels[0]}. Each band is the 95 % interval of the mean. "
        f"{_pairing(compared, labels)}{_left_out(compared, labels)}"
    )
    if (saved.di_saved < -_VISIBLE).any():
        caption += _why_stronger_loses_more(compared, labels)
    data = {"saved": _with_best_on_top(compared, saved)}
    return Figure("Damage saved", chart.properties(**_SIZE), data, caption, wide=True)
