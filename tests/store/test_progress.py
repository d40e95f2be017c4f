"""What a `progress=` function hears, and how it stops the work."""

import pytest
from database_probes import beside, contents


class Stop(Exception):
    pass


def test_a_run_counts_its_houses_from_none_to_all(stocked):
    heard = []
    stocked.run("house", models=2001, detail=0, progress=lambda *counts: heard.append(counts))
    assert heard == [(0, 2001), (667, 2001), (1334, 2001), (2001, 2001)]


@pytest.mark.parametrize("share", [0, 0.1, 1])
def test_an_exception_stops_the_work_and_nothing_is_stored(stocked, share):
    def stop(done, total):
        heard.append(done)
        if done >= share * total:
            raise Stop

    before = contents(stocked)
    for work in (
        lambda: stocked.run("house", models=2001, detail=0, progress=stop),
        lambda: stocked.slf_run("office", realisations=20, step=2, progress=stop),
    ):
        heard = []
        with pytest.raises(Stop):
            work()
        assert heard == sorted(heard) and (len(heard) == 1) == (share == 0)
    assert contents(stocked) == before and beside(stocked) == []
