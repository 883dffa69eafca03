"""The other stations that an airborne UAV can reach. It flies straight, or by one turn round a closed area."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from deap_msr.model.flight import fly, trail
from deap_msr.model.geometry import ROUGH_SHARE, line, step
from deap_msr.model.limits import TRAIL_SPACING, exceeds, incursions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Station, Uav
from deap_msr.model.winds_met import winds_met

SIDESTEPS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5)
"""How far beside the middle of the straight way a turn is tried, as shares of its length."""


class Diversion(NamedTuple):
    station: Station
    route: Route
    spare: float
    """Hours of endurance at the landing, after the reserve. Below 0 it uses the reserve."""


class Diversions(NamedTuple):
    open: list[Diversion]
    """The earliest landing first."""
    barred: list[Station]
    """Near enough, but every way that was tried enters a closed area, or a wind that outruns the UAV."""


def diversions(scenario: Scenario, uav: Uav) -> Diversions:
    found, barred = [], []
    for station in scenario.stations:
        if station == uav.station or _is_surely_too_far(scenario, uav, station):
            continue
        diverted = replace(uav, station=station)
        world = replace(scenario, fleet=(diverted,))
        in_range = [way for way in _ways(world, diverted) if not exceeds(way.landing - uav.ready, uav.endurance)]
        in_range.sort(key=lambda way: way.landing)
        if route := next((way for way in in_range if _is_clear(world, way)), None):
            found.append(Diversion(station, route, uav.latest_landing - route.landing))
        elif in_range:
            barred.append(station)
    return Diversions(sorted(found, key=lambda diversion: diversion.route.landing), barred)


def _is_surely_too_far(scenario: Scenario, uav: Uav, station: Station) -> bool:
    """Even straight, with the strongest wind behind it. A ship may come to meet it."""
    top_speed = uav.speed + scenario.environment.strongest_wind
    return not station.moves and exceeds(ROUGH_SHARE * line(uav.start, station.position)[0] / top_speed, uav.endurance)


def _ways(scenario: Scenario, uav: Uav) -> Iterator[Route]:
    straight = fly(scenario, uav, [], [])
    yield straight
    length, course = line(uav.start, straight.lands or uav.home)
    middle = step(uav.start, course, length / 2)
    for share in SIDESTEPS if scenario.environment.closed_areas else ():
        for side in (-90, 90):
            yield fly(scenario, uav, [], [], [[step(middle, course + side, share * length)]])


def _is_clear(scenario: Scenario, route: Route) -> bool:
    is_outrun = winds_met(scenario, route).speeds.max() >= scenario.uav_by_id[route.uav].speed
    return not (is_outrun or incursions(scenario, trail(scenario, route, TRAIL_SPACING), may_fly_out=True))
