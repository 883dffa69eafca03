"""Flying the routes that a step has changed, which makes their estimated figures exact."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.cost import violation_of
from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.schedule import arrival_after, deadline_of, reschedule
from deap_msr.search.annealing.sorties import follow_earlier_sortie
from deap_msr.search.annealing.tour import fly_leg, give_up, origin_of, set_minutes_late, settle_next_stop, unlink
from deap_msr.search.annealing.workspace import Workspace
from deap_msr.search.legs.sortie import is_in_range, sets_out
from deap_msr.search.legs.targets import disc_at
from deap_msr.search.losses import minutes_late
from deap_msr.search.tables import NO, NONE, wide
from deap_msr.search.vectors import TINY, first_within, scaled, squared, unit

ON_THE_CIRCLE = 1 - 1e-9
"""The square of an offset that is there but for rounding."""


@kernel
def fly_changed_routes(w: Workspace, room: float) -> bool:
    """Whether every leg has a way, and the estimates were not too low by more than `room`. Gives up early if not."""
    spare_km = room / w.state.usual_cost_per_km
    for index in range(len(w.routes)):
        follow_earlier_sortie(w, index)
        route = w.routes[index]
        if route.edited_in == w.state.step and not fly_route(w, index, route.total_distance + spare_km):
            return False
    return True


@inlined
def fly_shifted_sorties(w: Workspace) -> None:
    """The slopes are no guide to a sortie whose take-off has moved far."""
    if w.state.has_sorties and w.state.timed:
        for index in range(len(w.routes)):
            follow_earlier_sortie(w, index)
            route = w.routes[index]
            if route.stops and abs(route.launch - route.flown_launch) > w.tuning.longest_estimated_shift:
                fly_route(w, index, math.inf)


@kernel
def fly_route(w: Workspace, index: int, longest: float) -> bool:
    """Fly the legs that are new, or whose start has moved. Whether every leg has a way.

    Shifting moving stops in time nearly always costs more than its estimate. So once the legs flown and the estimate
    of the rest exceed `longest`, it gives up, and the step must be undone.
    """
    state, route = w.state, edit_route(w, index)
    route.flown_launch = route.launch
    node, has_moved, is_open = wide(route.station), NO, True
    mission_time, total_distance, stops = 0.0, 0.0, 0
    while True:
        record = w.nodes[node]
        is_last = record.next == route.station
        if not (state.is_convex or is_last) and (has_moved or record.edited_in == state.step):
            _fly_as_decoded(w, node, has_moved or record.unflown)
            if has_moved and route.total_distance > longest:
                return False
            has_moved = settle_next_stop(w, node)
        elif has_moved or record.unflown:
            fly_leg(w, node, NO)
        is_open &= not record.blocked
        mission_time, total_distance = mission_time + record.time_share, total_distance + record.length_share
        if is_last:
            break
        node, stops = wide(record.next), stops + 1
        if state.may_be_late:
            _count_lateness(w, node, arrival_after(record, record.meeting))
    route.mission_time, route.total_distance, route.stops = mission_time, total_distance, stops
    reschedule(w.vessels, w.nodes, route, state)
    return is_open


@inlined
def _fly_as_decoded(w: Workspace, node: int, is_outdated: bool) -> None:
    """Fly to where the decoder would put the next stop.

    Genes put a stop on its circle, unless the UAV lingers. Where legs bend or depend on their hour, that may differ
    from a stop inside the range by a closed area or a missed meeting.
    """
    record = w.nodes[node]
    following, vessel = edit(w, wide(record.next)), w.vessels[record.next]
    uav, origin = w.uavs[record.route], origin_of(w, node)
    datum, reach = disc_at(w.sky, vessel, uav.curvature, sets_out(uav, origin))
    here, lingers = scaled(origin.place - datum, 1 / (reach + TINY)), is_in_range(w.sky, vessel, uav, origin)
    if lingers:
        following.offset, is_outdated = here, True
    elif squared(following.offset) < ON_THE_CIRCLE:
        following.offset, is_outdated = unit(first_within(here, following.offset, 1.0) if reach > 0 else 1 + 0j), True
    if is_outdated:
        fly_leg(w, node, lingers)


@inlined
def _count_lateness(w: Workspace, node: int, arrival: float) -> None:
    set_minutes_late(w, node, minutes_late(w.vessels[node], arrival))
    w.nodes[node].arrival = arrival


@kernel
def shed_stops_past_limits(w: Workspace) -> None:
    """Fly the changed routes, and give up stops until each route holds. Building a plan must not fail as a step may."""
    for index in range(len(w.routes)):
        follow_earlier_sortie(w, index)
        while w.routes[index].edited_in == w.state.step:
            fly_route(w, index, math.inf)
            node = _stop_at_fault(w, index)
            if node == NONE:
                break
            unlink(w, node)
            give_up(w, node)


@inlined
def _stop_at_fault(w: Workspace, index: int) -> int:
    """The first that cannot be reached in time; or the last, if the route is too long; or NONE."""
    route, leniency = w.routes[index], w.state.leniency
    before = w.nodes[route.station]
    while before.next != route.station:
        record = w.nodes[before.next]
        if before.blocked or record.arrival > deadline_of(w.vessels[before.next], record) + leniency:
            return wide(before.next)
        before = record
    holds = not before.blocked and violation_of(w, index) <= leniency
    holds &= route.stops <= route.most_stops
    return wide(NONE) if holds or route.stops == 0 else wide(w.nodes[route.station].prev)
