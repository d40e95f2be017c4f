"""Putting stored inputs into a folder, which may already hold a user's files."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vaws_db.errors import VawsError
from vaws_db.files import reason, remove, remove_abandoned, scratch_path
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import content_hash
from vaws_db.inputs.text_files import find, folded
from vaws_db.scenario.folder_reader import input_files, read_folder
from vaws_db.scenario.folder_writer import folder_files
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.inventory_file import read_inventory
from vaws_db.slf.inventory_writer import INVENTORY_FILE, TREE_FILE, inventory_files
from vaws_db.store.versions import SCENARIO, Content, Kind


class _Form(NamedTuple):
    """How one kind of input lies in a folder."""

    files: dict[str, str]  # the folder cannot be imported without the first
    inputs_in: Callable[[Path], list[Path]]  # the files that an import would read there, that one first
    reads_back: Callable[[Path], bool]


def _scenario_form(content: Content, name: str) -> _Form:
    def reads_back(folder: Path) -> bool:
        problems = Problems()
        scenario = read_folder(folder, problems)
        return not problems.has_errors and scenario.content_hash() == content_hash(*content)

    scenario = Scenario(Settings.from_texts(content.settings), {n: list(rows) for n, rows in content.tables.items()})
    return _Form(folder_files(scenario, name.lstrip(".~$") or "scenario"), input_files, reads_back)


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
    """Inside the folders that are there already, whatever their case."""
    *folders, name = file.split("/")
    for part in folders:
        folder = find(folder, part, Problems()) or folder / part
        if folder.exists() and not folder.is_dir():
            raise VawsError(f"cannot write into {folder}: it is not a folder")
    if (folder / name).is_dir():
        raise VawsError(f"cannot write {folder / name}: it is a folder")
    return folder / name


def _replace_inputs(form: _Form, staged: Path, folder: Path) -> list[Path]:
    stale, targets = form.inputs_in(folder), {file: _destination(folder, file) for file in form.files}
    for path in (*stale, *targets.values()):
        if not path.parent.resolve().is_relative_to(folder.resolve()):
            raise VawsError(f"{path.parent} is a link to files that other scenarios may use: choose another folder")
    # The first file goes first and comes last, so a folder that is left half replaced cannot be imported.
    for path in stale:
        path.unlink()
    for file, target in reversed(targets.items()):
        target.parent.mkdir(parents=True, exist_ok=True)
        os.replace(staged / file, target)
    return list(targets.values())


def check_out(kind: Kind, content: Content, folder: Path, force: bool) -> tuple[list[Path], list[str]]:
    """The files written, and any warnings."""
    form = _scenario_form(content, folder.resolve().name) if kind is SCENARIO else _inventory_form(content)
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
        if not exists:
            os.rename(staged, folder.resolve())
            return [folder / file for file in form.files], warnings
        written = _replace_inputs(form, staged, folder)
        others = sorted(set(folder.glob("*.cfg")) - set(written)) if kind is SCENARIO else []
        return written, warnings + [f"{path} was kept, and does not belong to this version" for path in others]
    except OSError as error:
        raise VawsError(f"cannot write into {folder}: {reason(error)}") from error
    finally:
        remove(staged)
