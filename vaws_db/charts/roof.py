"""Where and when a run's connections fail."""

import math
from collections.abc import Sequence
from typing import Any, cast

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.contents import Failures, Loads, Subject
from vaws_db.charts.curves import hover
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.plan import Plan, groups_of
from vaws_db.charts.theme import BLUE, GREY, INK, SKY, VERMILLION, WIDE, source, speed_axis, tips

NEVER = "#d0d4d8"


def _needs_detail(failures: Failures) -> None:
    if failures.connections.empty:
        raise NothingToDraw("The run holds no results by connection: it was stored with --detail 0.")


def _houses_counted(subject: Subject) -> str:
    run = subject.run
    if run.detail < run.n_models:
        return f"the first {run.detail:,} of the {run.n_models:,} houses"
    return "the one house" if run.n_models == 1 else f"all {run.n_models:,} houses"


def model_labels(models: pd.DataFrame) -> list[str]:
    return [f"Model {row.model} (wind from {row.wind_direction})" for row in models.itertuples()]


def heatmap_caption(failures: Failures) -> str:
    top = f"{failures.subject.vulnerability.wind_speed.max():g} m/s"
    mean = (
        f"The mean is of {_houses_counted(failures.subject)}, leaving out those in which the connection held to {top}."
    )
    if failures.subject.run.n_models == 1:
        mean = f"The run has one house, and ends at {top}."
    return f"{mean} When a house collapses, all its remaining connections fail at that speed."


def outlined_groups(failures: Failures) -> list[str]:
    _needs_detail(failures)
    outlines = failures.scenario.outlines("connection_outlines")
    if not outlines:
        raise NothingToDraw("The connections have no outlines in connections.csv, so there is no roof plan.")
    return [group for group, members in groups_of(failures.scenario).items() if not outlines.keys().isdisjoint(members)]


def has_fixed_scale(failures: Failures) -> bool:
    return bool(failures.scenario.settings["heatmap.vmin"] < failures.scenario.settings["heatmap.vmax"])


def _colour_scale(failures: Failures) -> list[alt.Parameter]:
    """Its ends: those of `[heatmap]` if the parameter `fixed` is set, else around the speeds of all the groups."""
    settings, shown = failures.scenario.settings, [failures.connections.mean_speed.to_numpy(float, na_value=np.nan)]
    shown += list(np.array([np.ma.filled(speeds, np.nan) for speeds in failures.connections.speeds], float).T)
    ends = []
    for speeds in shown:
        failed = speeds[np.isfinite(speeds)] if np.isfinite(speeds).any() else failures.subject.vulnerability.wind_speed
        low = math.floor(failed.min())
        ends.append([low, low + 4 * max(1, math.ceil((failed.max() - low) / 4))])  # so that five ticks are whole
    return [
        alt.param("ends", value=ends),
        alt.param("low", expr=f"fixed ? {settings['heatmap.vmin']} : ends[model][0]"),
        alt.param("high", expr=f"fixed ? {settings['heatmap.vmax']} : ends[model][1]"),
        alt.param("steps", value=settings["heatmap.vstep"]),
    ]


def _heat_panel(plan: Plan, name: str) -> alt.LayerChart:
    speeds = source(name).transform_calculate(speed="model ? datum.speeds[model - 1] : datum.mean_speed")
    past = "!fixed ? '' : datum.value <= low ? '≤ ' : datum.value >= high ? '≥ ' : ''"
    colour = alt.Color(
        "shade:Q",
        scale=alt.Scale(domain=[alt.ExprRef("low"), alt.ExprRef("high")], scheme="viridis", nice=False, zero=False),
        legend=alt.Legend(
            title="Failure speed (m/s)",
            values=alt.ExprRef("[low, (3 * low + high) / 4, (low + high) / 2, (low + 3 * high) / 4, high]"),
            labelExpr=f"({past}) + format(datum.value, '.2~f')",
            gradientLength=220,
        ),
    )
    step = "clamp(floor((datum.speed - low) / (high - low) * steps + 1e-9), 0, steps - 1)"
    tip = tips(name=("Connection", None), type_name=("Type", None), said=("Failure speed", None))
    tip += tips(share_failed=("Houses in which it failed", ".1%"))
    keys, key = ["Never failed", "Held in most houses"], alt.Legend(title=None, direction="vertical", symbolSize=70)
    failed = (
        speeds.transform_filter("isValid(datum.speed)")
        .transform_calculate(
            shade=f"fixed ? low + ({step} + 0.5) * (high - low) / steps : datum.speed",
            said="format(datum.speed, '.1f') + ' m/s'",
        )
        .mark_geoshape(stroke="white", strokeWidth=0.6)
        .encode(color=colour, tooltip=tip)
    )
    never = (
        speeds.transform_filter("!isValid(datum.speed)")
        .transform_calculate(said="'never failed'")
        .mark_geoshape(fill=NEVER, stroke="white", strokeWidth=0.6)
        .encode(tooltip=tip)
    )
    dots = (
        plan.placed(source(name))
        .transform_filter("!model && datum.share_failed > 0 && datum.share_failed < 0.5")
        .transform_calculate(key=repr(keys[1]))
        .mark_point(size=22, stroke=INK, strokeWidth=0.7, opacity=1)
        .encode(
            alt.Shape("key:N", scale=alt.Scale(domain=keys, range=["square", "circle"]), legend=key),
            alt.Fill("key:N", scale=alt.Scale(domain=keys, range=[NEVER, "white"]), legend=key),
            tooltip=tip[:2],
        )
    )
    return plan.layered(never, failed, dots)


def heatmap(failures: Failures, groups: Sequence[str], model: int = 0, fixed: bool = False) -> Figure:
    """`model` is 0 for the mean, or counts from 1 through `failures.models`. `fixed` takes the `[heatmap]` scale."""
    scenario = failures.scenario
    outlines, members = scenario.outlines("connection_outlines"), groups_of(scenario)
    plan, types = Plan(outlines), {row.conn_name: row.type_name for row in scenario["connections"]}
    results = failures.connections.rename(columns={"conn_name": "name"})
    results = results.assign(type_name=results.name.map(types))
    data, panels, missing = {}, [], 0
    for i, group in enumerate(groups):
        drawn = {name: outlines[name] for name in members[group] if name in outlines}
        missing += len(members[group]) - len(drawn)
        data[f"group{i}"] = plan.shapes(drawn).drop(columns="roomy").merge(results, on="name")
        panels.append(_heat_panel(plan, f"group{i}"))
    caption = f"Connections that have no outline, and are not drawn: {missing}." if missing else ""
    picks, scale = {"model": model, "fixed": int(fixed)}, _colour_scale(failures)
    if len(groups) == 1:
        return Figure(f"Failure speed: {groups[0]}", panels[0].add_params(*scale), data, caption, picks=picks)
    titled = (panel.properties(title=group) for panel, group in zip(panels, groups, strict=True))
    chart = alt.concat(*titled, columns=3 if len(groups) == 3 or len(groups) > 4 else 2)
    return Figure("Failure speed by group", chart.add_params(*scale), data, caption, wide=True, picks=picks)


def _boxes(failures: Failures, column: str, x: alt.X, style: str) -> tuple[alt.LayerChart, pd.DataFrame]:
    _needs_detail(failures)
    group_of = {row.type_name: row.group_name for row in failures.scenario["conn_types"]}
    order = list(groups_of(failures.scenario))
    types = failures.types.sort_values(
        "type_name", key=lambda names: names.map(group_of).map(order.index), kind="stable"
    )
    levels = ["p05", "p25", "p50", "p75", "p95"]
    data = types.rename(columns={f"{column}_{level}": level for level in levels})[
        ["type_name", *levels, "share_failed"]
    ]
    y = alt.Y("type_name:N", title=None, scale=alt.Scale(domain=list(data.type_name)), axis=alt.Axis(labelLimit=150))
    tip = tips(type_name=("Type", None), p05=("5th percentile", style), p50=("Median", style))
    rows = source("types").encode(y=y, tooltip=tip + tips(p95=("95th percentile", style)))
    chart = alt.layer(
        rows.mark_rule(color=GREY).encode(x=x, x2="p95:Q"),
        rows.mark_bar(size=11, color=SKY).encode(x="p25:Q", x2="p75:Q"),
        rows.mark_tick(size=15, thickness=2, color=INK, opacity=1).encode(x="p50:Q"),
    )
    return cast(alt.LayerChart, chart.properties(height=22 * len(data))), data


def strength(failures: Failures) -> Figure:
    x, weakest = alt.X("p05:Q", title="Strength (kN)"), failures.types.strength_p05.min()
    if 0 < weakest < failures.types.strength_p95.max() / 40:  # piers beside sheeting would flatten all the rest
        ticks = [digit * 10.0**power for power in range(-3, 6) for digit in (1, 3)]
        x = x.title("Strength (kN, log scale)").scale(type="log", nice=False, padding=8).axis(values=ticks, format="~f")
    chart, data = _boxes(failures, "strength", x, ".3f")
    caption = f"Median, quartiles, and 5th to 95th percentile, in {_houses_counted(failures.subject)}."
    return Figure("Strength by connection type", chart.properties(width=320), {"types": data}, caption)


def failure_speed(failures: Failures) -> Figure:
    speeds = failures.subject.vulnerability.wind_speed
    scale = alt.Scale(domain=[float(speeds.min()), float(speeds.max())], nice=False, zero=False)
    chart, data = _boxes(failures, "capacity", alt.X("p05:Q", title="Failure speed (m/s)", scale=scale), ".1f")
    held = (
        source("types")
        .transform_calculate(
            held="datum.share_failed == 0 ? 'all held' : datum.share_failed == 1 ? 'none held' : "
            "datum.share_failed > 0.99 ? '< 1% held' : datum.share_failed < 0.01 ? '> 99% held' : "
            "format(1 - datum.share_failed, '.0%') + ' held'"
        )
        .mark_text(align="left", dx=8, x="width", color=GREY)
        .encode(y="type_name:N", text="held:N")
    )
    caption = (
        f"Median, quartiles, and 5th to 95th percentile of the connections that failed, in "
        f"{_houses_counted(failures.subject)}. Those that held never failed up to {speeds.max():g} m/s."
    )
    return Figure("Failure speed by connection type", (chart + held).properties(width=260), {"types": data}, caption)


def traced_connections(loads: Loads) -> list[str]:
    if loads.traces.empty:
        raise NothingToDraw("No loads were traced. To keep those of the first N houses, run with --trace N.")
    return list(dict.fromkeys(loads.traces.conn_name))


def first_to_fail(loads: Loads) -> str:
    """In the first of the traced models."""
    first = loads.traces[loads.traces.model == loads.traces.model.min()]
    return str(first.sort_values("capacity", kind="stable").conn_name.iloc[0])


def load_curve(loads: Loads, connection: str) -> Figure:
    positions = {name: i for i, name in enumerate(traced_connections(loads))}
    traces = loads.traces.assign(
        connection=loads.traces.conn_name.map(positions), traced=loads.traces.model - loads.traces.model.min()
    )
    speeds = loads.subject.vulnerability[["wind_speed"]]
    chosen = source("traces").transform_filter("datum.connection == connection && datum.traced == traced")
    steps = (
        chosen.transform_calculate(step="sequence(length(datum.loads))")
        .transform_flatten(["step", "loads"], as_=["step", "load"])
        .transform_lookup("step", alt.LookupData(alt.NamedData("speeds"), "step", ["wind_speed"]))
    )
    span = alt.Scale(domain=[float(speeds.wind_speed.min()), float(speeds.wind_speed.max())], nice=False, zero=False)
    steps = steps.encode(speed_axis().scale(span), alt.Y("load:Q", title="Load (kN; uplift is negative)"))
    key: dict[str, Any] = {
        "scale": alt.Scale(domain=["Load", "Strength (dashed)", "Failure"], range=[BLUE, GREY, VERMILLION]),
        "legend": alt.Legend(title=None, symbolOpacity=1),
    }
    chart = alt.layer(
        steps.mark_line().encode(color=alt.ColorDatum("Load", **key)),
        # Hidden and not filtered out, since Vega complains of a layer without data.
        chosen.transform_calculate(limit="-datum.strength")
        .mark_rule(strokeDash=[6, 4], strokeWidth=1.5, opacity=alt.ExprRef("isValid(datum.strength) ? 1 : 0"))
        .encode(y="limit:Q", color=alt.ColorDatum("Strength (dashed)", **key)),
        steps.transform_filter("datum.step == length(datum.loads) - 1")
        .mark_circle(size=110, opacity=alt.ExprRef("isValid(datum.capacity) ? 1 : 0"))
        .encode(color=alt.ColorDatum("Failure", **key)),
        hover(steps, load=("Load (kN)", ".3f")),
    )
    return Figure(
        "Load on a connection",
        chart.properties(width=WIDE["width"], height=260),
        {"traces": traces, "speeds": speeds.assign(step=range(len(speeds)))},
        "The line ends where the connection fails. A failure short of its strength is the collapse of the house.",
        wide=True,
        picks={"connection": positions[connection], "traced": 0},
    )
