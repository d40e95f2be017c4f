"""The results.h5 files that `run` reads with --samples and writes with --h5."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from vaws_db.engine.cohorts import Samples
from vaws_db.engine.house_type import HouseType
from vaws_db.errors import VawsError
from vaws_db.files import written_aside
from vaws_db.hdf5.export_run import export_h5
from vaws_db.hdf5.sample_warnings import sample_warnings
from vaws_db.hdf5.samples import count_samples, read_samples
from vaws_db.inputs.arguments import PathText
from vaws_db.progress import Progress
from vaws_db.runs.plan import RunPlan, stored_plan
from vaws_db.runs.result import RunResult
from vaws_db.runs.simulate import GivenHouses
from vaws_db.store.database_file import DatabaseFile


def houses_in(source: PathText) -> GivenHouses:
    """The houses of a results.h5, for a run to take in place of drawing its own."""
    path = Path(source).expanduser()

    def read(plan: RunPlan, house_type: HouseType) -> Samples:
        samples = read_samples(path, house_type.names, plan.run.n_models, plan.warnings)
        plan.warnings += sample_warnings(path, plan.version, plan.scenario, house_type, samples)
        return samples

    return GivenHouses(path.name, lambda: count_samples(path), read)


class _NotesOnly(Progress):
    """Passes on notes alone: the run has already counted its houses up to their total."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress

    def note(self, text: str) -> None:
        self.progress.note(text)


@contextmanager
def results_file(
    file: DatabaseFile, target: Path, threads: int | None, progress: Progress | None = None
) -> Iterator[Callable[[RunResult], RunResult]]:
    """Give a function that writes a stored run to `target`. An unwritable target is refused before the run starts."""
    stored_run_id = None
    try:
        with written_aside(target) as aside:

            def write(result: RunResult) -> RunResult:
                nonlocal stored_run_id
                stored_run_id = result.run_id
                with file.reading() as sql:
                    plan = stored_plan(sql, result.run_id)
                warnings = export_h5(file, plan, aside, _NotesOnly(progress or Progress()), threads=threads)
                return replace(result, warnings=(*result.warnings, *warnings))

            yield write
    except VawsError as error:
        if stored_run_id is None:
            raise
        raise VawsError(
            f"run {stored_run_id} is stored, but its HDF5 file could not be written: {error}. "
            f"`vawsdb export {stored_run_id} --to h5` writes it without a new run"
        ) from error
