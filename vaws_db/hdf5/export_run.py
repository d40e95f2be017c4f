"""Gathering all that a results.h5 holds: what is stored, and what has to be simulated again."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from vaws_db.engine.cohorts import Samples, cohorts_of, simulate_cohort, trace_block_size, traces_of
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.records import Houses
from vaws_db.hdf5.samples import SAMPLED
from vaws_db.hdf5.writer import Block, write_results
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.rows import stored_houses, stored_traces
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import read_rows


class _NotReproduced(Exception):
    pass


def _as_samples(houses: Houses) -> Samples:
    return {(array, name): getattr(houses, array)[name] for array, names in SAMPLED.items() for name in names}


def _stored_values(houses: Houses) -> Iterator[np.ndarray]:
    """Not the damage index alone: the file must agree with SQL in all, and other houses can give the same index."""
    yield from (houses.sites[name] for name in SAMPLED["sites"])
    yield houses.costs
    for array in (houses.steps, houses.groups, houses.connections, houses.zones, houses.coverages):
        yield from (array[name] for name in array.dtype.names or () if name != "water_scenario")


def _simulated_again(file: DatabaseFile, plan: RunPlan, house_type: HouseType, threads: int) -> Iterator[Block]:
    run = plan.run
    for models in cohorts_of(run.n_models):
        with file.reading() as sql:
            stored = stored_houses(sql, run, house_type, models)
        cohort = simulate_cohort(
            house_type, run.seed, models, _as_samples(stored) if run.source == "samples" else {}, threads
        )
        pairs = zip(_stored_values(cohort.houses), _stored_values(stored), strict=True)
        if not all((np.isclose(again, kept, rtol=1e-9, atol=1e-9) | np.isnan(kept)).all() for again, kept in pairs):
            raise _NotReproduced
        for first, traces in traces_of(house_type, cohort.houses):
            houses = cohort.houses.part(first, first + len(traces.connection_loads))
            yield Block(models.start + first, houses, traces, np.rint(cohort.debris_supply))


def _as_stored(file: DatabaseFile, plan: RunPlan, house_type: HouseType) -> Iterator[Block]:
    run, size = plan.run, trace_block_size(house_type)
    for first in range(0, run.n_models, size):
        models = range(first, min(first + size, run.n_models))
        with file.reading() as sql:
            houses = stored_houses(sql, run, house_type, models)
            traces = stored_traces(sql, run, house_type, models) if run.trace else None
        yield Block(first, houses, traces, None)


def _missing(plan: RunPlan) -> str:
    run, missing = plan.run, ["house/mean_no_debris_items"]
    if run.source == "imported" and plan.scenario["coverages"]:
        missing.append("coverage/cpe, unless the imported file had it")
    if run.detail < run.n_models:
        missing.append(f"the components' own values from model {run.detail} on")
    if run.trace < run.n_models:
        missing.append("loads and pressures" + (f" from model {run.trace} on" if run.trace else ""))
    cause = (
        "was imported"
        if run.source == "imported"
        else f"(engine {run.engine_version}) is not reproduced by this engine"
    )
    return f"run {run.run_id} {cause}, so the file holds what is stored. Left out, or NaN: {'; '.join(missing)}"


def export_h5(file: DatabaseFile, plan: RunPlan, path: Path, threads: int) -> list[str]:
    """Write the file, and give any warnings."""
    house_type, run, version = HouseType.from_scenario(plan.scenario), plan.run, plan.version
    with file.reading() as sql:
        curves = {table: read_rows(sql, table, run) for table in ("vulnerability", "fragility", "curve_fits")}
    provenance = {"scenario": version.name, "version": version.version, "content_hash": version.content_hash}
    for name in ("run_id", "n_models", "seed", "overrides", "engine_version", "source"):
        provenance[name] = getattr(run, name)
    provenance |= {"created_at": f"{run.created_at.isoformat()}Z", "warnings": "\n".join(plan.warnings)}

    def write(blocks: Iterator[Block], **notes: str) -> None:
        write_results(path, plan.scenario.settings, house_type.names, blocks, curves, provenance | notes)

    if run.source != "imported":
        with suppress(_NotReproduced):
            write(_simulated_again(file, plan, house_type, threads))
            return []
    write(_as_stored(file, plan, house_type), incomplete=_missing(plan))
    return [_missing(plan)]
