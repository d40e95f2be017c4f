"""`shed` loses nothing up to 40 m/s and $1,000 from 50 m/s, so its annual loss is $1,000 × the mean P between."""

import math

import numpy as np
import pytest
from houses import House
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from vaws_db import VawsError
from vaws_db.analysis.annual_loss import loss_ratios
from vaws_db.analysis.differences import difference
from vaws_db.analysis.hazard import Hazard
from vaws_db.engine.cohorts import simulate_cohort
from vaws_db.engine.house_type import HouseType
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.folder_reader import read_folder

CURVE = [[5, 30], [20, 44.1], [25, 44.1], [100, 56], [2000, 75]]


def hazard_file(folder, text):
    (folder / "site.csv").write_text(text, encoding="utf-8")
    return folder / "site.csv"


@pytest.mark.parametrize(
    ("region", "a", "b", "f", "site"),
    [("A", 67, 41, 1, 1), ("B", 106, 92, 1, 1.2), ("C", 122, 104, 1.05, 1), ("D", 156, 142, 1.05, 0.8)],
)
def test_a_region_matches_the_closed_form(stocked, region, a, b, f, site):
    # With u = (a − V/F)/b, P = 1 − exp(−u¹⁰), and the integral of exp(−u¹⁰) is an incomplete gamma function.
    def integral(speed):
        u = (a - speed / (f * site)) / b
        return -b * f * site * (u - math.gamma(1.1) * special.gammainc(0.1, u**10))

    expected = pytest.approx(1000 * (integral(50) - integral(40)) / 10, rel=1e-9)
    assert stocked.compare("shed", region=region, site_factor=site).table.aal[0] == expected
    row = stocked.sql(
        "select aal, gust, annual_exceedance(gust, $r, site_factor := $s) as chance "
        "from annual_loss('shed', $r, site_factor := $s), (select gust_speed(500, $r, $s) as gust)",
        {"r": region, "s": site},
    ).iloc[0]
    assert row.aal == expected
    assert (row.gust, row.chance) == pytest.approx((site * f * (a - b * 500**-0.1), 1 - math.exp(-1 / 500)))


def test_a_hazard_file_matches_the_closed_form(stocked, tmp_path):
    # ln R = (V − 30)/s makes P Gumbel's, whose integral is −s·(E₁(x) + ln x) with x = 1/R.
    s = 30 / math.log(1000)

    def integral(speed):
        x = math.exp(-(speed - 30) / s)
        return -s * (special.exp1(x) + math.log(x))

    file = hazard_file(tmp_path, "Site 7\nWind speed;Return period\n60,0;1000\n\n30;1\n")
    table = stocked.compare("shed", hazard=file).table
    assert table.aal[0] == pytest.approx(1000 * (integral(50) - integral(40)) / 10, rel=1e-9)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(0.01, 15), st.floats(0, 1)), min_size=1, max_size=6),
    st.sampled_from([Hazard("A"), Hazard("D", site_factor=0.7), Hazard(curve=((5, 30), (100, 41.3), (900, 47)))]),
)
def test_any_curve_matches_plain_integration(points, hazard):
    steps, di = np.array(points).T
    speeds = 20 + steps.cumsum()
    gusts = np.linspace(speeds[0], speeds[-1], 100_001)
    chances = hazard.exceedance(gusts)
    plain = -integrate.trapezoid(np.interp(gusts, speeds, di), chances) + di[-1] * chances[-1]
    assert loss_ratios(hazard, speeds, di[:, None])[0] == pytest.approx(plain, rel=1e-6, abs=1e-12)


def test_the_macros_agree_with_compare(own, tmp_path):
    unpaired = own.run("straps", seed=5, models=45).run_id
    file = hazard_file(tmp_path, "return_period,wind_speed\n" + "".join(f"{r},{v}\n" for r, v in CURVE))
    for options, hazard in (({"region": "b"}, "'b'"), ({"hazard": file}, f"curve := {CURVE}")):
        table = own.compare(2, 3, unpaired, site_factor=1.1, discount=0.07, life=30, **options).table
        for row in table[1:].itertuples():
            found = own.sql(
                f"select *, aal_saved * present_value_factor(0.07, 30) - 3000 as npv "
                f"from annual_loss_saved('house', {row.run_id}, {hazard}, site_factor := 1.1)"
            ).iloc[0]
            assert found.paired == row.paired
            for name in ("aal_saved", "aal_saved_low", "aal_saved_high", "npv"):
                assert found[name] == pytest.approx(getattr(row, name), rel=1e-7)


def test_a_macro_takes_a_column_of_the_caller_as_its_argument(stocked):
    rows = stocked.sql(
        "select run_of(scenario) as id, (select aal from annual_loss(run_id, 'C')) as aal from runs order by run_id"
    )
    assert rows.id.tolist() == [1, 2, 3]
    assert rows.aal.tolist() == pytest.approx(stocked.compare(1, 2, 3, region="C").table.aal.tolist(), rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("1", "either region or curve"),
        ("1, 'E'", "must be A, B, C or D"),
        ("'hose', 'C'", "no run for hose"),
        ("1, curve := [[10, 50], [100, 40]]", "both rise"),
        ("1, curve := [[10, 50]]", "two or more"),
        ("1, 'C', site_factor := 0", "above 0"),
        ("1, 'A0', terrain := 5", "must be 1, 2, 2.5, 3 or 4"),
    ],
)
def test_the_macros_refuse_bad_arguments(stocked, arguments, message):
    with pytest.raises(VawsError, match=message):
        stocked.sql(f"from annual_loss({arguments})")


def test_the_t_macro_is_students(stocked):
    rows = stocked.sql("select n / 4 as n, t_95(n / 4) as t from range(4, 800) t (n)")
    assert rows.t.tolist() == pytest.approx(stats.t.ppf(0.975, rows.n), rel=2e-6)


@pytest.mark.thorough
def test_the_interval_covers_a_large_runs_value_95_times_in_100(db, tmp_path):
    house_types = []
    for name, strength in (("weak", 1.0), ("strong", 1.5)):
        house = House().add_type("sheeting", strength=strength, cv=0.3).speeds(10, 90, 10)
        db.import_scenario(folder := house.write(tmp_path / name))
        db.run(name, models=50_000, seed=1000, detail=0)
        house_types.append(HouseType.from_scenario(read_folder(folder, Problems())))
    truth = db.compare("weak", "strong", region="C").table.aal_saved[1]

    def interval(seed):
        damage = (simulate_cohort(each, seed, range(200)).houses.steps["di"].T for each in house_types)
        losses = [10_000 * loss_ratios(Hazard("C"), house_types[0].design.speeds, di) for di in damage]
        return difference(*losses, paired=True, units=(200, 200))

    # Storing 800 runs would take minutes, so one pair shows that these intervals are those of `compare`.
    stored = db.compare(*(db.run(name, models=200, seed=0).run_id for name in ("weak", "strong")), region="C")
    assert stored.table.loc[1, ["aal_saved", "aal_saved_low", "aal_saved_high"]].tolist() == list(interval(0))
    covered = np.mean([low <= truth <= high for _, low, high in map(interval, range(400))])
    assert 0.92 <= covered <= 0.98
