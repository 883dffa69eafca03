"""Edits of the workspace's plan that keep its totals right and can be undone."""

import math

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import leg
from deap_msr.search.tables import Record
from deap_msr.search.workspace import (
    ANCHOR,
    CHANGED,
    JOURNAL,
    LOOSE,
    NONE,
    POOL,
    POOLED,
    RIDER,
    Workspace,
    due,
    is_early,
    pop,
    push,
)


@inlined
def edit(w: Workspace, node: int) -> Record:
    """The node's record, saved first so that `undo` can restore it."""
    record = w.nodes[node]
    if record.stamp != w.state[0].step:
        w.saved_nodes[node] = record
        record.stamp = w.state[0].step
        push(w.stacks[JOURNAL], node)
    return record


@inlined
def edit_route(w: Workspace, index: int) -> Record:
    route = w.routes[index]
    if route.stamp != w.state[0].step:
        w.saved_routes[index] = route
        route.stamp = w.state[0].step
    route.stale = True
    return route


@inlined
def begin_step(w: Workspace) -> None:
    state = w.state[0]
    state.step += 1
    state.saved_shortfall = state.shortfall
    w.stacks[JOURNAL, 0] = 0


@kernel
def undo(w: Workspace) -> None:
    state = w.state[0]
    while w.stacks[JOURNAL, 0]:
        node = pop(w.stacks[JOURNAL])
        w.nodes[node] = w.saved_nodes[node]
    state.shortfall = state.saved_shortfall
    for index in range(len(w.routes)):
        if w.routes[index].stamp == state.step:
            retimed = w.routes[index].retimed == state.step
            w.routes[index] = w.saved_routes[index]
            if retimed:
                retime(w.vessels, w.nodes, w.routes[index], state)


@kernel
def retime(vessels: Record, nodes: Record, route: Record, state: Record) -> None:
    """Bring arrivals, the last urgent stop and the slack before deadlines up to date."""
    route.stale, route.retimed = False, state.step
    if not (state.tracks_urgency or state.has_deadlines):
        return
    route.urgent_time, route.last_urgent, route.last_urgent_rank = 0.0, NONE, 0
    clock, rank, node = nodes[route.station].time, 1, nodes[route.station].next
    while node != route.station:
        record = nodes[node]
        record.arrival, record.rank = clock, rank
        if state.tracks_urgency and vessels[node].urgent:
            route.urgent_time, route.last_urgent, route.last_urgent_rank = clock, node, rank
        clock, rank, node = clock + record.time, rank + 1, record.next
    route.stops = rank - 1
    if state.has_deadlines:
        slack, node = math.inf, nodes[route.station].prev
        while node != route.station:
            nodes[node].slack = slack
            slack, node = min(slack, due(vessels[node], nodes[node]) - nodes[node].arrival), nodes[node].prev
        nodes[node].slack, route.lateness = slack, max(0.0, -slack)


@inlined
def loosen(w: Workspace, node: int) -> None:
    """Queue an anchor whose best contact point may have moved."""
    if node < len(w.vessels) and w.vessels[node].radius > 0 and not w.nodes[node].loose:
        edit(w, node).loose = True
        push(w.stacks[LOOSE], node)


@inlined
def measure_leg(w: Workspace, node: int) -> None:
    """Re-measure the leg that leaves `node`, and queue its riders for a check."""
    record = edit(w, node)
    route, following = edit_route(w, record.route), w.nodes[record.next]
    length, time = leg(w.uavs[record.route], record.x, record.y, following.x, following.y)
    if node < len(w.vessels):
        time += w.vessels[node].on_scene
    set_leg(route, record, length, time)
    if record.first_rider != NONE and not record.changed:
        record.changed = True
        push(w.stacks[CHANGED], node)


@inlined
def set_leg(route: Record, record: Record, length: float, time: float) -> None:
    route.length += length - record.length
    route.duration += time - record.time
    if is_early(route, record):
        route.urgent_time += time - record.time
    record.length, record.time = length, time


@kernel
def link(w: Workspace, node: int, after: int, x: float, y: float) -> None:
    record, before = edit(w, node), edit(w, after)
    record.status, record.route, record.rank = ANCHOR, before.route, before.rank
    record.x, record.y, record.length, record.time = x, y, 0.0, 0.0
    record.prev, record.next = after, before.next
    edit(w, before.next).prev = node
    before.next = node
    measure_leg(w, after)
    measure_leg(w, node)
    route = w.routes[record.route]
    if w.state[0].tracks_urgency and w.vessels[node].urgent and not is_early(route, before):
        retime(w.vessels, w.nodes, route, w.state[0])


@kernel
def unlink(w: Workspace, node: int) -> None:
    """Take an anchor out of its route. Its riders pass to the leg that closes the gap, pending a check."""
    record = edit(w, node)
    route, before = edit_route(w, record.route), edit(w, record.prev)
    set_leg(route, record, 0.0, 0.0)
    before.next, edit(w, record.next).prev = record.next, record.prev
    while record.first_rider != NONE:
        rider = record.first_rider
        record.first_rider = w.nodes[rider].next_rider
        ride(w, rider, record.prev)
    record.status = POOLED
    measure_leg(w, record.prev)
    if route.last_urgent == node:
        retime(w.vessels, w.nodes, route, w.state[0])


@inlined
def ride(w: Workspace, node: int, host: int) -> None:
    record, carrier = edit(w, node), edit(w, host)
    record.status, record.host, record.next_rider = RIDER, host, carrier.first_rider
    carrier.first_rider = node


@inlined
def to_pool(w: Workspace, node: int) -> None:
    edit(w, node).status = POOLED
    push(w.stacks[POOL], node)


@inlined
def anchor_of(w: Workspace, node: int) -> int:
    """The node itself, the anchor whose leg it rides on, or NONE."""
    record = w.nodes[node]
    return node if record.status == ANCHOR else record.host if record.status == RIDER else NONE
