"""The moving closed circles: whether a leg meets one, and the next turn on the way round it."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.knots import circle_at, circle_on, knot_before
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.straight import flying_time, frame_at
from deap_msr.search.tables import NO, YES, Record
from deap_msr.search.vectors import TINY, cross, dot, norm, scaled, squared, turned, unit

CLEAR = -1
TURN = 2 * math.pi / 32
"""Between the legs of a way round a circle, which is then 0.3% longer than the arc."""
BERTHS = (1.001, 1.01, 1.04, 1.15, 1.15, 1.4, 1.9)
STRIDES = (0.5, 0.5, 0.5, 1.0, 4.0, 3.0, 5.0)
"""In radii and in turns. Each attempt gives more room, for a storm that changes course or another area in the way."""
ATTEMPTS = len(BERTHS)
MOST_KNOTS_PASSED = 4
BOW = 0.4
"""A geodesic strays from the plane's line by at most this times the curvature, its length squared and its range."""


@kernel
def storm_met(
    sky: Sky, curvature: float, start: complex, begin: float, end: complex, finish: float, doubt: float
) -> int:
    """The first circle that a leg, or a stay, is ever inside; or CLEAR. Its times may be off by `doubt` hours."""
    velocity = scaled(end - start, 1 / (finish - begin + TINY))
    bow = BOW * curvature * squared(end - start) * math.sqrt(max(squared(start), squared(end)))
    for storm in range(sky.storm_count):
        index, time = knot_before(sky, storm, begin), begin
        while True:
            knot, until = sky.knots[index], min(finish, sky.knots[index + 1].time)
            if knot.radius > 0 or knot.growth > 0:
                centre, radius = circle_at(knot, time)
                offset = start + scaled(velocity, time - begin) - centre
                radius += bow + (doubt * (norm(knot.velocity) + abs(knot.growth)) if doubt else 0.0)
                if _comes_inside(offset, velocity - knot.velocity, radius, knot.growth, until - time):
                    return storm
            if until >= finish:
                break
            index, time = index + 1, until
    return CLEAR


@inlined
def _comes_inside(offset: complex, velocity: complex, radius: float, growth: float, hours: float) -> bool:
    """Seen from the circle. The squared distance less the squared radius is a parabola in time."""
    bend = squared(velocity) - growth * growth
    slope = dot(offset, velocity) - radius * growth
    lowest_at = min(hours, max(0.0, -slope / bend)) if bend > 0 else hours
    fall = min(0.0, lowest_at * (2 * slope + bend * lowest_at))
    return squared(offset) - radius * radius + fall < 0


@inlined
def nearer_side(sky: Sky, storm: int, start: complex, begin: float, end: complex, finish: float) -> float:
    """1 if, seen from the storm, a leg passes it anticlockwise; else -1."""
    first_centre = circle_on(sky, storm, begin)[0]
    last_centre = circle_on(sky, storm, finish)[0]
    return 1.0 if cross(start - first_centre, end - last_centre) > 0 else -1.0


@kernel
def next_turn(
    sky: Sky, uav: Record, storm: int, side: float, attempt: int, here: complex, clock: float
) -> tuple[complex, bool]:
    """Where the UAV meets a point that travels with the circle, a stride past the tangent; and whether it can.

    Seen from the storm, the way there is a straight line, which is what keeps it outside.
    """
    berth = BERTHS[attempt]
    centre, radius = circle_on(sky, storm, clock)
    to_tangent = math.acos(min(1.0, berth * radius / (norm(here - centre) + TINY)))
    bearing = unit(here - centre) * turned(side * (to_tangent + STRIDES[attempt] * TURN))
    offset = scaled(bearing, berth / math.cos(TURN / 2))
    time, meeting = clock, here
    for _ in range(MOST_KNOTS_PASSED):
        index = knot_before(sky, storm, time)
        knot = sky.knots[index]
        centre, radius = circle_at(knot, clock)
        point = centre + scaled(offset, radius)
        velocity = knot.velocity + scaled(offset, knot.growth)
        scale, wind = frame_at(sky, uav, here, point, clock)
        hours = flying_time(uav.speed, scaled(point - here, scale), scaled(velocity, scale) - wind)
        if hours == math.inf:
            return here, NO
        time, meeting = clock + hours, point + scaled(velocity, hours)
        if knot.time <= time <= sky.knots[index + 1].time:
            break
    return meeting, YES
