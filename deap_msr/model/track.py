"""Where something is as time passes: a vessel, a storm, a closed circle or a UAV."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from deap_msr.model.geometry import LatLon, Point, Position, as_array, between, distances, moved, step

MOST_PIECES = 2000
"""Of one trail, so that a fast vessel or a far horizon cannot fill the memory."""


class Motion(NamedTuple):
    course: float
    """Degrees true that it goes toward."""
    speed: float

    @property
    def velocity(self) -> complex:
        """East plus i times north."""
        course = math.radians(self.course)
        return self.speed * complex(math.sin(course), math.cos(course))


class Waypoint(NamedTuple):
    time: float
    position: Position
    error: float | None = None
    """That of a vessel's datum."""


class Track(Protocol):
    """A circle through time. Its radius is the size of an area, or the error of a position."""

    @property
    def moves(self) -> bool: ...

    @property
    def top_speed(self) -> float: ...

    def position_at(self, time: float) -> Position: ...

    def positions_at(self, times: np.ndarray) -> np.ndarray: ...

    def radius_at(self, time: float) -> float: ...

    def during(self, begin: float, end: float, spacing: float) -> "Trail":
        """That part of it. Where it is not straight between known points, they are about `spacing` km apart."""


@dataclass(frozen=True, eq=False)
class Trail:
    """The track through known points at rising times: linear between them, and constant outside them."""

    times: np.ndarray
    positions: np.ndarray
    geographic: bool
    radii: np.ndarray | None = None

    @classmethod
    def at_rest(cls, position: Position, begin: float, end: float) -> "Trail":
        return cls(np.array([begin, end]), as_array([position, position]), isinstance(position, LatLon))

    @cached_property
    def moves(self) -> bool:
        return bool((self.positions != self.positions[0]).any())

    @cached_property
    def top_speed(self) -> float:
        lengths = distances(self.positions[:-1], self.positions[1:], self.geographic)
        hours = np.diff(self.times)
        return float(np.max(lengths[hours > 0] / hours[hours > 0], initial=0.0))

    def position_at(self, time: float) -> Position:
        """As `positions_at`, on plain numbers, since aiming a stop asks so often."""
        after = bisect_right(self.times, time)
        rows = [max(0, after - 1), min(after, len(self.times) - 1)]
        (begin, end), (start, finish) = self.times[rows].tolist(), self.positions[rows].tolist()
        share = float(time - begin) / (end - begin) if end > begin else 0.0
        first = start[0] + share * (finish[0] - start[0])
        if not self.geographic:
            return Point(first, start[1] + share * (finish[1] - start[1]))
        return LatLon(first, math.remainder(start[1] + share * math.remainder(finish[1] - start[1], 360), 360))

    def positions_at(self, times: np.ndarray) -> np.ndarray:
        return between(times, self.times, self.positions, self.geographic)

    def radius_at(self, time: float) -> float:
        return 0.0 if self.radii is None else float(np.interp(time, self.times, self.radii))

    def radii_at(self, times: np.ndarray) -> np.ndarray:
        return np.zeros(len(times)) if self.radii is None else np.interp(times, self.times, self.radii)

    def bends_between(self, begin: float, end: float) -> np.ndarray:
        return self.times[(self.times > begin) & (self.times < end)]

    def during(self, begin: float, end: float, spacing: float = np.inf) -> "Trail":
        times = np.unique([begin, *self.bends_between(begin, end), end])
        return Trail(times, self.positions_at(times), self.geographic, self.radii_at(times))


def trail_through(waypoints: Sequence[Waypoint]) -> Trail:
    times, positions, errors = zip(*waypoints, strict=True)
    radii = None if errors[0] is None else np.array(errors, float)
    return Trail(np.array(times, float), as_array(positions), isinstance(positions[0], LatLon), radii)


class Reckoning(NamedTuple):
    """The track of something that holds its course and speed from where it was seen, while its error grows."""

    position: Position
    seen: float
    motion: Motion | None
    error: float
    error_growth: float

    @property
    def moves(self) -> bool:
        return self.motion is not None

    @property
    def top_speed(self) -> float:
        return self.motion.speed if self.motion else 0.0

    def position_at(self, time: float) -> Position:
        if self.motion is None:
            return self.position
        return step(self.position, self.motion.course, self.motion.speed * (time - self.seen))

    def positions_at(self, times: np.ndarray) -> np.ndarray:
        start = as_array([self.position])
        if self.motion is None:
            return start.repeat(len(times), axis=0)
        lengths = self.motion.speed * (times - self.seen)
        return moved(start, np.array([self.motion.course]), lengths, isinstance(self.position, LatLon))

    def radius_at(self, time: float) -> float:
        return self.error + self.error_growth * (time - self.seen)

    def during(self, begin: float, end: float, spacing: float) -> Trail:
        length = self.top_speed * (end - begin)
        times = np.linspace(begin, end, 2 + min(MOST_PIECES, int(length / spacing)))
        radii = np.array([self.radius_at(time) for time in times.tolist()])
        return Trail(times, self.positions_at(times), isinstance(self.position, LatLon), radii)
