"""Recreate: put pooled vessels back where, and when, they cost least."""

import math
from typing import NamedTuple

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.contact import contact_point, first_contact, nearest_on_leg
from deap_msr.search.cost import added_cost, refresh_maxima
from deap_msr.search.legs import in_range, norm
from deap_msr.search.tables import NO, Record, Sky, wide
from deap_msr.search.timed.intercept import disc_at, flying_time
from deap_msr.search.timed.tour import HORIZON, attach, departure, give_up, mend, refly, way_into
from deap_msr.search.tour import edit
from deap_msr.search.workspace import ANCHOR, JOURNAL, NONE, REBUILT, Workspace, below, due, is_early, push, uniform

NEAR_STOPS = 6
STATIONS_TRIED = 4
MOST_FLOWN = 5
"""Of the legs that promise most, how many are flown exactly."""
BLINK = 0.02
RENEWAL = 0.15
"""The chance that a vessel's neighbours are sought again, as they change with the hours of their stops."""
MOST_RETIMED = 1000
"""While a route of more stops is built, its later arrivals wait for `settle`, or building would outlast time limits."""


class Spot(NamedTuple):
    x: float
    y: float
    radius: float


@kernel
def find_neighbours(w: Workspace, node: int) -> None:
    """The stops that lie nearest to where the vessel is at their time, padded with the vessel itself."""
    vessel, row, k = w.vessels[node], w.neighbours[node], w.uavs[0].curvature
    found, farthest = 0, math.inf
    for other in range(len(w.vessels)):
        record = w.nodes[other]
        if record.status != ANCHOR or other == node:
            continue
        stretch = record.arrival * (1 + k * (record.x * record.x + record.y * record.y))
        gap = (vessel.x + vessel.east * stretch - record.x) ** 2 + (vessel.y + vessel.north * stretch - record.y) ** 2
        if gap < farthest:
            record.key, found = gap, min(found + 1, len(row) - 1)
            slot = found
            while slot > 1 and w.nodes[row[slot - 1]].key > gap:
                row[slot] = row[slot - 1]
                slot -= 1
            row[slot] = other
            farthest = w.nodes[row[found]].key if found == len(row) - 1 else math.inf
    row[0] = node
    for slot in range(found + 1, len(row)):
        row[slot] = node


@inlined
def _offer(w: Workspace, host: int) -> None:
    if w.nodes[host].status == ANCHOR and w.nodes[host].seen != w.state[0].scan:
        w.nodes[host].seen = w.state[0].scan
        push(w.stacks[REBUILT], host)


@kernel
def _gather_legs(w: Workspace, node: int, renew: bool) -> None:
    legs, journal = w.stacks[REBUILT], w.stacks[JOURNAL]
    legs[0] = 0
    w.state[0].scan += 1
    if renew or w.neighbours[node, 0] != node or uniform(w.generator) < RENEWAL:
        find_neighbours(w, node)
    for neighbour in w.neighbours[node]:
        if w.nodes[neighbour].status == ANCHOR and legs[0] < 2 * NEAR_STOPS:
            _offer(w, neighbour)
            _offer(w, w.nodes[neighbour].prev)
    if not renew:  # The gap that the vessel left, and the stops that this step has placed.
        former = w.nodes[node].host
        for position in range(1, journal[0] + 1):
            if w.nodes[journal[position]].placed == w.state[0].step and legs[0] < 4 * NEAR_STOPS:
                _offer(w, journal[position])
                _offer(w, w.nodes[journal[position]].prev)
        _offer(w, former)
    count = len(w.routes)
    first = below(w.generator, count)
    for index in range(first, first + min(count, STATIONS_TRIED)):
        station = w.routes[index - count if index >= count else index].station
        _offer(w, station)
        _offer(w, w.nodes[station].prev)


@inlined
def _rough_leg(uav: Record, east: float, north: float) -> tuple[float, float]:
    """As if the globe were flat."""
    length = norm(east, north)
    if uav.wind_east == 0 and uav.wind_north == 0:
        return length, length / uav.speed
    return length, flying_time(uav, east, north, -uav.wind_east, -uav.wind_north)


@inlined
def _haste(w: Workspace, node: int) -> float:
    """The cost of an hour for a vessel that must be late: more than of anything else."""
    state = w.state[0]
    return (
        1e3
        * (state.distance_weight * w.uavs[0].speed + state.time_weight + state.urgent_weight + state.bound_penalty)
        * w.nodes[node].late
    )


@inlined
def _least_cost(w: Workspace, node: int, host: int) -> float:
    """About the least that the detour alone can cost."""
    vessel, start, state, uav = w.vessels[node], w.nodes[host], w.state[0], w.uavs[w.nodes[host].route]
    end_x, end_y = (w.nodes[start.next].x, w.nodes[start.next].y) if start.next < len(w.vessels) else (uav.x, uav.y)
    east, north = vessel.x + vessel.east * start.arrival - start.x, vessel.y + vessel.north * start.arrival - start.y
    hours = start.arrival + norm(east, north) / uav.speed
    x, y = vessel.x + vessel.east * hours, vessel.y + vessel.north * hours
    around = norm(x - start.x, y - start.y) + norm(end_x - x, end_y - y) - 2 * vessel.radius
    return 0.8 * (around - start.length) * (state.distance_weight + state.flying_weight / uav.speed)


@kernel
def _estimate(w: Workspace, node: int, host: int) -> tuple[float, float, float]:
    """The cost of a stop on the leg from `host`, flying straight and with the next stop held; and its direction."""
    vessel, record, state = w.vessels[node], w.nodes[host], w.state[0]
    uav, clock, following = w.uavs[record.route], departure(w, host), w.nodes[record.next]
    start = Spot(record.x, record.y, 0.0)
    end = Spot(following.x, following.y, 0.0) if record.next < len(w.vessels) else Spot(uav.x, uav.y, 0.0)
    x, y, reach = disc_at(vessel, uav.curvature, clock)
    short = max(0.0, 1 - reach / (norm(x - start.x, y - start.y) + 1e-300))
    east, north = (x - start.x) * short, (y - start.y) * short
    hours = flying_time(uav, east, north, vessel.east - uav.wind_east, vessel.north - uav.wind_north)
    hours = hours if hours < 1e6 else 0.0
    x, y, reach = x + vessel.east * hours, y + vessel.north * hours, max(0.0, reach - vessel.growth * hours)
    disc = Spot(x, y, reach)
    if reach > 0:
        x, y = nearest_on_leg(disc, start, end)
        pressing = (vessel.urgent and not is_early(w.routes[record.route], record)) or vessel.deadline < math.inf
        if in_range(disc, x, y):
            x, y = first_contact(disc, start.x, start.y, x, y)
        elif pressing and state.inbound_weight:
            x, y = contact_point(disc, start, end, state.inbound_weight)
        else:
            share = reach / norm(x - disc.x, y - disc.y)
            x, y = disc.x + share * (x - disc.x), disc.y + share * (y - disc.y)
    length_in, time_in = _rough_leg(uav, x - start.x, y - start.y)
    length_out, time_out = _rough_leg(uav, end.x - x, end.y - y)
    time_in += clock - record.arrival
    length, hours = record.length - (uav.start_length if host >= len(w.vessels) else 0.0), record.time
    if uav.curvature and hours and record.to_x == end.x:  # Measured alike, the errors of the three legs cancel.
        length, hours = _rough_leg(uav, end.x - start.x, end.y - start.y)
        hours += clock - record.arrival
    detour, delay = length_in + length_out - length, time_in + vessel.on_scene + time_out - hours
    slack = 0.3 * reach / uav.speed + 0.02 * time_in  # The stop is rough, so limits are judged by the exact flight.
    cost = added_cost(w, node, host, detour, time_in, delay, slack) + _haste(w, node) * (record.arrival + time_in)
    size = norm(x - disc.x, y - disc.y)
    return (cost, (x - disc.x) / size, (y - disc.y) / size) if size > 0 else (cost, 1.0, 0.0)


@kernel
def _flown_cost(w: Workspace, sky: Sky, node: int, host: int) -> float:
    record, vessel, index = w.nodes[host], w.vessels[node], wide(w.nodes[host].route)
    way = way_into(w, sky, index, node, record.x, record.y, departure(w, host))
    if way.arrival == math.inf or way.arrival > due(vessel, w.nodes[node]):
        return math.inf
    onward = way_into(w, sky, index, wide(record.next), way.x, way.y, way.arrival + vessel.on_scene)
    if onward.arrival == math.inf:
        return math.inf
    detour = way.length + onward.length - record.length + (w.uavs[index].start_length if host >= len(w.vessels) else 0)
    delay = onward.arrival - record.arrival - record.time
    return added_cost(w, node, host, detour, way.arrival - record.arrival, delay, 0.0) + _haste(w, node) * way.arrival


@kernel
def _best_leg(w: Workspace, sky: Sky, node: int, renew: bool) -> int:
    """The cheapest of the gathered legs, or NONE. Sets the vessel's contact angle for it."""
    legs, record, vessel = w.stacks[REBUILT], w.nodes[node], w.vessels[node]
    for position in range(1, legs[0] + 1):
        offer = w.nodes[legs[position]]
        offer.key, offer.estimated = _least_cost(w, node, wide(legs[position])), False
    best, host, cosine, sine, attempts = math.inf, wide(NONE), 1.0, 0.0, 0
    while attempts < MOST_FLOWN:
        lowest, candidate = best, wide(NONE)
        for position in range(1, legs[0] + 1):
            if w.nodes[legs[position]].key < lowest:
                lowest, candidate = w.nodes[legs[position]].key, wide(legs[position])
        if candidate == NONE:
            break
        offer = w.nodes[candidate]
        if not offer.estimated:  # Most legs are too far away ever to need an estimate.
            offer.key, offer.offer_cosine, offer.offer_sine = _estimate(w, node, candidate)
            offer.estimated = True
            continue
        offer.key, attempts = math.inf, attempts + 1
        if attempts == 1 and not renew and uniform(w.generator) < BLINK:
            continue
        record.cosine, record.sine = offer.offer_cosine, offer.offer_sine
        cost = _flown_cost(w, sky, node, candidate)
        if cost == math.inf and best == math.inf and vessel.radius > 0:  # Part of its range may still be open.
            angle = vessel.open_angle + (uniform(w.generator) < 0.5) * (uniform(w.generator) - 0.5) * 4
            record.cosine, record.sine = math.cos(angle), math.sin(angle)
            cost = _flown_cost(w, sky, node, candidate)
        if cost < best:
            best, host, cosine, sine = cost, candidate, record.cosine, record.sine
    record.cosine, record.sine = cosine, sine
    return host


@kernel
def insert(w: Workspace, sky: Sky, node: int, renew: bool) -> None:
    record, host = edit(w, node), wide(NONE)
    _gather_legs(w, node, renew)
    refresh_maxima(w)
    for attempt in range(2 if w.vessels[node].late_worth else 1):
        record.late = attempt > 0
        host = _best_leg(w, sky, node, renew)
        if host != NONE:
            break
    if host == NONE:
        give_up(w, node)
        return
    record.placed = w.state[0].step
    attach(w, node, host)
    refly(w, sky, host, wide(3), NO)
    for loose in (node, wide(record.next), host):
        tighten(w, sky, loose)
    route = w.routes[record.route]
    start = host if w.nodes[host].status == ANCHOR else wide(route.station)
    if renew and route.stops > MOST_RETIMED:
        refly(w, sky, start, wide(HORIZON), NO)
        record.rank, edit(w, route.station).changed = w.nodes[host].rank, True
    else:
        mend(w, sky, start, wide(HORIZON), NO)


@kernel
def tighten(w: Workspace, sky: Sky, node: int) -> None:
    """Turn a stop to a better contact angle, if one shortens the way to the next stop. `mend` must follow."""
    if node >= len(w.vessels) or w.nodes[node].status != ANCHOR:
        return
    record, vessel = w.nodes[node], w.vessels[node]
    index, before = wide(record.route), w.nodes[record.prev]
    uav = w.uavs[index]
    x, y, reach = disc_at(vessel, uav.curvature, record.arrival)
    disc, start, end = Spot(x, y, reach), Spot(record.from_x, record.from_y, 0.0), Spot(record.to_x, record.to_y, 0.0)
    if reach == 0 or in_range(disc, start.x, start.y):
        return
    weight = 100.0 if record.late else w.state[0].inbound_weight if node == w.routes[index].last_urgent else 0.0
    x, y = nearest_on_leg(disc, start, end)
    if in_range(disc, x, y):
        x, y = first_contact(disc, start.x, start.y, x, y)
    else:
        # An earlier arrival also finds the range somewhere else, which acts as more or less weight on the way in.
        way_in, way_out = norm(record.x - start.x, record.y - start.y), norm(end.x - record.x, end.y - record.y) + 1e-9
        turn_x = (record.x - start.x) / way_in - (end.x - record.x) / way_out
        turn_y = (record.y - start.y) / way_in - (end.y - record.y) / way_out
        receding = vessel.growth - vessel.east * record.cosine - vessel.north * record.sine
        x, y = contact_point(disc, start, end, weight + max(-0.9, norm(turn_x, turn_y) * receding / uav.speed))
    cosine, sine, old_cosine, old_sine = (x - disc.x) / reach, (y - disc.y) / reach, record.cosine, record.sine
    if not 0.02 < abs(cosine - old_cosine) + abs(sine - old_sine) < 4:
        return
    size = norm(cosine, sine)
    edit(w, node).cosine, record.sine = cosine / size, sine / size
    way = way_into(w, sky, index, node, before.x, before.y, departure(w, record.prev))
    if way.arrival <= due(vessel, record) and way.arrival < math.inf:
        onward = way_into(w, sky, index, wide(record.next), way.x, way.y, way.arrival + vessel.on_scene)
        if weight * (way.arrival - record.arrival) + onward.arrival < record.arrival + record.time:
            refly(w, sky, wide(record.prev), wide(2), NO)
            return
    record.cosine, record.sine = old_cosine, old_sine
