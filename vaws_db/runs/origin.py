"""Saying which run a figure comes from, and what its reader must know about that run."""

from duckdb import DuckDBPyConnection

from vaws_db.store.catalogue import Run, Version
from vaws_db.store.runs import run_warnings

FEW_HOUSES = 30  # with fewer, the mean of such skewed losses is far from normal


def run_label(run: Run, version: Version) -> str:
    """The short name of a run inside a sentence, such as `run 3 (straps@1)`."""
    return f"run {run.run_id} ({version.ref})"


def run_origin(run: Run, version: Version) -> str:
    """One line with the run's version, size, source of houses and overrides."""
    parts = [f"{run.n_models:,} model{'s' * (run.n_models != 1)}"]
    if run.source == "imported":
        parts.append(f"imported from {run.source_file}")
    elif run.source == "samples":
        parts.append(f"taken from {run.source_file}")
    else:
        parts.append(f"seed {run.seed}")
    parts += [f"{name} = {value}" for name, value in run.changed_settings.items()]
    return f"Run {run.run_id} of {version.ref}: {', '.join(parts)}"


def few_houses_warning(run: Run) -> list[str]:
    if run.n_models >= FEW_HOUSES:
        return []
    houses = f"{run.n_models} house{'s' * (run.n_models != 1)}"
    return [f"its curves and annual loss rest on only {houses}, fewer than {FEW_HOUSES}: run more models"]


def run_caveats(sql: DuckDBPyConnection, run: Run, version: Version) -> list[str]:
    """The warnings to repeat wherever the run's figures are shown. Each names the run."""
    own = [*run_warnings(sql, run), *few_houses_warning(run)]
    return [f"{run_label(run, version)}: {warning}" for warning in own]
