"""UAVs that are in the air at time 0: out of any area that has caught them, and home whatever happens."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.model.flight import fly, leg_costs, trail
from deap_msr.model.geometry import Position, as_array, as_positions, moved
from deap_msr.model.limits import TRAIL_SPACING, breaches, incursions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.search.legs.airspace import Airspace, airspace_of
from deap_msr.search.legs.wind_map import WindMap
from deap_msr.search.plane import FlatPlane, as_points, as_rows
from deap_msr.search.problem import Problem
from deap_msr.search.projection import build_problem

HEADINGS = np.arange(0, 360, 10.0)
LENGTHS = np.geomspace(0.02, 3000, 70)
"""Degrees and km of the straight flights that are tried as ways out."""
SIDESTEP = 3.0
"""km. A UAV this near an edge may lie within the search's own margin, and steps out of that as if it were caught."""
MOST_CHECKED = 150
LANDING_SPREAD = 3.0
"""A way round the areas lands within so many times the hours of the straight way, if it is of any use."""


class AirborneStart(NamedTuple):
    """How an airborne UAV begins."""

    escape: Position | None
    time: float
    length: float
    """At the end of the escape."""
    route_home: Route
    """If it makes no stops."""
    is_free: bool
    """Whether that holds its limits. If not, it gets no stops."""


class _Escape(NamedTuple):
    """A straight flight from where the UAV is, and the UAV as it is at its end."""

    uav: Uav
    length: float
    landing: float
    is_detour: bool
    """Whether it only passes the time until the station clears. Stops may pass it as well."""


def airborne_start(scenario: Scenario, plane: FlatPlane, airspace: Airspace, uav: Uav) -> AirborneStart:
    found = _way_home(scenario, plane, airspace, uav)
    if not found and uav.max_wind < scenario.environment.strongest_wind:
        found = _way_home(scenario, plane, airspace, replace(uav, max_wind=math.inf))
    if found:
        escape, route = found
        is_free = not any(breaches(scenario, route))
        if escape.is_detour or not escape.length:
            return AirborneStart(None, uav.ready, 0.0, route, is_free)
        return AirborneStart(escape.uav.airborne, escape.uav.ready, escape.length, route, is_free)
    return AirborneStart(None, uav.ready, 0.0, _at_all_costs(scenario, plane, airspace.winds, uav), False)


def enter_start(record: np.void, plane: FlatPlane, start: AirborneStart) -> None:
    """Into the UAV's row of the kernels' table."""
    route = start.route_home
    record["idle_landing"], record["idle_length"] = route.landing, route.distance
    record["idle_has_turns"] = any(route.vias)
    if start.escape:
        record["start"] = as_points(plane.project(as_array([start.escape])))[0]
        record["start_length"] += start.length
        record["start_hours"] = start.time - record["start_time"]
        record["endurance"] -= record["start_hours"]
        record["start_time"] = start.time


def _at_all_costs(scenario: Scenario, plane: FlatPlane, winds: WindMap | None, uav: Uav) -> Route:
    """In any wind, round every area but those over the station; or else straight."""
    straight = fly(scenario, uav, [], [], [uav.approach])
    landings = uav.station.track.during(straight.landing, LANDING_SPREAD * straight.landing + 1, TRAIL_SPACING)
    others = tuple(area for area in scenario.no_fly if not area.spells(landings))
    airspace = airspace_of(others, plane, [uav.start, uav.home], winds)
    found = _way_home(replace(scenario, no_fly=others), plane, airspace, uav, heeds_wind=False)
    return found[1] if found else straight


def _way_home(
    scenario: Scenario, plane: FlatPlane, airspace: Airspace, uav: Uav, heeds_wind: bool = True
) -> tuple[_Escape, Route] | None:
    def problem_of(fleet: list[Uav]) -> Problem:
        return build_problem(scenario, plane, [], fleet, 0, airspace, scenario.allow_wait, heeds_wind)

    for escape in _escapes(scenario, problem_of, uav)[:MOST_CHECKED]:
        _, turns, hold = problem_of([escape.uav]).ways_home()
        first = [escape.uav.start] if escape.length or hold else []
        vias = [*as_positions(plane.positions(as_rows(turns)), scenario.geographic), *uav.approach]
        route = fly(scenario, uav, [], [], [first + vias], [hold] * len(first) + [0.0] * len(vias))
        if not incursions(scenario, trail(scenario, route, TRAIL_SPACING), may_fly_out=True):
            return escape, route
    return None


def _escapes(scenario: Scenario, problem_of: Callable[[list[Uav]], Problem], uav: Uav) -> list[_Escape]:
    """Those from which a way leads home: the shortest first, and then the detours by their landings."""
    is_caught = bool(scenario.environment.closed_at(uav.start, uav.ready))
    places = np.vstack([as_array([uav.start]), *_around(scenario, uav)])
    lengths, hours = leg_costs(scenario, uav, places[:1], places)
    ends = [
        replace(uav, airborne=place, ready=uav.ready + time)
        for place, time in zip(as_positions(places, scenario.geographic), hours.tolist(), strict=True)
    ]
    landings = problem_of(ends[:1]).ways_home()[0]
    if is_caught or landings[0] == math.inf:
        landings = problem_of(ends).ways_home()[0]
    escapes = [
        _Escape(end, length, landing, is_detour=not is_caught and length >= SIDESTEP)
        for end, length, landing in zip(ends, [0.0, *lengths[1:].tolist()], landings.tolist(), strict=False)
        if landing < math.inf
    ]
    return sorted(escapes, key=lambda one: (math.inf if one.is_detour else round(one.length, 6), one.landing))


def _around(scenario: Scenario, uav: Uav) -> list[np.ndarray]:
    start = as_array([uav.start]).repeat(len(HEADINGS), axis=0)
    lengths = LENGTHS if scenario.environment.closed_areas else LENGTHS[:0]
    return [moved(start, HEADINGS, np.full(len(HEADINGS), length), scenario.geographic) for length in lengths]
