"""Passing on the load of a failed connection: to its neighbours on the grid, and by its patches."""

import numpy as np

from vaws_db.engine.jit import kernel, outlined_kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.records import Record
from vaws_db.engine.structure import Structure, clear_slots, mark_stale, set_terms

NOBODY = -1


@outlined_kernel
def depends_on(paths: LoadPaths, state: Structure, node: int, other: int) -> bool:
    """Say whether `node` is the connection `other`, or has it among its sources at any depth."""
    zones = len(paths.zones)
    if node < zones:
        return False
    queue = state.search  # a breadth-first search, from the node up through its sources
    queue[0] = node - zones
    state.members[queue[0]].seen = True
    queued = 1
    done = 0
    while done < queued and queue[done] != other:
        connection = paths.connections[queue[done]]
        member = state.members[queue[done]]
        line = paths.lines[connection.line]
        done += 1
        if not line.entangled:  # it lies on no loop, so it cannot lead back to `other`
            continue
        for slot in range(member.first_slot, member.end_slot):
            source = signed(paths.slots[line.first_slot + slot]) - zones
            if state.listed[connection.row + slot] and source >= 0 and not state.members[source].seen:
                state.members[source].seen = True
                queue[queued] = source
                queued += 1
    for place in range(queued):
        state.members[queue[place]].seen = False
    return done < queued


@kernel
def open_window(paths: LoadPaths, state: Structure, i: int, first: int, end: int) -> None:
    """Widen the window of connection i to take in the slots from `first` up to `end`, and mark it as stale."""
    connection = paths.connections[i]
    member = state.members[i]
    entangled = paths.lines[connection.line].entangled
    clear_slots(state, connection.row, first, member.first_slot, entangled)
    clear_slots(state, connection.row, member.end_slot, end, entangled)
    member.first_slot = min(member.first_slot, first)
    member.end_slot = max(member.end_slot, end)
    member.stale = True
    mark_stale(state, signed(connection.line))


@kernel
def takes_source(paths: LoadPaths, state: Structure, i: int, slot: int) -> bool:
    """Make the node in this slot a source of connection i, unless that would close a cycle. Say whether it is one.

    Only the connections of an entangled line need to ask.
    """
    connection = paths.connections[i]
    if not state.listed[connection.row + slot]:
        source = signed(paths.slots[paths.lines[connection.line].first_slot + slot])
        state.listed[connection.row + slot] = not depends_on(paths, state, source, i)
    return state.listed[connection.row + slot]


@kernel
def nearest_intact(paths: LoadPaths, state: Structure, connection: Record, way: int) -> int:
    """Return the nearest intact connection along its line, backwards (`way` is -1) or forwards (1), or NOBODY."""
    line = paths.lines[connection.line]
    place = connection.member + way
    while line.first_member <= place < line.end_member:
        if state.members[paths.members[place]].intact:
            return signed(paths.members[place])
        place += way
    return NOBODY


@kernel
def hand_over(paths: LoadPaths, state: Structure, failed: int, neighbour: int, share: float) -> None:
    """Add a share of each influence of the failed connection to its neighbour's, leaving out any that would loop."""
    window = state.members[failed]
    from_row = paths.connections[failed].row
    to_row = paths.connections[neighbour].row
    entangled = paths.lines[paths.connections[failed].line].entangled
    open_window(paths, state, neighbour, window.first_slot, window.end_slot)
    for slot in range(window.first_slot, window.end_slot):
        if not entangled or (state.listed[from_row + slot] and takes_source(paths, state, neighbour, signed(slot))):
            # An unsigned index spares numba its test for a negative one, and lets the loop vectorise.
            state.coefficients[np.uint64(to_row + slot)] += share * state.coefficients[np.uint64(from_row + slot)]


@kernel
def share_with_neighbours(paths: LoadPaths, state: Structure, failed: int) -> None:
    """Give half the failed connection's influences to its neighbour on each side, or all to a single one."""
    before = nearest_intact(paths, state, paths.connections[failed], -1)
    after = nearest_intact(paths, state, paths.connections[failed], 1)
    share = 1.0 if before == NOBODY or after == NOBODY else 0.5
    for neighbour in (before, after):
        if neighbour != NOBODY:
            hand_over(paths, state, failed, neighbour, share)
    window = state.members[failed]
    window.end_slot = window.first_slot  # it has no influences left


@kernel
def apply_patches(paths: LoadPaths, state: Structure, failed: int) -> None:
    """Set the coefficients that the failed connection's patches list, on those of their targets that are intact."""
    for number in range(paths.connections[failed].first_patch, paths.connections[failed].end_patch):
        patch = paths.patches[number]
        target = signed(patch.target)
        if not state.members[target].intact:
            continue
        open_window(paths, state, target, patch.first_slot, patch.end_slot)
        row = paths.connections[target].row
        entangled = paths.lines[paths.connections[target].line].entangled
        for place in range(patch.first_entry, patch.end_entry):
            entry = paths.entries[place]
            if not entangled or takes_source(paths, state, target, signed(entry.slot)):
                state.coefficients[np.uint64(row + entry.slot)] = entry.coefficient


@kernel
def pass_load_on(paths: LoadPaths, state: Structure, failed: int) -> None:
    """Move a failed connection's load to where its group says, and leave it with none. The new terms are stale."""
    if paths.connections[failed].shares:
        share_with_neighbours(paths, state, failed)
    apply_patches(paths, state, failed)
    set_terms(paths, state, failed, (0.0, 0.0, 0.0, 0.0))
