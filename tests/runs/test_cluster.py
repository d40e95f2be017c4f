"""Real Dask processes, which these tests start, on loopback only."""

import json
import shutil
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

import vaws_db
from vaws_db import VawsError
from vaws_db.progress import Progress
from vaws_db.runs.cluster import run_task

STUDY = """\
base = "house"
models = 3001
detail = 20
hazard.region = "C"

[[measure]]
name = "straps"
cost = 3000
strengthen.rafter = 2
"""
TABLES = ("house_results", "house_samples", "group_results", "cost_results", "connection_results", "curve_fits")


def contents(db, runs):
    query = "select count(*), bit_xor(hash(t)) from (select * exclude run_id from {} where run_id = {}) t"
    return [db.sql(" union all ".join(query.format(table, run) for table in TABLES)).values.tolist() for run in runs]


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two worker processes. They work in a folder that has no database."""
    folder, processes = tmp_path / "elsewhere", []
    folder.mkdir()

    def start(*arguments):
        private = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", "dask", *arguments, *private]
        processes.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        for _ in range(2):
            start("worker", "--scheduler-file", "scheduler.json", "--nthreads", "1", "--no-nanny")
        file = folder / "scheduler.json"
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


class Killing(Progress):
    """Kills a worker when the first cohort has arrived, while others are in flight."""

    def __init__(self, worker):
        self.worker = worker

    def advance(self, done, total):
        if done:
            self.worker.kill()


@pytest.mark.thorough
def test_a_sweep_on_a_cluster_stores_the_same_rows_even_if_a_worker_is_killed(own, cluster, tmp_path):
    address, workers = cluster
    (study := tmp_path / "study.toml").write_text(STUDY)
    local = vaws_db.open(shutil.copyfile(own.path, tmp_path / "local.duckdb"))
    expected = local.sweep(study).ranking
    assert own.sweep(study, scheduler=address, progress=Killing(workers[0])).ranking.equals(expected)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert contents(own, expected.run_id) == contents(local, expected.run_id)
    assert contents(own, [own.run("house", scheduler=address).run_id]) == contents(own, [2])


def test_a_run_on_local_workers_stores_the_same_rows(own, cli):
    printed = cli("run", "straps", "--workers", 1, "--format", "json")
    assert contents(own, [json.loads(printed.stdout)["run_id"]]) == contents(own, [3])


def test_a_worker_with_another_engine_refuses_the_work():
    with pytest.raises(VawsError, match="install the same everywhere"):
        run_task("0.0.0 (00000000)", b"")


@pytest.mark.thorough
def test_a_scheduler_that_does_not_answer_is_named(own):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(VawsError, match=f"cannot reach the Dask scheduler at {address}"):
            own.run("shed", scheduler=address)
    assert len(own.sql("from runs")) == 3


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "threads": 2}, {"scheduler": " "}])
def test_bad_choices_of_machines(stocked, options):
    with pytest.raises(VawsError, match="--workers|--scheduler"):
        stocked.run("shed", **options)
