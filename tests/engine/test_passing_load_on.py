"""Redistribution and patches.

Every case is a few connections of one house, in a section of their own. Zones `z1`, `z10` and `z100` have those areas
and a cpe of -1, so a load divided by -qz reads as the area that the connection carries.
"""

from typing import NamedTuple

import pytest
from houses import House
from pytest import approx
from stored_run import qz

# Strengths, named for the speed step at which they give way.
FIRST = 0.001
NEVER = 1e6
SECOND = 0.1  # for 1 m² exactly: it has 0.06 kN at 10 m/s and 0.24 kN at 20 m/s

# {group: (dist_dir, dist_order, damage_dist)}
GROUPS = {
    "col": ("col", 1, 1),
    "row": ("row", 1, 1),
    "patch": ("patch", 2, 1),
    "patch_too": ("patch", 2, 1),
    "a_late_patch": ("patch", 10, 1),
    "none": ("none", 1, 1),
    "off": ("col", 1, 0),
}


class Link(NamedTuple):
    cell: str
    sources: dict
    strength: float = NEVER
    group: str = "col"
    section: str = ""


def weak(cell, sources=None, **place):
    return Link(cell, sources or {"z10": 1}, FIRST, **place)


def strong(cell, sources=None, **place):
    return Link(cell, sources or {"z1": 1}, **place)


def last_patch_wins(first, last):
    """Two connections fail together and patch one coefficient. Their names and their rows run against their turn."""
    links = {"a": last, "b": first, "t": strong("A1", group="none")}
    return links, {("a", "t"): {"z10": 2}, ("b", "t"): {"z10": 3}}, {"t": 21}


# {case: ({name: link}, {(failed, target): sources}, {name: area carried in the end})}
CASES = {
    "two neighbours in a column take half each": (
        {"a": strong("B1"), "f": weak("B2"), "b": strong("B3"), "far": strong("B4"), "beside": strong("A2")},
        {},
        {"a": 6, "f": 0, "b": 6, "far": 1, "beside": 1},
    ),
    "a row group looks along its row": (
        {
            "a": strong("A2", group="row"),
            "f": weak("B2", group="row"),
            "b": strong("C2", group="row"),
            "above": strong("B1", group="row"),
        },
        {},
        {"a": 6, "b": 6, "above": 1},
    ),
    "a single neighbour takes all": ({"f": weak("A1"), "a": strong("A2")}, {}, {"a": 11}),
    "with no neighbour the load is lost": ({"f": weak("A1"), "a": strong("B2")}, {}, {"a": 1}),
    "gaps are stepped over and rows are numbers": (
        {"a": strong("A2"), "f": weak("A5"), "b": strong("A9"), "far": strong("A10")},
        {},
        {"a": 6, "b": 6, "far": 1},
    ),
    "column AA comes after Z": (
        {"f": weak("A1", group="row"), "z": strong("Z1", group="row"), "aa": strong("AA1", group="row")},
        {},
        {"z": 11, "aa": 1},
    ),
    "failures of the same step are stepped over": (
        {"a": strong("A1"), "f": weak("A2"), "g": weak("A3", {"z100": 1}), "b": strong("A4")},
        {},
        {"a": 56, "b": 56},
    ),
    # f leaves 1 m² each to a and g. Then g, with 2 m² and 0.48 kN, fails and leaves 1 m² each to a and b.
    "inherited load is passed on over an earlier failure": (
        {"a": strong("A1"), "f": weak("A2", {"z1": 2}), "g": Link("A3", {"z1": 1}, 0.4), "b": strong("A4")},
        {},
        {"a": 3, "g": 0, "b": 2},
    ),
    "other sections and groups take nothing": (
        {"f": weak("A1"), "a": strong("A2", section="b"), "b": strong("A3", group="off"), "c": strong("A4")},
        {},
        {"a": 1, "b": 1, "c": 11},
    ),
    "shares add to the coefficients of every source": (
        {"a": strong("A1", {"z10": 0.2}), "f": weak("A2", {"z10": 0.6, "z100": 0.1}), "b": strong("A3")},
        {},
        {"a": 10, "b": 9},
    ),
    "load that moves between sheets moves between their battens": (
        {
            "f": weak("A1"),
            "a": strong("A2"),
            "under_f": strong("A1", {"f": 1}, group="row"),
            "under_a": strong("A2", {"a": 1}, group="row"),
        },
        {},
        {"under_f": 0, "under_a": 11},
    ),
    "a neighbour inherits a connection as a source": (
        {"sheet": strong("A1", {"z100": 1}, group="none"), "f": weak("A1", {"sheet": 0.5}), "a": strong("A2")},
        {},
        {"a": 51},
    ),
    "a neighbour does not inherit itself": (
        {"a": strong("A1"), "f": weak("A2", {"a": 4, "z10": 1}), "b": strong("A3")},
        {},
        {"a": 6, "b": 1 + 5 + 2 * 6},
    ),
    "a neighbour does not inherit what depends on it": (
        {"a": strong("A1"), "f": weak("A2", {"top": 1, "z10": 1})}
        | {"middle": strong("B1", {"a": 1}), "top": strong("C1", {"middle": 1, "z100": 1})},
        {},
        {"a": 11, "top": 111},
    ),
    "a coefficient of 0 is a dependency too": (
        {"a": strong("A1"), "f": weak("A2", {"top": 1, "z10": 1}), "top": strong("C1", {"a": 0, "z100": 1})},
        {},
        {"a": 11},
    ),
    "a dependency runs through a failed connection that kept its sources": (
        {"a": strong("A1"), "f": weak("A2", {"top": 1, "z10": 1})}
        | {"middle": weak("B1", {"a": 1}, group="none"), "top": strong("C1", {"middle": 1, "z100": 1})},
        {},
        {"a": 11},
    ),
    "a dependency ends at a connection that has passed its load on": (
        {"a": strong("B1"), "f": weak("B2", {"top": 1, "z10": 1})}
        | {"middle": weak("A1", {"a": 1}), "top": strong("C1", {"middle": 1, "z100": 1})},
        {},
        {"a": 111},
    ),
    "a patch sets its coefficients and leaves the others": (
        {"f": weak("A1", group="patch"), "t": strong("A2", {"z1": 1, "z10": 0.5}, group="patch")},
        {("f", "t"): {"z10": 0.2, "z100": 0.3}},
        {"t": 33},
    ),
    "a patch group does not share with neighbours": (
        {"f": weak("A1", group="patch"), "a": strong("A2", group="patch")},
        {},
        {"a": 1},
    ),
    "a patch waits for its failure": (
        {"f": strong("A1", group="patch"), "t": strong("A2", group="patch")},
        {("f", "t"): {"z10": 1}},
        {"t": 1},
    ),
    "a column group shares and then patches": (
        {"a": strong("A1"), "f": weak("A2", {"z10": 1, "z100": 1}), "b": strong("A3")},
        {("f", "a"): {"z10": 0.1}},
        {"a": 52, "b": 56},
    ),
    "a failed target is not patched": (
        {"f": weak("A1"), "t": weak("B1"), "a": strong("B2")},
        {("f", "t"): {"z100": 1}},
        {"a": 11},
    ),
    "a patched coefficient is passed on later": (
        {"f": weak("A1", group="patch"), "t": Link("A1", {"z1": 1}, SECOND), "a": strong("A2")},
        {("f", "t"): {"z100": 1}},
        {"t": 0, "a": 102},
    ),
    # a inherits t from f, so the patch may not make a one of t's sources.
    "a patch leaves out a source that would close a cycle": (
        {"f": weak("A1", {"t": 1}), "a": strong("A2"), "t": strong("B1")},
        {("f", "t"): {"a": 1, "z10": 1}},
        {"t": 11, "a": 12},
    ),
    "dist_dir none neither shares nor patches": (
        {"f": weak("A1", group="none"), "a": strong("A2", group="none")},
        {("f", "a"): {"z100": 1}},
        {"a": 1},
    ),
    "damage_dist 0 neither shares nor patches": (
        {"f": weak("A1", group="off"), "a": strong("A2", group="off")},
        {("f", "a"): {"z100": 1}},
        {"a": 1},
    ),
    "groups go by dist_order": last_patch_wins(weak("B1", group="patch"), weak("A1", group="a_late_patch")),
    "groups of one order go by name": last_patch_wins(weak("B1", group="patch"), weak("A1", group="patch_too")),
    "sections go by text": last_patch_wins(weak("B1", section="10"), weak("A1", section="2")),
    "columns go before rows": last_patch_wins(weak("Z9", group="row"), weak("AA1", group="row")),
    "rows go by number": last_patch_wins(weak("A2"), weak("A10")),
}


@pytest.fixture(scope="module")
def carried(simulate):
    """The area that each connection carries at 40 m/s, by `<case number>_<name>`."""
    house = House(empty=True).speeds(10, 40, 10)
    for area in (1, 10, 100):
        house.add_zone(f"z{area}", area)
    for group, (dist_dir, order, damage_dist) in reversed(GROUPS.items()):
        house.add_group(group, dist_dir, dist_order=order, damage_dist=damage_dist)

    def numbered(number, sources):
        return {name if name in house.zones else f"{number}_{name}": value for name, value in sources.items()}

    for n, (links, patches, _) in enumerate(CASES.values()):
        for name, link in links.items():
            own = {"section": f"{n}_{link.section}", "group": link.group, "strength": link.strength}
            house.add_connection(f"{n}_{name}", link.cell, numbered(n, link.sources), **own)
        for (failed, target), sources in patches.items():
            house.add_patch(f"{n}_{failed}", f"{n}_{target}", numbered(n, sources))
    return simulate(house, trace=1).per_speed("connection_loads", "load").loc[40] / -qz(40)


@pytest.mark.parametrize("case", CASES)
def test_area_carried(carried, case):
    number = list(CASES).index(case)
    expected = CASES[case][2]
    assert {name: carried[f"{number}_{name}"] for name in expected} == approx(expected)


def test_a_dead_load_is_not_passed_on(simulate):
    house = House().add_type("sheeting", strength=FIRST, dead_load=0.01)
    run = simulate(house.add_connection("2", "A2", {"A1": 1}, strength=NEVER), trace=1)
    assert run.per_speed("connection_loads", "load").at[20, "2"] == approx(-2 * qz(20))
