"""Drawing a house. The runs are seeded; a statistical check passes unless its p-value is below 0.001."""

import math

import numpy as np
import pandas as pd
import pytest
from houses import DIRECTIONS, House
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from stored_run import qz

MODELS = 4000
BY_DIRECTION = np.array([-0.1, -0.2, -0.3, -0.4, 0.5, 0.6, 0.7, 0.0])


def assert_follows(values, distribution):
    assert stats.kstest(np.asarray(values), distribution.cdf).pvalue > 0.001


def assert_shares(values, shares):
    counts = values.value_counts()
    assert set(counts.index) == set(shares)
    assert stats.chisquare(counts[list(shares)], [len(values) * share for share in shares.values()]).pvalue > 0.001


def lognormal(mean, sd):
    variance = math.log(1 + (sd / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def extreme_value(mean, cv, k):
    """SciPy's distribution of shape k, moved and stretched to the given mean and cv."""
    scale = mean * cv / stats.genextreme.std(k)
    return stats.genextreme(k, mean - scale * stats.genextreme.mean(k), scale)


@pytest.fixture(scope="module")
def drawn(simulate):
    house = House().speeds(40, 50, 10).set({"main.wind_direction": "RANDOM", "main.regional_shielding_factor": 0.85})
    house.profiles = {"profile.csv": [(3, 0.8, 0.9, 1.0), (7, 1.0, 1.3, 1.0), (10, 1.1, 1.4, 1.0)]}
    house.data |= {"cpe_cv": 0.2, "cpe_k": 0.05, "cpe_str_cv": 0.1, "cpe_str_k": 0.4}
    house.add_zone("B1", cpe=-1.5, cpe_str=-0.8, cpe_eave=0.6)
    house.add_connection("scattered", "B1", {"B1": 1}, strength=4.0, dead_load=0.5, cv=0.6)
    house.add_connection("zero", "C1", {"B1": 1}, strength=0.0)
    house.types["type_zero"] |= {"strength_std": 1.0, "dead_load_std": 1.0}
    house.add_coverage("window", cpe=-0.7, strength_in=3.0, strength_out=-5.0, momentum=8.0, cv=0.5)
    return simulate(house, models=MODELS, detail=MODELS)


def test_random_wind_takes_eight_directions_equally(drawn):
    assert_shares(drawn.samples("wind_direction"), dict.fromkeys(DIRECTIONS, 1 / 8))


def test_profiles_are_equally_likely_and_count_from_one(drawn):
    assert_shares(drawn.samples("profile_index"), dict.fromkeys((1, 2, 3), 1 / 3))


def test_mz_is_the_drawn_profile_at_the_house_height(drawn):
    # 4 m is a quarter of the way from 3 m to 7 m.
    expected = drawn.samples("profile_index").map({1: 0.85, 2: 1.0, 3: 1.0})
    assert_allclose(drawn.samples("terrain_height_multiplier"), expected)


def test_mz_is_flat_outside_the_profile(simulate):
    house = House().set({"main.wind_profiles": "above.csv"})
    house.profiles = {"above.csv": [(5, 0.9), (10, 1.0)], "below.csv": [(1, 0.5), (2, 0.6)]}
    run = simulate(house)
    assert run.samples("terrain_height_multiplier")[0] == 0.9
    assert run.again({"main.wind_profiles": "below.csv"}).samples("terrain_height_multiplier")[0] == 0.6


def test_a_shielded_region_draws_three_multipliers(drawn):
    assert_shares(drawn.samples("shielding_multiplier"), {0.85: 0.63, 0.95: 0.15, 1.0: 0.22})


def test_above_a_regional_factor_of_085_nothing_is_shielded(drawn):
    run = drawn.again({"main.regional_shielding_factor": 0.86, "main.wind_direction": "NE"}, models=50)
    assert set(run.samples("shielding_multiplier")) == {1.0}
    assert set(run.samples("wind_direction")) == {"NE"}


def test_qz_takes_both_multipliers(drawn):
    local_speed = 40 * drawn.samples("terrain_height_multiplier") * drawn.samples("shielding_multiplier")
    assert_allclose(drawn.houses("qz")[40], qz(local_speed))


@pytest.mark.parametrize(("column", "mean"), [("strength", 4.0), ("dead_load", 0.5)])
def test_connections_are_lognormal(drawn, column, mean):
    assert_follows(drawn.per_model("connection_results", column)["scattered"], lognormal(mean, 0.6 * mean))


def test_a_lognormal_without_scatter_is_its_mean_and_one_without_mean_is_zero(drawn):
    assert set(drawn.per_model("connection_results", "strength")["1"]) == {1.0}
    for column in ("strength", "dead_load"):
        assert set(drawn.per_model("connection_results", column)["zero"]) == {0.0}


@pytest.mark.parametrize(
    ("column", "mean"), [("strength_positive", 3.0), ("strength_negative", -5.0), ("momentum_capacity", 8.0)]
)
def test_coverage_limits_are_lognormal_in_magnitude(drawn, column, mean):
    assert_follows(drawn.per_model("coverage_results", column)["window"] / mean, lognormal(1, 0.5))


@pytest.mark.parametrize(
    ("view", "name", "column", "mean", "cv", "k"),
    [
        ("zone_results", "B1", "cpe", -1.5, 0.2, 0.05),
        ("zone_results", "B1", "cpe_str", -0.8, 0.1, 0.4),
        ("zone_results", "B1", "cpe_eave", 0.6, 0.1, 0.4),
        ("coverage_results", "window", "cpe", -0.7, 0.2, 0.05),
    ],
)
def test_pressure_coefficients_are_extreme_values(drawn, view, name, column, mean, cv, k):
    assert_follows(drawn.per_model(view, column)[name] / mean, extreme_value(1, cv, k))


def test_draws_are_independent(drawn):
    draws = [drawn.per_model("zone_results", column)["B1"] for column in ("cpe", "cpe_str", "cpe_eave")]
    draws += [drawn.per_model("zone_results", "cpe")["A1"]]
    draws += [drawn.per_model("connection_results", column)["scattered"] for column in ("strength", "dead_load")]
    limits = ("cpe", "strength_positive", "strength_negative", "momentum_capacity")
    draws += [drawn.per_model("coverage_results", column)["window"] for column in limits]
    draws += [drawn.samples("profile_index"), drawn.samples("shielding_multiplier")]
    draws += [drawn.samples("wind_direction").map(DIRECTIONS.index)]
    correlations = np.corrcoef(draws) - np.eye(len(draws))
    assert np.abs(correlations).max() < 4.5 / math.sqrt(MODELS)


def test_an_extreme_value_that_crosses_zero_keeps_the_sign_of_its_mean(simulate):
    house = House()
    house.data["cpe_cv"] = 1.0
    magnitude = -simulate(house, models=1000).per_model("zone_results", "cpe")["A1"]
    unfolded = extreme_value(1, 1.0, 0.1)
    assert magnitude.min() > 0
    assert stats.kstest(magnitude, lambda x: unfolded.cdf(x) - unfolded.cdf(-x)).pvalue > 0.001


def test_each_mean_comes_from_the_column_of_the_wind_direction(simulate):
    house = House().set({"main.wind_direction": "RANDOM"})
    house.add_zone("A1", cpe=list(BY_DIRECTION), cpe_str=list(2 * BY_DIRECTION), cpe_eave=list(-BY_DIRECTION))
    run = simulate(house.add_coverage("window", cpe=list(0.5 * BY_DIRECTION)), models=100)
    mean = BY_DIRECTION[run.samples("wind_direction").map(DIRECTIONS.index).to_numpy(int)]
    for column, factor in (("cpe", 1), ("cpe_str", 2), ("cpe_eave", -1)):
        assert_allclose(run.per_model("zone_results", column)["A1"], factor * mean)
    assert_allclose(run.per_model("coverage_results", "cpe")["window"], 0.5 * mean)


class TestConstructionLevels:
    @pytest.fixture(scope="class")
    @classmethod
    def built(cls, simulate):
        house = House().speeds(40, 50, 10)
        house.add_connection("scattered", "B1", {"A1": 1}, strength=4.0, dead_load=0.5, cv=0.3)
        house.set({"options.construction_levels": True})
        house.set({"main.wind_direction": "RANDOM", "main.regional_shielding_factor": 0.85})
        house.profiles = {"profile.csv": [(3, 0.8, 0.9), (10, 1.0, 1.0)]}
        house.settings["construction_levels"] = {
            "levels": ["poor", "fair", "good"],
            "probs": [0.2, 0.5, 0.3],
            "mean_factors": [0.5, 1.0, 1.5],
            "cv_factors": [2.0, 1.0, 0.5],
        }
        return simulate(house, models=MODELS, detail=MODELS)

    def test_one_level_is_drawn_per_house(self, built):
        level = built.samples("construction_level")
        assert_shares(level, {"poor": 0.2, "fair": 0.5, "good": 0.3})
        strength = built.per_model("connection_results", "strength")["1"]
        assert_allclose(strength, level.map({"poor": 0.5, "fair": 1.0, "good": 1.5}))

    @pytest.mark.parametrize("other", ["shielding_multiplier", "wind_direction", "profile_index"])
    def test_the_level_is_independent_of_the_site(self, built, other):
        counts = pd.crosstab(built.samples("construction_level"), built.samples(other))
        assert min(counts.shape) > 1
        assert stats.chi2_contingency(counts).pvalue > 0.001

    # The mean is 4 f and the sd 1.2 f g.
    @pytest.mark.parametrize(("level", "mean", "sd"), [("poor", 2.0, 1.2), ("fair", 4.0, 1.2), ("good", 6.0, 0.9)])
    def test_the_level_scales_strength_but_not_dead_load(self, built, level, mean, sd):
        chosen = built.samples("construction_level") == level
        assert_follows(built.per_model("connection_results", "strength")["scattered"][chosen], lognormal(mean, sd))
        assert_follows(built.per_model("connection_results", "dead_load")["scattered"][chosen], lognormal(0.5, 0.15))

    def test_without_the_section_there_is_no_level(self, drawn):
        assert drawn.samples("construction_level").isna().all()


class TestDifferentialShielding:
    @pytest.fixture(scope="class")
    @classmethod
    def shielded(cls, simulate):
        house = House().set({"main.wind_direction": "W", "main.regional_shielding_factor": 0.85})
        house.add_zone("edge", edge=[0, 0, 1, 0, 0, 0, 0, 0]).add_zone("inner", edge=[1, 1, 0, 1, 1, 1, 1, 1])
        return simulate(house)

    # Each dict maps the house's Ms to the zone's, where they differ.
    @pytest.mark.parametrize(
        ("on", "spacing", "edge", "inner"),
        [
            (True, 40, {}, {0.85: 1.0, 0.95: 1.0}),
            (True, 20, {0.85: 0.7, 0.95: 0.8}, {}),
            (True, 30, {}, {}),
            (False, 20, {}, {}),
        ],
    )
    def test_a_zone_feels_its_own_multiplier(self, shielded, on, spacing, edge, inner):
        overrides = {"options.differential_shielding": on, "debris.building_spacing": spacing}
        run = shielded.again(overrides, models=40, trace=40)
        multipliers = run.samples("shielding_multiplier").drop_duplicates()
        assert len(multipliers) == 3
        for model, ms in multipliers.items():
            for column in ("pressure_cpe", "pressure_cpe_str"):
                pressure = run.per_speed("zone_pressures", column, model).loc[50]
                assert pressure["edge"] == approx(-qz(50 * edge.get(ms, ms)))
                assert pressure["inner"] == approx(-qz(50 * inner.get(ms, ms)))
