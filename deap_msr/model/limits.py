"""The limits that a flown route must hold."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deap_msr.model.environment import INSTANT
from deap_msr.model.flight import timed_path, trail, uav_on
from deap_msr.model.geometry import as_array, distances, line
from deap_msr.model.open_areas import OpenArea
from deap_msr.model.plan import Route, Stop, first_stops
from deap_msr.model.scenario import Scenario, Vessel, datums
from deap_msr.model.track import Trail
from deap_msr.model.winds_met import winds_met

TOLERANCE = 1e-6
GRID_TOLERANCE = 1e-3
"""Of a time that another program has worked out in a grid of wind."""
TRAIL_SPACING = 2.0
"""km. So short a piece of a geodesic is straight in longitude and latitude too, to within a graze."""
ON_DECK = 0.001
"""km from a ship's position that count as a landing on it."""
SEARCH_BEGINS_WITHIN = 2.0
"""Times the error, from the datum."""


class Breach(NamedTuple):
    stop: int
    """Index of the stop at fault; the last one if the way home is, and so -1 on a route without stops."""
    message: str


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE * max(1.0, limit)


def range_breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    arrivals = np.array([stop.arrival for stop in route.stops])
    places = as_array([stop.position for stop in route.stops])
    gaps = distances(datums(vessels, arrivals), places, scenario.geographic).tolist()
    for index, (vessel, (stop, pattern), gap) in enumerate(zip(vessels, route.stops_and_patterns, gaps, strict=True)):
        if fault := (_search_fault if pattern else _contact_fault)(vessel, stop.arrival, gap):
            yield Breach(index, fault)


def _contact_fault(vessel: Vessel, arrival: float, gap: float) -> str | None:
    error, within = vessel.error(arrival), f"its contact range is {vessel.contact_range:.7g} km"
    if vessel.sweep_width and exceeds(error, vessel.contact_range):
        return f"{vessel.id} needs a search, but its stop has no pattern: {within}, and its error {error:.7g} km"
    if exceeds(gap, vessel.reach(arrival)):
        less = f", less an error of {error:.7g} km" if error else ""
        return f"the stop for {vessel.id} is {gap:.7g} km from it; {within}{less}"
    return None


def _search_fault(vessel: Vessel, arrival: float, gap: float) -> str | None:
    if not vessel.sweep_width:
        return f"the stop for {vessel.id} has a pattern, which needs a sweep_width"
    if exceeds(gap, SEARCH_BEGINS_WITHIN * vessel.error(arrival)):
        return (
            f"the search for {vessel.id} begins {gap:.7g} km from its datum, which is more than twice its error of"
            f" {vessel.error(arrival):.7g} km"
        )
    return None


def breaches(scenario: Scenario, route: Route, first: Mapping[str, Stop] | None = None) -> Iterator[Breach]:
    """`first` has the `first_stops` of its plan, by which a later search breaks no deadline."""
    yield from range_breaches(scenario, route)
    yield from _deadline_breaches(scenario, route, first or first_stops([route]))
    yield from _endurance_breaches(scenario, route)
    yield from _airspace_breaches(scenario, route)
    yield from wind_breaches(scenario, route)
    yield from _landing_breaches(scenario, route)
    if any(route.holds) and not scenario.allow_wait:
        yield Breach(len(route.stops) - 1, f"{route.name} holds in the air, which needs allow_wait")


def schedule_faults(scenario: Scenario, sorties: Sequence[Route]) -> Iterator[str]:
    """Of one UAV's routes, in the order flown."""
    uav = scenario.uav_by_id[sorties[0].uav]
    if len(sorties) > uav.sorties:
        allowed = "a UAV flies once unless 'sorties' is set" if uav.sorties == 1 else f"its 'sorties' is {uav.sorties}"
        yield f"{uav.id} has {len(sorties)} routes; {allowed}"
    earliest = uav.ready
    for route in sorties:
        takes_off = f"{route.name} takes off at {route.launch:.7g} h"
        if exceeds(earliest, route.launch):
            yield f"{takes_off}, but is not ready until {earliest:.7g} h"
        elif exceeds(route.launch, earliest) and uav.airborne and route.sortie == 1:
            yield f"{takes_off}, but is airborne already"
        elif exceeds(route.launch, earliest) and not scenario.allow_wait:
            yield f"{takes_off}, but is ready at {earliest:.7g} h; a later take-off needs allow_wait"
        earliest = route.landing + scenario.turnaround_of(uav)


def _landing_breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    station = scenario.uav_by_id[route.uav].station
    gap = line(station.position_at(route.landing), route.lands)[0] if route.lands else 0.0
    if gap > ON_DECK + station.track.top_speed * TOLERANCE * route.landing:
        yield Breach(len(route.stops) - 1, f"{route.name} lands {gap:.4g} km from where its station is then")


def _deadline_breaches(scenario: Scenario, route: Route, first: Mapping[str, Stop]) -> Iterator[Breach]:
    if scenario.allow_late:
        return
    for index, stop in enumerate(route.stops):
        deadline = scenario.vessel_by_id[stop.vessel].deadline
        if exceeds(stop.arrival, deadline) and stop.arrival <= first.get(stop.vessel, stop).arrival:
            message = f"{route.name} reaches {stop.vessel} at {stop.arrival:.7g} h; its deadline is {deadline:.7g} h"
            yield Breach(index, message)


def _endurance_breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    uav = uav_on(scenario, route)
    aloft = route.landing - uav.ready
    if exceeds(aloft + uav.reserve, uav.endurance):
        reserve = f", with a reserve of {uav.reserve:.7g} h" if uav.reserve else ""
        message = f"{route.name} is aloft for {aloft:.7g} h; its endurance is {uav.endurance:.7g} h{reserve}"
        yield Breach(len(route.stops) - 1, message)


def _airspace_breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    if not (scenario.environment.closed_areas or scenario.open_areas or scenario.kept_airspace):
        return
    airborne, flown = bool(uav_on(scenario, route).airborne), trail(scenario, route, TRAIL_SPACING)
    entries = incursions(scenario, flown, may_fly_out=airborne)
    entries += [(time, one.title) for time, one in open_area_incursions(scenario, flown, scenario.altitude)]
    for edge in scenario.edges_of_airspace:
        entries += [(begin, f"the airspace {edge.name}") for begin, _ in edge.spells(flown)[:1]]
    for time, title in sorted(entries):
        yield Breach(_stop_under_way(scenario, route, time), f"{route.name} enters {title} at {time:.4g} h")


def wind_breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    uav = scenario.uav_by_id[route.uav]
    if not exceeds(scenario.environment.strongest_wind, uav.wind_limit):
        return
    times, speeds = winds_met(scenario, route)
    if exceeds(speeds.max(), uav.wind_limit):
        time = float(times[(speeds > uav.wind_limit).argmax()])
        limit = "max_wind" if uav.max_wind < uav.speed else "speed"
        yield Breach(
            _stop_under_way(scenario, route, time),
            f"{route.name} meets winds aloft of up to {speeds.max():.4g} km/h from {time:.4g} h on;"
            f" its {limit} is {uav.wind_limit:.4g} km/h",
        )


def _stop_under_way(scenario: Scenario, route: Route, time: float) -> int:
    path = timed_path(scenario, route)
    last_rows = path.stop_rows + [len(pattern) for _, pattern in route.stops_and_patterns]
    stops_done = sum(path.departures[row] - path.holds[row] < time for row in last_rows)
    return min(int(stops_done), len(route.stops) - 1)


def incursions(scenario: Scenario, flown: Trail, may_fly_out: bool) -> list[tuple[float, str]]:
    """When each no-fly area is first entered, earliest first. A UAV that is caught inside one may fly out."""
    found = []
    for title, spells in scenario.environment.closures(flown):
        entries = [begin for begin, _ in spells]
        if may_fly_out and entries[0] <= flown.times[0] + INSTANT:
            del entries[0]
        if entries:
            found.append((entries[0], title))
    return sorted(found)


def open_area_incursions(scenario: Scenario, flown: Trail, height: float) -> Iterator[tuple[float, OpenArea]]:
    """When each is first entered that is closed after all, at that height in metres and at that time."""
    for one in scenario.open_areas:
        if one.terms.is_above(height) or one.terms.is_inactive(scenario.start, flown.times[0], flown.times[-1]):
            continue
        if active := [spell for spell in one.area.spells(flown) if not one.terms.is_inactive(scenario.start, *spell)]:
            yield active[0][0], one
