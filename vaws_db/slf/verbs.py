"""What a user does with storey loss functions: import, run, export and report.

Results, the simulation and the writers are imported where they are used. They load pandas, SciPy and Altair, which
would add over a second to `slf new` and `slf import`.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError
from vaws_db.files import files_written_aside, reason, written_aside
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problems
from vaws_db.progress import Progress
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.inventory_file import read_inventory
from vaws_db.slf.inventory_writer import INVENTORY_FILE, TREE_FILE
from vaws_db.slf.parameters import Parameters
from vaws_db.slf.storage import INVENTORY, has_tree, read_results, store_results
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.runs import RunRef, find_run, run_warnings
from vaws_db.store.versions import (
    Content,
    VersionRef,
    checked_name,
    find_version,
    read_content,
    store_version,
    version_warnings,
    versions_of,
)

if TYPE_CHECKING:
    from vaws_db.slf.results import StoreyLossRun


@dataclass(frozen=True)
class StoredInventory:
    """A version of an inventory. It is accepted wherever an inventory is, and as a run it means its newest run."""

    inventory: str  # the inventory's name
    version: int  # its number, from 1
    content_hash: str  # the SHA-256 of its tables
    created: bool  # False if the newest version already had this content
    warnings: tuple[str, ...] = ()  # what the checks found

    @property
    def ref(self) -> str:
        """The version as `NAME@3`."""
        return f"{self.inventory}@{self.version}"


def slf_new(file: DatabaseFile, folder: PathText) -> list[Path]:
    """Write the example inventory and tree into a folder, to edit. It does not use the database."""
    names = [INVENTORY_FILE, TREE_FILE]
    targets = [file.output(Path(folder) / name) for name in names]
    for target in targets:
        if target.exists():
            raise VawsError(f"{target} already exists: choose another folder")
    place = targets[0].parent
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise VawsError(f"cannot make the folder {folder}: {reason(error)}") from error
    with files_written_aside(place, names) as asides:
        for name, aside in asides.items():
            aside.write_bytes((bundled("scenarios") / "office_storey" / name).read_bytes())
    return targets


def slf_import(
    file: DatabaseFile, path: PathText, *, name: str | None = None, tree: PathText | None = None, message: str = ""
) -> StoredInventory:
    """Check an inventory and its tree, and store them unless the newest version of the name is the same."""
    source = Path(path).expanduser()
    problems = Problems()
    inventory = read_inventory(source, None if tree is None else Path(tree).expanduser(), problems)
    new = Version(kind=INVENTORY.name, name=checked_name(source.stem if name is None else name), message=message)
    warnings = problems.warnings()
    with file.writing(create=True) as transaction:
        earlier = versions_of(transaction.sql, INVENTORY, new.name)
        stored, created = store_version(transaction, INVENTORY, new, Content({}, inventory.tables), warnings)
        if earlier and has_tree(transaction.sql, earlier[-1]) and not inventory.has_tree:
            warnings.append(f"{earlier[-1].ref} has a tree, and {stored.ref} has none: give --tree to keep it")
    return StoredInventory(stored.name, stored.version, stored.content_hash, created, tuple(warnings))


def slf_run(
    file: DatabaseFile,
    ref: VersionRef,
    *,
    correlated: bool = False,
    realisations: int = 1000,
    seed: int = 0,
    edp: str | None = None,
    step: float | None = None,
    maximum: float | None = None,
    fragility: str = "median",
    regression: str = "weibull",
    replacement_cost: float | None = None,
    cost_factor: float = 1.0,
    quantiles: float | Iterable[float] | None = None,
    store: bool = True,
    progress: Progress,
) -> StoreyLossRun:
    """Simulate an inventory, fit its curves, and store the run unless told not to. `Parameters` has the options."""
    from vaws_db.slf.simulation import simulate

    parameters = Parameters.checked(
        correlated=correlated,
        realisations=realisations,
        seed=seed,
        edp_type=edp,
        step=step,
        maximum=maximum,
        fragility=fragility,
        regression=regression,
        replacement_cost=replacement_cost,
        cost_factor=cost_factor,
        quantiles=quantiles,
    )
    if store:
        file.check_writable()
    with file.reading() as sql:
        version = find_version(sql, INVENTORY, ref)
        inventory = Inventory(read_content(sql, INVENTORY, version).tables)
        inventory_warnings = version_warnings(sql, version)
    start = time.perf_counter()
    last_told = (0, 0)

    def advance(done: int, total: int) -> None:
        nonlocal last_told
        last_told = (done, total)
        progress.advance(done, total)

    result = simulate(inventory, parameters, advance)
    warnings = (*inventory_warnings, *result.warnings)
    result = replace(result, inventory=version.name, version=version.version, warnings=warnings)
    if not store:
        return result
    run = Run(version_id=version.version_id, n_models=parameters.realisations, seed=parameters.seed)
    run.seconds = time.perf_counter() - start
    store_results(file, run, result, InHand("the run", while_waiting=lambda: advance(*last_told)))
    return replace(result, slf_run_id=run.run_id)


def slf_result(file: DatabaseFile, run: RunRef) -> StoreyLossRun:
    """Read a stored run back as `slf_run` gave it."""
    from vaws_db.slf.results import StoreyLossRun

    with file.reading() as sql:
        found, version = find_run(sql, INVENTORY, run)
        parameters, frames = read_results(sql, found)
        warnings = run_warnings(sql, found)
    return StoreyLossRun(
        Parameters(realisations=found.n_models, seed=found.seed, **parameters),
        **frames,
        warnings=tuple(warnings),
        content_hash=version.content_hash,
        inventory=version.name,
        version=version.version,
        slf_run_id=found.run_id,
        engine_version=found.engine_version,
    )


def slf_export(file: DatabaseFile, run: RunRef, output: PathText) -> None:
    """Write a stored run as .xlsx, .csv or .json, by the file's name."""
    from vaws_db.slf.export import writer_for

    target = file.output(output)
    write = writer_for(target)
    with written_aside(target) as aside:
        write(*_slf_with_inventory(file, run), aside)


def slf_report(file: DatabaseFile, run: RunRef, output: PathText) -> None:
    """Write a stored run as one HTML file that works offline."""
    from vaws_db.slf.report import storey_loss_page

    target = file.output(output)
    if target.suffix.lower() not in (".html", ".htm"):
        raise VawsError(f"cannot write {output}: a report's name must end in .html")
    with written_aside(target) as aside:
        aside.write_bytes(storey_loss_page(*_slf_with_inventory(file, run)))


def _slf_with_inventory(file: DatabaseFile, run: RunRef) -> tuple[StoreyLossRun, Inventory]:
    """A stored run, and the inventory that it was made from."""
    result = slf_result(file, run)
    with file.reading() as sql:
        version = find_version(sql, INVENTORY, result)
        return result, Inventory(read_content(sql, INVENTORY, version).tables)
