"""The cost of one route as a smooth, convex function of its contact points."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.tables import NUMBER, POINT, Record, record_type
from deap_msr.search.vectors import dot, scaled, squared

# One for each stop, and one for the landing.
FREE_POINT = record_type(
    place=POINT,
    centre=POINT,
    radius=NUMBER,  # 0 if it cannot move.
    on_scene=NUMBER,
    weight=NUMBER,  # The cost of each hour of its arrival. More past the bound, and very much more past the limit.
    bound=NUMBER,
    limit=NUMBER,
    # The rest is the solver's.
    first_place=POINT,
    scale=NUMBER,  # The frame of the leg into it.
    wind=POINT,
    rounding=NUMBER,  # km that smooth that leg's kink at length 0.
    arrival=NUMBER,
    price=NUMBER,  # What an hour's delay here costs in all.
    step=POINT,
    hours_per_km=POINT,  # The gradient of the leg's time.
    follow_east=POINT,  # How its step follows a step of the point before it, east and north, and a delay there.
    follow_north=POINT,
    follow_delay=POINT,
)
SMALLEST_PRODUCT = 1e-200
"""One logarithm serves for the product of many stops' rooms, until that might underflow."""


class Weights(NamedTuple):
    distance: float
    past_bound: float
    past_limit: float
    barrier: float
    """Its height. 0 gives the exact cost."""


@inlined
def smoothed_leg(uav: Record, point: Record, gap: complex) -> tuple[float, float, float]:
    """The length of the leg into a point, its time, and the root in its wind triangle."""
    length_squared = squared(gap) + point.rounding**2
    tailwind, spare = dot(gap, point.wind), uav.speed**2 - squared(point.wind)
    root = math.sqrt(tailwind * tailwind + spare * length_squared)
    return math.sqrt(length_squared), (root - tailwind) / spare, root


@kernel
def overrun(excess: float, penalty: float, barrier: float) -> tuple[float, float, float]:
    """penalty * max(0, excess), smoothed by a barrier on a slack variable; with two derivatives."""
    if excess == -math.inf or penalty == 0:
        return 0.0, 0.0, 0.0
    if barrier == 0:
        return penalty * max(0.0, excess), 0.0, 0.0
    pressure = penalty * abs(excess)
    root = math.sqrt(pressure**2 + 4 * barrier**2)
    large = (barrier + (root + pressure) / 2) / penalty
    small = (barrier + 2 * barrier**2 / (root + pressure)) / penalty
    slack, rest = (large, small) if excess > 0 else (small, large)
    return penalty * slack - barrier * math.log(large * small), barrier / rest, barrier / (large**2 + small**2)


@kernel
def route_cost(uav: Record, route: np.ndarray, share: float, weights: Weights) -> float:
    """After that `share` of each point's step. Sets the arrivals."""
    cost, rooms = 0.0, 1.0
    last, clock = uav.start, uav.start_time
    for point in route:
        place = point.place + scaled(point.step, share)
        length, hours, _ = smoothed_leg(uav, point, scaled(place - last, point.scale))
        point.arrival = clock + hours
        cost += weights.distance * length + point.weight * point.arrival
        if min(point.bound, point.limit) < math.inf:
            cost += overrun(point.arrival - point.bound, weights.past_bound, weights.barrier)[0]
            cost += overrun(point.arrival - point.limit, weights.past_limit, weights.barrier)[0]
        if point.radius > 0 and weights.barrier > 0:
            rooms *= max(0.0, 1 - squared(place - point.centre) / point.radius**2)
        if rooms < SMALLEST_PRODUCT:
            cost, rooms = cost - weights.barrier * math.log(rooms), 1.0
        last, clock = place, point.arrival + point.on_scene
    return cost - weights.barrier * math.log(rooms)
