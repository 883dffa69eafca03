"""A mesh that is given only by the latitude and longitude of each node."""

import math
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.meshes import LatLonMesh, Mesh, Pair, wrapped

MOST_LANDMARKS = 250_000
"""Nodes from the nearest of which the search for a position starts."""
MOST_ROUNDS = 8
SETTLED = 1e-3
"""Cells."""
STRAIGHT = 1e-4
"""Degrees by which a row may stray from a parallel."""


def mesh_through(lat: np.ndarray, lon: np.ndarray) -> Mesh:
    if np.ptp(lat, axis=1).max() < STRAIGHT and np.ptp(lon, axis=0).max() < STRAIGHT:
        return LatLonMesh(lat[:, 0].astype(float), lon[0].astype(float))
    return CurvedMesh(lat, lon)


class CurvedMesh(Mesh):
    rim = 0.5
    """That closes the seam of a global grid."""

    def __init__(self, lat: np.ndarray, lon: np.ndarray) -> None:
        if min(lat.shape) < 2 or not np.isfinite(lat).any():
            raise InputError("has positions along a line, or none; they must span an area")
        self._lat, self._lon, self.shape = lat, lon, (lat.shape[0], lat.shape[1])

    def nodes(self, rows: np.ndarray, columns: np.ndarray) -> Pair:
        crossings = np.ix_(rows, columns)
        return self._lat[crossings].astype(float), self._lon[crossings].astype(float)

    def outline(self) -> Pair:
        """With the landmarks, since nodes on land may have no position."""
        _, rows, columns = self._landmarks
        lat, lon = super().outline()
        return np.append(lat, self._lat[rows, columns]), np.append(lon, self._lon[rows, columns])

    def locate(self, lat: np.ndarray, lon: np.ndarray) -> Pair:
        """By Newton's method, from cell to cell."""
        shape, lat, lon = lat.shape, lat.ravel(), lon.ravel()
        tree, landmark_rows, landmark_columns = self._landmarks
        nearest = tree.query(_on_sphere(lat, lon), eps=0.1)[1]
        rows, columns = landmark_rows[nearest].astype(float), landmark_columns[nearest].astype(float)
        moving = np.arange(len(lat))
        for _ in range(MOST_ROUNDS):
            before = rows[moving], columns[moving]
            rows[moving], columns[moving] = self._nearer(*before, lat[moving], lon[moving])
            moving = moving[abs(rows[moving] - before[0]) + abs(columns[moving] - before[1]) > SETTLED]
        return rows.reshape(shape), columns.reshape(shape)

    def _nearer(self, rows: np.ndarray, columns: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> Pair:
        rows, columns = rows.clip(0, self.shape[0] - 1), columns.clip(0, self.shape[1] - 1)
        row, column = rows.astype(int).clip(0, self.shape[0] - 2), columns.astype(int).clip(0, self.shape[1] - 2)

        def corner(up: int, across: int) -> np.ndarray:
            """As seen from the position sought."""
            node = row + up, column + across
            return wrapped(self._lon[node] - lon) + 1j * (self._lat[node] - lat)

        first = corner(0, 0)
        up, across = corner(1, 0) - first, corner(0, 1) - first
        twist = corner(1, 1) - first - up - across
        by_row, by_column = up + twist * (columns - column), across + twist * (rows - row)
        miss = first + up * (rows - row) + by_column * (columns - column)
        with np.errstate(all="ignore"):
            area = _cross(by_row, by_column)
            moves = _cross(by_column, miss) / area, _cross(miss, by_row) / area
        row_move, column_move = (np.nan_to_num(move, posinf=0, neginf=0) for move in moves)
        return rows + row_move, columns + column_move

    @cached_property
    def _landmarks(self) -> tuple[KDTree, np.ndarray, np.ndarray]:
        """The last row and column are among them, so that a search starts on the right side of a seam."""
        every = math.ceil(math.sqrt(self._lat.size / MOST_LANDMARKS))
        kept = (np.union1d(np.arange(0, count, every), [count - 1]) for count in self.shape)
        rows, columns = (part.ravel() for part in np.meshgrid(*kept, indexing="ij"))
        points = _on_sphere(self._lat[rows, columns], self._lon[rows, columns])
        known = np.isfinite(points).all(axis=1)
        return KDTree(points[known], balanced_tree=False, compact_nodes=False), rows[known], columns[known]


def _cross(one: np.ndarray, two: np.ndarray) -> np.ndarray:
    return one.real * two.imag - one.imag * two.real


def _on_sphere(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(lat, dtype=float), np.radians(lon, dtype=float)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
