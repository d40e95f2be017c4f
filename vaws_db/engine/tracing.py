"""Recording the loads and pressures of a step."""

import numpy as np

from vaws_db.engine.envelope import Envelope, coverage_load
from vaws_db.engine.jit import kernel
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import Traces
from vaws_db.engine.structure import Structure, connection_load, zone_pressure_terms


@kernel
def trace_structure(
    traces: Traces, k: int, paths: LoadPaths, state: Structure, zones: np.ndarray, q: float, cpi: float
) -> None:
    for i in range(len(zones)):
        cpe, cpe_str, inner = zone_pressure_terms(paths, zones[i], i)
        pressures = traces.zone_pressures[k, i]
        pressures.pressure_cpe, pressures.pressure_cpe_str = q * (cpe + cpi * inner), q * (cpe_str + cpi * inner)
    for i in range(len(paths.connections)):
        traces.connection_loads[k, i] = connection_load(state.checked, i, q, cpi)


@kernel
def trace_coverages(
    traces: Traces, k: int, walls: Envelope, coverages: np.ndarray, open_areas: np.ndarray, q: float, cpi: float
) -> None:
    for i in range(len(coverages)):
        traces.coverage_loads[k, i].load = coverage_load(walls, coverages, open_areas, i, q, cpi)


@kernel
def trace_openings(traces: Traces, k: int, open_areas: np.ndarray) -> None:
    for i in range(len(open_areas)):
        traces.coverage_loads[k, i].breached_area = open_areas[i]


@kernel
def repeat_loads(traces: Traces, k: int) -> None:
    for i in range(traces.connection_loads.shape[1]):
        traces.connection_loads[k, i] = traces.connection_loads[k - 1, i]
    for i in range(traces.zone_pressures.shape[1]):
        traces.zone_pressures[k, i] = traces.zone_pressures[k - 1, i]
    for i in range(traces.coverage_loads.shape[1]):
        traces.coverage_loads[k, i].load = traces.coverage_loads[k - 1, i].load
