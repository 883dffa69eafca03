"""Which vessels are near one. At rest that is a fixed table; in motion it depends on the hours of their stops."""

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import happens
from deap_msr.search.annealing.workspace import EAST, GAP, HOURS, JOURNAL, NORTH, NOWHERE, UNSERVED, Workspace
from deap_msr.search.stacks import items
from deap_msr.search.tables import wide
from deap_msr.search.vectors import squared

FAR = (NOWHERE / 2) ** 2
"""A squared gap that only a vessel which is nowhere exceeds."""


@inlined
def refresh_neighbours(w: Workspace, node: int, chance: float) -> None:
    """A moving vessel's row of `w.neighbours` is filled at its first use, and then renewed by chance."""
    if w.state.drifting and (w.neighbours[node, 0] != node or happens(w.generator, chance)):
        _find_neighbours(w, node)


@kernel
def note_all_whereabouts(w: Workspace) -> None:
    """Of all that this step has edited."""
    if w.state.drifting:
        for node in items(w.stacks[JOURNAL]):
            note_whereabouts(w, wide(node))


@inlined
def note_whereabouts(w: Workspace, node: int) -> None:
    """Of a stop that stays in the plan, or of a vessel that has left it."""
    if w.state.drifting and node < len(w.vessels):
        record = w.nodes[node]
        w.whereabouts[EAST, node] = NOWHERE if record.status == UNSERVED else record.place.real
        w.whereabouts[NORTH, node] = record.place.imag
        w.whereabouts[HOURS, node] = record.clock * (1 + w.uavs[0].curvature * squared(record.place))


@kernel
def _find_neighbours(w: Workspace, node: int) -> None:
    """The stops that lie nearest to where the vessel is at their time, padded with the vessel itself."""
    row, gaps = w.neighbours[node], w.whereabouts[GAP]
    _measure_gaps(w.whereabouts, w.vessels[node].place, w.vessels[node].velocity)
    gaps[node], found, most = FAR, 0, len(row) - 1
    for slot in range(1, len(row) if row[0] == node else 0):  # Those of last time are nearly in order already.
        if gaps[row[slot]] < FAR:
            found += 1
            _admit(w, row, found, wide(row[slot]))
    farthest = w.keys[row[found]] if found == most else FAR
    for other in range(len(w.vessels)):
        if gaps[other] < farthest:
            found = min(found + 1, most)
            _admit(w, row, found, other)
            farthest = w.keys[row[found]] if found == most else FAR
    row[0] = node
    for slot in range(found + 1, len(row)):
        row[slot] = node


@inlined
def _measure_gaps(table: np.ndarray, place: complex, velocity: complex) -> None:
    """Squared. In single precision and with no branch, so that it vectorises."""
    east, north, hours, gaps = table[EAST], table[NORTH], table[HOURS], table[GAP]
    x, y = np.float32(place.real), np.float32(place.imag)
    x_speed, y_speed = np.float32(velocity.real), np.float32(velocity.imag)
    for other in range(np.uint64(len(gaps))):
        across, up = x + x_speed * hours[other] - east[other], y + y_speed * hours[other] - north[other]
        gaps[other] = across * across + up * up


@inlined
def _admit(w: Workspace, row: np.ndarray, slot: int, other: int) -> None:
    w.keys[other] = w.whereabouts[GAP, other]
    w.whereabouts[GAP, other] = FAR  # So that it is not met again.
    insert_in_order(row, slot, other, w.keys)


@inlined
def insert_in_order(row: np.ndarray, slot: int, node: int, keys: np.ndarray) -> None:
    """One step of an insertion sort, of `row` from 1 up to `slot`."""
    while slot > 1 and keys[row[slot - 1]] > keys[node]:
        row[slot] = row[slot - 1]
        slot -= 1
    row[slot] = node
