"""Flying straight, to a point that rests or moves. On the globe, the plane is that of `search.plane`."""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.tables import NO, YES, Record
from deap_msr.search.vectors import dot, norm, scaled, squared, unit

SMALL_ARC = 1e-3
"""Of a squared angle. Below it, three terms of a series are as good as the function, and quicker."""
MOST_ROUNDS = 20
SETTLED = 4e-3
"""Hours. After so small a correction to a meeting, the next would be a thousandth of it."""
LONGEST_GUESS = 10.0
"""Hours. For a longer chase, a flat earth is no guide."""
LATEST = 1e6
"""Hours. A later meeting counts as none,"""
NEAR_ANTIPODE = 100.0
"""and so does one where the plane is stretched so many times."""


class Target(NamedTuple):
    """A point that keeps its `offset`, in radii, within a shrinking circle round a moving datum. As at time 0."""

    place: complex
    velocity: complex
    radius: float
    growth: float
    offset: complex
    still: bool


@inlined
def still_point(place: complex) -> Target:
    return Target(place, 0j, 0.0, 0.0, 0j, YES)


@inlined
def contact_target(vessel: Record, offset: complex) -> Target:
    if vessel.still:
        return still_point(vessel.place + scaled(offset, vessel.radius))
    return Target(vessel.place, vessel.velocity, vessel.radius, vessel.growth, offset, NO)


@inlined
def disc_at(vessel: Record, curvature: float, time: float) -> tuple[complex, float]:
    """The datum, and how near it a stop must be, in units of the plane."""
    if vessel.still:
        return vessel.place, vessel.radius
    datum = _travelled(curvature, vessel.place, scaled(vessel.velocity, time))
    return datum, max(0.0, vessel.radius - vessel.growth * time) * (1 + curvature * squared(datum))


@inlined
def flying_time(speed: float, gap: complex, drift: complex) -> float:
    """The wind triangle: hours to a point so far away that drifts so through the air; infinite if it gets away."""
    receding = dot(gap, drift)
    root = receding * receding + (speed * speed - squared(drift)) * squared(gap)
    if squared(gap) == 0:
        return 0.0
    return squared(gap) / (math.sqrt(root) - receding) if root >= 0 and math.sqrt(root) > receding else math.inf


@inlined
def straight_leg(uav: Record, start: complex, end: complex) -> tuple[float, float]:
    """The length and flying time between two points at rest."""
    if uav.curvature == 0 and uav.wind == 0:
        length = norm(end - start)
        return length, length / uav.speed
    return _leg_in_frame(uav, start, end)


@kernel
def _leg_in_frame(uav: Record, start: complex, end: complex) -> tuple[float, float]:
    scale, wind = local_frame(uav, start, end)
    gap = scaled(end - start, scale)
    return norm(gap), flying_time(uav.speed, gap, -wind)


@inlined
def intercept(uav: Record, target: Target, start: complex, clock: float) -> tuple[complex, float, float]:
    """The place, arrival and length of the earliest meeting. The arrival is infinite if there is none."""
    if target.still:
        length, hours = straight_leg(uav, start, target.place)
        return target.place, clock + hours, length
    return _chase(uav, target, start, clock)


@kernel
def _chase(uav: Record, target: Target, start: complex, clock: float) -> tuple[complex, float, float]:
    """On a plane one triangle gives the meeting, and another if the range runs out. On the globe it is repeated."""
    time = clock
    if uav.curvature:
        flat_gap = target.place + _displacement(target, clock) - start
        hours = flying_time(uav.speed, flat_gap, target.velocity - uav.wind)
        time += hours if hours < LONGEST_GUESS else 0.0
    for _ in range(MOST_ROUNDS):
        # One step for the datum and the offset together lands a little inside the range on the globe, never outside.
        end = _travelled(uav.curvature, target.place, _displacement(target, time))
        shrinking = target.growth if target.radius > target.growth * time else 0.0
        velocity = target.velocity - scaled(target.offset, shrinking)
        scale, wind = local_frame(uav, start, end)
        gap = scaled(end - start, scale) - scaled(velocity, time - clock)
        hours = flying_time(uav.speed, gap, velocity - wind)
        correction = clock + hours - time
        time = clock + hours
        if shrinking and target.growth * time > target.radius:
            time = target.radius / target.growth * (1 + 1e-12)  # Just after the range has run out.
        elif not time < LATEST or uav.curvature * squared(end) > NEAR_ANTIPODE:
            break
        elif uav.curvature == 0 or abs(correction) < SETTLED:
            flown = gap + scaled(velocity, hours)
            return start + scaled(flown, 1 / scale), time, norm(flown)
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


@kernel
def local_frame(uav: Record, start: complex, end: complex) -> tuple[float, complex]:
    """Kilometres per unit of the plane along a leg, and the wind at its middle in the plane's axes."""
    curvature = uav.curvature
    if curvature == 0:
        return 1.0, uav.wind
    start_scale = 1 / (1 + curvature * squared(start))
    end_scale = 1 / (1 + curvature * squared(end))
    haversine = min(1.0, curvature * squared(end - start) * start_scale * end_scale)
    if haversine < SMALL_ARC:
        arc_per_chord = 1 + haversine * (1 / 6 + haversine * 3 / 40)
    else:
        arc_per_chord = math.asin(math.sqrt(haversine)) / math.sqrt(haversine)
    scale = math.sqrt(start_scale * end_scale) * arc_per_chord
    if uav.wind == 0:
        return scale, uav.wind
    weight = 1 / max(1e-12, math.sqrt(1 - haversine) + start_scale + end_scale - 1)
    middle = scaled(scaled(start, start_scale) + scaled(end, end_scale), weight)
    east = unit(1 + scaled(middle * middle, curvature) + scaled(1j * middle, uav.tilt))
    return scale, uav.wind * east
