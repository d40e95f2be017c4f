"""The failure speeds of a run's connections, on the roof plan."""

import math

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.choices import known
from vaws_db.charts.contents import Failures, Subject
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.plan import Plan, groups_of, positions
from vaws_db.charts.theme import INK, source, tips
from vaws_db.scenario.scenario import Scenario

NEVER = "#d0d4d8"


def require_detail(failures: Failures) -> None:
    if failures.connections.empty:
        raise NothingToDraw("The run holds no results by connection: it was stored with --detail 0.")


def houses_counted(subject: Subject) -> str:
    if subject.detail < subject.n_models:
        return f"the first {subject.detail:,} of the {subject.n_models:,} houses"
    return "the one house" if subject.n_models == 1 else f"all {subject.n_models:,} houses"


def model_labels(models: pd.DataFrame) -> list[str]:
    return [f"Model {row.model} (wind from {row.wind_direction})" for row in models.itertuples()]


def heatmap_caption(failures: Failures) -> str:
    top = f"{failures.subject.vulnerability.wind_speed.max():g} m/s"
    mean = (
        f"The mean is of {houses_counted(failures.subject)}, leaving out those in which the connection held to {top}."
    )
    if failures.subject.n_models == 1:
        mean = f"The run has one house, and ends at {top}."
    return f"{mean} When a house collapses, all its remaining connections fail at that speed."


def outlined_groups(failures: Failures) -> list[str]:
    require_detail(failures)
    outlines = failures.scenario.outlines("connection_outlines")
    if not outlines:
        raise NothingToDraw("The connections have no outlines in connections.csv, so there is no roof plan.")
    return [group for group, members in groups_of(failures.scenario).items() if not outlines.keys().isdisjoint(members)]


def has_fixed_scale(scenario: Scenario) -> bool:
    return bool(scenario.settings["heatmap.vmin"] < scenario.settings["heatmap.vmax"])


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


def heatmap(
    failures: Failures, group: str | None = None, model: int | None = None, fixed_scale: bool = False
) -> Figure:
    """Failure speeds on the plan of one group or of all: the mean, or those of one of `failures.models`.

    The figure's parameter `model` is 0 for the mean, and then counts through the models. `fixed` is 1 for the colours
    of the `[heatmap]` settings.
    """
    scenario = failures.scenario
    members = groups_of(scenario)
    groups = outlined_groups(failures)
    if group is not None:
        known("group", group, members)
        groups = [known("group with outlines", group, groups)]
    outlines = scenario.outlines("connection_outlines")
    plan = Plan(outlines)
    type_of = {row.conn_name: row.type_name for row in scenario["connections"]}
    results = failures.connections.rename(columns={"conn_name": "name"})
    results = results.assign(type_name=results.name.map(type_of))

    data = {}
    panels = []
    missing = 0
    for number, name in enumerate(groups):
        drawn = {member: outlines[member] for member in members[name] if member in outlines}
        missing += len(members[name]) - len(drawn)
        data[f"group{number}"] = plan.shapes(drawn).drop(columns="roomy").merge(results, on="name")
        panels.append(_heat_panel(plan, f"group{number}"))

    chart: alt.LayerChart | alt.ConcatChart
    if len(groups) == 1:
        title = f"Failure speed: {groups[0]}"
        chart = panels[0]
    else:
        title = "Failure speed by group"
        titled = [panel.properties(title=name) for panel, name in zip(panels, groups, strict=True)]
        chart = alt.concat(*titled, columns=2 if len(groups) in (2, 4) else 3)
    pick = 0 if model is None else 1 + positions(failures.models.model)[model]
    return Figure(
        title,
        chart.add_params(*_colour_scale(failures)),
        data,
        caption=f"Connections that have no outline, and are not drawn: {missing}." if missing else "",
        wide=len(groups) > 1,
        picks={"model": pick, "fixed": int(fixed_scale)},
        picked=model_labels(failures.models)[pick - 1] if pick else heatmap_caption(failures),
    )
