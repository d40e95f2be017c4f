"""The failure speeds of a run's connections, on the roof plan."""

import math

import altair as alt
import numpy as np
import pandas as pd

from vaws_db.charts.choices import known
from vaws_db.charts.contents import Failures, Subject
from vaws_db.charts.figure import Figure, NothingToDraw
from vaws_db.charts.plan import Plan, groups_of, north_is_up, positions
from vaws_db.charts.theme import INK, source, tips
from vaws_db.scenario.scenario import Scenario

NEVER = "#d0d4d8"
_NEVER_FAILED = "Never failed"
_MOSTLY_HELD = "Held in most houses"


def require_detail(failures: Failures) -> None:
    if failures.connections.empty:
        raise NothingToDraw("The run holds no results by connection: it was stored with --detail 0.")


def houses_counted(subject: Subject) -> str:
    """The houses whose connections were stored, in words."""
    if subject.detail < subject.n_models:
        return f"the first {subject.detail:,} of the {subject.n_models:,} houses"
    return "the one house" if subject.n_models == 1 else f"all {subject.n_models:,} houses"


def model_labels(models: pd.DataFrame) -> list[str]:
    return [f"Model {row.model} (wind from {row.wind_direction})" for row in models.itertuples()]


def heatmap_caption(failures: Failures) -> str:
    """Sentences on how the mean failure speeds are taken."""
    subject = failures.subject
    last_speed = f"{subject.vulnerability.wind_speed.max():g} m/s"
    collapse = "When a house collapses, all its remaining connections fail at that speed."
    if subject.n_models == 1:
        return f"The run has one house, and ends at {last_speed}. {collapse}"
    return (
        f"The mean is taken over {houses_counted(subject)}. It leaves out the houses in which the connection held to "
        f"{last_speed}, so the mean of a connection with a dot comes from only a few. {collapse}"
    )


def outlined_groups(failures: Failures) -> list[str]:
    """The groups of which at least one connection can be drawn."""
    require_detail(failures)
    outlines = failures.scenario.outlines("connection_outlines")
    if not outlines:
        raise NothingToDraw("The connections have no outlines in connections.csv, so there is no roof plan.")
    groups = groups_of(failures.scenario)
    return [group for group, members in groups.items() if any(name in outlines for name in members)]


def has_fixed_scale(scenario: Scenario) -> bool:
    return bool(scenario.settings["heatmap.vmin"] < scenario.settings["heatmap.vmax"])


def _ends_around(speeds: np.ndarray, subject: Subject) -> list[int]:
    """The ends of a colour scale that holds `speeds`. They are chosen so that its five ticks are whole numbers."""
    failed = speeds[np.isfinite(speeds)]
    if not len(failed):
        failed = subject.vulnerability.wind_speed.to_numpy()
    low = math.floor(failed.min())
    tick = max(1, math.ceil((failed.max() - low) / 4))
    return [low, low + 4 * tick]


def _colour_scale(failures: Failures) -> list[alt.Parameter]:
    """The chart's parameters `low`, `high` and `steps`. Unless `fixed` is set, the scale spans all the groups."""
    settings = failures.scenario.settings
    means = failures.connections.mean_speed.to_numpy(float, na_value=np.nan)
    by_connection = np.array([np.ma.filled(speeds, np.nan) for speeds in failures.connections.speeds], float)
    ends = [_ends_around(speeds, failures.subject) for speeds in (means, *by_connection.T)]
    return [
        alt.param("ends", value=ends),
        alt.param("low", expr=f"fixed ? {settings['heatmap.vmin']} : ends[model][0]"),
        alt.param("high", expr=f"fixed ? {settings['heatmap.vmax']} : ends[model][1]"),
        alt.param("steps", value=settings["heatmap.vstep"]),
    ]


def _speed_colour() -> alt.Color:
    past_an_end = "!fixed ? '' : datum.value <= low ? '≤ ' : datum.value >= high ? '≥ ' : ''"
    return alt.Color(
        "shade:Q",
        scale=alt.Scale(domain=[alt.ExprRef("low"), alt.ExprRef("high")], scheme="viridis", nice=False, zero=False),
        legend=alt.Legend(
            title="Failure speed (m/s)",
            values=alt.ExprRef("[low, (3 * low + high) / 4, (low + high) / 2, (low + 3 * high) / 4, high]"),
            labelExpr=f"({past_an_end}) + format(datum.value, '.2~f')",
            gradientLength=220,
        ),
    )


def _heat_panel(plan: Plan, data_name: str, winds: list[str]) -> alt.LayerChart:
    """The plan of one group. `winds` has the wind's direction for each value of the parameter `model`."""
    speeds = source(data_name).transform_calculate(speed="model ? datum.speeds[model - 1] : datum.mean_speed")
    names = tips(name=("Connection", None), type_name=("Type", None))
    tip = names + tips(said=("Failure speed", None), share_failed=("Houses in which it failed", ".1%"))
    step = "clamp(floor((datum.speed - low) / (high - low) * steps + 1e-9), 0, steps - 1)"
    failed = (
        speeds.transform_filter("isValid(datum.speed)")
        .transform_calculate(
            shade=f"fixed ? low + ({step} + 0.5) * (high - low) / steps : datum.speed",
            said="format(datum.speed, '.1f') + ' m/s'",
        )
        .mark_geoshape(stroke="white", strokeWidth=0.6)
        .encode(color=_speed_colour(), tooltip=tip)
    )
    never = (
        speeds.transform_filter("!isValid(datum.speed)")
        .transform_calculate(said="'never failed'")
        .mark_geoshape(fill=NEVER, stroke="white", strokeWidth=0.6)
        .encode(tooltip=tip)
    )
    keys = [_NEVER_FAILED, _MOSTLY_HELD]  # the dots' legend also explains the grey
    legend = alt.Legend(title=None, direction="vertical", symbolSize=70)
    dots = (
        plan.placed(source(data_name))
        .transform_filter("!model && datum.share_failed > 0 && datum.share_failed < 0.5")
        .transform_calculate(key=repr(_MOSTLY_HELD))
        .mark_point(size=22, stroke=INK, strokeWidth=0.7, opacity=1)
        .encode(
            alt.Shape("key:N", scale=alt.Scale(domain=keys, range=["square", "circle"]), legend=legend),
            alt.Fill("key:N", scale=alt.Scale(domain=keys, range=[NEVER, "white"]), legend=legend),
            tooltip=names,
        )
    )
    return plan.layered(never, failed, dots, *plan.wind_arrow("model", winds))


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
    plan = Plan(outlines, compass=north_is_up(scenario))
    winds = [scenario.settings["main.wind_direction"], *failures.models.wind_direction]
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
        panels.append(_heat_panel(plan, f"group{number}", winds))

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
        caption=f"The plan leaves out the connections that have no outline: {missing} of them." if missing else "",
        wide=len(groups) > 1,
        picks={"model": pick, "fixed": int(fixed_scale)},
        picked=model_labels(failures.models)[pick - 1] if pick else heatmap_caption(failures),
    )
