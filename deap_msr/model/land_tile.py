"""The land of one square of latitude and longitude, made ready for many questions."""

import math
from functools import cached_property

import numpy as np
import shapely

from deap_msr.model.geometry import EARTH_RADIUS
from deap_msr.model.shorelines import outlines

KM_PER_DEGREE = math.radians(EARTH_RADIUS)
OVERLAP = 1 / 8
"""Of its side. It knows the land so far beyond its edges, for steps that leave it."""
WIDEST_OVERLAP = 60.0
"""Degrees of longitude, near a pole."""
CELLS = 256
"""Along each side of the raster that tells where no shore is."""


class Tile:
    """It takes rows of (lat, lon), and works on a plane of about km east and north of its middle."""

    def __init__(self, resolution: str, south: float, west: float, side: float) -> None:
        self._middle = np.array([west + side / 2, south + side / 2])
        narrowing = math.cos(math.radians(self._middle[1]))
        self._scale = KM_PER_DEGREE * np.array([narrowing, 1.0])
        reach = side / 2 + np.array([min(WIDEST_OVERLAP, OVERLAP * side / narrowing), OVERLAP * side])
        self._reach = reach * self._scale
        (left, bottom), (right, top) = self._middle - reach, self._middle + reach
        self._outlines = list(outlines((left, right, bottom, top), resolution))

    def covers(self, positions: np.ndarray) -> np.ndarray:
        east, north = self._places(positions).T
        is_land = np.zeros(len(positions), bool)
        for level in self._levels:
            is_land ^= shapely.intersects_xy(level, east, north)
        return is_land

    def shore_distances(self, positions: np.ndarray, most: float) -> np.ndarray:
        """km, or infinity if it is more than `most`."""
        places, lengths = self._places(positions), np.full(len(positions), np.inf)
        near = np.flatnonzero(self._may_hold_shore(places - most, places + most))
        if len(near):
            points = shapely.points(places[near])
            (rows, _), found = self._tree.query_nearest(points, most, return_distance=True, all_matches=False)
            lengths[near[rows]] = found
        return lengths

    def crossings(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each crossing of a shore: the row of its step, and the share of that step before it."""
        steps = np.stack([self._places(starts), self._places(ends)], axis=1)
        lows, highs = np.minimum(steps[:, 0], steps[:, 1]), np.maximum(steps[:, 0], steps[:, 1])
        near = np.flatnonzero(self._may_hold_shore(lows, highs))
        if not len(near):
            return near, np.empty(0)
        rows, edges = self._tree.query(shapely.linestrings(steps[near]))
        shares = _meeting_shares(steps[near[rows]], self._edges[edges])
        return near[rows[shares >= 0]], shares[shares >= 0]

    def _places(self, positions: np.ndarray) -> np.ndarray:
        degrees = positions[:, ::-1] - self._middle
        degrees[:, 0] -= 360 * np.round(degrees[:, 0] / 360)
        return degrees * self._scale

    @cached_property
    def _levels(self) -> list[shapely.MultiPolygon]:
        """Land, lakes and their islands. Each lies within the one before."""
        levels = []
        for level in {outline.level for outline in self._outlines}:
            own = [outline.points for outline in self._outlines if outline.level == level]
            owners = np.repeat(np.arange(len(own)), [len(points) for points in own])
            rings = shapely.linearrings((np.concatenate(own) - self._middle) * self._scale, indices=owners)
            levels.append(shapely.multipolygons(shapely.polygons(rings)))
        shapely.prepare(levels)
        return levels

    @cached_property
    def _edges(self) -> np.ndarray:
        """Those of the shore, shaped edge, end, axis."""
        rings = [outline.points for outline in self._outlines] or [np.empty((0, 2))]
        starts, ends = np.concatenate(rings), np.concatenate([part for ring in rings for part in (ring[1:], ring[:1])])
        # The files cut land in two along 180 degrees, and Antarctica along 0 and at the pole too.
        is_meridian = starts[:, 0] == ends[:, 0]
        is_cut = is_meridian & ((starts[:, 0] % 360 == 180) | ((starts[:, 0] % 360 == 0) & (starts[:, 1] < -60)))
        is_cut |= (starts[:, 1] == -90) | (ends[:, 1] == -90)
        edges = (np.stack([starts, ends], axis=1) - self._middle) * self._scale
        is_outside = ((edges > self._reach).all(axis=1) | (edges < -self._reach).all(axis=1)).any(axis=1)
        return edges[~(is_cut | is_outside)]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self._edges))

    @cached_property
    def _shore_counts(self) -> np.ndarray:
        """A summed-area table of the cells that the box of an edge touches."""
        (left, bottom), (right, top) = self._cells(self._edges.min(axis=1)), self._cells(self._edges.max(axis=1)) + 1
        corners = np.zeros((CELLS + 1, CELLS + 1), np.int32)
        for column, row, sign in ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)):
            np.add.at(corners, (column, row), sign)
        has_shore = corners.cumsum(0).cumsum(1)[:-1, :-1] > 0
        return np.pad(has_shore.cumsum(0).cumsum(1), (1, 0)).astype(np.int32)

    def _may_hold_shore(self, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
        """For boxes. It spares making a geometry of each step at sea, which would take most of the time."""
        (left, bottom), (right, top), counts = self._cells(lows), self._cells(highs) + 1, self._shore_counts
        return counts[right, top] - counts[left, top] - counts[right, bottom] + counts[left, bottom] > 0

    def _cells(self, places: np.ndarray) -> np.ndarray:
        return ((places / self._reach + 1) * (CELLS / 2)).clip(0, CELLS - 1).astype(int).T


def _meeting_shares(steps: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The share of each step at which it meets its edge, or -1."""
    (start, end), (first, last) = (steps @ (1, 1j)).T, (edges @ (1, 1j)).T
    step, edge, gap = end - start, last - first, first - start
    with np.errstate(divide="ignore", invalid="ignore"):
        of_step, of_edge = (gap.conj() * np.array([edge, step])).imag / (step.conj() * edge).imag
    return np.where((of_step >= 0) & (of_step <= 1) & (of_edge >= 0) & (of_edge <= 1), of_step, -1.0)
