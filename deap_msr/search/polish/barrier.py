"""The best contact points of one route with its order fixed: a convex problem, solved by a barrier method."""

import math

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.straight import local_frame
from deap_msr.search.polish.newton import newton_step
from deap_msr.search.polish.route_cost import Weights, route_cost
from deap_msr.search.tables import Record
from deap_msr.search.vectors import dot, norm, scaled, squared

FIRST_BARRIER = 0.05
"""Of the widest range."""
SHRINK = 0.12
"""What each round leaves of the barrier, and each step of a point's room."""
PRECISION = 2e-9
"""Of the route's size."""
START_INSIDE = 0.1
"""Each point starts this share of the way to its centre."""
GENTLE, HARDEST = 8.0, 1e6
"""Penalties on a km's worth of time."""
MOST_STEPS = 60
CENTRED = 0.02
"""A round ends when a step promises less than this share of the barrier for each point."""
ENOUGH_GAIN, BACKTRACK, SMALLEST_STEP = 0.1, 0.4, 1e-9
"""Armijo's rule."""


@kernel
def solve_route(uav: Record, route: np.ndarray, distance_weight: float, bound_penalty: float) -> None:
    """Move the points of `route` to their best places, or leave them. Weights should be near 1 per km flown."""
    exact = Weights(distance_weight, bound_penalty, HARDEST * uav.speed, 0.0)
    cost_before = _exact_cost(uav, route, exact)
    widest = size = 0.0
    for point in route:
        point.first_place = point.place
        widest, size = max(widest, point.radius), max(size, norm(point.place - uav.home) + point.radius)
    if widest == 0:
        return
    gentle = GENTLE * uav.speed
    weights = Weights(distance_weight, min(bound_penalty, gentle), gentle, FIRST_BARRIER * widest)
    for point in route:
        point.rounding = weights.barrier
        if point.radius > 0:
            point.place += scaled(point.centre - point.place, START_INSIDE)
    while weights.barrier > PRECISION * size / len(route):
        _freeze_frames(uav, route)
        _centre(uav, route, weights)
        weights = _next_round(uav, route, weights, exact)
    if not _exact_cost(uav, route, exact) <= cost_before:
        for point in route:
            point.place = point.first_place
        _exact_cost(uav, route, exact)


@inlined
def _next_round(uav: Record, route: np.ndarray, weights: Weights, exact: Weights) -> Weights:
    """Gentle penalties mostly do. If not, the barrier must rise with them, or the points jam on their circles."""
    distance, past_bound, past_limit, barrier = weights
    breaks_bound = breaks_limit = False
    for point in route:
        breaks_bound |= point.arrival > point.bound
        breaks_limit |= point.arrival > point.limit
    if breaks_bound and past_bound < exact.past_bound:
        rise = exact.past_bound / past_bound
        return Weights(distance, exact.past_bound, max(past_limit, GENTLE * uav.speed * rise), barrier * rise)
    if breaks_limit and past_limit < exact.past_limit:
        return Weights(distance, past_bound, exact.past_limit, barrier * exact.past_limit / past_limit)
    for point in route:  # Rounding off a kink costs time, so it shrinks where time is dear.
        point.rounding = min(point.rounding, barrier * SHRINK / max(1.0, point.price / uav.speed))
    return Weights(distance, past_bound, past_limit, barrier * SHRINK)


@kernel
def _exact_cost(uav: Record, route: np.ndarray, exact: Weights) -> float:
    _freeze_frames(uav, route)
    for point in route:
        point.rounding, point.step = 0.0, 0j
    return route_cost(uav, route, 0.0, exact)


@kernel
def _freeze_frames(uav: Record, route: np.ndarray) -> None:
    last = uav.start
    for point in route:
        point.scale, point.wind = local_frame(uav, last, point.place)
        last = point.place


@inlined
def _centre(uav: Record, route: np.ndarray, weights: Weights) -> None:
    """Damped Newton steps to the minimum for one height of the barrier."""
    cost = route_cost(uav, route, 0.0, weights)
    for _ in range(MOST_STEPS):
        decrement = newton_step(uav, route, weights)
        if not decrement > CENTRED * weights.barrier * len(route):
            return
        share = _room_for_step(route)
        trial = route_cost(uav, route, share, weights)
        while not trial <= cost - ENOUGH_GAIN * share * decrement:
            share *= BACKTRACK
            if share < SMALLEST_STEP:
                return
            trial = route_cost(uav, route, share, weights)
        cost = trial
        for point in route:
            point.place += scaled(point.step, share)


@inlined
def _room_for_step(route: np.ndarray) -> float:
    """The share of the step that stays well inside every range."""
    share = 1.0
    for point in route:
        offset = point.place - point.centre
        room, outward = point.radius**2 - squared(offset), dot(offset, point.step)
        pace = outward + math.sqrt(outward**2 + room * squared(point.step))
        if point.radius > 0 and pace * share > (1 - SHRINK) * room:
            share = (1 - SHRINK) * room / pace
    return share
