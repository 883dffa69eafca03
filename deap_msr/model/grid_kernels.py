"""Reading a grid, and flying straight through one. A place is x plus i times y, or longitude plus i times latitude."""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.jit.compiled import entry, inlined, kernel

STEP = 1.0
"""km for which the wind counts as steady. Times are then right to about one part in 100,000."""
MOST_STEPS = 10_000
LEAST_HEADWAY = 0.01
"""Of the airspeed. It keeps times finite in a wind that the UAV cannot fly in, which `limits` then reports."""
SQUARED_ECCENTRICITY = 0.00669438
"""Of WGS 84."""


class Field(NamedTuple):
    """The arrays of a `Grid`."""

    time: np.ndarray
    y: np.ndarray
    x: np.ndarray
    velocity: np.ndarray


@inlined
def _cell(axis: np.ndarray, value: float) -> tuple[int, int, float]:
    """The nodes either side, and the share of the way between them. On an even axis, the first guess is right."""
    last = len(axis) - 1
    if not value > axis[0]:
        return last - last, last - last, 0.0
    if value >= axis[last]:
        return last, last, 0.0
    low = min(last - 1, int((value - axis[0]) * (last / (axis[last] - axis[0]))))
    while axis[low] > value:
        low -= 1
    while axis[low + 1] < value:
        low += 1
    return low, low + 1, (value - axis[low]) / (axis[low + 1] - axis[low])


@inlined
def _blend(one: complex, two: complex, share: float) -> complex:
    return complex(one.real + share * (two.real - one.real), one.imag + share * (two.imag - one.imag))


@kernel
def velocity_at(field: Field, time: float, place: complex) -> complex:
    before, after, late = _cell(field.time, time)
    south, north, up = _cell(field.y, place.imag)
    west, east, across = _cell(field.x, place.real)
    nodes = field.velocity
    south_west = _blend(nodes[before, south, west], nodes[after, south, west], late)
    south_east = _blend(nodes[before, south, east], nodes[after, south, east], late)
    north_west = _blend(nodes[before, north, west], nodes[after, north, west], late)
    north_east = _blend(nodes[before, north, east], nodes[after, north, east], late)
    return _blend(_blend(south_west, south_east, across), _blend(north_west, north_east, across), up)


@inlined
def ground_speed(airspeed: float, wind: complex) -> float:
    """The wind triangle, for a wind whose real part is along the course."""
    return max(LEAST_HEADWAY * airspeed, math.sqrt(max(0.0, airspeed**2 - wind.imag**2)) + wind.real)


@entry
def sample(
    time: np.ndarray,
    y: np.ndarray,
    x: np.ndarray,
    velocity: np.ndarray,
    times: np.ndarray,
    places: np.ndarray,
    out: np.ndarray,
) -> None:
    field = Field(time, y, x, velocity)
    for row in range(len(places)):
        out[row] = velocity_at(field, times[row], places[row])


@entry
def time_legs(
    time: np.ndarray,
    y: np.ndarray,
    x: np.ndarray,
    velocity: np.ndarray,
    geographic: bool,
    airspeed: float,
    factor: float,
    legs: np.ndarray,
    in_turn: bool,
    hours: np.ndarray,
) -> None:
    """Fill the `hours` of `legs`, in `factor` times the grid's wind.

    A leg is a row of its two positions, its length and its departure. If they are flown `in_turn`, that counts from
    the end of the leg before.
    """
    field, clock = Field(time, y, x, velocity), 0.0
    for row in range(len(legs)):
        leg = legs[row]
        start, end = complex(leg[0], leg[1]), complex(leg[2], leg[3])
        if geographic:
            start, end = complex(leg[1], leg[0]), complex(leg[3], leg[2])
        clock = clock + leg[5] if in_turn else leg[5]
        hours[row] = _hours(field, geographic, airspeed, factor, start, end, leg[4], clock)
        clock += hours[row]


@inlined
def _hours(
    field: Field,
    geographic: bool,
    airspeed: float,
    factor: float,
    start: complex,
    end: complex,
    length: float,
    departure: float,
) -> float:
    """By the midpoint rule. Only the last step is short, so the time changes smoothly with the length."""
    step, middle_of_grid = max(STEP, length / MOST_STEPS), (field.x[0] + field.x[-1]) / 2
    if geographic:
        start = complex((start.real - middle_of_grid + 180) % 360 - 180 + middle_of_grid, start.imag)
    here, flown, hours, speed = start, 0.0, 0.0, airspeed
    while flown < length:
        piece = min(step, length - flown)
        share = (flown + piece) / length
        there = _on_great_circle(start, end, share) if geographic else _blend(start, end, share)
        middle = _blend(here, there, 0.5)
        course = _true_direction(there - here, middle.imag) if geographic else there - here
        onto_course = factor * course.conjugate() / (abs(course) + 1e-300)
        for _ in range(1 if flown else 2):  # The hour at the middle follows from the speed of the step before.
            wind = velocity_at(field, departure + hours + piece / speed / 2, middle)
            speed = ground_speed(airspeed, wind * onto_course)
        here, flown, hours = there, flown + piece, hours + piece / speed
    return hours


@inlined
def _on_great_circle(start: complex, end: complex, share: float) -> complex:
    """It stays within metres of the geodesic. Longitudes go on from that of the start."""
    first, last, turn = math.radians(start.imag), math.radians(end.imag), math.radians(end.real - start.real)
    haversine = math.sin((last - first) / 2) ** 2 + math.cos(first) * math.cos(last) * math.sin(turn / 2) ** 2
    arc = 2 * math.asin(min(1.0, math.sqrt(haversine)))
    behind, ahead = math.sin((1 - share) * arc), math.sin(share * arc)
    outward = behind * math.cos(first) + ahead * math.cos(last) * math.cos(turn)
    east, north = ahead * math.cos(last) * math.sin(turn), behind * math.sin(first) + ahead * math.sin(last)
    latitude = math.atan2(north, math.hypot(outward, east))
    return complex(start.real + math.degrees(math.atan2(east, outward)), math.degrees(latitude))


@inlined
def _true_direction(degrees: complex, latitude: float) -> complex:
    """Of a short step in longitude and latitude, on the ellipsoid."""
    sine = math.sin(math.radians(latitude))
    north_per_east = (1 - SQUARED_ECCENTRICITY) / (1 - SQUARED_ECCENTRICITY * sine**2)
    return complex(degrees.real * math.sqrt(1 - sine**2), degrees.imag * north_per_east)
