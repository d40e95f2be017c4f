"""The factor on the regional speed, and that every way of asking for an annual loss uses the same one."""

import lzma
from pathlib import Path

import numpy as np
import pytest
from houses import House
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import vaws_db
from vaws_db.analysis.hazard import REGIONS, Hazard
from vaws_db.analysis.terrain import category_in_name

STUDY = """
base = "suburb"
[[measure]]
name = "screws"
cost = 100
strengthen = { sheeting = 2 }
[hazard]
"""
CURVE = [[1, 0], [5, 30], [100, 56], [2000, 75]]
# Runs 1 to 4 are all of the same shed, which loses $1,000 from 50 m/s.
UNKNOWN, BY_NAME, BY_SETTING, BY_OVERRIDE = 1, 2, 3, 4


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    db = vaws_db.open(folder / "vaws.duckdb")
    house = House().set({"main.no_models": 2})
    for name in ("cyclonic_terrain_cat2.5.csv", "TC3.csv"):
        house.profiles[name] = house.profiles["profile.csv"]
    db.import_scenario(house.write(folder / "shed"))
    db.derive("shed", "suburb", settings={"main.wind_profiles": "TC3.csv"})
    db.derive("suburb", "city", settings={"main.terrain_category": 4})
    for name in ("shed", "suburb", "city"):
        db.run(name)
    db.run("shed", overrides={"main.wind_profiles": "cyclonic_terrain_cat2.5.csv"})
    (folder / "site.csv").write_text("return_period,wind_speed\n" + "".join(f"{r},{v}\n" for r, v in CURVE))
    return db


def shed_loss(region, factor):
    """$1,000 times the mean chance of exceedance from 40 to 50 m/s, by the midpoint rule."""
    a, b, climate = {"A0": (67, 41, 1), "B2": (106, 92, 1.05), "C": (122, 104, 1.05)}[region]
    speeds = np.linspace(40, 50, 20_001)[1::2]
    return 1000 * np.mean(1 - np.exp(-(((a - speeds / factor / climate) / b) ** 10)))


@pytest.mark.parametrize(
    ("run", "options", "factor", "basis"),
    [
        (BY_NAME, {"region": "C"}, 0.83, "category 3, from the name of the gust profile file, tc3.csv"),
        (BY_SETTING, {"region": "C"}, 0.75, "category 4, from the setting main.terrain_category"),
        (BY_OVERRIDE, {"region": "B2"}, 0.92, "category 2.5, from the name"),
        (UNKNOWN, {"region": "C"}, 1, "the terrain is unknown"),
        (BY_NAME, {"region": "C", "site_factor": 1}, 1, "as given, with no further factor for terrain"),
        (BY_NAME, {"region": "C", "terrain": 1}, 1.08, "category 1, as given"),
        (
            UNKNOWN,
            {"region": "C", "terrain": "TC3", "site_factor": 1.2},
            0.996,
            "0.83 for terrain category 3, as given",
        ),
        (BY_NAME, {"region": "A0"}, 1, "region A0 takes 1"),
        (BY_NAME, {"region": "A0", "terrain": 4, "site_factor": 1.1}, 1.1, "region A0 takes 1"),
    ],
)
def test_compare_the_macros_and_the_saved_query_use_one_factor(sites, run, options, factor, basis):
    expected = approx(shed_loss(options["region"], factor), rel=1e-6)
    comparison = sites.compare(run, **options)
    assert comparison.table.aal[0] == expected
    assert comparison.economics.hazard.site_factor == approx(factor)
    assert comparison.notes[0].startswith(
        f"Hazard: AS/NZS 1170.2:2021 region {options['region']}, site factor {factor}"
    )
    assert basis in comparison.notes[0]

    arguments = ", ".join(f"{name} := {value!r}" for name, value in options.items())
    assert sites.sql(f"from annual_loss({run}, {arguments})").aal[0] == expected
    by_speed = sites.query("loss_by_speed", {"run": run, **options})
    assert by_speed.aal.sum() == expected
    assert by_speed.attrs["notes"][0] == comparison.notes[0]
    assert by_speed.attrs["warnings"] == [each for each in comparison.warnings if not each.startswith("the newest")]


@pytest.mark.parametrize(("options", "factor"), [({}, 1), ({"terrain": 3}, 0.83)])
def test_a_curve_is_the_sites_own_unless_a_terrain_is_given(sites, options, factor):
    comparison = sites.compare(BY_SETTING, hazard=sites.path.with_name("site.csv"), **options)
    assert comparison.table.site_factor[0] == factor
    in_sql = sites.sql(f"from annual_loss({BY_SETTING}, curve := {CURVE}, terrain := ?)", [options.get("terrain")])
    assert in_sql.aal[0] == approx(comparison.table.aal[0])


def test_an_unknown_terrain_gets_a_warning_with_the_loss_in_a_suburb(sites):
    def about_terrain(run, **options):
        return [warning for warning in sites.compare(run, **options).warnings if "terrain" in warning]

    (warning,) = about_terrain(UNKNOWN, region="C")
    assert f"would be ${shed_loss('C', 0.83):.2f}, not ${shed_loss('C', 1):.2f}" in warning
    assert about_terrain(UNKNOWN, region="C", site_factor=1) == about_terrain(UNKNOWN, region="A0") == []
    assert about_terrain(BY_NAME, region="C") == []


def test_runs_in_different_terrains_are_each_priced_in_their_own_and_it_is_pointed_out(sites):
    comparison = sites.compare(BY_NAME, BY_SETTING, region="C")
    saved = approx(shed_loss("C", 0.83) - shed_loss("C", 0.75), rel=1e-6)
    assert comparison.table.aal_saved[1] == saved
    assert sites.sql(f"from annual_loss_saved({BY_NAME}, {BY_SETTING}, 'C')").aal_saved[0] == saved
    assert any("the difference includes the change of site" in warning for warning in comparison.warnings)
    assert sites.compare(BY_NAME, BY_SETTING, region="C", terrain=3).table.aal_saved[1] == 0
    assert any("not the same storm" in warning for warning in sites.compare(BY_NAME, BY_SETTING).warnings)


def test_a_study_uses_the_factor_of_compare_and_keeps_it(sites, tmp_path):
    for hazard, region, factor in (
        ('region = "C"', "C", 0.83),
        ('region = "b2"\nterrain = 4\nsite_factor = 2', "B2", 1.5),
    ):
        (tmp_path / "s.toml").write_text(STUDY + hazard)
        swept = sites.sweep(tmp_path / "s.toml")
        stored = sites.study("s")
        assert stored.ranking.set_index("measures").aal["none"] == approx(shed_loss(region, factor), rel=1e-6)
        assert (stored.notes, stored.economics) == (swept.notes, swept.economics)
        assert sites.sql("from studies").site_factor.tolist() == [factor]


def test_each_varied_terrain_of_a_study_has_its_own_factor(sites, tmp_path):
    text = STUDY.partition("[[measure]]")[0] + '[hazard]\nregion = "C"\n[vary]\nmain.terrain_category = [2, 2.5]'
    (tmp_path / "varied.toml").write_text(text)
    ranking = sites.sweep(tmp_path / "varied.toml").ranking
    assert ranking.aal.tolist() == approx([shed_loss("C", 1), shed_loss("C", 0.92)], rel=1e-6)
    sites.rm(*ranking.scenario, force=True)


def test_a_released_study_keeps_its_annual_loss_and_says_that_it_ignores_the_terrain(db):
    db.path.write_bytes(lzma.decompress((Path(__file__).parents[1] / "promises" / "format3.duckdb.xz").read_bytes()))
    study = db.study("fixes")
    assert study.ranking.aal.tolist() == approx([740.4686873093473, 736.2877033514565])
    assert "keeps that release's site factor of 1" in study.warnings[0]


def test_the_500_year_gust_of_every_region(sites):
    # Mc times the 45, 57, 66 and 80 m/s that the standard's table gives after rounding.
    expected = {"A": 45, "B": 57, "B2": 1.05 * 57, "C": 1.05 * 66, "D": 1.05 * 80}
    gusts = sites.sql("select region, gust_speed(500, region) as gust from unnest(?) t (region)", [list(REGIONS)])
    assert len(gusts) == 12
    for region, gust in gusts.itertuples(index=False):
        assert gust == approx(expected.get(region, expected[region[0]]), abs=0.5)
        assert Hazard(region).exceedance(gust) == approx(1 - np.exp(-1 / 500))
    assert sites.sql("select gust_speed(500, 'C', terrain := 3) / gust_speed(500, 'C')").iloc[0, 0] == approx(0.83)


NAMES = {
    **dict.fromkeys(["TC3.csv", "terrain_3.csv", "TerrainCategory3.csv", "cat 3.0.csv", "tc3_2019.csv"], "3"),
    **dict.fromkeys(["cyclonic_terrain_cat2.5.csv", "tc2_5.csv", "TC-2p5_z10.csv"], "2.5"),
    **dict.fromkeys(["non_cyclonic.csv", "profile3.csv", "bobcat3.csv", "tc25.csv", "cat1.5.csv", "tc30.csv"]),
    **dict.fromkeys(["tc2_tc3.csv", "cat2-3.csv", "cat5.csv"]),
}


def test_the_category_in_a_files_name(sites):
    assert {name: category_in_name(name) for name in NAMES} == NAMES
    in_sql = sites.sql(
        "select coalesce(vaws_store.category_in_name(x), '') from unnest(?) t (x) order by x", [list(NAMES)]
    )
    assert in_sql.iloc[:, 0].tolist() == [NAMES[name] or "" for name in sorted(NAMES)]


@settings(max_examples=12)
@given(st.lists(st.tuples(st.floats(1.1, 9), st.sampled_from([0, 0.001, 0.6, 1, 7])), min_size=1, max_size=5))
def test_any_curve_has_the_same_chances_in_sql(sites, rises):
    curve = [[2.0, 30.0]]
    for times, faster in rises:
        curve.append([curve[-1][0] * times, curve[-1][1] + faster])
    if curve[-1][1] == 30:
        curve[-1][1] = 30.5
    speeds = sorted({*np.arange(25.0, 70, 0.7).tolist(), *(speed for _, speed in curve)})
    query = "select annual_exceedance(v, curve := $curve) as p from unnest($speeds) t (v) order by v"
    in_sql = sites.sql(query, {"curve": curve, "speeds": speeds}).p
    assert in_sql.tolist() == approx(Hazard(curve=tuple(map(tuple, curve))).exceedance(np.array(speeds)), abs=1e-12)


def test_housetype1c_in_a_suburb_of_region_c(db, shared_data):
    db.import_scenario(shared_data / "vaws" / "housetype1c")
    db.run("housetype1c", models=1000, detail=0)
    assert db.compare("housetype1c", region="C").table.aal[0] == approx(1364, abs=1)
    assert db.compare("housetype1c", region="C", site_factor=1).table.aal[0] == approx(4963, abs=1)
