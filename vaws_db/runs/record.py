"""Turning simulated cohorts into a stored run."""

from collections import defaultdict
from collections.abc import Iterable
from time import perf_counter

import numpy as np

from vaws_db.analysis.curves import speed_reaching
from vaws_db.analysis.summary import summarise
from vaws_db.engine.cohorts import Cohort, traces_of
from vaws_db.engine.debris_supply import rounding_warning
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.jit import on_compile
from vaws_db.engine.records import NEVER, Houses
from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.result import FirstFailure, FittedCurve, RunResult
from vaws_db.runs.rows import Rows, axis_rows, house_rows, trace_rows
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import store_run
from vaws_db.store.spool import Spool

COMPILING = "Compiling the simulation for this computer. This happens once, and takes up to half a minute."


class Recorder:
    """Gathers the houses of a run, in any order, and stores them all or none."""

    def __init__(self, plan: RunPlan, house_type: HouseType, spool: Spool) -> None:
        self.plan, self.house_type, self.spool = plan, house_type, spool
        self._di = np.full((len(house_type.design.speeds), plan.run.n_models), np.nan)
        self._first_failures: dict[str, list[np.ndarray]] = defaultdict(list)
        self._negative_costs = False
        self.add_rows(axis_rows(house_type))

    def add_rows(self, rows: Rows) -> None:
        for table, columns in rows:
            self.spool.add(table, columns)

    def add_houses(self, houses: Houses, first_model: int) -> None:
        run = self.plan.run
        for name in ("repair_cost", "water_ingress_cost"):
            lowest, highest = houses.steps[name].min(), houses.steps[name].max()
            if not np.isfinite([lowest, highest]).all():
                raise VawsError(f"a {name} is not a finite number: check the coefficients of the costing formulas")
            self._negative_costs |= lowest < 0
        self.add_rows(house_rows(self.house_type, houses, first_model, run.detail, run.source == "drawn"))
        self._di[:, first_model : first_model + len(houses.sites)] = houses.steps["di"].T
        self._note_first_failures(houses)

    def _note_first_failures(self, houses: Houses) -> None:
        capacities = houses.connections["capacity"]
        first = capacities.min(axis=1, initial=np.inf, where=capacities != NEVER)
        house, connection = np.nonzero(capacities == first[:, None])
        names, types = np.unique(self.house_type.names.connection_types, return_inverse=True)
        for number in np.unique(types[connection]):
            self._first_failures[str(names[number])].append(first[np.unique(house[types[connection] == number])])

    def store(self, file: DatabaseFile) -> RunResult:
        plan, run, settings, speeds = (
            self.plan,
            self.plan.run,
            self.plan.scenario.settings,
            self.house_type.design.speeds,
        )
        if np.isnan(self._di).any():
            raise VawsError("some houses have no results, so the run was not stored")
        if self._negative_costs:
            plan.warnings.append("some costs are negative: check the coefficients of the costing formulas")
        states = (settings[f"fragility_thresholds.{key}"] for key in ("states", "thresholds"))
        curves = summarise(speeds, self._di, *states)
        self.add_rows(iter(curves.items()))
        with file.writing() as transaction:
            store_run(transaction, run, self.spool, plan.warnings)

        firsts = {name: np.concatenate(parts) for name, parts in self._first_failures.items()}
        failures = (FirstFailure(name, len(v) / run.n_models, float(np.median(v))) for name, v in firsts.items())
        mean = curves["vulnerability"]["mean_di"]
        return RunResult(
            run_id=run.run_id,
            scenario=plan.version.name,
            version=plan.version.version,
            n_models=run.n_models,
            seed=run.seed,
            seconds=run.seconds,
            damage_speeds={level: speed_reaching(speeds, mean, level) for level in (0.1, 0.5, 0.9)},
            fits=tuple(map(FittedCurve, *curves["curve_fits"].values())),
            first_failures=tuple(sorted(failures, key=lambda failure: (-failure.share, failure.type_name))),
            warnings=tuple(plan.warnings),
            content_hash=plan.version.content_hash,
            _vulnerability={name: values.tolist() for name, values in curves["vulnerability"].items()},
        )


def record_run(
    file: DatabaseFile, plan: RunPlan, house_type: HouseType, cohorts: Iterable[Cohort], progress: Progress
) -> RunResult:
    """Take the cohorts as they are simulated, here or elsewhere, and store the run."""
    start, run, supplies = perf_counter(), plan.run, []
    with Spool(file.path) as spool, on_compile(lambda: progress.note(COMPILING)):
        recorder = Recorder(plan, house_type, spool)
        for cohort in cohorts:
            first = cohort.models.start
            recorder.add_houses(cohort.houses, first)
            if run.trace > first:
                for offset, traces in traces_of(house_type, cohort.houses.part(0, run.trace - first)):
                    recorder.add_rows(trace_rows(traces, first + offset))
            supplies.append(cohort.debris_supply)
            progress.advance(cohort.models.stop, run.n_models)
        if warning := rounding_warning(np.array(supplies)):
            plan.warnings.append(warning)
        run.seconds = round(perf_counter() - start, 3)
        return recorder.store(file)
