"""Between the engine's arrays and the rows of the result tables, both ways."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.engine.house_type import HouseType, Names
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.errors import VawsError
from vaws_db.scenario.tables import DIRECTIONS
from vaws_db.store.catalogue import Run
from vaws_db.store.runs import read_rows

Rows = Iterator[tuple[str, dict[str, Any]]]  # a table, and columns for it

# For each table: the array that it stores, and the kind of component along that array's last axis.
_EVERY_HOUSE = {"group_results": ("groups", "group"), "cost_results": ("costs", "damage_scenario")}
_DETAILS = {f"{kind}_results": (f"{kind}s", kind) for kind in ("connection", "zone", "coverage")}
_TRACES = {table: (table, table.partition("_")[0]) for table in Traces._fields}
_PLAIN_COLUMNS = {"cost_results": "cost", "connection_loads": "load"}  # of the arrays that have no fields
_SITE_COLUMNS = ("profile_index", "terrain_height_multiplier", "shielding_multiplier")


def _components(names: Names) -> dict[str, list[str]]:
    kinds = ("connection", "zone", "coverage", "group", "damage_scenario")
    return {kind: getattr(names, f"{kind}s") for kind in kinds}


def _fields(table: str, array: np.ndarray) -> dict[str, np.ndarray]:
    if array.dtype.names is None:
        return {_PLAIN_COLUMNS[table]: array}
    return {name: array[name] for name in array.dtype.names if name != "water_scenario"}


def axis_rows(house_type: HouseType) -> Rows:
    """What the step and component numbers of a run's other rows stand for."""
    names, speeds = house_type.names, house_type.design.speeds
    yield "run_speeds", {"step": np.arange(len(speeds)), "wind_speed": speeds}
    listed = [(kind, i, name) for kind, those in _components(names).items() for i, name in enumerate(those)]
    columns: dict[str, Any] = dict(zip(("kind", "component", "name"), zip(*listed, strict=True), strict=True))
    others = [None] * (len(listed) - len(names.connections))
    columns |= {"type_name": names.connection_types + others, "group_name": names.connection_groups + others}
    yield "run_components", columns


def _component_rows(table: str, array: np.ndarray, first_model: int) -> dict[str, Any]:
    """Component by component and house by house, since values then repeat in runs, which compress."""
    shape = (array.shape[-1], *array.shape[:-1])
    numbers = {
        "component": np.arange(shape[0], dtype="i2"),
        "model": np.arange(first_model, first_model + shape[1], dtype="i4"),
        "step": np.arange(shape[-1], dtype="i2"),
    }
    axes = np.meshgrid(*list(numbers.values())[: len(shape)], indexing="ij", copy=False)
    columns = {name: axis.ravel() for name, axis in zip(numbers, axes, strict=False)}
    columns |= {name: np.moveaxis(values, -1, 0).ravel() for name, values in _fields(table, array).items()}
    if "capacity" in columns:
        columns["capacity"] = np.ma.masked_equal(columns["capacity"], NEVER)
    if table == "coverage_results":
        columns["cpe"] = np.ma.masked_invalid(columns["cpe"])
    return columns


def _spell_rows(table: str, array: np.ndarray, first_model: int) -> dict[str, Any]:
    """One row for each spell of steps in which a house's component keeps its values."""
    fields, (_, steps, components) = _fields(table, array), array.shape
    starts = np.ones(array.shape, bool)
    starts[:, 1:] = np.logical_or.reduce([values[:, 1:] != values[:, :-1] for values in fields.values()])
    series, step = np.divmod(np.flatnonzero(starts.transpose(0, 2, 1)), steps)
    house, component = np.divmod(series, components)
    return {
        "model": (first_model + house).astype("i4"),
        "step": step.astype("i2"),
        "last_step": ((np.roll(step, -1) - 1) % steps).astype("i2"),
        "component": component.astype("i2"),
        **{name: values[house, step, component] for name, values in fields.items()},
    }


def _every_step(spells: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The inverse of `_spell_rows`."""
    lengths = spells["last_step"].astype(int) - spells["step"] + 1
    rows = {name: values.repeat(lengths) for name, values in spells.items()}
    return rows | {"step": rows["step"] + np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)}


def house_rows(house_type: HouseType, houses: Houses, first_model: int, detail: int, drawn: bool = True) -> Rows:
    """`detail` counts the models of the whole run. Houses that were not `drawn` here have no construction level."""
    names, speeds, count = house_type.names, house_type.design.speeds, len(houses.sites)
    models = np.arange(first_model, first_model + count, dtype="i4")
    steps = {name: values.ravel() for name, values in _fields("house_results", houses.steps).items()}
    yield "house_results", {"model": models.repeat(len(speeds)), "wind_speed": np.tile(speeds, count), **steps}

    collapsed = houses.steps["collapsed"]
    samples: dict[str, Any] = {name: houses.sites[name].copy() for name in _SITE_COLUMNS}
    samples["wind_direction"] = np.array(DIRECTIONS)[houses.sites["wind_dir_index"]]
    samples["collapse_speed"] = np.ma.masked_array(speeds[collapsed.argmax(axis=1)], ~collapsed[:, -1])
    if drawn and names.construction_levels:
        samples["construction_level"] = np.array(names.construction_levels)[houses.sites["construction_level"]]
    yield "house_samples", {"model": models, **samples}

    groups = _spell_rows("group_results", houses.groups, first_model)
    groups["prop_damaged"] = np.ma.masked_array(groups["prop_damaged"], groups["component"] >= names.real_groups)
    yield "group_results", groups
    yield "cost_results", _spell_rows("cost_results", houses.costs, first_model)
    for table, (array, _) in _DETAILS.items() if detail > first_model else ():
        yield table, _component_rows(table, getattr(houses, array)[: detail - first_model], first_model)


def trace_rows(traces: Traces, first_model: int) -> Rows:
    for table, array in traces._asdict().items():
        yield table, _component_rows(table, array, first_model)


def _fill(
    sql: DuckDBPyConnection, run: Run, names: Names, models: range, arrays: Any, tables: dict[str, tuple[str, str]]
) -> None:
    stored = read_rows(sql, "run_components", run)
    for table, (array, kind) in tables.items():
        # By name: the engine that stored the run may have numbered the components otherwise.
        number, own = {name: i for i, name in enumerate(_components(names)[kind])}, stored["kind"] == kind
        renumbered = np.zeros(len(number), int)
        renumbered[stored["component"][own]] = [number[name] for name in stored["name"][own]]
        rows = read_rows(sql, table, run, models)
        rows = _every_step(rows) if table in _EVERY_HOUSE else rows
        place = (
            rows["model"] - models.start,
            *([rows["step"]] if "step" in rows else []),
            renumbered[rows["component"]],
        )
        for name, values in _fields(table, getattr(arrays, array)).items():
            values[...] = np.nan
            values[place] = np.ma.filled(rows[name], NEVER if name == "capacity" else np.nan)


def stored_houses(sql: DuckDBPyConnection, run: Run, house_type: HouseType, models: range) -> Houses:
    """These models as they are stored. What is not stored is NaN."""
    houses = house_type.new_houses(len(models))
    rows = read_rows(sql, "house_samples", run, models)
    houses.sites["wind_dir_index"][rows["model"] - models.start] = [DIRECTIONS.index(d) for d in rows["wind_direction"]]
    for name in _SITE_COLUMNS:
        houses.sites[name][rows["model"] - models.start] = rows[name]
    rows = read_rows(sql, "house_results", run, models)
    if len(rows["model"]) != houses.steps.size:
        raise VawsError(f"run {run.run_id} has lost rows: `vawsdb doctor` says which")
    place = (rows["model"] - models.start, np.searchsorted(house_type.design.speeds, rows["wind_speed"] - 1e-10))
    for name, values in _fields("house_results", houses.steps).items():
        values[place] = rows[name]
    _fill(sql, run, house_type.names, models, houses, _EVERY_HOUSE | _DETAILS)
    return houses


def stored_traces(sql: DuckDBPyConnection, run: Run, house_type: HouseType, models: range) -> Traces:
    traces = house_type.new_traces(len(models))
    _fill(sql, run, house_type.names, models, traces, _TRACES)
    return traces
