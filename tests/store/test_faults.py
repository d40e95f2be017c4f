"""Whatever stops a process, what it was storing is there whole or not at all, and the rest is unchanged."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from database_probes import beside, contents, run_ids
from faulty_processes import Call, NoFileBeyond, SignalAtLine

import vaws_db
from vaws_db import VawsError
from vaws_db.progress import Progress

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither file size limits nor SIGINT")


def points(functions, count, *always):
    """Lines spread evenly over a call, with the last one that each of the functions `always` runs."""
    last = {name: number for number, name in enumerate(functions)}
    return sorted({*(len(functions) * (2 * i + 1) // (2 * count) for i in range(count)), *(last[n] for n in always)})


def without_times(tables):
    return {table: rows[:1] if table in ("runs", "versions") else rows for table, rows in tables.items()}


class Trials:
    """Makes one call again and again, each time on a fresh copy of a database and with another fault."""

    def __init__(self, stock, folder, *call, **options):
        self.stock, self.folder, self.call, self.options = stock, folder, call, options
        self.before = contents(vaws_db.open(stock))
        db, outcome = self._run(SignalAtLine())
        assert outcome.ending == "done"
        self.functions, self.after, self.size = outcome.functions, without_times(contents(db)), db.path.stat().st_size
        self.states = set()

    def _run(self, fault):
        shutil.rmtree(self.folder / "trial", ignore_errors=True)
        (self.folder / "trial").mkdir()
        db = vaws_db.open(shutil.copy(self.stock, self.folder / "trial"))
        return db, Call(db, fault, *self.call, **self.options).outcome()

    def whole_or_absent(self, fault, tear_log=False):
        db, outcome = self._run(fault)
        if tear_log and "vaws.duckdb.wal" in beside(db):  # as if the process had died a moment sooner
            log = db.path.with_name("vaws.duckdb.wal")
            log.write_bytes(log.read_bytes()[:-5])
        assert outcome.ending == "killed" or set(beside(db)) <= {"vaws.duckdb.wal"}
        found = contents(db)
        stored = found != self.before
        assert not stored or without_times(found) == self.after
        assert db.doctor() == [] and set(beside(db)) <= {"vaws.duckdb.wal"}
        assert outcome.ending not in ("done", "refused") or stored == (outcome.ending == "done"), outcome.value
        if beside(db):  # the next write takes the log in
            db.rm(1)
            assert beside(db) == [] and len(run_ids(db)) == found["runs"][0] - 1
        self.states.add((outcome.ending, stored))
        return outcome


@pytest.fixture(scope="module")
def one_run(stock, tmp_path_factory):
    db = vaws_db.open(tmp_path_factory.mktemp("one_run") / "vaws.duckdb")
    db.import_scenario(stock / "house")
    db.run("house")
    return db.path


@pytest.fixture(scope="module")
def runs(one_run, tmp_path_factory):
    place = tmp_path_factory.mktemp("runs")
    return Trials(one_run, place, "run", "house", models=30, trace=1, threads=1, spooling=True)


def test_a_run_is_killed_at_many_points(runs):
    for line in points(runs.functions, 5, "_spill", "insert_into", "store_run", "writing", "remove"):
        assert runs.whole_or_absent(SignalAtLine(line)).ending == "killed"
    assert runs.states >= {("killed", False), ("killed", True)}


@posix_only
def test_a_run_is_killed_in_the_middle_of_a_write(runs):
    """The sizes fall in a spool file, and early and late in the commit."""
    for size in (1000, 100_000, runs.size - 100_000):
        assert runs.whole_or_absent(NoFileBeyond(size, fatal=True)).ending == "killed"


@posix_only
def test_the_disk_fills_during_a_run(runs):
    outcomes = [runs.whole_or_absent(NoFileBeyond(size)) for size in (1000, runs.size - 100_000)]
    assert [outcome.ending for outcome in outcomes] == ["refused", "refused"]
    assert "cannot write the results" in outcomes[0].value and "cannot write to" in outcomes[1].value


@posix_only
def test_ctrl_c_while_a_run_is_stored(runs):
    for line in points(runs.functions, 0, "_spill", "store_run"):
        assert runs.whole_or_absent(SignalAtLine(line, signal.SIGINT)).ending == "interrupted"


@posix_only
@pytest.mark.thorough
def test_faults_in_a_run_too_large_for_the_log(one_run, tmp_path):
    """DuckDB writes such a run's blocks into the file before the commit, and would replay them from a torn log."""
    trials = Trials(one_run, tmp_path, "run", "house", models=3500, detail=3500, threads=1)
    first = one_run.stat().st_size
    for share, fatal in ((0.1, True), (0.1, False)):
        trials.whole_or_absent(NoFileBeyond(int(first + share * (trials.size - first)), fatal))
    trials.whole_or_absent(SignalAtLine(*points(trials.functions, 0, "writing")), tear_log=True)
    assert trials.states == {("killed", False), ("refused", False), ("killed", True)}


@pytest.mark.thorough
def test_an_import_is_killed_at_many_points(one_run, stock, tmp_path):
    trials = Trials(one_run, tmp_path, "import_scenario", stock / "house", name="other")
    faults = [SignalAtLine(line) for line in points(trials.functions, 1, "store_version", "writing")]
    for fault in faults + ([] if sys.platform == "win32" else [NoFileBeyond(20_000, True), NoFileBeyond(20_000)]):
        trials.whole_or_absent(fault)
    assert trials.states >= {("killed", False), ("killed", True)}


def test_the_first_import_is_killed_or_finds_the_disk_full(db, stock, tmp_path_factory):
    other = vaws_db.open(tmp_path_factory.mktemp("first") / "vaws.duckdb")
    functions = Call(other, SignalAtLine(), "import_scenario", stock / "house").outcome().functions
    faults = [SignalAtLine(points(functions, 0, "migrate")[0])]
    for fault in faults + ([] if sys.platform == "win32" else [NoFileBeyond(20_000), NoFileBeyond(20_000, True)]):
        assert Call(db, fault, "import_scenario", stock / "house").outcome().ending in ("killed", "refused")
        assert not db.path.exists()
    assert db.import_scenario(stock / "house").version == 1 and beside(db) == []


@pytest.mark.thorough
def test_rm_is_killed_at_many_points(stocked, stock, tmp_path):
    kept, whole = contents(stocked, "version_id", [2]), contents(stocked)
    functions = Call(stocked, SignalAtLine(), "rm", "house@1", force=True).outcome().functions
    purging = [number for number, name in enumerate(functions) if name == "purge"]
    removing = [number for number, name in enumerate(functions[: purging[0]]) if name == "remove"]
    for line, is_removed in ((removing[-5], False), (purging[0], True), (purging[len(purging) // 2], True)):
        shutil.copyfile(stock / "vaws.duckdb", stocked.path)
        assert Call(stocked, SignalAtLine(line), "rm", "house@1", force=True).outcome().ending == "killed"
        assert [finding.severity for finding in stocked.doctor()] == ["warning"] * is_removed
        assert run_ids(stocked) == [2] if is_removed else contents(stocked) == whole
        stocked.rm("office", force=True)
        assert contents(stocked, "version_id", [2]) == kept
        assert ("zones" in contents(stocked, "version_id", [1])) != is_removed


@pytest.mark.thorough
def test_compact_is_killed_or_finds_the_disk_full(stocked, stock):
    before = contents(stocked)
    functions = Call(stocked, SignalAtLine(), "compact").outcome().functions
    faults = [SignalAtLine(line) for line in points(functions, 0, "_copy_rows", "_try_compacting")]
    for fault in faults + ([] if sys.platform == "win32" else [NoFileBeyond(200_000)]):
        shutil.copyfile(stock / "vaws.duckdb", stocked.path)
        assert Call(stocked, fault, "compact").outcome().ending in ("killed", "refused")
        assert stocked.doctor() == [] and contents(stocked) == before and beside(stocked) == []


@posix_only
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_the_command_is_stopped_while_it_simulates(cli, stocked, tmp_path, sent):
    before, target = contents(stocked), tmp_path / "results.h5"
    target.write_text("an earlier result")
    process = cli.start(
        *("run", "house", "--models", 10**6, "--threads", 1, "--h5", target),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    )
    try:
        while beside(stocked) == ["results.h5"]:  # its file is set aside just before it simulates
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        assert run_ids(stocked) == [1, 2]
        assert stocked.doctor() == [] and len(beside(stocked)) > 1  # a running process's files are left alone
        process.send_signal(getattr(signal, sent))
        stdout, stderr = process.communicate(timeout=300)
    finally:
        process.kill()
    assert (process.returncode, stdout) == ({"SIGINT": 130, "SIGKILL": -9}[sent], "") and "Traceback" not in stderr
    assert (beside(stocked) == ["results.h5"]) == (sent == "SIGINT")
    assert contents(stocked) == before and target.read_text() == "an earlier result"
    assert stocked.run("house").run_id == 4 and beside(stocked) == ["results.h5"]


AWKWARD_CTRL_C = """
import signal, sys
from vaws_db.cli import main

class Finalised:
    def __del__(self):
        raise KeyboardInterrupt

def while_duckdb_starts(event, args, loading=[]):
    if event == "import" and args[0] == "_duckdb" and args[1]:
        loading.append(True)
    elif event == "import" and loading and loading.pop():
        {}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(while_duckdb_starts)
main()
"""


@pytest.mark.parametrize("where", ["Finalised()", "signal.raise_signal(signal.SIGINT)"], ids=["finaliser", "import"])
def test_ctrl_c_in_an_awkward_place_is_neither_lost_nor_fatal(stocked, where):
    arguments = ["run", "house", "--models", "20000", "--db", stocked.path]
    ended = subprocess.run([sys.executable, "-c", AWKWARD_CTRL_C.format(where), *arguments], capture_output=True)
    assert (ended.returncode, ended.stderr.strip()) == (130, b"") and run_ids(stocked) == [1, 2]


def test_an_unwritable_h5_path_is_found_before_simulating(stocked, tmp_path):
    class Unheard(Progress):
        def advance(self, done, total):
            pytest.fail("it simulated")

    (tmp_path / "file").write_text("")
    targets = [tmp_path, tmp_path / "no/results.h5", tmp_path / "file/results.h5", stocked.path, tmp_path / ("x" * 300)]
    (tmp_path / "file").chmod(0o444)
    targets += [] if os.access(tmp_path / "file", os.W_OK) else [tmp_path / "file"]  # root can write to anything
    for target in targets:
        with pytest.raises(VawsError, match="cannot write"):
            stocked.run("house", h5=target, progress=Unheard())
    assert run_ids(stocked) == [1, 2] and beside(stocked) == ["file"]
