"""Cut two legs and join the ends the other way: within a route (2-opt), or between two (2-opt*)."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import below, happens, uniform
from deap_msr.search.annealing.flying import fly_route
from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.tour import loosen, stop_serving
from deap_msr.search.annealing.workspace import NEW_ROUTE, ONE_ROUTE, OTHER_ROUTE, Workspace
from deap_msr.search.stacks import clear, height, items, push
from deap_msr.search.tables import NO, NONE, YES, wide
from deap_msr.search.vectors import norm


class Exchange(NamedTuple):
    """Of the legs that leave two stops. Their routes swap tails if `crossed`, and else the two stops join."""

    first: int
    second: int
    crossed: bool


@kernel
def exchange_near(w: Workspace, centre: int) -> int:
    """Make an exchange at `centre`, if one is found. Returns a vessel at the other joint, or else `centre`."""
    node = stop_serving(w, centre)
    if node == NONE:
        return centre
    route = w.routes[w.nodes[node].route]
    if w.state.drifting and not happens(w.generator, w.tuning.most_exchanged_stops / (1 + route.stops)):
        return centre
    station = wide(route.station)
    if happens(w.generator, w.tuning.reversal_share):
        choice = Exchange(station, wide(w.nodes[station].prev), NO)
    elif happens(w.generator, w.tuning.route_trade_share):
        choice = Exchange(station, _some_station(w), YES)
    else:
        choice = _short_exchange(w, centre, node)
    if choice.first == choice.second:
        return centre
    joint = wide(w.nodes[node].next) if choice.first == node else choice.first
    _exchange(w, choice)
    return joint if joint < len(w.vessels) else centre


@inlined
def _some_station(w: Workspace) -> int:
    return len(w.vessels) + below(w.generator, len(w.routes))


@inlined
def _short_exchange(w: Workspace, centre: int, node: int) -> Exchange:
    """The shortest of a few that join `node` to a neighbour or a station. One that adds much is seldom made."""
    neighbours, best, least = w.neighbours[centre], Exchange(node, node, NO), math.inf
    with_stations = happens(w.generator, w.tuning.station_exchange_share)
    for _ in range(1 + below(w.generator, w.tuning.most_exchanges_tried)):
        other = stop_serving(w, wide(neighbours[wide(uniform(w.generator) ** 2 * len(neighbours))]))
        choice = _some_joining(w, node, _some_station(w) if with_stations or other == NONE else other)
        added = _added_length(w, choice)
        if added < least:
            best, least = choice, added
    return best if least * uniform(w.generator) <= w.state.long_exchange else Exchange(node, node, NO)


@inlined
def _some_joining(w: Workspace, node: int, other: int) -> Exchange:
    """Any of the exchanges that make a leg between two stops."""
    backwards = happens(w.generator, 0.5)
    crossed = w.nodes[other].route != w.nodes[node].route and happens(w.generator, 0.5)
    first = wide(w.nodes[node].prev) if backwards else node
    second = wide(w.nodes[other].prev) if backwards != crossed else other
    return Exchange(first, second, crossed)


@inlined
def _added_length(w: Workspace, choice: Exchange) -> float:
    one, two = w.nodes[choice.first], w.nodes[choice.second]
    if choice.first == choice.second or one.next == choice.second or two.next == choice.first:
        return math.inf
    if choice.crossed:
        return norm(two.end - one.place) + norm(one.end - two.place) - one.length - two.length
    return norm(two.place - one.place) + norm(two.end - one.end) - one.length - two.length


@inlined
def _exchange(w: Workspace, choice: Exchange) -> None:
    for node in (choice.first, choice.second):
        loosen(w, node)
        loosen(w, wide(w.nodes[node].next))
    index, other_index = wide(w.nodes[choice.first].route), wide(w.nodes[choice.second].route)
    cut = _list_route(w, choice.first, w.stacks[ONE_ROUTE])
    other_cut = _list_route(w, choice.second, w.stacks[OTHER_ROUTE])
    stops, other_stops, new_route = items(w.stacks[ONE_ROUTE]), items(w.stacks[OTHER_ROUTE]), w.stacks[NEW_ROUTE]
    if index == other_index:
        low, high = min(cut, other_cut), max(cut, other_cut)
        _extend(new_route, stops[:low], NO)
        _extend(new_route, stops[low:high], YES)
        _extend(new_route, stops[high:], NO)
        _relink(w, index)
    else:
        head, tail, other_head, other_tail = stops[:cut], stops[cut:], other_stops[:other_cut], other_stops[other_cut:]
        _extend(new_route, head, NO)
        _extend(new_route, other_tail if choice.crossed else other_head, not choice.crossed)
        _relink(w, index)
        _extend(new_route, other_head if choice.crossed else tail, not choice.crossed)
        _extend(new_route, tail if choice.crossed else other_tail, NO)
        _relink(w, other_index)


@kernel
def _list_route(w: Workspace, member: int, stack: np.ndarray) -> int:
    """Stack the stops of `member`'s route, and return how many come before the leg that leaves it."""
    station = w.routes[w.nodes[member].route].station
    node, cut = wide(w.nodes[station].next), 0
    clear(stack)
    while node != station:
        push(stack, node)
        if node == member:
            cut = height(stack)
        node = wide(w.nodes[node].next)
    return cut


@kernel
def _extend(stack: np.ndarray, stops: np.ndarray, backwards: bool) -> None:
    for position in range(len(stops)):
        push(stack, wide(stops[len(stops) - 1 - position if backwards else position]))


@kernel
def _relink(w: Workspace, index: int) -> None:
    """Make NEW_ROUTE the route of UAV `index`, and empty it."""
    station = wide(edit_route(w, index).station)
    push(w.stacks[NEW_ROUTE], station)
    node, is_new_here = station, False
    for following in items(w.stacks[NEW_ROUTE]):
        next_is_new_here = w.nodes[following].route != index
        if is_new_here or next_is_new_here or w.nodes[node].next != following:
            record, target = edit(w, node), edit(w, wide(following))
            record.next, record.unflown = following, True
            target.prev, target.route = node, index
        node, is_new_here = wide(following), next_is_new_here
    clear(w.stacks[NEW_ROUTE])
    fly_route(w, index, math.inf)
