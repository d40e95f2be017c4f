"""How often the wind reaches each speed."""

from dataclasses import dataclass

import numpy as np

# (a, b, F) of AS/NZS 1170.2, whose gust with return period R is F·(a − b·R^−0.1).
REGIONS = {"A": (67, 41, 1.0), "B": (106, 92, 1.0), "C": (122, 104, 1.05), "D": (156, 142, 1.10)}


@dataclass(frozen=True)
class Hazard:
    """A wind region, or else a curve of (return period in years, gust speed in m/s) in rising order."""

    region: str | None = None
    curve: tuple[tuple[float, float], ...] = ()
    site_factor: float = 1.0
    file_name: str | None = None

    def __str__(self) -> str:
        source = f"AS/NZS 1170.2 region {self.region}" if self.region else f"the curve in {self.file_name}"
        return f"{source}, site factor {self.site_factor:g}"

    @property
    def knots(self) -> np.ndarray:
        """The speeds at the site between which a curve is interpolated."""
        return self.site_factor * np.array([speed for _, speed in self.curve])

    def exceedance(self, speeds: np.ndarray) -> np.ndarray:
        """The chance that a year's largest gust at the site exceeds each speed."""
        regional = np.asarray(speeds, float) / self.site_factor
        with np.errstate(over="ignore"):
            return np.asarray(-np.expm1(-self._yearly_rate(regional)))

    def _yearly_rate(self, speeds: np.ndarray) -> np.ndarray:
        if self.region:
            a, b, factor = REGIONS[self.region]
            return (np.maximum(a - speeds / factor, 0) / b) ** 10
        periods, knots = np.array(self.curve).T
        # Tables of rounded speeds repeat some. The end segments go on beyond the curve.
        rising = np.flatnonzero(np.diff(knots) > 0)
        k = rising[np.maximum(np.searchsorted(knots[rising], speeds, side="right") - 1, 0)]
        along = (speeds - knots[k]) / (knots[k + 1] - knots[k])
        return np.asarray(np.exp(-np.log(periods[k]) - along * np.log(periods[k + 1] / periods[k])))
