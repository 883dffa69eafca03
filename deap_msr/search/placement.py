"""The best contact points of a whole plan for one search direction."""

import math

import numpy as np

from deap_msr.search.compiled import entry
from deap_msr.search.legs import in_range
from deap_msr.search.newton import solve_route
from deap_msr.search.tables import ROUNDING
from deap_msr.search.workspace import NONE

INSIDE = 1 - 2 * ROUNDING
"""Aim just inside a limit, not at the slack that `Problem` adds for rounding."""


@entry
def place_stops(
    vessels: np.ndarray,
    uavs: np.ndarray,
    path: np.ndarray,
    distance_weight: float,
    time_weight: float,
    urgent_weight: float,
    time_bound: float,
    urgent_bound: float,
    bound_penalty: float,
) -> None:
    """Only the slowest route sets a time objective, so a second pass lets the others relax up to it."""
    longest = latest = 0.0
    for relaxing in range(2):
        first = index = 0
        last_urgent = NONE
        for row in range(len(path)):
            stop, uav = path[row], uavs[index]
            stop.weight, stop.bound = 0.0, math.inf
            if stop.vessel != NONE:
                vessel = vessels[stop.vessel]
                stop.centre_x, stop.centre_y = vessel.x, vessel.y
                stop.radius = 0.0 if in_range(vessel, uav.x, uav.y) else vessel.radius
                stop.on_scene, stop.limit = vessel.on_scene, vessel.deadline * INSIDE
                if vessel.urgent:
                    last_urgent = row
                continue
            stop.radius, stop.on_scene, stop.limit = 0.0, 0.0, uav.endurance * INSIDE
            windy, urgent = uav.wind_east != 0 or uav.wind_north != 0, last_urgent != NONE
            if relaxing:
                stop.bound = longest
                hurried = windy and (time_weight > 0 or stop.clock > time_bound) and stop.clock < longest
                if urgent:
                    path[last_urgent].bound, clock = latest, path[last_urgent].clock
                    hurried |= (urgent_weight > 0 or clock > urgent_bound) and clock < latest
                if hurried:
                    solve_route(uav, path[first : row + 1], 1.0, 1e4 * uav.speed)
            else:
                stop.weight, stop.bound = time_weight, time_bound
                if urgent:
                    path[last_urgent].weight, path[last_urgent].bound = urgent_weight, urgent_bound
                solve_route(uav, path[first : row + 1], distance_weight, bound_penalty)
                longest = max(longest, stop.clock)
                latest = max(latest, path[last_urgent].clock if urgent else 0.0)
            first, index, last_urgent = row + 1, index + 1, NONE
