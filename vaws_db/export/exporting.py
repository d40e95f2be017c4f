"""The steps that every export shares: find the runs, call the format's module, and say what was written."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from vaws_db.display import Shown
from vaws_db.errors import VawsError
from vaws_db.export.formats import FORMATS, check_ending, check_options
from vaws_db.export.request import Request, Written
from vaws_db.inputs.arguments import PathText
from vaws_db.progress import Progress
from vaws_db.runs.origin import caveats_of_runs, run_origin
from vaws_db.runs.plan import RunPlan, stored_plan
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef, find_run
from vaws_db.store.studies import find_study
from vaws_db.store.versions import SCENARIO

if TYPE_CHECKING:
    import pandas as pd

    from vaws_db.studies.ranking import Study


@dataclass(frozen=True, repr=False)
class Exported(Shown):
    """What an export wrote. If that is one file, the result can be given wherever a path can."""

    run_ids: tuple[int, ...]  # the runs, in the order in which they were written
    files: tuple[Path, ...]  # every file that was written
    warnings: tuple[str, ...]  # the runs' own warnings, then those about this format
    notes: tuple[str, ...] = ()  # a line for each run, with its version, size and overrides

    def __fspath__(self) -> str:
        if len(self.files) != 1:
            raise VawsError(f"this export wrote {len(self.files)} files, so it is not a path: take one from .files")
        return os.fspath(self.files[0])

    @property
    def summary(self) -> str:
        """Which runs went where, such as `runs 1, 2 to 4 files in oasis`."""
        runs = f"run{'s' * (len(self.run_ids) > 1)} {', '.join(map(str, self.run_ids))}"
        place = self.files[0] if len(self.files) == 1 else f"{len(self.files)} files in {self.files[0].parent}"
        return f"{runs} to {place}"

    def _headline(self) -> str:
        return self.summary

    def _table(self) -> pd.DataFrame:
        import pandas as pd  # it takes 0.4 s to import, and only a notebook needs it here

        return pd.DataFrame({"file": [str(path) for path in self.files]})


def _chosen_runs(sql: DuckDBPyConnection, refs: Sequence[RunRef], study: str | None) -> list[RunPlan]:
    """The study's runs and then the others, each once."""
    run_ids = [] if study is None else [option.run_id for option in find_study(sql, study).options]
    for ref in refs:
        run, _ = find_run(sql, SCENARIO, ref)
        run_ids.append(run.run_id)
    return [stored_plan(sql, run_id) for run_id in dict.fromkeys(run_ids)]


def export(
    file: DatabaseFile,
    *runs: RunRef,
    to: str,
    output: PathText,
    study: str | Study | None = None,
    tables: Sequence[str] = (),
    gust_factor: float | None = None,
    loads: bool = True,
    progress: Progress | None = None,
) -> Exported:
    """Write the runs, and those of the study, in one of `FORMATS`."""
    given = {"--table": bool(tables), "--gust-factor": gust_factor is not None, "--no-loads": not loads}
    check_options(to, [option for option in given if given[option]])
    if not runs and study is None:
        raise VawsError("give at least one run to export, or --study")
    study_name = None if study is None else str(getattr(study, "name", study))
    with file.reading() as sql:
        plans = _chosen_runs(sql, runs, study_name)
        caveats = caveats_of_runs(sql, [(plan.run, plan.version) for plan in plans])
    target = file.output(output)
    check_ending(target, to)
    request = Request(
        file=file,
        plans=plans,
        to=to,
        target=target,
        study=study_name,
        tables=[tables] if tables and isinstance(tables, str) else tables,
        gust_factor=gust_factor,
        loads=loads,
        progress=progress or Progress(),
    )
    written: Written = import_module(f"vaws_db.export.{FORMATS[to].module}").write(request)
    return Exported(
        run_ids=tuple(plan.run.run_id for plan in plans),
        files=tuple(written.files),
        warnings=(*caveats, *written.warnings),
        notes=tuple(run_origin(plan.run, plan.version) for plan in plans),
    )
