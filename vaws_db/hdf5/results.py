"""Reading the results in a results.h5, ours or VAWS's."""

import numpy as np

from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.hdf5.reader import Allowed, Reader
from vaws_db.hdf5.samples import SAMPLED
from vaws_db.scenario import limits
from vaws_db.scenario.settings import Settings

SAME_SPEED = 1e-6  # m/s

_FLAG, _COUNT = Allowed(0, 1, whole=True), Allowed(0, 2**31 - 1, whole=True)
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
    """The speeds, and the number of models."""
    listed, di = reader.need("wind_speeds"), reader.need("house/di")
    if listed.ndim != 1 or listed.dtype.kind not in "fiu" or not 0 < listed.size <= limits.SPEED_STEPS:
        raise reader.error("wind_speeds", f"must be a list of at most {limits.SPEED_STEPS:,} speeds")
    speeds = listed[()].astype(float)
    rising = np.isfinite(speeds).all() and speeds[0] >= 0 and (np.diff(speeds) > 0).all()
    if not (rising and _same(speeds, np.linspace(speeds[0], speeds[-1], len(speeds)))):
        raise reader.error("wind_speeds", "must rise in equal steps, from 0 or more")
    if di.ndim != 2 or len(di) != len(speeds) or not di.size:
        raise reader.error("house/di", f"must have a row for each of the {len(speeds)} speeds and a column per model")
    return speeds, int(di.shape[1])


def _same(speeds: np.ndarray, others: np.ndarray) -> bool:
    return len(speeds) == len(others) and bool((np.abs(speeds - others) < SAME_SPEED).all())


def grid_settings(speeds: np.ndarray, recorded: Settings) -> dict[str, float]:
    """What must change for the settings to give these speeds. VAWS stretches its step to end on the maximum."""
    if recorded.speed_count == len(speeds) and _same(speeds, np.array(recorded.wind_speeds)):
        return {}
    first, last = round(float(speeds[0]), 9), round(float(speeds[-1]), 9)
    step = {"main.wind_speed_increment": (last - first) / (len(speeds) - 1)} if len(speeds) > 1 else {}
    return {"main.wind_speed_min": first, "main.wind_speed_max": last} | step


def detailed_models(reader: Reader, connection: str, models: int) -> int:
    """The number of models whose components' values are in the file: all, unless it says that it is incomplete."""
    if "incomplete" not in reader.file.attrs:
        return models
    gaps = np.isnan(reader.numbers(connection, (models,), range(models), Allowed(), gaps=True))
    return int(gaps.argmax()) if gaps.any() else models


class Results:
    """The file's houses as the engine's arrays, a range of models at a time."""

    def __init__(self, reader: Reader, house_type: HouseType, settings: Settings, detail: int) -> None:
        self.reader, self.house_type, self.settings, self.detail = reader, house_type, settings, detail
        self.names, self.speeds = house_type.names, np.array(settings.wind_speeds)
        self.fixed = (settings["main.no_models"],)
        self.varying = (len(self.speeds), *self.fixed)
        self.ingress_without_water = False
        # These can only be 0, so the file need not give them.
        self.zeros = {
            *(() if settings["options.water_ingress"] else ("water_ingress_cost", "water_ingress_perc")),
            *(() if settings["options.debris"] else ("no_debris_items", "no_debris_impacts")),
            *(() if self.names.coverages else ("breached_area", "window_breached")),
        }

    def _by_name(self, group: str, names: list[str], models: range, allowed: Allowed, into: np.ndarray) -> None:
        """`into` is by house, step if it varies, and component."""
        optional = group == "coverage/cpe"  # VAWS does not write it
        shape = self.varying if into.ndim == 3 else self.fixed
        for i, (name, place) in enumerate(zip(names, self.reader.places(group, names), strict=True)):
            if place is None and optional:
                into[..., i] = np.nan
            else:
                into[..., i] = self.reader.numbers(place or f"{group}/{name}", shape, models, allowed, optional).T

    def _steps(self, models: range, steps: np.ndarray) -> None:
        for name, allowed in _STEPS.items():
            place = f"house/{name}"
            if name not in self.zeros:
                steps[name] = self.reader.numbers(place, self.varying, models, allowed).T
            elif self.reader.find(place) is not None:
                given = np.nan_to_num(self.reader.numbers(place, self.varying, models, allowed, gaps=True)).any()
                if name == "water_ingress_perc":  # VAWS reports 100 %
                    self.ingress_without_water |= bool(given)
                elif given:
                    raise self.reader.error(place, "is not 0, though the run's settings and house allow nothing else")

    def _collapse(self, models: range, houses: Houses) -> None:
        """The file says only whether a house collapsed. It did so at the speed at which its last connection failed."""
        collapsed = self.reader.numbers("house/collapse", self.fixed, models, _FLAG).astype(bool)
        used = np.isin(self.names.groups, self.names.connection_groups)
        all_failed = houses.groups["prop_damaged"][..., used].min(axis=2) > 1 - 1e-9
        if (standing := collapsed & ~all_failed[:, -1]).any():
            cause = f"model {models[standing.argmax()]} collapsed, yet group/prop_damaged gives it intact connections"
            raise self.reader.error("house/collapse", cause)
        houses.steps["collapsed"] = all_failed & collapsed[:, None]

    def _on_grid(self, kind: str, models: range, capacities: np.ndarray) -> None:
        """Spell each failure speed exactly as the run's speeds, so that SQL can join them."""
        nearest = self.speeds[np.searchsorted(self.speeds[:-1], capacities - SAME_SPEED)]
        failed = capacities != NEVER
        if (wrong := failed & (np.abs(capacities - nearest) > SAME_SPEED)).any():
            house, i = np.argwhere(wrong)[0]
            place = f"{kind}/capacity/{getattr(self.names, f'{kind}s')[i]}"
            raise self.reader.error(place, f"model {models[house]} has {capacities[house, i]:g}, not one of the speeds")
        capacities[failed] = nearest[failed]

    def houses(self, models: range) -> Houses:
        """The components of houses past `detail` are NaN."""
        houses, names = self.house_type.new_houses(len(models)), self.names
        for name, allowed in SAMPLED["sites"].items():
            houses.sites[name] = self.reader.numbers(f"house/{name}", self.fixed, models, allowed)
        self._steps(models, houses.steps)
        for name, allowed in (("damaged_area", Allowed()), ("prop_damaged", Allowed(0, 1))):
            self._by_name(f"group/{name}", names.groups, models, allowed, houses.groups[name])
        self._by_name("house/repair_cost_by_scenario", names.damage_scenarios, models, Allowed(), houses.costs)
        self._collapse(models, houses)
        detailed = models[: max(self.detail - models.start, 0)]
        for array, quantities in _DETAILS.items():
            for name, allowed in quantities.items():
                values = getattr(houses, array)[name]
                values[...] = np.nan
                if detailed:
                    self._by_name(
                        f"{array[:-1]}/{name}", getattr(names, array), detailed, allowed, values[: len(detailed)]
                    )
                if name == "capacity":
                    self._on_grid(array[:-1], detailed, values[: len(detailed)])
        return houses

    def traces(self, models: range) -> Traces:
        traces, names = self.house_type.new_traces(len(models)), self.names
        self._by_name("connection/load", names.connections, models, Allowed(), traces.connection_loads)
        for name in ("pressure_cpe", "pressure_cpe_str"):
            self._by_name(f"zone/{name}", names.zones, models, Allowed(), traces.zone_pressures[name])
        for name in ("load", "breached_area"):
            self._by_name(f"coverage/{name}", names.coverages, models, Allowed(), traces.coverage_loads[name])
        return traces
