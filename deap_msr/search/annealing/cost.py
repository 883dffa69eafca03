"""The single number that one annealing run minimises.

A maximum says nothing about most routes, so annealing follows a softened cost: a p-norm in place of each maximum,
plus some of the total flying time.
"""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.model.objectives import ROUTE_OBJECTIVES
from deap_msr.search.annealing.schedule import arrival_after, deadline_of, delays_urgent, reschedule
from deap_msr.search.annealing.sorties import add_up_days, follow_earlier_sortie
from deap_msr.search.annealing.tour import Visit, becomes_last_urgent, flies, visit_shares
from deap_msr.search.annealing.workspace import Workspace
from deap_msr.search.tables import Record, wide
from deap_msr.search.vectors import TINY

IS_MAXIMUM = tuple(objective.is_maximum for objective in ROUTE_OBJECTIVES.values())
SAFETY = 1 - 1e-11
"""Keeps rounding in the running totals from passing a route that decoding would cut."""
SMALLEST_BASE = 0.01
"""Powers of smaller ratios would underflow, which is slow."""


class RouteValues(NamedTuple):
    """What one UAV's day adds to each objective, in the order of `ROUTE_OBJECTIVES`."""

    total_distance: float
    mission_time: float
    urgent_time: float
    waiting: float


@inlined
def values_of(day: Record) -> RouteValues:
    return RouteValues(day.total_distance, day.mission_time, day.urgent_time, day.waiting)


@inlined
def _violation(uav: Record, route: Record, wait: float, landing: float, lateness: float) -> float:
    """Hours by which a sortie breaks its limits. `wait` is that before its first leg."""
    launch = route.launch if uav.airborne else route.launch + wait
    return max(lateness, landing - launch - uav.endurance * SAFETY)


@inlined
def violation_of(w: Workspace, index: int) -> float:
    route = w.routes[index]
    if route.stops == 0:
        return 0.0
    return _violation(w.uavs[index], route, w.nodes[route.station].wait, route.mission_time, route.lateness)


@kernel
def refresh_values(w: Workspace) -> None:
    """Bring the take-offs, the days and the values that prices need up to date."""
    state = w.state
    if state.keeps_arrivals or state.has_sorties:
        for index in range(len(w.routes)):
            follow_earlier_sortie(w, index)
            if state.keeps_arrivals and w.routes[index].stale:
                reschedule(w.vessels, w.nodes, w.routes[index], state)
    if state.has_sorties:
        add_up_days(w)
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        is_needed = goal.weight > 0 if IS_MAXIMUM[objective] else goal.bound < math.inf
        if is_needed:
            goal.value = _over_days(w, objective)


@inlined
def _over_days(w: Workspace, objective: int) -> float:
    value = 0.0
    for day in w.days:
        own = values_of(day)[objective]
        value = max(value, own) if IS_MAXIMUM[objective] else value + own
    return value


@kernel
def plan_cost(w: Workspace) -> tuple[float, float]:
    """The true cost and the softened one. Both are infinite if a limit is broken by more than the leniency."""
    refresh_values(w)
    state, cost, softening = w.state, 0.0, 0.0
    for index in range(len(w.routes)):
        violated = violation_of(w, index)
        if violated > state.leniency or w.routes[index].stops > w.routes[index].most_stops:
            return math.inf, math.inf
        cost += state.limit_penalty * violated
    for day in w.days:
        cost += _own_cost(w, values_of(day))
        softening += state.flying_weight * day.mission_time
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        if not IS_MAXIMUM[objective]:
            cost += _past_bound(state, goal, goal.value)
        elif goal.weight:
            cost += goal.weight * goal.value
            softening += goal.weight * (norm_over_days(w, objective) - goal.value)
    return cost, cost + softening


@inlined
def _own_cost(w: Workspace, values: RouteValues) -> float:
    """A day's share of the cost, without the terms that depend on the other days."""
    cost = 0.0
    for objective in range(len(IS_MAXIMUM)):
        goal, value = w.goals[objective], values[objective]
        cost += _past_bound(w.state, goal, value) if IS_MAXIMUM[objective] else goal.weight * value
    return cost


@inlined
def _past_bound(state: Record, goal: Record, value: float) -> float:
    return state.bound_penalty * max(0.0, value - goal.bound)


@kernel
def norm_over_days(w: Workspace, objective: int) -> float:
    state, highest = w.state, w.goals[objective].value
    if state.norm_doublings == 0:
        return highest
    total, per_highest = 0.0, 1 / (highest + TINY)
    for day in w.days:
        total += _power(state, values_of(day)[objective] * per_highest)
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
    """How far a maximum over days rises when one goes from `old` to `new`. If softened, to first order."""
    if state.norm_doublings == 0 or goal.norm == 0:
        return max(0.0, new - goal.value)
    if new == old:
        return 0.0
    growth = _power(state, min(new / goal.norm, 1.0)) - _power(state, min(old / goal.norm, 1.0))
    return growth * goal.norm / (1 << state.norm_doublings) + max(new, goal.norm) - max(old, goal.norm)


class Effect(NamedTuple):
    """Of one more stop."""

    arrival: float
    detour: float
    delay: float
    """Of its sortie's landing,"""
    push: float
    """and of the next take-off."""


@inlined
def added_cost(w: Workspace, node: int, host: int, visit: Visit) -> float:
    """What a visit on the leg from `host` adds to the softened cost. `refresh_values` must have run."""
    state, index = w.state, wide(w.nodes[host].route)
    effect = _effect(w, node, host, visit)
    violated = _violation_with(w, node, host, visit, effect)
    if violated > state.leniency or w.routes[index].stops >= w.routes[index].most_stops:
        return math.inf
    old, new = values_of(w.days[w.uavs[index].day]), _values_with(w, node, host, effect)
    cost = state.limit_penalty * (violated - violation_of(w, index)) + _own_cost(w, new) - _own_cost(w, old)
    for objective in range(len(IS_MAXIMUM)):
        goal = w.goals[objective]
        if not IS_MAXIMUM[objective]:
            raised = goal.value + new[objective] - old[objective]
            cost += _past_bound(state, goal, raised) - _past_bound(state, goal, goal.value)
        elif goal.weight:
            cost += goal.weight * _rise_of_maximum(state, goal, old[objective], new[objective])
    return cost + state.flying_weight * (new.mission_time - old.mission_time)


@inlined
def _effect(w: Workspace, node: int, host: int, visit: Visit) -> Effect:
    """Unless all arrivals are kept up, a route's are brought up to date just for a new last urgent stop."""
    start = w.nodes[host]
    route, uav = w.routes[start.route], w.uavs[start.route]
    time_share, length_share = visit_shares(w, host, wide(start.next), visit)
    delay, detour = time_share - start.time_share, length_share - start.length_share
    push = delay if flies(uav, route) else delay + uav.turnaround - route.launch
    if route.stale and becomes_last_urgent(w, node, host):
        reschedule(w.vessels, w.nodes, route, w.state)
    return Effect(arrival_after(start, visit.way_in.arrival), detour, delay, push)


@inlined
def _violation_with(w: Workspace, node: int, host: int, visit: Visit, effect: Effect) -> float:
    start = w.nodes[host]
    route = w.routes[start.route]
    lateness = route.lateness
    if w.state.has_deadlines:
        own = effect.arrival - deadline_of(w.vessels[node], w.nodes[node])
        lateness = max(lateness, own, effect.delay - start.slack, effect.push - route.later_slack)
    wait = visit.way_in.wait if host == route.station else w.nodes[route.station].wait
    return _violation(w.uavs[start.route], route, wait, route.mission_time + effect.delay, lateness)


@inlined
def _values_with(w: Workspace, node: int, host: int, effect: Effect) -> RouteValues:
    """Those of the host's day with one more stop."""
    start = w.nodes[host]
    route, day, following = w.routes[start.route], w.days[w.uavs[start.route].day], w.nodes[start.next]
    landing = day.mission_time + effect.push if route.has_later else route.mission_time + effect.delay
    urgent_time = day.urgent_time
    if route.has_later_urgent:
        urgent_time += effect.push
    elif becomes_last_urgent(w, node, host):
        urgent_time = effect.arrival
    elif delays_urgent(route, start):
        urgent_time += effect.delay * route.urgent_slope
    waiting = day.waiting
    if w.state.tracks_waiting:
        waiting += w.vessels[node].weight * effect.arrival + route.later_weight * effect.push
        waiting += following.waiting_slope * effect.delay / following.time_slope
    return RouteValues(day.total_distance + effect.detour, landing, urgent_time, waiting)
