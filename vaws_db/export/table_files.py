"""Runs as CSV or Parquet: a folder with a file for each table, or one file of one table."""

from collections.abc import Sequence
from pathlib import Path

from vaws_db.errors import VawsError
from vaws_db.export.request import Request, Written
from vaws_db.export.tables import write_csv, write_parquet
from vaws_db.export.views import TABLES, RunTables, checked_tables
from vaws_db.files import written_aside
from vaws_db.runs.size_notice import note_if_large

_WRITERS = {"csv": write_csv, "parquet": write_parquet}
_BYTES_PER_CELL = {"csv": 8.0, "parquet": 1.5}  # measured on whole runs, and good to about a third


def _write_tables(request: Request, tables: RunTables, paths: Sequence[Path]) -> None:
    size = tables.cell_count() * _BYTES_PER_CELL[request.to]
    note_if_large(request.progress, size, "To write less, choose tables with --table.")
    for path, table in zip(paths, tables.contents(request.progress), strict=True):
        _WRITERS[request.to](path, table.schema, table.batches)


def _write_one_file(request: Request, chosen: Sequence[str]) -> Written:
    target = request.target
    if len(chosen) > 1:
        raise VawsError(f"{target} can hold one table, and {len(chosen)} were chosen: give a folder instead")
    tables = RunTables(request.file, request.plans, chosen or ["vulnerability"])
    with written_aside(target) as aside:
        _write_tables(request, tables, [aside])
    warnings = tables.warnings()
    if not chosen:
        warnings.append(
            f"{target.name} holds vulnerability only: choose a table with --table, or give a folder for all"
        )
    return Written([target], warnings)


def _write_folder(request: Request, chosen: Sequence[str]) -> Written:
    tables = RunTables(request.file, request.plans, chosen or TABLES)
    names = [f"{table}.{request.to}" for table in tables.names]
    with request.folder(names) as paths:
        _write_tables(request, tables, [paths[name] for name in names])
    return Written([request.target / name for name in names], tables.warnings())


def write(request: Request) -> Written:
    chosen = checked_tables(request.tables)
    is_one_file = request.target.suffix.lower() == f".{request.to}" and not request.target.is_dir()
    return _write_one_file(request, chosen) if is_one_file else _write_folder(request, chosen)
