"""Edits of the workspace's plan that keep its totals right."""

from typing import NamedTuple

from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.schedule import (
    arrival_after,
    delays_urgent,
    departure,
    leg_derivatives,
    reschedule,
    shares,
    take_slopes,
)
from deap_msr.search.annealing.workspace import (
    NOW,
    REMOVED,
    RIDER,
    STOP,
    TO_CHECK,
    TO_INSERT,
    TO_TIGHTEN,
    UNSERVED,
    Workspace,
)
from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs.straight import Target, contact_target, still_point
from deap_msr.search.legs.way import Way, exists, way_to
from deap_msr.search.losses import count_late, count_unserved
from deap_msr.search.stacks import push
from deap_msr.search.tables import NO, NONE, YES, Record, wide


class Visit(NamedTuple):
    """A stop for a vessel between two others, flown but not yet part of the plan."""

    offset: complex
    way_in: Way
    way_out: Way


@inlined
def _target(w: Workspace, node: int, uav: Record) -> tuple[Target, float]:
    """Where a leg into a node goes, and how long the UAV stays there."""
    if node >= len(w.vessels):
        return still_point(uav.home), 0.0
    return contact_target(w.vessels[node], w.nodes[node].offset), w.vessels[node].on_scene


@kernel
def flown_visit(w: Workspace, host: int, node: int, offset: complex, following: int, avoiding: bool) -> Visit:
    """From `host` by a stop at `offset` to `following`. If there is no way in, there is none out."""
    start, vessel = w.nodes[host], w.vessels[node]
    uav, clock = w.uavs[start.route], departure(w.vessels, w.uavs, start, host)
    way_in = way_to(w.sky, uav, contact_target(vessel, offset), vessel.on_scene, start.place, clock, avoiding)
    if not exists(way_in):
        return Visit(offset, way_in, way_in)
    target, stay = _target(w, following, uav)
    way_out = way_to(w.sky, uav, target, stay, way_in.end, way_in.arrival + vessel.on_scene, avoiding)
    return Visit(offset, way_in, way_out)


@kernel
def fly_leg(w: Workspace, node: int, lingers: bool) -> None:
    """Measure the leg that leaves `node`, which goes nowhere if the UAV `lingers`. A blocked one may open again."""
    record = w.nodes[node]
    uav, clock = w.uavs[record.route], departure(w.vessels, w.uavs, record, node)
    target, stay = _target(w, wide(record.next), uav)
    way = way_to(w.sky, uav, still_point(record.place) if lingers else target, stay, record.place, clock, YES)
    blocked = not exists(way)
    if blocked:
        way = way_to(w.sky, uav, still_point(w.nodes[record.next].place), stay, record.place, clock, NO)
    if record.next == node and not uav.airborne:  # It never takes off.
        way, blocked = Way(record.place, 0.0, 0.0, wide(0), record.place, record.place), False
    set_leg(w, node, way)
    record.blocked = blocked


@kernel
def set_leg(w: Workspace, node: int, way: Way) -> None:
    """Make `way` the leg that leaves `node`, and queue its riders for a check."""
    record = edit(w, node)
    uav = w.uavs[record.route]
    record.end, record.toward, record.approach = way.end, way.toward, way.approach
    record.meeting, record.length = way.arrival, way.length + _length_before(w, node)
    record.has_turns, record.blocked, record.unflown = way.turns > 0, False, False
    if w.state.timed:
        hours = way.arrival - departure(w.vessels, w.uavs, record, node)
        start_velocity, end_velocity = velocity_of(w, node), velocity_of(w, wide(record.next))
        record.gain, record.stretch = leg_derivatives(uav, record.place, way, hours, start_velocity, end_velocity)
    time_share, length_share = shares(w.nodes[record.next], record.meeting, record.length)
    _set_shares(edit_route(w, wide(record.route)), record, time_share, length_share)
    if record.first_rider != NONE and not record.to_check:
        record.to_check = True
        push(w.stacks[TO_CHECK], node)


@inlined
def _length_before(w: Workspace, node: int) -> float:
    return 0.0 if node < len(w.vessels) else w.uavs[w.nodes[node].route].start_length


@inlined
def velocity_of(w: Workspace, node: int) -> complex:
    return w.vessels[node].velocity if node < len(w.vessels) else 0j


@inlined
def _set_shares(route: Record, record: Record, time_share: float, length_share: float) -> None:
    delay = time_share - record.time_share
    route.mission_time += delay
    route.total_distance += length_share - record.length_share
    if delays_urgent(route, record):
        route.urgent_time += delay * route.urgent_slope
    record.time_share, record.length_share = time_share, length_share


@inlined
def visit_shares(w: Workspace, host: int, following: int, visit: Visit) -> tuple[float, float]:
    """What the two legs of a visit would add to the landing and to the route's length."""
    length = _length_before(w, host) + visit.way_in.length + visit.way_out.length
    return shares(w.nodes[following], visit.way_out.arrival, length)


@inlined
def becomes_last_urgent(w: Workspace, node: int, host: int) -> bool:
    start = w.nodes[host]
    return w.state.tracks_urgency and w.vessels[node].urgent and not delays_urgent(w.routes[start.route], start)


@kernel
def link(w: Workspace, node: int, host: int, visit: Visit) -> None:
    """Put a removed vessel into the leg that leaves `host`."""
    record, before = edit(w, node), edit(w, host)
    route = edit_route(w, wide(before.route))
    record.status, record.route, record.position = STOP, before.route, before.position
    record.prev, record.next = host, before.next
    edit(w, wide(before.next)).prev = node
    before.next = node
    route.stops += 1
    record.time_share = record.length_share = 0.0
    record.arrival = arrival_after(before, visit.way_in.arrival)
    move_stop(w, node, visit)
    take_slopes(record, w.nodes[record.next])
    if becomes_last_urgent(w, node, host):
        reschedule(w.vessels, w.nodes, route, w.state)


@kernel
def move_stop(w: Workspace, node: int, visit: Visit) -> None:
    record = edit(w, node)
    route = edit_route(w, wide(record.route))
    if route.last_urgent == node:  # Its own clock is not among the shares of the legs before it.
        route.urgent_time += visit.way_in.arrival - record.clock
    record.offset, record.place, record.clock = visit.offset, visit.way_in.end, visit.way_in.arrival
    set_leg(w, wide(record.prev), visit.way_in)
    set_leg(w, node, visit.way_out)


@inlined
def unlink(w: Workspace, node: int) -> None:
    detach(w, node)
    close_gap(w, wide(w.nodes[node].prev))


@kernel
def detach(w: Workspace, node: int) -> None:
    """Take a stop out of its route. Its riders pass to the leg before it, for which `close_gap` must follow."""
    record = edit(w, node)
    route, before = edit_route(w, wide(record.route)), wide(record.prev)
    _set_shares(route, record, 0.0, 0.0)
    set_minutes_late(w, node, wide(0))
    edit(w, before).next = record.next
    edit(w, wide(record.next)).prev = before
    route.stops -= 1
    while record.first_rider != NONE:
        rider = wide(record.first_rider)
        record.first_rider = w.nodes[rider].next_rider
        ride(w, rider, before)
    record.status, record.host = REMOVED, before


@kernel
def close_gap(w: Workspace, before: int) -> None:
    fly_leg(w, before, NO)
    route = w.routes[w.nodes[before].route]
    if route.last_urgent != NONE and w.nodes[route.last_urgent].status != STOP:
        reschedule(w.vessels, w.nodes, route, w.state)


@kernel
def set_minutes_late(w: Workspace, node: int, minutes: int) -> None:
    if minutes != w.nodes[node].minutes_late:
        record = edit(w, node)
        count_late(w.losses[NOW], w.vessels[node], wide(record.minutes_late), wide(-1))
        count_late(w.losses[NOW], w.vessels[node], minutes, wide(1))
        record.minutes_late = minutes


@kernel
def ride(w: Workspace, node: int, host: int) -> None:
    record, carrier = edit(w, node), edit(w, host)
    record.status, record.host, record.next_rider = RIDER, host, carrier.first_rider
    carrier.first_rider = node


@kernel
def queue_for_insertion(w: Workspace, node: int) -> None:
    if w.nodes[node].status == UNSERVED:
        count_unserved(w.losses[NOW], w.vessels[node], wide(-1))
    edit(w, node).status = REMOVED
    push(w.stacks[TO_INSERT], node)


@kernel
def give_up(w: Workspace, node: int) -> None:
    edit(w, node).status = UNSERVED
    count_unserved(w.losses[NOW], w.vessels[node], wide(1))


@kernel
def loosen(w: Workspace, node: int) -> None:
    """Queue a stop whose best contact point may have moved."""
    if node < len(w.vessels) and w.vessels[node].radius > 0 and not w.nodes[node].to_tighten:
        edit(w, node).to_tighten = True
        push(w.stacks[TO_TIGHTEN], node)


@inlined
def stop_serving(w: Workspace, node: int) -> int:
    """The node itself, the stop whose leg it rides on, or NONE."""
    record = w.nodes[node]
    return node if record.status == STOP else wide(record.host) if record.status == RIDER else wide(NONE)
