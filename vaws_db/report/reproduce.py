"""The commands that give a report's figures again."""

import shlex
from collections.abc import Sequence

from vaws_db.charts.contents import Compared
from vaws_db.report.reading import RunRecord
from vaws_db.studies.caveats import SIZE_SETTINGS


def _run_command(record: RunRecord) -> list[str]:
    run, version = record
    if run.source == "imported":
        return ["vawsdb", "import-results", str(run.source_file), "--scenario", version.ref]
    command = ["vawsdb", "run", version.ref, "--models", str(run.n_models), "--seed", str(run.seed)]
    if run.source == "samples":
        command += ["--samples", str(run.source_file)]
    for name, value in run.changed_settings.items():
        if name not in SIZE_SETTINGS:
            command += ["--set", f"{name}={value}"]
    return command


def _pricing_options(compared: Compared) -> list[str]:
    hazard = compared.hazard
    if hazard is None:
        return []
    source = ["--region", hazard.region] if hazard.region else ["--hazard", str(hazard.file_name)]
    numbers = {"--discount": compared.discount, "--life": compared.life}
    # The site factor already allows for the terrain. If the runs differ in terrain, `compare` finds each one's.
    if compared.table.site_factor.nunique() == 1:
        numbers = {"--site-factor": hazard.site_factor, **numbers}
    return source + [word for flag, number in numbers.items() for word in (flag, f"{number:.10g}")]


def command_line(compared: Compared, records: Sequence[RunRecord]) -> str:
    """One line that makes the runs of `records` again and compares them. The base comes first."""
    commands = [_run_command(record) for record in records]
    refs = [record.version.ref for record in records]
    if len(set(refs)) < len(refs):  # a name would mean only the last of these runs
        refs = [str(record.run.run_id) for record in records]
    if len(refs) > 1 or compared.hazard:
        commands.append(["vawsdb", "compare", *refs, *_pricing_options(compared)])
    return " && ".join(shlex.join(command) for command in commands)
