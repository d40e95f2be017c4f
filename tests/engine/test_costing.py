"""Damaged areas, wall collapse and repair costs."""

import pytest
from houses import House
from pytest import approx
from stored_run import qz

SHEETING = "Loss of roof sheeting"
BATTENS = "Loss of battens"


def add_failures(house, group, *failures):
    """Add a connection for each (speed at which it fails or None, costing area)."""
    for row, (speed, area) in enumerate(failures, start=1):
        strength = qz(speed - 5) if speed else 99.0  # low enough to fail under Kc = 0.9 too
        house.add_connection(f"{group}{row}", f"A{row}", {"A1": 1}, group=group, strength=strength, costing_area=area)
    return house


def bare_house():
    return House(empty=True).add_zone("A1")


@pytest.fixture(scope="module")
def roof(simulate):
    """Unfactored damaged areas:

    m/s       10  20  30  40  50  60  total
    sheeting   0   2   2   2   2   8      8
    capping    0   0   0   0   2   2      2   (costed with the sheeting)
    batten     0   0   1   4   4   4     16
    rafter     0   0   0   0   3   3      3   (not costed)
    """
    house = bare_house().add_group("sheeting", "none").add_group("capping", "none")
    house.add_group("batten", "none", BATTENS).add_group("rafter", "none", "").add_group("tie", "none", "Ties")
    add_failures(house, "sheeting", (20, 2), (60, 6))
    add_failures(house, "capping", (50, 2))
    add_failures(house, "batten", (30, 1), (40, 3), (None, 12))
    add_failures(house, "rafter", (50, 3))
    add_failures(house, "tie", (10, 0))
    house.add_factoring("batten", "rafter").add_factoring("sheeting", "batten")
    house.add_costing(SHEETING, 20.0, 50.0, (1, 1.0, -2.0, 3.0)).add_costing("Ties")
    house.add_costing(BATTENS, 10.0, 40.0, (2, 2.0, -0.5, 7.0), 800.0, (1, 0.0, 4.0, 1.0))
    house.data["replace_cost"] = 1500
    return simulate(house)


def test_factoring_subtracts_the_unfactored_area_of_the_child(roof):
    areas = roof.per_speed("group_results", "damaged_area")
    assert areas["rafter"].tolist() == [0, 0, 0, 0, 3, 3]
    assert areas["batten"].tolist() == [0, 0, 1, 4, 1, 1]
    assert areas["sheeting"].tolist() == [0, 2, 1, -2, -2, 4]


def test_prop_damaged_counts_connections_not_area(roof):
    shares = roof.per_speed("group_results", "prop_damaged")
    assert shares["sheeting"].tolist() == [0, 0.5, 0.5, 0.5, 0.5, 1]
    assert shares["batten"].tolist() == approx([0, 0, 1 / 3, 2 / 3, 2 / 3, 2 / 3])


def test_groups_pool_into_a_scenario_and_a_negative_area_counts_as_none(roof):
    # x = 0, 0.2, 0.1, 0, 0.2, 0.6 of 10 m², and the cost is 1,000 x (x² - 2x + 3).
    assert roof.per_speed("cost_results", "cost")[SHEETING].tolist() == approx([0, 528, 281, 0, 528, 1296])


def test_a_cost_has_an_envelope_and_an_internal_part(roof):
    # x (400 · 2/√x + 800 (4x + 1)) is 262.5 at x = 1/16 and 800 at x = 1/4. At x = 0 the power is not taken.
    assert roof.per_speed("cost_results", "cost")[BATTENS].tolist() == approx([0, 0, 262.5, 800, 262.5, 262.5])


def test_only_scenarios_that_something_feeds_are_stored_and_one_without_area_is_free(roof):
    costs = roof.per_speed("cost_results", "cost")
    assert set(costs.columns) == {SHEETING, BATTENS, "Ties"}
    assert costs["Ties"].tolist() == [0] * 6


def test_the_damage_index_is_the_repair_cost_over_the_replacement_cost_up_to_one(roof):
    assert roof.history("repair_cost") == approx([0, 528, 543.5, 800, 790.5, 1558.5])
    assert roof.history("di_except_water") == approx([0, 0.352, 543.5 / 1500, 800 / 1500, 0.527, 1])
    assert roof.history("di") == roof.history("di_except_water")


def test_with_water_ingress_off_there_is_no_water(roof):
    assert roof.history("water_ingress_perc") == roof.history("water_ingress_cost") == [0] * 6


@pytest.fixture(scope="module")
def walls(simulate):
    """20 m² of wall, of which a 4 m² window breaks at 20 m/s. One of four listed rafters fails at each of 30-60 m/s."""
    house = bare_house().add_group("rafter", "none", "").add_group("brace", "none", "Wall collapse")
    house.add_group("lining", "none", "Wall debris damage")
    add_failures(house, "rafter", (30, 1), (40, 1), (50, 1), (60, 5), (10, 1))
    add_failures(house, "brace", (10, 1), (None, 1))
    add_failures(house, "lining", (10, 1))
    house.add_coverage("window", area=4.0, strength_in=0.5).add_coverage("wall", area=16.0, description="cladding")
    house.add_factoring("lining", "debris").add_factoring("brace", "wall")
    house.settings["wall_collapse"] = {
        "type_name": [f"type_rafter{row}" for row in (1, 2, 3, 4)],
        "roof_damage": [25, 75],
        "wall_damage": [10, 90],
    }
    return simulate(house.set({"options.wall_collapse": True}))


def test_open_coverages_alone_feed_wall_debris_damage(walls):
    assert walls.per_speed("group_results", "damaged_area")["debris"].tolist() == [0, 4, 4, 4, 4, 4]
    assert walls.per_speed("cost_results", "cost")["Wall debris damage"].tolist() == approx([0] + [200] * 5)


def test_wall_collapse_follows_the_listed_connections_less_the_open_area(walls):
    # 0, 0, 25, 50, 75 and 100 % of the rafters give 10, 10, 10, 50, 90 and 90 % of 20 m².
    assert walls.per_speed("group_results", "damaged_area")["wall"].tolist() == approx([2, 0, 0, 6, 14, 14])
    assert walls.per_speed("cost_results", "cost")["Wall collapse"].tolist() == approx([100, 0, 0, 300, 700, 700])


def test_pseudo_groups_take_part_in_factoring(walls):
    areas = walls.per_speed("group_results", "damaged_area")
    assert areas["lining"].tolist() == [1, -3, -3, -3, -3, -3]
    assert areas["brace"].tolist() == approx([-1, 1, 1, -5, -13, -13])


def test_with_wall_collapse_off_a_group_can_feed_that_scenario(walls):
    run = walls.again({"options.wall_collapse": False})
    assert "wall" not in run.per_speed("group_results", "damaged_area")
    assert run.per_speed("cost_results", "cost")["Wall collapse"].tolist() == approx([500] * 6)
