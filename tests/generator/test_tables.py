"""Load paths, strengths, costs and the site, against figures worked out by hand."""

import math
from statistics import fmean, pstdev

import pytest
from described_houses import HERE, built, described, members, reactions, type_at
from pytest import approx

COS = math.cos(math.radians(15))
GRID = {"eaves": 0.5, "frame_spacing": 1, "batten_spacing": 1}  # frames 1 m apart, and battens 0.9 m in plan


@pytest.fixture(scope="module")
def gable():
    return built(described(**GRID))


@pytest.fixture(scope="module")
def hip():
    return built(described(roof="hip", **GRID))


@pytest.fixture(scope="module")
def modern():
    return built((HERE / "modern_hip.toml").read_text("utf-8"))


def vertical(shares):
    return approx({cell: share * COS for cell, share in shares.items()})


def test_a_truss_follows_the_lever_rule(gable):
    shares = reactions(gable)
    assert shares["C3"] == vertical({"C1": 1 - 1.3 / 8, "C12": 1.3 / 8})
    assert shares["C1"] == vertical({"C1": 1 + 0.275 / 8, "C12": -0.275 / 8})  # the eave is a cantilever


def test_a_hip_end_bears_on_its_wall_and_through_the_hips(hip):
    # Corners are in column B, and the last full truss, at x = 4 m, in F. The west wall's connections are in row 13.
    shares = reactions(hip)
    # E15 is 1.3 m along a jack that spans 3 m, and that meets the hip three quarters of the way up.
    to_hip = 1.3 / 3
    through_hip = {"B1": to_hip / 4, "F1": to_hip * 3 / 8, "F12": to_hip * 3 / 8}
    assert shares["E15"] == vertical({"E13": 1 - to_hip, **through_hip})
    assert shares["E3"] == vertical({"E1": 1 - to_hip, **through_hip})
    assert shares["F15"] == vertical({"F13": 1 - 1.3 / 4, "F1": 1.3 / 8, "F12": 1.3 / 8})  # the middle jack
    assert shares["A1"] == vertical({"B1": 1 + 0.5 / 4, "F1": -0.5 / 8, "F12": -0.5 / 8})  # beyond the corner
    assert shares["F3"] == vertical({"F1": 1 - 1.3 / 8, "F12": 1.3 / 8})


def test_each_face_is_a_section_and_the_walls_carry_the_roofs_weight(hip):
    for group in ("sheeting", "batten", "rafter"):
        assert {row.section for row in members(hip, group)} == {"1", "2", "3", "4"}
    rafters = members(hip, "rafter").values()
    assert sum(kind.dead_load_mean for kind in rafters) == approx(0.415 * 13 * 9 / COS)
    assert max(rafters, key=lambda kind: kind.dead_load_mean).type_name == "rafter_girder"


@pytest.mark.parametrize(
    ("cell", "fasteners"), [("C3", 3.9), ("A3", 3.9 / 2), ("C1", 6.7), ("C7", 6.7), ("A1", 6.7 / 2)]
)
def test_sheeting_has_the_strength_of_its_fasteners(gable, cell, fasteners):
    kind = type_at(gable, "sheeting", cell)
    assert (kind.strength_mean, kind.strength_std) == approx((0.77 * fasteners, 0.77 * 0.15 * math.sqrt(fasteners)))


def test_joints_and_dead_loads(gable):
    batten, rafter = type_at(gable, "batten", "C3"), type_at(gable, "rafter", "C1")
    assert (batten.strength_mean, batten.strength_std) == approx((3.6, 3.6 * 0.35))
    assert (rafter.strength_mean, rafter.strength_std) == approx((6.5, 6.5 * 0.3))
    assert type_at(gable, "sheeting", "C3").dead_load_mean == approx(0.05 * 0.9 / COS)
    assert batten.dead_load_mean == approx(0.11 * 0.9 / COS)
    assert (rafter.dead_load_mean, rafter.dead_load_std) == approx((0.415 * 4.5 / COS, 0.075 * 0.415 * 4.5 / COS))


def test_given_strengths_replace_those_of_like(modern):
    assert type_at(modern, "batten", "K3").strength_mean == 6.6
    rafter = type_at(modern, "rafter", "K1")
    assert (rafter.strength_mean, rafter.strength_std) == approx((1.85 * 8, 1.85 * 8 * 0.35))
    fixings = 'like = "modern"\nfastener = { mean = 2, cov = 0.1 }\nfasteners_per_metre = 4'
    house = built(described(fixings, length=2, width=4, **GRID))
    assert type_at(house, "sheeting", "B2").strength_std == approx(2 * 0.1 * math.sqrt(4))
    assert type_at(house, "sheeting", "B1").strength_mean == approx(2 * 10.5)


def test_openings_take_their_area_from_their_wall(modern, gable):
    types = {row.name: row for row in modern["coverage_types"]}
    north = [row for row in modern["coverages"] if row.wall_name == "3"]
    assert [(row.description, row.area) for row in north] == [*[("window", 2.2)] * 4, ("cladding", approx(46.8 - 8.8))]
    window, door = types["window_north_1"], types["door_east_1"]
    assert (window.failure_strength_in_mean, window.failure_strength_out_std) == approx((3.7 * 2.2, 3.7 * 2.2 / 2))
    assert (window.failure_momentum_mean, window.failure_momentum_std) == approx((0.05, 0.01))
    assert door.failure_strength_out_mean == approx(-1.5 * 11)
    assert door.failure_momentum_mean > 10_000
    with_gable = 8 * 2.5 + 4 * 4 * math.tan(math.radians(15))
    assert [row.area for row in gable["coverages"]] == approx([30, with_gable, 30, with_gable])


def test_repair_rates_follow_the_cost_of_a_square_metre(gable):
    assert gable.house.replace_cost == 2183 * 96
    cost = 2 * 2183 * 96
    dear = built(described(top=f"replace_cost = {cost}", rest='[[opening]]\nwall="west"\nkind="door"\narea=2', **GRID))
    roof, walls = 12 * 9 / COS, sum(row.area for row in dear["coverages"])
    rates = {
        row.name: (row.surface_area, row.envelope_repair_rate, row.internal_repair_rate)
        for row in dear["damage_costing_data"]
    }
    assert rates == {
        "Loss of roof sheeting": approx((roof, 2 * 72.4, 0)),
        "Loss of roof sheeting and battens": approx((roof, 2 * 184.2, 0)),
        "Loss of roof structure": approx((roof, 2 * 317, 0.042 * cost)),
        "Wall debris damage": approx((2, 2 * 375, 0)),
        "Wall collapse": approx((walls, 2 * 527, 0.445 * cost)),
    }
    half_wet = {row.name: row.base_cost / cost for row in dear["water_ingress_costing_data"] if row.water_ingress == 50}
    lower = {"Loss of roof structure": 0.125, "Wall debris damage": 0.135, "Wall collapse": 0.025}
    assert half_wet == approx(dict.fromkeys([*rates, "WI only"], 0.15) | lower)


def test_the_site_sets_the_gusts_shielding_and_debris(modern):
    settings = modern.settings
    assert (settings["main.terrain_category"], settings["debris.region_name"]) == ("2.5", "Capital_city")
    assert (settings["options.solver"], settings["main.regional_shielding_factor"]) == ("continuous", 1)
    assert settings.wind_speeds == list(range(20, 101))
    profiles = [row for row in modern["gust_envelope_profiles"] if row.file_name == settings["main.wind_profiles"]]
    at_5_m = [row.multiplier for row in profiles if row.height == 5]
    assert (len(at_5_m), fmean(at_5_m), pstdev(at_5_m)) == approx((10, 0.95, 0.035), abs=1e-4)
    assert {row.multiplier for row in profiles if row.height == 10} == {1}

    assert built(described(site="terrain = 3", length=2, width=2)).settings["debris.region_name"] == "Tropical_town"

    sheltered = 'terrain = "2"\nshielded = true\ndebris = "none"'
    settings = built(described(site=sheltered, rest="[settings]\nmain.no_models = 7", length=2, width=2)).settings
    assert [settings[name] for name in ("options.debris", "main.regional_shielding_factor")] == [False, 0.85]
    assert settings["main.no_models"] == 7
