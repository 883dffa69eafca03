"""How an aircraft with wings leaves its station and comes back to it. Lengths and heights are km."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from deap_msr.model.airframes import FIXED_WING, VTOL
from deap_msr.model.areas import Area
from deap_msr.model.geometry import LatLon, Position, as_array, step
from deap_msr.model.track import Trail

SHORTEST_CLIMB_OUT, CLIMB_OUT_PER_HEIGHT = 0.3, 3.0
"""A fixed wing flies straight on until it has reached its height."""
VTOL_APPROACH, SHORTEST_DESCENT = 0.4, 0.4
FINAL_HEIGHT, GLIDE_SLOPE, DESCENT_SLOPE = 0.04, math.radians(4), math.radians(6)
SWING = 10
"""Degrees between the courses that are tried, where an area closes that into the wind."""


def climb_out_length(airframe: str, height: float) -> float:
    return max(SHORTEST_CLIMB_OUT, CLIMB_OUT_PER_HEIGHT * height * (airframe == FIXED_WING))


def approach_heights(airframe: str, height: float) -> dict[float, float]:
    """By the distance from home, in the order flown."""
    if airframe == VTOL:
        return {VTOL_APPROACH: height}
    final = min(FINAL_HEIGHT, height)
    glide = final / math.tan(GLIDE_SLOPE)
    descent = max(SHORTEST_DESCENT, (height - final) / math.tan(DESCENT_SLOPE))
    return {glide + descent: height, glide: final}


def open_course(home: Position, wished: float, length: float, areas: Sequence[Area]) -> float | None:
    """The course from home, nearest to `wished`, on which so long a leg enters none of these fixed areas."""
    for course in _swinging(wished):
        leg = Trail(np.array([0.0, 1.0]), as_array([home, step(home, course, length)]), isinstance(home, LatLon))
        if not any(area.spells(leg) for area in areas):
            return course
    return None


def _swinging(course: float) -> Iterator[float]:
    yield course
    for degrees in range(SWING, 181, SWING):
        yield from (course + degrees, course - degrees)
