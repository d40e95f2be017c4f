"""The answer of a brief report, in words that a client can read without a glossary, and its one table."""

from collections.abc import Mapping, Sequence
from textwrap import shorten

import numpy as np

from vaws_db.charts.contents import Compared, Curves
from vaws_db.charts.money import (
    HALF_DAMAGE,
    affordable,
    asides_of,
    by_falling_value,
    half_damage_speeds,
    yearly_dollars,
)
from vaws_db.charts.page import DOLLARS, Block, Facts, Table, Text, cell
from vaws_db.report.answer import damage_in_words, half_damage_in_words, run_facts

Chances = Mapping[int, str]  # by a run's position: the chance that its option pays, in words

_TABLED_SPEEDS = 8
_LONGEST_IN_TABLE = 150  # characters of an option's changes
_LONGEST_IN_ANSWER = 400


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else shorten(text, length, placeholder=" … (see the full report)")


def _within_budget(compared: Compared) -> str:
    return "" if compared.budget is None else f" within the budget of {cell(compared.budget, DOLLARS)}"


def _described(compared: Compared, position: int) -> str:
    subject = compared.subjects[position]
    return f"{subject.label} ({_clipped(subject.changes, _LONGEST_IN_ANSWER)})" if subject.changes else subject.label


def _on_chance(compared: Compared, position: int, chances: Chances) -> list[str]:
    if position not in chances:
        return []
    return [f"Allowing for errors in the inputs, the chance that it pays is {chances[position]}."]


def _when_one_pays(compared: Compared, position: int, chances: Chances) -> list[str]:
    base = compared.table.iloc[0]
    best = compared.table.iloc[position]
    yearly = yearly_dollars(compared)
    price = f"It costs {cell(best.cost, DOLLARS)}" if best.cost > 0 else "No added cost was recorded for it"
    sentences = [
        f"The best option{_within_budget(compared)} is {_described(compared, position)}.",
        f"{price}, and it takes the average yearly cost of wind damage from {cell(base.aal, yearly)} to "
        f"{cell(best.aal, yearly)}.",
        f"Over {compared.life:g} years, that leaves the owner {cell(best.npv, DOLLARS)} better off in today's dollars.",
    ]
    if not best.npv_low > 0:
        sentences.append("Too few houses were simulated to be sure that it beats doing nothing.")
    elif compared.close_second is not None:
        rival = compared.subjects[compared.close_second].label
        sentences.append(f"Too few houses were simulated to be sure that it beats the next option, {rival}.")
    return sentences + _on_chance(compared, position, chances)


def _when_none_pays(compared: Compared, chances: Chances) -> list[str]:
    loss = cell(compared.table.aal[0], yearly_dollars(compared))
    sentences = [
        f"Doing nothing is best: no option{_within_budget(compared)} saves more than it costs.",
        f"Wind damage to the house as it stands costs {loss} a year on average.",
    ]
    options = affordable(compared)
    if not options:
        return sentences
    position = options[0]
    nearest = compared.table.iloc[position]
    sentences.append(
        f"The option that comes nearest is {_described(compared, position)}. It costs "
        f"{cell(nearest.cost, DOLLARS)}, and over {compared.life:g} years leaves the owner "
        f"{cell(-nearest.npv, DOLLARS)} worse off in today's dollars."
    )
    if nearest.npv_high > 0:
        sentences.append("Too few houses were simulated to be sure of that.")
    return sentences + _on_chance(compared, position, chances)


def answer_blocks(compared: Compared, base: Curves, chances: Chances) -> list[Block]:
    """The answer, and any headline figures."""
    if len(compared.subjects) == 1:
        lead = damage_in_words(base.subject)
        if compared.hazard:
            loss = cell(compared.table.aal[0], yearly_dollars(compared))
            lead = f"Wind damage to this house costs {loss} a year on average. {lead}"
        return [Text(lead, "lead"), run_facts(compared, base)]
    if compared.hazard is None:
        return [Text(f"{half_damage_in_words(compared)} {HALF_DAMAGE}", "lead")]
    if not compared.best:
        return [Text(" ".join(_when_none_pays(compared, chances)), "lead")]
    best = compared.table.iloc[compared.best]
    facts = {
        "Cost": cell(best.cost, DOLLARS),
        "Saved a year": cell(best.aal_saved, yearly_dollars(compared)),
        f"Net gain over {compared.life:g} years": cell(best.npv, DOLLARS),
        "Saved for each $1 spent": cell(best.bcr, "$,.2f"),
    }
    return [Text(" ".join(_when_one_pays(compared, compared.best, chances)), "lead"), Facts(facts)]


def by_importance(compared: Compared) -> list[int]:
    """The positions of the options, with the best first, then the single measures, and then the rest by value."""
    ranked = by_falling_value(compared) if compared.hazard else list(range(1, len(compared.subjects)))
    singles = [position for position in ranked if len(compared.subjects[position].measures) == 1]
    best = [compared.best] if compared.best else []
    return list(dict.fromkeys([*best, *singles, *ranked]))


def options_table(compared: Compared, shown: Sequence[int], chances: Chances) -> Table:
    """The base and the options at the positions `shown`. With a hazard, the options go by falling net gain."""
    ranked = by_falling_value(compared) if compared.hazard else sorted(shown)
    positions = [0, *(position for position in ranked if position in shown)]
    table = compared.table.loc[positions]
    is_option = table.index > 0
    columns = {"Option": (table.label, None), "Cost": (table.cost, DOLLARS)}
    if compared.hazard:
        columns["Yearly cost of damage"] = (table.aal, yearly_dollars(compared))
        columns[f"Net gain over {compared.life:g} years"] = (table.npv.where(is_option), DOLLARS)
        columns["Saved for each $1 spent"] = (table.bcr.where(is_option), "$,.2f")
        caption = "Figures are for one house. The net gain is the repairs saved, in today's dollars, less the cost."
    else:
        columns["Gust at half damage (m/s)"] = (half_damage_speeds(table), "s")
        caption = "No wind region or hazard was given, so the damage is not priced."
    if chances:
        columns["Chance that it pays"] = ([chances.get(position) for position in positions], "s")
    if len(positions) < len(compared.subjects):
        caption += f" These are {len(positions)} of the {len(compared.subjects)} options: the full report has them all."
    marked = [positions.index(compared.best or 0)] if compared.hazard else []
    asides = [_clipped(aside, _LONGEST_IN_TABLE) for aside in asides_of(compared, positions)]
    return Table.of_columns("The options", columns, caption, marked=marked, asides=asides)


def _how_rare(chance: float) -> str:
    """A yearly chance in everyday words, such as "1 in 500"."""
    if chance < 1e-6:
        return "under 1 in a million"
    years = float(f"{1 / chance:.2g}")
    return f"{100 * chance:.0f} %" if chance > 0.1 else f"1 in {years:,.0f}"


def damage_table(compared: Compared, results: Curves) -> Table:
    """The cost of one run's damage at a few of its speeds, which are multiples of 5 m/s where it has them."""
    points = results.subject.vulnerability
    round_ones = points[points.wind_speed % 5 == 0]
    if len(round_ones) > 2:
        points = round_ones
    points = points.iloc[:: int(np.ceil(len(points) / _TABLED_SPEEDS))]
    columns = {
        "Gust at the site": ([f"{speed:g} m/s ({3.6 * speed:.0f} km/h)" for speed in points.wind_speed], None),
        "Average cost of repair": (points.mean_di * results.scenario.house.replace_cost, DOLLARS),
        "Share of a new house": (points.mean_di, ".1%"),
    }
    caption = "A gust is measured 10 m above the house's own terrain."
    if compared.hazard:
        caption += " The chance is that of a gust at least this strong."
        yearly_chances = compared.hazard.exceedance(points.wind_speed.to_numpy())
        columns["Chance in any year"] = ([_how_rare(chance) for chance in yearly_chances], "s")
    return Table.of_columns("What a gust costs", columns, caption)
