"""Where and when a scenario needs its weather."""

import math
from collections.abc import Sequence

import numpy as np

from deap_msr.inputs.reach import hours_there_and_back, least_hours, longest_day, longest_sortie
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.window import Extent, Window
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.geometry import as_array
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.model.scenario import Scenario, Uav, Vessel, datums

KINDS: tuple[Kind, Kind] = ("wind", "current")

LEAST_HOURS, MOST_HOURS = 48.0, 240.0
"""That a grid looks ahead: for a day of replans with tracks of a day; and as far as forecasts go."""
DRIFT_SPEED = 8.0
"""km/h that a raft may keep up for days, in a gale or in the Gulf Stream."""
FARTHEST_PARTICLES = 2.0
"""Errors from the datum that hold 99 in 100 of an object's particles."""
ROOM_FOR_DETOURS = 200.0
"""km."""
FARTHEST_NEWS = 1_500.0
"""km from its station within which a UAV that has the range may be sent to a new vessel."""
TAILWIND_GAIN = 1.1
"""What a wind that changes can add to a UAV's radius of action."""


def window_of(scenario: Scenario, kind: Kind) -> Window:
    return Window(scenario.start, needed_extent(scenario, kind) or flight_extent(scenario), wanted_extent(scenario))


def drifters(scenario: Scenario) -> list[Vessel]:
    """The objects that the weather moves, and that a UAV can get to."""
    hours = least_hours(scenario)
    return [vessel for vessel, own in zip(scenario.vessels, hours, strict=True) if vessel.drifter and own < math.inf]


def needed_extent(scenario: Scenario, kind: Kind) -> Extent | None:
    """None for a current that has nothing to move."""
    flight, adrift = flight_extent(scenario), drifters(scenario)
    if kind == "wind":
        return flight
    room = _room_to_search(adrift, flight.end)
    return _box(scenario, datums(adrift, 0.0), room, flight.begin, flight.end) if adrift else None


def wanted_extent(scenario: Scenario) -> Extent:
    days = [longest_day(scenario, uav) for uav in scenario.fleet]
    flight = flight_extent(scenario)
    end = min(MOST_HOURS, max(LEAST_HOURS, 2 * flight.end, *filter(math.isfinite, days)))
    adrift = [vessel for vessel in (*scenario.vessels, *(scenario.done or ())) if vessel.drifter]
    begin = max(-MOST_HOURS, min([0.0, *(vessel.seen for vessel in adrift)]))
    times = np.linspace(0, end, 9)
    rows, margins = [], []
    for uav in scenario.fleet:
        rows.append(np.vstack([uav.station.track.positions_at(times), as_array([uav.start])]))
        margins.append(min(FARTHEST_NEWS, _radius_of_action(uav)) + ROOM_FOR_DETOURS)
    for vessel, hours in zip(scenario.vessels, least_hours(scenario), strict=True):
        if hours < math.inf:
            rows.append(datums([vessel] * 2, np.array([0.0, 2 * flight.end])))
            drift = DRIFT_SPEED * (end - begin) * bool(vessel.drifter)
            scatter = FARTHEST_PARTICLES * vessel.error(end) * bool(vessel.drifter and vessel.sweep_width)
            margins.append(max(ROOM_FOR_DETOURS, drift + scatter))
    return _box(scenario, np.vstack(rows), np.repeat(margins, list(map(len, rows))), begin, end)


def flight_extent(scenario: Scenario) -> Extent:
    hours = least_hours(scenario)
    reached = [vessel for vessel, own in zip(scenario.vessels, hours, strict=True) if own < math.inf]
    ends = as_array([place for uav in scenario.fleet for place in (uav.start, uav.home)])
    ways_home = [
        hours_there_and_back(scenario, uav, as_array([uav.home]), 0.0)[0] for uav in scenario.fleet if uav.airborne
    ]
    end = max([0.0, *hours[np.isfinite(hours)], *ways_home])
    last_landing = _last_landing_from_search(scenario)
    if _room_to_search(reached, last_landing).any():
        end = max(end, last_landing)
    room = np.append(np.zeros(len(ends)), _room_to_search(reached, end))
    return _box(scenario, np.vstack([ends, datums(reached, 0.0)]), room, 0.0, float(end))


def _last_landing_from_search(scenario: Scenario) -> float:
    """A search lasts as long as its UAV can stay. As for any flight, only the first sortie must have a forecast."""
    return max(uav.ready + min(LONGEST_SEARCH, uav.endurance - uav.reserve) for uav in scenario.fleet)


def _room_to_search(vessels: Sequence[Vessel], time: float) -> np.ndarray:
    """km round each: its error by then, if it is searched for."""
    return np.array([one.error(time) if one.sweep_width and one.may_need_search(time) else 0.0 for one in vessels])


def _radius_of_action(uav: Uav) -> float:
    return TAILWIND_GAIN * uav.speed * max(0.0, longest_sortie(uav)) / 2


def _box(scenario: Scenario, rows: np.ndarray, km: np.ndarray | float, begin: float, end: float) -> Extent:
    """Round these positions, with so much room about each. With x and y, it is in km."""
    first, second = rows.T
    if not scenario.geographic:
        return Extent(*_span(second, km), *_span(first, km), begin, end)
    own = scenario.stations[0].position[1]
    lon, degrees = (second - own + 180) % 360 - 180 + own, km / KM_PER_DEGREE
    south, north = np.clip(_span(first, degrees), -90, 90).tolist()
    west, east = _span(lon, degrees / np.cos(np.radians(np.minimum(90, abs(first) + degrees))))
    if east - west >= 360:  # It takes in a pole.
        west, east = own - 180, own + 180
    turn = 360 * (west < -180)
    return Extent(south, north, west + turn, east + turn, begin, end)


def _span(values: Sequence[float] | np.ndarray, room: np.ndarray | float) -> tuple[float, float]:
    return float(np.min(np.subtract(values, room))), float(np.max(np.add(values, room)))
