"""Edits of the workspace's plan that keep its totals right."""

from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.schedule import (
    arrival_after,
    delays_urgent,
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
from deap_msr.search.legs.ships import velocity_of_station
from deap_msr.search.legs.sortie import Goal, Origin, contact, home, leg, lingering, sets_out, take_off
from deap_msr.search.legs.targets import still_point, velocity_of_vessel
from deap_msr.search.legs.way import Way, exists
from deap_msr.search.legs.winds import wind_near
from deap_msr.search.losses import count_late, count_unserved
from deap_msr.search.stacks import push
from deap_msr.search.tables import NO, NONE, YES, Record, wide
from deap_msr.search.vectors import scaled


class Visit(NamedTuple):
    """A stop for a vessel between two others, flown but not yet part of the plan."""

    offset: complex
    way_in: Way
    way_out: Way


@inlined
def flies(uav: Record, route: Record) -> bool:
    return route.stops > 0 or uav.airborne


@inlined
def origin_of(w: Workspace, node: int) -> Origin:
    """Of the leg that leaves a node."""
    record = w.nodes[node]
    if node < len(w.vessels):
        return Origin(record.place, record.clock + w.vessels[node].on_scene, NO)
    return take_off(w.sky, w.uavs[record.route], w.routes[record.route].launch)


@inlined
def _goal(w: Workspace, node: int, uav: Record) -> Goal:
    """Of a leg into a node."""
    return contact(w.vessels[node], w.nodes[node].offset) if node < len(w.vessels) else home(uav)


@kernel
def flown_visit(w: Workspace, host: int, node: int, offset: complex, following: int, avoiding: bool) -> Visit:
    """From `host` by a stop at `offset` to `following`. If there is no way in, there is none out."""
    uav, vessel = w.uavs[w.nodes[host].route], w.vessels[node]
    way_in = leg(w.sky, uav, origin_of(w, host), contact(vessel, offset), avoiding)
    if not exists(way_in):
        return Visit(offset, way_in, way_in)
    stop = Origin(way_in.end, way_in.arrival + vessel.on_scene, NO)
    return Visit(offset, way_in, leg(w.sky, uav, stop, _goal(w, following, uav), avoiding))


@kernel
def fly_leg(w: Workspace, node: int, lingers: bool) -> None:
    """Measure the leg that leaves `node`, which goes nowhere if the UAV `lingers`. A blocked one may open again."""
    record, following = w.nodes[node], wide(w.nodes[node].next)
    uav, origin = w.uavs[record.route], origin_of(w, node)
    if following == node:
        set_leg(w, node, _idle_way(uav, origin))
        return
    goal = lingering(w.vessels[following], origin.place) if lingers else _goal(w, following, uav)
    way = leg(w.sky, uav, origin, goal, YES)
    blocked = not exists(way)
    if blocked:
        way = leg(w.sky, uav, origin, Goal(still_point(w.nodes[following].place), 0.0, NO), NO)
    set_leg(w, node, way)
    record.blocked = blocked


@inlined
def _idle_way(uav: Record, origin: Origin) -> Way:
    """A sortie with no stops flies home if it is airborne, and else never takes off."""
    end, length = uav.home if uav.airborne else origin.place, uav.idle_length - uav.start_length
    return Way(end, uav.idle_landing, length, wide(uav.idle_has_turns), end, origin.place, 0.0)


@kernel
def set_leg(w: Workspace, node: int, way: Way) -> None:
    """Make `way` the leg that leaves `node`, and queue its riders for a check."""
    record = edit(w, node)
    uav = w.uavs[record.route]
    record.end, record.toward, record.approach, record.wait = way.end, way.toward, way.approach, way.wait
    record.meeting, record.length = way.arrival, way.length + _length_before(w, node)
    record.has_turns, record.blocked, record.unflown = way.turns > 0, False, False
    if w.state.timed:
        origin, following = origin_of(w, node), wide(record.next)
        record.place = origin.place  # A ship's changes with the take-off.
        hours = way.arrival - way.wait - sets_out(uav, origin) - uav.descent * (following >= len(w.vessels))
        velocities = velocity_of(w, node), velocity_of(w, following)
        wind = wind_near(w.sky, uav, scaled(record.place + way.end, 0.5), origin.clock + way.wait + hours / 2)
        record.gain, record.stretch = leg_derivatives(uav, wind, record.place, way, hours, velocities)
    take_shares(w, node)
    if record.first_rider != NONE and not record.to_check:
        record.to_check = True
        push(w.stacks[TO_CHECK], node)


@inlined
def take_shares(w: Workspace, node: int) -> None:
    """Those of the leg that leaves a node, once its meeting or its length has changed."""
    record = w.nodes[node]
    time_share, length_share = shares(w.nodes[record.next], record.meeting, record.length)
    _set_shares(edit_route(w, wide(record.route)), record, time_share, length_share)


@inlined
def settle_next_stop(w: Workspace, node: int) -> bool:
    """Move it to where and when the leg that leaves `node` ends, which then delays nothing. Whether that moves it."""
    record = w.nodes[node]
    following = edit(w, wide(record.next))
    if record.end == following.place and (record.meeting == following.clock or not w.state.timed):
        return False
    following.place, following.clock = record.end, record.meeting
    _set_shares(w.routes[record.route], edit(w, node), 0.0, record.length)
    return True


@inlined
def _length_before(w: Workspace, node: int) -> float:
    return 0.0 if node < len(w.vessels) else w.uavs[w.nodes[node].route].start_length


@inlined
def velocity_of(w: Workspace, node: int) -> complex:
    if node < len(w.vessels):
        return velocity_of_vessel(w.sky, w.vessels[node], w.nodes[node].clock)
    index = w.nodes[node].route
    return velocity_of_station(w.sky, w.uavs[index], w.routes[index].launch)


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
    take_slopes(w.vessels[node], record, w.nodes[record.next])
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
