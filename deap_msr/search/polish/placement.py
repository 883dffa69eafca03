"""The best contact points of a whole plan for one search direction."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.search.compiled import entry, inlined
from deap_msr.search.polish.barrier import solve_route
from deap_msr.search.tables import NONE, ROUNDING, Record

INSIDE = 1 - 2 * ROUNDING
"""Aim just inside a limit, not at the slack that `Problem` adds for rounding."""
BOUND_PENALTY, RELAXING_PENALTY, LATE_WEIGHT = 1e3, 1e4, 1e2
"""On a km's worth of time, beside weights that add up to 1."""


class Wishes(NamedTuple):
    """Weights per km and per hour, and bounds in hours."""

    distance_weight: float
    landing_weight: float
    urgent_weight: float
    landing_bound: float
    urgent_bound: float


@entry
def place_stops(vessels: np.ndarray, uavs: np.ndarray, path: np.ndarray, points: np.ndarray, wishes: Wishes) -> None:
    """Move the waypoints of `path`. `points` is scratch space of the same length."""
    last_landing = last_urgent_arrival = 0.0
    for relaxing in (False, True):  # Only the slowest route sets a time, so the others may then relax up to it.
        first = index = 0
        for row in range(len(path)):
            if path[row].vessel != NONE:
                continue
            uav, route = uavs[index], points[first : row + 1]
            urgent = _set_up(vessels, uav, path[first : row + 1], route)
            if relaxing:
                _relax(uav, route, urgent, wishes, last_landing, last_urgent_arrival)
            elif row > first or uav.airborne:
                _hurry(uav, route, urgent, wishes)
                last_landing = max(last_landing, route[-1].arrival)
                last_urgent_arrival = max(last_urgent_arrival, 0.0 if urgent == NONE else route[urgent].arrival)
            for place in range(len(route)):
                path[first + place].place = route[place].place
            first, index = row + 1, index + 1


@inlined
def _set_up(vessels: np.ndarray, uav: Record, waypoints: np.ndarray, route: np.ndarray) -> int:
    """Give a route's points their ranges and limits. Returns the row of its last urgent stop, or NONE."""
    last_urgent = NONE
    for row in range(len(route)):
        waypoint, point = waypoints[row], route[row]
        point.place, point.weight, point.bound = waypoint.place, 0.0, math.inf
        if waypoint.vessel == NONE:
            point.limit = uav.latest_landing * INSIDE
            continue
        vessel = vessels[waypoint.vessel]
        point.centre, point.radius, point.on_scene = vessel.place, vessel.radius, vessel.on_scene
        point.limit = vessel.deadline * INSIDE
        if waypoint.late:
            point.weight, point.limit = LATE_WEIGHT * uav.speed, math.inf
        if vessel.urgent:
            last_urgent = row
    return last_urgent


@inlined
def _hurry(uav: Record, route: np.ndarray, urgent: int, wishes: Wishes) -> None:
    route[-1].weight, route[-1].bound = wishes.landing_weight, wishes.landing_bound
    if urgent != NONE:
        route[urgent].weight += wishes.urgent_weight
        route[urgent].bound = wishes.urgent_bound
    solve_route(uav, route, wishes.distance_weight, BOUND_PENALTY * uav.speed)


@inlined
def _relax(uav: Record, route: np.ndarray, urgent: int, wishes: Wishes, landing: float, urgent_arrival: float) -> None:
    """Shorten a route that has hurried for nothing, up to the plan's `landing` and `urgent_arrival`."""
    own = route[-1].arrival
    # Without a wind, the quickest route is the shortest too.
    has_hurried = uav.wind != 0 and (wishes.landing_weight > 0 or own > wishes.landing_bound) and own < landing
    route[-1].bound = landing
    if urgent != NONE:
        own = route[urgent].arrival
        has_hurried |= (wishes.urgent_weight > 0 or own > wishes.urgent_bound) and own < urgent_arrival
        route[urgent].bound = urgent_arrival
    if has_hurried:
        solve_route(uav, route, 1.0, RELAXING_PENALTY * uav.speed)
