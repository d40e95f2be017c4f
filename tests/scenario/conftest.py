import pytest
from scenario_folders import Folder, varied_house


@pytest.fixture
def folder(tmp_path):
    """A valid scenario with every file, to edit."""
    return Folder(varied_house().write(tmp_path / "house"))


@pytest.fixture(scope="session")
def clean_hash(tmp_path_factory):
    return Folder(varied_house().write(tmp_path_factory.mktemp("clean") / "house")).hash()
