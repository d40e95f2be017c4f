"""Checking and importing scenario folders."""

import os
from pathlib import Path

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problem, Problems
from vaws_db.inputs.rows import content_hash
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.versions import SCENARIO, Content, StoredVersion, checked_name, store_version, versions_of


def _carry_over(new: Version, content: Content, earlier: list[Version]) -> list[str]:
    """Give `new` the parent and cost of the last version with its content, else of the newest. Returns any warning.

    A retrofit that was checked out and edited is still that retrofit: losing its cost would flatter it.
    """
    own_hash, newest = content_hash(*content), earlier[-1]
    source = next((version for version in reversed(earlier) if version.content_hash == own_hash), newest)
    new.parent_scenario, new.parent_version = source.parent_scenario, source.parent_version
    new.retrofit_cost = source.retrofit_cost
    cost = f"the retrofit cost of {source.ref}, ${source.retrofit_cost:,.0f},"
    if source.retrofit_cost != newest.retrofit_cost:
        return [f"{cost} applies, since these are its inputs, and not the ${newest.retrofit_cost:,.0f} of {newest.ref}"]
    if source.retrofit_cost:
        return [f"{cost} still applies: if this folder is not that retrofit, import it under another name (--name)"]
    return []


def check(path: PathText) -> list[Problem]:
    """Every error and warning of a scenario folder, or of the folder of a .cfg. It does not use the database."""
    problems = Problems()
    read_folder(Path(path).expanduser(), problems)
    return problems.listed()


def import_scenario(file: DatabaseFile, path: PathText, *, name: str | None = None, message: str = "") -> StoredVersion:
    """Check a scenario folder and store it as the next version of `name`, which defaults to the folder's."""
    source, problems = Path(os.path.abspath(Path(path).expanduser())), Problems()
    scenario = read_folder(Path(path).expanduser(), problems)
    problems.raise_errors(str(path))
    try:
        name = checked_name((source if source.is_dir() else source.parent).name if name is None else name)
    except VawsError as error:
        raise VawsError(f"{error} with --name") if "choose another" in str(error) else error from None
    new, warnings = Version(kind=SCENARIO.name, name=name, message=message), problems.warnings()
    with file.writing(create=True) as transaction:
        content = Content(scenario.settings.texts(), scenario.tables)
        if earlier := versions_of(transaction.sql, SCENARIO, name):
            warnings += _carry_over(new, content, earlier)
        stored, created = store_version(transaction, SCENARIO, new, content, warnings)
    return StoredVersion(stored.name, stored.version, stored.content_hash, created, tuple(warnings))
