"""Handing runs to other tools, and taking results from VAWS."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.inputs.arguments import PathText
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef, find_run
from vaws_db.store.versions import SCENARIO

if TYPE_CHECKING:
    from vaws_db.store.catalogue import Run, Version

_TABULAR = ("csv", "parquet", "xlsx")
_FORMATS = ("h5", *_TABULAR, "hazimp", "pelicun", "climada")
# The endings of the files that any verb writes, with the formats here that may have them.
_ENDINGS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((".h5", ".hdf5"), ("h5",)),
    ".csv": ("csv",),
    ".parquet": ("parquet",),
    ".xlsx": ("xlsx", "climada"),
    ".xml": ("hazimp",),
    **dict.fromkeys((".json", ".html", ".htm", ".png", ".svg", ".pdf"), ()),
}


@dataclass(frozen=True)
class Exported:
    run_ids: tuple[int, ...]
    files: tuple[Path, ...]
    warnings: tuple[str, ...]


Written = tuple[list[Path], list[str]]  # the files, and any warnings


def _check_options(to: str, tables: Sequence[str], gust_factor: float | None) -> None:
    if to not in _FORMATS:
        raise VawsError(f"'{to}' is not one of the formats: {', '.join(_FORMATS)}")
    if tables and to not in _TABULAR:
        raise VawsError(f"--table goes with {', '.join(_TABULAR)}, not with {to}")
    if gust_factor is None:
        if to == "climada":
            raise VawsError("climada needs --gust-factor: the gust divided by the 1-minute sustained wind")
    elif to != "climada":
        raise VawsError(f"--gust-factor goes with climada only: {to} takes the gust as it is")
    elif not (isinstance(gust_factor, Real) and 1 <= float(gust_factor) <= 3):
        raise VawsError(f"--gust-factor is the gust divided by the sustained wind, from 1 to 3, not {gust_factor}")


def check_ending(target: Path, to: str) -> None:
    """Other programs go by a file's ending. One that means nothing to us is the user's own affair."""
    if to not in _ENDINGS.get(target.suffix.lower(), (to,)) and not os.path.isdir(target):
        own = [ending for ending, formats in _ENDINGS.items() if to in formats]
        advice = f"end the name in {own[0]}" if own else "give a folder"
        raise VawsError(f"cannot write {target} as {to}: {target.suffix} is the ending of another format; {advice}")


def export(
    file: DatabaseFile,
    *runs: RunRef,
    to: str,
    output: PathText,
    tables: Sequence[str] = (),
    gust_factor: float | None = None,
) -> Exported:
    """Write runs, each given by its id or its scenario, as h5, csv, parquet, xlsx, hazimp, pelicun or climada.

    `tables` chooses what csv, parquet and xlsx hold. climada needs `gust_factor`: the gust over the sustained wind.
    """
    _check_options(to, tables, gust_factor)
    if not runs:
        raise VawsError("give at least one run to export")
    with file.reading() as sql:
        found = {run.run_id: (run, version) for run, version in (find_run(sql, SCENARIO, ref) for ref in runs)}
    target = file.output(output)
    check_ending(target, to)
    if to == "h5":
        files, warnings = _export_h5(file, list(found), target)
    elif to in _TABULAR:
        chosen = [tables] if isinstance(tables, str) and tables else tables
        files, warnings = _export_tables(file, [run for run, _ in found.values()], to, target, chosen)
    else:
        files, warnings = _export_curves(file, list(found.values()), to, target, gust_factor or 1.0)
    return Exported(tuple(found), tuple(files), tuple(warnings))


def _folder_output(file: DatabaseFile, folder: Path, names: Sequence[str]) -> AbstractContextManager[dict[str, Path]]:
    from vaws_db.files import files_written_aside

    for name in names:
        file.output(folder / name)
    return files_written_aside(folder, names)


def _export_h5(file: DatabaseFile, run_ids: list[int], target: Path) -> Written:
    from vaws_db.engine.cohorts import available_threads
    from vaws_db.hdf5.export_run import export_h5
    from vaws_db.runs.plan import stored_plan

    if len(run_ids) > 1:
        raise VawsError(f"a results.h5 holds one run, and {len(run_ids)} were given: export them one at a time")
    with file.reading() as sql:
        plan = stored_plan(sql, run_ids[0])
    with written_aside(target) as aside:
        return [target], export_h5(file, plan, aside, available_threads())


def _export_tables(file: DatabaseFile, runs: list[Run], to: str, target: Path, chosen: Sequence[str]) -> Written:
    from vaws_db.export.views import TABLES, WORKBOOK_TABLES, RunTables, checked_tables

    names = checked_tables(chosen)
    if to == "xlsx":
        tables = RunTables(file, runs, names or WORKBOOK_TABLES)
        with written_aside(target) as aside:
            tables.write_workbook(aside)
        return [target], tables.warnings()
    if target.suffix.lower() == f".{to}" and not target.is_dir():
        if len(names) > 1:
            raise VawsError(f"{target} can hold one table, and {len(names)} were chosen: give a folder instead")
        tables = RunTables(file, runs, names or ["vulnerability"])
        with written_aside(target) as aside:
            tables.write_files([aside], to)
        default = f"{target.name} holds vulnerability only: choose a table with --table, or give a folder for all"
        return [target], tables.warnings() if names else [default]
    tables = RunTables(file, runs, names or TABLES)
    with _folder_output(file, target, [f"{table}.{to}" for table in tables.tables]) as paths:
        tables.write_files(list(paths.values()), to)
    return [target / name for name in paths], tables.warnings()


def _export_curves(
    file: DatabaseFile, runs: list[tuple[Run, Version]], to: str, target: Path, gust_factor: float
) -> Written:
    from vaws_db.export import climada, hazimp, loss_curves, pelicun
    from vaws_db.export.loss_curves import loss_curve

    with file.reading() as sql:
        curves = [loss_curve(sql, run, version) for run, version in runs]
    warnings = [warning for curve in curves for warning in loss_curves.curve_warnings(curve)]
    if to == "pelicun":
        with _folder_output(file, target, pelicun.FILES) as paths:
            return [target / name for name in paths], warnings + pelicun.write_pelicun(paths, curves)
    with written_aside(target) as aside:
        if to == "hazimp":
            warnings += hazimp.write_hazimp(aside, curves)
        else:
            climada.write_climada(aside, curves, gust_factor)
    return [target], warnings
