"""Boxes round places and ways, which rule out at a glance what is far apart.

On the globe they are boxes in space, in km from its centre, so the poles and the 180th meridian are like anywhere else.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.geometry import EARTH_RADIUS, ROUGH_SHARE, shortest_steps

BULGE = 2.0
"""Times the Earth's radius and the square of a way's radians, in latitude and longitude: how far it may stray.

The way itself leaves its chord by at most a quarter of that product. `Round` takes it as straight when seen from a
circle's centre, which errs by at most another half. The rest is to spare, for the ellipsoid.
"""


class Boxes(NamedTuple):
    """Each is a column, since numpy is slow along short rows."""

    lows: np.ndarray
    highs: np.ndarray

    @classmethod
    def of_places(cls, positions: np.ndarray, geographic: bool) -> "Boxes":
        points = _in_space(positions, geographic)
        return cls(points, points)

    @classmethod
    def of_ways(cls, starts: np.ndarray, ends: np.ndarray, geographic: bool) -> "Boxes":
        """Each way is linear in both coordinates."""
        first, last = _in_space(starts, geographic), _in_space(ends, geographic)
        chords = cls(np.minimum(first, last), np.maximum(first, last))
        if not geographic:
            return chords
        north, east = np.radians(shortest_steps(starts, ends, geographic)).T
        return chords.grown(BULGE * EARTH_RADIUS * (north**2 + east**2))

    @classmethod
    def joined(cls, parts: Sequence["Boxes"]) -> "Boxes":
        lows, highs = zip(*parts, strict=True)
        return cls(np.hstack(lows), np.hstack(highs))

    @property
    def size(self) -> int:
        return self.lows.shape[1]

    def grown(self, km: np.ndarray | float) -> "Boxes":
        """To hold all within so many true km. A chord is shorter than its arc."""
        return Boxes(self.lows - km / ROUGH_SHARE, self.highs + km / ROUGH_SHARE)

    def merged(self, at_most: int = 1) -> "Boxes":
        """Each holds a run of these."""
        if self.size <= at_most:
            return self
        firsts = np.arange(at_most) * self.size // at_most
        return Boxes(np.fmin.reduceat(self.lows, firsts, axis=1), np.fmax.reduceat(self.highs, firsts, axis=1))

    def touching(self, others: "Boxes") -> np.ndarray:
        """The indices of those that touch any of the others."""
        return np.flatnonzero(self.overlaps(others).any(axis=0))

    def overlaps(self, others: "Boxes") -> np.ndarray:
        """A row for each of the others, and a column for each of these."""
        on_axes = (self.lows[:, None] <= others.highs[..., None]) & (self.highs[:, None] >= others.lows[..., None])
        return np.logical_and.reduce(on_axes)


def _in_space(positions: np.ndarray, geographic: bool) -> np.ndarray:
    if not geographic:
        return positions.T.copy()
    lat, lon = np.radians(positions).T
    from_axis = np.cos(lat)
    return EARTH_RADIUS * np.array([from_axis * np.cos(lon), from_axis * np.sin(lon), np.sin(lat)])
