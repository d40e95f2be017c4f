"""The external pressure coefficients of AS/NZS 1170.2:2021, for a wind that blows straight at a wall.

The figures are those on which three public implementations of the standard agree. Where the standard gives a pair,
this is the larger suction. h is the mean roof height, d the depth along the wind, and b the breadth across it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vaws_db.generator.description import Shape, Wall

WINDWARD_WALL = 0.7
LOW_PITCH = 10  # degrees: a roof below this counts as flat

_PITCHES = (10, 15, 20, 25, 30, 35)
# By h/d, and then by pitch.
_UPWIND_SLOPE = {
    0.25: (-0.7, -0.5, -0.3, -0.2, -0.2, 0.0),
    0.5: (-0.9, -0.7, -0.4, -0.3, -0.2, -0.2),
    1.0: (-1.3, -1.0, -0.7, -0.5, -0.3, -0.2),
}
# The same up to 20°. From 25° the coefficient depends on b/d alone.
_DOWNWIND_SLOPE = {0.25: (-0.3, -0.5, -0.6), 0.5: (-0.5, -0.5, -0.6), 1.0: (-0.7, -0.6, -0.6)}
# By the distance from the windward edge, in h, at which a band ends: the coefficients at h/d of 0.5 and of 1.
_FLAT_ROOF = {0.5: (-0.9, -1.3), 1: (-0.9, -0.7), 2: (-0.5, -0.7), 3: (-0.3, -0.7), math.inf: (-0.2, -0.7)}
_SIDE_WALL = {1: -0.65, 2: -0.5, 3: -0.3, math.inf: -0.2}


class Band(NamedTuple):
    """A coefficient that holds between two distances from the windward edge, m."""

    start: float
    end: float
    cpe: float


def _bands(shape: Shape, cpe_by_end: dict[float, float]) -> list[Band]:
    ends = [end * shape.mean_roof_height for end in cpe_by_end]
    starts = [-math.inf, *ends[:-1]]
    return [Band(*band) for band in zip(starts, ends, cpe_by_end.values(), strict=True)]


def _everywhere(cpe: float) -> list[Band]:
    return [Band(-math.inf, math.inf, cpe)]


def _between(x: float, xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
    """Linear interpolation that holds the end values."""
    return float(np.interp(x, xs, ys))


def _is_flat_to(shape: Shape, wind: Wall) -> bool:
    """Whether the wind meets no slope to speak of: the pitch is low, or the wind runs along a gable's ridge."""
    return shape.pitch < LOW_PITCH or (wind.is_end and not shape.is_hip)


def edge_width(shape: Shape) -> float:
    """The standard's dimension a, m. It is the same for every wind."""
    return min(0.2 * shape.length, 0.2 * shape.width, shape.mean_roof_height)


@lru_cache(maxsize=16)  # asked for again by every zone on the eaves
def wall_bands(shape: Shape, wall: Wall, wind: Wall) -> list[Band]:
    """The coefficients of a wall, which depend on whether it is windward, leeward or at the side."""
    if wall.facing(wind) > 0:
        return _everywhere(WINDWARD_WALL)
    if wall.facing(wind) == 0:
        return _bands(shape, _SIDE_WALL)
    if _is_flat_to(shape, wind):
        d_over_b = shape.depth(wind) / shape.wall_length(wind)
        return _everywhere(_between(d_over_b, (1, 2, 4), (-0.5, -0.3, -0.2)))
    return _everywhere(_between(shape.pitch, (10, 15, 20, 25), (-0.3, -0.3, -0.4, -0.5)))


def roof_bands(shape: Shape, wall: Wall, wind: Wall) -> list[Band]:
    """The coefficients of the roof face over `wall`."""
    h_over_d = shape.mean_roof_height / shape.depth(wind)
    if _is_flat_to(shape, wind):
        return _bands(shape, {end: _between(h_over_d, (0.5, 1), pair) for end, pair in _FLAT_ROOF.items()})
    table: dict[float, tuple[float, ...]] = dict(_UPWIND_SLOPE)
    if wall != wind:
        b_over_d = shape.wall_length(wind) / shape.depth(wind)
        steep = _between(b_over_d, (3, 8), (-0.6, -0.9))
        table = {ratio: (*shallow, steep, steep, steep) for ratio, shallow in _DOWNWIND_SLOPE.items()}
    at_pitch = tuple(_between(shape.pitch, _PITCHES, by_pitch) for by_pitch in table.values())
    return _everywhere(_between(h_over_d, tuple(table), at_pitch))
