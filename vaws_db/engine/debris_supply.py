"""How many items of debris fly at each step."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import pdtr

from vaws_db.analysis.curves import FORMS
from vaws_db.engine.jit import entry_kernel
from vaws_db.engine.randomness import Draw, subkey, uniform
from vaws_db.scenario.settings import Settings


def given_damage(settings: Settings) -> np.ndarray:
    """The `[debris_vulnerability]` curve at each speed."""
    form = FORMS["weibull" if settings["debris_vulnerability.function"] == "Weibull" else "lognormal"]
    return form(np.array(settings.wind_speeds), *(settings[f"debris_vulnerability.param{n}"] for n in (1, 2)))


def items_per_source(source_items: int, damage: Sequence[float] | np.ndarray, k: int) -> float:
    """The mean number at step k, before it is rounded, from the neighbours' damage at earlier steps."""
    return source_items * max(0.0, damage[k - 1] - damage[k - 2]) if k >= 2 else 0.0


@entry_kernel
def _count_chances(sites: np.ndarray, k: int, chances: np.ndarray) -> None:
    for i in range(len(sites)):
        chances[i] = uniform(subkey(subkey(sites[i].key, Draw.DEBRIS_COUNT.value), k))


def item_counts(sites: np.ndarray, k: int, mean: float) -> np.ndarray:
    """A Poisson count per house for all sources together: each item then picks its source, which comes to the same.

    It inverts the distribution, so that a house's counts stay close when a retrofit moves the mean a little.
    """
    chances = np.empty(len(sites))
    _count_chances(sites, k, chances)
    reach = 9 * math.sqrt(mean) + 20
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
    return counts[np.searchsorted(pdtr(counts[:-1], mean), chances)]


def rounding_warning(supply: np.ndarray) -> str | None:
    """`supply` holds the mean items per source at each step, before rounding."""
    exact, rounded = supply.sum(), np.rint(supply).sum()
    if abs(rounded - exact) <= 0.2 * exact:
        return None
    return (
        f"rounding the debris of each speed step to whole items per source changes its amount by "
        f"{rounded / exact - 1:+.0%}, as it does in VAWS: use a larger main.wind_speed_increment"
    )
