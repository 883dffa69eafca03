"""The best contact points of a whole plan for one search direction."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel
from deap_msr.search.polish.barrier import solve_route
from deap_msr.search.tables import NO, NONE, ROUNDING, Record, wide

INSIDE = 1 - 2 * ROUNDING
"""Aim just inside a limit, not at the slack that `Problem` adds for rounding."""
BOUND_PENALTY, RELAXING_PENALTY, LATE_WEIGHT, LATER_DEADLINE_WEIGHT = 1e3, 1e4, 1e2, 1e1
"""On a km's worth of time, beside weights that add up to 1."""


class Wishes(NamedTuple):
    """Weights per km and per hour, and bounds in hours."""

    distance_weight: float
    landing_weight: float
    urgent_weight: float
    waiting_weight: float
    landing_bound: float
    urgent_bound: float


class Later(NamedTuple):
    """What a UAV's later sorties hold."""

    stops: int
    weight: float
    has_urgent: bool
    has_deadline: bool


@entry
def place_stops(vessels: np.ndarray, uavs: np.ndarray, path: np.ndarray, points: np.ndarray, wishes: Wishes) -> None:
    """Move the waypoints of `path`. `points` is scratch space of the same length, and `uavs` is written to."""
    last_landing, last_urgent_arrival = _hurry_all(vessels, uavs, path, points, wishes)
    if wishes.waiting_weight > 0:
        return
    first = 0
    for index in range(len(uavs)):  # Only the slowest route sets a time, so the others may relax up to it.
        uav, end = uavs[index], _end_of_route(path, first)
        if end > first + 1 and _later(vessels, uavs, index, path[end:]).stops == 0:
            urgent = _set_up(vessels, uav, path[first:end], points[first:end], 0.0)
            _relax(uav, points[first:end], urgent, wishes, last_landing - uav.descent, last_urgent_arrival)
            _write_back(points[first:end], path[first:end])
        first = end


@inlined
def _hurry_all(
    vessels: np.ndarray, uavs: np.ndarray, path: np.ndarray, points: np.ndarray, wishes: Wishes
) -> tuple[float, float]:
    """Returns the last landing and the last urgent arrival. Leaves in `start_time` when each sortie sets out."""
    first, earliest, last_landing, last_urgent_arrival = 0, 0.0, 0.0, 0.0
    for index in range(len(uavs)):
        uav, end = uavs[index], _end_of_route(path, first)
        earliest = earliest if uav.is_later else uav.start_time
        uav.climb *= not uav.airborne
        uav.start_time = earliest + uav.climb
        if end > first + 1 or uav.airborne:
            route = points[first:end]
            urgent = _set_up(vessels, uav, path[first:end], route, wishes.waiting_weight)
            _hurry(uav, route, urgent, wishes, _later(vessels, uavs, index, path[end:]))
            _write_back(route, path[first:end])
            last_landing = max(last_landing, route[-1].arrival + uav.descent)
            last_urgent_arrival = max(last_urgent_arrival, 0.0 if urgent == NONE else route[urgent].arrival)
            earliest = route[-1].arrival + uav.descent + uav.turnaround
        first = end
    return last_landing, last_urgent_arrival


@inlined
def _end_of_route(path: np.ndarray, row: int) -> int:
    while path[row].vessel != NONE:
        row += 1
    return row + 1


@inlined
def _write_back(route: np.ndarray, waypoints: np.ndarray) -> None:
    for row in range(len(route)):
        waypoints[row].place = route[row].place


@kernel
def _later(vessels: np.ndarray, uavs: np.ndarray, index: int, rest: np.ndarray) -> Later:
    """`rest` is the path after sortie `index`."""
    stops, weight, has_urgent, has_deadline = wide(0), 0.0, NO, NO
    for waypoint in rest:
        if index + 1 == len(uavs) or not uavs[index + 1].is_later:
            break
        if waypoint.vessel == NONE:
            index += 1
        else:
            vessel = vessels[waypoint.vessel]
            stops, weight = stops + 1, weight + vessel.weight
            has_urgent |= vessel.urgent
            has_deadline |= vessel.deadline < math.inf
    return Later(stops, weight, has_urgent, has_deadline)


@kernel
def _set_up(vessels: np.ndarray, uav: Record, waypoints: np.ndarray, route: np.ndarray, waiting_weight: float) -> int:
    """Give a route's points their ranges and limits. Returns the row of its last urgent stop, or NONE."""
    last_urgent = wide(NONE)
    for row in range(len(route)):
        waypoint, point = waypoints[row], route[row]
        point.place, point.weight, point.bound = waypoint.place, 0.0, math.inf
        if waypoint.vessel == NONE:
            point.limit = uav.start_time - uav.climb + uav.endurance * INSIDE - uav.descent
            continue
        vessel = vessels[waypoint.vessel]
        point.centre, point.radius, point.on_scene = vessel.place, vessel.radius, vessel.on_scene
        point.weight, point.limit = waiting_weight * vessel.weight, vessel.deadline * INSIDE
        if waypoint.late:
            point.weight, point.limit = LATE_WEIGHT * uav.speed, math.inf
        if vessel.urgent:
            last_urgent = row
    return last_urgent


@inlined
def _hurry(uav: Record, route: np.ndarray, urgent: int, wishes: Wishes, later: Later) -> None:
    """A sortie's landing holds up those after it. Where they have deadlines, it is as early as can be."""
    landing = route[-1]
    landing.weight = wishes.landing_weight + wishes.waiting_weight * later.weight
    landing.bound = wishes.landing_bound - uav.descent
    if later.has_deadline:
        landing.weight += LATER_DEADLINE_WEIGHT * uav.speed
    if later.has_urgent:
        landing.weight += wishes.urgent_weight
    elif urgent != NONE:
        route[urgent].weight += wishes.urgent_weight
        route[urgent].bound = wishes.urgent_bound
    solve_route(uav, route, wishes.distance_weight, BOUND_PENALTY * uav.speed)


@inlined
def _relax(uav: Record, route: np.ndarray, urgent: int, wishes: Wishes, landing: float, urgent_arrival: float) -> None:
    """Shorten a route that has hurried for nothing, up to the plan's `landing` and `urgent_arrival`."""
    own = route[-1].arrival
    # Without a wind, the quickest route is the shortest too.
    is_pressed = wishes.landing_weight > 0 or own + uav.descent > wishes.landing_bound
    has_hurried = uav.wind != 0 and is_pressed and own < landing
    route[-1].bound = landing
    if urgent != NONE:
        own = route[urgent].arrival
        has_hurried |= (wishes.urgent_weight > 0 or own > wishes.urgent_bound) and own < urgent_arrival
        route[urgent].bound = urgent_arrival
    if has_hurried:
        solve_route(uav, route, 1.0, RELAXING_PENALTY * uav.speed)
