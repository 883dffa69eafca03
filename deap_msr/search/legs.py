"""The cost of a leg: the only place where kernels turn positions into kilometres and hours."""

import math

from deap_msr.search.compiled import inlined
from deap_msr.search.tables import Record


@inlined
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@inlined
def leg(uav: Record, x1: float, y1: float, x2: float, y2: float) -> tuple[float, float]:
    """Length and flying time."""
    if uav.curvature == 0 and uav.wind_east == 0 and uav.wind_north == 0:
        length = norm(x2 - x1, y2 - y1)
        return length, length / uav.speed
    return _general_leg(uav, x1, y1, x2, y2)


@inlined
def _general_leg(uav: Record, x1: float, y1: float, x2: float, y2: float) -> tuple[float, float]:
    scale, wind_x, wind_y = local_frame(uav, x1, y1, x2, y2)
    east, north = (x2 - x1) * scale, (y2 - y1) * scale
    squared = east * east + north * north
    tailwind = east * wind_x + north * wind_y
    spare = uav.speed * uav.speed - wind_x * wind_x - wind_y * wind_y
    return math.sqrt(squared), (math.sqrt(tailwind * tailwind + spare * squared) - tailwind) / spare


@inlined
def local_frame(uav: Record, x1: float, y1: float, x2: float, y2: float) -> tuple[float, float, float]:
    """Kilometres per unit of the plane along a leg, and the wind at its middle in the plane's axes.

    On the stereographic plane of `search.plane`, arcs and the direction of north have closed forms.
    """
    k = uav.curvature
    if k == 0:
        return 1.0, uav.wind_east, uav.wind_north
    shrink1, shrink2 = 1 / (1 + k * (x1 * x1 + y1 * y1)), 1 / (1 + k * (x2 * x2 + y2 * y2))
    sine2 = min(1.0, k * ((x2 - x1) ** 2 + (y2 - y1) ** 2) * shrink1 * shrink2)  # of half the arc
    arc_per_chord = 1 + sine2 * (1 / 6 + sine2 * 0.075) if sine2 < 0.002 else math.asin(sine2**0.5) / sine2**0.5
    scale = math.sqrt(shrink1 * shrink2) * arc_per_chord
    if uav.wind_east == 0 and uav.wind_north == 0:
        return scale, 0.0, 0.0
    weight = 1 / max(1e-12, math.sqrt(1 - sine2) + shrink1 + shrink2 - 1)
    x, y = (shrink1 * x1 + shrink2 * x2) * weight, (shrink1 * y1 + shrink2 * y2) * weight
    cosine, sine = 1 + k * (x * x - y * y) - uav.tilt * y, (2 * k * y + uav.tilt) * x
    size = max(1e-300, norm(cosine, sine))
    cosine, sine = cosine / size, sine / size
    return scale, cosine * uav.wind_east - sine * uav.wind_north, sine * uav.wind_east + cosine * uav.wind_north


@inlined
def in_range(vessel: Record, x: float, y: float) -> bool:
    return (x - vessel.x) ** 2 + (y - vessel.y) ** 2 <= vessel.radius * vessel.radius * (1 + 1e-9)
