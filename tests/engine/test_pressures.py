"""The speed grid, and the pressures on zones and coverages within a step."""

import pytest
from houses import House
from pytest import approx
from stored_run import qz


@pytest.mark.parametrize(
    ("low", "high", "step", "speeds"),
    [(10, 34, 10, [10, 20, 30]), (0, 0.3, 0.1, [0, 0.1, 0.2, 0.3])],
    ids=["the step is not stretched", "rounding loses no speed"],
)
def test_speed_grid(simulate, low, high, step, speeds):
    assert list(simulate(House().speeds(low, high, step)).houses("di").columns) == speeds


@pytest.fixture(scope="module")
def opened(simulate):
    """A window of cpe 0.5 takes 0.12 kN at 20 m/s and breaks under 0.27 kN at 30 m/s."""
    house = House().speeds(20, 40, 10).add_zone("eave", cpe=-1.2, cpe_str=-0.8, cpe_eave=0.3, cpi_alpha=0.4)
    house.add_coverage("window", cpe=0.5, strength_in=0.2).add_coverage("wall", "north", 10.0, -0.4, "cladding")
    return simulate(house, trace=1)


def test_cpi_is_stored_at_the_breach_and_acts_from_the_next_speed(opened):
    assert opened.history("cpi") == approx([0, 0.5, 0.5])
    # At 40 m/s Kc is 0.9 and the zone feels 0.4 of the Cpi.
    cladding = [0.24 * (-1.2 - 0.3), 0.54 * (-1.2 - 0.3), 0.96 * 0.9 * (-1.2 - 0.2 - 0.3)]
    structure = [0.24 * (-0.8 - 0.3), 0.54 * (-0.8 - 0.3), 0.96 * 0.9 * (-0.8 - 0.2 - 0.3)]
    assert opened.per_speed("zone_pressures", "pressure_cpe")["eave"].tolist() == approx(cladding)
    assert opened.per_speed("zone_pressures", "pressure_cpe_str")["eave"].tolist() == approx(structure)


def test_eave_on_cladding_off_takes_the_eave_out_of_pressure_cpe_only(opened):
    run = opened.again({"options.eave_on_cladding": False}, trace=1)
    assert run.per_speed("zone_pressures", "pressure_cpe").at[20, "eave"] == approx(0.24 * -1.2)
    assert run.per_speed("zone_pressures", "pressure_cpe_str").at[20, "eave"] == approx(0.24 * (-0.8 - 0.3))


def test_a_coverage_carries_the_net_pressure_until_it_is_open(opened):
    loads = opened.per_speed("coverage_loads", "load")
    assert loads["window"].tolist() == approx([0.12, 0.27, 0])
    assert loads["wall"].tolist() == approx([0.24 * -0.4 * 10, 0.54 * -0.4 * 10, 0.96 * 0.9 * (-0.4 - 0.5) * 10])
    assert opened.capacities("coverage_results") == {"window": 30}


def test_kc_drops_to_09_once_cpi_reaches_02_either_way(simulate):
    house = House().set({"main.wind_direction": "RANDOM"})
    house.add_coverage("window", cpe=[0.19, 0.2, -0.19, -0.2] * 2, strength_in=1e-6, strength_out=-1e-6)
    run = simulate(house, models=40, trace=40)
    kc = {
        cpi: run.per_speed("zone_pressures", "pressure_cpe", model).at[20, "A1"] / -qz(20)
        for model, cpi in run.houses("cpi")[10].round(9).drop_duplicates().items()
    }
    assert kc == approx({0.19: 1.0, 0.2: 0.9, -0.19: 1.0, -0.2: 0.9})


def test_suction_opens_a_whole_coverage_and_only_a_window_counts_as_one(simulate):
    # The door takes -0.5 qz x 3 m²: -0.81 kN at 30 m/s. Cpi is then -0.5, so the window, which had 0.162 kN, takes
    # 0.9 qz (0.3 + 0.5): 0.69 kN at 40 m/s and 1.08 kN at 50 m/s.
    house = House().add_coverage("door", "north", 3.0, -0.5, "door", "partial", strength_in=0.01, strength_out=-0.8)
    run = simulate(house.add_coverage("window", cpe=0.3, strength_in=1.0, strength_out=-0.01))
    assert run.capacities("coverage_results") == {"door": 30, "window": 50}
    assert run.history("breached_area") == [0, 0, 3, 3, 4, 4]
    assert run.history("window_breached") == [False, False, False, False, True, True]
