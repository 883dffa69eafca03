"""Many rings and circles as shapely's polygons, at once, whichever side of the 180th meridian they lie."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from deap_msr.inputs.airspace.zones import Disc
from deap_msr.model.geometry import as_array, ellipsoid
from deap_msr.model.shapes import TURN

FEWEST_ROWS = 4
"""That shapely takes for a ring."""
CORNERS_OF_A_DISC = 36
ROUND_A_DISC = 1.001 / math.cos(math.pi / CORNERS_OF_A_DISC)
"""Radii from the centre to the corners of a polygon that holds the circle, though its edges are no geodesics."""
WITHIN_A_DISC = 1 / ROUND_A_DISC
"""Of a radius: the polygon round so small a circle lies within the whole one."""


def outlines(rings: Sequence[np.ndarray]) -> np.ndarray:
    """One polygon for each ring. It may be invalid."""
    if not len(rings):
        return np.empty(0, object)
    polygons = _polygons(rings)
    west, _, east, _ = shapely.bounds(polygons).T
    if len(wide := np.flatnonzero(east - west > TURN / 2)):
        polygons[wide] = _polygons([_unbroken_ring(rings[row]) for row in wide.tolist()])
    return polygons


def unbroken(line: np.ndarray) -> np.ndarray:
    """Each edge goes the short way round the globe."""
    return np.column_stack([np.unwrap(line[:, 0], period=TURN), line[:, 1]])


def rings_round(discs: Sequence[Disc]) -> list[np.ndarray]:
    if not discs:
        return []
    lat, lon = as_array([disc.centre for disc in discs]).repeat(CORNERS_OF_A_DISC, axis=0).T
    metres = 1000 * ROUND_A_DISC * np.repeat([disc.radius for disc in discs], CORNERS_OF_A_DISC)
    courses = np.tile(np.linspace(0, TURN, CORNERS_OF_A_DISC, endpoint=False), len(discs))
    corners = np.column_stack(ellipsoid().fwd(lon, lat, courses, metres)[:2])
    return list(corners.reshape(len(discs), CORNERS_OF_A_DISC, 2))


def _polygons(rings: Sequence[np.ndarray]) -> np.ndarray:
    rings = [ring if len(ring) >= FEWEST_ROWS else np.vstack([ring, *[ring[:1]] * FEWEST_ROWS]) for ring in rings]
    owners = np.arange(len(rings)).repeat([len(ring) for ring in rings])
    return shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owners))


def _unbroken_ring(ring: np.ndarray) -> np.ndarray:
    closed = unbroken(np.vstack([ring, ring[:1]]))
    (first, _), (last, _) = closed[0], closed[-1]
    if abs(last - first) > TURN / 2:  # It goes round a pole.
        pole = math.copysign(90, closed[:, 1].mean())
        return np.vstack([closed, (last, pole), (first, pole)])
    is_whole_belt = np.ptp(closed[:, 0]) == 0  # Its edges run from -180 to 180.
    return ring if is_whole_belt else closed
