"""The top of a report: what the runs say, in words and headline figures."""

from collections.abc import Sequence

import pandas as pd

from vaws_db.analysis.curves import speed_reaching
from vaws_db.charts import comparison, curves
from vaws_db.charts.comparison import DOLLARS, yearly_dollars
from vaws_db.charts.contents import Compared, Curves
from vaws_db.charts.page import Block, Facts, Part, Section, Tabs, Text, attempt, cell

_LISTED_WARNINGS = 4


def _speed_at(points: pd.DataFrame, level: float) -> str:
    speeds, damage = points.wind_speed.to_numpy(), points.mean_di.to_numpy()
    speed = speed_reaching(speeds, damage, level)
    return "not reached" if speed is None else f"{'≤ ' * bool(damage[0] > level)}{speed:.1f} m/s"


def _one_run(compared: Compared, results: Curves) -> list[Block]:
    points = results.subject.vulnerability
    top, worst = points.wind_speed.max(), points.mean_di.max()
    if worst == 0:
        lead = f"No house is damaged by gusts of up to {top:g} m/s."
    elif worst < 0.5:
        share = "under 0.1" if worst < 0.001 else f"at most {100 * worst:.1f}"
        lead = (
            f"In gusts of up to {top:g} m/s, the mean cost of repair is {share} % of the cost of replacing the house."
        )
    else:
        lead = f"In a gust of {_speed_at(points, 0.5)}, repairs cost on average half as much as replacing the house."
    facts = {f"{100 * level:.0f} % mean damage": _speed_at(points, level) for level in (0.1, 0.5, 0.9)}
    facts["Replacement cost"] = cell(results.scenario.house.replace_cost, DOLLARS)
    if compared.hazard:
        facts["Average annual loss"] = cell(compared.table.aal[0], yearly_dollars(compared))
    return [Text(lead, "lead"), Facts(facts)]


def _best_option(compared: Compared) -> list[Block]:
    base, money = compared.table.iloc[0], yearly_dollars(compared)
    within = "" if compared.budget is None else f" within the budget of {cell(compared.budget, DOLLARS)}"
    if not compared.best:
        lead = (
            f"No option{within} saves more than it costs. {base.label} loses {cell(base.aal, money)} a year on average."
        )
        return [Text(lead, "lead")]
    best = compared.table.iloc[compared.best]
    price = f"For {cell(best.cost, DOLLARS)}" if best.cost > 0 else "With no added cost recorded,"
    lead = (
        f"{best.label} has the highest net present value{within}. {price} it takes the average annual loss of "
        f"{base.label} from {cell(base.aal, money)} to {cell(best.aal, money)}."
    )
    if not best.npv_low > 0:
        lead += " These runs are too small to show that it pays."
    facts = {
        "Cost": cell(best.cost, DOLLARS),
        "Saved a year": cell(best.aal_saved, money),
        "Net present value": cell(best.npv, DOLLARS),
        "Benefit / cost": cell(best.bcr, ".2f"),
    }
    return [Text(compared.verdict or lead, "lead"), Facts(facts)]


def _half_damage(compared: Compared) -> Text:
    def reached(position: int) -> str:
        subject = compared.subjects[position]
        if pd.isna(compared.table.v50[position]):
            return f"{subject.label} stays under half damage up to {subject.vulnerability.wind_speed.max():g} m/s"
        return f"{subject.label} reaches half damage in a gust of {_speed_at(subject.vulnerability, 0.5)}"

    last = int(compared.table.v50[1:].fillna(float("inf")).idxmax())
    others = "Of the others, the strongest by that measure: " if len(compared.subjects) > 2 else ""
    return Text(f"On average, {reached(0)}. {others}{reached(last)}.", "lead")


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def _cautions(compared: Compared) -> list[Block]:
    """What may mislead is said beside the answer, and not only at the end."""
    blocks: list[Block] = [Text(_sentence(warning), "warning") for warning in compared.warnings[:_LISTED_WARNINGS]]
    more = len({*compared.warnings[_LISTED_WARNINGS:], *(w for s in compared.subjects for w in s.warnings)})
    if more:
        count = f"{more} {'more ' * bool(blocks)}warning{'s' * (more > 1)}"
        blocks.append(Text(f"See Provenance for {count} about the inputs or the runs.", "warning"))
    return blocks


def _notes(compared: Compared) -> Text:
    return Text(" ".join(compared.notes), "note")


def _several(compared: Compared) -> list[Block]:
    blocks = _best_option(compared) if compared.hazard else [_half_damage(compared)]
    blocks += _cautions(compared)
    if compared.hazard:
        blocks.append(comparison.cost_against_loss(compared))
    blocks += [comparison.comparison_table(compared), _notes(compared)]
    return [*blocks, comparison.curves_together(compared), attempt(comparison.benefit, compared)]


def answer(cases: Sequence[Compared], first: Curves) -> Section:
    compared = cases[0]
    if compared.varied:
        return Section("Summary", [Tabs([Part(case.varied, _several(case)) for case in cases])])
    if len(compared.subjects) > 1:
        return Section("Summary", _several(compared))
    blocks = [*_one_run(compared, first), *_cautions(compared)]
    if compared.hazard:
        blocks.append(_notes(compared))
    return Section("Summary", [*blocks, curves.vulnerability(first), curves.fit_table(first, of_states=False)])
