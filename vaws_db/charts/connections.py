"""The strengths, failure speeds and loads of a run's connections, as charts with axes."""

from typing import Any

import altair as alt
import pandas as pd

from vaws_db.charts.choices import known
from vaws_db.charts.contents import Failures, Loads
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.plan import connection_labels, groups_of, positions
from vaws_db.charts.roof import houses_counted, model_labels, require_detail
from vaws_db.charts.theme import BLUE, GREY, INK, SKY, VERMILLION, WIDE, hover, source, speed_axis, speed_scale, tips

_PERCENTILES = ["p05", "p25", "p50", "p75", "p95"]
_ROW_HEIGHT = 22  # pixels
_BOXES = "A box spans the quartiles around the median, and its line runs from the 5th to the 95th percentile."
MOST_TYPES = 24  # a hip roof has a type for each size of zone, and so has dozens


def _percentiles(failures: Failures, column: str) -> pd.DataFrame:
    """The percentiles of `column` for each connection type, with the groups in the order in which they pass load on.

    Of more than MOST_TYPES types, it keeps those of each group that fail most often.
    """
    require_detail(failures)
    group_positions = positions(groups_of(failures.scenario))
    group_of = {row.type_name: row.group_name for row in failures.scenario["conn_types"]}
    types = failures.types.assign(position=failures.types.type_name.map(group_of).map(group_positions))
    if len(types) > MOST_TYPES:
        per_group = max(1, MOST_TYPES // len(group_positions))
        failing_most = types.sort_values(["share_failed", "capacity_p50"], ascending=[False, True], kind="stable")
        types = failing_most.groupby("position").head(per_group).sort_index()
    types = types.sort_values("position", kind="stable")
    types = types.rename(columns={f"{column}_{level}": level for level in _PERCENTILES})
    return types[["type_name", *_PERCENTILES, "share_failed"]]


def _left_out(failures: Failures, types: pd.DataFrame) -> str:
    if len(types) == len(failures.types):
        return ""
    return f" Of the {len(failures.types)} types, the chart shows those that fail most often in each group."


def _boxes(types: pd.DataFrame, x: alt.X, style: str) -> list[alt.Chart]:
    """The layers of a box plot of `_percentiles`. `x` encodes p05, and `style` formats the tooltips."""
    y = alt.Y("type_name:N", title=None, scale=alt.Scale(domain=list(types.type_name)), axis=alt.Axis(labelLimit=150))
    tip = tips(
        type_name=("Type", None), p05=("5th percentile", style), p50=("Median", style), p95=("95th percentile", style)
    )
    rows = source("types").encode(y=y, tooltip=tip)
    return [
        rows.mark_rule(color=GREY).encode(x=x, x2="p95:Q"),
        rows.mark_bar(size=11, color=SKY).encode(x="p25:Q", x2="p75:Q"),
        rows.mark_tick(size=15, thickness=2, color=INK, opacity=1).encode(x="p50:Q"),
    ]


def strength(failures: Failures) -> Figure:
    types = _percentiles(failures, "strength")
    x = alt.X("p05:Q", title="Strength (kN)")
    if 0 < types.p05.min() < types.p95.max() / 40:  # piers beside sheeting would flatten all the rest
        ticks = [digit * 10.0**power for power in range(-3, 6) for digit in (1, 3)]
        x = x.title("Strength (kN, log scale)").scale(type="log", nice=False, padding=8).axis(values=ticks, format="~f")
    chart = alt.layer(*_boxes(types, x, ".3f")).properties(width=320, height=_ROW_HEIGHT * len(types))
    caption = f"{_BOXES} The strengths are those of {houses_counted(failures.subject)}."
    return Figure("Strength by connection type", chart, {"types": types}, caption + _left_out(failures, types))


def _held(share_failed: float) -> str:
    """The share that held, in words that never round a few up to all or down to none."""
    if share_failed == 0:
        return "all held"
    if share_failed == 1:
        return "none held"
    if share_failed > 0.99:
        return "< 1% held"
    if share_failed < 0.01:
        return "> 99% held"
    return f"{1 - share_failed:.0%} held"


def failure_speed(failures: Failures) -> Figure:
    types = _percentiles(failures, "capacity")
    types = types.assign(held=types.share_failed.map(_held))
    speeds = failures.subject.vulnerability.wind_speed
    # The continuous solver finds failures below the run's first speed too.
    x = alt.X("p05:Q", title="Failure speed (m/s)", scale=speed_scale(pd.concat([speeds, types.p05])))
    held = source("types").mark_text(align="left", dx=8, x="width", color=GREY).encode(y="type_name:N", text="held:N")
    chart = alt.layer(*_boxes(types, x, ".1f"), held).properties(width=260, height=_ROW_HEIGHT * len(types))
    caption = (
        f"{_BOXES} The speeds are those of the connections that failed in {houses_counted(failures.subject)}. "
        f"The others held up to {speeds.max():g} m/s."
    )
    return Figure("Failure speed by connection type", chart, {"types": types}, caption + _left_out(failures, types))


def traced_connections(loads: Loads) -> list[str]:
    if loads.traces.empty:
        raise NothingToDraw("No loads were traced. To keep those of the first N houses, run with --trace N.")
    return list(dict.fromkeys(loads.traces.conn_name))


def _first_to_fail(loads: Loads, model: int) -> str:
    traces = loads.traces[loads.traces.model == model]
    return str(traces.sort_values("capacity", kind="stable").conn_name.iloc[0])


def load_curve(loads: Loads, connection: str | None = None, model: int | None = None) -> Figure:
    """A connection's load against speed: by default that of the first to fail, in the first of the models.

    The figure holds every trace. Its parameters `connection` and `traced` choose one.
    """
    connection_picks = positions(traced_connections(loads))
    model_picks = positions(loads.models.model)
    if model is None:
        model = int(loads.models.model.iloc[0])
    if connection is None:
        connection = _first_to_fail(loads, model)
    connection = known("connection", connection, connection_picks)
    traces = loads.traces.assign(
        connection=loads.traces.conn_name.map(connection_picks), traced=loads.traces.model.map(model_picks)
    )
    speeds = loads.subject.vulnerability[["wind_speed"]]

    chosen = source("traces").transform_filter("datum.connection == connection && datum.traced == traced")
    x = speed_axis().scale(speed_scale(pd.concat([speeds.wind_speed, traces.capacity])))
    steps = (
        chosen.transform_calculate(step="sequence(length(datum.loads))")
        .transform_flatten(["step", "loads"], as_=["step", "load"])
        .transform_lookup("step", alt.LookupData(alt.NamedData("speeds"), "step", ["wind_speed"]))
        .encode(x, alt.Y("load:Q", title="Load (kN; uplift is negative)"))
    )
    key: dict[str, Any] = {
        "scale": alt.Scale(domain=["Load", "Strength (dashed)", "Failure"], range=[BLUE, GREY, VERMILLION]),
        "legend": alt.Legend(title=None, symbolOpacity=1),
    }
    line = steps.mark_line().encode(color=alt.ColorDatum("Load", **key))
    # Marks that do not apply are hidden and not filtered out, since Vega complains of a layer without data.
    limit = (
        chosen.transform_calculate(limit="-datum.strength")
        .mark_rule(strokeDash=[6, 4], strokeWidth=1.5, opacity=alt.ExprRef("isValid(datum.strength) ? 1 : 0"))
        .encode(y="limit:Q", color=alt.ColorDatum("Strength (dashed)", **key))
    )
    failure = (
        chosen.transform_calculate(wind_speed=f"isValid(datum.capacity) ? datum.capacity : {speeds.wind_speed.max()}")
        .mark_rule(strokeWidth=2, opacity=alt.ExprRef("isValid(datum.capacity) ? 1 : 0"))
        .encode(x, color=alt.ColorDatum("Failure", **key), tooltip=tips(capacity=("Failure speed (m/s)", ".2f")))
    )
    caption = (
        "The line ends where the connection fails. If its load is still short of its strength, the house collapsed."
    )
    if loads.scenario.settings["options.solver"] == "continuous":
        caption = (
            "The line ends at the last of the run's speeds before the failure. The load that broke the connection is "
            "not drawn, because it came between two speeds. It often comes in one jump, when a neighbour fails."
        )
    chart = alt.layer(line, limit, failure, hover(steps, load=("Load (kN)", ".3f")))
    connection_label = connection_labels(loads.scenario)[connection]
    return Figure(
        "Load on a connection",
        chart.properties(width=WIDE["width"], height=260),
        {"traces": traces, "speeds": speeds.assign(step=range(len(speeds)))},
        caption,
        wide=True,
        picks={"connection": connection_picks[connection], "traced": model_picks[model]},
        picked=f"Connection {connection_label}. {model_labels(loads.models)[model_picks[model]]}",
    )
