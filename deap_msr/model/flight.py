"""The model of flight, by which every written plan is measured. `search.legs` is its compiled counterpart."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model import sighting
from deap_msr.model.geometry import Position, as_array, as_positions, densified, distances, legs, moved, offsets
from deap_msr.model.meeting import Departure
from deap_msr.model.plan import Plan, Route, Stop, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.track import Trail

GRID_SPACING = 1.0
"""km for which a ground speed counts as steady."""

Vias = Sequence[Sequence[Position]]


class TimedPath(NamedTuple):
    """A row for the start, each turn, each stop, each point of a pattern and the landing.

    A length and a course are of the leg into the row. The first row's stay is the climb, from the take-off.
    The last row's is the descent, up to the landing.
    """

    positions: np.ndarray
    arrivals: np.ndarray
    departures: np.ndarray
    lengths: np.ndarray
    courses: np.ndarray
    stop_rows: np.ndarray
    """The row of each stop."""
    holds: np.ndarray
    """The part of each stay that is spent waiting, at its end."""


def uav_on(scenario: Scenario, route: Route) -> Uav:
    """The UAV as it is for this sortie, with its own take-off time, start and endurance."""
    uav = scenario.uav_by_id[route.uav]
    return uav.for_sortie(route.sortie, max(route.launch, uav.ready))


def next_sortie(scenario: Scenario, uav: Uav, earlier: Route | None, launch: float | None = None) -> Uav:
    """The scenario's `uav` as it is for its sortie after `earlier`. By default it takes off as soon as it can."""
    earliest = earlier.landing + scenario.turnaround_of(uav) if earlier else uav.ready
    return uav.for_sortie(earlier.sortie + 1 if earlier else 1, earliest if launch is None else launch)


def leg_costs(scenario: Scenario, uav: Uav, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Length and flying time of each leg, if it is the UAV's first."""
    flown = legs(starts, ends, scenario.geographic)
    return flown.lengths, scenario.environment.flying_times(uav.speed, flown, uav.ready)


def timed_path(scenario: Scenario, route: Route) -> TimedPath:
    """Where the UAV is, and when. Whatever checks, draws or exports a route reads this."""
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    uav, positions = uav_on(scenario, route), [stop.position for stop in route.stops]
    return _path(scenario, uav, _course(uav, vessels, positions, route.vias, route.holds, route.patterns), route.lands)


def trail(scenario: Scenario, route: Route, spacing: float) -> Trail:
    """The UAV's track, time on scene included. On the globe or in a grid, its points are at most `spacing` km apart."""
    path = timed_path(scenario, route)
    copies = np.where(path.departures > path.arrivals, 2, 1)  # A stay has a point at each end.
    positions = path.positions.repeat(copies, axis=0)
    times = path.arrivals.repeat(copies)
    times[np.cumsum(copies) - 1] = path.departures
    if scenario.geographic or scenario.environment.wind_grid:
        positions, rows = densified(positions, spacing, scenario.geographic)
        if scenario.environment.wind_grid:
            rows = _in_shares_of_time(scenario, route, positions, rows, times)
        times = np.interp(rows, np.arange(len(times)), times)
    return Trail(times, positions, scenario.geographic)


def _in_shares_of_time(
    scenario: Scenario, route: Route, points: np.ndarray, rows: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """Fractional `rows` of a path, by the time flown in place of the distance. In a grid the ground speed varies."""
    pieces, leg = legs(points[:-1], points[1:], scenario.geographic), rows.astype(int)
    stays = np.where(pieces.lengths > 0, 0.0, np.diff(times)[leg[:-1]])
    clocks = scenario.environment.arrivals(scenario.uav_by_id[route.uav].speed, pieces, times[0], stays)
    at_rows = clocks[rows == leg]
    hours = np.append(np.diff(at_rows), 0.0)[leg]
    return leg + np.divide(clocks - at_rows[leg], hours, out=np.zeros(len(rows)), where=hours > 0)


def position_at(scenario: Scenario, route: Route, time: float) -> Position:
    """Exactly on the geodesic, which a trail only nears."""
    path = timed_path(scenario, route)
    reached = int(np.searchsorted(path.arrivals, time, side="right")) - 1
    row = min(max(0, reached), len(path.arrivals) - 2)
    flying = path.arrivals[row + 1] - path.departures[row]
    share = min(1.0, max(0.0, time - path.departures[row]) / flying) if flying > 0 else 0.0
    here = path.positions[row : row + 1]
    if scenario.environment.wind_grid and 0 < share < 1:
        nearly = trail(scenario, route, GRID_SPACING).positions_at(np.array([time]))
        share = float(distances(here, nearly, scenario.geographic)[0] / path.lengths[row + 1])
    east, north = offsets(here, path.positions[row + 1 : row + 2], scenario.geographic).T
    there = moved(here, np.degrees(np.arctan2(east, north)), share * path.lengths[row + 1], scenario.geographic)
    return as_positions(there, scenario.geographic)[0]


def fly(
    scenario: Scenario,
    uav: Uav,
    vessels: Sequence[Vessel],
    positions: Sequence[Position],
    vias: Vias = (),
    holds: Sequence[float] = (),
    lands: Position | None = None,
    patterns: Vias = (),
) -> Route:
    """The route that stops at `positions` for `vessels`, with its times. It meets a ship unless told where it `lands`.

    `uav` is as `Uav.for_sortie` gives it.
    """
    course = _course(uav, vessels, positions, vias, holds, patterns)
    if lands is None and uav.station.moves:
        lands = _rendezvous(scenario, uav, course)
    path = _path(scenario, uav, course, lands)
    return Route(
        uav.id,
        stops=tuple(map(Stop, (vessel.id for vessel in vessels), positions, path.arrivals[path.stop_rows].tolist())),
        distance=float(path.lengths[1:].sum()),
        landing=float(path.departures[-1]),
        vias=tuple(map(tuple, vias)) if any(vias) else (),
        launch=uav.ready,
        sortie=uav.sortie,
        holds=tuple(holds) if any(holds) else (),
        lands=lands,
        patterns=tuple(map(tuple, patterns)) if any(patterns) else (),
    )


class _Course(NamedTuple):
    """The rows of a path, not yet timed. The last has no place yet."""

    places: list[Position]
    stays: np.ndarray
    holds: np.ndarray
    stop_rows: np.ndarray


def _course(
    uav: Uav,
    vessels: Sequence[Vessel],
    positions: Sequence[Position],
    vias: Vias,
    holds: Sequence[float],
    patterns: Vias,
) -> _Course:
    on_scene = [vessel.on_scene for vessel in vessels]
    if any(patterns):
        vias = after_patterns(vias, patterns)
        on_scene = [0.0 if pattern else hours for pattern, hours in zip(patterns, on_scene, strict=True)]
    places, stop_rows = [uav.start, *positions], np.arange(1, len(positions) + 1)
    if any(vias):
        to_stops = [place for turns, end in zip(vias[:-1], positions, strict=True) for place in (*turns, end)]
        places = [uav.start, *to_stops, *vias[-1]]
        stop_rows += np.cumsum(list(map(len, vias)))[:-1]
    held = np.array([0.0, *holds, 0.0]) if any(holds) else np.zeros(len(places) + 1)
    stays = held.copy()
    stays[stop_rows] += on_scene
    stays[0], stays[-1] = 0.0 if uav.airborne else uav.climb, uav.descent
    return _Course(places, stays, held, stop_rows)


def after_patterns(vias: Vias, patterns: Vias) -> Vias:
    """All that is flown through before each stop, and before the landing."""
    turns = vias or [()] * (len(patterns) + 1)
    return [(*pattern, *own) for pattern, own in zip([(), *patterns], turns, strict=True)]


def _path(scenario: Scenario, uav: Uav, course: _Course, lands: Position | None) -> TimedPath:
    rows = as_array([*course.places, lands or uav.home])
    flown = legs(rows[:-1], rows[1:], scenario.geographic)
    arrivals = scenario.environment.arrivals(uav.speed, flown, uav.ready, course.stays[:-1])
    lengths = np.concatenate(([0.0], flown.lengths))
    courses = np.concatenate(([0.0], flown.courses % 360))
    return TimedPath(rows, arrivals, arrivals + course.stays, lengths, courses, course.stop_rows, course.holds)


def _rendezvous(scenario: Scenario, uav: Uav, course: _Course) -> Position:
    """Where the ship is when the descent ends."""
    leaves = float(_path(scenario, uav, course, None).departures[-2])
    last_leg = Departure(scenario.environment, uav.speed, course.places[-1], leaves)
    return last_leg.meeting(lambda arrival: uav.station.position_at(arrival + uav.descent), leaves)


def plan_of(
    scenario: Scenario,
    routes: Sequence[Route],
    unserved: Iterable[Unserved],
    success: Mapping[str, float] | None = None,
) -> Plan:
    """`success` is measured, unless it is known."""
    success = _success(scenario, routes) if success is None else success
    values = {name: objective.of_plan(scenario, routes, success) for name, objective in scenario.measures.items()}
    return Plan(values, tuple(routes), tuple(unserved), success=success)


def _success(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    searching = [route for route in routes if route.patterns]
    names = {stop.vessel for route in searching for stop, pattern in route.stops_and_patterns if pattern}
    if not names:
        return {}
    flights = [trail(scenario, route, sighting.TRAIL_SPACING) for route in routes]
    return {one.id: sighting.success(scenario, one, flights) for one in scenario.vessels if one.id in names}
