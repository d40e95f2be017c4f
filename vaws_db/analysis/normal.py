"""The standard normal distribution. `run` needs it at a few dozen points, and SciPy's takes 0.3 s to import."""

import math

import numpy as np

_FAR_TAIL = -30.0  # from here down, the asymptotic series is exact to rounding


def normal_cdf(z: np.ndarray) -> np.ndarray:
    """Φ(z), for an array of any shape."""
    scaled = np.asarray(z, float) * -math.sqrt(0.5)
    return 0.5 * np.fromiter(map(math.erfc, scaled.ravel().tolist()), float, scaled.size).reshape(scaled.shape)


def log_normal_cdf(z: np.ndarray) -> np.ndarray:
    """ln Φ(z), which stays accurate where Φ rounds to 0 or to 1."""
    tail = normal_cdf(-np.abs(z))
    with np.errstate(divide="ignore"):
        logs = np.where(z > 0, np.log1p(-tail), np.log(tail))
    is_far = z < _FAR_TAIL
    if is_far.any():
        far = z[is_far]
        w = 1 / far**2
        series = 1 - w * (1 - 3 * w * (1 - 5 * w * (1 - 7 * w * (1 - 9 * w))))
        logs[is_far] = -(far**2) / 2 + np.log(series) - np.log(-far * math.sqrt(2 * math.pi))
    return logs
