"""One Newton step on a route's contact points, in linear time.

Each point depends only on the point before it and the clock there, so a pass from the landing backward can eliminate
them one by one (a Riccati recursion).
"""

from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.polish.matrices import (
    Matrix,
    applied,
    diagonal,
    minus,
    plus,
    plus_outer,
    product,
    symmetric_inverse,
    transposed,
)
from deap_msr.search.polish.route_cost import Weights, overrun, smoothed_leg
from deap_msr.search.tables import Record
from deap_msr.search.vectors import dot, scaled, squared


class Rest(NamedTuple):
    """The cost of the rest of the route, to second order in a shift of a point and a delay of its arrival."""

    shift_slope: complex
    delay_slope: float
    shift_bend: Matrix
    mixed_bend: complex
    delay_bend: float


@kernel
def newton_step(uav: Record, route: np.ndarray, weights: Weights) -> float:
    """Set each point's step, and return the squared Newton decrement."""
    rest, price, decrement = Rest(0j, 0.0, diagonal(0.0), 0j, 0.0), 0.0, 0.0
    for row in range(len(route) - 1, -1, -1):
        point = route[row]
        slope, bend = _arrival_derivatives(point, weights)
        price += slope
        point.price = price
        rest = Rest(
            rest.shift_slope, rest.delay_slope + slope, rest.shift_bend, rest.mixed_bend, rest.delay_bend + bend
        )
        rest, gain = _eliminate(uav, point, route[row - 1].place if row else uav.start, rest, weights)
        decrement += gain
    shift, delay = 0j, 0.0
    for point in route:
        point.step += applied(Matrix(point.follow_east, point.follow_north), shift) + scaled(point.follow_delay, delay)
        delay += dot(point.hours_per_km, point.step - shift)
        shift = point.step
    return decrement


@inlined
def _arrival_derivatives(point: Record, weights: Weights) -> tuple[float, float]:
    _, bound_slope, bound_bend = overrun(point.arrival - point.bound, weights.past_bound, weights.barrier)
    _, limit_slope, limit_bend = overrun(point.arrival - point.limit, weights.past_limit, weights.barrier)
    return point.weight + bound_slope + limit_slope, bound_bend + limit_bend


@inlined
def _eliminate(uav: Record, point: Record, before: complex, rest: Rest, weights: Weights) -> tuple[Rest, float]:
    """Note how `point` best follows the one before it. Returns the rest as that one sees it, and what is gained."""
    leg_slope, leg_bend = _leg_derivatives(uav, point, before, rest, weights.distance)
    rate = point.hours_per_km
    slope, inverse = leg_slope + rest.shift_slope, diagonal(0.0)
    if point.radius > 0:
        barrier_slope, barrier_bend = _barrier_derivatives(point, weights.barrier)
        bend = plus(plus(leg_bend, rest.shift_bend), barrier_bend)
        bend = plus_outer(plus_outer(bend, 1.0, rate, rest.mixed_bend), 1.0, rest.mixed_bend, rate)
        slope, inverse = slope + barrier_slope, symmetric_inverse(bend)
    shift_coupling = plus_outer(leg_bend, 1.0, rest.mixed_bend, rate)
    delay_coupling = scaled(rate, rest.delay_bend) + rest.mixed_bend

    follow = product(inverse, shift_coupling)
    point.follow_east, point.follow_north = follow.left, follow.right
    point.follow_delay = -applied(inverse, delay_coupling)
    point.step = -applied(inverse, slope)

    back = transposed(shift_coupling)
    earlier = Rest(
        -leg_slope - applied(back, point.step),
        rest.delay_slope + dot(delay_coupling, point.step),
        minus(leg_bend, product(back, follow)),
        -scaled(rate, rest.delay_bend) - applied(back, point.follow_delay),
        max(0.0, rest.delay_bend + dot(delay_coupling, point.follow_delay)),
    )
    return earlier, -dot(slope, point.step)


@inlined
def _leg_derivatives(uav: Record, point: Record, before: complex, rest: Rest, weight: float) -> tuple[complex, Matrix]:
    """Of what the leg into `point` costs, by its end. Sets the gradient of its time."""
    gap, wind, scale = scaled(point.place - before, point.scale), point.wind, point.scale
    length, _, root = smoothed_leg(uav, point, gap)
    spare = uav.speed**2 - squared(wind)
    course = scaled(gap, 1 / length)
    root_slope = scaled(scaled(wind, dot(gap, wind)) + scaled(gap, spare), 1 / root)
    rate = point.hours_per_km = scaled(root_slope - wind, scale / spare)

    by_length, by_time = weight * scale**2 / length, point.price * scale**2 / (root * spare)
    bend = plus_outer(diagonal(by_length + by_time * spare), -by_length, course, course)
    bend = plus_outer(plus_outer(bend, by_time, wind, wind), -by_time, root_slope, root_slope)
    slope = scaled(course, weight * scale) + scaled(rate, rest.delay_slope)
    return slope, plus_outer(bend, rest.delay_bend, rate, rate)


@inlined
def _barrier_derivatives(point: Record, barrier: float) -> tuple[complex, Matrix]:
    offset = point.place - point.centre
    per_room = 2 / (point.radius**2 - squared(offset))
    push = barrier * per_room
    return scaled(offset, push), plus_outer(diagonal(push), push * per_room, offset, offset)
