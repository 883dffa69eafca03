"""Straight legs through a grid of wind."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.model.grid_kernels import ground_speed, velocity_at
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.tables import Record
from deap_msr.search.vectors import norm, scaled, unit

STRONGEST_CROSSWIND = 0.99
"""Of the airspeed. It keeps the wind triangle closed."""
SHORTEST_LOOK = 0.5
"""km between two looks at a wind that is near the UAV's limit."""


@inlined
def has_grid(sky: Sky | None) -> bool:
    if sky is not None:
        return sky.wind_step > 0
    return False


@inlined
def wind_near(sky: Sky | None, uav: Record, place: complex, time: float) -> complex:
    if sky is not None:  # noqa: SIM102 numba prunes only a test that stands alone.
        if has_grid(sky):
            return velocity_at(sky.winds, time, place)
    return uav.wind


@kernel
def equivalent_wind(sky: Sky, uav: Record, start: complex, end: complex, length: float, clock: float) -> complex:
    """The uniform wind in which the leg would take as long, with the same crosswind on average.

    So all that is worked out with one wind triangle holds in a grid too.
    """
    if length == 0:
        return velocity_at(sky.winds, clock, start)
    course, per_km = unit(end - start), scaled(end - start, 1 / length)
    flown, hours, drift, speed = 0.0, 0.0, 0.0, uav.speed
    while flown < length:
        piece = min(step_for(sky, length), length - flown)
        wind, speed = _in_piece(
            sky, uav, start + scaled(per_km, flown + piece / 2), course, piece, clock + hours, speed
        )
        flown, hours, drift = flown + piece, hours + piece / speed, drift + piece * wind.imag
    most = STRONGEST_CROSSWIND * uav.speed
    crosswind = min(most, max(-most, drift / length))
    return course * complex(length / hours - math.sqrt(uav.speed**2 - crosswind**2), crosswind)


@inlined
def step_for(sky: Sky, length: float) -> float:
    """A leg far past the grid's edges needs no more steps than one across it."""
    return sky.wind_step * max(1.0, length / sky.wind_span)


@kernel
def _in_piece(
    sky: Sky, uav: Record, middle: complex, course: complex, length: float, clock: float, guess: float
) -> tuple[complex, float]:
    """The wind, with its real part along the course, and the ground speed. `guess` at that gives the hour."""
    wind = velocity_at(sky.winds, clock + length / guess / 2, middle) * course.conjugate()
    speed = ground_speed(uav.speed, wind)
    if length * abs(1 / speed - 1 / guess) > sky.steady_hours:
        wind = velocity_at(sky.winds, clock + length / speed / 2, middle) * course.conjugate()
        speed = ground_speed(uav.speed, wind)
    return wind, speed


@inlined
def hours_of_piece(sky: Sky, uav: Record, start: complex, end: complex, length: float, clock: float) -> float:
    return length / _in_piece(sky, uav, scaled(start + end, 0.5), unit(end - start), length, clock, uav.speed)[1]


@kernel
def is_too_windy(sky: Sky, uav: Record, start: complex, begin: float, end: complex, finish: float) -> bool:
    """On a piece of a leg, or during a stay. The more the wind has to rise, the further on is the next look."""
    if uav.wind_limit == math.inf:
        return False
    length, hours = norm(end - start), finish - begin
    most_rise = sky.wind_rise_per_km * length + sky.wind_rise_per_hour * hours
    least_stride = SHORTEST_LOOK / max(SHORTEST_LOOK, length, uav.speed * hours)
    share = 0.0
    while True:
        room = uav.wind_limit - norm(velocity_at(sky.winds, begin + share * hours, start + scaled(end - start, share)))
        if room < 0:
            return True
        if share == 1 or room > (1 - share) * most_rise:
            return False
        share = min(1.0, share + max(least_stride, room / most_rise))
