"""A scenario's no-fly areas as the kernels see them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.model.areas import Area, Round
from deap_msr.model.geometry import Position, as_array, circle, distances
from deap_msr.search.plane import FlatPlane
from deap_msr.search.tables import CORNER, FLOWN, KNOT, OBSTACLE, TANGENT, TURN, Sky
from deap_msr.search.timed.obstacles import link_corners

if TYPE_CHECKING:
    import shapely

CIRCLE_CORNERS = 64
"""The way round such a polygon is 0.08% longer than the arc."""
HAIR = 1e-4
CLEARANCE = 0.02
"""km kept from an area on the globe, whose curved edges the search replaces by a few straight ones."""
KNOT_SPACING = 50.0
WAYS_KEPT = 2**11
NEVER = 1e9


class Airspace(NamedTuple):
    """Small, hashable and quick to send to a worker, which builds its `Sky` once."""

    fixed: bytes = b""
    """The union of the fixed areas on the gnomonic plane, as well-known binary."""
    tracks: tuple[tuple[tuple[float, ...], ...], ...] = ()
    """For each moving circle, rows of time, x, y and radius."""
    curvature: float = 0.0


def airspace_of(areas: Sequence[Area], plane: FlatPlane, must_be_open: Sequence[Position]) -> Airspace:
    """`must_be_open` are places that stay reachable even if they lie right on an edge."""
    tracks = tuple(_knots(area, plane) for area in areas if isinstance(area, Round) and area.moves)
    fixed = [area for area in areas if not area.moves and (not isinstance(area, Round) or area.track[0].radius)]
    if not fixed:
        return Airspace(b"", tracks, plane.curvature)
    import shapely

    places = shapely.points(_flat(plane, as_array(must_be_open)))
    shapes = [_obstacle(area, plane, places) for area in fixed]
    return Airspace(shapely.to_wkb(shapely.union_all(shapes).simplify(HAIR / 10)), tracks, plane.curvature)


def _flat(plane: FlatPlane, positions: np.ndarray) -> np.ndarray:
    points = plane.project(positions)
    return points / np.maximum(0.05, 1 - plane.curvature * (points**2).sum(axis=1))[:, None]


def _obstacle(area: Area, plane: FlatPlane, places: np.ndarray) -> "shapely.Geometry":
    import shapely

    def outlined(ring: np.ndarray) -> "shapely.Geometry":
        return shapely.make_valid(shapely.Polygon(_flat(plane, ring)), method="structure", keep_collapsed=False)

    clearance = CLEARANCE if plane.curvature else 0.0
    if isinstance(area, Round):
        _, centre, radius, *_ = area.track[0]
        outer = (radius + clearance) / math.cos(math.pi / CIRCLE_CORNERS)
        exact, shape = (outlined(circle(centre, *size)) for size in ((radius, 4096), (outer, CIRCLE_CORNERS)))
        band = outer - radius
    else:
        exact, band = outlined(area.outline(2.0)), 2 * clearance
        shape = exact.simplify(0.9 * clearance).buffer(clearance, join_style="mitre") if clearance else exact
    if plane.curvature and plane.curvature * shapely.Point(0, 0).distance(exact) ** 2 > 25:  # Beyond the horizon.
        return shapely.Polygon()
    close = places[shapely.intersects(shape, places)]
    close = close[~shapely.intersects(exact.buffer(-HAIR / 2), close)] if len(close) and band else close[:0]
    for notch in shapely.buffer(close, 3 * band, cap_style="square"):
        shape = shape.difference(notch.difference(exact))
    return shape


def _knots(area: Round, plane: FlatPlane) -> tuple[tuple[float, ...], ...]:
    """Straight pieces on the plane, each wide enough to hold the true circle."""
    times = np.append(0.0, area.times[area.times > 0])
    if plane.curvature and len(times) > 1:
        centres = area.at(times)[0]
        pieces = np.ceil(distances(centres[:-1], centres[1:], True) / KNOT_SPACING).clip(1, 50).astype(int)
        steps = [np.linspace(*span, endpoint=False) for span in zip(times[:-1], times[1:], pieces, strict=True)]
        times = np.concatenate([*steps, times[-1:]])
    centres, radii = plane.discs(*area.at(times))
    margins = np.full(len(times), CLEARANCE if plane.curvature else 0.0)
    if plane.curvature and len(times) > 1:
        middles, widths = plane.discs(*area.at((times[:-1] + times[1:]) / 2))
        errors = np.hypot(*(middles - (centres[:-1] + centres[1:]) / 2).T) + abs(widths - (radii[:-1] + radii[1:]) / 2)
        margins += 1.5 * np.maximum(np.append(0, errors), np.append(errors, 0))
    open_here = np.convolve(radii, [1, 1, 1])[1:-1] == 0
    radii = np.where(open_here, 0.0, np.maximum(0, radii + margins - HAIR))
    return tuple(map(tuple, np.column_stack([times, centres, radii]).tolist()))


def new_sky(airspace: Airspace) -> Sky:
    """The shared tables, with scratch space of its own."""
    tables, scratch = _tables(airspace), ("involved", "tangents", "turns", "flown")
    return tables._replace(**{name: getattr(tables, name).copy() for name in scratch})


@lru_cache(maxsize=3)
def _tables(airspace: Airspace) -> Sky:
    obstacles, edges, corners = _outlines(airspace)
    knots = np.concatenate([np.zeros(0, KNOT), *map(_knot_table, airspace.tracks)])
    first_knots = np.cumsum([0, *(len(track) + 1 for track in airspace.tracks)], dtype=np.int32)
    scratch = np.zeros(len(obstacles) + 2, np.int32), np.zeros((2, len(corners)), TANGENT)
    ways = np.zeros((0, 0), np.float32), np.zeros((0, 0), np.int16)
    routes = np.zeros((2, len(corners) + 99), TURN), np.zeros(WAYS_KEPT, FLOWN)
    sky = Sky(obstacles, edges, corners, *ways, knots, first_knots, *scratch, *routes)
    if not len(corners):
        return sky
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    gaps = np.zeros((len(corners),) * 2, np.float32)
    link_corners(sky, airspace.curvature, gaps)
    graph, toward = csr_array(gaps, dtype=float), np.empty(gaps.shape, np.int16)
    for rows in np.array_split(np.arange(len(corners)), 1 + len(corners) // 200):
        gaps[rows], toward[rows] = dijkstra(graph, directed=False, indices=rows, return_predecessors=True)
    return sky._replace(gaps=gaps, toward=toward)


def _knot_table(track: tuple[tuple[float, ...], ...]) -> np.ndarray:
    rows = np.array([*track, (NEVER, *track[-1][1:])])
    rates = np.vstack([np.diff(rows[:, 1:], axis=0) / np.diff(rows[:, :1], axis=0), np.zeros(3)])
    return np.hstack([rows, rates]).view(KNOT)[:, 0]


def _outlines(airspace: Airspace) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    obstacles, edges, corners = [], [np.zeros((0, 4))], [np.zeros((0, 8))]
    if airspace.fixed:
        import shapely

        shapes = shapely.get_parts(shapely.orient_polygons(shapely.from_wkb(airspace.fixed)))
        for shape in shapes[shapely.area(shapes) > 0]:
            first_edge, first_corner, hull = sum(map(len, edges)), sum(map(len, corners)), shape.convex_hull
            for ring in shapely.get_rings(shapely.get_parts(shape.buffer(-HAIR, join_style="mitre"))):
                points = shapely.get_coordinates(ring)
                edges.append(np.hstack([points[:-1], points[1:]]))
            rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shape)]
            own = np.vstack([_convex(ring, airspace.curvature) for ring in rings])
            # Another obstacle that reaches into a pocket can push any way through it.
            outer = shapely.dwithin(hull.exterior, shapely.points(own[:, 2:4]), HAIR) | (
                hull.intersects(shapes).sum() > 1
            )
            corners += [own[outer], own[~outer]]
            centre = shapely.minimum_bounding_circle(shape).centroid.coords[0]
            spans = first_edge, sum(map(len, edges)), first_corner, first_corner + outer.sum(), first_corner + len(own)
            obstacles.append((*centre, np.hypot(*(rings[0] - centre).T).max(), *spans))
    return np.array(obstacles, OBSTACLE), np.vstack(edges).T.copy(), np.vstack(corners).view(CORNER)[:, 0]


def _convex(ring: np.ndarray, curvature: float) -> np.ndarray:
    """The corners that a taut string can bend round, on a ring with the obstacle on its left."""
    before, after = (np.roll(ring, shift, axis=0) - ring for shift in (1, -1))
    before, after = (steps / np.hypot(*steps.T)[:, None] for steps in (before, after))
    points = ring * 2 / (1 + np.sqrt(1 + 4 * curvature * (ring**2).sum(axis=1)))[:, None]
    return np.hstack([points, ring, before, after])[after[:, 0] * before[:, 1] > after[:, 1] * before[:, 0]]
