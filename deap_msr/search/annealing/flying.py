"""Flying the routes that a step has changed, which makes their estimated figures exact."""

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.cost import violation_of
from deap_msr.search.annealing.journal import edit, edit_route
from deap_msr.search.annealing.schedule import deadline_of, reschedule
from deap_msr.search.annealing.sorties import follow_earlier_sortie
from deap_msr.search.annealing.tour import fly_leg, give_up, origin_of, set_minutes_late, unlink
from deap_msr.search.annealing.workspace import Workspace
from deap_msr.search.legs.sortie import is_in_range, sets_out
from deap_msr.search.legs.targets import disc_at
from deap_msr.search.losses import minutes_late
from deap_msr.search.tables import NO, NONE, wide
from deap_msr.search.vectors import TINY, first_within, scaled, squared, unit

ON_THE_CIRCLE = 1 - 1e-9
"""The square of an offset that is there but for rounding."""


@kernel
def fly_changed_routes(w: Workspace) -> bool:
    """Whether every leg has a way. Gives up at the first route with one that has not."""
    for index in range(len(w.routes)):
        follow_earlier_sortie(w, index)
        if w.routes[index].edited_in == w.state.step and not fly_route(w, index):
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
                fly_route(w, index)


@kernel
def fly_route(w: Workspace, index: int) -> bool:
    """Fly the legs that are new, or whose start has moved. Whether every leg has a way."""
    state, route = w.state, edit_route(w, index)
    route.flown_launch = route.launch
    node, has_moved, is_open = wide(route.station), NO, True
    while True:
        record = w.nodes[node]
        is_last = record.next == route.station
        if not (state.is_convex or is_last) and (has_moved or record.edited_in == state.step):
            has_moved = _fly_as_decoded(w, node, has_moved or record.unflown)
        elif has_moved or record.unflown:
            fly_leg(w, node, NO)
        is_open &= not record.blocked
        if is_last:
            break
        node = wide(record.next)
    _add_up(w, index)
    reschedule(w.vessels, w.nodes, route, state)
    if state.may_be_late:
        _count_lateness(w, index)
    return is_open


@inlined
def _fly_as_decoded(w: Workspace, node: int, is_outdated: bool) -> bool:
    """Put the next stop where and when the decoder would. Whether that moves it.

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
    if record.end == following.place and (record.meeting == following.clock or not w.state.timed):
        return False
    following.place, following.clock = record.end, record.meeting
    edit(w, node).time_share = 0.0
    record.length_share = record.length
    return True


@inlined
def _add_up(w: Workspace, index: int) -> None:
    route = w.routes[index]
    route.mission_time, route.total_distance, route.stops = 0.0, 0.0, -1
    node = route.station
    while route.stops < 0 or node != route.station:
        route.mission_time += w.nodes[node].time_share
        route.total_distance += w.nodes[node].length_share
        route.stops += 1
        node = w.nodes[node].next


@inlined
def _count_lateness(w: Workspace, index: int) -> None:
    route = w.routes[index]
    node = wide(w.nodes[route.station].next)
    while node != route.station:
        set_minutes_late(w, node, minutes_late(w.vessels[node], w.nodes[node].arrival))
        node = wide(w.nodes[node].next)
    reschedule(w.vessels, w.nodes, route, w.state)  # A late stop has no slack to keep.


@kernel
def shed_stops_past_limits(w: Workspace) -> None:
    """Fly the changed routes, and give up stops until each route holds. Building a plan must not fail as a step may."""
    for index in range(len(w.routes)):
        follow_earlier_sortie(w, index)
        while w.routes[index].edited_in == w.state.step:
            fly_route(w, index)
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
