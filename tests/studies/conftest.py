import shutil

import pytest
from houses import full_house
from stored_retrofits import _stocked_file, own, stocked  # noqa: F401

import vaws_db


@pytest.fixture(scope="session")
def house_file(tmp_path_factory):
    root = tmp_path_factory.mktemp("uncertain")
    db = vaws_db.open(root / "vaws.duckdb")
    db.import_scenario(full_house().speeds(20, 100, 2).write(root / "house"))
    return db.path


@pytest.fixture
def housed(house_file, db):
    """A database to write to, with `full_house()` as `house`. `cli` uses the same one."""
    shutil.copyfile(house_file, db.path)
    return db


@pytest.fixture
def written(tmp_path):
    """Writes a text as a file beside the database, and gives its path."""

    def write(text, name="study.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
