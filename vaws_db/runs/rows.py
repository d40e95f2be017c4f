"""Turning the engine's arrays into the rows of the result tables, and back."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.engine.house_type import HouseType, Names
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.errors import VawsError
from vaws_db.scenario.tables import DIRECTIONS
from vaws_db.store.catalogue import Run
from vaws_db.store.runs import read_rows

Columns = dict[str, Any]
Rows = Iterator[tuple[str, Columns]]  # a table, and columns for it


class ComponentTable(NamedTuple):
    """A result table that stores an array whose last axis runs over one kind of component."""

    name: str
    array: str  # the field of Houses or of Traces
    kind: str  # as `run_components` has it
    column: str = ""  # the name of its values, if the array has no fields of its own

    def columns_of(self, array: np.ndarray) -> dict[str, np.ndarray]:
        """Views of the array, by the column that stores each."""
        return {self.column: array} if self.column else stored_fields(array)


# These have a row for each spell of steps with the same values, for every house.
GROUPS = ComponentTable("group_results", "groups", "group")
COSTS = ComponentTable("cost_results", "costs", "damage_scenario", "cost")
# These have a row for each of the first `detail` houses.
DETAILS = (
    ComponentTable("connection_results", "connections", "connection"),
    ComponentTable("zone_results", "zones", "zone"),
    ComponentTable("coverage_results", "coverages", "coverage"),
)
# These have a row for each step of the first `trace` houses.
TRACES = (
    ComponentTable("connection_loads", "connection_loads", "connection", "load"),
    ComponentTable("zone_pressures", "zone_pressures", "zone"),
    ComponentTable("coverage_loads", "coverage_loads", "coverage"),
)
SITE_COLUMNS = ("profile_index", "terrain_height_multiplier", "shielding_multiplier")


def stored_fields(array: np.ndarray) -> dict[str, np.ndarray]:
    """Views of the fields of a record array, without the one that only the engine needs."""
    return {name: array[name] for name in array.dtype.names or () if name != "water_scenario"}


def component_names(names: Names) -> dict[str, list[str]]:
    """The names of each kind of component, in the order of the engine's arrays."""
    return {
        "connection": names.connections,
        "zone": names.zones,
        "coverage": names.coverages,
        "group": names.groups,
        "damage_scenario": names.damage_scenarios,
    }


def axis_rows(house_type: HouseType) -> Rows:
    """The rows that say what the step and component numbers of a run's other rows stand for."""
    names = house_type.names
    speeds = house_type.design.speeds
    yield "run_speeds", {"step": np.arange(len(speeds)), "wind_speed": speeds}

    columns: Columns = {"kind": [], "component": [], "name": []}
    for kind, own_names in component_names(names).items():
        columns["kind"] += [kind] * len(own_names)
        columns["component"] += range(len(own_names))
        columns["name"] += own_names
    not_connections = [None] * (len(columns["name"]) - len(names.connections))
    columns["type_name"] = names.connection_types + not_connections
    columns["group_name"] = names.connection_groups + not_connections
    yield "run_components", columns


def _component_rows(table: ComponentTable, array: np.ndarray, first_model: int) -> Columns:
    """A row for each value of an array by house and component, or by house, step and component.

    The rows go component by component. Equal values then stand together, and compress well.
    """
    axes = {
        "component": np.arange(array.shape[-1], dtype="i2"),
        "model": np.arange(first_model, first_model + len(array), dtype="i4"),
    }
    if array.ndim == 3:
        axes["step"] = np.arange(array.shape[1], dtype="i2")
    grids = np.meshgrid(*axes.values(), indexing="ij", copy=False)
    columns: Columns = {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}
    for name, values in table.columns_of(array).items():
        columns[name] = np.moveaxis(values, -1, 0).ravel()
    if "capacity" in columns:
        columns["capacity"] = np.ma.masked_equal(columns["capacity"], NEVER, copy=False)
    if table.name == "coverage_results":
        columns["cpe"] = np.ma.masked_invalid(columns["cpe"])
    return columns


def _spell_rows(table: ComponentTable, array: np.ndarray, first_model: int) -> Columns:
    """A row for each spell of steps in which a house's component keeps its values."""
    fields = table.columns_of(array)
    _, steps, components = array.shape
    starts_spell = np.zeros(array.shape, bool)
    starts_spell[:, 0] = True
    for values in fields.values():
        starts_spell[:, 1:] |= values[:, 1:] != values[:, :-1]
    house, component, step = np.nonzero(starts_spell.transpose(0, 2, 1))
    # A spell ends on the step before the next spell. If that one starts at step 0, it belongs to another component,
    # and this spell lasts to the final step.
    last_step = np.roll(step, -1) - 1
    last_step[last_step < 0] = steps - 1
    place = (house * steps + step) * components + component
    return {
        "model": (first_model + house).astype("i4"),
        "step": step.astype("i2"),
        "last_step": last_step.astype("i2"),
        "component": component.astype("i2"),
        **{name: values.reshape(-1)[place] for name, values in fields.items()},
    }


def _sample_columns(house_type: HouseType, houses: Houses, drawn: bool) -> Columns:
    """The columns of `house_samples`, without `model`."""
    levels = house_type.names.construction_levels
    columns: Columns = {name: houses.sites[name].copy() for name in SITE_COLUMNS}
    columns["wind_direction"] = np.array(DIRECTIONS)[houses.sites["wind_dir_index"]]
    columns["collapse_speed"] = np.ma.masked_equal(houses.collapse_speeds(house_type.design.speeds), NEVER)
    if drawn and levels:
        columns["construction_level"] = np.array(levels)[houses.sites["construction_level"]]
    return columns


def house_rows(house_type: HouseType, houses: Houses, first_model: int, detail: int, drawn: bool = True) -> Rows:
    """The rows of consecutive models. `detail` counts from the run's first model, not from `first_model`.

    Houses that were not `drawn` here have no construction level.
    """
    speeds = house_type.design.speeds
    models = np.arange(first_model, first_model + len(houses.sites), dtype="i4")
    results = {name: values.ravel() for name, values in stored_fields(houses.steps).items()}
    yield "house_results", {"model": models.repeat(len(speeds)), "wind_speed": np.tile(speeds, len(models)), **results}
    yield "house_samples", {"model": models, **_sample_columns(house_type, houses, drawn)}

    groups = _spell_rows(GROUPS, houses.groups, first_model)
    has_no_connections = groups["component"] >= house_type.names.real_groups
    groups["prop_damaged"] = np.ma.masked_array(groups["prop_damaged"], has_no_connections)
    yield GROUPS.name, groups
    yield COSTS.name, _spell_rows(COSTS, houses.costs, first_model)
    if detail > first_model:
        for table in DETAILS:
            yield table.name, _component_rows(table, getattr(houses, table.array)[: detail - first_model], first_model)


def trace_rows(traces: Traces, first_model: int) -> Rows:
    """The loads and pressures of consecutive models."""
    for table in TRACES:
        yield table.name, _component_rows(table, getattr(traces, table.array), first_model)


def _every_step(spells: Columns) -> Columns:
    """Expand rows that hold from `step` to `last_step` into a row for each step."""
    lengths = spells["last_step"].astype(int) - spells["step"] + 1
    rows = {name: values.repeat(lengths) for name, values in spells.items()}
    first_row_of_spell = (lengths.cumsum() - lengths).repeat(lengths)
    rows["step"] = rows["step"] + np.arange(lengths.sum()) - first_row_of_spell
    return rows


def _engine_numbers(components: Columns, kind: str, names: Names) -> np.ndarray:
    """The engine's number for each stored component number. An earlier release may have had another order."""
    by_name = {name: number for number, name in enumerate(component_names(names)[kind])}
    own = components["kind"] == kind
    numbers = np.zeros(len(by_name), int)
    numbers[components["component"][own]] = [by_name[name] for name in components["name"][own]]
    return numbers


def _fill(
    sql: DuckDBPyConnection,
    run: Run,
    names: Names,
    models: range,
    arrays: Houses | Traces,
    tables: Iterable[ComponentTable],
) -> None:
    """Write the stored rows of each table into its array of `arrays`, in place."""
    components = read_rows(sql, "run_components", run)
    for table in tables:
        rows = read_rows(sql, table.name, run, models)
        if "last_step" in rows:
            rows = _every_step(rows)
        house = rows["model"] - models.start
        component = _engine_numbers(components, table.kind, names)[rows["component"]]
        place = (house, rows["step"], component) if "step" in rows else (house, component)
        for name, values in table.columns_of(getattr(arrays, table.array)).items():
            values[...] = np.nan
            values[place] = np.ma.filled(rows[name], NEVER if name == "capacity" else np.nan)


def stored_houses(sql: DuckDBPyConnection, run: Run, house_type: HouseType, models: range) -> Houses:
    """Read back the draws and results of these models. What is not stored is NaN."""
    houses = house_type.new_houses(len(models))
    samples = read_rows(sql, "house_samples", run, models)
    house = samples["model"] - models.start
    houses.sites["wind_dir_index"][house] = [DIRECTIONS.index(name) for name in samples["wind_direction"]]
    for name in SITE_COLUMNS:
        houses.sites[name][house] = samples[name]

    results = read_rows(sql, "house_results", run, models)
    if len(results["model"]) != houses.steps.size:
        raise VawsError(f"run {run.run_id} has lost rows: `vawsdb doctor` says which")
    step = np.searchsorted(house_type.design.speeds, results["wind_speed"] - 1e-10)
    for name, values in stored_fields(houses.steps).items():
        values[results["model"] - models.start, step] = results[name]
    _fill(sql, run, house_type.names, models, houses, (GROUPS, COSTS, *DETAILS))
    return houses


def stored_traces(sql: DuckDBPyConnection, run: Run, house_type: HouseType, models: range) -> Traces:
    """Read back the loads and pressures of these models."""
    traces = house_type.new_traces(len(models))
    _fill(sql, run, house_type.names, models, traces, TRACES)
    return traces
