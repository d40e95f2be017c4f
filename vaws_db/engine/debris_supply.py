"""How many items of debris fly at each stop."""

import math
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.curves import FORMS
from vaws_db.engine.jit import entry_kernel
from vaws_db.engine.randomness import Draw, subkey, uniform
from vaws_db.engine.stops import NONE
from vaws_db.scenario.settings import Settings

ROUNDING_NOTICED = 0.2  # the share of the debris that rounding may add or remove without a warning


class DebrisSupply(NamedTuple):
    """The neighbouring houses, which shed debris as they are damaged."""

    sources: int  # 0 with debris off
    source_items: float  # items that one source sheds on its way to full damage
    given_damage: np.ndarray | None  # their damage index by stop number. None where the cohort's own stands for it
    lag: int  # stops between their damage and its debris
    rounded: bool  # whether a source's mean is rounded to whole items, as VAWS does


def _given_damage(settings: Settings, speeds: np.ndarray) -> np.ndarray:
    """Return the `[debris_vulnerability]` curve at these speeds."""
    form = FORMS["weibull" if settings["debris_vulnerability.function"] == "Weibull" else "lognormal"]
    return form(speeds, settings["debris_vulnerability.param1"], settings["debris_vulnerability.param2"])


def debris_supply(settings: Settings, sources: int, stops: np.ndarray, continuous: bool) -> DebrisSupply:
    """Return where a run's debris comes from.

    Without debris, the neighbours' damage is given as 0. No house then has to wait for the rest of its cohort.
    """
    speeds = stops["speed"][stops["number"] != NONE]
    source_items = settings["debris.source_items"] if sources else 0
    given_damage: np.ndarray | None = None
    if not source_items:
        given_damage = np.zeros(len(speeds))
    elif settings["options.debris_vulnerability"]:
        given_damage = _given_damage(settings, speeds)
    # The cohort's damage at a stop is known only after that stop's debris. VAWS lets a given curve lag too.
    lag = 0 if continuous and given_damage is not None else 1
    return DebrisSupply(sources, source_items, given_damage, lag, rounded=not continuous)


def items_per_source(supply: DebrisSupply, damage: np.ndarray, number: int) -> float:
    """Return a source's mean number of items at the stop of this number, before any rounding."""
    latest = number - supply.lag
    if latest < 1:
        return 0.0
    return supply.source_items * max(0.0, damage[latest] - damage[latest - 1])


@entry_kernel
def _count_chances(sites: np.ndarray, number: int, chances: np.ndarray) -> None:
    """Write the uniform draw that decides each house's count at the stop of this number."""
    for i in range(len(sites)):
        chances[i] = uniform(subkey(subkey(sites[i].key, Draw.DEBRIS_COUNT.value), number))


def poisson_quantiles(chances: np.ndarray, mean: float) -> np.ndarray:
    """Return for each chance the lowest count whose cumulative Poisson probability reaches it. `mean` is above 0."""
    reach = 9 * math.sqrt(mean) + 20  # less than 1e-18 of the probability lies further from the mean
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
    # Each count is mean / count times as likely as the one before it.
    with np.errstate(divide="ignore"):  # a tiny mean over a count can round to 0
        log_weights = np.concatenate([[0.0], np.cumsum(np.log(mean / counts[1:]))])
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    return counts[np.searchsorted(cumulative[:-1] / cumulative[-1], chances)]


def item_counts(sites: np.ndarray, number: int, mean: float) -> np.ndarray:
    """Draw each house's Poisson count for all sources together. Each item then picks its source.

    The distribution is inverted, so that a house's count stays close when a retrofit moves the mean a little.
    """
    chances = np.empty(len(sites))
    _count_chances(sites, number, chances)
    return poisson_quantiles(chances, mean)


def rounding_warning(supply: np.ndarray) -> str | None:
    """Return a warning if the stepped solver's rounding changes the amount of debris much.

    `supply` holds the mean items per source at each step, before rounding.
    """
    exact = supply.sum()
    rounded = np.rint(supply).sum()
    if abs(rounded - exact) <= ROUNDING_NOTICED * exact:
        return None
    return (
        f"rounding the debris of each speed step to whole items per source changes its amount by "
        f"{rounded / exact - 1:+.0%}, as it does in VAWS: use a larger main.wind_speed_increment, "
        "or options.solver = continuous"
    )
