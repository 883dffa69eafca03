"""Flying straight. On the globe, the plane is that of `search.plane`."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.winds import equivalent_wind, has_grid
from deap_msr.search.tables import Record
from deap_msr.search.vectors import dot, norm, scaled, squared, unit

SMALL_ARC = 1e-3
"""Of a squared angle. Below it, three terms of a series are as good as the function, and quicker."""


@inlined
def flying_time(speed: float, gap: complex, drift: complex) -> float:
    """The wind triangle: hours to a point so far away that drifts so through the air; infinite if it gets away."""
    receding = dot(gap, drift)
    root = receding * receding + (speed * speed - squared(drift)) * squared(gap)
    if squared(gap) == 0:
        return 0.0
    return squared(gap) / (math.sqrt(root) - receding) if root >= 0 and math.sqrt(root) > receding else math.inf


@inlined
def straight_leg(sky: Sky | None, uav: Record, start: complex, end: complex, clock: float) -> tuple[float, float]:
    """The length and flying time between two points at rest."""
    if uav.curvature == 0 and uav.wind == 0 and not has_grid(sky):
        length = norm(end - start)
        return length, length / uav.speed
    return _leg_in_frame(sky, uav, start, end, clock)


@kernel
def _leg_in_frame(sky: Sky | None, uav: Record, start: complex, end: complex, clock: float) -> tuple[float, float]:
    scale, wind = frame_at(sky, uav, start, end, clock)
    gap = scaled(end - start, scale)
    return norm(gap), flying_time(uav.speed, gap, -wind)


@inlined
def frame_at(sky: Sky | None, uav: Record, start: complex, end: complex, clock: float) -> tuple[float, complex]:
    """As `local_frame`, for a leg that begins at `clock`."""
    scale, wind = local_frame(uav, start, end)
    if sky is not None:  # noqa: SIM102 numba prunes only a test that stands alone.
        if has_grid(sky):
            return scale, equivalent_wind(sky, uav, start, end, scale * norm(end - start), clock)
    return scale, wind


@kernel
def local_frame(uav: Record, start: complex, end: complex) -> tuple[float, complex]:
    """Kilometres per unit of the plane along a leg, and a uniform wind at its middle in the plane's axes."""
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
