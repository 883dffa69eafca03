"""Points, lines and areas for a map, in (lon, lat) and cut at the 180th meridian, as RFC 7946 asks."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import shapely

DEGREE_DECIMALS = 7
FINEST = 1e-7
"""Degrees, or a centimetre. An area's corners are multiples of it, so it is still valid once they are written."""
ON_THE_MERIDIAN = 180 - FINEST
"""A longitude this near is on it once it is written."""

Line = list[list[float]]


class Feature(NamedTuple):
    name: str
    properties: dict[str, Any]
    shape: str
    """Point, LineString or Polygon: the names are the same in GeoJSON and KML."""
    parts: list[Any]
    """The coordinates of each, as in GeoJSON."""


def point(name: str, position: tuple[float, float], **properties: object) -> Feature:
    lat, lon = position
    return Feature(name, properties, "Point", [[lon, lat]])


def line(name: str, path: np.ndarray, **properties: object) -> Feature:
    return Feature(name, properties, "LineString", split_at_antimeridian(path))


def region(name: str, polygons: Sequence[Sequence[np.ndarray]], **properties: object) -> Feature:
    """Each polygon is rings of (lat, lon) rows, the outer one first."""
    return Feature(name, properties, "Polygon", [part for rings in polygons for part in _polygon_parts(rings)])


def _polygon_parts(rings: Sequence[np.ndarray]) -> Iterator[list[Line]]:
    import shapely

    outer, *holes = map(_enclosed, rings)
    whole = shapely.set_precision(outer.difference(shapely.union_all(holes)), FINEST)
    for part in shapely.get_parts(shapely.orient_polygons(whole)):
        if part.area:
            yield [shapely.get_coordinates(ring).round(DEGREE_DECIMALS).tolist() for ring in shapely.get_rings(part)]


def _enclosed(ring: np.ndarray) -> "shapely.Geometry":
    """What lies inside it, with longitudes from -180 to 180."""
    import shapely
    from shapely import affinity

    corners = np.column_stack([np.unwrap(ring[:, 1], period=360), ring[:, 0]])
    if abs(corners[-1, 0] - corners[0, 0]) > 180:  # It goes round a pole.
        pole = math.copysign(90, corners[0, 1])
        corners = np.vstack([corners, (corners[-1, 0], pole), (corners[0, 0], pole)])
    unbroken = shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)
    world = shapely.box(-180, -90, 180, 90)
    pieces = shapely.get_parts([affinity.translate(unbroken, turn).intersection(world) for turn in (-360, 0, 360)])
    return shapely.union_all([piece for piece in pieces if piece.area], grid_size=FINEST)


def split_at_antimeridian(path: np.ndarray) -> list[Line]:
    """From (lat, lon) rows to (lon, lat) lines, as RFC 7946 asks.

    >>> split_at_antimeridian(np.array([[0.0, 179.0], [2.0, -179.0]]))
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    points = _on_the_side_they_come_from(path[:, ::-1].tolist())
    lines = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            crossing = lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon)
            if lon != edge:
                lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_lon, next_lat])
    return lines


def _on_the_side_they_come_from(points: Line) -> Line:
    """A point on the meridian is both 180 and -180. The wrong one would cut off a line of no length."""
    side = next((lon for lon, _ in points if abs(lon) < ON_THE_MERIDIAN), points[0][0])
    for point in points:
        if abs(point[0]) >= ON_THE_MERIDIAN:
            point[0] = math.copysign(180.0, side)
        side = point[0]
    return points
