"""Keyed randomness. A key is 64 well-mixed bits, and a draw is a pure function of its key.

Keys form a tree: seed, model, what is drawn, then the component's name or the step. Nothing has a state, so no draw
depends on the order of the others, on the number of threads, or on whether another draw was made at all.
"""

import hashlib
import math
from enum import IntEnum
from typing import Any

import numpy as np

from vaws_db.engine.arithmetic import exp
from vaws_db.engine.jit import kernel, outlined_kernel

Key = Any  # a uint64


class Draw(IntEnum):
    """What is drawn. Changing a number changes every result for a given seed."""

    DIRECTION = 1
    PROFILE = 2
    SHIELDING = 3
    CONSTRUCTION_LEVEL = 4
    STRENGTH = 5
    DEAD_LOAD = 6
    CPE = 7
    CPE_STR = 8
    CPE_EAVE = 9
    COVERAGE_CPE = 10
    STRENGTH_IN = 11
    STRENGTH_OUT = 12
    MOMENTUM_CAPACITY = 13
    DEBRIS_COUNT = 14
    DEBRIS_ITEM = 15
    WETTING = 16


def name_keys(names: list[str]) -> np.ndarray:
    """Return a branch of the key tree for each component, which depends on its name alone."""
    digests = [hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names]
    return np.array([int.from_bytes(digest, "little") for digest in digests], np.uint64)


@kernel
def subkey(key: Key, branch: Any) -> Key:
    """Return the key of a branch: output number `branch` of the SplitMix64 sequence that starts at `key`."""
    bits = np.uint64(key) + (np.uint64(branch) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(key: Key) -> float:
    """Draw a number strictly between 0 and 1, from the key's top 52 bits."""
    return (np.int64(key >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def choice(key: Key, cumulative: np.ndarray) -> int:
    """Draw an index, with the chances whose running sum is `cumulative`."""
    point = uniform(key) * cumulative[len(cumulative) - 1]
    index = 0
    while index < len(cumulative) - 1 and point >= cumulative[index]:
        index += 1
    return index


def _ziggurat() -> np.ndarray:
    """Return the half-widths of 256 layers of equal area under the normal density (Marsaglia and Tsang, 2000)."""
    tail = 3.6541528853610088
    area = tail * math.exp(-(tail**2) / 2) + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    widths = [area / math.exp(-(tail**2) / 2), tail]
    while len(widths) < 256:
        widths.append(math.sqrt(-2 * math.log(area / widths[-1] + math.exp(-(widths[-1] ** 2) / 2))))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()
_HEIGHTS = np.exp(-(_WIDTHS**2) / 2)


@kernel
def _point_in_layer(key: Key) -> tuple[Any, float]:
    """Draw a layer of the ziggurat from the key's low bits, and a point along that layer from its high bits."""
    layer = np.int64(key & np.uint64(255))
    between_minus_one_and_one = (np.int64(key) >> 11) * 2.0**-52
    return layer, between_minus_one_and_one * _WIDTHS[layer]


@outlined_kernel
def _normal_near_edge(key: Key) -> float:
    """Finish the one draw in a hundred whose point may lie above the density. A rejected point is drawn again."""
    while True:
        layer, z = _point_in_layer(key)
        if abs(z) < _WIDTHS[layer + 1]:
            return z
        while layer == 0:  # the base layer stands for the tail
            beyond = -math.log(uniform(subkey(key, 0))) / _WIDTHS[1]
            if -2 * math.log(uniform(subkey(key, 1))) > beyond * beyond:
                return math.copysign(_WIDTHS[1] + beyond, z)
            key = subkey(key, 2)
        height = _HEIGHTS[layer] + uniform(subkey(key, 0)) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if height < math.exp(-z * z / 2):
            return z
        key = subkey(key, 1)


@kernel
def normal(key: Key) -> float:
    """Draw from the standard normal distribution, by the ziggurat method."""
    layer, z = _point_in_layer(key)
    return z if abs(z) < _WIDTHS[layer + 1] else _normal_near_edge(key)


def log_sd(mean: Any, sd: Any) -> np.ndarray:
    """Return the standard deviation of ln x, for a lognormal x of this arithmetic mean and standard deviation."""
    with np.errstate(all="ignore"):
        cv = np.where(np.asarray(mean) == 0, 0.0, np.divide(sd, np.abs(mean)))
    return np.sqrt(np.log1p(np.minimum(cv, 1e150) ** 2))


@kernel
def lognormal(key: Key, mean: float, sigma: float) -> float:
    """Draw a lognormal as a multiple of `mean`, so that doubling the mean and the sd doubles each draw exactly."""
    return mean if sigma == 0 else mean * exp(sigma * (normal(key) - sigma / 2))


@outlined_kernel
def gamma(key: Key, shape: float) -> float:
    """Draw from the gamma distribution of scale 1, by Marsaglia and Tsang's method without its squeeze."""
    scale = 1.0
    if shape < 1:  # the method needs a shape of at least 1, so draw with one more and scale the result down
        scale = uniform(subkey(key, 3)) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    while True:
        z = normal(subkey(key, 0))
        step = z / math.sqrt(9 * d)
        # Written in `step`, the test keeps its precision at the huge shapes that debris can have.
        excess = step * (3 + step * (3 + step))
        if step > -1 and math.log(uniform(subkey(key, 1))) < z * z / 2 + d * (3 * math.log1p(step) - excess):
            return scale * d * (1 + excess)
        key = subkey(key, 2)


@kernel
def beta(key: Key, a: float, b: float) -> float:
    """Draw from the beta distribution, as one gamma draw's share of the sum of two."""
    x = gamma(subkey(key, 0), a)
    return x / (x + gamma(subkey(key, 1), b))
