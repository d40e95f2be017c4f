"""Turning simulated cohorts into a stored run."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from time import perf_counter

import numpy as np

from vaws_db.analysis.curves import speed_reaching
from vaws_db.analysis.summary import summarise
from vaws_db.engine.cohorts import Cohort
from vaws_db.engine.debris_supply import rounding_warning
from vaws_db.engine.house_type import HouseType
from vaws_db.engine.jit import compiling_note, on_compile
from vaws_db.engine.records import NEVER, Houses
from vaws_db.engine.tracing import traces_of
from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.result import FirstFailure, FittedCurve, RunResult
from vaws_db.runs.rows import Columns, Rows, axis_rows, house_rows, trace_rows
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.runs import store_run
from vaws_db.store.spool import Spool

DAMAGE_LEVELS = (0.1, 0.5, 0.9)


def _fitted_curves(columns: Columns) -> tuple[FittedCurve, ...]:
    """The rows of `curve_fits`, from its columns."""
    rows = zip(*columns.values(), strict=True)
    return tuple(FittedCurve(**dict(zip(columns, row, strict=True))) for row in rows)


class Recorder:
    """Gathers the houses of a run, in any order, and stores them all or none."""

    def __init__(self, plan: RunPlan, house_type: HouseType, spool: Spool) -> None:
        self.plan = plan
        self.house_type = house_type
        self.spool = spool
        self._di = np.full((len(house_type.design.speeds), plan.run.n_models), np.nan)  # by speed and model
        self._first_failure_speeds: dict[str, list[np.ndarray]] = defaultdict(list)  # by connection type
        self._has_negative_costs = False
        self.add_rows(axis_rows(house_type))

    def add_rows(self, rows: Rows) -> None:
        """Take rows that are ready to store."""
        for table, columns in rows:
            self.spool.add(table, columns)

    def add_houses(self, houses: Houses, first_model: int) -> None:
        """Take the results of consecutive models. Refuses a cost that is not a finite number."""
        run = self.plan.run
        for name in ("repair_cost", "water_ingress_cost"):
            costs = houses.steps[name]
            if not np.isfinite(costs).all():
                raise VawsError(f"a {name} is not a finite number: check the coefficients of the costing formulas")
            self._has_negative_costs |= costs.min() < 0
        self.add_rows(house_rows(self.house_type, houses, first_model, run.detail, drawn=run.source == "drawn"))
        self._di[:, first_model : first_model + len(houses.sites)] = houses.steps["di"].T
        self._note_first_failures(houses)

    def _note_first_failures(self, houses: Houses) -> None:
        """Note, for each connection type, the first failure speed of the houses in which that type fails first."""
        capacities = houses.connections["capacity"]
        first_speeds = np.where(capacities == NEVER, np.inf, capacities).min(axis=1, initial=np.inf)
        fails_first = capacities == first_speeds[:, None]  # by house and connection
        types = np.array(self.house_type.names.connection_types, str)
        for name in set(types[fails_first.any(axis=0)].tolist()):
            own_houses = fails_first[:, types == name].any(axis=1)
            self._first_failure_speeds[name].append(first_speeds[own_houses])

    def _first_failures(self) -> tuple[FirstFailure, ...]:
        """The connection types that fail first in any house, the commonest first."""
        failures = []
        for name, parts in self._first_failure_speeds.items():
            speeds = np.concatenate(parts)
            failures.append(FirstFailure(name, len(speeds) / self.plan.run.n_models, float(np.median(speeds))))
        return tuple(sorted(failures, key=lambda failure: (-failure.share, failure.type_name)))

    def store(self, file: DatabaseFile, while_waiting: Callable[[], object] = lambda: None) -> RunResult:
        """Fit the curves and commit the run. `while_waiting` is called for as long as another program has the file."""
        plan = self.plan
        settings = plan.scenario.settings
        speeds = self.house_type.design.speeds
        if np.isnan(self._di).any():
            raise VawsError("some houses have no results, so the run was not stored")
        if self._has_negative_costs:
            plan.warnings.append("some costs are negative: check the coefficients of the costing formulas")
        curves = summarise(
            speeds, self._di, settings["fragility_thresholds.states"], settings["fragility_thresholds.thresholds"]
        )
        self.add_rows(iter(curves.items()))
        with file.writing(in_hand=InHand("the run", while_waiting)) as transaction:
            store_run(transaction, plan.run, self.spool, plan.warnings)

        vulnerability = curves["vulnerability"]
        return RunResult(
            run_id=plan.run.run_id,
            scenario=plan.version.name,
            version=plan.version.version,
            n_models=plan.run.n_models,
            seed=plan.run.seed,
            seconds=plan.run.seconds,
            damage_speeds={level: speed_reaching(speeds, vulnerability["mean_di"], level) for level in DAMAGE_LEVELS},
            fits=_fitted_curves(curves["curve_fits"]),
            first_failures=self._first_failures(),
            warnings=tuple(plan.warnings),
            content_hash=plan.version.content_hash,
            construction_levels=tuple(self.house_type.names.construction_levels if plan.run.source == "drawn" else ()),
            _vulnerability={name: values.tolist() for name, values in vulnerability.items()},
        )


def record_run(
    file: DatabaseFile, plan: RunPlan, house_type: HouseType, cohorts: Iterable[Cohort], progress: Progress
) -> RunResult:
    """Take the cohorts as they are simulated, here or elsewhere, and store the run.

    `progress` is given the count of finished houses at the start, after each cohort, and often during any long wait.
    An exception from it therefore stops the run soon, with nothing stored.
    """
    start = perf_counter()
    run = plan.run
    debris_supplies = []
    progress.advance(0, run.n_models)
    with Spool(file.path) as spool, on_compile(lambda: progress.note(compiling_note())):
        recorder = Recorder(plan, house_type, spool)
        for cohort in cohorts:
            first = cohort.models.start
            recorder.add_houses(cohort.houses, first)
            if run.trace > first:
                for offset, traces in traces_of(house_type, cohort.houses.part(0, run.trace - first)):
                    progress.advance(first + offset, run.n_models)
                    recorder.add_rows(trace_rows(traces, first + offset))
            debris_supplies.append(cohort.debris_supply)
            progress.advance(cohort.models.stop, run.n_models)
        if house_type.debris.rounded and (warning := rounding_warning(np.array(debris_supplies))):
            plan.warnings.append(warning)
        run.seconds = round(perf_counter() - start, 3)
        return recorder.store(file, while_waiting=partial(progress.advance, run.n_models, run.n_models))
