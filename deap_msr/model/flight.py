"""The model of flight, by which every written plan is measured. `search.legs` is its compiled counterpart."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.areas import Trail
from deap_msr.model.geometry import Position, as_array, as_positions, densified, legs, moved, offsets
from deap_msr.model.plan import OBJECTIVES, Plan, Route, Stop, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel, Wind

Vias = Sequence[Sequence[Position]]


class TimedPath(NamedTuple):
    """A row for the start, each turn, each stop and the landing. A length and a course are of the leg into the row."""

    positions: np.ndarray
    arrivals: np.ndarray
    departures: np.ndarray
    lengths: np.ndarray
    courses: np.ndarray
    stop_rows: np.ndarray
    """The row of each stop."""


def ground_speeds(airspeed: float, wind: Wind | None, courses: np.ndarray) -> np.ndarray | float:
    """From the wind triangle."""
    if wind is None:
        return airspeed
    off_the_nose = np.radians(wind.direction - courses)
    crosswind, headwind = wind.speed * np.sin(off_the_nose), wind.speed * np.cos(off_the_nose)
    return np.sqrt(airspeed**2 - crosswind**2) - headwind


def leg_costs(scenario: Scenario, uav: Uav, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Length and flying time of each leg."""
    lengths, courses = legs(starts, ends, scenario.geographic)
    return lengths, lengths / ground_speeds(uav.speed, scenario.wind, courses)


def timed_path(scenario: Scenario, route: Route) -> TimedPath:
    """Where the UAV is, and when. Whatever checks, draws or exports a route reads this."""
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    return _path(scenario, scenario.uav_by_id[route.uav], vessels, [stop.position for stop in route.stops], route.vias)


def trail(scenario: Scenario, route: Route, spacing: float) -> Trail:
    """The timed path, time on scene included. On the globe its points are at most `spacing` km apart."""
    path = timed_path(scenario, route)
    copies = 1 + (path.departures > path.arrivals)
    times, positions = path.arrivals.repeat(copies), path.positions.repeat(copies, axis=0)
    times[np.cumsum(copies) - 1] = path.departures
    if scenario.geographic:
        positions, rows = densified(positions, spacing)
        times = np.interp(rows, np.arange(len(times)), times)
    return Trail(times, positions)


def position_at(scenario: Scenario, route: Route, time: float) -> Position:
    path = timed_path(scenario, route)
    row = min(len(path.arrivals) - 2, max(0, int(np.searchsorted(path.arrivals, time, side="right")) - 1))
    here, flying = path.positions[row : row + 1], path.arrivals[row + 1] - path.departures[row]
    share = min(1.0, max(0.0, time - path.departures[row]) / flying) if flying > 0 else 0.0
    east, north = offsets(here, path.positions[row + 1 : row + 2], scenario.geographic).T
    there = moved(here, np.degrees(np.arctan2(east, north)), share * path.lengths[row + 1], scenario.geographic)
    return as_positions(there, scenario.geographic)[0]


def fly(
    scenario: Scenario, uav: Uav, vessels: Sequence[Vessel], positions: Sequence[Position], vias: Vias = ()
) -> Route:
    """The route that stops at `positions` for `vessels`, with its times."""
    path = _path(scenario, uav, vessels, positions, vias)
    stops = tuple(map(Stop, (vessel.id for vessel in vessels), positions, path.arrivals[path.stop_rows].tolist()))
    turns = tuple(map(tuple, vias)) if any(vias) else ()
    return Route(uav.id, stops, float(path.lengths[1:].sum()), float(path.arrivals[-1]), turns)


def _path(
    scenario: Scenario, uav: Uav, vessels: Sequence[Vessel], positions: Sequence[Position], vias: Vias
) -> TimedPath:
    ends, stop_rows = [*positions, uav.home], np.arange(1, len(positions) + 1)
    if any(vias):
        ends = [place for turns, end in zip(vias, ends, strict=True) for place in (*turns, end)]
        stop_rows += np.cumsum(list(map(len, vias)))[:-1]
    rows, stays = as_array([uav.start, *ends]), np.zeros(len(ends) + 1)
    stays[stop_rows] = [vessel.on_scene for vessel in vessels]
    lengths, courses = legs(rows[:-1], rows[1:], scenario.geographic)
    arrivals = np.cumsum(np.append(uav.ready, lengths / ground_speeds(uav.speed, scenario.wind, courses) + stays[:-1]))
    return TimedPath(rows, arrivals, arrivals + stays, np.append(0, lengths), np.append(0, courses % 360), stop_rows)


def plan_of(scenario: Scenario, routes: Sequence[Route], unserved: Iterable[Unserved]) -> Plan:
    urgent = scenario.urgent_ids
    values = (
        sum((route.distance for route in routes), 0.0),
        max((route.landing for route in routes), default=0.0),
        max((stop.arrival for route in routes for stop in route.stops if stop.vessel in urgent), default=0.0),
    )
    return Plan(dict(zip(OBJECTIVES, values, strict=True)), tuple(routes), tuple(unserved))
