"""A scenario's no-fly areas on the search's plane, each a little wider than it is."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from deap_msr.model.areas import Area, Round
from deap_msr.model.geometry import Position, as_array, circle, distances
from deap_msr.search.legs.obstacles import HORIZON
from deap_msr.search.legs.wind_map import WindMap
from deap_msr.search.plane import FlatPlane

if TYPE_CHECKING:
    import shapely

CIRCLE_CORNERS = 64
"""The way round such a polygon is 0.08% longer than the arc."""
HAIR = 1e-4
"""km by which an obstacle's edges lie inside its corners."""
CLEARANCE = 0.02
"""km kept from an area on the globe, whose curved edges the search replaces by a few straight ones."""
GRID_CLEARANCE = 0.3
"""km more from a moving circle in a grid of wind. It moves so far in the half minute by which times may be off."""
KNOT_SPACING = 50.0
"""km that a storm travels, at most, between two knots on the globe."""
MOST_PIECES = 50
EXACT_CORNERS, EXACT_SPACING = 4096, 2.0
"""A circle with so many corners, or an edge with a point every so many km, stands for the true outline."""
FARTHEST = 25.0
"""The curvature times the squared distance on the gnomonic plane. An area further off is beyond the horizon."""
KNOT_SAFETY = 1.5
"""Times the error midway between two knots."""


Knots = tuple[tuple[float, ...], ...]
"""Rows of time, x, y and radius."""


class Airspace(NamedTuple):
    """Small, hashable and quick to send to a worker, which builds its `Sky` once."""

    fixed: bytes = b""
    """The union of the fixed areas on the gnomonic plane, as well-known binary."""
    tracks: tuple[Knots, ...] = ()
    """One for each moving circle."""
    curvature: float = 0.0
    ships: tuple[Knots, ...] = ()
    """One for each station that moves, with no radius."""
    vessels: tuple[Knots, ...] = ()
    """One for the range of each vessel that has a track."""
    winds: WindMap | None = None
    needs_sky: bool = False
    """Set to fly an open sky with the kernels that a closed one has compiled already."""

    def opened(self) -> "Airspace":
        return Airspace(winds=self.winds, needs_sky=bool(self.fixed or self.tracks))


def airspace_of(
    areas: Sequence[Area], plane: FlatPlane, must_be_open: Sequence[Position], winds: WindMap | None = None
) -> Airspace:
    """`must_be_open` are places that stay reachable even if they lie right on an edge."""
    for_timing = GRID_CLEARANCE if winds else 0.0
    tracks = tuple(_knots(area, plane, for_timing) for area in areas if isinstance(area, Round) and area.moves)
    fixed = [area for area in areas if not area.moves and (not isinstance(area, Round) or area.track[0].radius)]
    if not fixed:
        return Airspace(b"", tracks, plane.curvature, winds=winds)
    import shapely

    places = shapely.points(_flat(plane, as_array(must_be_open)))
    shapes = [_obstacle(area, plane, places) for area in fixed]
    union = shapely.to_wkb(shapely.union_all(shapes).simplify(HAIR / 10))
    return Airspace(union, tracks, plane.curvature, winds=winds)


def _flat(plane: FlatPlane, positions: np.ndarray) -> np.ndarray:
    points = plane.project(positions)
    return points / np.maximum(HORIZON, 1 - plane.curvature * (points**2).sum(axis=1))[:, None]


def _obstacle(area: Area, plane: FlatPlane, places: np.ndarray) -> "shapely.Geometry":
    import shapely

    def outlined(ring: np.ndarray) -> "shapely.Geometry":
        return shapely.make_valid(shapely.Polygon(_flat(plane, ring)), method="structure", keep_collapsed=False)

    clearance = CLEARANCE if plane.curvature else 0.0
    if isinstance(area, Round):
        _, centre, radius, *_ = area.track[0]
        outer = (radius + clearance) / math.cos(math.pi / CIRCLE_CORNERS)
        exact, shape = (outlined(circle(centre, *size)) for size in ((radius, EXACT_CORNERS), (outer, CIRCLE_CORNERS)))
        band = outer - radius
    else:
        exact, band = outlined(area.outline(EXACT_SPACING)), 2 * clearance
        shape = exact.simplify(0.9 * clearance).buffer(clearance, join_style="mitre") if clearance else exact
    if plane.curvature and plane.curvature * shapely.Point(0, 0).distance(exact) ** 2 > FARTHEST:
        return shapely.Polygon()
    # A place on the area's edge must stay open, so the margin gets a notch round it.
    close = places[shapely.intersects(shape, places)]
    close = close[~shapely.intersects(exact.buffer(-HAIR / 2), close)] if len(close) and band else close[:0]
    for notch in shapely.buffer(close, 3 * band, cap_style="square"):
        shape = shape.difference(notch.difference(exact))
    return shape


def _discs(area: Round, plane: FlatPlane, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return plane.discs(area.trail.positions_at(times), area.trail.radii_at(times))


def _knots(area: Round, plane: FlatPlane, for_timing: float) -> Knots:
    """Straight pieces on the plane, each wide enough to hold the true circle."""
    times = np.append(0.0, area.trail.bends_between(0.0, math.inf))
    if plane.curvature and len(times) > 1:
        centres = area.trail.positions_at(times)
        pieces = np.ceil(distances(centres[:-1], centres[1:], True) / KNOT_SPACING).clip(1, MOST_PIECES).astype(int)
        steps = [np.linspace(*span, endpoint=False) for span in zip(times[:-1], times[1:], pieces, strict=True)]
        times = np.concatenate([*steps, times[-1:]])
    centres, radii = _discs(area, plane, times)
    margins = np.full(len(times), for_timing + (CLEARANCE if plane.curvature else 0.0))
    if plane.curvature and len(times) > 1:
        middles, widths = _discs(area, plane, (times[:-1] + times[1:]) / 2)
        errors = np.hypot(*(middles - (centres[:-1] + centres[1:]) / 2).T) + abs(widths - (radii[:-1] + radii[1:]) / 2)
        margins += KNOT_SAFETY * np.maximum(np.append(0, errors), np.append(errors, 0))
    open_here = np.convolve(radii, [1, 1, 1])[1:-1] == 0
    radii = np.where(open_here, 0.0, np.maximum(0, radii + margins - HAIR))
    return tuple(map(tuple, np.column_stack([times, centres, radii]).tolist()))
