"""The model of flight, by which every written plan is measured. `search.legs` is its compiled counterpart."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.geometry import Position, as_array, as_positions, densified, legs, moved, offsets
from deap_msr.model.objectives import OBJECTIVES
from deap_msr.model.plan import Plan, Route, Stop, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.track import Trail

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


def leg_costs(scenario: Scenario, uav: Uav, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Length and flying time of each leg, if it is the UAV's first."""
    flown = legs(starts, ends, scenario.geographic)
    return flown.lengths, flown.lengths / scenario.environment.ground_speeds(uav.speed, flown, uav.ready)


def timed_path(scenario: Scenario, route: Route) -> TimedPath:
    """Where the UAV is, and when. Whatever checks, draws or exports a route reads this."""
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    return _path(scenario, scenario.uav_by_id[route.uav], vessels, [stop.position for stop in route.stops], route.vias)


def trail(scenario: Scenario, route: Route, spacing: float) -> Trail:
    """The UAV's track, time on scene included. On the globe its points are at most `spacing` km apart."""
    path = timed_path(scenario, route)
    copies = np.where(path.departures > path.arrivals, 2, 1)  # A stay has a point at each end.
    positions = path.positions.repeat(copies, axis=0)
    times = path.arrivals.repeat(copies)
    times[np.cumsum(copies) - 1] = path.departures
    if scenario.geographic:
        positions, rows = densified(positions, spacing)
        times = np.interp(rows, np.arange(len(times)), times)
    return Trail(times, positions, scenario.geographic)


def position_at(scenario: Scenario, route: Route, time: float) -> Position:
    """Exactly on the geodesic, which a trail only nears."""
    path = timed_path(scenario, route)
    reached = int(np.searchsorted(path.arrivals, time, side="right")) - 1
    row = min(max(0, reached), len(path.arrivals) - 2)
    flying = path.arrivals[row + 1] - path.departures[row]
    share = min(1.0, max(0.0, time - path.departures[row]) / flying) if flying > 0 else 0.0
    here = path.positions[row : row + 1]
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
    ends = [*positions, uav.home]
    stop_rows = np.arange(1, len(positions) + 1)
    if any(vias):
        ends = [place for turns, end in zip(vias, ends, strict=True) for place in (*turns, end)]
        stop_rows += np.cumsum(list(map(len, vias)))[:-1]
    rows = as_array([uav.start, *ends])
    stays = np.zeros(len(rows))
    stays[stop_rows] = [vessel.on_scene for vessel in vessels]
    flown = legs(rows[:-1], rows[1:], scenario.geographic)
    arrivals = scenario.environment.arrivals(uav.speed, flown, uav.ready, stays[:-1])
    lengths = np.concatenate(([0.0], flown.lengths))
    courses = np.concatenate(([0.0], flown.courses % 360))
    return TimedPath(rows, arrivals, arrivals + stays, lengths, courses, stop_rows)


def plan_of(scenario: Scenario, routes: Sequence[Route], unserved: Iterable[Unserved]) -> Plan:
    values = {name: objective.of_plan(scenario, routes) for name, objective in OBJECTIVES.items()}
    return Plan(values, tuple(routes), tuple(unserved))
