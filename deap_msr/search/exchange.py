"""Local search: cut two legs and join the ends the other way, within a route (2-opt) or between two (2-opt*)."""

import math

import numpy as np

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import in_range, norm
from deap_msr.search.tables import Record, wide
from deap_msr.search.tour import anchor_of, edit, edit_route, loosen, measure_leg, retime
from deap_msr.search.workspace import (
    FIRST_ROUTE,
    NONE,
    REBUILT,
    SECOND_ROUTE,
    Workspace,
    below,
    push,
    uniform,
)

MOST_TRIES = 12


@kernel
def exchange_near(w: Workspace, centre: int) -> int:
    """Make the shortest of a few exchanges that join `centre` to a neighbour. Returns a vessel at the other joint."""
    node, count = anchor_of(w, centre), len(w.vessels)
    if node == NONE:
        return centre
    best, first, second, crossed = math.inf, node, node, False
    station = w.routes[w.nodes[node].route].station
    kind = uniform(w.generator)
    if kind < 0.03:  # Fly the route the other way round.
        first, second = station, w.nodes[station].prev
    elif kind < 0.06:  # Trade routes with another UAV.
        first, second, crossed = station, count + below(w.generator, len(w.routes)), True
    else:
        for _ in range(1 + below(w.generator, MOST_TRIES)):
            other = anchor_of(w, w.neighbours[centre, int(uniform(w.generator) ** 2 * w.neighbours.shape[1])])
            if kind < 0.2 or other == NONE:
                other = count + below(w.generator, len(w.routes))
            backwards = uniform(w.generator) < 0.5
            across = w.nodes[other].route != w.nodes[node].route and uniform(w.generator) < 0.5
            one = w.nodes[node].prev if backwards else node
            two = w.nodes[other].prev if backwards != across else other
            if one == two or w.nodes[one].next == two or w.nodes[two].next == one:
                continue
            start, end = w.nodes[two], w.nodes[w.nodes[two].next]
            if across:
                start, end = end, start
            change = _gap(w.nodes[one], start) + _gap(w.nodes[w.nodes[one].next], end)
            change -= w.nodes[one].length + w.nodes[two].length
            if change < best:
                best, first, second, crossed = change, one, two, across
    if first == second or w.state[0].long_exchange < best * uniform(w.generator) < math.inf:
        return centre
    joint = w.nodes[first].next if first == node else first
    exchange(w, first, second, crossed)
    return joint if joint < count else centre


@inlined
def _gap(start: Record, end: Record) -> float:
    return norm(end.x - start.x, end.y - start.y)


@kernel
def exchange(w: Workspace, first: int, second: int, crossed: bool) -> None:
    """Cut the legs that leave `first` and `second`. Two routes swap tails if `crossed`, else the two nodes join."""
    for node in (first, second, wide(w.nodes[first].next), wide(w.nodes[second].next)):
        loosen(w, node)
    one, two, rebuilt = w.stacks[FIRST_ROUTE], w.stacks[SECOND_ROUTE], w.stacks[REBUILT]
    index, other = w.nodes[first].route, w.nodes[second].route
    cut, other_cut = _list_route(w, first, one), _list_route(w, second, two)
    rebuilt[0] = 0
    if index == other:
        low, high = min(cut, other_cut), max(cut, other_cut)
        for position in range(1, one[0] + 1):
            push(rebuilt, one[low + high + 1 - position if low < position <= high else position])
        _relink(w, index)
        return
    _extend(rebuilt, one, 1, cut, False)
    _extend(rebuilt, two, other_cut + 1 if crossed else 1, two[0] if crossed else other_cut, not crossed)
    _relink(w, index)
    rebuilt[0] = 0
    if crossed:
        _extend(rebuilt, two, 1, other_cut, False)
    _extend(rebuilt, one, cut + 1, one[0], not crossed)
    if not crossed:
        _extend(rebuilt, two, other_cut + 1, two[0], False)
    _relink(w, other)


@inlined
def _extend(target: np.ndarray, source: np.ndarray, first: int, last: int, backwards: bool) -> None:
    for position in range(first, last + 1):
        push(target, source[first + last - position if backwards else position])


@kernel
def _list_route(w: Workspace, member: int, stack: np.ndarray) -> int:
    """Stack the anchors of `member`'s route, and return its place among them; 0 for the station."""
    station = w.routes[w.nodes[member].route].station
    node, place, stack[0] = w.nodes[station].next, 0, 0
    while node != station:
        push(stack, node)
        if node == member:
            place = stack[0]
        node = w.nodes[node].next
    return place


@kernel
def _relink(w: Workspace, index: int) -> None:
    """Make REBUILT the route of UAV `index`."""
    route, uav, rebuilt = edit_route(w, index), w.uavs[index], w.stacks[REBUILT]
    route.length = route.duration = 0.0
    node, arrived = route.station, False
    for position in range(1, rebuilt[0] + 2):
        following = rebuilt[position] if position <= rebuilt[0] else route.station
        record, arriving = w.nodes[node], w.nodes[following].route != index
        route.length += record.length
        route.duration += record.time
        if arrived or arriving or record.next != following:
            target = edit(w, following)
            edit(w, node).next, target.prev, target.route = following, node, index
            if arriving and in_range(w.vessels[following], uav.x, uav.y):
                target.x, target.y = uav.x, uav.y
            measure_leg(w, node)
        node, arrived = following, arriving
    retime(w.vessels, w.nodes, route, w.state[0])
