from functools import partial

import pytest
from storeys import write_files

import vaws_db


@pytest.fixture
def files(tmp_path):
    return partial(write_files, tmp_path)


@pytest.fixture(scope="session")
def common_db(tmp_path_factory):
    """One database for the tests that do not mind what else it holds: making one takes longer than a run."""
    return vaws_db.open(tmp_path_factory.mktemp("slf") / "vaws.duckdb")


@pytest.fixture(scope="session")
def run_of(common_db, tmp_path_factory):
    """Import parts as the next version of `storey`, unless they are the last ones again, and run them."""
    folder, imported = tmp_path_factory.mktemp("storey"), []

    def run(parts, links=None, **parameters):
        if imported != [parts, links]:
            inventory, tree = write_files(folder, parts, links)
            common_db.slf_import(inventory, name="storey", tree=tree)
            imported[:] = parts, links
        return common_db.slf_run("storey", **{"correlated": links is not None, "store": False} | parameters)

    return run
