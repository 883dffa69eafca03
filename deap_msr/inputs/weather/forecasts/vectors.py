"""Two fields in, vectors by true north out: at the centres of a staggered grid, and turned at each node."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.ndimage import map_coordinates

from deap_msr.inputs.weather.forecasts.fields import Field, Reader, Role
from deap_msr.inputs.weather.forecasts.meshes import Mesh, Pair

Span = tuple[int, int]
"""The first and the last of some rows or columns."""


class Vectors:
    """It keeps the geometry of the part last read, which the next step mostly shares."""

    def __init__(self, factor: float, masks_land: bool) -> None:
        self._factor, self._masks_land = factor, masks_land
        self._turns: Callable[[Mesh, Span, Span], np.ndarray] = lru_cache(1)(_turns)
        self._places: Callable[[Mesh, Mesh, Span, Span], Pair] = lru_cache(2)(_places)

    def of(self, first: Field, second: Field) -> tuple[Mesh, Reader]:
        mesh = first.centres or first.mesh
        return mesh, partial(self._read, first, second, mesh)

    def _read(self, first: Field, second: Field, mesh: Mesh, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        one, two = (self._values(field, mesh, rows, columns) for field in (first, second))
        if first.role is Role.SPEED:
            toward = 1j * np.exp(-1j * np.radians(two))
            vectors = one * (-toward if second.role is Role.FROM else toward)
        else:
            vectors = one + 1j * two
        if second.along_grid is not False and (mesh.angles is not None or not mesh.is_lat_lon):
            vectors *= self._turns(mesh, _span(rows), _span(columns))
        if self._masks_land and mesh.land is not None:
            vectors[mesh.land[np.ix_(*mesh.stored(rows, columns))]] = np.nan
        vectors *= self._factor
        return vectors

    def _values(self, field: Field, mesh: Mesh, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        if field.mesh is mesh:
            return field.read(*mesh.stored(rows, columns))
        return _between(field, *self._places(field.mesh, mesh, _span(rows), _span(columns)))


def _span(indices: np.ndarray) -> Span:
    return int(indices[0]), int(indices[-1])


def _indices(*spans: Span) -> list[np.ndarray]:
    return [np.arange(first, last + 1) for first, last in spans]


def _turns(mesh: Mesh, rows: Span, columns: Span) -> np.ndarray:
    """The way of the grid's rows at each node, with a length of 1."""
    if mesh.angles is not None:
        angles = mesh.angles[np.ix_(*mesh.stored(*_indices(rows, columns)))]
    else:
        angles = np.angle(mesh.strides(*_indices(rows, columns))[1])
    return np.exp(1j * angles).astype(np.complex64)


def _places(faces: Mesh, centres: Mesh, rows: Span, columns: Span) -> Pair:
    """Of the centres among the faces. One that has no position has no value either, so any place serves."""
    lat, lon = centres.nodes(*_indices(rows, columns))
    return faces.locate(*(np.where(np.isfinite(part), part, np.nanmean(part)) for part in (lat, lon)))


def _between(field: Field, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Linear between those of the nodes around that have a value."""
    near_rows, near_columns = field.mesh.around(rows, columns, margin=0)
    values = field.read(*field.mesh.stored(near_rows, near_columns))
    known, places = np.isfinite(values), [rows - near_rows[0], columns - near_columns[0]]
    total = map_coordinates(np.where(known, values, 0), places, order=1, mode="nearest")
    weight = map_coordinates(known.astype(np.float32), places, order=1, mode="nearest")
    least_weight = 0.2  # A face beside the centre has a half or a quarter.
    return total / np.where(weight > least_weight, weight, np.nan)
