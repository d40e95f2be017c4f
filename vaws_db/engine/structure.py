"""Connection loads, and failure.

Between failures a load is q·(wind + Cpi·inner) + dead, with q = qz·Kc. So each node keeps those *terms*, with the wind
term under both kinds of pressure, and only what lies downstream of a failure is worked out again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import lowest_bit, weighted_sum_of_rows
from vaws_db.engine.jit import kernel, outlined_kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import record

CPE, CPE_STR, INNER, DEAD = range(4)  # the terms of a node, kN per kPa of q; DEAD is in kN
WIND, STRENGTH = 0, 1  # with INNER and DEAD, the rows of `checked`
NO_SLOT = 2**32 - 1

MEMBER = record(first_slot="u4", end_slot="u4", intact="?", stale="?", seen="?")
STALE_LINE = record(first_slot="u4", end_slot="u4", stale="?")


class Structure(NamedTuple):
    """The state of one house's connections, or with another axis in front, of several."""

    terms: np.ndarray  # by node and term; 0 once failed
    checked: np.ndarray  # the terms that each connection is checked by, in rows, so that the check vectorises
    members: np.ndarray  # MEMBER by connection: its window, and its condition
    coefficients: np.ndarray
    listed: np.ndarray  # by coefficient: whether it is a source at all. Kept only for entangled lines
    stale_lines: np.ndarray  # STALE_LINE: the slots whose sources have changed
    failed_of_type: np.ndarray
    failed_in_section: np.ndarray
    just_failed: np.ndarray
    search: np.ndarray  # room for the search for cycles

    @classmethod
    def allocate(cls, paths: LoadPaths, types: int, houses: int) -> "Structure":
        count = len(paths.connections)
        return cls(
            np.empty((houses, len(paths.zones) + count, 4)),
            np.empty((houses, 4, count)),
            np.empty((houses, count), MEMBER),
            np.empty((houses, paths.coefficient_count)),
            np.empty((houses, paths.coefficient_count), bool),
            np.empty((houses, len(paths.lines)), STALE_LINE),
            np.empty((houses, types), "i4"),
            np.empty((houses, len(paths.sections)), "i4"),
            np.empty((houses, count), "u4"),
            np.empty((houses, count), "u4"),
        )


@kernel
def structure_of(many: Structure, i: int) -> Structure:
    return Structure(
        many.terms[i],
        many.checked[i],
        many.members[i],
        many.coefficients[i],
        many.listed[i],
        many.stale_lines[i],
        many.failed_of_type[i],
        many.failed_in_section[i],
        many.just_failed[i],
        many.search[i],
    )


@kernel
def zone_pressure_terms(paths: LoadPaths, zone: Any, i: int) -> tuple[float, float, float]:
    """pressure = q·(the cpe or the cpe_str term + Cpi·the inner term)."""
    shielding = zone.differential_shielding
    cpe = zone.cpe - zone.cpe_eave if paths.eave_on_cladding else zone.cpe
    return shielding * cpe, shielding * (zone.cpe_str - zone.cpe_eave), -shielding * paths.zones[i].cpi_alpha


@kernel
def make_intact(paths: LoadPaths, state: Structure, zones: np.ndarray, connections: np.ndarray) -> None:
    """Set the state to that of a new house. Its terms are left stale."""
    for i in range(len(zones)):
        cpe, cpe_str, inner = zone_pressure_terms(paths, zones[i], i)
        area, terms = paths.zones[i].area, state.terms[i]
        terms[CPE], terms[CPE_STR], terms[INNER], terms[DEAD] = area * cpe, area * cpe_str, area * inner, 0.0
    for i in range(len(connections)):
        connection, member = paths.connections[i], state.members[i]
        influences, entangled = paths.patches[connection.influences], paths.lines[connection.line].entangled
        member.first_slot, member.end_slot = influences.first_slot, influences.end_slot
        member.intact, member.stale, member.seen = True, True, False
        clear_slots(state, connection.row, member.first_slot, member.end_slot, entangled)
        for entry in paths.entries[influences.first_entry : influences.end_entry]:
            state.coefficients[connection.row + entry.slot] = entry.coefficient
            if entangled:
                state.listed[connection.row + entry.slot] = True
        for term in range(4):
            state.terms[len(zones) + i, term] = state.checked[term, i] = 0.0
        state.checked[STRENGTH, i] = connections[i].strength
    for line in state.stale_lines:
        line.first_slot, line.end_slot, line.stale = NO_SLOT, 0, True
    for i in range(len(state.failed_of_type)):
        state.failed_of_type[i] = 0
    for i in range(len(state.failed_in_section)):
        state.failed_in_section[i] = 0


@kernel
def clear_slots(state: Structure, row: int, first: int, end: int, entangled: bool) -> None:
    for slot in range(first, end):
        state.coefficients[row + slot] = 0.0
        if entangled:
            state.listed[row + slot] = False


@kernel
def set_terms(paths: LoadPaths, state: Structure, i: int, new: tuple[float, float, float, float]) -> None:
    """Give connection i new terms, and mark what it loads as stale."""
    connection, terms = paths.connections[i], state.terms[len(paths.zones) + i]
    if (
        new[CPE] == terms[CPE]
        and new[CPE_STR] == terms[CPE_STR]
        and new[INNER] == terms[INNER]
        and new[DEAD] == terms[DEAD]
    ):
        return
    terms[CPE], terms[CPE_STR], terms[INNER], terms[DEAD] = new
    state.checked[WIND, i] = terms[connection.pressure]
    state.checked[INNER, i], state.checked[DEAD, i] = new[INNER], new[DEAD]
    for number in range(connection.first_use, connection.end_use):
        use = paths.uses[number]
        line = state.stale_lines[use.line]
        line.first_slot, line.end_slot = min(line.first_slot, use.slot), max(line.end_slot, use.slot + 1)
        line.stale = True


@kernel
def sum_of_influences(paths: LoadPaths, state: Structure, i: int, dead: float) -> tuple[float, float, float, float]:
    connection, member = paths.connections[i], state.members[i]
    sources = paths.slots[paths.lines[connection.line].first_slot + member.first_slot :]
    coefficients = state.coefficients[connection.row + member.first_slot :]
    count = member.end_slot - member.first_slot
    cpe, cpe_str, inner, dead_above = weighted_sum_of_rows(state.terms, sources[:count], coefficients)
    return cpe, cpe_str, inner, dead + dead_above


@outlined_kernel
def refresh_terms(paths: LoadPaths, state: Structure, connections: np.ndarray) -> None:
    """Bring every stale connection up to date. Influences have no cycles, so the sweeps come to an end."""
    swept = True
    while swept:
        swept = False
        for number in range(len(paths.lines)):
            changed = state.stale_lines[number]
            if not changed.stale:
                continue
            swept, first, end = True, changed.first_slot, changed.end_slot
            changed.first_slot, changed.end_slot, changed.stale = NO_SLOT, 0, False
            for place in range(paths.lines[number].first_member, paths.lines[number].end_member):
                i = paths.members[place]
                member = state.members[i]
                if member.intact and (member.stale or (member.first_slot < end and first < member.end_slot)):
                    member.stale = False
                    set_terms(paths, state, i, sum_of_influences(paths, state, i, connections[i].dead_load))


@kernel
def connection_load(checked: np.ndarray, i: Any, q: float, cpi: float) -> float:
    """kN; 0 once failed."""
    return q * (checked[WIND, i] + cpi * checked[INNER, i]) + checked[DEAD, i]


@kernel
def check_connections(state: Structure, q: float, cpi: float) -> int:
    """List the overloaded connections in `just_failed`, in passing order, and count them."""
    checked, count = state.checked, 0
    for first in range(0, checked.shape[1], 64):
        overloaded = 0  # a bit each, so that the loop has no branch
        for bit in range(min(64, checked.shape[1] - first)):
            i = np.uint64(first + bit)
            overloaded |= signed(connection_load(checked, i, q, cpi) < -checked[STRENGTH, i]) << bit
        while overloaded:
            state.just_failed[count] = first + lowest_bit(overloaded)
            count, overloaded = count + 1, overloaded & (overloaded - 1)
    return count


@kernel
def lowest_failing_q(state: Structure, cpi: float) -> float:
    """Return the lowest qz·Kc, in kPa, at which a connection reaches its strength. It is infinite if none is lifted."""
    checked = state.checked
    lowest = math.inf
    for i in range(checked.shape[1]):
        uplift_per_q = -(checked[WIND, i] + cpi * checked[INNER, i])
        resistance = checked[STRENGTH, i] + checked[DEAD, i]
        if uplift_per_q * lowest > resistance and uplift_per_q > 0:
            lowest = resistance / uplift_per_q
    return lowest


@kernel
def fail(paths: LoadPaths, state: Structure, connections: np.ndarray, i: int, speed: float) -> None:
    state.members[i].intact = False
    connections[i].capacity = speed
    state.failed_of_type[paths.connections[i].type] += 1
    state.failed_in_section[paths.connections[i].section] += 1


@kernel
def collapses(paths: LoadPaths, state: Structure) -> bool:
    for i in range(len(paths.sections)):
        section = paths.sections[i]
        if section.trigger > 0 and state.failed_in_section[i] / section.size >= section.trigger:
            return True
    return False
