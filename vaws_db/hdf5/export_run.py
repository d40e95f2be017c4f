"""Gathering all that a results.h5 holds: what is stored, and what has to be simulated again."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from vaws_db.engine.cohorts import Samples, available_threads, cohorts_of, simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.engine.tracing import trace_block_size, traces_of
from vaws_db.hdf5.samples import SAMPLED
from vaws_db.hdf5.writer import Block, Curves, estimated_bytes, write_results
from vaws_db.progress import Progress
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.rows import stored_houses, stored_traces
from vaws_db.runs.size_notice import note_if_large
from vaws_db.runs.speed_definition import speed_definition, terrain_category
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import read_rows

NO_LOADS = "loads and pressures were left out with --no-loads"


class _NotReproduced(Exception):
    """This engine gives other results for the run than those that are stored."""


def _as_samples(houses: Houses) -> Samples:
    samples = {}
    for array, names in SAMPLED.items():
        for name in names:
            samples[array, name] = getattr(houses, array)[name]
    return samples


def _stored_values(houses: Houses) -> Iterator[np.ndarray]:
    """Every array that the database stores. Other houses can give the same damage index, so that is not enough."""
    for name in SAMPLED["sites"]:
        yield houses.sites[name]
    yield houses.costs
    for array in (houses.steps, houses.groups, houses.connections, houses.zones, houses.coverages):
        for name in array.dtype.names or ():
            if name != "water_scenario":
                yield array[name]


def _agree(simulated: Houses, stored: Houses) -> bool:
    """Whether the houses are the same in all that is stored. What is not stored is NaN."""
    for again, kept in zip(_stored_values(simulated), _stored_values(stored), strict=True):
        if not np.all(np.isclose(again, kept, rtol=1e-9, atol=1e-9) | np.isnan(kept)):
            return False
    return True


def _simulated_again(file: DatabaseFile, plan: RunPlan, house_type: HouseType, threads: int) -> Iterator[Block]:
    """The run's houses with all their values. Raises _NotReproduced if they are not the stored ones."""
    run = plan.run
    for models in cohorts_of(run.n_models):
        with file.reading() as sql:
            stored = stored_houses(sql, run, house_type, models)
        samples = _as_samples(stored) if run.source == "samples" else {}
        cohort = simulate_cohort(house_type, run.seed, models, samples, threads)
        if not _agree(cohort.houses, stored):
            raise _NotReproduced
        for first, traces in traces_of(house_type, cohort.houses):
            houses = cohort.houses.part(first, first + len(traces.connection_loads))
            yield Block(models.start + first, houses, traces, cohort.debris_released)


def _as_stored(file: DatabaseFile, plan: RunPlan, house_type: HouseType) -> Iterator[Block]:
    """The run's houses with the values that the database has."""
    run = plan.run
    size = trace_block_size(house_type)
    for first in range(0, run.n_models, size):
        models = range(first, min(first + size, run.n_models))
        with file.reading() as sql:
            houses = stored_houses(sql, run, house_type, models)
            traces = stored_traces(sql, run, house_type, models) if run.trace else None
        yield Block(first, houses, traces, items_per_source=None)


def _with_progress(blocks: Iterator[Block], models: int, progress: Progress) -> Iterator[Block]:
    for block in blocks:
        yield block
        progress.advance(block.first_model + len(block.houses.sites), models)


def _what_is_missing(plan: RunPlan, loads: bool) -> str:
    """Say why a file holds only what is stored, and what it lacks for that reason."""
    run = plan.run
    missing = ["house/mean_no_debris_items"]
    if run.source == "imported" and plan.scenario["coverages"]:
        missing.append("coverage/cpe, unless the imported file had it")
    if run.detail < run.n_models:
        missing.append(f"the components' own values from model {run.detail} on")
    if run.trace < run.n_models:
        traced = "breaches of each coverage, loads and pressures" if loads else "breaches of each coverage"
        missing.append(f"{traced} from model {run.trace} on" if run.trace else traced)
    cause = f"(engine {run.engine_version}) is not reproduced by this engine"
    if run.source == "imported":
        cause = "was imported"
    return f"run {run.run_id} {cause}, so the file holds what is stored. Left out, or NaN: {'; '.join(missing)}"


def _root_attributes(plan: RunPlan, gaps: list[str]) -> dict[str, Any]:
    """Where the file came from. `gaps` say what it lacks."""
    run = plan.run
    attributes = {
        "scenario": plan.version.name,
        "version": plan.version.version,
        "content_hash": plan.version.content_hash,
        "run_id": run.run_id,
        "n_models": run.n_models,
        "seed": run.seed,
        "overrides": run.overrides,
        "engine_version": run.engine_version,
        "source": run.source,
        "solver": plan.scenario.settings["options.solver"],
        "created_at": f"{run.created_at.isoformat()}Z",
        "warnings": "\n".join(plan.warnings),
        "wind_speed_definition": speed_definition([plan]),
    }
    if category := terrain_category(plan):
        attributes["terrain_category"] = category
    if gaps:
        attributes["incomplete"] = "; ".join(gaps)
    return attributes


def _note_size(plan: RunPlan, house_type: HouseType, loads: bool, progress: Progress) -> None:
    settings = plan.scenario.settings
    size = estimated_bytes(settings, house_type.names, loads)
    without_loads = estimated_bytes(settings, house_type.names, loads=False)
    if loads:
        advice = (
            f"`export {plan.run.run_id} --to h5 --no-loads` leaves out the loads and pressures at each speed, "
            f"and takes about {without_loads / 1e6:,.0f} MB."
        )
    else:
        advice = "The loads and pressures are already left out. `--to parquet` is smaller than --no-loads."
    note_if_large(progress, size, advice)


def export_h5(
    file: DatabaseFile, plan: RunPlan, path: Path, progress: Progress, *, loads: bool = True, threads: int | None = None
) -> list[str]:
    """Write a stored run to `path`, and give any warnings. A failed write is raised as an OSError."""
    run = plan.run
    house_type = HouseType.from_scenario(plan.scenario)
    with file.reading() as sql:
        curves = Curves(*(read_rows(sql, table, run) for table in Curves._fields))
    has_loads = run.source != "imported" or run.trace > 0
    _note_size(plan, house_type, loads and has_loads, progress)

    def write(blocks: Iterator[Block], warnings: list[str]) -> list[str]:
        attributes = _root_attributes(plan, gaps=warnings if loads else [NO_LOADS, *warnings])
        blocks = _with_progress(blocks, run.n_models, progress)
        write_results(path, plan.scenario.settings, house_type.names, blocks, curves, attributes, loads)
        return warnings

    if run.source != "imported":
        with suppress(_NotReproduced):
            return write(_simulated_again(file, plan, house_type, threads or available_threads()), [])
    return write(_as_stored(file, plan, house_type), [_what_is_missing(plan, loads)])
