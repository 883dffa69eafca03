"""Simulated annealing that flies again every route it changes."""

import math

import numpy as np

from deap_msr.search.acceptance import abandon_step, conclude_step, draw_inbound_weight, open_step, room_left
from deap_msr.search.compiled import entry, inlined, kernel
from deap_msr.search.ruin import LONGEST_STRING, shuffle_pool, some_unserved
from deap_msr.search.tables import NO, UNASSIGNED, YES, Sky, wide
from deap_msr.search.timed.insertion import find_neighbours, insert, tighten
from deap_msr.search.timed.tour import HORIZON, TO_THE_END, attach, detach, give_up, mend, settle
from deap_msr.search.tour import begin_step, edit, edit_route, set_leg, to_pool
from deap_msr.search.workspace import (
    ANCHOR,
    FIRST_ROUTE,
    POOL,
    SECOND_ROUTE,
    WAITING,
    Workspace,
    below,
    pop,
    push,
    uniform,
)

MOST_STRINGS = 3
MOST_RETRIED = 3
STOPS_PER_PAUSE = 128
"""While a plan is built, `settle` pauses for 8 insertions, or for one in so many stops of its longest route."""


@entry
def anneal_timed(
    w: Workspace,
    sky: Sky,
    genes: tuple[np.ndarray, np.ndarray, np.ndarray],
    steps: int,
    heat: float,
    final_heat: float,
    nudges: int,
    best: np.ndarray,
) -> None:
    """Complete the plan of `genes`, cool it, and write it back.

    If `best` has room, the best plan met is the one written, after so many nudges of its contact angles.
    """
    state, cooling = w.state[0], (final_heat / heat) ** (1 / max(1, steps))
    _load(w, sky, genes)
    conclude_step(w, heat, YES, best)
    for step in range(steps + 1):
        open_step(w, heat)
        if step > 0:
            state.inbound_weight = draw_inbound_weight(w)
            _disturb(w, sky)
        else:  # A step like any other, as one vessel's place may cost another's.
            for node in genes[1][::-1]:
                _retry(w, wide(node))
        if _repair(w, sky, step == 0):
            conclude_step(w, heat, NO, best)
        else:
            abandon_step(w)
        heat *= cooling
    _store(w, best if len(best) else w.nodes, genes)
    if len(best) and nudges:
        _load(w, sky, genes)
        _polish(w, sky, nudges, best)
        _store(w, w.nodes, genes)


@kernel
def _load(w: Workspace, sky: Sky, genes: tuple[np.ndarray, np.ndarray, np.ndarray]) -> None:
    (allocation, order, angle), count = genes, len(w.vessels)
    begin_step(w)
    w.state[0].shortfall = 0.0
    for index in range(len(w.uavs)):
        record, route = w.nodes[count + index], w.routes[index]
        record.status, record.route, record.next, record.prev = ANCHOR, index, count + index, count + index
        record.x, record.y, record.slack = w.uavs[index].start_x, w.uavs[index].start_y, math.inf
        record.length = record.time = route.length = route.duration = 0.0
        route.station = count + index
    for position in range(count):
        node = wide(order[count - 1 - position])
        w.nodes[node].tardiness, w.nodes[node].late = 0.0, False
        w.nodes[node].cosine, w.nodes[node].sine = (
            math.cos(math.radians(angle[node])),
            math.sin(math.radians(angle[node])),
        )
        if allocation[node] == UNASSIGNED:
            give_up(w, node)
        else:
            attach(w, node, count + allocation[node])
    for index in range(len(w.uavs)):
        mend(w, sky, count + index, wide(TO_THE_END), NO)


@kernel
def _store(w: Workspace, nodes: np.ndarray, genes: tuple[np.ndarray, np.ndarray, np.ndarray]) -> None:
    (allocation, order, angle), count, placed = genes, len(w.vessels), 0
    for index in range(len(w.uavs)):
        node = nodes[count + index].next
        while node < count:
            allocation[node], order[placed] = index, node
            node, placed = nodes[node].next, placed + 1
    for node in range(count):
        angle[node] = math.degrees(math.atan2(nodes[node].sine, nodes[node].cosine)) % 360
        if nodes[node].status != ANCHOR:
            allocation[node], order[placed] = UNASSIGNED, node
            placed += 1


@inlined
def _repair(w: Workspace, sky: Sky, building: bool) -> bool:
    """Empty the pool, or give up on a hopeless step. Where stops may be late, only `settle` can tell."""
    pause = 8
    while building or w.vessels[0].late_worth or room_left(w) >= 0:
        if w.stacks[POOL, 0] == 0 or (building and w.stacks[POOL, 0] % pause == 0):
            settle(w, sky)
            if building:
                for route in w.routes:
                    pause = max(pause, route.stops // STOPS_PER_PAUSE)
        if w.stacks[POOL, 0] == 0:
            return True
        insert(w, sky, wide(pop(w.stacks[POOL])), building)
    return False


@kernel
def _disturb(w: Workspace, sky: Sky) -> None:
    state, centre = w.state[0], below(w.generator, len(w.vessels))
    if state.shortfall and uniform(w.generator) < 0.3:
        centre = some_unserved(w)
    find_neighbours(w, centre)
    exchanges = uniform(w.generator) < state.exchange_share and w.nodes[centre].status == ANCHOR
    if exchanges:
        _exchange(w, sky, centre)
    if not exchanges or uniform(w.generator) < 0.5:
        _remove_strings(w, sky, centre)
    for attempt in range(MOST_RETRIED if state.shortfall else 0):
        _retry(w, some_unserved(w) if attempt else centre)
    shuffle_pool(w, centre)


@inlined
def _retry(w: Workspace, node: int) -> None:
    if w.nodes[node].status == WAITING:
        w.state[0].shortfall -= w.vessels[node].worth
        to_pool(w, node)


@inlined
def _remove_strings(w: Workspace, sky: Sky, centre: int) -> None:
    count, strings = len(w.vessels), 1 + below(w.generator, MOST_STRINGS)
    for neighbour in w.neighbours[centre]:
        node = wide(neighbour)
        if strings == 0 or w.nodes[node].status != ANCHOR:
            continue
        size = 1 + int(uniform(w.generator) ** 2 * LONGEST_STRING)
        for _ in range(below(w.generator, size)):
            if w.nodes[node].prev < count:
                node = wide(w.nodes[node].prev)
        before = wide(w.nodes[node].prev)
        while size > 0 and node < count:
            detach(w, node, YES)
            w.nodes[node].host = before
            node, size = wide(w.nodes[node].next), size - 1
        mend(w, sky, before, wide(HORIZON), YES)
        strings -= 1


@inlined
def _exchange(w: Workspace, sky: Sky, centre: int) -> None:
    """Join `centre` to a neighbour or a station: by reversing the stretch between them, or by trading routes' tails."""
    count, other = len(w.vessels), wide(w.neighbours[centre, int(uniform(w.generator) ** 2 * w.neighbours.shape[1])])
    first = centre if uniform(w.generator) < 0.8 else wide(w.routes[w.nodes[centre].route].station)
    if other == centre:
        other = count + below(w.generator, len(w.routes))
        other = wide(w.nodes[other].prev) if uniform(w.generator) < 0.5 else other
    one, two = w.stacks[FIRST_ROUTE], w.stacks[SECOND_ROUTE]
    if w.nodes[first].route == w.nodes[other].route:
        if first < count and (other >= count or w.nodes[other].rank < w.nodes[first].rank):
            first, other = other, first
        _cut(w, first, other, one)
        for position in range(1, one[0] + 1):
            attach(w, one[position], first)
    else:
        other = wide(w.nodes[other].prev) if other < count else other
        _cut(w, first, count + len(w.routes), one)
        _cut(w, other, count + len(w.routes), two)
        for tail, host in ((one, other), (two, first)):
            for position in range(tail[0], 0, -1):
                attach(w, tail[position], host)
        mend(w, sky, other, wide(TO_THE_END), YES)
    mend(w, sky, first, wide(TO_THE_END), YES)
    node = wide(w.nodes[first].next)
    if w.nodes[first].status == ANCHOR and node < count:
        for _ in range(LONGEST_STRING):  # A stretch that is flown the other way is entered from the other side.
            tighten(w, sky, node)
            node = wide(w.nodes[node].next) if node < count and w.nodes[node].status == ANCHOR else first
        mend(w, sky, wide(w.routes[w.nodes[first].route].station), wide(TO_THE_END), YES)


@kernel
def _cut(w: Workspace, after: int, last: int, stack: np.ndarray) -> None:
    """Stack the stops that follow `after`, up to `last` or the route's end, and close the gap."""
    route, node, stack[0] = edit_route(w, w.nodes[after].route), wide(w.nodes[after].next), 0
    while node < len(w.vessels) and after != last and (stack[0] == 0 or stack[stack[0]] != last):
        push(stack, node)
        set_leg(route, edit(w, node), 0.0, 0.0)
        node = wide(w.nodes[node].next)
    edit(w, after).next, edit(w, node).prev = node, after


@inlined
def _polish(w: Workspace, sky: Sky, nudges: int, best: np.ndarray) -> None:
    """Pattern search on each contact angle in turn, against the true cost of the whole plan."""
    state = w.state[0]
    state.norm_doublings, state.flying_weight = 0, 0.0
    conclude_step(w, 0.0, YES, best[:0])
    for node in range(len(w.vessels)):
        w.nodes[node].key = 0.2
    for nudge in range(nudges):
        node = nudge % len(w.vessels)
        record, turn = w.nodes[node], w.nodes[node].key
        if record.status == ANCHOR and w.vessels[node].radius > 0:
            open_step(w, 0.0)
            angle = math.atan2(record.sine, record.cosine) + turn
            edit(w, node).cosine, record.sine = math.cos(angle), math.sin(angle)
            mend(w, sky, wide(record.prev), wide(TO_THE_END), NO)
            record.key = turn * (1.3 if conclude_step(w, 0.0, NO, best[:0]) else -0.6)
