"""Stops that lie exactly in range of moving vessels. Each arrival depends on the stop, and each stop on the arrival."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from deap_msr.model.flight import Vias, ground_speeds
from deap_msr.model.geometry import LatLon, Point, Position, ellipsoid
from deap_msr.model.scenario import Scenario, Uav, Vessel

MOST_ROUNDS = 40
PRECISION = 1e-11


def aimed(
    scenario: Scenario,
    uav: Uav,
    vessels: Sequence[Vessel],
    positions: Sequence[Position | None],
    vias: Vias,
    pull_in: bool = True,
) -> Iterator[Position]:
    """`positions`, with the datum on arrival for each None. With `pull_in`, one out of range moves to its edge."""
    pilot = _Pilot(scenario, uav)
    for vessel, position, turns in zip(vessels, positions, vias or [()] * len(vessels), strict=False):
        for turn in turns:
            pilot.here, pilot.clock = turn, pilot.arrival(turn)
        arrival = pilot.arrival(position or vessel.position)
        gap, bearing = _line(_datum(vessel, arrival), position) if position else (0.0, 0.0)
        if position is None or (pull_in and gap > vessel.reach(arrival) + 1e-8):
            position, arrival = pilot.intercept(vessel, gap, bearing, arrival)
        pilot.here, pilot.clock = position, arrival + vessel.on_scene
        yield position


class _Pilot:
    """One leg at a time, on plain numbers, since arrays of one would take ten times as long."""

    def __init__(self, scenario: Scenario, uav: Uav) -> None:
        self.wind, self.speed, self.here, self.clock = scenario.wind, uav.speed, uav.start, uav.ready

    def arrival(self, place: Position) -> float:
        length, course = _line(self.here, place)
        if self.wind and isinstance(self.here, LatLon):
            course = ellipsoid().fwd(self.here.lon, self.here.lat, course, 500 * length)[2] + 180
        degrees: Any = course
        return self.clock + length / float(ground_speeds(self.speed, self.wind, degrees))

    def intercept(self, vessel: Vessel, gap: float, bearing: float, time: float) -> tuple[Position, float]:
        """By the secant method, from an arrival near `time`."""
        last = None
        for _ in range(MOST_ROUNDS):
            place = _step(_datum(vessel, time), bearing, min(gap, vessel.reach(time)))
            arrival = self.arrival(place)
            miss = arrival - time
            if abs(miss) < PRECISION:
                break
            slope = (miss - last[1]) / (time - last[0]) if last and time != last[0] else -1.0
            last, time = (time, miss), min(1e6, max(self.clock, time - miss / (slope or -1.0)))
        return place, arrival


def _datum(vessel: Vessel, time: float) -> Position:
    course, speed = vessel.motion or (0, 0)
    return _step(vessel.position, course, speed * (time - vessel.seen))


def _step(start: Position, course: float, length: float) -> Position:
    if not length:
        return start
    if isinstance(start, LatLon):
        lon, lat, _ = ellipsoid().fwd(start.lon, start.lat, course, 1000 * length)
        return LatLon(lat, lon)
    return Point(start.x + length * math.sin(math.radians(course)), start.y + length * math.cos(math.radians(course)))


def _line(start: Position, end: Position) -> tuple[float, float]:
    """Length and initial course."""
    if isinstance(start, LatLon):
        course, _, metres = ellipsoid().inv(start.lon, start.lat, end[1], end[0])
        return metres / 1000, course
    return math.dist(start, end), math.degrees(math.atan2(end[0] - start.x, end[1] - start.y))
