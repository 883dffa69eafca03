"""A wind or a current that changes from place to place and from hour to hour."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

MOST_NODES = 6_000_000
"""Times, rows and columns multiplied. Such a grid takes 48 MB."""


class Source(NamedTuple):
    """A file, or a storm, that a grid was made from."""

    name: str
    variables: tuple[str, ...]
    begin: float
    end: float
    """The hours of its first and last step."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Linear along its three rising axes, and constant beyond their ends. Its arrays are never changed."""

    time: np.ndarray
    y: np.ndarray
    x: np.ndarray
    """km; or latitude and longitude, which may run past 180."""
    velocity: np.ndarray
    """Shaped time, y, x. The way that it goes in km/h, as east plus i times north."""
    geographic: bool
    sources: tuple[Source, ...] = ()

    def __post_init__(self) -> None:
        # The kernels are compiled for these types alone.
        for name, kind in (("time", float), ("y", float), ("x", float), ("velocity", np.complex64)):
            object.__setattr__(self, name, np.require(getattr(self, name), kind, ("C", "W")))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        return self.time, self.y, self.x, self.velocity

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.velocity.shape).encode())
        for array in self.arrays:
            digest.update(array.data)
        return digest.hexdigest()

    @cached_property
    def top_speed(self) -> float:
        return float(abs(self.velocity).max())

    def at(self, times: np.ndarray | float, positions: np.ndarray) -> np.ndarray:
        """The velocity at each row of (x, y) or (lat, lon)."""
        from deap_msr.model.grid_kernels import sample  # numba is slow to import.

        velocities = np.empty(len(positions), complex)
        sample(*self.arrays, np.full(len(positions), times, float), self.places(positions), velocities)
        return velocities

    def places(self, positions: np.ndarray) -> np.ndarray:
        """Positions on its own axes, as x plus i times y."""
        first, second = positions.T
        if not self.geographic:
            return first + 1j * second
        middle = (self.x[0] + self.x[-1]) / 2
        return (second - middle + 180) % 360 - 180 + middle + 1j * first

    def covers(self, positions: np.ndarray) -> np.ndarray:
        """An axis of one value covers everything."""
        places, inside = self.places(positions), np.ones(len(positions), bool)
        for axis, values in ((self.x, places.real), (self.y, places.imag)):
            inside &= (len(axis) == 1) | ((axis[0] <= values) & (values <= axis[-1]))
        return inside

    def after(self, hours: float) -> "Grid":
        """The same, once time 0 has moved on by so much."""
        sources = tuple(one._replace(begin=one.begin - hours, end=one.end - hours) for one in self.sources)
        return replace(self, time=self.time - hours, sources=sources)
