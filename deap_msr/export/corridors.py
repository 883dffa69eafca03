"""Where an aircraft may be, and so where no fence may grow. Lengths are km."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.export.flyable import Flight
from deap_msr.export.mission_items import home_of
from deap_msr.export.punctuality import SHORTEST_LEG
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.clearances import EARLY_TURN, WELL_INSIDE
from deap_msr.model.geometry import as_array, densified

OFF_TRACK = WELL_INSIDE / 2
"""Of the margin that a route keeps for the errors of navigation. A fence may grow into the other half."""
PIECE, RETURN_PIECE = 1.0, 20.0
"""Pieces of the path are so short that they follow its geodesics, and that a near area binds only its own."""
HAIR = 1e-6
"""A shape that shares an area's nearest corner must count as no nearer."""


class Plane(NamedTuple):
    """Longitude and latitude, scaled to km. A polygon's edges are straight in it, as they are for an autopilot."""

    meridian: float
    across: float
    """km for a degree of longitude."""

    def points(self, rows: np.ndarray) -> np.ndarray:
        """Of a line of positions, unbroken at the 180th meridian."""
        east = np.unwrap(rows[:, 1], period=360) - self.meridian
        east -= 360 * round((east.min() + east.max()) / 2 / 360)
        return np.column_stack([east * self.across, rows[:, 0] * KM_PER_DEGREE])

    def degrees(self, points: np.ndarray) -> np.ndarray:
        """Rows of longitude, which may pass 180, and latitude."""
        return points / (self.across, KM_PER_DEGREE) + (self.meridian, 0)


class Berth(NamedTuple):
    """How far one fence must stay from a corridor: as far as the aircraft strays, or as its true area does."""

    gaps: np.ndarray
    """From each piece. 0 where the area covers it already."""
    spares_returns: bool
    """Whether the true area leaves every straight return open."""

    def shared_with(self, other: "Berth") -> "Berth":
        return Berth(np.minimum(self.gaps, other.gaps), self.spares_returns and other.spares_returns)


class Corridor:
    """A path, the room for turns at its `points`, and the straight returns from it to `home`."""

    def __init__(self, points: np.ndarray, swings: np.ndarray, home: np.ndarray, stray: float) -> None:
        """`swings` say how far it may be from each point, and `stray` from a leg."""
        dense, _ = densified(points, PIECE)
        # At the latitude nearest to a pole, so that no gap is narrower than it seems.
        self.plane = Plane(float(home[1]), KM_PER_DEGREE * math.cos(math.radians(np.abs(dense[:, 0]).max())))
        line, turns = self.plane.points(dense), self.plane.points(np.vstack([points, home]))
        legs = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
        self._pieces = np.concatenate([legs[shapely.length(legs) > 0], shapely.points(turns)])
        self._strays = np.full(len(self._pieces), stray)
        self._strays[-len(turns) :] = np.maximum(stray, np.append(swings, swings[-1]))
        bounds = shapely.bounds(self._pieces) + np.outer(self._strays, (-1, -1, 1, 1))
        self._boxes = shapely.STRtree(shapely.box(*bounds.T))
        self.start = shapely.points(line[0])
        # GEOS crashes on a prepared line of no length, which a vessel in range of the station gives.
        self._path = shapely.linestrings(line) if np.ptp(line, axis=0).any() else self.start
        self._returns = _fan(self.plane.points(densified(points, RETURN_PIECE)[0]), turns[-1], stray)
        shapely.prepare([self._path, self._returns])

    def distance(self, shape: shapely.Polygon) -> float:
        """From the path."""
        return shapely.shortest_line(self._path, shape).length

    def is_within(self, km: float, shape: shapely.Polygon) -> bool:
        """Of the path, or of a straight return."""
        return bool(shapely.dwithin(self._returns, shape, km))

    def berth(self, shape: shapely.Polygon) -> Berth:
        gaps, near = self._strays.copy(), self._boxes.query(shape)
        gaps[near] = np.clip(shapely.distance(self._pieces[near], shape) - HAIR, 0, gaps[near])
        return Berth(gaps, not self._returns.intersects(shape))

    def is_clear(self, berth: Berth, shapes: np.ndarray) -> np.ndarray:
        """For each of the shapes, whether it keeps that berth."""
        pairs = self._boxes.query(shapes)
        which, near = pairs[:, berth.gaps[pairs[1]] > 0]
        is_clear = ~shapely.intersects(self._returns, shapes) if berth.spares_returns else np.full(len(shapes), True)
        is_clear[which[shapely.dwithin(self._pieces[near], shapes[which], berth.gaps[near])]] = False
        return is_clear


def corridor_of(flight: Flight) -> Corridor:
    """A wing turns on a circle through each point, and may be anywhere on it where it loiters, starts or ends."""
    path, radius = flight.path, flight.loiter_radius
    rows = np.flatnonzero(path.lengths >= SHORTEST_LEG)
    half_turns = np.full(len(path.positions), math.pi / 2)
    half_turns[rows[:-1]] = np.radians(np.diff(path.courses[rows])) / 2
    half_turns[path.departures > path.arrivals] = math.pi / 2
    swings = OFF_TRACK + 2 * radius * np.abs(np.sin(half_turns))
    return Corridor(path.positions, swings, as_array([home_of(flight)])[0], OFF_TRACK + EARLY_TURN * bool(radius))


def _fan(line: np.ndarray, home: np.ndarray, stray: float) -> shapely.Geometry:
    corners = np.stack([line[:-1], line[1:], np.broadcast_to(home, line[1:].shape)], axis=1)
    sectors = shapely.convex_hull(shapely.linestrings(corners))
    return shapely.union_all(shapely.buffer(sectors, stray, quad_segs=2))
