"""Edits of a plan whose legs depend on the clock.

An edit flies only the next few legs again, and marks as `changed` the node after which times are estimates. `settle`
makes them exact before the step is judged. A station's node is the UAV's start, and its `time` includes the wait.
"""

import math

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.tables import NO, YES, Record, Sky, wide
from deap_msr.search.timed.meeting import Way, meet, tardiness, way_home
from deap_msr.search.tour import edit, edit_route, retime, set_leg, to_pool
from deap_msr.search.workspace import ANCHOR, WAITING, Workspace

HORIZON = 4
TO_THE_END = 2**30


@inlined
def departure(w: Workspace, node: int) -> float:
    record = w.nodes[node]
    return record.arrival + w.vessels[node].on_scene if node < len(w.vessels) else w.uavs[record.route].start_time


@kernel
def way_into(w: Workspace, sky: Sky, index: int, node: int, x: float, y: float, clock: float) -> Way:
    """UAV `index`'s way to a node at its present contact angle, or home. Of the turns, only the ends are certain.

    A step asks for the same leg again and again, so the latest ways are kept.
    """
    record, turns = w.nodes[node], sky.turns[0]
    known = sky.flown[(node * 61 + int(clock * 1e6) + int(record.cosine * 1e6)) & (len(sky.flown) - 1)]
    same_start = known.uav == index and known.clock == clock and known.from_x == x and known.from_y == y
    if same_start and known.node == node and known.cosine == record.cosine and known.sine == record.sine:
        last = turns[max(0, known.turns - 1)]
        turns[0].x, turns[0].y, last.x, last.y = known.first_x, known.first_y, known.last_x, known.last_y
        return Way(known.x, known.y, known.arrival, known.length, wide(known.turns))
    if node >= len(w.vessels):
        way = way_home(sky, w.uavs[index], x, y, clock)
    else:
        way = meet(sky, w.uavs[index], w.vessels[node], record.cosine, record.sine, x, y, clock, YES)
    known.uav, known.clock, known.from_x, known.from_y = index, clock, x, y
    known.node, known.cosine, known.sine, last = node, record.cosine, record.sine, turns[max(0, way.turns - 1)]
    known.x, known.y, known.arrival, known.length, known.turns = way
    known.first_x, known.first_y, known.last_x, known.last_y = turns[0].x, turns[0].y, last.x, last.y
    return way


@inlined
def attach(w: Workspace, node: int, after: int) -> None:
    record, before = edit(w, node), edit(w, after)
    record.status, record.route, record.length, record.time = ANCHOR, before.route, 0.0, 0.0
    record.prev, record.next, record.changed = after, before.next, False
    edit(w, before.next).prev = node
    before.next = node


@kernel
def detach(w: Workspace, node: int, pooled: bool) -> None:
    """Take a stop out of its route, to the pool or else to wait unserved. `refly` must follow."""
    record = edit(w, node)
    set_leg(edit_route(w, record.route), record, 0.0, 0.0)
    edit(w, record.prev).next, edit(w, record.next).prev = record.next, record.prev
    _set_tardiness(w, record, 0.0)
    if pooled:
        to_pool(w, node)
    else:
        give_up(w, node)


@inlined
def _set_tardiness(w: Workspace, record: Record, amount: float) -> None:
    w.state[0].shortfall += amount - record.tardiness
    record.tardiness, record.late = amount, amount > 0


@inlined
def give_up(w: Workspace, node: int) -> None:
    edit(w, node).status = WAITING
    w.state[0].shortfall += w.vessels[node].worth


@kernel
def refly(w: Workspace, sky: Sky, node: int, legs: int, pooled: bool) -> None:
    """Fly so many legs on from `node`. A stop that can no longer be made, or left for home, is detached."""
    count, index = len(w.vessels), wide(w.nodes[node].route)
    route, uav = edit_route(w, index), w.uavs[index]
    while legs > 0:
        record = edit(w, node)
        following, record.changed = wide(record.next), False
        if following == node and not uav.airborne:
            set_leg(route, record, 0.0, 0.0)
            return
        way = way_into(w, sky, index, following, record.x, record.y, departure(w, node))
        late = 0.0 if way.arrival <= uav.endurance and way.arrival < math.inf else math.inf
        late = tardiness(w.vessels[following], way.arrival) if following < count else late
        if following != node and late == math.inf:
            if following >= count:
                following, node = node, wide(record.prev)
            detach(w, following, pooled)
            continue
        set_leg(route, record, way.length + (uav.start_length if node >= count else 0.0), way.arrival - record.arrival)
        reached = edit(w, following)
        record.to_x, record.to_y, reached.from_x, reached.from_y = way.x, way.y, record.x, record.y
        if way.turns:
            first, last = sky.turns[0, 0], sky.turns[0, way.turns - 1]
            record.to_x, record.to_y, reached.from_x, reached.from_y = first.x, first.y, last.x, last.y
        if following >= count:
            return
        reached.x, reached.y, reached.arrival = way.x, way.y, way.arrival
        _set_tardiness(w, reached, late)
        node, legs = following, legs - 1
    w.nodes[node].changed = True


@kernel
def mend(w: Workspace, sky: Sky, node: int, legs: int, pooled: bool) -> None:
    """`refly`, and bring the route's arrivals and slack up to date."""
    route = w.routes[w.nodes[node].route]
    refly(w, sky, node, legs, pooled)
    retime(w.vessels, w.nodes, route, w.state[0])


@kernel
def settle(w: Workspace, sky: Sky) -> None:
    """Make exact every route that this step has touched."""
    for route in w.routes:
        node = wide(route.station)
        while route.stamp == w.state[0].step:
            if w.nodes[node].changed:
                mend(w, sky, node, wide(TO_THE_END), NO)
                break
            node = wide(w.nodes[node].next)
            if node == route.station:
                break
