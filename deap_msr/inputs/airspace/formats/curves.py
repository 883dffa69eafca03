"""Arcs, geodesics and corridors on the ellipsoid, as corners. Rows are of latitude and longitude until `ring_along`."""

import math

import numpy as np

from deap_msr.model.geometry import EARTH_RADIUS, LatLon, densified, line, step, travel

TOLERANCE = 0.003
"""km that an edge may stray from its curve. Published positions are good to a second of arc, about 30 m."""
WIDEST_STEP = 15.0
"""Degrees between the corners of a small arc."""
NEAREST_EQUATOR, NEAREST_POLE = 5.0, 89.0
"""Degrees. Beyond these, the tolerance would ask for no corners, or for corners without end."""


def arc(centre: LatLon, radii: tuple[float, float], bearings: tuple[float, float], is_clockwise: bool) -> np.ndarray:
    """Its radius changes evenly from the first to the last. Equal bearings give the whole circle."""
    sense = 1 if is_clockwise else -1
    sweep = sense * (bearings[1] - bearings[0]) % 360 or 360
    half_step = math.degrees(math.acos(1 - TOLERANCE / max(*radii, TOLERANCE)))
    count = math.ceil(sweep / min(2 * half_step, WIDEST_STEP)) + 1
    courses = bearings[0] + sense * np.linspace(0, sweep, count)
    return travel(np.array([centre]), courses, np.linspace(*radii, count))


def corridor(start: LatLon, end: LatLon, width: float) -> np.ndarray:
    _, onward = line(start, end)
    _, back = line(end, start)
    sides = ((start, onward + 90), (start, onward - 90), (end, back + 90), (end, back - 90))
    return np.array([step(point, course, width / 2) for point, course in sides])


def ring_along(corners: np.ndarray) -> np.ndarray:
    """A closed ring of longitude and latitude, whose straight edges follow the geodesics between the corners."""
    steepest = math.radians(np.clip(np.abs(corners[:, 0]).max(), NEAREST_EQUATOR, NEAREST_POLE))
    # On that map a geodesic of length L bows by less than L² tan(latitude) / 4R.
    bow = math.tan(steepest) / (4 * EARTH_RADIUS)
    points, _ = densified(np.vstack([corners, corners[:1]]), math.sqrt(TOLERANCE / bow))
    ring = np.column_stack([np.unwrap(points[:, 1], period=360), points[:, 0]])
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # It goes round a pole.
        pole = math.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [(ring[-1, 0], pole), (ring[0, 0], pole), ring[0]]])
    middle = (ring[:, 0].min() + ring[:, 0].max()) / 2
    ring[:, 0] -= 360 * round(middle / 360)
    return ring
