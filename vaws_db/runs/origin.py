"""Saying which run a figure comes from, and what its reader must know about that run."""

from collections.abc import Iterable, Sequence

from duckdb import DuckDBPyConnection

from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.comparing import settings_of_run
from vaws_db.store.runs import run_warnings

FEW_HOUSES = 30  # with fewer, the mean of such skewed losses is far from normal
SHARED_DEBRIS = (
    "with options.debris_vulnerability off, the damage to a cohort of houses drives the debris that they share"
)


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
    """One warning if the run is too small to be relied on, or else none."""
    if run.n_models >= FEW_HOUSES:
        return []
    houses = f"{run.n_models} house{'s' * (run.n_models != 1)}"
    return [f"the curves and annual loss rest on only {houses}, fewer than {FEW_HOUSES}: run more models"]


def _listed(runs: Sequence[tuple[Run, Version]]) -> str:
    """The runs as a phrase. More than two are given by their ids alone."""
    if len(runs) <= 2:
        return " and ".join(run_label(run, version) for run, version in runs)
    *first, last = (str(run.run_id) for run, _ in runs)
    return f"runs {', '.join(first)} and {last}"


def caveats_of_runs(sql: DuckDBPyConnection, runs: Iterable[tuple[Run, Version]]) -> list[str]:
    """The warnings to repeat wherever the figures of these runs are shown. Each is given once, and names its runs."""
    concerned: dict[str, dict[int, tuple[Run, Version]]] = {}
    for run, version in runs:
        for warning in [*run_warnings(sql, run), *few_houses_warning(run)]:
            concerned.setdefault(warning, {})[run.run_id] = (run, version)
    return [f"{_listed(list(own.values()))}: {warning}" for warning, own in concerned.items()]


def run_caveats(sql: DuckDBPyConnection, run: Run, version: Version) -> list[str]:
    """The warnings to repeat wherever the run's figures are shown. Each names the run."""
    return caveats_of_runs(sql, [(run, version)])


def shares_debris(settings: Settings) -> bool:
    """Whether the damage to a cohort drives the debris that strikes it, so that its houses are not independent."""
    return bool(settings["options.debris"] and not settings["options.debris_vulnerability"])


def shared_debris_caveat(sql: DuckDBPyConnection, run: Run, version: Version, figure: str = "se_di") -> list[str]:
    """One warning if the run's houses share their debris, or else none. `figure` assumes that they do not."""
    if not shares_debris(settings_of_run(sql, run)):
        return []
    return [f"{run_label(run, version)}: {figure} is too optimistic: {SHARED_DEBRIS}"]
