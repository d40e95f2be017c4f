"""The top of a report: what the runs say, in words and headline figures."""

from collections.abc import Callable, Sequence

import pandas as pd

from vaws_db.analysis.curves import levels_off_near, speed_reaching
from vaws_db.charts import comparison, curves, fits, money
from vaws_db.charts.contents import Compared, Curves, Subject
from vaws_db.charts.page import DOLLARS, Block, Facts, Part, Section, Tabs, Text, attempt, cell
from vaws_db.report.cautions import LISTED_RUNS, LISTED_WARNINGS, counted, warnings_of


def _speed_at(subject: Subject, level: float) -> str:
    """The speed at which the mean damage index reaches `level`, with its unit."""
    damage = subject.vulnerability.mean_di.to_numpy()
    speed = speed_reaching(subject.vulnerability.wind_speed.to_numpy(), damage, level)
    if speed is None:
        return "not reached"
    return f"≤ {speed:.1f} m/s" if damage[0] > level else f"{speed:.1f} m/s"


def damage_in_words(subject: Subject) -> str:
    """One sentence on how strong the house of a run is."""
    top = subject.vulnerability.wind_speed.max()
    worst = subject.vulnerability.mean_di.max()
    if worst == 0:
        return f"No house is damaged by gusts of up to {top:g} m/s."
    if worst < 0.5:
        share = "under 0.1" if worst < 0.001 else f"at most {100 * worst:.1f}"
        return (
            f"In gusts of up to {top:g} m/s, the mean cost of repair is {share} % of the cost of replacing the house."
        )
    return f"In a gust of {_speed_at(subject, 0.5)}, repairs cost on average half as much as replacing the house."


def solver_in_words(results: Curves) -> str:
    """One sentence that names the run's solver, with its step if the damage depends on that."""
    settings = results.scenario.settings
    if settings["options.solver"] == "continuous":
        return "The solver is continuous, so the damage does not depend on a step of wind speed."
    return f"The solver is stepped, as in VAWS, with steps of {settings['main.wind_speed_increment']:g} m/s."


def run_facts(compared: Compared, results: Curves) -> Facts:
    """The headline figures of one run."""
    subject = results.subject
    damage = subject.vulnerability.mean_di.to_numpy()
    facts = {"Gust at 10 % damage": _speed_at(subject, 0.1), "Gust at 50 % damage": _speed_at(subject, 0.5)}
    if levels_off_near(damage, 0.9):  # the speed at which such a curve touches 0.9 is a matter of chance
        facts["Damage levels off at"] = f"{100 * damage[-1]:.0f} %"
    else:
        facts["Gust at 90 % damage"] = _speed_at(subject, 0.9)
    facts["Replacement cost"] = cell(results.scenario.house.replace_cost, DOLLARS)
    if compared.hazard:
        facts["Average annual loss"] = cell(compared.table.aal[0], money.yearly_dollars(compared))
    return Facts(facts)


def half_damage_in_words(compared: Compared) -> str:
    """Sentences that set the base beside the run that reaches half damage last."""

    def reached(position: int) -> str:
        subject = compared.subjects[position]
        if pd.isna(compared.table.v50[position]):
            return f"{subject.label} stays under half damage up to {subject.vulnerability.wind_speed.max():g} m/s"
        return f"{subject.label} reaches half damage in a gust of {_speed_at(subject, 0.5)}"

    if len(compared.subjects) == 2:
        return f"On average, {reached(0)}, and {reached(1)}."
    return f"On average, {reached(0)}. Of the others, {reached(strongest(compared))}, and none holds out longer."


def strongest(compared: Compared) -> int:
    """The position of the run, other than the base, that reaches half damage last."""
    return int(compared.table.v50[1:].fillna(float("inf")).idxmax())


def _best_option(compared: Compared) -> list[Block]:
    lead = Text(compared.verdict, "lead")
    if not compared.best:
        return [lead]
    best = compared.table.iloc[compared.best]
    facts = {
        "Cost": cell(best.cost, DOLLARS),
        "Saved a year": cell(best.aal_saved, money.yearly_dollars(compared)),
        "Net present value": cell(best.npv, DOLLARS),
        "Benefit / cost": cell(best.bcr, ".2f"),
    }
    changes = compared.subjects[compared.best].changes
    if not changes:
        return [lead, Facts(facts)]
    return [lead, Text(f"What changes with {best.label}: {changes}."), Facts(facts)]


def _cautions(compared: Compared) -> list[Block]:
    """The first few warnings. They stand beside the answer, because a reader may never reach the end."""
    warnings = warnings_of([compared])
    blocks: list[Block] = [Text(warning, "warning") for warning in warnings[:LISTED_WARNINGS]]
    if more := warnings[LISTED_WARNINGS:]:
        blocks.append(Text(f"Provenance lists {counted(len(more), 'more warning')}.", "warning"))
    return blocks


def _origins(compared: Compared) -> Text:
    """Which run each name means."""
    lines = [subject.origin for subject in compared.subjects[:LISTED_RUNS]]
    if more := compared.subjects[LISTED_RUNS:]:
        lines.append(f"Provenance lists {counted(len(more), 'more run')}.")
    return Text("\n".join(lines), "note")


def _of_several_runs(compared: Compared) -> list[Block]:
    blocks = _best_option(compared) if compared.hazard else [Text(half_damage_in_words(compared), "lead")]
    blocks += [*_cautions(compared), money.comparison_table(compared)]
    blocks.append(Text(" ".join(compared.notes), "note"))
    if not compared.study:  # a study's options are named by their measures, and Provenance lists their runs
        blocks.append(_origins(compared))
    if compared.hazard:
        blocks.append(money.cost_against_loss(compared))
    return [*blocks, comparison.curves_together(compared), attempt(comparison.benefit, compared)]


def _of_one_run(compared: Compared, results: Curves) -> list[Block]:
    blocks = [Text(damage_in_words(results.subject), "lead"), run_facts(compared, results), *_cautions(compared)]
    assumptions = " ".join(compared.notes) if compared.hazard else solver_in_words(results)
    blocks.append(Text(assumptions, "note"))
    return [*blocks, curves.vulnerability(results), fits.vulnerability_table(results)]


def answer(cases: Sequence[Compared], curves_of_base: Callable[[], Curves]) -> Section:
    """The summary. Only that of a single run calls `curves_of_base`."""
    compared = cases[0]
    if len(compared.subjects) == 1 and not compared.varied:
        return Section("Summary", _of_one_run(compared, curves_of_base()))
    if compared.varied:
        return Section("Summary", [Tabs([Part(case.varied, _of_several_runs(case)) for case in cases])])
    return Section("Summary", _of_several_runs(compared))
