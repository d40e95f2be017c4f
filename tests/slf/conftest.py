import pytest
from storeys import inventory_rows, tree_rows, write_csv


@pytest.fixture
def files(tmp_path):
    """Write parts, and links if any, as inventory.csv and tree.csv."""

    def write(parts, links=None):
        inventory = write_csv(tmp_path / "inventory.csv", inventory_rows(parts))
        return inventory, None if links is None else write_csv(tmp_path / "tree.csv", tree_rows(links))

    return write


@pytest.fixture
def run_of(db, files):
    """Import parts as `storey` and run them."""

    def run(parts, links=None, **parameters):
        inventory, tree = files(parts, links)
        db.slf_import(inventory, name="storey", tree=tree)
        return db.slf_run("storey", **{"correlated": links is not None, "store": False} | parameters)

    return run
