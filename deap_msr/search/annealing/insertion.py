"""Recreate: put a removed vessel back where it costs least.

Each leg on offer has a price that is a lower bound at first. Only the lowest is ever worked out further: by flying
straight, and then round the closed areas.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.annealing.chance import happens, uniform
from deap_msr.search.annealing.contact import best_contact, rough_contact, waiting_inbound_weight
from deap_msr.search.annealing.cost import added_cost, refresh_values
from deap_msr.search.annealing.flying import fly_shifted_sorties
from deap_msr.search.annealing.offers import gather_hosts
from deap_msr.search.annealing.schedule import arrival_after, departure
from deap_msr.search.annealing.tour import (
    Visit,
    becomes_last_urgent,
    flown_visit,
    give_up,
    link,
    loosen,
    ride,
    set_minutes_late,
)
from deap_msr.search.annealing.workspace import HOSTS, Workspace
from deap_msr.search.legs.targets import disc_at
from deap_msr.search.legs.way import Way, exists
from deap_msr.search.stacks import height, items
from deap_msr.search.tables import NONE, wide
from deap_msr.search.vectors import norm, scaled, turned


class Choice(NamedTuple):
    host: int
    price: float
    visit: Visit


_NO_WAY = Way(0j, math.inf, math.inf, 0, 0j, 0j, 0.0)
NO_CHOICE = Choice(NONE, math.inf, Visit(0j, _NO_WAY, _NO_WAY))


@kernel
def insert(w: Workspace, node: int, may_ride: bool) -> float:
    """Returns what that adds to the cost; infinity if the vessel is late or finds no place."""
    carrier = gather_hosts(w, node, may_ride and w.nodes[node].may_ride)
    if carrier != NONE:
        ride(w, node, carrier)
        return 0.0
    fly_shifted_sorties(w)
    refresh_values(w)
    choice = _choose(w, node)
    if choice.host == NONE and w.vessels[node].may_be_late:
        set_minutes_late(w, node, wide(1))  # Flying the route tells how many.
        choice = _choose(w, node)
    if choice.host == NONE:
        set_minutes_late(w, node, wide(0))
        give_up(w, node)
        return math.inf
    link(w, node, choice.host, choice.visit)
    for stop in (node, choice.host, wide(w.nodes[node].next)):
        loosen(w, stop)
    return math.inf if w.nodes[node].minutes_late else choice.price


@kernel
def _choose(w: Workspace, node: int) -> Choice:
    choice = _cheapest(w, node, 0j)
    if choice.host == NONE and not w.state.is_convex and w.vessels[node].radius > 0:
        # The near side of its range may be closed, or out of reach, while another is not.
        swing = w.tuning.open_side_swing * (2 * uniform(w.generator) - 1) * happens(w.generator, 0.5)
        return _cheapest(w, node, w.vessels[node].open_side * turned(swing))
    return choice


@kernel
def _cheapest(w: Workspace, node: int, side: complex) -> Choice:
    """The stop is on that `side` of the datum or, if that is 0, where it suits the leg."""
    offers = w.offers[: height(w.stacks[HOSTS])]
    _bound_prices(w, node, offers)
    best = overlooked = NO_CHOICE
    effort_left = w.tuning.pricing_effort
    while effort_left > 0:
        index = _lowest_below(offers, best.price)
        if index == NONE:
            break
        offer = offers[index]
        avoiding = offer.is_priced
        if not offer.is_priced:
            offer.offset = side if side != 0 else _offset_for(w, node, wide(offer.host))
        choice = _priced(w, node, wide(offer.host), offer.offset, avoiding)
        effort_left -= w.tuning.detour_effort if avoiding else 1
        if w.state.needs_detours and not avoiding:
            offer.price, offer.is_priced = _before_detours(w, offer.price, choice.price, wide(offer.host)), True
            continue
        offer.price = math.inf  # It is dealt with.
        if choice.price < best.price and not w.state.building and happens(w.generator, w.tuning.blink):
            overlooked = choice
        elif choice.price < best.price:
            best = choice
    return overlooked if best.host == NONE else best


@inlined
def _before_detours(w: Workspace, bound: float, price: float, host: int) -> float:
    """A flight that is too long now may not be after a wait on the ground.

    Trying waits is slow, so a long route does without while the plan is built.
    """
    index = w.nodes[host].route
    is_in_haste = w.state.building and w.routes[index].stops > w.tuning.most_stops_built_with_waits
    may_wait = host >= len(w.vessels) and w.uavs[index].may_wait and not is_in_haste
    return max(bound, w.state.cost) if may_wait and price == math.inf else price


@inlined
def _lowest_below(offers: np.ndarray, price: float) -> int:
    lowest = wide(NONE)
    for index in range(len(offers)):
        if offers[index].price < price:
            lowest, price = index, offers[index].price
    return lowest


@inlined
def _bound_prices(w: Workspace, node: int, offers: np.ndarray) -> None:
    """Make an offer for each host, at about the least that the detour alone can cost."""
    hosts, vessel = items(w.stacks[HOSTS]), w.vessels[node]
    per_km = w.state.least_cost_per_km / (1 + norm(vessel.velocity) / w.uavs[0].speed)
    for index in range(len(hosts)):
        offer, host = offers[index], wide(hosts[index])
        start, end, reach = _leg_seen_from_vessel(w, node, host)
        direct = w.nodes[host].length if w.nodes[host].has_turns else norm(end - start)
        offer.host, offer.is_priced = host, False
        detour = norm(start) + norm(end) - 2 * reach - direct
        offer.price = math.inf if _is_too_full(w, wide(w.nodes[host].route), detour) else per_km * detour


@inlined
def _is_too_full(w: Workspace, index: int, detour: float) -> bool:
    """Whether a route at rest plainly has not the endurance. Among full routes, that spares most of the pricing."""
    if w.state.timed or not w.state.has_limits or w.state.needs_detours:
        return False
    route, uav = w.routes[index], w.uavs[index]
    spare = uav.endurance + w.state.leniency - (route.mission_time - route.launch)
    return route.stops > 0 and w.tuning.least_delay * detour > spare * uav.speed


@inlined
def _leg_seen_from_vessel(w: Workspace, node: int, host: int) -> tuple[complex, complex, float]:
    """The leg's start and end, and the vessel's range."""
    leg, vessel = w.nodes[host], w.vessels[node]
    if vessel.still:
        return leg.place - vessel.place, leg.end - vessel.place, vessel.radius
    clock = departure(w.vessels, w.routes, leg, host)
    datum, reach = disc_at(w.sky, vessel, w.uavs[leg.route].curvature, clock)
    return leg.place - datum, leg.end - datum - scaled(vessel.velocity, max(0.0, leg.meeting - clock)), reach


@inlined
def _offset_for(w: Workspace, node: int, host: int) -> complex:
    start, end, reach = _leg_seen_from_vessel(w, node, host)
    if reach == 0:
        return complex(1.0, 0.0)
    weight = _inbound_weight(w, node, host, norm(start))
    point = best_contact(start, end, reach, weight) if weight else rough_contact(start, end, reach)
    return scaled(point, 1 / reach)


@inlined
def _inbound_weight(w: Workspace, node: int, host: int, distance: float) -> float:
    """0 unless waits count, or the stop is pressing: late, near its deadline, or its route's last urgent one."""
    state, vessel, leg = w.state, w.vessels[node], w.nodes[host]
    if w.nodes[node].minutes_late:
        return w.tuning.late_inbound_weight
    is_tight = state.has_deadlines and arrival_after(leg, leg.meeting) + distance / w.uavs[0].speed > vessel.deadline
    is_pressing = is_tight or becomes_last_urgent(w, node, host)
    return state.inbound_weight * is_pressing + waiting_inbound_weight(w, node, wide(leg.next))


@inlined
def _priced(w: Workspace, node: int, host: int, offset: complex, avoiding: bool) -> Choice:
    visit = flown_visit(w, host, node, offset, wide(w.nodes[host].next), avoiding)
    price = added_cost(w, node, host, visit) if exists(visit.way_out) else math.inf
    if w.nodes[node].minutes_late and price < math.inf:
        price += w.state.lateness_weight * arrival_after(w.nodes[host], visit.way_in.arrival)
    return Choice(host, price, visit)
