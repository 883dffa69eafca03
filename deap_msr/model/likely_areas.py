"""The areas where a vessel most likely is, whatever the shape of its cloud."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from deap_msr.model.cloud import cloud_of
from deap_msr.model.geometry import as_array, moved
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.sighting import unseen

SHARES = (0.5, 0.9)
NEIGHBOURS = 48
"""The blur reaches so many particles at an area's edge. Fewer leave it ragged, and more join lobes that lie apart."""
LEAST_BLUR = 0.01
"""km. Stranded particles may all lie at one point."""
CELLS_PER_BLUR, MOST_CELLS = 3, 400
"""So many draw a smooth edge, and so many along a side take some milliseconds."""
BLURS_OF_BORDER = 5
"""Round the particles, so that every edge closes inside the grid."""
OFF_THE_GRID = 0.02
"""Of the weight that an area leaves out, on each side. A heavy tail would otherwise make the cells coarse."""
LOWERING = 0.995
"""Of the density at the edge, in each step until the share is inside. One adds a quarter of a point at most."""

Rings = list[np.ndarray]
"""A polygon: closed rings, the outer one first and anticlockwise, and then its holes, clockwise."""


def likely_areas(
    scenario: Scenario,
    vessel: Vessel,
    time: float,
    shares: Sequence[float] = SHARES,
    weights: np.ndarray | None = None,
) -> list[list[Rings]]:
    """For each share, the polygons of the smallest smooth area that holds it, in rows of positions.

    By default each particle weighs its chance of having been missed so far. If none has any weight, there are none.
    """
    if not all(0 < share < 1 for share in shares):
        raise ValueError(f"each share must lie between 0 and 1, unlike {shares}")
    weights = unseen(scenario, vessel) if weights is None else weights
    if not weights.any():
        return [[] for _ in shares]
    strays = cloud_of(scenario, vessel).at(time)
    points = np.column_stack([strays.real, strays.imag]).astype(float)
    datum = as_array([vessel.track.position_at(time)])

    def placed(ring: np.ndarray) -> np.ndarray:
        east, north = ring.T
        return moved(datum, np.degrees(np.arctan2(east, north)), np.hypot(east, north), scenario.geographic)

    gaps = _gaps_to_neighbours(points)
    areas = [_holding(points, weights / weights.sum(), gaps, share) for share in shares]
    return [[list(map(placed, rings)) for rings in area] for area in areas]


def _gaps_to_neighbours(points: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    gaps, _ = KDTree(points).query(points, k=[min(NEIGHBOURS, len(points))])
    return gaps[:, 0]


def _holding(points: np.ndarray, weights: np.ndarray, gaps: np.ndarray, share: float) -> list[Rings]:
    """In km from the datum. Each share has its own blur, since a cloud is thinner further out."""
    from contourpy import contour_generator
    from scipy.interpolate import interpn

    blur = max(LEAST_BLUR, _quantile(gaps, weights, share))
    axes, density = _blurred(points, weights, blur, OFF_THE_GRID * (1 - share))
    at_points = interpn(axes, density, points, bounds_error=False, fill_value=0.0)
    level = -_quantile(-at_points, weights, share)
    contours = contour_generator(axes[0], axes[1], density.T, fill_type="OuterOffset")
    while True:
        level *= LOWERING
        corners, starts = cast("tuple[list[np.ndarray], list[np.ndarray]]", contours.filled(level, math.inf))
        polygons = [np.split(rows, offsets[1:-1]) for rows, offsets in zip(corners, starts, strict=True)]
        if weights[~_are_inside(polygons, points)].sum() <= 1 - share:
            return polygons


def _blurred(
    points: np.ndarray, weights: np.ndarray, blur: float, left_out: float
) -> tuple[list[np.ndarray], np.ndarray]:
    """The centres of a grid's cells along each axis, and the smoothed weight in each cell."""
    from scipy.ndimage import gaussian_filter

    spans = [(_quantile(axis, weights, left_out), -_quantile(-axis, weights, left_out)) for axis in points.T]
    cell = max(blur / CELLS_PER_BLUR, *((high - low) / MOST_CELLS for low, high in spans))
    border = BLURS_OF_BORDER * CELLS_PER_BLUR * cell
    edges = [np.arange(low - border, high + border + cell, cell) for low, high in spans]
    counts, _ = np.histogramdd(points, edges, weights=weights)
    return [edge[:-1] + cell / 2 for edge in edges], gaussian_filter(counts, CELLS_PER_BLUR, mode="constant")


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def _are_inside(polygons: list[Rings], points: np.ndarray) -> np.ndarray:
    import shapely

    area = shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])
    return shapely.contains_xy(area, points)
