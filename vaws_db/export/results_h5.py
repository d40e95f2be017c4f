"""One run as a results.h5. The layout of the file is in the package `hdf5`, which also reads it."""

from vaws_db.errors import VawsError
from vaws_db.export.request import Request, Written
from vaws_db.files import written_aside
from vaws_db.hdf5.export_run import export_h5


def write(request: Request) -> Written:
    if len(request.plans) > 1:
        raise VawsError(f"a results.h5 holds one run, and {len(request.plans)} were given: export them one at a time")
    with written_aside(request.target) as aside:
        warnings = export_h5(request.file, request.plans[0], aside, request.progress, loads=request.loads)
    return Written([request.target], warnings)
