"""Loads down the load path, failure and collapse."""

import pytest
from houses import House
from pytest import approx


@pytest.fixture(scope="module")
def roof(simulate):
    """Sheeting on a batten on a rafter, and three connections on their own. Nothing passes load on."""
    house = House(empty=True).speeds(0, 60, 10)
    house.add_group("sheeting", "none").add_group("batten", "none").add_group("rafter", "none", flag_pressure="cpe_str")
    house.add_zone("A1", 2.0, cpe=-1.5, cpe_str=-1.0).add_zone("A2", 1.0, cpe=-1.0, cpe_str=-0.5)
    house.add_connection("sheet", "A1", {"A1": 1.0}, strength=2.0, dead_load=0.1)
    house.add_connection("batten", "A1", {"sheet": 0.5, "A2": 2.0}, group="batten", strength=99.0, dead_load=0.2)
    house.add_connection("rafter", "A1", {"batten": 0.8}, group="rafter", strength=99.0, dead_load=0.3)
    house.add_connection("no_strength", "B1", {"A2": 1.0}, strength=0.0)
    house.add_connection("pressed", "C1", {"A2": -1.0}, strength=0.01)
    house.add_connection("A2", "D1", {"A1": 1.0}, strength=99.0)
    return simulate(house, trace=1)


def test_a_load_is_the_dead_load_plus_its_sources(roof):
    # At 20 m/s the sheet has 0.1 - 2 x 1.5 x 0.24, and the batten 0.2 + 0.5 x -0.62 - 2 x 0.24.
    # The batten's source A2 is the zone, not the connection of that name.
    loads = roof.per_speed("connection_loads", "load").loc[20]
    assert (loads["sheet"], loads["batten"]) == approx((-0.62, -0.59))


def test_the_pressure_kind_of_the_checked_connection_holds_all_the_way_down(roof):
    # Under cpe_str the sheet has 0.1 - 2 x 0.24 = -0.38, and the batten 0.2 - 0.19 - 0.24 = -0.23.
    assert roof.per_speed("connection_loads", "load").at[20, "rafter"] == approx(0.3 + 0.8 * -0.23)


def test_only_uplift_beyond_the_strength_fails_a_connection(roof):
    # At 0 m/s `no_strength` has a load of exactly its strength, and `pressed` is pushed down at every speed.
    assert roof.capacities() == {"sheet": 40, "no_strength": 10}


def test_the_failing_load_is_reported_and_zero_after(roof):
    loads = roof.per_speed("connection_loads", "load")["sheet"]
    assert loads.tolist() == approx([0.1, -0.08, -0.62, -1.52, -2.78, 0, 0])


def test_a_failed_source_drops_out_from_the_next_speed(roof):
    loads = roof.per_speed("connection_loads", "load")["batten"]
    assert (loads[40], loads[50]) == approx((0.2 + 0.5 * -2.78 - 2 * 0.96, 0.2 - 2 * 1.5))


def test_a_cascade_takes_one_speed_per_link(simulate):
    # 1 fails at 30 m/s. 2 then carries 2 qz = 1.08 kN, beyond its strength, but is next checked at 40 m/s; and so 3.
    house = House(empty=True).add_group("sheeting").add_zone("A1")
    for row, strength in ((1, 0.5), (2, 0.6), (3, 1.0)):
        house.add_connection(str(row), f"A{row}", {"A1": 1.0}, strength=strength)
    assert simulate(house).capacities() == {"1": 30, "2": 40, "3": 50}


def two_sections(trigger):
    """Rafters fail at 20 m/s (one of section 1's four) and at 40 m/s (one of section 2's two)."""
    house = House().add_type("sheeting", strength=99.0).add_zone("A1", cpi_alpha=1.0)
    house.add_group("rafter", "none", "Loss of roof structure", trigger_collapse_at=trigger)
    house.add_costing("Loss of roof structure", rate=300.0).add_water_costing("Loss of roof structure")
    for section, strengths in (("1", (0.2, 99, 99, 99)), ("2", (0.9, 99))):
        for row, strength in enumerate(strengths, start=1):
            name = f"r{section}{row}"
            house.add_connection(name, f"A{row}", {"A1": 1.0}, section=section, group="rafter", strength=strength)
    return house


@pytest.fixture(scope="module")
def collapsed(simulate):
    house = two_sections(0.5).add_coverage("window", strength_in=0.8)  # 0.7 qz would break it at 50 m/s
    house.set({"options.water_ingress": True, "water_ingress.di_threshold_wi": 0.0})
    house.set({"water_ingress.speed_at_zero_wi": [10] * 4, "water_ingress.speed_at_full_wi": [70] * 4})
    return simulate(house, trace=1)


def test_one_section_reaching_the_trigger_collapses_the_house(collapsed):
    assert collapsed.history("collapsed") == [False, False, False, True, True, True]
    assert collapsed.samples("collapse_speed")[0] == 40
    assert collapsed.capacities() == {"r11": 20} | dict.fromkeys(("1", "r12", "r13", "r14", "r21", "r22"), 40)


def test_a_collapsed_house_keeps_the_values_of_its_collapse_step(collapsed):
    # Both scenarios are complete, 1,000 + 3,000, and at the middle of the water curve half of 1,000 is added.
    frozen = {"qz": 0.96, "repair_cost": 4000, "water_ingress_perc": 50, "water_ingress_cost": 500, "di": 0.45}
    for column, value in frozen.items():
        assert collapsed.history(column)[3:] == approx([value] * 3), column
    for view, column, name, value in (
        ("connection_loads", "load", "r11", 0),
        ("connection_loads", "load", "r21", -0.96),
        ("connection_loads", "load", "1", -0.96),
        ("zone_pressures", "pressure_cpe", "A1", -0.96),
        ("coverage_loads", "load", "window", 0.672),
        ("group_results", "damaged_area", "rafter", 6),
        ("group_results", "prop_damaged", "rafter", 1),
    ):
        assert collapsed.per_speed(view, column)[name].tolist()[3:] == approx([value] * 3), (view, name)
    assert collapsed.capacities("coverage_results") == {}


@pytest.mark.parametrize("trigger", [0.0, 0.51])
def test_no_collapse_without_a_trigger_or_below_it(simulate, trigger):
    run = simulate(two_sections(trigger))
    assert run.capacities() == {"r11": 20, "r21": 40}
    assert not any(run.history("collapsed"))
    assert run.samples("collapse_speed").isna().all()
