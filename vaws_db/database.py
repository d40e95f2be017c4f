"""The whole Python API. Each method imports its package when called, so that no command pays for another's."""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from vaws_db.progress import ProgressArgument, as_progress
from vaws_db.store.database_file import DatabaseFile

if TYPE_CHECKING:
    import pandas as pd

    from vaws_db.charts.page import Block
    from vaws_db.demo import NewFolder, Tour
    from vaws_db.export.exporting import Exported
    from vaws_db.history.checkout import CheckedOut
    from vaws_db.history.editing import Definitions, Draft
    from vaws_db.history.editing_studies import StudyValues
    from vaws_db.history.upkeep import Compacted, Removed
    from vaws_db.inputs.arguments import PathText
    from vaws_db.inputs.problems import Problem
    from vaws_db.report.written import Written
    from vaws_db.runs.result import RunResult
    from vaws_db.scenario.scenario import Scenario
    from vaws_db.slf.results import StoreyLossRun
    from vaws_db.slf.verbs import StoredInventory
    from vaws_db.store.runs import RunRef
    from vaws_db.store.user_sql import PlainRows
    from vaws_db.store.verification import Finding
    from vaws_db.store.versions import StoredVersion, VersionRef
    from vaws_db.studies.calibration_result import Calibration
    from vaws_db.studies.compare import Comparison
    from vaws_db.studies.ranking import Study
    from vaws_db.studies.sensitivity_result import Sensitivity


class Database:
    """A vawsdb database. It holds no lock between calls, so there is nothing to close."""

    def __init__(self, path: PathText | None = None) -> None:
        self._file = DatabaseFile(Path(path or os.environ.get("VAWSDB_DB") or "vaws.duckdb").expanduser())

    def __repr__(self) -> str:
        return f"Database({str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    @property
    def path(self) -> Path:
        """The database file."""
        return self._file.path

    # The bundled house

    def new(self, folder: PathText) -> NewFolder:
        """Write a house to edit, with a study of its retrofits. It does not use the database, and overwrites nothing.

        A path that ends in .toml gets a short description. Any other is a new or empty folder, and gets VAWS's tables.
        """
        from vaws_db.demo import new

        return new(folder)

    def demo(self, *, output: PathText = "gable_retrofits.html", progress: ProgressArgument = None) -> Tour:
        """Import the bundled house, sweep its study, and write the report and the study's file beside it."""
        from vaws_db.demo import demo

        return demo(self._file, output=output, progress=as_progress(progress))

    # Versions

    def check(self, path: PathText) -> builtins.list[Problem]:
        """Every error and warning of a VAWS folder, its .cfg, or a .toml description. It does not use the database."""
        from vaws_db.history.importing import check

        return check(path)

    def import_scenario(self, path: PathText, *, name: str | None = None, message: str = "") -> StoredVersion:
        """Check a VAWS folder or a .toml description, and store it as the next version of `name` (default: its own)."""
        from vaws_db.history.importing import import_scenario

        return import_scenario(self._file, path, name=name, message=message)

    def list(self) -> pd.DataFrame:
        """The newest version of every scenario and inventory, with its counts of versions and runs."""
        from vaws_db.store.listing import newest_versions

        return newest_versions(self._file)

    def _list_rows(self) -> PlainRows:
        """`list` for the command line, which starts sooner without pandas."""
        from vaws_db.store.listing import newest_version_rows

        return newest_version_rows(self._file)

    def log(self, name: RunRef, *, kind: str | None = None) -> pd.DataFrame:
        """A row for each version, oldest first, and after it a row for each of its runs.

        `kind` is scenario or inventory. Here and in other methods, it is needed only where both have the name.
        """
        from vaws_db.history.listing import log

        return log(self._file, name, kind)

    def show(self, ref: RunRef, *, kind: str | None = None) -> pd.DataFrame:
        """Summarise a version or a run, in the columns `section`, `key` and `value`."""
        from vaws_db.history.listing import show

        return show(self._file, ref, kind)

    def diff(self, old: RunRef, new: RunRef, *, kind: str | None = None) -> pd.DataFrame:
        """A row for each setting or cell that differs, and for each row that only one side has."""
        from vaws_db.history.listing import diff

        return diff(self._file, old, new, kind)

    def checkout(self, ref: RunRef, folder: PathText, *, force: bool = False, kind: str | None = None) -> CheckedOut:
        """Write the inputs as files that VAWS and `import` read. `force` replaces the inputs of a folder in use."""
        from vaws_db.history.checkout import checkout

        return checkout(self._file, ref, folder, force, kind)

    def rm(self, *refs: RunRef, force: bool = False, kind: str | None = None) -> Removed:
        """Remove runs by id, versions by `NAME@3`, or every version of `NAME`. Either all are removed, or none.

        A version that has runs, or that others were derived from, needs `force`. Its runs go with it.
        A scenario that was derived from it has its own copy of the inputs, and stays.
        """
        from vaws_db.history.upkeep import rm

        return rm(self._file, *refs, force=force, kind=kind)

    def compact(self) -> Compacted:
        """Give the space of removed rows back to the disk. It needs room for a second copy of what stays."""
        from vaws_db.history.upkeep import compact

        return compact(self._file)

    def doctor(self) -> builtins.list[Finding]:
        """Verify hashes, references and stored results. A sound database gives an empty list."""
        from vaws_db.history.upkeep import doctor

        return doctor(self._file)

    # Runs

    def run(
        self,
        ref: VersionRef,
        *,
        models: int | None = None,
        seed: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        samples: PathText | None = None,
        detail: int = 1000,
        trace: int = 0,
        h5: PathText | None = None,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: ProgressArgument = None,
    ) -> RunResult:
        """Simulate the scenario `NAME` or `NAME@3`, and store the run.

        `overrides` are settings by `section.key`, for this run only. `samples` is a results.h5 to take the houses from.
        Component rows are stored for the first `detail` models, and loads and pressures for the first `trace`.
        `workers` starts a local Dask cluster, and `scheduler` is an existing one's address.
        """
        from vaws_db.runs.machines import Machines
        from vaws_db.runs.simulate import run_scenario

        machines = Machines(threads, workers, scheduler)
        given = None
        if samples is not None:
            from vaws_db.hdf5.with_run import houses_in

            given = houses_in(samples)
        with ExitStack() as stack:
            if h5 is not None:
                from vaws_db.export.formats import check_ending
                from vaws_db.hdf5.with_run import results_file

                target = self._file.output(h5, samples=samples)
                check_ending(target, "h5")
                write_h5 = stack.enter_context(
                    results_file(self._file, target, machines.threads, as_progress(progress))
                )
            plan, result = run_scenario(
                self._file,
                ref,
                models=models,
                seed=seed,
                overrides=overrides,
                given=given,
                detail=detail,
                trace=trace,
                machines=machines,
                progress=as_progress(progress),
            )
            if h5 is not None:
                result = write_h5(result)
        if plan.scenario.settings["options.save_heatmaps"]:
            from vaws_db.report.heatmaps import with_heatmaps

            return with_heatmaps(self._file, result)
        return result

    def import_results(self, path: PathText, *, scenario: VersionRef, trace: int = 0) -> RunResult:
        """Store a results.h5, VAWS's or ours, as a run of the scenario `NAME` or `NAME@3` that it was made from.

        Loads and pressures are stored for the first `trace` models.
        """
        from vaws_db.hdf5.import_run import import_h5

        return import_h5(self._file, path, scenario, trace)

    # SQL

    def sql(
        self,
        text: str,
        params: Sequence[Any] | Mapping[str, Any] | None = None,
        *,
        max_rows: int | None = None,
        seconds: float | None = None,
    ) -> pd.DataFrame:
        """Run read-only SQL. `params` are the values of its `?` or `$name` placeholders.

        With `max_rows`, only the first so many rows come back. With `seconds`, a slower query is stopped with an error.
        """
        from vaws_db.store.user_sql import run_sql

        return run_sql(self._file, text, params, max_rows, seconds)

    def _sql_rows(self, text: str) -> PlainRows:
        """`sql` for the command line, which starts sooner without pandas."""
        from vaws_db.store.user_sql import plain_rows

        return plain_rows(self._file, text)

    def queries(self) -> pd.DataFrame:
        """The name, question and parameters of each saved query. It does not use the database."""
        from vaws_db.studies.querying import queries

        return queries()

    def query(self, name: str, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Run a saved query. Each parameter has a default, which the head of the query's file gives.

        The frame's `attrs` hold three lists of sentences: the `runs` that it used, `notes` and `warnings`.
        """
        from vaws_db.studies.querying import query

        return query(self._file, name, params)

    def query_text(self, name: str) -> str:
        """The commented SQL of a saved query."""
        from vaws_db.studies.querying import query_text

        return query_text(name)

    # Retrofits

    def derive(
        self,
        base: VersionRef,
        name: str,
        *,
        settings: Mapping[str, Any] | None = None,
        strengthen: Mapping[str, float | str] | None = None,
        protect: Mapping[str, float | str] | None = None,
        sql: str | Sequence[str] = (),
        cost: float = 0.0,
        message: str = "",
    ) -> StoredVersion:
        """Store an edited copy of the scenario `base` as the next version of `name`.

        `settings` are by `section.key`. `strengthen` has a factor by group, connection type or pattern of types, or by
        `coverage:X`. `protect` has the mean debris momentum, in kg·m/s, that the coverages X resist. X is a description
        such as `window`, or a pattern of coverage types. `sql` edits the rows of the input tables.
        `cost` is in dollars, and adds to the retrofit cost of the base.
        """
        from vaws_db.studies.derive import derive

        return derive(
            self._file,
            base,
            name,
            settings=settings,
            strengthen=strengthen,
            protect=protect,
            sql=sql,
            cost=cost,
            message=message,
        )

    def compare(
        self,
        base: RunRef,
        *others: RunRef,
        region: str | None = None,
        hazard: PathText | pd.DataFrame | None = None,
        terrain: str | float | None = None,
        site_factor: float | None = None,
        discount: float | None = None,
        life: float | None = None,
    ) -> Comparison:
        """Compare runs with a base run. Each is a run id, or a scenario for its newest run.

        With an AS/NZS 1170.2 `region`, or a `hazard` file or frame of return_period and wind_speed, it also gives the
        annual loss and what each saving is worth. The hazard's speeds are multiplied by the multiplier of `terrain`,
        and by `site_factor`. With a region and neither of those, the run's own terrain is used. The defaults are a
        `discount` of 0.04 and a `life` of 50 years.
        """
        from vaws_db.studies.compare import compare
        from vaws_db.studies.economics import PricingOptions

        pricing = PricingOptions(
            region=region, hazard=hazard, terrain=terrain, site_factor=site_factor, discount=discount, life=life
        )
        return compare(self._file, [base, *others], pricing)

    def sweep(
        self,
        path: PathText,
        *,
        budget: float | None = None,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: ProgressArgument = None,
    ) -> Study:
        """Run every variant of a study file that is not yet stored, and rank them.

        `budget` replaces the file's. `workers` starts a local Dask cluster, and `scheduler` is an existing one's
        address.
        """
        from vaws_db.runs.machines import Machines
        from vaws_db.studies.sweep import sweep

        return sweep(self._file, path, budget, Machines(threads, workers, scheduler), as_progress(progress))

    def study(self, name: str | Study, *, budget: float | None = None) -> Study:
        """The ranking of a study's last complete sweep, from the database alone. `budget` replaces the stored one."""
        from vaws_db.studies.ranking import stored_study

        return stored_study(self._file, name, budget=budget)

    # Uncertain inputs

    def sensitivity(
        self,
        path: PathText | Study,
        *,
        draws: int | None = None,
        models: int | None = None,
        budget: float | None = None,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: ProgressArgument = None,
    ) -> Sensitivity:
        """Draw the uncertain inputs of a study file many times, price every option in each draw, and store the result.

        `models` is the number of houses in each draw. The other options are as in `sweep`, which need not be run first.
        `path` may also be what `sweep` returned. A result that is already stored is used again.
        """
        from vaws_db.runs.machines import Machines
        from vaws_db.studies.sensitivity import sensitivity

        machines = Machines(threads, workers, scheduler)
        return sensitivity(
            self._file,
            path,
            draws=draws,
            models=models,
            budget=budget,
            machines=machines,
            progress=as_progress(progress),
        )

    def stored_sensitivity(self, study: str | Study) -> Sensitivity | None:
        """A study's stored sensitivity. None if it has none, or if the study or its base has changed since."""
        from vaws_db.studies.sensitivity_result import stored_sensitivity

        return stored_sensitivity(self._file, study)

    def calibrate(
        self,
        ref: VersionRef,
        target: PathText | pd.DataFrame,
        *,
        vary: str | Sequence[str],
        name: str,
        curve: str | None = None,
        models: int | None = None,
        message: str = "",
        threads: int | None = None,
        progress: ProgressArgument = None,
    ) -> Calibration:
        """Fit factors on the inputs in `vary` to a target, and store `ref` with them as the next version of `name`.

        `target` is a table of wind_speed, di and optional houses, or a HazImp XML file from which `curve` picks one.
        """
        from vaws_db.runs.machines import Machines
        from vaws_db.studies.calibration import calibrate

        return calibrate(
            self._file,
            ref,
            target,
            vary=vary,
            name=name,
            curve=curve,
            models=models,
            message=message,
            machines=Machines(threads),
            progress=as_progress(progress),
        )

    # Reports and exports

    def report(
        self,
        *runs: RunRef,
        output: PathText,
        study: str | Study | None = None,
        scenario: VersionRef | None = None,
        region: str | None = None,
        hazard: PathText | pd.DataFrame | None = None,
        terrain: str | float | None = None,
        site_factor: float | None = None,
        discount: float | None = None,
        life: float | None = None,
        budget: float | None = None,
        brief: bool = False,
        title: str | None = None,
        site: str | None = None,
        author: str | None = None,
    ) -> Written:
        """Write one HTML file that works offline: of runs with the base first, of a study, or of a scenario's inputs.

        The hazard and discounting are as in `compare`. `brief` writes two printed pages for a client. `title`, `site`
        and `author` go at the top. It returns the warnings, which the page also holds.
        """
        from vaws_db.report.write import write_report
        from vaws_db.studies.economics import PricingOptions

        pricing = PricingOptions(
            region=region, hazard=hazard, terrain=terrain, site_factor=site_factor, discount=discount, life=life
        )
        return write_report(
            self._file,
            *runs,
            output=output,
            study=study,
            scenario=scenario,
            pricing=pricing,
            budget=budget,
            brief=brief,
            title=title,
            site=site,
            author=author,
        )

    def plot(
        self,
        kind: str,
        *runs: RunRef,
        output: PathText,
        study: str | Study | None = None,
        scenario: VersionRef | None = None,
        group: str | None = None,
        model: int | None = None,
        connection: str | None = None,
        direction: str | None = None,
        speed: float | None = None,
        fixed_scale: bool = False,
        region: str | None = None,
        hazard: PathText | pd.DataFrame | None = None,
        terrain: str | float | None = None,
        site_factor: float | None = None,
        discount: float | None = None,
        life: float | None = None,
        budget: float | None = None,
    ) -> Written:
        """Save one of a report's charts as PNG, SVG or PDF, by the ending of `output`. Returns any warnings.

        `vawsdb plot --help` lists the kinds. The options from `group` to `fixed_scale` choose what is drawn, as
        the lists in a report do. The rest is as in `report`.
        """
        from vaws_db.report.plot import Choices, save_plot
        from vaws_db.studies.economics import PricingOptions

        return save_plot(
            self._file,
            kind,
            *runs,
            output=output,
            study=study,
            scenario=scenario,
            choices=Choices(group, model, connection, direction, speed, fixed_scale),
            pricing=PricingOptions(
                region=region, hazard=hazard, terrain=terrain, site_factor=site_factor, discount=discount, life=life
            ),
            budget=budget,
        )

    def export(
        self,
        *runs: RunRef,
        to: str,
        output: PathText,
        study: str | Study | None = None,
        tables: Sequence[str] = (),
        gust_factor: float | None = None,
        loads: bool = True,
        progress: ProgressArgument = None,
    ) -> Exported:
        """Write runs, or every run of a `study`, as h5, csv, parquet, xlsx, duckdb, hazimp, pelicun, climada or oasis.

        `tables` chooses what csv, parquet and xlsx hold. climada needs `gust_factor`: the gust over the sustained wind.
        `loads=False` leaves the loads and pressures out of an h5. `progress` gets a note before a large export.
        """
        from vaws_db.export.exporting import export

        return export(
            self._file,
            *runs,
            to=to,
            output=output,
            study=study,
            tables=tables,
            gust_factor=gust_factor,
            loads=loads,
            progress=as_progress(progress),
        )

    # Storey loss

    def slf_new(self, folder: PathText) -> builtins.list[Path]:
        """Write the example inventory and tree into a folder, to edit. It does not use the database."""
        from vaws_db.slf.verbs import slf_new

        return slf_new(self._file, folder)

    def slf_import(
        self, path: PathText, *, name: str | None = None, tree: PathText | None = None, message: str = ""
    ) -> StoredInventory:
        """Check an inventory CSV and its tree, and store them as the next version of `name` (the file's by default)."""
        from vaws_db.slf.verbs import slf_import

        return slf_import(self._file, path, name=name, tree=tree, message=message)

    def slf_run(
        self,
        ref: VersionRef,
        *,
        correlated: bool = False,
        realisations: int = 1000,
        seed: int = 0,
        edp: str | None = None,
        step: float | None = None,
        maximum: float | None = None,
        fragility: str = "median",
        regression: str = "weibull",
        replacement_cost: float | None = None,
        cost_factor: float = 1.0,
        quantiles: float | Iterable[float] | None = None,
        store: bool = True,
        progress: ProgressArgument = None,
    ) -> StoreyLossRun:
        """Simulate the inventory `NAME` or `NAME@3` and fit its curves.

        `edp` keeps one type of demand, PSD or PFA. `step` and `maximum` are in % for drift and in g for acceleration.
        `fragility` is median or mean_cov, and `regression` is weibull or papadopoulos.
        `quantiles` are 0.16, 0.5 and 0.84 by default.
        """
        from vaws_db.slf.verbs import slf_run

        return slf_run(
            self._file,
            ref,
            correlated=correlated,
            realisations=realisations,
            seed=seed,
            edp=edp,
            step=step,
            maximum=maximum,
            fragility=fragility,
            regression=regression,
            replacement_cost=replacement_cost,
            cost_factor=cost_factor,
            quantiles=quantiles,
            store=store,
            progress=as_progress(progress),
        )

    def slf_result(self, run: RunRef) -> StoreyLossRun:
        """A stored run, by its id, or by its inventory for the newest run."""
        from vaws_db.slf.verbs import slf_result

        return slf_result(self._file, run)

    def slf_export(self, run: RunRef, output: PathText) -> None:
        """Write a stored run as .xlsx, .csv or .json, by the file's name."""
        from vaws_db.slf.verbs import slf_export

        slf_export(self._file, run, output)

    def slf_report(self, run: RunRef, output: PathText) -> None:
        """Write a stored run as one HTML file that works offline."""
        from vaws_db.slf.verbs import slf_report

        slf_report(self._file, run, output)

    # For `vawsdb serve` alone, and not part of the public API. None of these stores anything.

    def _load_libraries(self) -> None:
        """Import what the app's pages and runs use, so that none of them has to wait for it."""
        from vaws_db.report import live, live_house  # noqa: F401
        from vaws_db.studies import sweep  # noqa: F401

    def _definitions(self) -> Definitions:
        """The settings, tables and description keys, for forms."""
        from vaws_db.history.editing import definitions

        return definitions()

    def _inputs(self, ref: str) -> Scenario:
        """A version's settings and tables."""
        from vaws_db.history.editing import stored_inputs

        return stored_inputs(self._file, ref)

    def _draft(self, inputs: Scenario, settings: Mapping[str, str], cells: Mapping[tuple[str, int, str], str]) -> Draft:
        """Check edits to settings, and to cells by table, row and column. The draft has the arguments of `derive`."""
        from vaws_db.history.editing import draft_edits

        return draft_edits(inputs, settings, cells)

    def _draft_description(self, text: str) -> tuple[Scenario | None, builtins.list[Problem]]:
        """The house of a description, or None, and its problems."""
        from vaws_db.history.editing import draft_description

        return draft_description(text)

    def _expecting(self, name: str, newest: int) -> Database:
        """This database, but refusing to write unless the newest version of `name` is still `newest` (0 for none)."""
        from vaws_db.history.editing import ExpectingFile

        guarded = Database(self.path)
        guarded._file = ExpectingFile(self.path, name, newest)
        return guarded

    def _own_terrain(self, inputs: Scenario) -> str | None:
        """The terrain category that a house is priced in by default, if it has one."""
        from vaws_db.history.editing_studies import terrain_of

        return terrain_of(inputs)

    def _study_problems(self, path: Path) -> builtins.list[Problem]:
        """The errors that would stop a sweep of a study file."""
        from vaws_db.history.editing_studies import study_problems

        return study_problems(self._file, path)

    def _study_values(self, name: str) -> StudyValues | None:
        """A stored study as the values of its file, or None if it varies settings."""
        from vaws_db.history.editing_studies import study_values

        return study_values(self._file, name)

    def _house_view(self, view: str, inputs: Scenario, **choices: object) -> builtins.list[Block]:
        """The charts and tables of one view of a house, stored or not."""
        from vaws_db.report.live_house import house_view

        return house_view(view, inputs, **choices)

    def _run_view(self, view: str, run_id: int, **choices: object) -> builtins.list[Block]:
        """The charts and tables of one view of a run."""
        from vaws_db.report.live import run_view

        return run_view(self._file, view, run_id, **choices)

    def _summary(self, *run_ids: int, study: str | None = None, **pricing: Any) -> builtins.list[Block]:
        """The top of the report of runs or of a study. `pricing` are the options of `compare`."""
        from vaws_db.report.live import summary
        from vaws_db.studies.economics import PricingOptions

        return summary(self._file, run_ids, study, PricingOptions(**pricing))

    def _sensitivity_view(self, study: str) -> builtins.list[Block]:
        """The report's section on a study's sensitivity. It is empty if none is stored."""
        from vaws_db.report.live import sensitivity_view

        return sensitivity_view(self._file, study)
