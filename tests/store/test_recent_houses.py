"""A program keeps the houses that it ran last. They must never stand in for other inputs."""

import pytest
from database_probes import execute
from houses import full_house

import vaws_db
from vaws_db import VawsError
from vaws_db.runs import simulate
from vaws_db.store import versions
from vaws_db.store.recent import Recent


def runs_in_turn(folder):
    """The results of runs that each differ from the one before in one way, while the name stays `house@1`."""
    folder.mkdir()
    house = full_house()
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(house.write(folder / "house"))

    def results(**options):
        run = db.run("house@1", **options)
        return tuple(
            db.sql("select di from house_results where run_id = ? order by model, wind_speed", [run.run_id]).di
        )

    found = [
        results(trace=2, h5=folder / "results.h5"),
        results(seed=5),
        results(seed=5, models=7),
        results(overrides={"options.water_ingress": False}),
        results(overrides={"options.debris_vulnerability": False}),
        results(samples=folder / "results.h5", seed=6),
        results(seed=7),
    ]
    db.path.unlink()
    house.types["batten"]["strength_mean"] *= 0.5
    db.import_scenario(house.write(folder / "house"))
    return [*found, results(seed=7)]


@pytest.mark.thorough
def test_runs_are_the_same_as_with_nothing_kept(tmp_path, monkeypatch):
    with_kept = runs_in_turn(tmp_path / "kept")
    monkeypatch.setattr(versions, "_RECENT_SCENARIOS", Recent(0))
    monkeypatch.setattr(simulate, "_RECENT_HOUSE_TYPES", Recent(0))
    assert with_kept == runs_in_turn(tmp_path / "afresh")
    assert len(set(with_kept)) == len(with_kept)  # so a stale house would have shown


@pytest.mark.parametrize(
    "change",
    [
        "update vaws_store.settings set value = '99' where key = 'random_seed'",
        "update vaws_store.conn_types set strength_mean = nextafter(strength_mean, 0)",
        "delete from vaws_store.influences where conn_name = 'sA1'",
    ],
)
def test_inputs_that_are_altered_between_two_runs_are_refused(stocked, change):
    stocked.run("house")
    execute(stocked, change)
    with pytest.raises(VawsError, match="do not match their hash"):
        stocked.run("house")
