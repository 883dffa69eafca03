"""The wind, the current and the closed areas, asked at a place and a time.

The weather is uniform, so its answers do not depend on either. No caller may count on that.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from deap_msr.model.areas import Area, Spell, area_title
from deap_msr.model.geometry import Legs, Position, line, middle_course
from deap_msr.model.track import Motion, Trail

INSTANT = 1e-9
"""Hours. Areas are asked about spans of time, and this one stands for a moment."""

Courses = TypeVar("Courses", float, np.ndarray)


@dataclass(frozen=True)
class Wind:
    direction: float
    """Degrees true that it blows from."""
    speed: float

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
    def __init__(
        self, wind: Wind | None = None, current: Motion | None = None, closed_areas: tuple[Area, ...] = ()
    ) -> None:
        self._wind = wind
        self._current = current
        self.closed_areas = closed_areas
        self._numbers = list(range(1, len(closed_areas) + 1))

    def with_only(self, is_kept: Callable[[Area], bool]) -> "Environment":
        """The same but for the other closed areas. Those that are kept keep their titles."""
        kept, narrowed = [index for index, area in enumerate(self.closed_areas) if is_kept(area)], copy.copy(self)
        narrowed.closed_areas = tuple(self.closed_areas[index] for index in kept)
        narrowed._numbers = [self._numbers[index] for index in kept]
        return narrowed

    def wind_at(self, position: Position, time: float) -> Wind | None:
        """None in a calm."""
        return self._wind if self._wind and self._wind.speed else None

    def current_at(self, position: Position, time: float) -> Motion | None:
        return self._current

    def ground_speeds(self, airspeed: float, legs: Legs, departures: np.ndarray | float) -> np.ndarray:
        """The mean of each leg, if it is begun at its time."""
        if self._wind is None:
            return np.full(len(legs.courses), airspeed)
        return self._wind.ground_speed(airspeed, legs.courses)

    def arrivals(self, airspeed: float, legs: Legs, start: float, stays: np.ndarray) -> np.ndarray:
        """`start`, then when each leg ends if they are flown in turn. `stays` has the hours spent before each."""
        speeds = airspeed if self._wind is None else self._wind.ground_speed(airspeed, legs.courses)
        return np.concatenate(([start], legs.lengths / speeds + stays)).cumsum()

    def arrival(self, airspeed: float, start: Position, end: Position, departure: float) -> float:
        """For one leg, on plain numbers, since arrays of one would take ten times as long."""
        length, course = line(start, end)
        if self._wind is None:
            return departure + length / airspeed
        return departure + length / float(self._wind.ground_speed(airspeed, middle_course(start, course, length)))

    def closures(self, trail: Trail) -> list[Closure]:
        """One for each area that the trail enters."""
        return [
            Closure(area_title(area, number), spells)
            for number, area in zip(self._numbers, self.closed_areas, strict=True)
            if (spells := area.spells(trail))
        ]

    def closed_at(self, position: Position, time: float) -> list[str]:
        """The titles of the areas that cover a place."""
        return [closure.title for closure in self.closures(Trail.at_rest(position, time, time + INSTANT))]
