"""The wind, the current and the closed areas, asked at a place and a time.

A velocity is a complex number: the way that it goes in km/h, as east plus i times north.
"""

import cmath
import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from deap_msr.model.areas import Area, Spell, area_title
from deap_msr.model.boxes import Boxes
from deap_msr.model.geometry import Legs, Position, as_array, line, middle_course
from deap_msr.model.grid import Grid
from deap_msr.model.track import Motion, Trail

INSTANT = 1e-9
"""Hours. Areas are asked about spans of time, and this one stands for a moment."""
BOXES_OF_A_TRAIL = 128
"""Enough to follow a route closely, and so few that each can be held against every area."""

Courses = TypeVar("Courses", float, np.ndarray)


@dataclass(frozen=True)
class Wind:
    direction: float
    """Degrees true that it blows from."""
    speed: float

    @classmethod
    def of(cls, velocity: complex) -> "Wind":
        return cls((270 - math.degrees(cmath.phase(velocity))) % 360, abs(velocity))

    @property
    def velocity(self) -> complex:
        return -Motion(self.direction, self.speed).velocity

    def ground_speed(self, airspeed: float, course: Courses) -> Courses:
        """The wind triangle.

        >>> float(Wind(direction=90, speed=30).ground_speed(airspeed=50, course=0))
        40.0
        """
        off_the_nose = np.radians(self.direction - course)
        crosswind = self.speed * np.sin(off_the_nose)
        headwind = self.speed * np.cos(off_the_nose)
        return np.sqrt(airspeed**2 - crosswind**2) - headwind


class Closure(NamedTuple):
    """When a trail is inside one closed area."""

    title: str
    spells: list[Spell]


class Environment:
    """The wind that is given blows at 10 m, and drifts things. UAVs fly in `wind_aloft` times as much."""

    def __init__(
        self,
        wind: Wind | Grid | None = None,
        current: Motion | Grid | None = None,
        closed_areas: tuple[Area, ...] = (),
        wind_aloft: float = 1.0,
    ) -> None:
        self._wind, self._current, self._aloft = wind, current, wind_aloft
        self.wind_grid = wind if isinstance(wind, Grid) else None
        self.uniform_wind = Wind(wind.direction, wind.speed * wind_aloft) if isinstance(wind, Wind) else None
        """Aloft."""
        self.closed_areas = closed_areas
        self._numbers = list(range(1, len(closed_areas) + 1))

    def with_only(self, is_kept: Callable[[Area], bool]) -> "Environment":
        """The same but for the other closed areas. Those that are kept keep their titles."""
        kept, narrowed = [index for index, area in enumerate(self.closed_areas) if is_kept(area)], copy.copy(self)
        narrowed.closed_areas = tuple(self.closed_areas[index] for index in kept)
        narrowed._numbers = [self._numbers[index] for index in kept]
        vars(narrowed).pop("_boxes", None)
        return narrowed

    @property
    def strongest_wind(self) -> float:
        """Aloft, anywhere and at any time."""
        if self.wind_grid:
            return self._aloft * self.wind_grid.top_speed
        return self.uniform_wind.speed if self.uniform_wind else 0.0

    def wind_at(self, position: Position, time: float) -> Wind | None:
        """Aloft. None in a calm."""
        wind = self.uniform_wind or Wind.of(complex(self.winds_aloft(time, as_array([position]))[0]))
        return wind if wind.speed else None

    def winds_aloft(self, times: np.ndarray | float, positions: np.ndarray) -> np.ndarray:
        return self._aloft * self.surface_winds(times, positions)

    def surface_winds(self, times: np.ndarray | float, positions: np.ndarray) -> np.ndarray:
        return _velocities(self._wind, times, positions)

    def currents(self, times: np.ndarray | float, positions: np.ndarray) -> np.ndarray:
        return _velocities(self._current, times, positions)

    def flying_times(self, airspeed: float, legs: Legs, departures: np.ndarray | float) -> np.ndarray:
        """Of each leg, if it is begun at its time."""
        if self.wind_grid:
            return self._through(self.wind_grid, airspeed, _rows(legs, departures), in_turn=False)
        wind = self.uniform_wind
        return legs.lengths / (wind.ground_speed(airspeed, legs.courses) if wind else airspeed)

    def ground_speeds(self, airspeed: float, legs: Legs, departures: np.ndarray | float) -> np.ndarray:
        """The mean of each leg, if it is begun at its time. That of a leg of no length is the airspeed."""
        hours = self.flying_times(airspeed, legs, departures)
        return np.divide(legs.lengths, hours, out=np.full(len(hours), float(airspeed)), where=hours > 0)

    def arrivals(self, airspeed: float, legs: Legs, start: float, stays: np.ndarray) -> np.ndarray:
        """`start`, then when each leg ends if they are flown in turn. `stays` has the hours spent before each."""
        if self.wind_grid:
            waits = np.append(start + stays[:1], stays[1:])
            hours = self._through(self.wind_grid, airspeed, _rows(legs, waits), in_turn=True)
        else:
            hours = self.flying_times(airspeed, legs, start)
        return np.concatenate(([start], hours + stays)).cumsum()

    def arrival(self, airspeed: float, start: Position, end: Position, departure: float) -> float:
        """For one leg, on plain numbers, since arrays of one would take ten times as long."""
        length, course = line(start, end)
        if self.wind_grid:
            row = np.array([[*start, *end, length, departure]], float)
            return departure + float(self._through(self.wind_grid, airspeed, row, in_turn=False)[0])
        if self.uniform_wind is None:
            return departure + length / airspeed
        speed = self.uniform_wind.ground_speed(airspeed, middle_course(start, course, length))
        return departure + length / float(speed)

    def _through(self, grid: Grid, airspeed: float, rows: np.ndarray, in_turn: bool) -> np.ndarray:
        from deap_msr.model.grid_kernels import time_legs  # numba is slow to import.

        hours = np.empty(len(rows))
        time_legs(*grid.arrays, grid.geographic, float(airspeed), float(self._aloft), rows, in_turn, hours)
        return hours

    def closures(self, trail: Trail) -> list[Closure]:
        """One for each area that the trail enters."""
        found = ((index, self.closed_areas[index].spells(trail)) for index in self._areas_near(trail))
        return [
            Closure(area_title(self.closed_areas[index], self._numbers[index]), spells)
            for index, spells in found
            if spells
        ]

    def _areas_near(self, trail: Trail) -> list[int]:
        if not self.closed_areas:
            return []
        ways = Boxes.of_ways(trail.positions[:-1], trail.positions[1:], trail.geographic)
        return self._boxes.touching(ways.merged(BOXES_OF_A_TRAIL)).tolist()

    @cached_property
    def _boxes(self) -> Boxes:
        return Boxes.joined([area.box for area in self.closed_areas])

    def depth_of(self, position: Position) -> float:
        """km for which all round a place is surely closed, at any time."""
        near = self._areas_near(Trail.at_rest(position, 0.0, INSTANT))
        return max([0.0, *(self.closed_areas[index].depth_of(position) for index in near)])

    def closed_at(self, position: Position, time: float) -> list[str]:
        """The titles of the areas that cover a place."""
        return [closure.title for closure in self.closures(Trail.at_rest(position, time, time + INSTANT))]


def _velocities(flow: Wind | Motion | Grid | None, times: np.ndarray | float, positions: np.ndarray) -> np.ndarray:
    if isinstance(flow, Grid):
        return flow.at(times, positions)
    return np.full(len(positions), flow.velocity if flow else 0j)


def _rows(legs: Legs, departures: np.ndarray | float) -> np.ndarray:
    columns = [legs.starts, legs.ends, legs.lengths, np.full(len(legs.lengths), departures, float)]
    return np.ascontiguousarray(np.column_stack(columns))
