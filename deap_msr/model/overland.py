"""The legs of a plan that cross land, and the objects that drift ashore."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deap_msr.errors import counted, listed
from deap_msr.model.adrift import land_of_objects
from deap_msr.model.clock import moment
from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import as_array, densified
from deap_msr.model.land import LANDS, Land
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.searches import searches_of
from deap_msr.model.weather_notices import MOST_NAMED

LEAST_OVER_LAND = 0.1
"""km. Less is a rock, or the beach on which an object lies."""
PIECE = 5.0
"""km for which a geodesic is straight in latitude and longitude, to a metre or so."""
PIECES_AIMED_AT = 20_000
"""Of one route. A longer one gets longer pieces, and a coarser shoreline."""
VESSELS_SAMPLED = 100
SOON = 1.0
"""Hours after the arrival."""


class LegOverLand(NamedTuple):
    number: int
    """Its place in the route, from 0. The leg to a stop has that stop's index, and the leg home is last."""
    start: str
    end: str
    """Ids of vessels or of the station. An airborne UAV starts from "its position"."""
    km: float
    is_search: bool = False
    """A whole pattern counts as one leg, with the number of its stop."""


def legs_over_land(scenario: Scenario, route: Route) -> list[LegOverLand]:
    """In the order flown, turns included. A leg whose only land is its station's own shore is left out."""
    if not scenario.geographic:
        return []
    path, uav = timed_path(scenario, route), scenario.uav_by_id[route.uav]
    flown, is_airborne = path.lengths.cumsum(), bool(uav.airborne) and route.sortie == 1
    piece = min(max(PIECE, flown[-1] / PIECES_AIMED_AT), LANDS[-1].longest_step)
    points, rows = densified(path.positions, piece)
    land = _land_for(scenario, points, piece)
    pieces, *shares = land.stretches(points[:-1], points[1:])
    marks = np.interp(rows, np.arange(len(flown)), flown)
    begins, ends = marks[pieces] + np.array(shares) * np.diff(marks)[pieces]
    pattern_ends = path.stop_rows + np.array([len(pattern) for _, pattern in route.stops_and_patterns], int)
    # Even numbers are the legs to the stops, and odd ones the patterns after them.
    legs = np.searchsorted(np.column_stack([path.stop_rows, pattern_ends]).ravel(), rows[pieces], side="right")
    away = (0.0 if is_airborne else land.shore_error, flown[-1] - land.shore_error)
    km, km_away = np.bincount(legs, ends - begins), np.bincount(legs, ends.clip(*away) - begins.clip(*away))
    names = ["its position" if is_airborne else uav.station.id, *(stop.vessel for stop in route.stops), uav.station.id]
    named = np.flatnonzero(km_away > max(LEAST_OVER_LAND, land.tolerance)).tolist()
    return [
        LegOverLand(leg // 2, names[(leg + 1) // 2], names[leg // 2 + 1], float(km[leg]), leg % 2 == 1) for leg in named
    ]


def _land_for(scenario: Scenario, points: np.ndarray, piece: float) -> Land:
    """The vessels count too: else the many short routes of a wide world would each read a fine shoreline."""
    sample = scenario.vessels[:: 1 + len(scenario.vessels) // VESSELS_SAMPLED]
    return Land.around(np.vstack([points, as_array([vessel.position for vessel in sample])]), piece)


def strandings(scenario: Scenario) -> dict[str, float]:
    """The hour from which each object whose track ends on land lies there. It is 0 or less if it does already."""
    tracked = [vessel for vessel in scenario.vessels if vessel.drifter and vessel.waypoints]
    if not (tracked and scenario.geographic):
        return {}
    land = land_of_objects(scenario)
    ends = as_array([vessel.waypoints[-1].position for vessel in tracked])
    is_ashore = land.covers(ends) | np.isfinite(land.shore_distances(ends, land.tolerance))
    return {vessel.id: _at_rest_from(vessel) for vessel, ashore in zip(tracked, is_ashore, strict=True) if ashore}


def _at_rest_from(vessel: Vessel) -> float:
    last = len(vessel.waypoints) - 1
    while last and vessel.waypoints[last - 1].position == vessel.waypoints[last].position:
        last -= 1
    return vessel.waypoints[last].time if last else min(vessel.seen, vessel.waypoints[0].time)


def land_notices(scenario: Scenario, plan: Plan) -> list[str]:
    return [*_leg_notices(scenario, plan), *_ashore_notices(scenario, plan)]


def _leg_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    if legs := [
        f"{route.name} {_show_leg(leg)} ({scenario.units.length(leg.km)})"
        for route in plan.routes
        for leg in legs_over_land(scenario, route)
    ]:
        yield (
            f"{counted(len(legs), 'leg')} over land: {', '.join(legs)}."
            " Terrain is not modelled, so check the height of flight there."
        )


def _show_leg(leg: LegOverLand) -> str:
    return f"in its search for {leg.end}" if leg.is_search else f"from {leg.start} to {leg.end}"


def _ashore_notices(scenario: Scenario, plan: Plan) -> Iterator[str]:
    hours = strandings(scenario)
    until = {name: stop.arrival + SOON for name, stop in first_stops(plan.routes).items() if name in hours}
    for search in searches_of(scenario, plan.routes) if until else ():
        if search.vessel in until:
            until[search.vessel] = max(until[search.vessel], search.ends)
    if ashore := [
        f"{name} ({'already' if hours[name] <= 0 else 'at ' + moment(scenario, hours[name])})"
        for name, time in until.items()
        if hours[name] <= time
    ]:
        yield f"Ashore by the arrival, or soon after: {listed(ashore, MOST_NAMED)}. Search along the shore too."
