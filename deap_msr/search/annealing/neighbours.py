"""Which vessels are near one. At rest that is a fixed table; in motion it depends on the hours of their stops."""

import math

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import happens
from deap_msr.search.annealing.workspace import UNSERVED, Workspace
from deap_msr.search.vectors import scaled, squared


@inlined
def refresh_neighbours(w: Workspace, node: int, chance: float) -> None:
    """A moving vessel's row of `w.neighbours` is filled at its first use, and then renewed by chance."""
    if w.state.drifting and (w.neighbours[node, 0] != node or happens(w.generator, chance)):
        _find_neighbours(w, node)


@kernel
def _find_neighbours(w: Workspace, node: int) -> None:
    """The stops that lie nearest to where the vessel is at their time, padded with the vessel itself."""
    vessel, row, curvature = w.vessels[node], w.neighbours[node], w.uavs[0].curvature
    found, farthest = 0, math.inf
    for other in range(len(w.vessels)):
        record = w.nodes[other]
        travel = record.clock * (1 + curvature * squared(record.place))  # Hours, times the plane's stretch there.
        gap = squared(vessel.place + scaled(vessel.velocity, travel) - record.place)
        if gap < farthest and other != node and record.status != UNSERVED:
            found = min(found + 1, len(row) - 1)
            w.keys[other] = gap
            insert_in_order(row, found, other, w.keys)
            farthest = w.keys[row[found]] if found == len(row) - 1 else math.inf
    row[0] = node
    for slot in range(found + 1, len(row)):
        row[slot] = node


@inlined
def insert_in_order(row: np.ndarray, slot: int, node: int, keys: np.ndarray) -> None:
    """One step of an insertion sort, of `row` from 1 up to `slot`."""
    while slot > 1 and keys[row[slot - 1]] > keys[node]:
        row[slot] = row[slot - 1]
        slot -= 1
    row[slot] = node
