"""Simulating a scenario."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from vaws_db.errors import VawsError
from vaws_db.export.formats import check_ending
from vaws_db.files import reason, written_aside
from vaws_db.inputs.arguments import PathText, Progress, Verbs, by_name
from vaws_db.runs.plan import DETAIL, plan_run, stored_plan
from vaws_db.runs.result import RunResult
from vaws_db.store.versions import SCENARIO, find_version


class Running(Verbs):
    def run(
        self,
        ref: str,
        *,
        models: int | None = None,
        seed: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        samples: PathText | None = None,
        detail: int = DETAIL,
        trace: int = 0,
        h5: PathText | None = None,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> RunResult:
        """Simulate the scenario `NAME` or `NAME@3`, and store the run.

        `overrides` are settings by `section.key`, for this run only. `samples` is a results.h5 to take the houses from.
        Component rows are stored for the first `detail` models, and loads and pressures for the first `trace`.
        `workers` starts a local Dask cluster, and `scheduler` is an existing one's address.
        """
        from vaws_db.engine.house_type import HouseType
        from vaws_db.runs.machines import Job, Machines
        from vaws_db.runs.record import record_run

        machines, progress = Machines(threads, workers, scheduler), progress or Progress()
        threads = machines.threads
        overrides = by_name("overrides", overrides, "{'options.debris': False}")
        target = None if h5 is None else self._output(h5, samples=samples)
        if target is not None:
            check_ending(target, "h5")
        if samples is not None:
            from vaws_db.hdf5.sample_warnings import sample_warnings
            from vaws_db.hdf5.samples import count_samples, read_samples

            samples = Path(samples).expanduser()
            if models is None and not any(name.strip().lower() == "main.no_models" for name in overrides):
                models = count_samples(samples)
            detail = 2**31  # an export cannot draw these houses again, so all their values are kept
        # Held as for writing, so that a file that cannot be written is found before the work is done.
        with self._file.held() as sql:
            version = find_version(sql, SCENARIO, ref)
            plan = plan_run(sql, version, models=models, seed=seed, overrides=overrides, detail=detail, trace=trace)
        run, house_type, given = plan.run, HouseType.from_scenario(plan.scenario), None
        if samples is not None:
            run.source, run.source_file = "samples", samples.name
            given = read_samples(samples, house_type.names, run.n_models, plan.warnings)
            plan.warnings += sample_warnings(samples, version, plan.scenario, house_type, given)

        with ExitStack() as stack:
            aside = None if target is None else stack.enter_context(written_aside(target))
            job = Job(house_type, run.seed, run.n_models, given)
            cohorts = stack.enter_context(closing(machines.simulate([job], progress)))
            result = record_run(self._file, plan, house_type, cohorts, progress)
            if aside:
                result = replace(result, warnings=(*result.warnings, *self._write_h5(result.run_id, aside, threads)))
        return self._with_heatmaps(result) if plan.scenario.settings["options.save_heatmaps"] else result

    def _with_heatmaps(self, result: RunResult) -> RunResult:
        try:
            from vaws_db.report.heatmaps import save_heatmaps

            return replace(result, heatmaps=save_heatmaps(self._file, result.run_id))
        except Exception as error:  # the run is stored, and a picture is no reason to say that it failed
            warning = f"run {result.run_id} is stored, but its heatmaps were not saved. {error}"
            return replace(result, warnings=(*result.warnings, warning))

    def _write_h5(self, run_id: int, path: Path, threads: int) -> list[str]:
        from vaws_db.hdf5.export_run import export_h5

        with self._file.reading() as sql:
            plan = stored_plan(sql, run_id)
        try:
            return export_h5(self._file, plan, path, threads)
        except OSError as error:
            raise VawsError(
                f"run {run_id} is stored, but its HDF5 file could not be written: {reason(error)}"
            ) from error
