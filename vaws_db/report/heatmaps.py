"""The pictures that `options.save_heatmaps` asks of a run."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path

from vaws_db.charts import roof
from vaws_db.charts.figure import picture, unvalidated
from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, safe_name
from vaws_db.report.cautions import picture_notes
from vaws_db.report.reading import read_failures, read_subjects, scenario_of
from vaws_db.runs.result import RunResult
from vaws_db.store.database_file import DatabaseFile


def _new_folder(parent: Path, name: str) -> Path:
    """Make a new folder, with a number after `name` if that is taken. Another database may have the same run id."""
    parent.mkdir(exist_ok=True)
    for copy in count(1):
        folder = parent / (name if copy == 1 else f"{name}-{copy}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def save_heatmaps(file: DatabaseFile, run_id: int) -> Path:
    """Write each group's mean failure speeds beside the database, and return the folder."""
    with file.reading() as sql:
        (subject,) = read_subjects(sql, [run_id])
        failures = read_failures(sql, subject, scenario_of(sql, subject), range(0))
    notes = picture_notes([subject.origin], subject.warnings)
    pictures = {}
    with unvalidated():
        for number, group in enumerate(roof.outlined_groups(failures), start=1):
            # The number keeps the groups in order, and apart where file names ignore case.
            name = f"{number}-{safe_name(group)}.png"
            pictures[name] = picture(roof.heatmap(failures, group, fixed_scale=True), "png", notes)
    parent = file.path.parent / "heatmaps"
    try:
        with ExitStack() as unless_done:
            folder = _new_folder(parent, f"{safe_name(subject.scenario_name)}-run{run_id}")
            unless_done.callback(remove, folder)
            for name, content in pictures.items():
                (folder / name).write_bytes(content)
            unless_done.pop_all()
    except OSError as error:
        raise VawsError(f"Cannot write in {parent}: {reason(error)}.") from error
    return folder


def with_heatmaps(file: DatabaseFile, result: RunResult) -> RunResult:
    """The result with the folder of its saved heatmaps, or with a warning if they could not be saved."""
    try:
        return replace(result, heatmaps=save_heatmaps(file, result.run_id))
    except Exception as error:  # the run is stored, and a picture is no reason to say that it failed
        warning = f"run {result.run_id} is stored, but its heatmaps were not saved. {error}"
        return replace(result, warnings=(*result.warnings, warning))
