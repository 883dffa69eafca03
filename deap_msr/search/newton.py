"""The best contact points of one route with its order fixed: a convex problem, solved by a barrier method.

The cost is a weighted length plus convex functions of the arrival times. A Newton step takes linear time, because
each stop depends only on the stop before it and the clock there (a Riccati recursion).
"""

import math

import numpy as np

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import local_frame, norm
from deap_msr.search.tables import Record, record_type

# One row for each stop, and one for the landing. An arrival costs `weight` an hour, more past `bound`, and very much
# more past `limit`. The remaining floats are the solver's.
STOP = record_type(
    "x y centre_x centre_y radius on_scene weight bound limit"
    " first_x first_y scale wind_x wind_y clock price rounding step_x step_y rate_x rate_y"
    " gain_xx gain_xy gain_yx gain_yy gain_xt gain_yt",
    "vessel",
)
PRECISION = 2e-9
SHRINK = 0.12
MOST_STEPS = 60
GENTLE, HARDEST = 8.0, 1e6
"""Penalties on a km's worth of time."""


@kernel
def solve_route(uav: Record, route: np.ndarray, distance_weight: float, bound_penalty: float) -> None:
    """Move the stops of `route` to their best points. Weights should be near 1 per km flown."""
    widest = size = 0.0
    for stop in route:
        stop.first_x, stop.first_y = stop.x, stop.y
        widest, size = max(widest, stop.radius), max(size, norm(stop.x - uav.x, stop.y - uav.y) + stop.radius)
    before = _exact_cost(uav, route, distance_weight, bound_penalty)
    if widest == 0:
        return
    barrier, soft, hard = 0.05 * widest, min(bound_penalty, GENTLE * uav.speed), GENTLE * uav.speed
    for stop in route:
        stop.rounding = barrier
        if stop.radius > 0:
            stop.x, stop.y = 0.9 * stop.x + 0.1 * stop.centre_x, 0.9 * stop.y + 0.1 * stop.centre_y
    while barrier > PRECISION * size / len(route):
        _freeze_frames(uav, route)
        _centre(uav, route, barrier, distance_weight, soft, hard)
        past_limit = past_bound = False
        for stop in route:
            past_limit |= stop.clock > stop.limit
            past_bound |= stop.clock > stop.bound
        # Gentle penalties mostly do. If not, the barrier must rise with them, or the stops jam on their circles.
        if past_bound and soft < bound_penalty:
            rise = bound_penalty / soft
            barrier, soft, hard = barrier * rise, bound_penalty, max(hard, GENTLE * uav.speed * rise)
        elif past_limit and hard < HARDEST * uav.speed:
            barrier, hard = barrier * HARDEST * uav.speed / hard, HARDEST * uav.speed
        else:
            barrier *= SHRINK
            for stop in route:  # Rounding off the kink at length 0 costs time, so it shrinks where time is dear.
                stop.rounding = min(stop.rounding, barrier / max(1.0, stop.price / uav.speed))
    if not _exact_cost(uav, route, distance_weight, bound_penalty) <= before:
        for stop in route:
            stop.x, stop.y = stop.first_x, stop.first_y
        _exact_cost(uav, route, distance_weight, bound_penalty)


@kernel
def _exact_cost(uav: Record, route: np.ndarray, distance_weight: float, bound_penalty: float) -> float:
    _freeze_frames(uav, route)
    for stop in route:
        stop.rounding = stop.step_x = stop.step_y = 0.0
    return _cost(uav, route, 0.0, 0.0, distance_weight, bound_penalty, HARDEST * uav.speed)


@kernel
def _freeze_frames(uav: Record, route: np.ndarray) -> None:
    x, y = uav.x, uav.y
    for stop in route:
        stop.scale, stop.wind_x, stop.wind_y = local_frame(uav, x, y, stop.x, stop.y)
        x, y = stop.x, stop.y


@inlined
def _centre(uav: Record, route: np.ndarray, barrier: float, weight: float, soft: float, hard: float) -> None:
    """Damped Newton steps to the minimum for one height of the barrier."""
    cost = _cost(uav, route, 0.0, barrier, weight, soft, hard)
    for _ in range(MOST_STEPS):
        decrement = _newton_step(uav, route, barrier, weight, soft, hard)
        if not decrement > 0.02 * barrier * len(route):
            return
        share = _room_for_step(route)
        trial = _cost(uav, route, share, barrier, weight, soft, hard)
        while not trial <= cost - 0.1 * share * decrement:
            share *= 0.4
            if share < 1e-9:
                return
            trial = _cost(uav, route, share, barrier, weight, soft, hard)
        cost = trial
        for stop in route:
            stop.x += share * stop.step_x
            stop.y += share * stop.step_y


@inlined
def _room_for_step(route: np.ndarray) -> float:
    """The share of the step that stays well inside every range."""
    share = 1.0
    for stop in route:
        x, y = stop.x - stop.centre_x, stop.y - stop.centre_y
        room, outward = stop.radius**2 - x * x - y * y, x * stop.step_x + y * stop.step_y
        speed = outward + math.sqrt(outward**2 + room * (stop.step_x**2 + stop.step_y**2))
        if stop.radius > 0 and speed * share > (1 - SHRINK) * room:
            share = (1 - SHRINK) * room / speed
    return share


@kernel
def _overrun(excess: float, penalty: float, barrier: float) -> tuple[float, float, float]:
    """penalty * max(0, excess), smoothed by a barrier on a slack variable; with two derivatives."""
    if excess == -math.inf or penalty == 0:
        return 0.0, 0.0, 0.0
    if barrier == 0:
        return penalty * max(0.0, excess), 0.0, 0.0
    pressure = penalty * abs(excess)
    root = math.sqrt(pressure**2 + 4 * barrier**2)
    large, small = (barrier + (root + pressure) / 2) / penalty, (barrier + 2 * barrier**2 / (root + pressure)) / penalty
    slack, rest = (large, small) if excess > 0 else (small, large)
    return penalty * slack - barrier * math.log(large * small), barrier / rest, barrier / (large**2 + small**2)


@kernel
def _cost(
    uav: Record, route: np.ndarray, share: float, barrier: float, weight: float, soft: float, hard: float
) -> float:
    """The smoothed cost after `share` of the step. Sets the clocks."""
    cost = clock = 0.0
    last_x, last_y, rooms = uav.x, uav.y, 1.0
    for stop in route:
        x, y = stop.x + share * stop.step_x, stop.y + share * stop.step_y
        east, north = (x - last_x) * stop.scale, (y - last_y) * stop.scale
        squared = east * east + north * north + stop.rounding**2
        tailwind, spare = east * stop.wind_x + north * stop.wind_y, uav.speed**2 - stop.wind_x**2 - stop.wind_y**2
        stop.clock = clock = clock + (math.sqrt(tailwind * tailwind + spare * squared) - tailwind) / spare
        cost += weight * math.sqrt(squared) + stop.weight * clock
        if min(stop.bound, stop.limit) < math.inf:
            cost += _overrun(clock - stop.bound, soft, barrier)[0] + _overrun(clock - stop.limit, hard, barrier)[0]
        if stop.radius > 0 and barrier > 0:
            rooms *= max(0.0, 1 - ((x - stop.centre_x) ** 2 + (y - stop.centre_y) ** 2) / stop.radius**2)
            if rooms < 1e-200:  # One logarithm serves many stops.
                cost, rooms = cost - barrier * math.log(rooms), 1.0
        last_x, last_y, clock = x, y, clock + stop.on_scene
    return cost - barrier * math.log(rooms)


@kernel
def _newton_step(uav: Record, route: np.ndarray, barrier: float, weight: float, soft: float, hard: float) -> float:
    """Set each stop's step, and return the squared Newton decrement.

    The cost of the rest of the route, for a shift b of a stop and t of its clock, is
    b'Pb/2 + t c'b + e t^2/2 + p'b + f t. Eliminating b gives the same form at the stop before.
    """
    pxx = pxy = pyy = cx = cy = e = px = py = f = price = decrement = 0.0
    for row in range(len(route) - 1, -1, -1):
        stop = route[row]
        _, soft_slope, soft_bend = _overrun(stop.clock - stop.bound, soft, barrier)
        _, hard_slope, hard_bend = _overrun(stop.clock - stop.limit, hard, barrier)
        slope = stop.weight + soft_slope + hard_slope
        price, f, e = price + slope, f + slope, e + soft_bend + hard_bend
        stop.price = price

        # The leg into this stop: g is the gradient of its time; A and m are its Hessian and gradient in the cost.
        last_x, last_y = (route[row - 1].x, route[row - 1].y) if row else (uav.x, uav.y)
        s, wx, wy = stop.scale, stop.wind_x, stop.wind_y
        east, north = (stop.x - last_x) * s, (stop.y - last_y) * s
        squared = east * east + north * north + stop.rounding**2
        tailwind, spare = east * wx + north * wy, uav.speed**2 - wx * wx - wy * wy
        per_length, per_root = 1 / math.sqrt(squared), 1 / math.sqrt(tailwind * tailwind + spare * squared)
        ux, uy = east * per_length, north * per_length
        vx, vy = (tailwind * wx + spare * east) * per_root, (tailwind * wy + spare * north) * per_root
        gx, gy = (vx - wx) * s / spare, (vy - wy) * s / spare
        by_length, by_time = weight * s * s * per_length, price * s * s * per_root / spare
        axx = by_length * (1 - ux * ux) + by_time * (spare + wx * wx - vx * vx) + e * gx * gx
        axy = by_length * -ux * uy + by_time * (wx * wy - vx * vy) + e * gx * gy
        ayy = by_length * (1 - uy * uy) + by_time * (spare + wy * wy - vy * vy) + e * gy * gy
        mx, my = weight * s * ux + f * gx, weight * s * uy + f * gy

        ixx = ixy = iyy = 0.0  # The inverse of the Hessian in b; 0 for a stop that cannot move.
        if stop.radius > 0:
            x, y = stop.x - stop.centre_x, stop.y - stop.centre_y
            per_room = 2 / (stop.radius**2 - x * x - y * y)
            push = barrier * per_room
            px, py = px + push * x, py + push * y
            qxx = axx + pxx + 2 * gx * cx + push * (1 + per_room * x * x)
            qxy = axy + pxy + gx * cy + gy * cx + push * per_room * x * y
            qyy = ayy + pyy + 2 * gy * cy + push * (1 + per_room * y * y)
            qxx, qyy = qxx + 1e-14 * (qxx + qyy), qyy + 1e-14 * (qxx + qyy)
            inverse = 1 / (qxx * qyy - qxy * qxy)
            ixx, ixy, iyy = qyy * inverse, -qxy * inverse, qxx * inverse
        rxx, rxy, ryx, ryy = axx + cx * gx, axy + cx * gy, axy + cy * gx, ayy + cy * gy
        nx, ny, qx, qy = e * gx + cx, e * gy + cy, mx + px, my + py
        stop.rate_x, stop.rate_y = gx, gy
        stop.gain_xx, stop.gain_xy = ixx * rxx + ixy * ryx, ixx * rxy + ixy * ryy
        stop.gain_yx, stop.gain_yy = ixy * rxx + iyy * ryx, ixy * rxy + iyy * ryy
        stop.gain_xt, stop.gain_yt = -ixx * nx - ixy * ny, -ixy * nx - iyy * ny
        stop.step_x, stop.step_y = -ixx * qx - ixy * qy, -ixy * qx - iyy * qy
        decrement -= qx * stop.step_x + qy * stop.step_y
        pxx = axx - rxx * stop.gain_xx - ryx * stop.gain_yx
        pxy = axy - rxx * stop.gain_xy - ryx * stop.gain_yy
        pyy = ayy - rxy * stop.gain_xy - ryy * stop.gain_yy
        cx, cy = -e * gx - rxx * stop.gain_xt - ryx * stop.gain_yt, -e * gy - rxy * stop.gain_xt - ryy * stop.gain_yt
        px, py = -mx - rxx * stop.step_x - ryx * stop.step_y, -my - rxy * stop.step_x - ryy * stop.step_y
        e, f = max(0.0, e + nx * stop.gain_xt + ny * stop.gain_yt), f + nx * stop.step_x + ny * stop.step_y

    x = y = delay = 0.0
    for stop in route:
        stop.step_x += stop.gain_xx * x + stop.gain_xy * y + stop.gain_xt * delay
        stop.step_y += stop.gain_yx * x + stop.gain_yy * y + stop.gain_yt * delay
        delay += stop.rate_x * (stop.step_x - x) + stop.rate_y * (stop.step_y - y)
        x, y = stop.step_x, stop.step_y
    return decrement
