"""UAVs that are in the air at time 0: out of any area that has caught them, and home whatever happens."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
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
LENGTHS_AT_ONCE = 5
"""The shortest way out nearly always serves, so longer ones are worked out only when they are needed."""
LANDING_SPREAD = 3.0
"""A way round the areas lands within so many times the hours of the straight way, if it is of any use."""
SAME_LENGTH = 6
"""Decimals of a km, to which flights on different headings are equally long."""

ProblemOf = Callable[[list[Uav]], Problem]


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
    is_detour: bool
    """Whether it only passes the time until the station clears. Stops may pass it as well."""


class _End(NamedTuple):
    """Of one of the many straight flights that are tried."""

    place: Position
    time: float
    length: float
    landing: float

    def escape(self, uav: Uav, is_detour: bool) -> _Escape:
        return _Escape(replace(uav, airborne=self.place, ready=self.time), self.length, is_detour)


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

    for escape, turns, hold in islice(_ways_out(scenario, plane, problem_of, uav), MOST_CHECKED):
        first = [escape.uav.start] if escape.length or hold else []
        vias = [*as_positions(plane.positions(as_rows(turns)), scenario.geographic), *uav.approach]
        route = fly(scenario, uav, [], [], [first + vias], [hold] * len(first) + [0.0] * len(vias))
        if not incursions(scenario, trail(scenario, route, TRAIL_SPACING), may_fly_out=True):
            return escape, route
    return None


def _ways_out(
    scenario: Scenario, plane: FlatPlane, problem_of: ProblemOf, uav: Uav
) -> Iterator[tuple[_Escape, np.ndarray, float]]:
    """Each escape from which a way leads home, with the turns of that way and the hold before them."""
    problem, is_caught = problem_of([uav]), bool(scenario.environment.closed_at(uav.start, uav.ready))
    (landing,), turns, hold = problem.ways_home()
    if landing < math.inf:
        yield _Escape(uav, 0.0, is_detour=False), turns, hold
    if scenario.environment.closed_areas and (is_caught or landing == math.inf):
        landings_from = partial(_landings, scenario, plane, problem_of, problem, uav)
        # A flight that ends in the same area has no way home either.
        depth = scenario.environment.depth_of(uav.start) if landing == math.inf else 0.0
        for escape in _escapes(scenario, uav, LENGTHS[np.searchsorted(LENGTHS, depth) :], landings_from, is_caught):
            _, turns, hold = problem_of([escape.uav]).ways_home()
            yield escape, turns, hold


def _escapes(
    scenario: Scenario,
    uav: Uav,
    tried: np.ndarray,
    landings_from: Callable[[np.ndarray, np.ndarray], np.ndarray],
    is_caught: bool,
) -> Iterator[_Escape]:
    """Of the lengths that are `tried`, the shortest first; and then the detours by their landings."""
    start, detours = as_array([uav.start]), []
    for first in range(0, len(tried), LENGTHS_AT_ONCE):
        places = _around(scenario, uav, tried[first : first + LENGTHS_AT_ONCE])
        lengths, hours = leg_costs(scenario, uav, start, places)
        times = uav.ready + hours
        landings = landings_from(places, times)
        works = landings < math.inf
        positions = as_positions(places[works], scenario.geographic)
        ends = list(map(_End, positions, times[works].tolist(), lengths[works].tolist(), landings[works].tolist()))
        for end in sorted(ends, key=lambda end: (round(end.length, SAME_LENGTH), end.landing)):
            if is_caught or end.length < SIDESTEP:
                yield end.escape(uav, is_detour=False)
        detours += [end for end in ends if not is_caught and end.length >= SIDESTEP]
    for end in sorted(detours, key=lambda end: end.landing):
        yield end.escape(uav, is_detour=True)


def _landings(
    scenario: Scenario,
    plane: FlatPlane,
    problem_of: ProblemOf,
    problem: Problem,
    uav: Uav,
    places: np.ndarray,
    times: np.ndarray,
) -> np.ndarray:
    """If the one UAV of `problem` flies home from each place at its time."""
    if uav.approach and scenario.environment.wind_grid:  # The time for its approach depends on the hour too.
        ends = zip(as_positions(places, scenario.geographic), times.tolist(), strict=True)
        return problem_of([replace(uav, airborne=place, ready=time) for place, time in ends]).ways_home()[0]
    table = problem.uavs.repeat(len(places))
    table["start"], table["start_time"] = as_points(plane.project(places)), times
    return replace(problem, uavs=table).ways_home()[0]


def _around(scenario: Scenario, uav: Uav, lengths: np.ndarray) -> np.ndarray:
    """The ends of a flight on each heading, for each length in turn."""
    headings = np.tile(HEADINGS, len(lengths))
    return moved(as_array([uav.start]), headings, lengths.repeat(len(HEADINGS)), scenario.geographic)
