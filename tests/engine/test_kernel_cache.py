"""A cache of compiled code that is damaged, or that cannot be written, costs time and nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from houses import House

import vaws_db
from vaws_db.engine.jit import compiling_note, entry_kernel, on_compile
from vaws_db.engine.kernel_cache import cache_folder

INDEX = "*.nbi"
CODE = "*.nbc"
DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
}


def doubled(x):
    return 2 * x


def compiles_again():
    """Call `doubled` as a new process would, and say whether it had to be compiled."""
    compiled = []
    with on_compile(lambda: compiled.append(True)):
        assert entry_kernel(doubled)(21) == 42
    return bool(compiled)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A cache of its own, which holds `doubled`."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache_folder.cache_clear()
    assert compiles_again()
    assert not compiles_again()
    yield tmp_path
    cache_folder.cache_clear()


@pytest.mark.parametrize("files", [INDEX, CODE])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(cache, files, damage):
    (file,) = cache.rglob(files)
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert compiles_again()
    assert not compiles_again()


def test_code_with_one_wrong_bit_is_never_run(cache):
    (file,) = cache.rglob(CODE)
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert compiles_again()


@pytest.mark.parametrize("files", [INDEX, CODE])
def test_a_file_that_can_be_neither_read_nor_replaced_only_costs_time(cache, files):
    (file,) = cache.rglob(files)
    file.unlink()
    file.mkdir()
    assert compiles_again()


def test_the_note_promises_a_single_wait_where_there_is_a_cache(cache):
    assert "This happens once" in compiling_note()


def test_the_programs_own_numba_cache_stays_where_it_was(cache):
    assert not numba.config.CACHE_DIR.startswith(str(cache_folder()))


def test_a_run_recovers_from_an_empty_file_in_the_cache(db, cli, tmp_path):
    db.import_scenario(House().write(tmp_path / "shed"))
    db.run("shed")
    if cache_folder() is None:
        pytest.skip("no cache can be written here")
    copy = shutil.copytree(cache_folder(), tmp_path / "cache" / cache_folder().name)
    emptied = list(copy.rglob("drawing.draw_sites*.nbc"))  # a small kernel, which is quick to compile again
    assert emptied
    for file in emptied:
        file.write_bytes(b"")

    cli.env["NUMBA_CACHE_DIR"] = str(copy.parent)
    assert "Compiling the simulation" in cli("run", "shed").stderr
    assert db.sql("SELECT max(di) AS di FROM house_results GROUP BY run_id").di.tolist() == [0.1, 0.1]
    assert any(file.stat().st_size for file in emptied)


WITHOUT_A_CACHE = """
import sys, numpy, platformdirs, vaws_db
from vaws_db.progress import Progress
platformdirs.user_cache_dir = lambda name: sys.argv[1]  # no variable moves it on every system

class StopAtTheNote(Progress):
    def note(self, text):
        print(text, flush=True)
        raise KeyboardInterrupt

try:
    vaws_db.open("vaws.duckdb").run("shed", threads=1, progress=StopAtTheNote())
except KeyboardInterrupt:
    from vaws_db.engine.debris_supply import item_counts
    from vaws_db.engine.records import SITE
    print("drawn:", len(item_counts(numpy.zeros(3, SITE), 0, 5.0)))
"""


def test_without_any_cache_the_kernel_works_and_the_note_says_what_to_do(db, tmp_path):
    """Each place for a cache is blocked by a file. Permissions would not stop an administrator."""
    db.import_scenario(House().write(tmp_path / "shed"))
    source = Path(vaws_db.__file__).parent
    installed = shutil.copytree(source, tmp_path / "vaws_db", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(source.parent / "schema", tmp_path / "schema")
    blocked = installed / "engine" / "__pycache__"
    blocked.touch()

    environment = os.environ | {"NUMBA_CACHE_DIR": str(blocked), "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_A_CACHE, str(blocked)]
    said = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert "Set NUMBA_CACHE_DIR" in said and "once" not in said
    assert "drawn: 3" in said
