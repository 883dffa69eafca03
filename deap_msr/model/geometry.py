"""Positions, and lengths and courses between them: on a plane, or on the WGS 84 ellipsoid."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import pyproj


class Point(NamedTuple):
    x: float
    y: float


class LatLon(NamedTuple):
    lat: float
    lon: float


class Legs(NamedTuple):
    starts: np.ndarray
    ends: np.ndarray
    lengths: np.ndarray
    courses: np.ndarray
    """In degrees from north, at mid-leg."""


Position = Point | LatLon

EARTH_RADIUS = 6371.0
ROUGH_SHARE = 0.99
"""A true distance is at least this share of a rough one."""
MOST_PIECES_OF_A_LEG = 100_000
"""A plane has no bounds, and one far point must not fill the memory."""


@cache
def ellipsoid() -> "pyproj.Geod":
    import pyproj  # Planar runs start faster without it.

    return pyproj.Geod(ellps="WGS84")


def as_array(positions: Sequence[Position]) -> np.ndarray:
    """Rows of (x, y) or (lat, lon)."""
    return np.array([value for position in positions for value in position], float).reshape(-1, 2)


def as_positions(rows: np.ndarray, geographic: bool) -> list[Position]:
    return list(map(LatLon._make if geographic else Point._make, rows.tolist()))


def line(start: Position, end: Position) -> tuple[float, float]:
    """Length and initial course."""
    if isinstance(start, LatLon):
        course, _, metres = ellipsoid().inv(start.lon, start.lat, end[1], end[0])
        return metres / 1000, course
    return math.dist(start, end), math.degrees(math.atan2(end[0] - start.x, end[1] - start.y))


def step(start: Position, course: float, length: float) -> Position:
    """Where one straight line, or geodesic, ends."""
    if not length:
        return start
    if isinstance(start, LatLon):
        lon, lat, _ = ellipsoid().fwd(start.lon, start.lat, course, 1000 * length)
        return LatLon(lat, lon)
    angle = math.radians(course)
    return Point(start.x + length * math.sin(angle), start.y + length * math.cos(angle))


def middle_course(start: Position, course: float, length: float) -> float:
    """The course halfway along a line that begins on `course`."""
    if not isinstance(start, LatLon):
        return course
    _, _, back = ellipsoid().fwd(start.lon, start.lat, course, 1000 / 2 * length)
    return back + 180


def legs(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> Legs:
    starts, ends = _paired(starts, ends)
    if not geographic:
        east, north = (ends - starts).T
        return Legs(starts, ends, np.hypot(east, north), np.degrees(np.arctan2(east, north)))
    azimuths, metres = _inverse(starts, ends)
    back = ellipsoid().fwd(*_for_pyproj(starts[:, 1], starts[:, 0], azimuths, metres / 2))[2]
    return Legs(starts, ends, metres / 1000, np.array(back) + 180)


def distances(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    return _inverse(starts, ends)[1] / 1000 if geographic else np.hypot(*(ends - starts).T)


def azimuths(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Initial course of each geodesic."""
    return _inverse(starts, ends)[0]


def travel(starts: np.ndarray, courses: np.ndarray, lengths: np.ndarray | float) -> np.ndarray:
    """Where geodesics end, as rows of (lat, lon)."""
    lat, lon, course, km = np.broadcast_arrays(starts[:, 0], starts[:, 1], courses, lengths)
    end_lon, end_lat, _ = ellipsoid().fwd(*_for_pyproj(lon, lat, course, km * 1000))
    return np.column_stack([end_lat, end_lon])


def moved(starts: np.ndarray, courses: np.ndarray, lengths: np.ndarray, geographic: bool) -> np.ndarray:
    """Where straight lines, or geodesics, end. A length of 0 gives the start exactly."""
    lengths = np.asarray(lengths, float).reshape(-1, 1)
    if geographic:
        return np.where(lengths == 0, starts, travel(starts, courses, lengths[:, 0]))
    return starts + lengths * np.column_stack([np.sin(np.radians(courses)), np.cos(np.radians(courses))])


def offsets(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    """Rows of km east and north, along each leg's initial course."""
    if not geographic:
        return ends - starts
    courses, metres = _inverse(starts, ends)
    return moved(np.zeros(2), courses, metres / 1000, geographic=False)


def rough_distances(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    """Within 0.6%, and far quicker than `distances`."""
    if not geographic:
        return distances(starts, ends, geographic)
    (lat1, lon1), (lat2, lon2) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(1, haversine)))


def shortest_steps(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    """The change in both coordinates, the short way round the globe."""
    steps = ends - starts
    if geographic:
        steps[:, 1] -= 360 * np.round(steps[:, 1] / 360)
    return steps


def between(times: np.ndarray, known_times: np.ndarray, rows: np.ndarray, geographic: bool) -> np.ndarray:
    """Positions at `times`, linear in both coordinates, the short way round the globe."""
    first, second = rows.T
    may_wrap = geographic and second.max() - second.min() >= 180
    second = np.interp(times, known_times, np.unwrap(second, period=360) if may_wrap else second)
    if geographic:
        second = np.where(np.abs(second) > 180, (second + 180) % 360 - 180, second)
    return np.column_stack([np.interp(times, known_times, first), second])


def densified(path: np.ndarray, spacing: float, geographic: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """A path with points added along its lines or geodesics, at most `spacing` km apart.

    Also each point's place in `path`, as a fractional row.
    """
    lengths = distances(path[:-1], path[1:], geographic)
    pieces = np.ceil(lengths / spacing).clip(1, MOST_PIECES_OF_A_LEG).astype(int)
    first = np.cumsum(pieces) - pieces
    leg = np.repeat(np.arange(len(pieces)), pieces)
    share = (np.arange(len(leg)) - first[leg]) / pieces[leg]
    if geographic:
        points = travel(path[leg], azimuths(path[:-1], path[1:])[leg], lengths[leg] * share)
    else:
        points = path[leg] + share[:, None] * np.diff(path, axis=0)[leg]
    points[first] = path[:-1]
    return np.vstack([points, path[-1:]]), np.append(leg + share, len(pieces))


def circle(centre: Position, radius: float, corners: int) -> np.ndarray:
    """A closed ring of positions `radius` from `centre`, anticlockwise."""
    turn = np.linspace(0, 360, corners + 1) % 360
    if isinstance(centre, LatLon):
        return travel(np.array([centre]), -turn, radius)
    return np.array(centre) + radius * np.column_stack([np.cos(np.radians(turn)), np.sin(np.radians(turn))])


def _inverse(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts, ends = _paired(starts, ends)
    courses, _, metres = ellipsoid().inv(*_for_pyproj(starts[:, 1], starts[:, 0], ends[:, 1], ends[:, 0]))
    return np.asarray(courses), np.asarray(metres)


def _paired(starts: np.ndarray, ends: np.ndarray) -> Sequence[np.ndarray]:
    """Even a needless broadcast would slow every flight."""
    return (starts, ends) if starts.shape == ends.shape else np.broadcast_arrays(starts, ends)


def _for_pyproj(*columns: np.ndarray) -> Sequence[Any]:
    """It takes an array of one for a scalar."""
    return columns if len(columns[0]) > 1 else [column.tolist() for column in columns]
