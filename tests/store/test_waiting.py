"""Another program holds the database."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import pytest
from database_probes import beside, run_ids

from vaws_db import VawsError
from vaws_db.store import locking

HOLDER = """
import duckdb, sys
held = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
print(flush=True)
sys.stdin.read()
"""


@contextmanager
def notebook(db, read_only):
    """A process that holds the database until its `stdin` is closed."""
    command = [sys.executable, "-c", HOLDER, db.path, str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        yield holder


def names(holder, text):
    return "is in use by" in text and (f"(process {holder.pid})" in text or sys.platform == "win32")


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(locking, "WAIT_SECONDS", 0.1)
    monkeypatch.setattr(locking, "QUIET_SECONDS", 0.3)


def test_a_reader_gives_up_soon_and_names_the_holder(stocked):
    with notebook(stocked, read_only=False) as holder, pytest.raises(VawsError) as refused:
        stocked.list()
    assert names(holder, str(refused.value))


def test_a_finished_run_waits_and_says_for_whom(stocked, caplog):
    def let_go_once_told(done, total):
        if caplog.messages and not holder.stdin.closed:
            with ThreadPoolExecutor(1) as other_thread:  # the wait must not keep it from reading
                assert other_thread.submit(run_ids, stocked).result(timeout=60) == [1, 2]
            holder.stdin.close()

    with notebook(stocked, read_only=True) as holder:
        assert stocked.run("house", progress=let_go_once_told).run_id == 4
    (message,) = caplog.messages
    assert names(holder, message) and message.endswith("Waiting up to 10 minutes to store the run.")


def test_on_giving_up_it_says_that_the_run_was_not_stored(stocked, monkeypatch, tmp_path):
    monkeypatch.setattr(locking, "LONG_WAIT_SECONDS", 0.2)
    stocked.export(2, to="h5", output=tmp_path / "results.h5")
    with notebook(stocked, read_only=True) as holder:
        for work in (
            lambda: stocked.run("house"),
            lambda: stocked.slf_run("office", realisations=5, edp="PFA", step=1),
            lambda: stocked.import_results(tmp_path / "results.h5", scenario="house"),
        ):
            with pytest.raises(VawsError, match="so the run was not stored") as refused:
                work()
            assert names(holder, str(refused.value))
    assert run_ids(stocked) == [1, 2] and beside(stocked) == ["results.h5"]


def test_the_wait_does_not_depend_on_the_language_of_the_refusal(stocked, monkeypatch):
    connect = duckdb.connect

    def connect_in_german(*arguments, **options):
        try:
            return connect(*arguments, **options)
        except duckdb.IOException:
            refusals.append(1)
            if len(refusals) == 10:
                holder.stdin.close()
            raise duckdb.IOException("Der Prozess kann nicht auf die Datei zugreifen") from None

    refusals = []
    monkeypatch.setattr(locking, "WAIT_SECONDS", 60)
    monkeypatch.setattr(duckdb, "connect", connect_in_german)
    with notebook(stocked, read_only=False) as holder:
        assert len(stocked.list()) == 2 and len(refusals) >= 10
