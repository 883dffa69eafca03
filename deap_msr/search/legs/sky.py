"""Filling the kernels' tables of closed areas, tracks and wind."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from deap_msr.search.legs.airspace import HAIR, Airspace
from deap_msr.search.legs.obstacles import link_corners
from deap_msr.search.legs.sky_tables import CORNER, KNOT, LINK, OBSTACLE, SCRATCH, TANGENT, Sky
from deap_msr.search.legs.wind_map import wind_tables
from deap_msr.search.plane import as_points

if TYPE_CHECKING:
    import shapely

NEVER = 1e9
"""The hour of each track's last knot."""
STORM_TURNS = 99
"""Room for a way's turns round storms, beside those at corners."""


def new_sky(airspace: Airspace) -> Sky:
    """The shared tables, with scratch space of its own."""
    tables = _tables(airspace)
    return tables._replace(**{name: getattr(tables, name).copy() for name in SCRATCH})


@lru_cache(maxsize=3)
def _tables(airspace: Airspace) -> Sky:
    obstacles, edges, corners = _obstacle_tables(airspace)
    tracks = (*airspace.tracks, *airspace.ships, *airspace.vessels)
    sky = Sky(
        obstacles,
        edges,
        corners,
        links=np.zeros(0, LINK),
        gaps=np.zeros((len(corners), len(corners)), np.float32),
        toward=np.zeros((len(corners), len(corners)), np.int16),
        knots=np.concatenate([np.zeros(0, KNOT), *map(_knot_table, tracks)]),
        first_knots=np.cumsum([0, *(len(track) + 1 for track in tracks)], dtype=np.int32),
        storm_count=len(airspace.tracks),
        **wind_tables(airspace.winds)._asdict(),
        involved=np.zeros(len(obstacles) + 1, np.int32),
        tangents=np.zeros((2, len(corners)), TANGENT),
        turns=np.zeros(len(corners) + STORM_TURNS, complex),
        spare_turns=np.zeros(len(corners) + STORM_TURNS, complex),
        best_links=np.zeros(len(corners), LINK),
        queue=np.zeros(0, LINK),
    )
    return _linked(sky, airspace.curvature) if len(corners) else sky


def _linked(sky: Sky, curvature: float) -> Sky:
    lengths = np.zeros(sky.gaps.shape, np.float32)
    link_corners(sky, curvature, lengths)
    starts, ends = np.nonzero(lengths)
    links = np.zeros(len(starts), LINK)
    links["corner"], links["length"] = ends, lengths[starts, ends]
    firsts = np.searchsorted(starts, np.arange(len(sky.corners) + 1))
    sky.corners["first_link"], sky.corners["end_link"] = firsts[:-1], firsts[1:]
    return sky._replace(links=links, queue=np.zeros(len(links) + 1, LINK))


def _knot_table(track: tuple[tuple[float, ...], ...]) -> np.ndarray:
    rows = np.array([*track, (NEVER, *track[-1][1:])])
    knots = np.zeros(len(rows), KNOT)
    knots["time"], knots["centre"], knots["radius"] = rows[:, 0], as_points(rows[:, 1:3]), rows[:, 3]
    knots["velocity"][:-1] = np.diff(knots["centre"]) / np.diff(knots["time"])
    knots["growth"][:-1] = np.diff(knots["radius"]) / np.diff(knots["time"])
    return knots


def _obstacle_tables(airspace: Airspace) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    obstacles, edges, corners = [], [np.zeros((0, 4))], [np.zeros(0, CORNER)]
    if airspace.fixed:
        import shapely

        shapes = shapely.get_parts(shapely.orient_polygons(shapely.from_wkb(airspace.fixed)))
        for shape in shapes[shapely.area(shapes) > 0]:
            first_edge, first_corner = sum(map(len, edges)), sum(map(len, corners))
            outer, in_pockets = _corners_of(shape, shapes, airspace.curvature)
            edges += _edges_of(shape)
            corners += [outer, in_pockets]
            centre = complex(*shapely.minimum_bounding_circle(shape).centroid.coords[0])
            radius = abs(as_points(shapely.get_coordinates(shape)) - centre).max()
            edge_span = first_edge, sum(map(len, edges))
            corner_span = first_corner, first_corner + len(outer), sum(map(len, corners))
            obstacles.append((centre, radius, *edge_span, *corner_span))
    return np.array(obstacles, OBSTACLE), np.vstack(edges).T.copy(), np.concatenate(corners, dtype=CORNER)


def _edges_of(shape: "shapely.Polygon") -> list[np.ndarray]:
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shape.buffer(-HAIR, join_style="mitre")))
    return [np.hstack([points[:-1], points[1:]]) for points in map(shapely.get_coordinates, rings)]


def _corners_of(shape: "shapely.Polygon", shapes: np.ndarray, curvature: float) -> tuple[np.ndarray, np.ndarray]:
    """Those that any way may pass, and those in pockets."""
    import shapely

    rings = [as_points(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(shape)]
    corners = np.concatenate([_convex_corners(ring, curvature) for ring in rings], dtype=CORNER)
    hull = shape.convex_hull
    if hull.intersects(shapes).sum() > 1:  # Another obstacle that reaches into a pocket can push any way through it.
        return corners, corners[:0]
    on_hull = shapely.dwithin(hull.exterior, shapely.points(corners["flat"].real, corners["flat"].imag), HAIR)
    return corners[on_hull], corners[~on_hull]


def _convex_corners(ring: np.ndarray, curvature: float) -> np.ndarray:
    """The corners that a taut string can bend round, on a ring with the obstacle on its left."""
    corners = np.zeros(len(ring), CORNER)
    corners["flat"] = ring
    corners["place"] = ring * 2 / (1 + np.sqrt(1 + 4 * curvature * abs(ring) ** 2))
    corners["before"] = np.sign(np.roll(ring, 1) - ring)
    corners["after"] = np.sign(np.roll(ring, -1) - ring)
    return corners[(corners["after"].conjugate() * corners["before"]).imag > 0]
