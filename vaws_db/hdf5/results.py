"""Reading the results in a results.h5, ours or VAWS's."""

import numpy as np

from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.hdf5.names import COMPONENTS
from vaws_db.hdf5.reader import Allowed, Reader
from vaws_db.hdf5.samples import SAMPLED
from vaws_db.scenario import limits
from vaws_db.scenario.settings import Settings

SAME_SPEED = 1e-6  # m/s

_FLAG = Allowed(0, 1, whole=True)
_COUNT = Allowed(0, 2**31 - 1, whole=True)
_STEPS = {
    "di": Allowed(high=1),
    "di_except_water": Allowed(high=1),
    "repair_cost": Allowed(),
    "water_ingress_cost": Allowed(),
    "water_ingress_perc": Allowed(0, 100),
    "qz": Allowed(0),
    "cpi": Allowed(),
    "breached_area": Allowed(0),
    "window_breached": _FLAG,
    "no_debris_items": _COUNT,
    "no_debris_impacts": _COUNT,
}
_DETAILS = {
    "connections": SAMPLED["connections"] | {"capacity": Allowed(NEVER)},
    "zones": SAMPLED["zones"] | {"differential_shielding": Allowed(0)},
    "coverages": SAMPLED["coverages"] | {"capacity": Allowed(NEVER)},
}


def read_axes(reader: Reader) -> tuple[np.ndarray, int]:
    """Read the speeds, and the number of models."""
    listed = reader.need("wind_speeds")
    di = reader.need("house/di")
    if listed.ndim != 1 or listed.dtype.kind not in "fiu" or not 0 < listed.size <= limits.SPEED_STEPS:
        raise reader.error("wind_speeds", f"must be a list of at most {limits.SPEED_STEPS:,} speeds")
    speeds = listed[()].astype(float)
    rising = np.isfinite(speeds).all() and speeds[0] >= 0 and (np.diff(speeds) > 0).all()
    if not (rising and same_speeds(speeds, np.linspace(speeds[0], speeds[-1], len(speeds)))):
        raise reader.error("wind_speeds", "must rise in equal steps, from 0 or more")
    if di.ndim != 2 or len(di) != len(speeds) or not di.size:
        raise reader.error("house/di", f"must have a row for each of the {len(speeds)} speeds and a column per model")
    return speeds, int(di.shape[1])


def same_speeds(speeds: np.ndarray, others: np.ndarray) -> bool:
    return len(speeds) == len(others) and bool((np.abs(speeds - others) < SAME_SPEED).all())


def grid_settings(speeds: np.ndarray, recorded: Settings) -> dict[str, float]:
    """What must change for the settings to give these speeds. VAWS stretches its step to end on the maximum."""
    if recorded.speed_count == len(speeds) and same_speeds(speeds, np.array(recorded.wind_speeds)):
        return {}
    first = round(float(speeds[0]), 9)
    last = round(float(speeds[-1]), 9)
    changes = {"main.wind_speed_min": first, "main.wind_speed_max": last}
    if len(speeds) > 1:
        changes["main.wind_speed_increment"] = (last - first) / (len(speeds) - 1)
    return changes


def detailed_models(reader: Reader, connection: str, models: int) -> int:
    """The number of models whose components' values are in the file: all, unless it says that it is incomplete."""
    if "incomplete" not in reader.file.attrs:
        return models
    gaps = np.isnan(reader.numbers(connection, (models,), range(models), Allowed(), gaps=True))
    return int(gaps.argmax()) if gaps.any() else models


def _always_zero(settings: Settings, house_type: HouseType) -> set[str]:
    """The step values that can only be 0 in such a run, so that the file need not give them."""
    names = set()
    if not settings["options.water_ingress"]:
        names |= {"water_ingress_cost", "water_ingress_perc"}
    if not settings["options.debris"]:
        names |= {"no_debris_items", "no_debris_impacts"}
    if not house_type.names.coverages:
        names |= {"breached_area", "window_breached"}
    return names


class Results:
    """Reads the file's houses into the engine's arrays, a range of models at a time."""

    def __init__(self, reader: Reader, house_type: HouseType, settings: Settings, detail: int) -> None:
        self.reader = reader
        self.house_type = house_type
        self.names = house_type.names
        self.detail = detail  # the number of models whose components' values are in the file
        self.speeds = np.array(settings.wind_speeds)
        self.fixed = (settings["main.no_models"],)  # the shape of a value that does not vary with the speed
        self.varying = (len(self.speeds), *self.fixed)
        self.zeros = _always_zero(settings, house_type)
        self.ingress_without_water = False

    def _by_name(self, group: str, names: list[str], models: range, allowed: Allowed, into: np.ndarray) -> None:
        """Fill `into`, which is by house, by step if it varies, and by component, from the datasets of a group."""
        optional = group == "coverage/cpe"  # VAWS does not write it
        shape = self.varying if into.ndim == 3 else self.fixed
        for i, (name, place) in enumerate(zip(names, self.reader.places(group, names), strict=True)):
            if place is None and optional:
                into[..., i] = np.nan
            else:
                into[..., i] = self.reader.numbers(place or f"{group}/{name}", shape, models, allowed, optional).T

    def _check_zero(self, name: str, models: range) -> None:
        place = f"house/{name}"
        if self.reader.find(place) is None:
            return
        values = self.reader.numbers(place, self.varying, models, _STEPS[name], gaps=True)
        if not np.nan_to_num(values).any():
            return
        if name != "water_ingress_perc":
            raise self.reader.error(place, "is not 0, though the run's settings and house allow nothing else")
        self.ingress_without_water = True  # VAWS reports 100 % when the option is off

    def _steps(self, models: range, steps: np.ndarray) -> None:
        for name, allowed in _STEPS.items():
            if name in self.zeros:
                self._check_zero(name, models)
            else:
                steps[name] = self.reader.numbers(f"house/{name}", self.varying, models, allowed).T

    def _collapse(self, models: range, houses: Houses) -> None:
        """Mark the steps at which each house is down: those from the failure of its last connection on.

        The file says only whether a house collapsed, not when.
        """
        collapsed = self.reader.numbers("house/collapse", self.fixed, models, _FLAG).astype(bool)
        used = np.isin(self.names.groups, self.names.connection_groups)
        all_failed = houses.groups["prop_damaged"][..., used].min(axis=2) > 1 - 1e-9
        if (standing := collapsed & ~all_failed[:, -1]).any():
            cause = f"model {models[standing.argmax()]} collapsed, yet group/prop_damaged gives it intact connections"
            raise self.reader.error("house/collapse", cause)
        houses.steps["collapsed"] = all_failed & collapsed[:, None]

    def _check_capacities(self, array: str, models: range, capacities: np.ndarray) -> None:
        """Refuse a failure speed that the solver cannot give.

        Those of the stepped solver are then spelled exactly as the run's speeds, in place, so that SQL can join them.
        """
        failed = capacities != NEVER
        nearest = self.speeds[np.searchsorted(self.speeds[:-1], capacities - SAME_SPEED)]
        if self.house_type.continuous:
            wrong = failed & ((capacities < 0) | (capacities > self.speeds[-1] + SAME_SPEED))
            cause = "not a speed that the run reached"
        else:
            wrong = failed & (np.abs(capacities - nearest) > SAME_SPEED)
            cause = "not one of the speeds"
        if wrong.any():
            house, component = np.argwhere(wrong)[0]
            place = f"{COMPONENTS[array]}/capacity/{getattr(self.names, array)[component]}"
            raise self.reader.error(place, f"model {models[house]} has {capacities[house, component]:g}, {cause}")
        if not self.house_type.continuous:
            capacities[failed] = nearest[failed]

    def _components(self, array: str, models: range, components: np.ndarray) -> None:
        """Fill one of the arrays of components. The values of houses past `detail` are NaN."""
        detailed = models[: max(self.detail - models.start, 0)]
        for name in _DETAILS[array]:
            components[name] = np.nan
        if not detailed:
            return
        known = components[: len(detailed)]
        for name, allowed in _DETAILS[array].items():
            self._by_name(f"{COMPONENTS[array]}/{name}", getattr(self.names, array), detailed, allowed, known[name])
        if "capacity" in _DETAILS[array]:
            self._check_capacities(array, detailed, known["capacity"])

    def houses(self, models: range) -> Houses:
        """Read all but the loads and pressures of these models."""
        houses = self.house_type.new_houses(len(models))
        for name, allowed in SAMPLED["sites"].items():
            houses.sites[name] = self.reader.numbers(f"house/{name}", self.fixed, models, allowed)
        self._steps(models, houses.steps)
        for name, allowed in (("damaged_area", Allowed()), ("prop_damaged", Allowed(0, 1))):
            self._by_name(f"group/{name}", self.names.groups, models, allowed, houses.groups[name])
        self._by_name("house/repair_cost_by_scenario", self.names.damage_scenarios, models, Allowed(), houses.costs)
        self._collapse(models, houses)
        for array in COMPONENTS:
            self._components(array, models, getattr(houses, array))
        return houses

    def traces(self, models: range) -> Traces:
        """Read the loads and pressures of these models."""
        traces = self.house_type.new_traces(len(models))
        names = self.names
        self._by_name("connection/load", names.connections, models, Allowed(), traces.connection_loads)
        for name in ("pressure_cpe", "pressure_cpe_str"):
            self._by_name(f"zone/{name}", names.zones, models, Allowed(), traces.zone_pressures[name])
        for name in ("load", "breached_area"):
            self._by_name(f"coverage/{name}", names.coverages, models, Allowed(), traces.coverage_loads[name])
        return traces
