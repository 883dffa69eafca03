"""shapely's shapes, in longitude and latitude, as the model's polygons: those have no holes, and are never wide."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.geometry import LatLon

TURN = 360
OVERLAP = 1e-4
"""Degrees, about 10 m, by which the pieces of a shape overlap, so that no route can follow the cut."""
WIDEST_PIECE = 170
"""Degrees. Past 180, a polygon's corners would not tell which way round the globe it goes."""
BAND_WIDTH = 2.0
"""km. No leg's sampling can miss so wide a band."""
HIGHEST_LATITUDE = 89.0


def polygons_in(shape: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))  # A collection may hold a multipolygon.
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def simple_pieces(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """Together they cover just the shape."""
    for polygon in polygons_in(shape):
        west, _, east, _ = polygon.bounds
        if east - west > WIDEST_PIECE:
            yield from _halves(polygon, (west + east) / 2)
        elif holes := [ring for ring in polygon.interiors if ring.bounds[2] - ring.bounds[0] > 4 * OVERLAP]:
            yield from _halves(polygon, holes[0].envelope.centroid.x)
        else:
            yield shapely.Polygon(polygon.exterior)


def _halves(polygon: shapely.Polygon, cut: float) -> Iterator[shapely.Polygon]:
    west, south, east, north = polygon.bounds
    yield from simple_pieces(polygon.intersection(shapely.box(west, south, cut + OVERLAP, north)))
    yield from simple_pieces(polygon.intersection(shapely.box(cut - OVERLAP, south, east, north)))


def corners_of(polygon: shapely.Polygon) -> list[LatLon]:
    lon, lat = shapely.get_coordinates(polygon.exterior)[:-1].T
    lon = np.where(np.abs(lon) > TURN / 2, lon - TURN * np.round(lon / TURN), lon)
    return list(map(LatLon, lat.tolist(), lon.tolist()))


def beside(shapes: np.ndarray, longitude: float) -> np.ndarray:
    """Each moved by whole turns of the globe, to lie nearest to that longitude."""
    west, _, east, _ = shapely.bounds(shapes).T
    turns = np.round((longitude - (west + east) / 2) / TURN)
    moved = shapes.copy()
    for count in np.unique(turns[turns != 0]):
        shift = np.array([count * TURN, 0.0])
        moved[turns == count] = shapely.transform(shapes[turns == count], shift.__add__)
    return moved


def grown(shape: shapely.Geometry, km: float) -> shapely.Geometry:
    """By at least so much all round, with few corners."""
    _, south, _, north = shape.bounds
    degrees = km / KM_PER_DEGREE
    poleward = min(HIGHEST_LATITUDE, max(abs(south), abs(north)) + degrees)
    scale = np.array([math.cos(math.radians(poleward)), 1.0])
    level = shapely.transform(shape, lambda rows: rows * scale)
    wider = level.buffer(degrees, cap_style="square", join_style="mitre", mitre_limit=1.1)
    return shapely.transform(wider, lambda rows: (rows / scale).clip((-math.inf, -90), (math.inf, 90)))


def band_round(shape: shapely.Polygon) -> list[shapely.Polygon]:
    """What keeps a route inside it."""
    return list(simple_pieces(grown(shape, BAND_WIDTH).difference(shape)))
