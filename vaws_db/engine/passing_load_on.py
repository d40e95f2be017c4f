"""Passing on the load of a failed connection: to its neighbours on the grid, and by its patches."""

from typing import Any

import numpy as np

from vaws_db.engine.jit import kernel, outlined_kernel, signed
from vaws_db.engine.load_paths import LoadPaths
from vaws_db.engine.structure import Structure, clear_slots, set_terms

NOBODY = -1


@outlined_kernel
def depends_on(paths: LoadPaths, state: Structure, node: int, other: int) -> bool:
    """Whether `node` is the connection `other`, or has it among its sources at any depth."""
    zones, queue = len(paths.zones), state.search
    if node < zones:
        return False
    queue[0], queued, done = node - zones, 1, 0
    state.members[queue[0]].seen = True
    while done < queued and queue[done] != other:
        connection, member = paths.connections[queue[done]], state.members[queue[done]]
        line = paths.lines[connection.line]
        done += 1
        if not line.entangled:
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
    """Prepare connection i for new coefficients in the slots from `first` to `end`."""
    connection, member = paths.connections[i], state.members[i]
    entangled = paths.lines[connection.line].entangled
    clear_slots(state, connection.row, first, member.first_slot, entangled)
    clear_slots(state, connection.row, member.end_slot, end, entangled)
    member.first_slot, member.end_slot = min(member.first_slot, first), max(member.end_slot, end)
    member.stale = state.stale_lines[connection.line].stale = True


@kernel
def takes_source(paths: LoadPaths, state: Structure, i: int, slot: int) -> bool:
    """List a source of a connection in an entangled line, unless that would close a cycle."""
    connection = paths.connections[i]
    if not state.listed[connection.row + slot]:
        source = signed(paths.slots[paths.lines[connection.line].first_slot + slot])
        state.listed[connection.row + slot] = not depends_on(paths, state, source, i)
    return bool(state.listed[connection.row + slot])


@kernel
def nearest_intact(paths: LoadPaths, state: Structure, connection: Any, way: int) -> int:
    line, place = paths.lines[connection.line], connection.member + way
    while line.first_member <= place < line.end_member:
        if state.members[paths.members[place]].intact:
            return int(paths.members[place])
        place += way
    return NOBODY


@kernel
def share_with_neighbours(paths: LoadPaths, state: Structure, failed: int) -> None:
    connection, member = paths.connections[failed], state.members[failed]
    entangled = paths.lines[connection.line].entangled
    before, after = nearest_intact(paths, state, connection, -1), nearest_intact(paths, state, connection, 1)
    share = 1.0 if before == NOBODY or after == NOBODY else 0.5
    for neighbour in (before, after):
        if neighbour == NOBODY:
            continue
        open_window(paths, state, neighbour, member.first_slot, member.end_slot)
        row = paths.connections[neighbour].row
        for slot in range(member.first_slot, member.end_slot):
            if not entangled or (state.listed[connection.row + slot] and takes_source(paths, state, neighbour, slot)):
                state.coefficients[np.uint64(row + slot)] += (
                    share * state.coefficients[np.uint64(connection.row + slot)]
                )
    member.end_slot = member.first_slot


@kernel
def apply_patches(paths: LoadPaths, state: Structure, failed: int) -> None:
    for number in range(paths.connections[failed].first_patch, paths.connections[failed].end_patch):
        patch = paths.patches[number]
        target = signed(patch.target)
        if not state.members[target].intact:
            continue
        open_window(paths, state, target, patch.first_slot, patch.end_slot)
        row, entangled = paths.connections[target].row, paths.lines[paths.connections[target].line].entangled
        for place in range(patch.first_entry, patch.end_entry):
            entry = paths.entries[place]
            if not entangled or takes_source(paths, state, target, signed(entry.slot)):
                state.coefficients[np.uint64(row + entry.slot)] = entry.coefficient


@kernel
def pass_load_on(paths: LoadPaths, state: Structure, failed: int) -> None:
    if paths.connections[failed].shares:
        share_with_neighbours(paths, state, failed)
    apply_patches(paths, state, failed)
    set_terms(paths, state, failed, (0.0, 0.0, 0.0, 0.0))
