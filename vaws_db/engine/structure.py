"""Connection loads, and failure.

Between failures a load is q·(wind + Cpi·inner) + dead, with q = qz·Kc. So each node keeps those *terms*, with the wind
term under both kinds of pressure, and only what lies downstream of a failure is worked out again. Until then it is
*stale*. `load_paths` explains nodes, lines, slots and windows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vaws_db.engine.arithmetic import lowest_bit, weighted_sum_of_rows
from vaws_db.engine.jit import kernel, outlined_kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import Record, record

TERMS = 4
CPE, CPE_STR, INNER, DEAD = range(TERMS)  # the terms of a node, kN per kPa of q; DEAD is in kN
# The rows of `checked` are these two, INNER and DEAD.
WIND = 0  # the CPE or the CPE_STR term, as the connection's group says
STRENGTH = 1  # kN
NO_SLOT = 2**32 - 1
WORD_BITS = 64
LEAST_RESISTANCE = 1e-200  # kN. It stands for 0 in a division

Terms = tuple[float, float, float, float]

MEMBER = record(
    first_slot="u4",  # its window: the slots in which it has coefficients
    end_slot="u4",
    intact="?",
    stale="?",  # its own coefficients have changed
    seen="?",  # by the search for cycles
)
SPAN = record(first_slot="u4", end_slot="u4")


class Structure(NamedTuple):
    """The state of one house's connections, or with another axis in front, of several houses'."""

    terms: np.ndarray  # by node and term; 0 once failed
    checked: np.ndarray  # the terms that each connection is checked by, in rows, so that the check vectorises
    members: np.ndarray  # MEMBER by connection
    coefficients: np.ndarray  # each connection's row over the slots of its line
    listed: np.ndarray  # by coefficient: whether it is a source at all. Kept only for entangled lines
    stale_lines: np.ndarray  # words with a bit for each line, set while any of its members is stale
    changed_slots: np.ndarray  # SPAN by line: the slots whose sources have new terms
    failed_of_type: np.ndarray  # counts by connection type
    failed_in_section: np.ndarray  # counts by section
    just_failed: np.ndarray  # the connections that the last check found overloaded
    search: np.ndarray  # working space for the search for cycles

    @classmethod
    def allocate(cls, paths: LoadPaths, types: int, houses: int) -> "Structure":
        """Make room for this many houses. `make_intact` fills it in."""
        count = len(paths.connections)
        return cls(
            terms=np.empty((houses, len(paths.zones) + count, TERMS)),
            checked=np.empty((houses, TERMS, count)),
            members=np.empty((houses, count), MEMBER),
            coefficients=np.empty((houses, paths.coefficient_count)),
            listed=np.empty((houses, paths.coefficient_count), bool),
            stale_lines=np.zeros((houses, math.ceil(len(paths.lines) / WORD_BITS)), "i8"),
            changed_slots=np.empty((houses, len(paths.lines)), SPAN),
            failed_of_type=np.empty((houses, types), "i4"),
            failed_in_section=np.empty((houses, len(paths.sections)), "i4"),
            just_failed=np.empty((houses, count), "u4"),
            search=np.empty((houses, count), "u4"),
        )


@kernel
def structure_of(many: Structure, i: int) -> Structure:
    """Return views of the structure of house i."""
    return Structure(
        terms=many.terms[i],
        checked=many.checked[i],
        members=many.members[i],
        coefficients=many.coefficients[i],
        listed=many.listed[i],
        stale_lines=many.stale_lines[i],
        changed_slots=many.changed_slots[i],
        failed_of_type=many.failed_of_type[i],
        failed_in_section=many.failed_in_section[i],
        just_failed=many.just_failed[i],
        search=many.search[i],
    )


@kernel
def zone_pressure_terms(paths: LoadPaths, zone: Record, i: int) -> tuple[float, float, float]:
    """Return the cpe, cpe_str and inner terms of zone i. Its pressure is q·(cpe or cpe_str + Cpi·inner)."""
    shielding = zone.differential_shielding
    cpe = zone.cpe - zone.cpe_eave if paths.eave_on_cladding else zone.cpe
    cpe_str = zone.cpe_str - zone.cpe_eave
    return shielding * cpe, shielding * cpe_str, -shielding * paths.zones[i].cpi_alpha


@kernel
def mark_stale(state: Structure, line: int) -> None:
    """Note that some member of this line needs its terms worked out again."""
    state.stale_lines[line // WORD_BITS] |= 1 << (line % WORD_BITS)


@kernel
def clear_slots(state: Structure, row: int, first: int, end: int, entangled: bool) -> None:
    """Remove the sources in the slots from `first` up to `end` of the coefficients that start at `row`."""
    for slot in range(first, end):
        state.coefficients[row + slot] = 0.0
        if entangled:
            state.listed[row + slot] = False


@kernel
def restore_connection(paths: LoadPaths, state: Structure, i: int, strength: float) -> None:
    """Make connection i intact, with the influences of the undamaged house. Its terms are left stale."""
    connection = paths.connections[i]
    influences = paths.patches[connection.influences]
    entangled = paths.lines[connection.line].entangled

    member = state.members[i]
    member.first_slot = influences.first_slot
    member.end_slot = influences.end_slot
    member.intact = True
    member.stale = True
    member.seen = False

    clear_slots(state, connection.row, member.first_slot, member.end_slot, entangled)
    for place in range(influences.first_entry, influences.end_entry):
        entry = paths.entries[place]
        state.coefficients[connection.row + entry.slot] = entry.coefficient
        if entangled:
            state.listed[connection.row + entry.slot] = True

    for term in range(TERMS):
        state.terms[len(paths.zones) + i, term] = 0.0
        state.checked[term, i] = 0.0
    state.checked[STRENGTH, i] = strength


@kernel
def make_intact(paths: LoadPaths, state: Structure, zones: np.ndarray, connections: np.ndarray) -> None:
    """Set the state to that of an undamaged house with these drawn values. Its terms are left stale."""
    for i in range(len(zones)):
        cpe, cpe_str, inner = zone_pressure_terms(paths, zones[i], i)
        area = paths.zones[i].area
        state.terms[i, CPE] = area * cpe
        state.terms[i, CPE_STR] = area * cpe_str
        state.terms[i, INNER] = area * inner
        state.terms[i, DEAD] = 0.0
    for i in range(len(connections)):
        restore_connection(paths, state, i, connections[i].strength)
    for line in range(len(paths.lines)):
        state.changed_slots[line].first_slot = NO_SLOT
        state.changed_slots[line].end_slot = 0
        mark_stale(state, line)
    for i in range(len(state.failed_of_type)):
        state.failed_of_type[i] = 0
    for i in range(len(state.failed_in_section)):
        state.failed_in_section[i] = 0


@kernel
def set_terms(paths: LoadPaths, state: Structure, i: int, new: Terms) -> None:
    """Give connection i new terms. If they differ from the old ones, mark what it loads as stale."""
    connection = paths.connections[i]
    terms = state.terms[len(paths.zones) + i]
    same_wind = new[CPE] == terms[CPE] and new[CPE_STR] == terms[CPE_STR]
    if same_wind and new[INNER] == terms[INNER] and new[DEAD] == terms[DEAD]:
        return
    for term in range(TERMS):
        terms[term] = new[term]
    state.checked[WIND, i] = terms[connection.pressure]
    state.checked[INNER, i] = new[INNER]
    state.checked[DEAD, i] = new[DEAD]
    for number in range(connection.first_use, connection.end_use):
        use = paths.uses[number]
        changed = state.changed_slots[use.line]
        changed.first_slot = min(changed.first_slot, use.slot)
        changed.end_slot = max(changed.end_slot, use.slot + 1)
        mark_stale(state, signed(use.line))


@kernel
def sum_of_influences(paths: LoadPaths, state: Structure, i: int, dead_load: float) -> Terms:
    """Return the terms of connection i: its own dead load, and each source's terms times its coefficient."""
    connection = paths.connections[i]
    member = state.members[i]
    first_source = paths.lines[connection.line].first_slot + member.first_slot
    sources = paths.slots[first_source : first_source + (member.end_slot - member.first_slot)]
    coefficients = state.coefficients[connection.row + member.first_slot :]
    cpe, cpe_str, inner, dead_above = weighted_sum_of_rows(state.terms, sources, coefficients)
    return cpe, cpe_str, inner, dead_load + dead_above


@kernel
def refresh_line(paths: LoadPaths, state: Structure, connections: np.ndarray, number: int) -> None:
    """Work out again the terms of those members of a stale line whose coefficients or sources have changed."""
    changed = state.changed_slots[number]
    first_changed = changed.first_slot
    end_changed = changed.end_slot
    changed.first_slot = NO_SLOT
    changed.end_slot = 0
    for place in range(paths.lines[number].first_member, paths.lines[number].end_member):
        i = signed(paths.members[place])
        member = state.members[i]
        sources_changed = member.first_slot < end_changed and first_changed < member.end_slot
        if member.intact and (member.stale or sources_changed):
            member.stale = False
            set_terms(paths, state, i, sum_of_influences(paths, state, i, connections[i].dead_load))


@outlined_kernel
def refresh_terms(paths: LoadPaths, state: Structure, connections: np.ndarray) -> None:
    """Bring every stale connection up to date. Influences have no cycles, so the sweeps come to an end."""
    found_stale = True
    while found_stale:
        found_stale = False
        for word in range(len(state.stale_lines)):
            ahead = -1  # the bits that this sweep has still to pass
            while state.stale_lines[word] & ahead:
                bit = lowest_bit(state.stale_lines[word] & ahead)
                state.stale_lines[word] ^= 1 << bit
                refresh_line(paths, state, connections, word * WORD_BITS + bit)
                ahead = -2 << bit
                found_stale = True


@kernel
def connection_load(checked: np.ndarray, i: Any, q: float, cpi: float) -> float:
    """Return the load on connection i in kN, uplift negative. It is 0 once its load has been passed on."""
    return q * (checked[WIND, i] + cpi * checked[INNER, i]) + checked[DEAD, i]


@kernel
def check_connections(state: Structure, q: float, cpi: float) -> int:
    """List the overloaded connections in `state.just_failed`, in passing order, and return how many there are."""
    checked = state.checked
    count = 0
    for first in range(0, checked.shape[1], WORD_BITS):
        overloaded = 0  # a bit for each connection, so that the loop has no branch
        for bit in range(min(WORD_BITS, checked.shape[1] - first)):
            i = np.uint64(first + bit)
            overloaded |= signed(connection_load(checked, i, q, cpi) < -checked[STRENGTH, i]) << bit
        while overloaded:
            state.just_failed[count] = first + lowest_bit(overloaded)
            count += 1
            overloaded &= overloaded - 1  # clears that bit
    return count


@kernel
def lowest_failing_q(state: Structure, cpi: float) -> float:
    """Return the lowest qz·Kc, in kPa, at which a connection reaches its strength. It is infinite if none is lifted."""
    checked = state.checked
    # The compiler vectorises a maximum only of integers. So compare the floats' bits, which are in the same order.
    highest_bits = np.int64(0)
    for i in range(checked.shape[1]):
        uplift_per_q = -(checked[WIND, i] + cpi * checked[INNER, i])
        resistance = max(checked[STRENGTH, i] + checked[DEAD, i], LEAST_RESISTANCE)
        highest_bits = max(highest_bits, np.float64(uplift_per_q / resistance).view(np.int64))
    highest_use_per_q = np.int64(highest_bits).view(np.float64)
    return 1 / highest_use_per_q if highest_use_per_q > 0 else math.inf


@kernel
def fail(paths: LoadPaths, state: Structure, connections: np.ndarray, i: int, speed: float) -> None:
    """Record that connection i fails at this speed. Its load stays on it until it is passed on."""
    state.members[i].intact = False
    connections[i].capacity = speed
    state.failed_of_type[paths.connections[i].type] += 1
    state.failed_in_section[paths.connections[i].section] += 1


@kernel
def collapses(paths: LoadPaths, state: Structure) -> bool:
    """Say whether the failed share of any section has reached its group's trigger."""
    for i in range(len(paths.sections)):
        section = paths.sections[i]
        if section.trigger > 0 and state.failed_in_section[i] / section.size >= section.trigger:
            return True
    return False
