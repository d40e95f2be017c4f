"""Several runs side by side."""

from typing import Literal

import altair as alt
import pandas as pd
from shapely import box

from vaws_db.charts.contents import Compared
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.page import Table, cell
from vaws_db.charts.theme import BLUE, GREY, INK, PALETTE, UNIT_RANGE, VERMILLION, WIDE, hover, source, speed_axis, tips

DOLLARS = "$,.0f"
_DASHES = ([1, 0], [1, 0], [7, 3], [1, 0], [3, 2], [1, 0], [9, 3, 2, 3])
_SIZE = {"width": WIDE["width"], "height": 270}
_PLACES: dict[str, tuple[Literal["left", "right"], int, int]] = {  # of a point's name: align, dx and dy
    "above": ("left", 7, -11),
    "before": ("right", -7, 12),
    "after": ("left", 7, 12),
    "below": ("right", 6, 20),
}
_LONGEST_NAME = 280  # pixels


def yearly_dollars(compared: Compared) -> str:
    """A format with cents where whole dollars would hide the differences."""
    return DOLLARS if compared.table.aal.max() >= 200 else "$,.2f"


def _drawn(compared: Compared) -> tuple[list[str], str]:
    """The runs whose curves are drawn, no more than can be told apart, and a sentence if that is not all."""
    table, most = compared.table, len(PALETTE)
    if len(table) <= most:
        return list(table.label), ""
    rest, why = table.iloc[1:], "the first of the others"
    if compared.hazard:
        rest = rest.assign(best=rest.index == compared.best).sort_values(["best", "npv"], ascending=False)
        why = "the best of the others by net present value"
    chosen = table.loc[[0, *rest.index[: most - 1]]]
    return list(chosen.label), f" Of the {len(table)} runs, the base and {why} are drawn."


def _styles(labels: list[str], skip: int = 0) -> tuple[alt.Color, alt.StrokeDash]:
    """A run keeps its colour from chart to chart. Dashes tell the curves apart in a grey print."""
    names, columns = labels[skip:], 2 if max(map(len, labels)) > 28 else 4
    key = alt.Legend(title=None, columns=columns, symbolType="stroke", symbolSize=500, symbolOpacity=1)
    colours, dashes = (INK, *PALETTE)[skip : len(labels)], _DASHES[skip : len(labels)]
    return (
        alt.Color("label:N", scale=alt.Scale(domain=names, range=list(colours)), legend=key),
        alt.StrokeDash("label:N", scale=alt.Scale(domain=names, range=list(dashes)), legend=key),
    )


def curves_together(compared: Compared) -> Figure:
    labels, left_out = _drawn(compared)
    curves = pd.concat(
        subject.vulnerability[["wind_speed", "mean_di"]].assign(label=subject.label)
        for subject in compared.subjects
        if subject.label in labels
    )
    base = source("curves").encode(speed_axis(), alt.Y("mean_di:Q", title="Mean damage index", scale=UNIT_RANGE))
    chart = base.mark_line().encode(*_styles(labels)) + hover(base, label=("Run", None), mean_di=("Mean", ".3f"))
    caption = f"The damage index is the cost of repair over the cost of replacing the house.{left_out}"
    return Figure("Mean damage against wind speed", chart.properties(**_SIZE), {"curves": curves}, caption, wide=True)


def benefit(compared: Compared) -> Figure:
    if len(compared.subjects) < 2:
        raise NothingToDraw("A benefit needs a base run and at least one other.")
    labels, left_out = _drawn(compared)
    columns = ["label", "wind_speed", "di_saved", "di_saved_low", "di_saved_high"]
    saved = compared.by_speed.loc[compared.by_speed.label.isin(labels), columns]
    if saved.empty:
        raise NothingToDraw("The runs have no range of speeds in common with the base.")
    colour, dashes = _styles(labels, skip=1)
    base, title = source("saved").encode(speed_axis()), "Fall in the mean damage index"
    mean = base.encode(alt.Y("di_saved:Q", title=title))
    band = base.mark_area(opacity=0.2).encode(alt.Y("di_saved_low:Q", title=title), y2="di_saved_high:Q")
    ends = {"di_saved_low": ("Interval from", ".3f"), "di_saved_high": ("Interval to", ".3f")}
    chart = alt.layer(
        band.encode(fill=alt.Fill("label:N", scale=colour["scale"], legend=None)),
        mean.mark_line().encode(colour, dashes),
        hover(mean, label=("Run", None), di_saved=("Saved", ".3f"), **ends),
    ).resolve_scale(fill="independent")
    unpaired = compared.table.label[~compared.table.paired & compared.table.label.isin(labels)]
    pairs = f"Not paired with the base, so wider: {', '.join(unpaired)}." if len(unpaired) else "The houses are paired."
    caption = f"Above 0 is better than {labels[0]}. Bands are 95 % intervals of the mean. {pairs}{left_out}"
    return Figure("Damage saved", chart.properties(**_SIZE), {"saved": saved}, caption, wide=True)


def _name_places(options: pd.DataFrame, across: pd.Series, up: pd.Series) -> list[str | None]:
    """Where each point's name goes, given the points in pixels. The important ones choose first, and none overlap."""
    wanted = options if len(options) <= 8 else options[options.efficient | options.best | (options.index == 0)]
    taken, places = [box(x - 3, y - 3, x + 3, y + 3) for x, y in zip(across, up, strict=True)], {}
    for i in wanted.sort_values(["best", "efficient"], ascending=False).index:
        length = min(5.6 * len(options.label[i]), _LONGEST_NAME)
        for place, (align, dx, dy) in _PLACES.items():
            left = across[i] + dx - length * (align == "right")
            name = box(left, up[i] - dy - 6, left + length, up[i] - dy + 6)
            if left > 0 and left + length < WIDE["width"] + 20 and not any(map(name.intersects, taken)):
                places[i] = place
                taken.append(name)
                break
    return [places.get(i) for i in options.index]


def cost_against_loss(compared: Compared) -> Figure:
    if compared.hazard is None:
        raise NothingToDraw("Annual loss needs a hazard: give --region or --hazard.")
    options = compared.table[["label", "cost", "aal", "npv", "efficient"]].assign(
        best=compared.table.index == compared.best
    )
    kinds = ["Best value", "No cheaper option loses less", "Beaten by a cheaper option"]
    options["kind"] = [kinds[0 if row.best else 1 if row.efficient else 2] for row in options.itertuples()]
    low = min(float(options.cost.min()), 0)
    span = (float(options.cost.max()) - low) or 1000
    top = 1.06 * float(options.aal.max()) or 1
    across = ((options.cost - low) / span + 0.02) / 1.25 * WIDE["width"]
    options["place"] = _name_places(options, across, options.aal / top * WIDE["height"])
    scale = alt.Scale(domain=[low - 0.02 * span, low + 1.23 * span], nice=False)
    base = source("options").encode(
        alt.X("cost:Q", title="Cost of the retrofit ($)", scale=scale),
        alt.Y("aal:Q", title="Average annual loss ($ a year)", scale=alt.Scale(domain=[0, top], nice=False)),
    )
    key, money = alt.Legend(title=None), yearly_dollars(compared)
    tip = tips(label=("Option", None), cost=("Cost", DOLLARS), aal=("Annual loss", money), npv=("NPV", DOLLARS))
    layers = [
        base.transform_filter("datum.efficient").mark_line(color=BLUE, strokeWidth=1, interpolate="step-after"),
        base.mark_point(
            filled=True, opacity=1, size=alt.ExprRef("datum.best ? 240 : datum.efficient ? 100 : 45")
        ).encode(
            color=alt.Color("kind:N", scale=alt.Scale(domain=kinds, range=[VERMILLION, BLUE, "#aab2ba"]), legend=key),
            shape=alt.Shape("kind:N", scale=alt.Scale(domain=kinds, range=["diamond", "circle", "square"]), legend=key),
            tooltip=tip,
        ),
    ]
    for place, (align, dx, dy) in _PLACES.items():
        if (options.place == place).any():
            names = base.transform_filter(f"datum.place == '{place}'").encode(text="label:N")
            layers.append(names.mark_text(align=align, dx=dx, dy=dy, limit=_LONGEST_NAME))
    data, caption = {"options": options}, f"Hazard: {compared.hazard}. Lower and further left is better."
    if compared.budget is not None and compared.budget <= low + 1.23 * span:
        data["budget"] = pd.DataFrame({"cost": [compared.budget]})
        layers.insert(0, source("budget").mark_rule(color=GREY, strokeDash=[6, 4]).encode(x="cost:Q"))
        caption += " The dashed line is the budget."
    return Figure("Cost against annual loss", alt.layer(*layers).properties(**WIDE), data, caption, wide=True)


def _ranges(table: pd.DataFrame, name: str, style: str) -> list[str]:
    ends = zip(table[f"{name}_low"], table[f"{name}_high"], strict=True)
    return ["–" if pd.isna(low) else f"{cell(low, style)} to {cell(high, style)}" for low, high in ends]


def comparison_table(compared: Compared) -> Table:
    """The base, and then with a hazard the others by falling net present value."""
    table, half = compared.table.copy(), "Half damage (m/s)"
    if compared.hazard is None:
        frame = pd.DataFrame({"Run": table.label, "Cost": table.cost, half: table.v50.astype(object)})
        frame[half] = frame[half].fillna("not reached")
        frame["Change (m/s)"] = (table.v50 - table.v50[0]).where(table.index > 0)
        caption = "No wind hazard was given, so there is no annual loss or benefit-cost ratio."
        return Table("", frame, {"Cost": DOLLARS, half: ".1f", "Change (m/s)": ".1f"}, caption)
    table.loc[0, table.columns.str.match("aal_saved|npv|bcr")] = float("nan")
    table = table.loc[[0, *table.iloc[1:].sort_values("npv", ascending=False, kind="stable").index]]
    money = yearly_dollars(compared)
    columns = {
        "Option": (table.label, None),
        "Cost": (table.cost, DOLLARS),
        half: (table.v50.astype(object).fillna("not reached"), ".1f"),
        "Annual loss": (table.aal, money),
        "Saved a year": (table.aal_saved, money),
        "95 % interval": (_ranges(table, "aal_saved", money), "s"),
        "Net present value": (table.npv, DOLLARS),
        "Benefit / cost": (table.bcr, ".2f"),
        "Its 95 % interval": (_ranges(table, "bcr", ".2f"), "s"),
    }
    return Table(
        "Benefit and cost",
        pd.DataFrame({name: list(values) for name, (values, _) in columns.items()}),
        {name: style for name, (_, style) in columns.items() if style},
        "Costs and savings are per house, against the first row. An option pays where benefit / cost is above 1.",
        marked=[i for i, row in enumerate(table.index) if row == compared.best],
    )
