"""What the kernel fills in. Field names are those of the SQL views."""

from typing import Any, NamedTuple

import numpy as np

NEVER = -1.0  # the capacity of what has not failed

Record = Any  # one element of an array of records. A kernel reads and writes its fields as attributes


def record(**fields: Any) -> np.dtype:
    """Return the type of a record with these fields, each given as a numpy type code."""
    return np.dtype(list(fields.items()), align=True)


def table(dtype: np.dtype, **columns: Any) -> np.ndarray:
    """Return an array of records made from columns of equal length, given by name. Other fields are 0."""
    length = len(next(iter(columns.values()), ()))
    records = np.zeros(length, dtype)
    for name, values in columns.items():
        records[name] = values
    return records


SITE = record(
    key="u8",  # the root of all the house's draws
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
    water_scenario="i4",  # the damage scenario whose rows price the water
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
    debris_items: np.ndarray  # the items that fly at each stop of the walk
    steps: np.ndarray  # STEP by step
    groups: np.ndarray  # GROUP by step and group
    costs: np.ndarray  # dollars by step and damage scenario

    def part(self, first: int, end: int) -> "Houses":
        """Return a view of the houses from `first` up to `end`."""
        return Houses(*(array[first:end] for array in self))

    def collapse_speeds(self, speeds: np.ndarray) -> np.ndarray:
        """Return the speed at which each house collapsed, or NEVER. It is that at which its last connection failed.

        A house that was read without its connections gets the first of the run's `speeds` at which it was down.
        """
        collapsed = self.steps["collapsed"]
        exact = self.connections["capacity"].max(axis=1)
        first_seen = speeds[collapsed.argmax(axis=1)]
        return np.where(collapsed[:, -1], np.where(np.isnan(exact), first_seen, exact), NEVER)


class Traces(NamedTuple):
    """Loads and pressures by house, step and component."""

    connection_loads: np.ndarray  # kN
    zone_pressures: np.ndarray  # ZONE_PRESSURE
    coverage_loads: np.ndarray  # COVERAGE_LOAD
