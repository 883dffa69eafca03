"""The point that a leg makes for, at rest or moving, and the earliest meeting with it."""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.knots import circle_at, circle_on, knot_before
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.straight import SMALL_ARC, flying_time, frame_at, straight_leg
from deap_msr.search.legs.winds import has_grid, wind_near
from deap_msr.search.tables import NO, NONE, YES, Record, wide
from deap_msr.search.vectors import norm, scaled, squared

MOST_ROUNDS, MOST_ROUNDS_ON_A_TRACK = 20, 60
SETTLED = 4e-3
"""Hours. After so small a correction to a meeting, the next would be a thousandth of it."""
SETTLED_SHARE = 4e-3
"""Of a leg. If its end moves so little, it meets the same winds, and a grid is dear to read again."""
SETTLED_AT_A_BEND = 1e-7
LONGEST_GUESS = 10.0
"""Hours. For a longer chase, a flat earth is no guide."""
LATEST = 1e6
"""Hours. A later meeting counts as none,"""
NEAR_ANTIPODE = 100.0
"""and so does one where the plane is stretched so many times."""


Meeting = tuple[complex, float, float]


class Target(NamedTuple):
    """A point that keeps its `offset`, in radii, within a shrinking circle round a moving datum. As at time 0."""

    place: complex
    velocity: complex
    radius: float
    growth: float
    offset: complex
    still: bool
    track: int
    """The circle's track in the sky's tables, which then replaces the first four; or NONE."""


@inlined
def still_point(place: complex) -> Target:
    return Target(place, 0j, 0.0, 0.0, 0j, YES, wide(NONE))


@inlined
def contact_target(vessel: Record, offset: complex) -> Target:
    if vessel.still:
        return still_point(vessel.place + scaled(offset, vessel.radius))
    offset = offset if vessel.radius > 0 else 0j
    return Target(vessel.place, vessel.velocity, vessel.radius, vessel.growth, offset, NO, wide(vessel.track))


@inlined
def disc_at(sky: Sky | None, vessel: Record, curvature: float, time: float) -> tuple[complex, float]:
    """The datum, and how near it a stop must be, in units of the plane."""
    if vessel.still:
        return vessel.place, vessel.radius
    if sky is not None:  # noqa: SIM102 numba prunes only a test that stands alone.
        if vessel.track != NONE:
            datum, reach = circle_on(sky, wide(vessel.track), time)
            return datum, reach if vessel.radius > 0 else 0.0
    datum = _travelled(curvature, vessel.place, scaled(vessel.velocity, time))
    return datum, max(0.0, vessel.radius - vessel.growth * time) * (1 + curvature * squared(datum))


@inlined
def velocity_of_vessel(sky: Sky | None, vessel: Record, time: float) -> complex:
    if sky is not None:  # noqa: SIM102
        if vessel.track != NONE:
            return sky.knots[knot_before(sky, wide(vessel.track), time)].velocity
    return vessel.velocity


@inlined
def intercept(sky: Sky | None, uav: Record, target: Target, start: complex, clock: float) -> Meeting:
    """The place, arrival and length of the earliest meeting. The arrival is infinite if there is none."""
    if target.still:
        length, hours = straight_leg(sky, uav, start, target.place, clock)
        return target.place, clock + hours, length
    if sky is not None:  # noqa: SIM102
        if target.track != NONE:
            return _meet_on_track(sky, uav, target, start, clock)
    return _chase(sky, uav, target, start, clock)


@kernel
def _chase(sky: Sky | None, uav: Record, target: Target, start: complex, clock: float) -> Meeting:
    """On a plane one triangle gives the meeting, and another if the range runs out. Elsewhere it is repeated."""
    time, is_exact = clock, uav.curvature == 0 and not has_grid(sky)
    if not is_exact:
        time = _guess(sky, uav, start, target.place + _displacement(target, clock), target.velocity, clock)
    for _ in range(MOST_ROUNDS):
        # One step for the datum and the offset together lands a little inside the range on the globe, never outside.
        end = _travelled(uav.curvature, target.place, _displacement(target, time))
        shrinking = target.growth if target.radius > target.growth * time else 0.0
        velocity = target.velocity - scaled(target.offset, shrinking)
        scale, wind = frame_at(sky, uav, start, end, clock)
        gap = scaled(end - start, scale) - scaled(velocity, time - clock)
        hours = flying_time(uav.speed, gap, velocity - wind)
        correction = clock + hours - time
        time = clock + hours
        if shrinking and target.growth * time > target.radius:
            time = target.radius / target.growth * (1 + 1e-12)  # Just after the range has run out.
        elif not time < LATEST or uav.curvature * squared(end) > NEAR_ANTIPODE:
            break
        elif is_exact or _is_settled(sky, correction, velocity, gap):
            flown = gap + scaled(velocity, hours)
            return start + scaled(flown, 1 / scale), time, norm(flown)
    return start, math.inf, math.inf


@inlined
def _is_settled(sky: Sky | None, correction: float, velocity: complex, gap: complex) -> bool:
    if abs(correction) < SETTLED:
        return True
    return has_grid(sky) and squared(scaled(velocity, correction)) < SETTLED_SHARE**2 * squared(gap)


@inlined
def _guess(sky: Sky | None, uav: Record, start: complex, place: complex, velocity: complex, clock: float) -> float:
    """The hour of the meeting with a point that is at `place` now, on a flat earth and in the wind halfway there."""
    wind = wind_near(sky, uav, scaled(start + place, 0.5), clock)
    hours = flying_time(uav.speed, place - start, velocity - wind)
    return clock + hours if hours < LONGEST_GUESS else clock


@kernel
def _meet_on_track(sky: Sky, uav: Record, target: Target, start: complex, clock: float) -> Meeting:
    """Each round chases the piece of the track that the last one ended in. Where that goes astray, it halves."""
    knot = sky.knots[knot_before(sky, target.track, clock)]
    time = _guess(sky, uav, start, circle_at(knot, clock)[0], knot.velocity, clock)
    too_soon, too_late = clock, math.inf
    for _ in range(MOST_ROUNDS_ON_A_TRACK):
        index = knot_before(sky, target.track, time)
        knot, piece_ends = sky.knots[index], sky.knots[index + 1].time
        centre, radius = circle_at(knot, time)
        end, velocity = centre + scaled(target.offset, radius), knot.velocity + scaled(target.offset, knot.growth)
        scale, wind = frame_at(sky, uav, start, end, clock)
        gap = end - start - scaled(velocity, time - clock)
        hours = flying_time(uav.speed, scaled(gap, scale), scaled(velocity, scale) - wind)
        arrival = clock + hours
        is_on_piece = knot.time <= arrival <= piece_ends
        if abs(arrival - time) < SETTLED_AT_A_BEND or (is_on_piece and _is_settled(sky, arrival - time, velocity, gap)):
            flown = gap + scaled(velocity, hours)
            return start + flown, arrival, scale * norm(flown)
        too_soon, too_late = (time, too_late) if arrival > time else (too_soon, time)
        time = arrival if arrival < LATEST else piece_ends
        if not too_soon < time < too_late:
            time = (too_soon + too_late) / 2
        if not time < LATEST:
            break
    return start, math.inf, math.inf


@inlined
def _displacement(target: Target, time: float) -> complex:
    """From the datum at time 0, in km."""
    reach = max(0.0, target.radius - target.growth * time)
    return scaled(target.velocity, time) + scaled(target.offset, reach)


@kernel
def _travelled(curvature: float, start: complex, displacement: complex) -> complex:
    """The end of a geodesic. Turning the sphere is a Moebius map of its stereographic plane."""
    if curvature == 0:
        return start + displacement
    arc = curvature * squared(displacement)
    tangent_per_arc = 1 + arc * (1 / 3 + arc * 2 / 15) if arc < SMALL_ARC else math.tan(math.sqrt(arc)) / math.sqrt(arc)
    step = scaled(displacement, tangent_per_arc)
    divisor = 1 - scaled(start.conjugate() * step, curvature)
    return scaled((start + step) * divisor.conjugate(), 1 / squared(divisor))
