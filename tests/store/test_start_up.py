"""A command loads only the slow libraries that it uses."""

import pytest

NEVER_NEEDED = {"pandas", "pyarrow.dataset", "scipy.optimize", "scipy.linalg", "altair", "h5py", "shapely"}


@pytest.mark.parametrize(
    ("words", "not_needed"),
    [
        (["list"], {"sqlmodel", "numba", "pyarrow"}),
        (["sql", "select 1"], {"sqlmodel", "numba", "pyarrow"}),
        (["run", "house"], set()),
    ],
)
def test_slow_libraries_stay_unloaded(cli, stocked, words, not_needed):
    cli.env["PYTHONPROFILEIMPORTTIME"] = "1"
    loaded = {line.rpartition("|")[2].strip() for line in cli(*words).stderr.splitlines()}
    assert "duckdb" in loaded
    assert not loaded & (NEVER_NEEDED | not_needed)
