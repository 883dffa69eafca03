"""The moving no-fly circles: whether a leg meets one, and the next turn on the way round it."""

import math

from deap_msr.search.compiled import inlined, kernel
from deap_msr.search.legs import local_frame, norm
from deap_msr.search.tables import Record, Sky, wide
from deap_msr.search.timed.intercept import flying_time

CLEAR = -1
TURN = 2 * math.pi / 32
"""Between the legs of a way round a circle, which is then 0.3% longer than the arc."""


@inlined
def _knot_before(sky: Sky, storm: int, time: float) -> int:
    low, high = wide(sky.first_knots[storm]), wide(sky.first_knots[storm + 1]) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if sky.knots[middle].time <= time else (low, middle)
    return low


@inlined
def _circle_at(knot: Record, time: float) -> tuple[float, float, float]:
    hours = time - knot.time
    return knot.x + knot.east * hours, knot.y + knot.north * hours, knot.radius + knot.growth * hours


@kernel
def storm_met(sky: Sky, curvature: float, x1: float, y1: float, begin: float, x2: float, y2: float, end: float) -> int:
    """The first circle that a leg, or a stay, is ever inside; or CLEAR."""
    per_hour = 1 / (end - begin + 1e-300)
    east, north = (x2 - x1) * per_hour, (y2 - y1) * per_hour
    # How far the geodesic may lie from the plane's straight line.
    bow = 0.4 * curvature * ((x2 - x1) ** 2 + (y2 - y1) ** 2) * math.sqrt(max(x1 * x1 + y1 * y1, x2 * x2 + y2 * y2))
    for storm in range(len(sky.first_knots) - 1):
        index, time = _knot_before(sky, storm, begin), begin
        while True:
            knot, until = sky.knots[index], min(end, sky.knots[index + 1].time)
            x, y, radius = _circle_at(knot, time)
            if knot.radius > 0 or knot.growth > 0:
                x, y, radius = x1 + east * (time - begin) - x, y1 + north * (time - begin) - y, radius + bow
                closing_x, closing_y = east - knot.east, north - knot.north
                bend = closing_x * closing_x + closing_y * closing_y - knot.growth * knot.growth
                slope, hours = x * closing_x + y * closing_y - radius * knot.growth, until - time
                hours = min(hours, max(0.0, -slope / bend)) if bend > 0 else hours
                if x * x + y * y - radius * radius + min(0.0, hours * (2 * slope + bend * hours)) < 0:
                    return storm
            if until >= end:
                break
            index, time = index + 1, until
    return CLEAR


@inlined
def nearer_side(sky: Sky, storm: int, x1: float, y1: float, begin: float, x2: float, y2: float, end: float) -> float:
    """1 if, seen from the storm, a leg passes it anticlockwise; else -1."""
    first_x, first_y, _ = _circle_at(sky.knots[_knot_before(sky, storm, begin)], begin)
    last_x, last_y, _ = _circle_at(sky.knots[_knot_before(sky, storm, end)], end)
    return 1.0 if (x1 - first_x) * (y2 - last_y) > (y1 - first_y) * (x2 - last_x) else -1.0


@kernel
def next_turn(
    sky: Sky, uav: Record, storm: int, side: float, berth: float, turns: float, x: float, y: float, clock: float
) -> tuple[float, float]:
    """Where the UAV meets a point that travels with the circle, `turns` past the tangent and `berth` radii out.

    Seen from the storm, the way there is a straight line, which is what keeps it outside. NaN if there is no meeting.
    """
    centre_x, centre_y, radius = _circle_at(sky.knots[_knot_before(sky, storm, clock)], clock)
    tangent = math.acos(min(1.0, berth * radius / (norm(x - centre_x, y - centre_y) + 1e-300)))
    angle = math.atan2(y - centre_y, x - centre_x) + side * (tangent + turns * TURN)
    out_x, out_y = berth / math.cos(TURN / 2) * math.cos(angle), berth / math.cos(TURN / 2) * math.sin(angle)
    time, end_x, end_y = clock, math.nan, math.nan
    for _ in range(4):
        index = _knot_before(sky, storm, time)
        knot = sky.knots[index]
        centre_x, centre_y, radius = _circle_at(knot, clock)
        end_x, end_y = centre_x + radius * out_x, centre_y + radius * out_y
        east, north = knot.east + knot.growth * out_x, knot.north + knot.growth * out_y
        scale, wind_x, wind_y = local_frame(uav, x, y, end_x, end_y)
        hours = flying_time(
            uav, (end_x - x) * scale, (end_y - y) * scale, east * scale - wind_x, north * scale - wind_y
        )
        if hours == math.inf:
            return math.nan, math.nan
        time, end_x, end_y = clock + hours, end_x + east * hours, end_y + north * hours
        if knot.time <= time <= sky.knots[index + 1].time:
            break
    return end_x, end_y
