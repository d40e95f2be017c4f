"""The tables for Oasis. Its own converter accepts negative probabilities and unknown bins, so those are held here."""

import numpy as np
import pandas as pd
import pytest
from export_cases import HOSTILE, rows_of
from hypothesis import given
from hypothesis import strategies as st

from vaws_db.export.oasis import DAMAGE_EDGES, damage_bins

RUNS = (3, 2)  # on different speeds


@pytest.fixture(scope="module")
def tables(stored, tmp_path_factory):
    done = stored.export(*RUNS, to="oasis", output=tmp_path_factory.mktemp("oasis"))
    return {path.stem: pd.read_csv(path) for path in done.files}


def test_the_bins_are_numbered_from_one_and_leave_no_gaps(tables):
    damage, intensity = tables["damage_bin_dict"], tables["intensity_bin_dict"]
    for bins, last_column, code in ((damage, "damage_type", 1), (intensity, "interval_type", 1202)):
        assert list(bins) == ["bin_index", "bin_from", "bin_to", "interpolation", last_column]
        assert list(bins.bin_index) == list(range(1, len(bins) + 1)) and set(bins[last_column]) == {code}
        assert bins.bin_from[0] == 0 and list(bins.bin_from[1:]) == list(bins.bin_to[:-1])
        assert bins.interpolation.between(bins.bin_from, bins.bin_to).all()
    assert damage.iloc[[0, -1], 1:4].to_numpy().tolist() == [[0, 0, 0], [1, 1, 1]]


def test_every_run_has_probabilities_that_sum_to_one_in_every_intensity_bin(tables):
    rows = tables["vulnerability"]
    keys = ["vulnerability_id", "intensity_bin_id", "damage_bin_id"]
    assert list(rows) == [*keys, "probability"]
    index = rows.set_index(keys).index
    assert index.is_unique and index.is_monotonic_increasing
    assert (rows.probability > 0).all() and rows.damage_bin_id.isin(tables["damage_bin_dict"].bin_index).all()
    totals = rows.groupby(keys[:2]).probability.sum().unstack()
    assert list(totals.index) == [1, 2] and list(totals.columns) == list(tables["intensity_bin_dict"].bin_index)
    np.testing.assert_allclose(totals, 1, atol=1e-12)


def test_the_dictionary_names_each_run(tables):
    named = tables["vulnerability_dict"]
    assert named.iloc[:, :4].to_numpy().tolist() == [[1, "house", 1, 3], [2, f"'{HOSTILE}", 1, 2]]
    assert named.intensity.str.contains("over the terrain of the house").all()


def test_the_probabilities_at_a_simulated_speed_are_the_shares_of_the_houses(stored, tables):
    di = stored.sql("select di from house_results where run_id = 3 and wind_speed = 56").di
    (speed_bin,) = tables["intensity_bin_dict"].query("interpolation == 56").bin_index
    rows = tables["vulnerability"].query(f"vulnerability_id == 1 and intensity_bin_id == {speed_bin}")
    rows = rows.merge(tables["damage_bin_dict"], left_on="damage_bin_id", right_on="bin_index")
    assert len(rows) > 20
    for row in rows.itertuples():
        is_point = row.bin_from == row.bin_to
        inside = di == row.bin_from if is_point else (di > 0) & (di >= row.bin_from) & (di < row.bin_to)
        assert row.probability == pytest.approx(inside.mean())


@pytest.mark.parametrize(("region", "a", "b"), [("A", 67, 41), ("C", 1.05 * 122, 1.05 * 104)])
def test_the_annual_loss_from_the_files_is_ours(stored, tables, region, a, b):
    def exceedance(speed):  # the regional speed is a − b · R^−0.1
        return -np.expm1(-((np.maximum(a - speed, 0) / b) ** 10))

    intensity = tables["intensity_bin_dict"].set_index("bin_index")
    chance = exceedance(intensity.bin_from) - exceedance(intensity.bin_to)
    damage = tables["damage_bin_dict"].set_index("bin_index").interpolation
    rows = tables["vulnerability"]
    ratios = rows.probability * rows.intensity_bin_id.map(chance) * rows.damage_bin_id.map(damage)
    ours = stored.compare(*RUNS, region=region, site_factor=1).table.aal
    assert list(50_000 * ratios.groupby(rows.vulnerability_id).sum()) == pytest.approx(list(ours), rel=0.01)


def test_houses_are_intact_below_the_first_speed_and_stay_as_they_are_above_the_last(stored, tables):
    rows = tables["vulnerability"].query("vulnerability_id == 2")
    damage = rows.probability * rows.damage_bin_id.map(tables["damage_bin_dict"].set_index("bin_index").interpolation)
    mean = damage.groupby(rows.intensity_bin_id).sum().set_axis(tables["intensity_bin_dict"].interpolation)
    assert (mean[mean.index < 25] == 0).all()
    last = rows_of(stored, "vulnerability", 2).mean_di.iloc[-1]
    np.testing.assert_allclose(mean[mean.index >= 85], last, atol=0.005)


@given(st.floats(-0.5, 1))
def test_a_damage_index_falls_in_a_bin_whose_middle_is_near_it(di):
    (number,) = damage_bins(np.array([di]))
    middle = DAMAGE_EDGES[number : number + 2].mean()
    assert middle == pytest.approx(max(di, 0), rel=0.0501, abs=1e-6)
    assert (middle == 0, middle == 1) == (di <= 0, di == 1)
