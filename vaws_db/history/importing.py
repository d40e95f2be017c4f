"""Checking and importing scenarios, from a VAWS folder or from a description of a house."""

import os
from pathlib import Path
from typing import NamedTuple

from vaws_db.errors import VawsError
from vaws_db.generator.house import house_from_text
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problem, Problems
from vaws_db.inputs.rows import content_hash
from vaws_db.inputs.text_files import read_lines
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.descriptions import keep_description
from vaws_db.store.versions import SCENARIO, Content, StoredVersion, checked_name, store_version, versions_of


class _Source(NamedTuple):
    """What was read from a path."""

    scenario: Scenario | None  # it can be used only if there were no errors
    name: str  # of the folder, or of the file without its ending
    description: str | None


def is_description(path: Path) -> bool:
    """Whether a path names a description, and not a folder or its .cfg."""
    return path.suffix.lower() == ".toml" and not os.path.isdir(path)


def _read_description(path: Path, problems: Problems) -> _Source:
    if not os.path.lexists(path):
        raise VawsError(f"there is no folder or file {path}")
    lines = read_lines(path, problems)
    if lines is None:
        return _Source(None, path.stem, None)
    text = "\n".join(lines)
    return _Source(house_from_text(text, problems, path.name), path.stem, text)


def _read(given: PathText, problems: Problems) -> _Source:
    """Read and check a folder, the folder of a .cfg, or a description, whose ending may be left off."""
    path = Path(given).expanduser()
    with_ending = Path(f"{path}.toml")
    if not os.path.lexists(path) and os.path.isfile(with_ending):
        path = with_ending
    if is_description(path):
        return _read_description(path, problems)
    scenario = read_folder(path, problems)
    folder = Path(os.path.abspath(path if path.is_dir() else path.parent))
    return _Source(scenario, folder.name, None)


def _carry_over(new: Version, content: Content, earlier: list[Version]) -> list[str]:
    """Give `new` the parent and cost of the last version with its content, else of the newest. Returns any warning.

    A retrofit that was checked out and edited is still that retrofit: losing its cost would flatter it.
    """
    newest = earlier[-1]
    own_hash = content_hash(*content)
    source = next((version for version in reversed(earlier) if version.content_hash == own_hash), newest)
    new.parent_scenario = source.parent_scenario
    new.parent_version = source.parent_version
    new.retrofit_cost = source.retrofit_cost
    cost = f"the retrofit cost of {source.ref}, ${source.retrofit_cost:,.0f},"
    if source.retrofit_cost != newest.retrofit_cost:
        return [f"{cost} applies, since these are its inputs, and not the ${newest.retrofit_cost:,.0f} of {newest.ref}"]
    if source.retrofit_cost:
        return [f"{cost} still applies: if this house is not that retrofit, import it under another name (--name)"]
    return []


def _store(file: DatabaseFile, source: _Source, message: str, warnings: list[str]) -> StoredVersion:
    """Store a source that has no errors as the next version of its name."""
    assert source.scenario is not None
    try:
        new = Version(kind=SCENARIO.name, name=checked_name(source.name), message=message)
    except VawsError as error:
        raise VawsError(f"{error}. Give the name with --name") from None
    content = Content(source.scenario.settings.texts(), source.scenario.tables)
    with file.writing(create=True) as transaction:
        if earlier := versions_of(transaction.sql, SCENARIO, new.name):
            warnings += _carry_over(new, content, earlier)
        stored, created = store_version(transaction, SCENARIO, new, content, warnings)
        if source.description is not None and not keep_description(transaction.sql, stored, source.description):
            warnings.append(
                f"{stored.ref} is this same house in other words, and keeps the text that it was stored with"
            )
    return StoredVersion(stored.name, stored.version, stored.content_hash, created, tuple(warnings))


def check(path: PathText) -> list[Problem]:
    """Every error and warning of a folder, of the folder of a .cfg, or of a description. No database is used."""
    problems = Problems()
    _read(path, problems)
    return problems.listed()


def import_scenario(file: DatabaseFile, path: PathText, *, name: str | None = None, message: str = "") -> StoredVersion:
    """Check a folder or a description, and store it as the next version of `name`, which defaults to its own."""
    problems = Problems()
    source = _read(path, problems)
    problems.raise_errors(os.fspath(path))
    if name is not None:
        source = source._replace(name=name)
    return _store(file, source, message, problems.warnings())


def import_description(file: DatabaseFile, text: str, *, name: str, message: str = "") -> StoredVersion:
    """Check the text of a description, and store its house as the next version of `name`."""
    problems = Problems()
    scenario = house_from_text(text, problems)
    problems.raise_errors("the description")
    return _store(file, _Source(scenario, name, text), message, problems.warnings())
