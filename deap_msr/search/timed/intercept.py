"""Where a UAV that flies straight meets a moving point. On the globe, the plane is that of `search.plane`."""

import math
from typing import NamedTuple

from deap_msr.search.compiled import inlined
from deap_msr.search.legs import leg, local_frame
from deap_msr.search.tables import Record

MOST_ROUNDS = 20
SETTLED = 4e-3
"""Hours. After so small a correction, the next would be a thousandth of it."""
LATEST = 1e6
"""Hours. A later meeting counts as none."""


class Target(NamedTuple):
    """A point on a shrinking circle round a moving datum. As at time 0, in km and km/h along the plane's axes."""

    x: float
    y: float
    east: float = 0.0
    north: float = 0.0
    radius: float = 0.0
    growth: float = 0.0
    cosine: float = 1.0
    sine: float = 0.0


@inlined
def still_point(x: float, y: float) -> Target:
    return Target(x, y, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)


@inlined
def on_range(vessel: Record, cosine: float, sine: float) -> Target:
    return Target(vessel.x, vessel.y, vessel.east, vessel.north, vessel.radius, vessel.growth, cosine, sine)


@inlined
def shifted(curvature: float, x: float, y: float, east: float, north: float) -> tuple[float, float]:
    """The end of a geodesic. Turning the sphere is a Moebius map of its stereographic plane."""
    if curvature == 0:
        return x + east, y + north
    squared = curvature * (east * east + north * north)
    stretch = 1 + squared * (1 / 3 + squared * 2 / 15) if squared < 1e-3 else math.tan(squared**0.5) / squared**0.5
    east, north = east * stretch, north * stretch
    real, imaginary = 1 - curvature * (x * east + y * north), curvature * (y * east - x * north)
    inverse, x, y = 1 / (real * real + imaginary * imaginary), x + east, y + north
    return (x * real + y * imaginary) * inverse, (y * real - x * imaginary) * inverse


@inlined
def disc_at(vessel: Record, curvature: float, time: float) -> tuple[float, float, float]:
    """The datum, and how near it a stop must be, in units of the plane."""
    x, y = shifted(curvature, vessel.x, vessel.y, vessel.east * time, vessel.north * time)
    return x, y, max(0.0, vessel.radius - vessel.growth * time) * (1 + curvature * (x * x + y * y))


@inlined
def flying_time(uav: Record, east: float, north: float, drift_east: float, drift_north: float) -> float:
    """To a point so far away that drifts so fast through the air; infinite if it cannot be caught."""
    squared, away = east * east + north * north, east * drift_east + north * drift_north
    root = away * away + (uav.speed * uav.speed - drift_east * drift_east - drift_north * drift_north) * squared
    if squared == 0:
        return 0.0
    return squared / (math.sqrt(root) - away) if root >= 0 and math.sqrt(root) > away else math.inf


@inlined
def intercept(uav: Record, target: Target, x: float, y: float, clock: float) -> tuple[float, float, float, float]:
    """The place, arrival and length of the earliest meeting. The arrival is infinite if there is none.

    On a plane one quadratic gives it, and another if the range runs out on the way. On the globe it is repeated.
    """
    if target.east == 0 and target.north == 0 and target.radius == 0:
        length, hours = leg(uav, x, y, target.x, target.y)
        return target.x, target.y, clock + hours, length
    k, time = uav.curvature, clock
    if k:  # A first guess, as if the globe were flat.
        reach = max(0.0, target.radius - target.growth * time)
        gap_x = target.x + target.east * time + reach * target.cosine - x
        gap_y = target.y + target.north * time + reach * target.sine - y
        hours = flying_time(uav, gap_x, gap_y, target.east - uav.wind_east, target.north - uav.wind_north)
        time += hours if hours < 10 else 0.0
    for _ in range(MOST_ROUNDS):
        reach = max(0.0, target.radius - target.growth * time)
        # One step for both lands a little inside the range on the globe, never outside.
        east, north = target.east * time + reach * target.cosine, target.north * time + reach * target.sine
        end_x, end_y = shifted(k, target.x, target.y, east, north)
        shrink = target.growth if reach > 0 else 0.0
        east, north = target.east - shrink * target.cosine, target.north - shrink * target.sine
        scale, wind_x, wind_y = local_frame(uav, x, y, end_x, end_y)
        gap_x, gap_y = (end_x - x) * scale - east * (time - clock), (end_y - y) * scale - north * (time - clock)
        hours = flying_time(uav, gap_x, gap_y, east - wind_x, north - wind_y)
        change, time = clock + hours - time, clock + hours
        if shrink and target.growth * time > target.radius:
            time = target.radius / target.growth * (1 + 1e-12)
        elif not time < LATEST or k * (end_x * end_x + end_y * end_y) > 100:
            break
        elif k == 0 or abs(change) < SETTLED:
            gap_x, gap_y = gap_x + east * hours, gap_y + north * hours
            return x + gap_x / scale, y + gap_y / scale, time, math.sqrt(gap_x * gap_x + gap_y * gap_y)
    return x, y, math.inf, math.inf
