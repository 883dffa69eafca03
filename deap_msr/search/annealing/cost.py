"""The single number that one annealing run minimises.

A maximum says nothing about most routes, so annealing follows a softened cost: a p-norm in place of each maximum,
plus some of the total flying time.
"""

import math
from typing import NamedTuple

from deap_msr.model.objectives import OBJECTIVES
from deap_msr.search.annealing.schedule import arrival_after, deadline_of, delays_urgent, reschedule
from deap_msr.search.annealing.tour import Visit, becomes_last_urgent, visit_shares
from deap_msr.search.annealing.workspace import Workspace
from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.tables import Record, wide
from deap_msr.search.vectors import TINY

IS_MAXIMUM = tuple(objective.is_maximum for objective in OBJECTIVES.values())
SAFETY = 1 - 1e-11
"""Keeps rounding in the running totals from passing a route that decoding would cut."""
SMALLEST_BASE = 0.01
"""Powers of smaller ratios would underflow, which is slow."""


class RouteValues(NamedTuple):
    """What one route adds to each objective, in the order of `OBJECTIVES`."""

    total_distance: float
    mission_time: float
    urgent_time: float


@inlined
def values_of(route: Record) -> RouteValues:
    return RouteValues(route.total_distance, route.mission_time, route.urgent_time)


@inlined
def violation(uav: Record, landing: float, lateness: float) -> float:
    """Hours by which a route breaks its limits."""
    return max(lateness, landing - uav.latest_landing * SAFETY)


@kernel
def refresh_maxima(w: Workspace) -> None:
    for objective in range(len(IS_MAXIMUM)):
        w.goals[objective].highest = 0.0
    for route in w.routes:
        if w.state.has_deadlines and route.stale:
            reschedule(w.vessels, w.nodes, route, w.state)
        values = values_of(route)
        for objective in range(len(IS_MAXIMUM)):
            if IS_MAXIMUM[objective]:
                w.goals[objective].highest = max(w.goals[objective].highest, values[objective])


@kernel
def plan_cost(w: Workspace) -> tuple[float, float]:
    """The true cost and the softened one. Both are infinite if a limit is broken by more than the leniency."""
    refresh_maxima(w)
    state, cost, softening = w.state, 0.0, 0.0
    for index in range(len(w.routes)):
        route = w.routes[index]
        violated = violation(w.uavs[index], route.mission_time, route.lateness)
        if violated > state.leniency or route.stops > route.most_stops:
            return math.inf, math.inf
        cost += _own_cost(w, values_of(route), violated)
        softening += state.flying_weight * route.mission_time
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        if IS_MAXIMUM[objective] and goal.weight:
            cost += goal.weight * goal.highest
            softening += goal.weight * (norm_over_routes(w, objective) - goal.highest)
    return cost, cost + softening


@inlined
def _own_cost(w: Workspace, values: RouteValues, violated: float) -> float:
    """A route's share of the cost, without the terms that take a maximum over routes."""
    cost = w.state.limit_penalty * violated
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        if IS_MAXIMUM[objective]:
            cost += w.state.bound_penalty * max(0.0, values[objective] - goal.bound)
        else:
            cost += goal.weight * values[objective]
    return cost


@kernel
def norm_over_routes(w: Workspace, objective: int) -> float:
    state, highest = w.state, w.goals[objective].highest
    if state.norm_doublings == 0:
        return highest
    total, per_highest = 0.0, 1 / (highest + TINY)
    for route in w.routes:
        total += _power(state, values_of(route)[objective] * per_highest)
    for _ in range(state.norm_doublings):
        total = math.sqrt(total)
    return total * highest


@inlined
def _power(state: Record, ratio: float) -> float:
    ratio = max(ratio, SMALLEST_BASE)
    for _ in range(state.norm_doublings):
        ratio *= ratio
    return ratio


@inlined
def _rise_of_maximum(state: Record, goal: Record, old: float, new: float) -> float:
    """How far a maximum over routes rises when one goes from `old` to `new`. If softened, to first order."""
    if state.norm_doublings == 0 or goal.norm == 0:
        return max(0.0, new - goal.highest)
    if new == old:
        return 0.0
    growth = _power(state, min(new / goal.norm, 1.0)) - _power(state, min(old / goal.norm, 1.0))
    return growth * goal.norm / (1 << state.norm_doublings) + max(new, goal.norm) - max(old, goal.norm)


@inlined
def added_cost(w: Workspace, node: int, host: int, visit: Visit) -> float:
    """What a visit on the leg from `host` adds to the softened cost. `refresh_maxima` must have run."""
    state, start = w.state, w.nodes[host]
    route, uav = w.routes[start.route], w.uavs[start.route]
    time_share, length_share = visit_shares(w, host, wide(start.next), visit)
    delay, detour = time_share - start.time_share, length_share - start.length_share
    arrival = _true_arrival(w, node, host, visit)
    old, new = values_of(route), _values_with(w, node, host, arrival, delay, detour)
    lateness = route.lateness
    if state.has_deadlines:
        lateness = max(lateness, arrival - deadline_of(w.vessels[node], w.nodes[node]), delay - start.slack)
    violated = violation(uav, new.mission_time, lateness)
    if violated > state.leniency or route.stops >= route.most_stops:
        return math.inf
    cost = _own_cost(w, new, violated) - _own_cost(w, old, violation(uav, old.mission_time, route.lateness))
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        if IS_MAXIMUM[objective] and goal.weight:
            cost += goal.weight * _rise_of_maximum(state, goal, old[objective], new[objective])
    return cost + state.flying_weight * delay


@inlined
def _true_arrival(w: Workspace, node: int, host: int, visit: Visit) -> float:
    """Only as far as it matters: without deadlines, a route's arrivals are kept up just for a new last urgent stop."""
    start = w.nodes[host]
    route = w.routes[start.route]
    if route.stale and becomes_last_urgent(w, node, host):
        reschedule(w.vessels, w.nodes, route, w.state)
    return arrival_after(start, visit.way_in.arrival)


@inlined
def _values_with(w: Workspace, node: int, host: int, arrival: float, delay: float, detour: float) -> RouteValues:
    """Those of the host's route with one more stop, which delays its landing and lengthens it by so much."""
    route = w.routes[w.nodes[host].route]
    urgent_time = route.urgent_time
    if becomes_last_urgent(w, node, host):
        urgent_time = arrival
    elif delays_urgent(route, w.nodes[host]):
        urgent_time += delay * route.urgent_slope
    return RouteValues(route.total_distance + detour, route.mission_time + delay, urgent_time)
