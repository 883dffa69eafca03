"""How a sortie leaves its station and comes back to it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.export.marks import Mark
from deap_msr.model.airframes import AIRFRAMES, FIXED_WING, MULTICOPTER
from deap_msr.model.clearances import EARLY_TURN, WELL_INSIDE, Clearance
from deap_msr.model.environment import Wind
from deap_msr.model.flight import timed_path, uav_on
from deap_msr.model.geometry import Position, as_array, azimuths, legs, line, step
from deap_msr.model.plan import Route
from deap_msr.model.runways import approach_heights, climb_out_length, open_course
from deap_msr.model.scenario import Scenario, Uav

SAME_PLACE = 1e-6
"""Degrees."""
SAME_WIND = 5.0
"""Degrees by which a runway may be off the wind."""
MOST_TAILWIND = 7.0
"""km/h. With more, a plan's runway is laid anew for the wind at its own hours."""
SAME_LENGTH = 0.002
"""km."""


class Runway(NamedTuple):
    """Both ends face the wind, if there is one. A multicopter has neither."""

    take_off_course: float | None
    """None if there is no climb-out."""
    approach: dict[Position, float]
    """Its points in the order flown, each with its height in km above home. A ship has none."""
    climb_out_length: float = 0.0

    def climb_out(self, uav: Uav) -> list[Position]:
        """Its one point, if there is one. On a ship that depends on the take-off time."""
        return [] if self.take_off_course is None else [step(uav.start, self.take_off_course, self.climb_out_length)]

    def added_to(self, marks: list[Mark], uav: Uav) -> list[Mark]:
        return [*map(Mark, self.climb_out(uav)), *marks, *map(Mark, self.approach)]

    def taken_from(self, marks: list[Mark], uav: Uav) -> list[Mark]:
        return marks[len(self.climb_out(uav)) : len(marks) - len(self.approach)]


def runway_for(scenario: Scenario, route: Route, airframe: str, height: float) -> Runway:
    if airframe == MULTICOPTER:
        return Runway(None, {})
    uav, positions = uav_on(scenario, route), timed_path(scenario, route).positions
    take_off_wind, landing_wind = station_winds(scenario, route)
    out = take_off_wind.direction if take_off_wind else _first_course(positions, otherwise=0.0)
    back = landing_wind.direction + 180 if landing_wind else _first_course(positions[::-1], otherwise=180.0)
    heights = {} if uav.station.moves else approach_heights(airframe, height)
    length = climb_out_length(airframe, height)
    out = _clear_course(scenario, uav.start, out, length)
    back = _clear_course(scenario, uav.home, back, max(heights, default=0))
    approach = {step(uav.home, back, km): above for km, above in heights.items()}
    return Runway(None if uav.airborne else out, approach, length)


def _clear_course(scenario: Scenario, station: Position, wished: float, length: float) -> float:
    """With room to turn if there is any, and else just clear."""
    fixed = [area for area in scenario.no_fly if not area.moves]
    for clearance in (Clearance(WELL_INSIDE + EARLY_TURN), Clearance(WELL_INSIDE), Clearance(0.0)) if length else ():
        if (course := open_course(station, wished, length, list(map(clearance.around, fixed)))) is not None:
            return course
    return wished


def planned_runway(scenario: Scenario, route: Route) -> Runway | None:
    """That among the turns of a plan that was made for an airframe. None if it was not, or has lost it to an edit."""
    uav, airframe, height = uav_on(scenario, route), scenario.airframe, scenario.altitude / 1000
    if not airframe:
        return None
    if airframe == MULTICOPTER or uav.station.moves:
        return Runway(None, {})
    heights, length = approach_heights(airframe, height), climb_out_length(airframe, height)
    vias = route.vias or ((),)
    first, last = () if uav.airborne else vias[0][:1], vias[-1][-len(heights) :]
    lines, lengths = [line(uav.home, point) for point in (*first, *last)], [length] * (not uav.airborne) + list(heights)
    if len(lines) != len(lengths) or not np.allclose([km for km, _ in lines], lengths, atol=SAME_LENGTH):
        return None
    return Runway(lines[0][1] if first else None, dict(zip(last, heights.values(), strict=True)), length)


def tailwind(scenario: Scenario, route: Route, runway: Runway) -> float:
    """The stronger of those at the take-off and at the landing, in km/h."""
    home = uav_on(scenario, route).home
    landing_course = line(next(iter(runway.approach)), home)[1] if runway.approach else None
    return max(
        -wind.speed * math.cos(math.radians(wind.direction - course)) if wind and course is not None else 0.0
        for wind, course in zip(station_winds(scenario, route), (runway.take_off_course, landing_course), strict=True)
    )


def station_winds(scenario: Scenario, route: Route) -> tuple[Wind | None, Wind | None]:
    """At the surface: at the take-off, and at the landing. None for a calm."""
    times = np.array([route.launch, route.landing])
    places = scenario.uav_by_id[route.uav].station.track.positions_at(times)
    first, last = map(Wind.of, scenario.environment.surface_winds(times, places).tolist())
    return first if first.speed else None, last if last.speed else None


def has_wind_turned(scenario: Scenario, planned: Route, flown: Route) -> bool:
    """Whether a runway laid for the times of one is wrong for the other."""
    return any(
        now and (not then or abs(math.remainder(now.direction - then.direction, 360)) > SAME_WIND)
        for then, now in zip(station_winds(scenario, planned), station_winds(scenario, flown), strict=True)
    )


def with_climb_and_descent(scenario: Scenario, route: Route, airframe: str, height: float, runway: Runway) -> Uav:
    """The airframe's, for `height` metres, unless the scenario states the UAV's own."""
    uav, real, planned = scenario.uav_by_id[route.uav], AIRFRAMES[airframe], AIRFRAMES.get(scenario.airframe)
    has_own_climb = uav.climb != (planned.climb(scenario.altitude) if planned else 0.0)
    has_own_descent = uav.descent != (planned.descent(scenario.altitude) if planned else 0.0)
    own = _gliding(scenario, uav, runway, route) if airframe == FIXED_WING and not planned else uav
    sinks_from = 1000 * min(runway.approach.values(), default=height / 1000)
    return replace(
        uav,
        climb=own.climb if has_own_climb else real.climb(height),
        descent=own.descent if has_own_descent else real.descent(sinks_from),
    )


def _gliding(scenario: Scenario, uav: Uav, runway: Runway, route: Route) -> Uav:
    """A fixed wing climbs and descends along its runway's legs, so only the rest of each is spent over the station."""
    sortie = uav_on(scenario, route)
    climbing = _flying_time(scenario, sortie, [sortie.start, *runway.climb_out(sortie)], route.launch)
    descending = _flying_time(scenario, sortie, [*runway.approach, sortie.home], route.landing)
    return replace(uav, climb=max(0.0, uav.climb - climbing), descent=max(0.0, uav.descent - descending))


def _flying_time(scenario: Scenario, uav: Uav, points: list[Position], time: float) -> float:
    rows = as_array(points)
    if len(rows) < 2:
        return 0.0
    flown = legs(rows[:-1], rows[1:], geographic=True)
    return float(scenario.environment.flying_times(uav.speed, flown, time).sum())


def _first_course(positions: np.ndarray, otherwise: float) -> float:
    away = positions[np.abs(positions - positions[0]).max(axis=1) > SAME_PLACE]
    return float(azimuths(positions[:1], away[:1])[0]) if len(away) else otherwise
