"""Handing runs to other tools."""

from vaws_db.api.base import PathText, Verbs
from vaws_db.api.run_plan import stored_plan
from vaws_db.errors import VawsError
from vaws_db.files import written_aside


class Exporting(Verbs):
    def export(self, *runs: int | str, to: str, output: PathText) -> list[str]:
        """Write runs, each given by its id or its scenario, in the format `to`. Returns any warnings."""
        from vaws_db.api.h5_export import export_h5
        from vaws_db.engine.cohorts import available_threads

        if to != "h5" or len(runs) != 1:
            raise VawsError("give one run, and the format h5")
        with self._file.reading() as sql:
            plan = stored_plan(sql, runs[0])
        with written_aside(self._output(output)) as aside:
            return export_h5(self._file, plan, aside, available_threads())
