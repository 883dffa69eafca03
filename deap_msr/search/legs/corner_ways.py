"""The shortest ways from every corner to one, by Dijkstra's method. Few of thousands are ever asked for."""

import math

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.tables import wide


@kernel
def chart_ways_to(sky: Sky, goal: int) -> None:
    """Fill its rows of `sky.gaps` and `sky.toward`. Threads share those, so only finished values are written."""
    best, queue = sky.best_links, sky.queue
    for corner in range(len(best)):
        best[corner].length = math.inf
    best[goal].length = queue[0].length = 0.0
    queue[0].corner, waiting = goal, wide(1)
    while waiting:
        corner, length = wide(queue[0].corner), queue[0].length
        waiting -= 1
        _replace_first(queue, waiting)
        if length > best[corner].length:  # A shorter way has been found since it was queued.
            continue
        for index in range(sky.corners[corner].first_link, sky.corners[corner].end_link):
            other, through = wide(sky.links[index].corner), length + sky.links[index].length
            if through < best[other].length:
                best[other].length, best[other].corner = through, corner
                _add(queue, waiting, other, through)
                waiting += 1
    for corner in range(len(best)):
        sky.gaps[goal, corner], sky.toward[goal, corner] = best[corner].length, best[corner].corner
    sky.corners[goal].is_charted = True


@inlined
def _add(heap: np.ndarray, slot: int, corner: int, length: float) -> None:
    while slot > 0 and heap[(slot - 1) // 2].length > length:
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    heap[slot].corner, heap[slot].length = corner, length


@inlined
def _replace_first(heap: np.ndarray, size: int) -> None:
    """With the entry just past the heap's end."""
    slot, child = wide(0), wide(1)
    while child < size:
        child += child + 1 < size and heap[child + 1].length < heap[child].length
        if heap[size].length <= heap[child].length:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child + 1
    heap[slot] = heap[size]
