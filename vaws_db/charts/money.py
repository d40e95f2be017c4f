"""What the options of a comparison cost and save."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import altair as alt
import pandas as pd
from shapely import box

from vaws_db.charts.contents import Compared
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import DOLLARS, Table, cell
from vaws_db.charts.theme import BAR_HEIGHT, BLUE, GREY, INK, RULE, VERMILLION, WIDE, names_over_bars, source, tips

MOST_BARS = 12
HALF_DAMAGE = "Half damage means that repairs cost half as much as a new house."


class _Place(NamedTuple):
    """Where a point's name stands, in pixels from the point."""

    align: Literal["left", "right"]
    dx: int
    dy: int


_PLACES = {
    "above": _Place("left", 7, -11),
    "before": _Place("right", -7, 12),
    "after": _Place("left", 7, 12),
    "below": _Place("right", 6, 20),
}
_LETTER_WIDTH = 5.6  # pixels
_LONGEST_NAME = 280  # pixels
_PHONE_WIDTH = 280  # pixels between the axes, when blocks.js has fitted the chart to a phone
_ALL_NAMED = 8  # of more options, only the base and the efficient ones are named
_BEST = "Best value"
_EFFICIENT = "No cheaper option loses less"
_BEATEN = "Beaten by a cheaper option"


def yearly_dollars(compared: Compared) -> str:
    """The format of annual losses. It has cents where whole dollars would hide the differences."""
    return DOLLARS if compared.table.aal.max() >= 200 else "$,.2f"


def by_falling_value(compared: Compared) -> list[int]:
    """The positions of the runs other than the base, with the highest net present value first."""
    return list(compared.table.iloc[1:].sort_values("npv", ascending=False, kind="stable").index)


def affordable(compared: Compared) -> list[int]:
    """Those of `by_falling_value` whose cost is within the budget."""
    budget = math.inf if compared.budget is None else compared.budget
    return [position for position in by_falling_value(compared) if compared.table.cost[position] <= budget]


def _require_hazard(compared: Compared) -> None:
    if compared.hazard is None:
        raise NothingToDraw("Annual loss needs a hazard: give --region or --hazard.")


def _name_places(options: pd.DataFrame, across: pd.Series, up: pd.Series, width: int) -> list[str | None]:
    """Where each option's name stands, as a key of _PLACES, or None if no place is free.

    `across` and `up` give the options' points in pixels. The best option chooses its place first, and then the
    efficient ones. A name overlaps no point and no other name.
    """
    wanted = options
    if len(options) > _ALL_NAMED:
        wanted = options[options.efficient | options.best | (options.index == 0)]
    taken = [box(x - 3, y - 3, x + 3, y + 3) for x, y in zip(across, up, strict=True)]
    chosen = {}
    for i in wanted.sort_values(["best", "efficient"], ascending=False).index:
        length = min(_LETTER_WIDTH * len(options.label[i]), _LONGEST_NAME)
        for key, place in _PLACES.items():
            left = across[i] + place.dx - (length if place.align == "right" else 0)
            middle = up[i] - place.dy
            name = box(left, middle - 6, left + length, middle + 6)
            inside = left > 0 and left + length < width + 20
            if inside and not any(name.intersects(other) for other in taken):
                chosen[i] = key
                taken.append(name)
                break
    return [chosen.get(i) for i in options.index]


def _names(points: alt.Chart, options: pd.DataFrame) -> list[alt.Chart]:
    """A layer for each place that is in use. A narrow chart takes the phone's places."""
    placed = points.transform_calculate(at="narrow ? datum.phone_place : datum.place")
    layers = []
    for key, place in _PLACES.items():
        if key in (*options.place, *options.phone_place):
            # Names are blanked and not filtered out, since Vega complains of a layer without data.
            names = placed.transform_calculate(name=f"datum.at == '{key}' ? datum.label : ''").encode(text="name:N")
            layers.append(names.mark_text(**place._asdict(), limit=_LONGEST_NAME, aria=False))
    return layers


def cost_against_loss(compared: Compared) -> Figure:
    """A point for each option, and a line through those that no cheaper option beats."""
    _require_hazard(compared)
    options = compared.table[["label", "cost", "aal", "npv", "efficient"]].copy()
    options["best"] = options.index == compared.best
    options["kind"] = options.efficient.map({True: _EFFICIENT, False: _BEATEN}).mask(options.best, _BEST)

    cheapest = min(float(options.cost.min()), 0)
    span = (float(options.cost.max()) - cheapest) or 1000
    left = cheapest - 0.02 * span
    right = cheapest + 1.23 * span  # leaves room for the dearest option's name
    top = 1.06 * float(options.aal.max()) or 1
    share_across = (options.cost - left) / (right - left)
    up = options.aal / top * WIDE["height"]
    options["place"] = _name_places(options, share_across * WIDE["width"], up, WIDE["width"])
    options["phone_place"] = _name_places(options, share_across * _PHONE_WIDTH, up, _PHONE_WIDTH)

    points = source("options").encode(
        alt.X("cost:Q", title="Cost of the retrofit ($)", scale=alt.Scale(domain=[left, right], nice=False)),
        alt.Y("aal:Q", title="Average annual loss ($ a year)", scale=alt.Scale(domain=[0, top], nice=False)),
    )
    kinds = [_BEST, _EFFICIENT, _BEATEN]
    key = alt.Legend(title=None)
    size = alt.ExprRef("datum.best ? 240 : datum.efficient ? 100 : 45")
    frontier = points.transform_filter("datum.efficient").mark_line(color=BLUE, strokeWidth=1, interpolate="step-after")
    marks = points.mark_point(filled=True, opacity=1, size=size).encode(
        color=alt.Color("kind:N", scale=alt.Scale(domain=kinds, range=[VERMILLION, BLUE, RULE]), legend=key),
        shape=alt.Shape("kind:N", scale=alt.Scale(domain=kinds, range=["diamond", "circle", "square"]), legend=key),
        tooltip=tips(
            label=("Option", None),
            cost=("Cost", DOLLARS),
            aal=("Annual loss", yearly_dollars(compared)),
            npv=("NPV", DOLLARS),
        ),
    )
    layers = [frontier, marks, *_names(points, options)]
    data = {"options": options}
    caption = "An option is better if it lies lower and further left."
    if compared.budget is not None and compared.budget <= right:
        data["budget"] = pd.DataFrame({"cost": [compared.budget]})
        layers.insert(0, source("budget").mark_rule(color=GREY, strokeDash=[6, 4]).encode(x="cost:Q"))
        caption += " The dashed line is the budget."
    return Figure("Cost against annual loss", alt.layer(*layers).properties(**WIDE), data, caption, wide=True)


def net_gain(compared: Compared, positions: Sequence[int] | None = None) -> Figure:
    """A bar of net present value for the runs at `positions`: by default the best, up to MOST_BARS."""
    _require_hazard(compared)
    if len(compared.subjects) < 2:
        raise NothingToDraw("A gain needs a base run and at least one other.")
    if positions is None:
        positions = by_falling_value(compared)[:MOST_BARS]
    options = compared.table.loc[positions, ["label", "npv", "npv_low", "npv_high"]]
    options["outcome"] = (options.npv > 0).map({True: "Pays for itself", False: "Does not pay"})
    y = names_over_bars("label", options.label)
    rows = source("options").encode(y=y, tooltip=tips(label=("Option", None), npv=("Net gain", DOLLARS)))
    outcomes = alt.Scale(domain=["Pays for itself", "Does not pay"], range=[BLUE, VERMILLION])
    bars = rows.mark_bar(size=10).encode(
        alt.X("npv:Q", title=f"Net gain over {compared.life:g} years ($)", axis=alt.Axis(tickCount=5)),
        alt.Color("outcome:N", scale=outcomes, legend=alt.Legend(title=None, columns=2)),
    )
    intervals = rows.mark_rule(color=INK, strokeWidth=1.3).encode(x="npv_low:Q", x2="npv_high:Q")
    chart = alt.layer(bars, intervals).properties(width=400, height=BAR_HEIGHT * len(options))
    caption = (
        "Each bar is what an option saves in repairs, in today's dollars, less what it costs. The thin line is the "
        "95 % interval that comes from simulating a limited number of houses. It does not cover errors in the inputs."
    )
    if len(options) < len(compared.subjects) - 1:
        caption += f" The chart shows only {len(options)} of the options."
    return Figure("What each option gains", chart, {"options": options}, caption)


def _ranges(table: pd.DataFrame, name: str, style: str) -> list[str]:
    """The 95 % interval of the column `name` in each row, as text."""
    ends = zip(table[f"{name}_low"], table[f"{name}_high"], strict=True)
    return ["–" if pd.isna(low) else f"{cell(low, style)} to {cell(high, style)}" for low, high in ends]


def half_damage_speeds(table: pd.DataFrame) -> list[str]:
    return ["not reached" if pd.isna(speed) else f"{speed:.1f}" for speed in table.v50]


def asides_of(compared: Compared, positions: Sequence[int]) -> list[str]:
    """The words under each option of a table: whether it is over the budget, and what it changes.

    The changes of a combination are left out if each of its measures has a row.
    """
    subjects = [compared.subjects[position] for position in positions]
    described = {subject.measures[0] for subject in subjects if len(subject.measures) == 1}
    asides = []
    for position, subject in zip(positions, subjects, strict=True):
        phrases = []
        if compared.budget is not None and compared.table.cost[position] > compared.budget:
            phrases.append("over the budget")
        is_described_already = len(subject.measures) > 1 and described.issuperset(subject.measures)
        if subject.changes and not is_described_already:
            phrases.append(subject.changes)
        asides.append("; ".join(phrases))
    return asides


def _table_without_money(compared: Compared) -> Table:
    table = compared.table
    change = (table.v50 - table.v50[0]).where(table.index > 0)
    columns = {
        "Run": (table.label, None),
        "Cost": (table.cost, DOLLARS),
        "Half damage (m/s)": (half_damage_speeds(table), "s"),
        "Change (m/s)": (change, ".1f"),
    }
    caption = f"{HALF_DAMAGE} No wind hazard was given, so there is no annual loss or benefit-cost ratio."
    return Table.of_columns("The runs", columns, caption, asides=asides_of(compared, range(len(table))))


def comparison_table(compared: Compared) -> Table:
    """The base, and then the others: with a hazard, by falling net present value."""
    if compared.hazard is None:
        return _table_without_money(compared)
    order = [0, *by_falling_value(compared)]
    table = compared.table.copy()
    table.loc[0, table.columns.str.match("aal_saved|npv|bcr")] = float("nan")  # the base saves nothing against itself
    table = table.loc[order]
    yearly = yearly_dollars(compared)
    columns = {
        "Option": (table.label, None),
        "Cost": (table.cost, DOLLARS),
        "Net present value": (table.npv, DOLLARS),
        "Benefit / cost": (table.bcr, ".2f"),
        "95 % range of ratio": (_ranges(table, "bcr", ".2f"), "s"),
        "Annual loss": (table.aal, yearly),
        "Saved a year": (table.aal_saved, yearly),
        "95 % range of saving": (_ranges(table, "aal_saved", yearly), "s"),
        "Half damage (m/s)": (half_damage_speeds(table), "s"),
    }
    return Table.of_columns(
        "Benefit and cost",
        columns,
        "Costs and savings are for one house, and are measured from the first row. An option pays if its benefit / "
        f"cost is above 1. {HALF_DAMAGE}",
        marked=[order.index(compared.best or 0)],
        asides=asides_of(compared, order),
    )
