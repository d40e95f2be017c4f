"""Putting stored inputs into a folder, which may already hold a user's files."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, remove_abandoned, replace_together, scratch_path
from vaws_db.history.references import inputs_of, resolve
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import content_hash
from vaws_db.inputs.text_files import find, folded
from vaws_db.scenario.folder_reader import input_files, read_folder
from vaws_db.scenario.folder_writer import folder_files
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.vaws_limits import vaws_warning
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.inventory_file import read_inventory
from vaws_db.slf.inventory_writer import INVENTORY_FILE, TREE_FILE, inventory_files
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import SCENARIO, Content


@dataclass(frozen=True)
class CheckedOut:
    """What `checkout` wrote. `import_scenario`, `check` and `slf_import` take it as a path."""

    scenario: str  # the name of the scenario or inventory
    version: int  # its version
    files: tuple[Path, ...]  # the files written, beginning with the .cfg or the inventory
    warnings: tuple[str, ...]  # such as what VAWS will refuse, ignore or run differently

    def __fspath__(self) -> str:
        return str(self.files[0])

    def __repr__(self) -> str:
        return f"<CheckedOut: {self.scenario}@{self.version}, {len(self.files)} files in {self.files[0].parent}>"


class _Form(NamedTuple):
    """How one kind of input lies in a folder."""

    files: dict[str, str]  # text by path. The first is the main file, without which nothing can be imported
    inputs_in: Callable[[Path], list[Path]]  # the files that an import would read in a folder, the main one first
    reads_back: Callable[[Path], bool]
    warning: str | None = None


def _scenario_form(content: Content, name: str) -> _Form:
    def reads_back(folder: Path) -> bool:
        problems = Problems()
        read = read_folder(folder, problems)
        return not problems.has_errors and read.content_hash() == content_hash(*content)

    tables = {table: list(rows) for table, rows in content.tables.items()}
    scenario = Scenario(Settings.from_texts(content.settings), tables)
    files = folder_files(scenario, name.lstrip(".~$") or "scenario")
    return _Form(files, input_files, reads_back, vaws_warning(scenario))


def _inventory_form(content: Content) -> _Form:
    inventory = Inventory({name: list(rows) for name, rows in content.tables.items()})

    def inputs_in(folder: Path) -> list[Path]:
        return [path for name in (INVENTORY_FILE, TREE_FILE) for path in folder.iterdir() if folded(path.name) == name]

    def reads_back(folder: Path) -> bool:
        with suppress(VawsError):
            tree = folder / TREE_FILE if inventory.has_tree else None
            return read_inventory(folder / INVENTORY_FILE, tree, Problems()).content_hash() == inventory.content_hash()
        return False

    return _Form(inventory_files(inventory), inputs_in, reads_back)


def _destination(folder: Path, file: str) -> Path:
    """Where a file goes. Folders that are already there are used, whatever the case of their names."""
    *folders, name = file.split("/")
    for part in folders:
        folder = find(folder, part, Problems()) or folder / part
        if folder.exists() and not folder.is_dir():
            raise VawsError(f"cannot write into {folder}: it is not a folder")
    if (folder / name).is_dir():
        raise VawsError(f"cannot write {folder / name}: it is a folder")
    return folder / name


def _replace_inputs(form: _Form, staged: Path, folder: Path) -> list[Path]:
    """Put the staged files in the place of the folder's inputs, and give their paths."""
    stale = form.inputs_in(folder)
    new_files = {_destination(folder, file): staged / file for file in form.files}
    for path in (*stale, *new_files):
        if not path.parent.resolve().is_relative_to(folder.resolve()):
            raise VawsError(f"{path.parent} is a link to files that other scenarios may use: choose another folder")
    for target in new_files:
        target.parent.mkdir(parents=True, exist_ok=True)
    # Take the main file away first and write it last, so that an interrupted checkout cannot be imported.
    replace_together(dict(reversed(new_files.items())), stale)
    return list(new_files)


def _write(form: _Form, folder: Path, force: bool) -> tuple[list[Path], list[str]]:
    """The files written, and any warnings."""
    exists = os.path.exists(folder)
    if exists and not folder.is_dir():
        raise VawsError(f"cannot write into {folder}: it is not a folder")
    staged = scratch_path(folder if exists else folder.resolve().parent)
    try:
        remove_abandoned(staged.parent)
        if exists and not force and any(not path.name.startswith(".") for path in folder.iterdir()):
            raise VawsError(f"{folder} is not empty: choose another folder, or give --force to replace its inputs")
        for file, text in form.files.items():
            (staged / file).parent.mkdir(parents=True, exist_ok=True)
            (staged / file).write_text(text, encoding="utf-8", newline="\n")
        warnings = [] if form.reads_back(staged) else ["these files do not read back as exactly the stored inputs"]
        if exists:
            return _replace_inputs(form, staged, folder), warnings
        os.rename(staged, folder.resolve())
        return [folder / file for file in form.files], warnings
    except OSError as error:
        raise VawsError(f"cannot write into {folder}: {reason(error)}") from error
    finally:
        remove(staged)


def checkout(file: DatabaseFile, ref: RunRef, destination: PathText, force: bool, kind: str | None) -> CheckedOut:
    with file.reading() as sql:
        stored = resolve(sql, ref, kind)
        content = inputs_of(sql, stored)
    folder = file.output(destination)
    is_scenario = stored.kind is SCENARIO
    form = _scenario_form(content, folder.resolve().name) if is_scenario else _inventory_form(content)
    files, warnings = _write(form, folder, force)
    if is_scenario:
        other_settings = sorted(set(folder.glob("*.cfg")) - set(files))
        warnings += [f"{path} was kept, and does not belong to this version" for path in other_settings]
    if stored.run is not None and stored.run.source != "drawn":
        warnings.append(f"{stored.label} took its houses from {stored.run.source_file}, which is not among these files")
    if form.warning:
        warnings.append(form.warning)
    return CheckedOut(stored.version.name, stored.version.version, tuple(files), tuple(warnings))
