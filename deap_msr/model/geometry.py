"""Positions, and lengths and courses between them: on a plane, or on the WGS 84 ellipsoid."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import pyproj


class Point(NamedTuple):
    x: float
    y: float


class LatLon(NamedTuple):
    lat: float
    lon: float


Position = Point | LatLon


@cache
def ellipsoid() -> "pyproj.Geod":
    import pyproj  # Planar runs start faster without it.

    return pyproj.Geod(ellps="WGS84")


def as_array(positions: Sequence[Position]) -> np.ndarray:
    """Rows of (x, y) or (lat, lon)."""
    return np.array([value for position in positions for value in position], float).reshape(-1, 2)


def legs(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> tuple[np.ndarray, np.ndarray]:
    """Length of each leg, and its course in degrees from north at mid-leg."""
    starts, ends = np.broadcast_arrays(starts, ends)
    if not geographic:
        east, north = (ends - starts).T
        return np.hypot(east, north), np.degrees(np.arctan2(east, north))
    azimuths, metres = _inverse(starts, ends)
    back = ellipsoid().fwd(starts[:, 1].tolist(), starts[:, 0].tolist(), azimuths.tolist(), (metres / 2).tolist())[2]
    return metres / 1000, np.array(back) + 180


def distances(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    starts, ends = np.broadcast_arrays(starts, ends)
    return _inverse(starts, ends)[1] / 1000 if geographic else np.hypot(*(ends - starts).T)


def azimuths(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Initial course of each geodesic."""
    return _inverse(*np.broadcast_arrays(starts, ends))[0]


def travel(starts: np.ndarray, courses: np.ndarray, lengths: np.ndarray | float) -> np.ndarray:
    """Where geodesics end, as rows of (lat, lon)."""
    lat, lon, course, km = np.broadcast_arrays(starts[:, 0], starts[:, 1], courses, lengths)
    end_lon, end_lat, _ = ellipsoid().fwd(lon.tolist(), lat.tolist(), course.tolist(), (km * 1000).tolist())
    return np.column_stack([end_lat, end_lon])


def densified(path: np.ndarray, spacing: float) -> np.ndarray:
    """A (lat, lon) path with points added along its geodesics, at most `spacing` km apart."""
    courses, metres = _inverse(path[:-1], path[1:])
    pieces = np.maximum(1, np.ceil(metres / 1000 / spacing)).astype(int)
    first = np.cumsum(pieces) - pieces
    leg = np.repeat(np.arange(len(pieces)), pieces)
    share = (np.arange(len(leg)) - first[leg]) / pieces[leg]
    points = travel(path[leg], courses[leg], metres[leg] / 1000 * share)
    points[first] = path[:-1]
    return np.vstack([points, path[-1:]])


def circle(centre: Position, radius: float, corners: int) -> np.ndarray:
    """A closed ring of positions `radius` from `centre`, anticlockwise."""
    turn = np.linspace(0, 360, corners + 1) % 360
    if isinstance(centre, LatLon):
        return travel(np.array([centre]), -turn, radius)
    return np.array(centre) + radius * np.column_stack([np.cos(np.radians(turn)), np.sin(np.radians(turn))])


def _inverse(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # Lists, because pyproj takes an array of one for a scalar.
    (start_lat, start_lon), (end_lat, end_lon) = starts.T.tolist(), ends.T.tolist()
    courses, _, metres = ellipsoid().inv(start_lon, start_lat, end_lon, end_lat)
    return np.array(courses), np.array(metres)
