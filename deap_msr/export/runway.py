"""How a sortie leaves its station and comes back to it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.export.marks import Mark
from deap_msr.model.environment import Wind
from deap_msr.model.flight import timed_path, uav_on
from deap_msr.model.geometry import Position, as_array, azimuths, legs, step
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav

# Lengths are km.
CLIMB_OUT, VTOL_APPROACH, SHORTEST_DESCENT = 0.3, 0.4, 0.4
FINAL_HEIGHT, GLIDE_SLOPE, DESCENT_SLOPE = 0.04, math.radians(4), math.radians(6)
SAME_PLACE = 1e-6
"""Degrees."""
CALM = 1.0
"""km/h. A lighter wind has no direction worth facing."""
SAME_WIND = 5.0
"""Degrees by which a runway may be off the wind."""


class Runway(NamedTuple):
    """Both ends face the wind, if there is one. A multicopter has neither."""

    take_off_course: float | None
    """None if there is no climb-out."""
    approach: dict[Position, float]
    """Its points in the order flown, each with its height in km above home. A ship has none."""

    def climb_out(self, uav: Uav) -> list[Position]:
        """Its one point, if there is one. On a ship that depends on the take-off time."""
        return [] if self.take_off_course is None else [step(uav.start, self.take_off_course, CLIMB_OUT)]

    def added_to(self, marks: list[Mark], uav: Uav) -> list[Mark]:
        return [*map(Mark, self.climb_out(uav)), *marks, *map(Mark, self.approach)]


def runway_for(scenario: Scenario, route: Route, airframe: str, height: float) -> Runway:
    if airframe == "multicopter":
        return Runway(None, {})
    uav, positions = uav_on(scenario, route), timed_path(scenario, route).positions
    take_off_wind, landing_wind = station_winds(scenario, route)
    out = take_off_wind.direction if take_off_wind else _first_course(positions, otherwise=0.0)
    back = landing_wind.direction + 180 if landing_wind else _first_course(positions[::-1], otherwise=180.0)
    heights = {} if uav.station.moves else _approach_heights(airframe, height)
    return Runway(None if uav.airborne else out, {step(uav.home, back, km): above for km, above in heights.items()})


def station_winds(scenario: Scenario, route: Route) -> tuple[Wind | None, Wind | None]:
    """At the surface: at the take-off, and at the landing. None for a calm."""
    times = np.array([route.launch, route.landing])
    places = scenario.uav_by_id[route.uav].station.track.positions_at(times)
    first, last = map(Wind.of, scenario.environment.surface_winds(times, places).tolist())
    return first if first.speed >= CALM else None, last if last.speed >= CALM else None


def has_wind_turned(scenario: Scenario, planned: Route, flown: Route) -> bool:
    """Whether a runway laid for the times of one is wrong for the other."""
    return any(
        now and (not then or abs(math.remainder(now.direction - then.direction, 360)) > SAME_WIND)
        for then, now in zip(station_winds(scenario, planned), station_winds(scenario, flown), strict=True)
    )


def gliding(scenario: Scenario, uav: Uav, runway: Runway, route: Route) -> Uav:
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


def _approach_heights(airframe: str, height: float) -> dict[float, float]:
    """By the distance from home."""
    if airframe == "vtol":
        return {VTOL_APPROACH: height}
    final = min(FINAL_HEIGHT, height)
    glide = final / math.tan(GLIDE_SLOPE)
    descent = max(SHORTEST_DESCENT, (height - final) / math.tan(DESCENT_SLOPE))
    return {glide + descent: height, glide: final}
