"""Windborne debris. The runs are seeded, and a count may be four standard errors from its expectation."""

import math

import numpy as np
import pytest
import shapely
from houses import DEBRIS_TYPES, House, debris_region
from pytest import approx
from scipy import stats
from shapely import affinity

# With m = 1 kg, A = 0.1 m² and t = 0.5 s at 40 m/s: K g = 96, τ = 1.2 and d = (1600 / 96) (1.2 c1 + 1.44 c2).
DISTANCES = {"Compact": 5.164, "Rod": 6.4872, "Sheet": 8.64}
EVERYWHERE = [(-900, -900), (900, -900), (900, 900), (-900, 900)]


def one_volley(items, **debris):
    """One source, 10 m upwind, whose sheets all fly at 40 m/s: the curve steps from 0 to 1 between 20 and 30 m/s."""
    house = House().speeds(20, 50, 10).add_type("sheeting", strength=99.0).set({"main.wind_direction": "W"})
    house.set({"options.debris": True, "options.debris_vulnerability": True})
    house.settings["debris_vulnerability"] = {"function": "Lognorm", "param1": 25, "param2": 0.01}
    house.settings["debris"] |= {"building_spacing": 10, "debris_radius": 10, "source_items": items, **debris}
    house.regions = {"Town": debris_region((0, 0, 100), flight_time=0.5, cv=0.0)}
    return house


def assert_poisson_mean(counts, mean):
    assert np.mean(counts) == approx(mean, abs=4 * math.sqrt(mean / len(counts)))


def assert_share(hits, trials, chance):
    assert hits / trials == approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / trials))


def assert_impact_share(run, chance):
    assert_share(run.houses("no_debris_impacts")[40].sum(), run.houses("no_debris_items")[40].sum(), chance)


@pytest.fixture(scope="module")
def volley(simulate):
    return simulate(one_volley(20), models=1000)


def test_a_source_releases_a_poisson_number_and_counts_are_per_step(volley):
    items = volley.houses("no_debris_items")
    assert_poisson_mean(items[40], 20)
    assert items[40].var() == approx(20, abs=4 * 20 * math.sqrt(2 / 1000))
    assert not items[[20, 30, 50]].any(axis=None)
    assert volley.houses("no_debris_impacts")[40].any()
    assert not volley.houses("no_debris_impacts")[[20, 30, 50]].any(axis=None)


def test_with_debris_off_nothing_flies(volley):
    assert not volley.again({"options.debris": False}, models=5).houses("no_debris_items").any(axis=None)


# At 45°, column n reaches 0.414 n spacings to each side: 1, 1, 3, 3, 5, 5, 5, 7, 7 and 9 sources. Staggered, the even
# columns have 2, 4, 4, 6 and 8. At 90° the outermost sources stand exactly on the limit: 3 + 5.
@pytest.mark.parametrize(
    ("radius", "angle", "staggered", "sources"), [(200, 45, False, 46), (200, 45, True, 45), (59, 90, False, 8)]
)
def test_number_of_sources(volley, radius, angle, staggered, sources):
    layout = {"building_spacing": 20, "debris_radius": radius, "debris_angle": angle, "staggered_sources": staggered}
    run = volley.again({f"debris.{key}": value for key, value in layout.items()}, models=200)
    assert_poisson_mean(run.houses("no_debris_items")[40], 20 * sources)


@pytest.mark.parametrize(
    ("function", "param1", "param2", "means"),
    [
        # D = 1 - exp(-(V / 30)²) is 0.3588, 0.6321, 0.8310 and 0.9378 at 20, 30, 40 and 50 m/s.
        ("Weibull", 0.5, math.log(30), (27, 20, 11)),
        # D = Φ(ln(V / 40) / 0.5) is 0.0828, 0.2825, 0.5 and 0.6723.
        ("Lognorm", 40, 0.5, (20, 22, 17)),
    ],
)
def test_the_curve_drives_debris_by_its_rise_over_the_two_previous_speeds(volley, function, param1, param2, means):
    curve = {"function": function, "param1": param1, "param2": param2}
    overrides = {f"debris_vulnerability.{key}": value for key, value in curve.items()}
    run = volley.again(overrides | {"debris.source_items": 100, "main.wind_speed_max": 60}, models=1000)
    items = run.houses("no_debris_items")
    assert not items[[20, 30]].any(axis=None)
    for speed, mean in zip((40, 50, 60), means, strict=True):
        assert_poisson_mean(items[speed], mean)


@pytest.fixture(scope="module")
def self_driven(simulate):
    """The damage index is 0, 0, 0.25, 0, 0, 0: a loss at 30 m/s is factored away by an uncosted one at 40 m/s."""
    house = one_volley(10).speeds(10, 60, 10).set({"options.debris_vulnerability": False})
    house.add_type("sheeting", strength=0.5).add_group("batten", scenario="").add_factoring("sheeting", "batten")
    house.add_connection("2", "A1", {"A1": 1}, group="batten", strength=0.9).data["replace_cost"] = 4000
    return simulate(house, models=500)


def test_without_a_curve_a_rise_of_the_mean_damage_drives_debris(self_driven):
    assert self_driven.history("di") == [0, 0, 0.25, 0, 0, 0]
    items = self_driven.houses("no_debris_items")
    assert_poisson_mean(items[40], 2)  # 2.5 rounds to even
    assert not items.drop(columns=40).any(axis=None)


@pytest.mark.parametrize(("source_items", "mean", "warns"), [(14, 4, False), (6, 2, True), (1, 0, True)])
def test_rounding_the_mean_by_over_a_fifth_is_a_warning(self_driven, source_items, mean, warns):
    run = self_driven.again({"debris.source_items": source_items}, models=500)
    assert_poisson_mean(run.houses("no_debris_items")[40], mean)
    assert any("round" in warning.lower() for warning in run.warnings) == warns


def test_a_fine_speed_step_that_rounds_a_curves_debris_away_is_a_warning(volley):
    run = volley.again({"debris_vulnerability.param2": 0.3, "main.wind_speed_increment": 0.25}, models=5)
    assert not run.houses("no_debris_items").any(axis=None)
    assert any("round" in warning.lower() for warning in run.warnings)
    assert not any("round" in warning.lower() for warning in volley.warnings)


def chance_to_land_within(distance, x, y):
    """Of landing within ±x and ±y, from 10 m upwind."""
    along = stats.norm(10 - distance, distance / 3)
    across = stats.norm(0, distance / 12)
    return (along.cdf(x) - along.cdf(-x)) * (across.cdf(y) - across.cdf(-y))


@pytest.mark.parametrize("ratios", [(100, 0, 0), (0, 100, 0), (0, 0, 100), (60, 10, 30)])
def test_items_that_land_in_the_footprint_impact(simulate, ratios):
    house = one_volley(2000, boundary_radius=0.001)
    house.regions = {"Town": debris_region(ratios, flight_time=0.5, cv=0.0)}
    house.footprint = [(-3, -0.8), (3, -0.8), (3, 0.8), (-3, 0.8)]
    chances = [chance_to_land_within(DISTANCES[kind], 3, 0.8) for kind in DEBRIS_TYPES]
    assert_impact_share(simulate(house, models=100), np.dot(ratios, chances) / 100)


def test_items_that_cross_the_footprint_impact_if_they_land_within_the_boundary(simulate):
    # A long thin wall at x = 3. With no limit, all that land short of x = 3.01 impact.
    house = one_volley(2000, boundary_radius=500)
    house.footprint = [(3, -50), (3.01, -50), (3.01, 50), (3, 50)]
    run = simulate(house, models=100)
    along = stats.norm(10 - 8.64, 8.64 / 3)
    across = stats.norm(0, 8.64 / 12)
    assert_impact_share(run, along.cdf(3.01))
    in_circle = along.expect(lambda x: 2 * across.cdf(math.sqrt(4 - x**2)) - 1, lb=-2, ub=2)
    on_wall = along.cdf(3.01) - along.cdf(3)
    assert_impact_share(run.again({"debris.boundary_radius": 2}, models=100), in_circle + on_wall)


def plain_impacts(footprint, sources, boundary_radius, count):
    """Whether each of `count` rods impacts at 40 m/s, by shapely. Mass, area and flight time have a cv of 0.5."""
    rng = np.random.default_rng(0)
    mass, area, time = (mean * rng.lognormal(-math.log(1.25) / 2, math.log(1.25) ** 0.5, count) for mean in (1, 0.1, 1))
    k = 1.2 * 40**2 * area / (2 * 9.81 * mass)
    tau = k * 9.81 * time / 40
    distance = 40**2 / (k * 9.81) * (0.2376 * tau + 0.0723 * tau**2)
    start = rng.choice(sources, count)
    end = start + np.column_stack([rng.normal(-distance, distance / 3), rng.normal(0, distance / 12)])
    crosses = shapely.intersects(footprint, shapely.linestrings(np.stack([start, end], axis=1)))
    return shapely.contains_xy(footprint, *end.T) | (crosses & (np.hypot(*end.T) <= boundary_radius))


def test_a_lopsided_footprint_turns_with_the_wind(simulate):
    house = one_volley(500, debris_radius=20, staggered_sources=True, boundary_radius=9)
    house.regions = {"Town": debris_region((0, 100, 0), flight_time=1.0, cv=0.5)}
    house.footprint = [(-7, -1), (7, -1), (7, 8), (5, 8), (5, 1), (-7, 1)]
    run = simulate(house.set({"main.wind_direction": "RANDOM"}), models=200)
    for directions, angle in ((("S", "N"), 90), (("SW", "NE"), 45), (("W", "E"), 0), (("NW", "SE"), -45)):
        footprint = affinity.rotate(shapely.Polygon(house.footprint), angle, origin=(0, 3.5))
        expected = plain_impacts(footprint, [(10, 0), (20, -5), (20, 5)], 9, 40000)
        for direction in directions:
            chosen = run.samples("wind_direction") == direction
            items, impacts = (run.houses(name)[40][chosen].sum() for name in ("no_debris_items", "no_debris_impacts"))
            error = math.sqrt(expected.var() * (1 / items + 1 / len(expected)))
            assert impacts / items == approx(expected.mean(), abs=4 * error), direction


def add_tally(house, name, wall, area, momentum):
    """A coverage so large and strong that its open area counts the impacts that breach it."""
    return house.add_coverage(name, wall, area, 0.7, "cladding", "partial", 1e9, -1e9, momentum)


def test_impacts_strike_windward_coverages_by_area_with_a_beta_momentum(simulate):
    house = one_volley(1000)
    house.footprint = EVERYWHERE
    add_tally(house, "any", "west", 1000.0, 1e-9)
    add_tally(house, "above_24", "west", 3000.0, 24.0)
    add_tally(house, "above_36", "west", 2000.0, 36.0)
    add_tally(house, "sheltered", "south", 5000.0, 1e-9)
    run = simulate(house, models=50, trace=50)
    impacts = run.houses("no_debris_impacts")[40].sum()
    assert impacts == run.houses("no_debris_items")[40].sum()

    # m V = 40. E = 1 - exp(-√(1.2 x 0.8 x 0.1 x 8.64)) = 0.59777, and so ν = 1 / (1 - E) + 3 = 5.48616.
    beta = stats.beta(0.59777 * 5.48616, 0.40223 * 5.48616)
    opened = sum(run.per_speed("coverage_loads", "breached_area", model).loc[40] for model in range(50))
    assert_share(opened["any"], impacts, 1 / 6)
    assert_share(opened["above_24"], impacts, 3 / 6 * beta.sf(24 / 40))
    assert_share(opened["above_36"], impacts, 2 / 6 * beta.sf(36 / 40))
    assert opened["sheltered"] == 0


def test_an_item_whose_mean_speed_rounds_to_the_winds_has_nearly_all_of_it(simulate):
    # d = 178 m, so 1 - E = exp(-√(1.2 x 10 x 178)) = 1e-20. m V = 4.
    house = add_tally(one_volley(500), "wall", "west", 5000.0, 0.999 * 4)
    house.regions = {"Town": debris_region((100, 0, 0), 0.1, 1.0, 0.3, cdav=1.0, cv=0.0)}
    house.footprint = EVERYWHERE
    run = simulate(house, models=50)
    opened, impacts = (run.houses(name)[40].sum() for name in ("breached_area", "no_debris_impacts"))
    assert_share(opened, impacts, stats.beta(3.996, 0.004).sf(0.999))


def struck_house(description, repair_type, area):
    """A few items fly, and each breaches the only coverage."""
    house = one_volley(2).add_coverage("struck", "west", area, 0.7, description, repair_type, momentum=1e-9)
    house.footprint = EVERYWHERE
    return house


@pytest.mark.parametrize(
    ("description", "repair_type", "area_per_impact"),
    [("window", "full", 2.5), ("window", "partial", 1.0), ("door", "partial", 1.0)],
)
def test_a_breach_by_debris(simulate, description, repair_type, area_per_impact):
    # The sheltered vent opens at the first speed, which keeps Cpi apart from the struck coverage's cpe.
    house = struck_house(description, repair_type, 2.5)
    house.add_coverage("vent", "east", 100.0, -0.1, "vent", strength_out=-0.1)
    run = simulate(house, models=60, trace=60)
    impacts = run.houses("no_debris_impacts")[40]
    assert {0, 1, 2, 3} <= set(impacts)
    opened = np.minimum(impacts * area_per_impact, 2.5)
    assert (run.houses("breached_area")[40] == 100 + opened).all()
    assert (run.houses("window_breached")[40] == ((impacts > 0) & (description == "window"))).all()
    assert run.per_model("coverage_results", "capacity")["struck"].isna().all()
    # At 50 m/s a coverage that still counts takes 1.5 x (0.7 + 0.1) x 2.5 m².
    for model, area in opened.drop_duplicates().items():
        skipped = area == 2.5 or (area > 0 and description == "window")
        assert run.per_speed("coverage_loads", "load", model).at[50, "struck"] == approx(0 if skipped else 3.0)


def test_a_breach_sets_cpi_and_is_costed_in_its_own_step(simulate):
    run = simulate(struck_house("window", "full", 2.0).set({"debris.source_items": 50}))
    assert run.history("cpi") == approx([0, 0, 0.7, 0.7])
    assert run.history("repair_cost") == approx([0, 0, 1000, 1000])


def test_debris_still_opens_a_collapsed_house_but_adds_no_cost(simulate):
    house = struck_house("window", "full", 2.0).set({"debris.source_items": 50})
    run = simulate(house.add_type("sheeting", strength=0.5).add_group("sheeting", trigger_collapse_at=1.0))
    assert run.history("collapsed") == [False, True, True, True]
    assert run.history("window_breached") == [False, False, True, True]
    assert run.history("breached_area") == [0, 0, 2, 2]
    assert run.history("cpi") == approx([0, 0, 0.7, 0.7])
    assert run.history("repair_cost") == approx([0, 1000, 1000, 1000])
    assert run.per_speed("group_results", "damaged_area")["debris"].tolist() == [0, 0, 0, 0]
