"""Runs as a small vawsdb database, for a colleague."""

import os

from vaws_db.errors import VawsError
from vaws_db.export.request import Request, Written
from vaws_db.files import written_aside
from vaws_db.runs.size_notice import note_if_large
from vaws_db.store.extract import estimated_bytes, extract, holds_other_work


def _check_target(request: Request) -> None:
    """An earlier export may be replaced, as with any format. Somebody's working database may not."""
    target = request.target
    if os.path.exists(f"{target}.wal"):  # DuckDB would replay that log into the new file
        raise VawsError(f"cannot write {target}: {target.name}.wal shows that a database of that name is in use")
    if target.is_file() and holds_other_work(request.file, target):
        raise VawsError(
            f"cannot write {target}: it is a database with work that {request.file.path.name} does not have. "
            "Choose another name, or delete it first"
        )


def write(request: Request) -> Written:
    runs = [plan.run for plan in request.plans]
    with written_aside(request.target) as aside:
        _check_target(request)
        size = estimated_bytes(request.file, runs)
        note_if_large(request.progress, size, "To write less, export fewer runs, or runs with fewer models.")
        left_out = extract(request.file, runs, request.study, aside)
    warnings = [
        f"{request.target.name} names {ref.name}@{ref.version} as what a scenario was derived from, but does not hold "
        "it. To `diff` or `compare` with it there, export one of its runs too"
        for ref in left_out
    ]
    return Written([request.target], warnings)
