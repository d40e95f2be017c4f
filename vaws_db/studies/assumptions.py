"""What a figure in dollars assumes, and where it may mislead."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.annual_loss import doubts, loss_ratios
from vaws_db.analysis.hazard import Hazard, HazardChoice
from vaws_db.scenario.settings import Settings
from vaws_db.studies.economics import Pricing, hazard_at, own_terrain

MATTERS = 0.02  # the share of the annual loss from which a doubt is worth a warning
_SUBURBAN = "3"


class MeanCurve(NamedTuple):
    """The mean damage of one kind of house, with what is needed to price it."""

    label: str  # what a warning calls it
    settings: Settings
    replace_cost: float
    speeds: np.ndarray
    mean_di: np.ndarray

    def annual_loss(self, hazard: Hazard) -> float:
        return self.replace_cost * float(loss_ratios(hazard, self.speeds, self.mean_di))


def hazard_notes(choice: HazardChoice, settings: Settings) -> list[str]:
    """What the annual loss of a house with these settings assumes, in sentences."""
    notes = [
        f"Hazard: {hazard_at(choice, settings)}. Each year's largest gust strikes an undamaged house.",
        *choice.notes,
    ]
    own = own_terrain(settings)
    if own and choice.terrain not in (None, own.category):
        notes.append(f"The house itself was simulated for terrain category {own.category}, {own.source}.")
    return [*notes, "Damage is linear between a run's speeds, 0 below the first and flat above the last."]


def pricing_notes(pricing: Pricing, settings: Settings) -> list[str]:
    """The hazard and the discounting of a house with these settings, in sentences."""
    economics = pricing.economics(settings)
    return [
        *hazard_notes(pricing.hazard, settings),
        f"Savings are discounted at {economics.discount * 100:g} % over {economics.life:g} years, "
        f"so $1 a year is worth ${economics.factor:.2f} today.",
    ]


def step_notes(settings_of_runs: Iterable[Settings]) -> list[str]:
    """One sentence that names the steps of the runs that used the stepped solver, or none if no run did."""
    steps = {each["main.wind_speed_increment"] for each in settings_of_runs if each["options.solver"] == "stepped"}
    if not steps:
        return []
    listed = " and ".join(f"{step:g}" for step in sorted(steps))
    return [
        f"The stepped solver raised the wind in steps of {listed} m/s, and the annual loss depends on the step. "
        "Set options.solver = continuous to be free of it."
    ]


def terrain_warnings(curve: MeanCurve, choice: HazardChoice) -> list[str]:
    """One warning if the hazard needs the terrain of the house and that is unknown, or else none."""
    if not choice.needs_terrain or own_terrain(curve.settings):
        return []
    as_used = curve.annual_loss(hazard_at(choice, curve.settings))
    suburban = curve.annual_loss(hazard_at(replace(choice, terrain=_SUBURBAN), curve.settings))
    style = ",.0f" if as_used >= 1000 else ",.2f"
    return [
        f"the terrain of {curve.label} is unknown, so it gets the speeds of open country. In a suburb "
        f"(terrain category {_SUBURBAN}) its annual loss would be ${suburban:{style}}, not ${as_used:{style}}: "
        "give the terrain (--terrain, or terrain under [hazard]), or set main.terrain_category"
    ]


def range_warnings(curve: MeanCurve, hazard: Hazard) -> Iterator[str]:
    """Where the curve's speeds, or the hazard's, stop short of a part of the annual loss that matters."""
    loss_ratio = float(loss_ratios(hazard, curve.speeds, curve.mean_di))
    doubt = doubts(hazard, curve.speeds, curve.mean_di)

    def dollars(ratio: float) -> str:
        return f"${ratio * curve.replace_cost:,.2f}" + (f" ({ratio / loss_ratio:.0%})" if loss_ratio else "")

    if doubt.below > MATTERS * loss_ratio:
        yield (
            f"{curve.label} has damage at its first speed, {curve.speeds[0]:g} m/s. Lower speeds could add up to "
            f"{dollars(doubt.below)} to its annual loss: lower main.wind_speed_min"
        )
    if doubt.above > MATTERS * loss_ratio:
        yield (
            f"{curve.label} stops at {curve.speeds[-1]:g} m/s with a mean damage index of {curve.mean_di[-1]:.2f}. "
            f"Higher speeds could add up to {dollars(doubt.above)} to its annual loss: raise main.wind_speed_max"
        )
    if doubt.extrapolated > MATTERS * loss_ratio:
        yield (
            f"{dollars(doubt.extrapolated)} of the annual loss of {curve.label} comes from speeds outside the "
            f"{hazard.knots[0]:.4g} to {hazard.knots[-1]:.4g} m/s of the hazard curve, where it is extrapolated: "
            "add rows to it"
        )
