"""UAVs that are in the air at time 0: out of any area that has caught them, and home whatever happens."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deap_msr.model.flight import fly, leg_costs, trail
from deap_msr.model.geometry import Position, as_array, as_positions, moved
from deap_msr.model.limits import TRAIL_SPACING, incursions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.search.legs.airspace import Airspace
from deap_msr.search.plane import FlatPlane, as_rows
from deap_msr.search.projection import build_problem
from deap_msr.search.tables import ROUNDING

HEADINGS = np.arange(0, 360, 10.0)
LENGTHS = np.geomspace(0.02, 3000, 70)
"""Degrees and km of the straight flights that are tried as ways out."""
SIDESTEP = 3.0
"""km. A UAV this near an edge may lie within the search's own margin, and steps out of that as if it were caught."""
MOST_CHECKED = 150


class AirborneStart(NamedTuple):
    """How an airborne UAV begins."""

    escape: Position | None
    time: float
    length: float
    """At the end of the escape."""
    route_home: Route
    is_free: bool
    """Whether it has anything to spare for vessels."""


class _Escape(NamedTuple):
    """A straight flight from where the UAV is, and the UAV as it is at its end."""

    uav: Uav
    length: float
    landing: float
    is_detour: bool
    """Whether it only passes the time until the station clears."""


def airborne_start(scenario: Scenario, plane: FlatPlane, airspace: Airspace, uav: Uav, margin: float) -> AirborneStart:
    for escape in _escapes(scenario, plane, airspace, uav)[:MOST_CHECKED]:
        turns = build_problem(scenario, plane, [], [escape.uav], 0, airspace).visits_and_turns([[], []])[1]
        place = escape.uav.airborne if escape.length else None
        vias = as_positions(plane.positions(as_rows(turns["place"])), scenario.geographic)
        route = fly(scenario, uav, [], [], [[place, *vias] if place else vias])
        if not incursions(scenario, trail(scenario, route, TRAIL_SPACING), may_fly_out=True):
            has_time = route.landing < uav.latest_landing * (1 - 2 * margin - ROUNDING)
            return AirborneStart(place, escape.uav.ready, escape.length, route, has_time and not escape.is_detour)
    return AirborneStart(None, uav.ready, 0.0, fly(scenario, uav, [], []), False)


def _escapes(scenario: Scenario, plane: FlatPlane, airspace: Airspace, uav: Uav) -> list[_Escape]:
    """Those from which a way leads home: the shortest first, and then the detours by their landings."""
    is_caught = bool(scenario.environment.closed_at(uav.start, uav.ready))
    places = np.vstack([as_array([uav.start]), *_around(scenario, uav)])
    lengths, hours = leg_costs(scenario, uav, places[:1], places)
    ends = [
        replace(uav, airborne=place, ready=uav.ready + time, endurance=math.inf)
        for place, time in zip(as_positions(places, scenario.geographic), hours.tolist(), strict=True)
    ]
    home = [Vessel("", uav.home, deadline=-math.inf)]  # A deadline that none meets has all of them tried.
    landings = build_problem(scenario, plane, home, ends[:1], 0, airspace).solo_flights()["arrival"][0]
    if is_caught or landings[0] == math.inf:
        landings = build_problem(scenario, plane, home, ends, 0, airspace).solo_flights()["arrival"][0]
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
