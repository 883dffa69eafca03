"""The single number that one annealing run minimises."""

import math

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.tables import Record
from deap_msr.search.tour import retime
from deap_msr.search.workspace import Workspace, due, is_early

SAFETY = 1 - 1e-11
"""Keeps rounding in the running totals from passing a route that decoding would cut."""


@inlined
def violation(uav: Record, duration: float, lateness: float) -> float:
    return max(lateness, duration - uav.endurance * SAFETY)


@inlined
def route_cost(state: Record, length: float, duration: float, urgent_time: float, violated: float) -> float:
    """A route's share of the cost, without the terms that take a maximum over routes."""
    excess = max(0.0, duration - state.time_bound) + max(0.0, urgent_time - state.urgent_bound)
    return state.distance_weight * length + state.bound_penalty * excess + state.limit_penalty * violated


@inlined
def _power(state: Record, ratio: float) -> float:
    ratio = max(ratio, 0.01)  # Smaller powers would underflow, which is slow.
    for _ in range(state.norm_doublings):
        ratio *= ratio
    return ratio


@inlined
def rise_of_maximum(state: Record, old: float, new: float, highest: float, norm: float) -> float:
    """How far a maximum over routes rises when one goes from `old` to `new`. If softened, to first order."""
    if state.norm_doublings == 0 or norm == 0:
        return max(0.0, new - highest)
    if new == old:
        return 0.0
    growth = _power(state, min(new / norm, 1.0)) - _power(state, min(old / norm, 1.0))
    return growth * norm / (1 << state.norm_doublings) + max(new, norm) - max(old, norm)


@inlined
def refresh_maxima(w: Workspace) -> None:
    state = w.state[0]
    state.longest = state.latest_urgent = 0.0
    for route in w.routes:
        if state.has_deadlines and route.stale:
            retime(w.vessels, w.nodes, route, state)
        state.longest = max(state.longest, route.duration)
        state.latest_urgent = max(state.latest_urgent, route.urgent_time)


@kernel
def plan_cost(w: Workspace) -> tuple[float, float, float, float]:
    """The true cost, the softened cost that annealing follows, and the norms of the two times.

    A maximum says nothing about most routes, so annealing follows a p-norm, with p = 2 ** norm_doublings, in its place
    and adds some total flying time.
    Costs are infinite if a route breaks a limit by more than the leniency.
    """
    refresh_maxima(w)
    state = w.state[0]
    cost = state.time_weight * state.longest + state.urgent_weight * state.latest_urgent
    flying = time_norm = urgent_norm = 0.0
    for index in range(len(w.routes)):
        route = w.routes[index]
        violated = violation(w.uavs[index], route.duration, route.lateness)
        cost += route_cost(state, route.length, route.duration, route.urgent_time, violated)
        if violated > state.leniency or (state.capped and route.stops > route.most_stops):
            cost = math.inf
        flying += route.duration
        if state.norm_doublings:
            time_norm += _power(state, route.duration / (state.longest + 1e-300))
            urgent_norm += _power(state, route.urgent_time / (state.latest_urgent + 1e-300))
    for _ in range(state.norm_doublings):
        time_norm, urgent_norm = math.sqrt(time_norm), math.sqrt(urgent_norm)
    time_norm, urgent_norm = time_norm * state.longest, urgent_norm * state.latest_urgent
    blur = state.time_weight * (time_norm - state.longest) + state.urgent_weight * (urgent_norm - state.latest_urgent)
    return cost, cost + (blur if state.norm_doublings else 0.0) + state.flying_weight * flying, time_norm, urgent_norm


@inlined
def added_cost(
    w: Workspace, node: int, host: int, detour: float, time_in: float, delay: float, leniency: float
) -> float:
    """What a stop adds to the cost, if it comes `time_in` after the arrival at `host` and delays all that follows."""
    state, vessel, start = w.state[0], w.vessels[node], w.nodes[host]
    route, uav = w.routes[start.route], w.uavs[start.route]
    urgent_time, lateness = route.urgent_time, route.lateness
    if state.tracks_urgency and vessel.urgent and not is_early(route, start):
        if route.stale:
            retime(w.vessels, w.nodes, route, state)
        urgent_time = start.arrival + time_in
    elif is_early(route, start):
        urgent_time += delay
    if state.has_deadlines:
        lateness = max(lateness, start.arrival + time_in - due(vessel, w.nodes[node]), delay - start.slack)
    violated = violation(uav, route.duration + delay, lateness)
    if violated > leniency or (state.capped and route.stops >= route.most_stops):
        return math.inf
    was_violated = violation(uav, route.duration, route.lateness)
    return (
        route_cost(state, route.length + detour, route.duration + delay, urgent_time, violated)
        - route_cost(state, route.length, route.duration, route.urgent_time, was_violated)
        + state.flying_weight * delay
        + state.time_weight
        * rise_of_maximum(state, route.duration, route.duration + delay, state.longest, state.time_norm)
        + state.urgent_weight
        * rise_of_maximum(state, route.urgent_time, urgent_time, state.latest_urgent, state.urgent_norm)
    )
