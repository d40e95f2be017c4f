"""Checking and importing scenario folders."""

import os
from dataclasses import dataclass
from pathlib import Path

from vaws_db.api.base import PathText, Verbs
from vaws_db.errors import VawsError
from vaws_db.scenario.folder_reader import read_folder
from vaws_db.scenario.problems import Problem, Problems
from vaws_db.store.catalogue import Version
from vaws_db.store.versions import SCENARIO, Content, checked_name, store_version, versions_of


@dataclass(frozen=True)
class StoredVersion:
    scenario: str
    version: int
    content_hash: str
    created: bool  # False if the newest version already had this content
    warnings: tuple[str, ...] = ()


class Importing(Verbs):
    def check(self, path: PathText) -> list[Problem]:
        """Every error and warning of a scenario folder, or of the folder of a .cfg. It does not use the database."""
        problems = Problems()
        read_folder(Path(path).expanduser(), problems)
        return problems.listed()

    def import_scenario(self, path: PathText, *, name: str | None = None, message: str = "") -> StoredVersion:
        """Check a scenario folder and store it as the next version of `name`, which defaults to the folder's."""
        source, problems = Path(os.path.abspath(Path(path).expanduser())), Problems()
        scenario = read_folder(Path(path).expanduser(), problems)
        problems.raise_errors(str(path))
        try:
            name = checked_name((source if source.is_dir() else source.parent).name if name is None else name)
        except VawsError as error:
            raise VawsError(f"{error} with --name") if "choose another" in str(error) else error from None
        new, warnings = Version(kind=SCENARIO.name, name=name, message=message), problems.warnings()
        with self._file.writing(create=True) as transaction:
            # A retrofit that was checked out and edited is still that retrofit: losing its cost would flatter it.
            for newest in versions_of(transaction.sql, SCENARIO, name)[-1:]:
                new.parent_scenario, new.parent_version = newest.parent_scenario, newest.parent_version
                new.retrofit_cost = newest.retrofit_cost
                if newest.retrofit_cost:
                    warnings.append(f"the retrofit cost of {newest.ref}, ${newest.retrofit_cost:,.0f}, still applies")
            content = Content(scenario.settings.texts(), scenario.tables)
            stored, created = store_version(transaction, SCENARIO, new, content, warnings)
        return StoredVersion(stored.name, stored.version, stored.content_hash, created, tuple(warnings))
