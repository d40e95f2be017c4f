"""Several processes use one database at the same time."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from database_probes import beside, contents, run_ids
from faulty_processes import CONTEXT, Call, Together
from houses import House

import vaws_db
from vaws_db import VawsError
from vaws_db.progress import Progress


def race(db, *calls):
    """The results of (verb, argument, options) calls that start at one moment."""
    start = Together(CONTEXT.Barrier(len(calls)))
    started = [Call(db, start, verb, *args, **options) for verb, args, options in calls]
    outcomes = [call.outcome() for call in started]
    assert [outcome.ending for outcome in outcomes] == ["done"] * len(calls), outcomes
    return [outcome.value for outcome in outcomes]


@pytest.mark.thorough
def test_runs_all_land_among_readers_and_a_compaction(stocked):
    stocked.rm(stocked.run("house", models=300).run_id)
    earlier = contents(stocked, "run_id", [1, 2, 3])
    torn = """
        select run_id from runs left join house_results using (run_id)
        group by run_id, n_models having count(model) <> 21 * n_models"""
    runs = [("run", ["house@1"], {"seed": seed, "threads": 1}) for seed in (1, 2, 3, 4)]
    results = race(stocked, *runs, ("compact", [], {}), ("sql", [torn], {}), ("doctor", [], {}))
    assert sorted(run.run_id for run in results[:4]) == run_ids(stocked)[2:] == [5, 6, 7, 8]
    assert results[5].empty and results[6] == []
    curve = "select mean_di from vulnerability where run_id = ?"
    assert stocked.sql(curve, [results[0].run_id]).equals(stocked.sql(curve, [1]))
    assert contents(stocked, "run_id", [1, 2, 3]) == earlier and stocked.doctor() == [] and beside(stocked) == []


def test_imports_race_to_create_the_database(db, tmp_path_factory):
    place = tmp_path_factory.mktemp("folders")
    folders = [House().set({"main.no_models": n}).write(place / f"shed{n}") for n in (1, 2)]
    calls = [("import_scenario", [folder], {"name": name}) for folder in folders for name in ("shed", folder.name)]
    results = race(db, *calls, calls[1])
    assert sorted(stored.version for stored in results if stored.scenario == "shed") == [1, 2]
    assert sorted(stored.created for stored in results if stored.scenario == "shed1") == [False, True]
    assert db.list()["versions"].tolist() == [2, 1, 1] and db.doctor() == [] and beside(db) == []


def test_threads_of_one_process_take_turns(stocked):
    def work(seed):
        own = vaws_db.open(stocked.path)
        return own.run("house", seed=seed, threads=1).run_id, len(own.list())

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(work, range(3))) == [(4, 2), (5, 2), (6, 2)]


class Meanwhile(Progress):
    def __init__(self, action):
        self.action, self.results = action, []

    def advance(self, done, total):
        self.results = self.results or [self.action()]


def test_sql_works_while_another_process_simulates(cli, stocked):
    asked = Meanwhile(lambda: cli.json("sql", "select max(run_id) as newest from runs"))
    assert stocked.run("house", progress=asked).run_id == 4
    assert asked.results == [[{"newest": 2}]]


def test_a_version_that_is_removed_while_it_is_simulated(stocked):
    with pytest.raises(VawsError, match="was removed while it was being simulated"):
        stocked.run("house", progress=Meanwhile(lambda: stocked.rm("house@2", force=True)))
    assert run_ids(stocked) == [1] and stocked.doctor() == []
