"""The nodes of the grid that a file becomes: as much of the window as fits within the limit."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from deap_msr.inputs.weather.forecasts.coverage import middle, outline_within, probes
from deap_msr.inputs.weather.forecasts.meshes import DECIMALS, KM_PER_DEGREE, LatLonMesh, Mesh, Pair, wrapped
from deap_msr.inputs.weather.window import Extent
from deap_msr.model.grid import MOST_NODES

HALVINGS = 12
EDGE_PROBES = 101
LEAST_SHRINK = 0.05
"""Of a degree of longitude near a pole."""


class Lattice(NamedTuple):
    steps: range
    y: np.ndarray
    x: np.ndarray

    @property
    def size(self) -> int:
        return len(self.steps) * len(self.y) * len(self.x)

    @property
    def fits(self) -> bool:
        return self.size <= MOST_NODES


class Lattices:
    """A `fineness` is the number of the grid's cells to one of the file's. It applies unless the file's own serve."""

    def __init__(self, hours: np.ndarray, meshes: list[Mesh], needed: Extent, wanted: Extent) -> None:
        """`meshes` has that of each step."""
        self._hours, self._meshes, self._needed = hours, meshes, needed
        turns = wrapped(np.array(middle(wanted)[1]), middle(needed)[1]).item() - middle(wanted)[1]
        wanted = wanted._replace(west=wanted.west + turns, east=wanted.east + turns)
        self._wanted = Extent(*(pick(*ends) for pick, *ends in zip((min, max) * 3, needed, wanted, strict=True)))

    def least(self, fineness: float) -> Lattice:
        return self._over(self._needed, fineness)

    def widest(self, fineness: float) -> Lattice:
        """What is wanted, less as much of its far hours and area as the limit demands."""

        def lattice(share: float) -> Lattice:
            ends = zip(self._needed, self._wanted, strict=True)
            return self._over(Extent(*(far + (1 - share) * (near - far) for near, far in ends)), fineness)

        share = _greatest(0.0, 1.0, lambda share: lattice(share).fits)
        return lattice(share) if share else self.least(fineness)

    def finest(self, least: float, most: float) -> float:
        return _greatest(least, most, lambda fineness: self.least(fineness).fits)

    def _over(self, extent: Extent, fineness: float) -> Lattice:
        first, last = _enclosing(self._hours, extent.begin, extent.end)
        steps = range(first, last + 1)
        axes = [
            _own_axes(mesh, extent, self._needed)
            if isinstance(mesh, LatLonMesh)
            else self._even(mesh, extent, fineness)
            for mesh in dict.fromkeys(self._meshes[first : last + 1])
        ]
        y, x = (_merged([pair[part] for pair in axes]) for part in (0, 1))
        return Lattice(steps, y, x[x <= x[0] + 360])

    def _even(self, mesh: Mesh, extent: Extent, fineness: float) -> Pair:
        """Over the box round that part of `extent` which the mesh covers."""
        lat, lon = probes(extent, EDGE_PROBES)
        on_edge = np.isin(lat, (extent.south, extent.north)) | np.isin(lon, (extent.west, extent.east))
        lat, lon = (np.append(part[on_edge], own) for part, own in zip((lat, lon), probes(self._needed), strict=True))
        covered, outline = mesh.covers(lat, lon), outline_within(mesh, extent)
        lat, lon = np.append(lat[covered], outline[0]), np.append(lon[covered], outline[1])
        degrees = min(mesh.cell_at(*middle(self._needed))) / fineness / KM_PER_DEGREE
        shrink = max(LEAST_SHRINK, math.cos(math.radians(middle(self._needed)[0])))
        return _spaced(lat, degrees), _spaced(lon, degrees / shrink)


def _greatest(least: float, most: float, holds: Callable[[float], bool]) -> float:
    if holds(most):
        return most
    for _ in range(HALVINGS):
        half = (least + most) / 2
        least, most = (half, most) if holds(half) else (least, half)
    return least


def _enclosing(axis: np.ndarray, low: float, high: float) -> tuple[int, int]:
    """The nodes either side, as far as there are any."""
    first, last = int(np.searchsorted(axis, low, "right")) - 1, int(np.searchsorted(axis, high))
    return max(first, 0), min(last, len(axis) - 1)


def _own_axes(mesh: LatLonMesh, extent: Extent, needed: Extent) -> Pair:
    centre, own_centre = middle(needed)[1], (mesh.x[0] + mesh.x[-1]) / 2
    x = mesh.x + 360 * round((centre - own_centre) / 360)
    if mesh.is_round:
        x = np.concatenate([x - 360, x, x + 360])
    (south, north), (west, east) = _enclosing(mesh.y, *extent[:2]), _enclosing(x, *extent[2:4])
    return _two_or_more(mesh.y, south, north), _two_or_more(x, west, east)


def _two_or_more(axis: np.ndarray, first: int, last: int) -> np.ndarray:
    """An axis of one value would claim to cover everything."""
    return axis[max(0, min(first, len(axis) - 2)) : max(last, first + 1) + 1]


def _spaced(values: np.ndarray, spacing: float) -> np.ndarray:
    low, high = values.min(), max(values.max(), values.min() + spacing)
    return np.linspace(low, high, min(MOST_NODES, math.ceil((high - low) / spacing)) + 1)


def _merged(axes: list[np.ndarray]) -> np.ndarray:
    """Every node where they all reach. What is linear on one of them is linear on that too."""
    if len(axes) == 1:
        return axes[0]
    axes = [axis.round(DECIMALS) for axis in axes]
    nodes = reduce(np.union1d, axes)
    return nodes[(max(axis[0] for axis in axes) <= nodes) & (nodes <= min(axis[-1] for axis in axes))]
