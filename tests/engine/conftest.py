from itertools import count

import pytest
from stored_run import StoredRun

import vaws_db


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    """Import a `House`, run it with the given arguments of `run`, and return the `StoredRun`."""
    root = tmp_path_factory.mktemp("model")
    db = vaws_db.open(root / "vaws.duckdb")
    numbers = count(1)

    def import_and_run(house, **options):
        imported = db.import_scenario(house.write(root / f"house{next(numbers)}"))
        return StoredRun(db, imported.scenario, **options)

    return import_and_run
