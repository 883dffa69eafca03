"""Ruin: take strings of stops out of the routes near one vessel (after Christiaens and Vanden Berghe's SISR)."""

from deap_msr.search.compiled import kernel
from deap_msr.search.legs import norm
from deap_msr.search.tour import anchor_of, loosen, to_pool, unlink
from deap_msr.search.workspace import NONE, POOL, WAITING, Workspace, below, uniform

LONGEST_STRING = 10
MOST_STRINGS = 4
MOST_RETRIED = 6


@kernel
def remove_strings(w: Workspace, centre: int) -> None:
    count, step = len(w.vessels), w.state[0].step
    strings = 1 + below(w.generator, MOST_STRINGS)
    for neighbour in w.neighbours[centre]:
        node = anchor_of(w, neighbour)
        if node == NONE or (w.nodes[node].stamp == step and neighbour != centre):
            continue
        if node >= count:
            node = w.nodes[node].next
        size = 1 + below(w.generator, min(LONGEST_STRING, 2 + count // 4))
        for _ in range(below(w.generator, size)):
            if w.nodes[node].prev < count:
                node = w.nodes[node].prev
        before = w.nodes[node].prev
        while size > 0 and node < count:
            unlink(w, node)
            to_pool(w, node)
            node, size = w.nodes[node].next, size - 1
        loosen(w, before)
        loosen(w, node)
        strings -= 1
        if strings == 0:
            break


@kernel
def retry_unserved(w: Workspace, centre: int) -> None:
    """Pool some unserved vessels: those near `centre`, and the next one after a random place."""
    left = MOST_RETRIED
    for position in range(w.neighbours.shape[1] + 1):
        node = w.neighbours[centre, position - 1] if position else some_unserved(w)
        if left and w.nodes[node].status == WAITING:
            w.state[0].shortfall -= w.vessels[node].worth
            to_pool(w, node)
            left -= 1


@kernel
def some_unserved(w: Workspace) -> int:
    node = below(w.generator, len(w.vessels))
    for _ in range(len(w.vessels)):
        if w.nodes[node].status == WAITING:
            break
        node = node + 1 if node + 1 < len(w.vessels) else 0
    return node


@kernel
def shuffle_pool(w: Workspace, centre: int) -> None:
    """Order the pool at random, or by distance from the centre or a station. Its top is inserted first."""
    pool, rule = w.stacks[POOL], uniform(w.generator)
    urgent_first = uniform(w.generator) < (0.8 if w.state[0].saved_shortfall else 0.3 * w.state[0].tracks_urgency)
    station = w.uavs[below(w.generator, len(w.uavs))]
    for position in range(1, pool[0] + 1):
        node = pool[position]
        vessel = w.vessels[node]
        if rule < 0.5:
            key = uniform(w.generator)
        elif rule < 0.65:
            key = -norm(vessel.x - w.vessels[centre].x, vessel.y - w.vessels[centre].y)
        else:
            key = norm(vessel.x - station.x, vessel.y - station.y) * (1.0 if rule < 0.9 else -1.0)
        w.nodes[node].key = key = key + (1e10 if urgent_first and vessel.urgent else 0.0)
        slot = position
        while slot > 1 and w.nodes[pool[slot - 1]].key > key:
            pool[slot] = pool[slot - 1]
            slot -= 1
        pool[slot] = node
