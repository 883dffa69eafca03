"""The scenario that the search is given: with an edge to the known airspace, and an airframe's margins and runways."""

import math
from dataclasses import replace

import numpy as np

from deap_msr.errors import InputError
from deap_msr.model.airframes import MULTICOPTER
from deap_msr.model.areas import Area
from deap_msr.model.clearances import MOVING_MARGIN, WELL_INSIDE, Clearance, Turning, turning_of
from deap_msr.model.environment import INSTANT, Wind
from deap_msr.model.geometry import Position, as_array, offsets, step
from deap_msr.model.runways import approach_heights, climb_out_length, open_course
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.track import Trail

SHARES_OF_CLEARANCE = (1.0, 0.7, 0.45, 0.25, 0.1, 0.0)
"""An area beside a station keeps the first of these that leaves the station open."""
USUAL_SORTIE = 3.0
"""Hours. In a grid, an approach faces the wind of about when the first sortie lands."""


def with_allowances(scenario: Scenario) -> Scenario:
    """The vessels stay as they are, since their true ranges decide who is searched for; see `narrowed`."""
    if scenario.kept_airspace:
        scenario = replace(scenario, no_fly=(*scenario.no_fly, *scenario.edges_of_airspace), kept_airspace=())
    if not scenario.airframe:
        return scenario
    homes = list(dict.fromkeys(uav.home for uav in scenario.fleet if not uav.station.moves))
    areas = tuple(_widened(area, _clearance(scenario), homes) for area in scenario.no_fly)
    scenario = replace(scenario, no_fly=areas)
    if scenario.airframe == MULTICOPTER:
        return scenario
    return replace(scenario, fleet=tuple(_with_runway(scenario, uav) for uav in scenario.fleet))


def narrowed(scenario: Scenario, vessel: Vessel) -> Vessel:
    return _turning(scenario).narrowed(vessel, bool(vessel.on_scene)) if scenario.airframe else vessel


def _turning(scenario: Scenario) -> Turning:
    return turning_of(scenario.airframe, max(uav.speed for uav in scenario.fleet))


def _clearance(scenario: Scenario) -> Clearance:
    """A wing that turns back swings out by twice its radius."""
    return Clearance(WELL_INSIDE + 2 * _turning(scenario).loiter_radius, MOVING_MARGIN)


def _widened(area: Area, clearance: Clearance, homes: list[Position]) -> Area:
    for share in SHARES_OF_CLEARANCE:
        wider = Clearance(share * clearance.km, clearance.more_if_moving).around(area)
        if area.moves or not any(wider.spells(Trail.at_rest(home, 0.0, INSTANT)) for home in homes):
            return wider
    return area


def _with_runway(scenario: Scenario, uav: Uav) -> Uav:
    """A ship has none: its deck faces the wind, and the operator lands on it."""
    if uav.station.moves:
        return uav
    height, lands = scenario.altitude / 1000, uav.ready + min(uav.endurance, USUAL_SORTIE)
    take_off_wind, landing_wind = (_surface_wind(scenario, uav.home, time) for time in (uav.ready, lands))
    out = take_off_wind.direction if take_off_wind.speed else _course_to_vessels(scenario, uav.home)
    back = landing_wind.direction + 180 if landing_wind.speed else _course_to_vessels(scenario, uav.home)
    climb_out = _points(scenario, uav, "climb-out", out, [climb_out_length(scenario.airframe, height)])
    approach = _points(scenario, uav, "approach", back, list(approach_heights(scenario.airframe, height)))
    return replace(uav, climb_out=climb_out, approach=approach)


def _points(scenario: Scenario, uav: Uav, name: str, wished: float, lengths: list[float]) -> tuple[Position, ...]:
    fixed = [area for area in scenario.no_fly if not area.moves]
    if any(area.spells(Trail.at_rest(uav.home, 0.0, INSTANT)) for area in fixed):
        return ()  # It is grounded, or can only fly home.
    course = open_course(uav.home, wished, max(lengths) + WELL_INSIDE, fixed)
    if course is None:
        raise InputError(
            f"airframe: the no-fly areas round station {uav.station.id!r} leave a {scenario.airframe} no room for its"
            f" {name} of {max(lengths):.2g} km; choose another airframe or station, or a lower altitude"
        )
    return tuple(step(uav.home, course, length) for length in lengths)


def _surface_wind(scenario: Scenario, position: Position, time: float) -> Wind:
    return Wind.of(complex(scenario.environment.surface_winds(time, as_array([position]))[0]))


def _course_to_vessels(scenario: Scenario, home: Position) -> float:
    places = as_array([vessel.position for vessel in scenario.vessels] or [home])
    east, north = np.mean(offsets(as_array([home]), places, scenario.geographic), axis=0)
    return math.degrees(math.atan2(east, north))
