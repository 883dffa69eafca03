"""Recreate: put pooled vessels back where they cost least."""

import math

from deap_msr.search.acceptance import room_left
from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.contact import carries, check_riders, contact_point, nearest_on_leg, tighten
from deap_msr.search.cost import added_cost, refresh_maxima
from deap_msr.search.legs import in_range, leg, norm
from deap_msr.search.tables import wide
from deap_msr.search.tour import anchor_of, edit, link, loosen, ride
from deap_msr.search.workspace import (
    ANCHOR,
    JOURNAL,
    NONE,
    POOL,
    REBUILT,
    WAITING,
    Workspace,
    below,
    is_early,
    pop,
    push,
    uniform,
)

LEGS_TRIED = 15
STATIONS_TRIED = 2
BLINK = 0.02
"""The chance of overlooking a leg, which keeps greedy insertion from always rebuilding the same routes."""
ROUNDS = 3


@kernel
def repair(w: Workspace, tolerance: float, must_finish: bool) -> bool:
    """Empty the pool, or give up on a hopeless step. Tightening can leave riders behind, so the two alternate."""
    room = math.inf if must_finish else room_left(w)
    for round_number in range(ROUNDS + 1):
        check_riders(w)
        while w.stacks[POOL, 0] and room >= 0:
            added = _insert(w, pop(w.stacks[POOL]))
            if not must_finish:
                room = room - added if added < math.inf else room_left(w)
            check_riders(w)
        if room < 0:
            return False
        # An infinite tolerance moves nothing, and so leaves no rider behind in the last round.
        tighten(w, tolerance if round_number < ROUNDS else math.inf)
    return True


@inlined
def _insert(w: Workspace, node: int) -> float:
    """Returns what that adds to the cost; infinity if the vessel finds no place."""
    legs = w.stacks[REBUILT]
    host = _gather_legs(w, node)
    if host != NONE:
        ride(w, node, host)
        return 0.0
    refresh_maxima(w)
    best, best_x, best_y = math.inf, 0.0, 0.0
    vessel, per_km = w.vessels[node], w.state[0].distance_weight + w.state[0].flying_weight / w.uavs[0].speed
    for position in range(1, legs[0] + 1):
        start = w.nodes[legs[position]]
        end = w.nodes[start.next]
        around = norm(start.x - vessel.x, start.y - vessel.y) + norm(end.x - vessel.x, end.y - vessel.y)
        if (around - 2 * vessel.radius - norm(end.x - start.x, end.y - start.y)) * per_km > best:
            continue  # Most legs are too far away to be worth a contact point.
        cost, x, y = insertion_cost(w, node, legs[position], best)
        if cost < best and (best == math.inf or uniform(w.generator) > BLINK):
            best, host, best_x, best_y = cost, legs[position], x, y
    if host == NONE:
        edit(w, node).status = WAITING
        w.state[0].shortfall += w.vessels[node].worth
        return math.inf
    link(w, node, host, best_x, best_y)
    loosen(w, node)
    loosen(w, host)
    loosen(w, w.nodes[node].next)
    return best


@inlined
def _offer(w: Workspace, node: int, host: int) -> bool:
    """Add a leg to the candidates, once. True if the vessel can simply ride on it."""
    if w.nodes[host].seen == w.state[0].scan:
        return False
    w.nodes[host].seen = w.state[0].scan
    push(w.stacks[REBUILT], host)
    return w.nodes[node].may_ride and carries(w, host, node)


@kernel
def _gather_legs(w: Workspace, node: int) -> int:
    """Stack the legs worth trying in REBUILT, or return one that the vessel can ride on."""
    legs, journal = w.stacks[REBUILT], w.stacks[JOURNAL]
    legs[0] = 0
    w.state[0].scan += 1
    for neighbour in w.neighbours[node]:
        anchor = anchor_of(w, neighbour)
        if anchor != NONE:
            for host in (anchor, wide(w.nodes[anchor].prev)):
                if _offer(w, node, host):
                    return host
            if legs[0] >= LEGS_TRIED:
                break
    if legs[0] < LEGS_TRIED:  # The neighbourhood was cleared: try the legs that this step has changed.
        for position in range(1, journal[0] + 1):
            if w.nodes[journal[position]].status == ANCHOR and _offer(w, node, journal[position]):
                return journal[position]
    count = len(w.routes)
    first = below(w.generator, count)
    for index in range(first, first + min(count, 1 + below(w.generator, STATIONS_TRIED))):
        station = w.routes[index - count if index >= count else index].station
        for host in (station, w.nodes[station].prev):
            if _offer(w, node, host):
                return host
    return NONE


@inlined
def insertion_cost(w: Workspace, node: int, host: int, to_beat: float) -> tuple[float, float, float]:
    """What a stop on the leg from `host` adds to the cost, and where. Infinite if it cannot beat `to_beat`."""
    state, vessel, start = w.state[0], w.vessels[node], w.nodes[host]
    end, route, uav = w.nodes[start.next], w.routes[start.route], w.uavs[start.route]
    becomes_last = state.tracks_urgency and vessel.urgent and not is_early(route, start)
    x, y = vessel.x, vessel.y
    if in_range(vessel, uav.x, uav.y):
        x, y = uav.x, uav.y
    elif vessel.radius > 0:
        x, y = nearest_on_leg(vessel, start, end)
        offset = norm(x - vessel.x, y - vessel.y)
        if state.inbound_weight and (becomes_last or start.arrival + start.time + offset / uav.speed > vessel.deadline):
            x, y = contact_point(vessel, start, end, state.inbound_weight)
        elif offset > vessel.radius:  # Good enough to choose a leg by; `tighten` improves the winner.
            share = vessel.radius / offset
            x, y = vessel.x + share * (x - vessel.x), vessel.y + share * (y - vessel.y)
    length_in, time_in = leg(uav, start.x, start.y, x, y)
    length_out, time_out = leg(uav, x, y, end.x, end.y)
    detour = length_in + length_out - start.length
    if host < len(w.vessels):
        time_in += w.vessels[host].on_scene
    delay = time_in + vessel.on_scene + time_out - start.time
    if state.distance_weight * detour + state.flying_weight * delay > to_beat:
        return math.inf, x, y
    return added_cost(w, node, host, detour, time_in, delay, state.leniency), x, y
