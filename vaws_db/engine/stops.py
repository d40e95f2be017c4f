"""The speeds at which a walk stops to work out a house's costs, fly debris and draw wetting.

The stepped solver stops at the run's speeds and does all three at each. The continuous solver also stops at every
whole m/s from 0, and only there do debris and wetting happen, so that they do not depend on the run's speeds.
"""

import math

import numpy as np

from vaws_db.engine.records import record

NONE = -1

STOP = record(
    speed="f8",  # m/s
    number="i8",  # keys the draws of debris and wetting: the step, or the whole m/s. NONE where nothing is drawn
    previous="i8",  # the place of the last earlier stop that has a number, or NONE
)


def stepped_stops(speeds: np.ndarray) -> np.ndarray:
    """Return one STOP for each of the run's speeds."""
    stops = np.zeros(len(speeds), STOP)
    stops["speed"] = speeds
    stops["number"] = np.arange(len(speeds))
    stops["previous"] = stops["number"] - 1
    return stops


def continuous_stops(speeds: np.ndarray) -> np.ndarray:
    """Return one STOP for each of the run's speeds and each whole m/s up to the last of them, in rising order."""
    whole_speeds = np.arange(math.floor(speeds[-1]) + 1.0)
    all_speeds = np.array(sorted({*speeds, *whole_speeds}))
    whole_places = np.searchsorted(all_speeds, whole_speeds)

    stops = np.zeros(len(all_speeds), STOP)
    stops["speed"] = all_speeds
    stops["number"] = NONE
    stops["number"][whole_places] = whole_speeds
    stops["previous"][0] = NONE
    whole_speed_below = np.ceil(all_speeds[1:]).astype(int) - 1
    stops["previous"][1:] = whole_places[whole_speed_below]
    return stops


def places_of(speeds: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Return the place among the stops of each of the run's speeds."""
    return np.searchsorted(stops["speed"], speeds)


def at_places(results: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return the results at these places, from an array by house and stop. It is a view if they leave no gaps."""
    first = places[0]
    takes_every_later_stop = first + len(places) == results.shape[1]
    if takes_every_later_stop:
        return results[:, first:]
    return results.take(places, axis=1)


def totals_since_last_speed(amounts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Add up amounts whose last axis is the stop: each of the run's speeds gets those since the speed before it."""
    starts = np.concatenate([[0], places[:-1] + 1])
    return np.asarray(np.add.reduceat(amounts, starts, axis=-1))
