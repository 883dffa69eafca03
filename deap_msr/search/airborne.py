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
from deap_msr.search.plane import FlatPlane
from deap_msr.search.problem import build_problem
from deap_msr.search.timed.sky import Airspace

HEADINGS = np.arange(0, 360, 10.0)
LENGTHS = np.geomspace(0.02, 3000, 70)
SIDESTEP = 3.0
"""km. A UAV this near an edge may lie within the search's own margin, and steps out of that as if it were caught."""
MOST_CHECKED = 150


class Outset(NamedTuple):
    """How an airborne UAV begins."""

    escape: Position | None
    time: float
    length: float
    """At the end of the escape."""
    route_home: Route
    is_free: bool
    """Whether it has anything to spare for vessels."""


def outset(scenario: Scenario, plane: FlatPlane, airspace: Airspace, uav: Uav, margin: float) -> Outset:
    caught = bool(scenario.areas_over(uav.start, uav.ready))
    places = np.vstack([as_array([uav.start]), *_around(scenario, uav)])
    lengths, hours = leg_costs(scenario, uav, places[:1], places)
    starts = [
        replace(uav, airborne=place, ready=uav.ready + time, endurance=math.inf)
        for place, time in zip(as_positions(places, scenario.geographic), hours.tolist(), strict=True)
    ]
    home = [Vessel("", uav.home, deadline=-math.inf)]  # A deadline that none meets has all of them tried.
    landings = build_problem(scenario, plane, home, starts[:1], 0, airspace).solo_times()[0, :, 0]
    if caught or landings[0] == math.inf:
        landings = build_problem(scenario, plane, home, starts, 0, airspace).solo_times()[0, :, 0]
    lengths = lengths[: len(landings)]
    # Out by the shortest way. If it is the station that is covered, out and back so as to land soonest after it clears.
    first = np.where(caught | (lengths < SIDESTEP), lengths.round(6), np.inf)
    for index in [index for index in np.lexsort((landings, first)) if landings[index] < math.inf][:MOST_CHECKED]:
        turns = build_problem(scenario, plane, [], [starts[index]], 0, airspace).stops_and_turns([[], []])[1]
        escape = starts[index].airborne if index else None
        vias = [*filter(None, [escape]), *as_positions(plane.positions(turns[:, 1:]), scenario.geographic)]
        route = fly(scenario, uav, [], [], [vias])
        if not incursions(scenario, trail(scenario, route, TRAIL_SPACING), may_fly_out=True):
            is_free = first[index] < math.inf and route.landing < uav.latest_landing * (1 - 2 * margin - 1e-9)
            return Outset(escape, starts[index].ready, float(lengths[index]), route, is_free)
    return Outset(None, uav.ready, 0.0, fly(scenario, uav, [], []), False)


def _around(scenario: Scenario, uav: Uav) -> list[np.ndarray]:
    start = as_array([uav.start]).repeat(len(HEADINGS), axis=0)
    lengths = LENGTHS if scenario.no_fly else LENGTHS[:0]
    return [moved(start, HEADINGS, np.full(len(HEADINGS), length), scenario.geographic) for length in lengths]
