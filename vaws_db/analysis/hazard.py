"""How often the wind reaches each speed. schema/004_site_hazard.sql is the same in SQL."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vaws_db.analysis.terrain import Terrain, multiplier, terrain_matters

STANDARD = "AS/NZS 1170.2:2021"
# Beyond an end of a curve, the slope is taken to a row this far away in m/s. Nearer rows differ mostly by rounding.
SLOPE_SPAN = 1.0
_ROUNDING = 1e-9

Curve = tuple[tuple[float, float], ...]  # pairs of return period in years and gust speed in m/s, in rising order


class Region(NamedTuple):
    """The gust with a return period of R years is climate · (a − b · R^−0.1), in m/s."""

    a: float
    b: float
    climate: float  # Mc, the standard's allowance for future climate


REGIONS = {
    **dict.fromkeys(("A", "A0", "A1", "A2", "A3", "A4", "A5"), Region(67, 41, 1.0)),
    **dict.fromkeys(("B", "B1"), Region(106, 92, 1.0)),
    "B2": Region(106, 92, 1.05),
    "C": Region(122, 104, 1.05),
    "D": Region(156, 142, 1.05),
}


@dataclass(frozen=True)
class Hazard:
    """The wind at a house: a wind region or a curve, and the factor that brings its speeds to the site."""

    region: str | None = None  # an AS/NZS 1170.2 wind region, or None for a curve
    curve: Curve = ()  # pairs of return period in years and gust speed in m/s, before the site factor
    site_factor: float = 1.0  # the whole factor on the speeds, terrain included
    file_name: str | None = None  # the file that the curve was read from
    terrain: str | None = None  # the terrain category that the site factor allows for, if any
    basis: str = field(default="", compare=False)  # where the site factor came from, in words

    def __str__(self) -> str:
        source = f"{STANDARD} region {self.region}" if self.region else f"the curve in {self.file_name}"
        basis = f" ({self.basis})" if self.basis else ""
        return f"{source}, site factor {self.site_factor:g}{basis}"

    @property
    def knots(self) -> np.ndarray:
        """The speeds at the site between which a curve is interpolated."""
        return self.site_factor * np.array([speed for _, speed in self.curve])

    def exceedance(self, speeds: np.ndarray) -> np.ndarray:
        """The chance that a year's largest gust at the site exceeds each speed."""
        regional = np.asarray(speeds, float) / self.site_factor
        with np.errstate(over="ignore"):
            if self.region:
                yearly_rate = _regional_rate(REGIONS[self.region], regional)
            else:
                yearly_rate = np.exp(-_log_return_period(self.curve, regional))
        return np.asarray(-np.expm1(-yearly_rate))


def _regional_rate(region: Region, speeds: np.ndarray) -> np.ndarray:
    """1/R, from the region's formula solved for the return period R."""
    return (np.maximum(region.a - speeds / region.climate, 0) / region.b) ** 10


def _end_slope(knots: np.ndarray, log_periods: np.ndarray) -> float:
    """The rise of ln R per m/s, from the first row to the nearest that is SLOPE_SPAN away, or else to the last."""
    far_enough = np.flatnonzero(abs(knots - knots[0]) >= SLOPE_SPAN - _ROUNDING)
    row = far_enough[0] if len(far_enough) else -1
    return float((log_periods[row] - log_periods[0]) / (knots[row] - knots[0]))


def _log_return_period(curve: Curve, speeds: np.ndarray) -> np.ndarray:
    """ln R, which is linear in the speed between rows. Beyond an end it goes on from the end row."""
    periods, knots = np.array(curve, float).T
    log_periods = np.log(periods)
    below = np.minimum(speeds - knots[0], 0) * _end_slope(knots, log_periods)
    above = np.maximum(speeds - knots[-1], 0) * _end_slope(knots[::-1], log_periods[::-1])
    return np.asarray(np.interp(speeds, knots, log_periods) + below + above)


@dataclass(frozen=True)
class HazardChoice:
    """The hazard as a user chose it. Its factor may depend on the house, so `at_house` gives the `Hazard`."""

    region: str | None = None
    curve: Curve = ()
    file_name: str | None = None
    terrain: str | None = None  # None if not given
    site_factor: float | None = None  # None if not given
    notes: tuple[str, ...] = ()  # how the curve's file was read: units converted, rows dropped

    @property
    def needs_terrain(self) -> bool:
        """Whether the factor comes from the terrain of the house."""
        return terrain_matters(self.region) and self.terrain is None and self.site_factor is None

    def at_house(self, own: Terrain | None) -> Hazard:
        """The hazard at a house whose own terrain is `own`, or is unknown."""
        terrain = own if self.needs_terrain else None
        if self.terrain is not None:
            terrain = Terrain(self.terrain, "as given")
        factor = 1.0 if self.site_factor is None else self.site_factor
        if terrain is None:
            return Hazard(self.region, self.curve, factor, self.file_name, None, self._basis_without_terrain())
        for_terrain = multiplier(terrain.category, self.region)
        basis = f"terrain category {terrain.category}, {terrain.source}"
        if self.region and not terrain_matters(self.region):
            basis += f", for which region {self.region} takes 1"
        if self.site_factor is not None:
            basis = f"{for_terrain:g} for {basis}, times the given site factor of {factor:g}"
        return Hazard(self.region, self.curve, for_terrain * factor, self.file_name, terrain.category, basis)

    def _basis_without_terrain(self) -> str:
        if self.site_factor is not None:
            return "as given, with no further factor for terrain"
        if self.region is None:
            return "the curve is taken to be the site's own"
        if self.needs_terrain:
            return "the terrain is unknown, so it is taken as open country"
        return f"region {self.region} takes 1 in every terrain"
