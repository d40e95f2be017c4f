"""What the kernel fills in. Field names are those of the SQL views."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

NEVER = -1.0  # the capacity of what has not failed


def record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def table(dtype: np.dtype, rows: Iterable[Sequence[Any]]) -> np.ndarray:
    return np.array([tuple(row) for row in rows], dtype)


SITE = record(
    key="u8",
    wind_dir_index="i8",
    profile_index="i8",
    terrain_height_multiplier="f8",
    shielding_multiplier="f8",
    construction_level="i8",
)
CONNECTION = record(strength="f8", dead_load="f8", capacity="f8")
ZONE = record(cpe="f8", cpe_str="f8", cpe_eave="f8", differential_shielding="f8")
COVERAGE = record(cpe="f8", strength_positive="f8", strength_negative="f8", momentum_capacity="f8", capacity="f8")
STEP = record(
    di="f8",
    di_except_water="f8",
    repair_cost="f8",
    water_ingress_cost="f8",
    water_ingress_perc="f8",
    qz="f8",
    cpi="f8",
    breached_area="f8",
    no_debris_items="i4",
    no_debris_impacts="i4",
    water_scenario="i4",  # which rows price the water
    collapsed="?",
    window_breached="?",
)
GROUP = record(damaged_area="f8", prop_damaged="f8")
ZONE_PRESSURE = record(pressure_cpe="f8", pressure_cpe_str="f8")
COVERAGE_LOAD = record(load="f8", breached_area="f8")


class Houses(NamedTuple):
    """Drawn houses and what happens to them. The first axis is the house."""

    sites: np.ndarray  # SITE
    connections: np.ndarray  # CONNECTION by connection
    zones: np.ndarray  # ZONE by zone
    coverages: np.ndarray  # COVERAGE by coverage
    steps: np.ndarray  # STEP by step
    groups: np.ndarray  # GROUP by step and group
    costs: np.ndarray  # dollars by step and damage scenario

    def part(self, first: int, last: int) -> "Houses":
        return Houses(*(array[first:last] for array in self))


class Traces(NamedTuple):
    """Loads and pressures by house, step and component."""

    connection_loads: np.ndarray  # kN
    zone_pressures: np.ndarray  # ZONE_PRESSURE
    coverage_loads: np.ndarray  # COVERAGE_LOAD
