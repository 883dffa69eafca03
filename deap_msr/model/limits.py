"""The limits that a flown route must hold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deap_msr.model.areas import Trail, area_title
from deap_msr.model.flight import trail
from deap_msr.model.geometry import as_array, distances
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, datums

TOLERANCE = 1e-6
TRAIL_SPACING = 2.0
"""km. So short a piece of a geodesic is straight in longitude and latitude too, to within a graze."""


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
    for index, (vessel, stop, gap) in enumerate(zip(vessels, route.stops, gaps, strict=True)):
        if exceeds(gap, vessel.reach(stop.arrival)):
            error = vessel.error(stop.arrival)
            yield Breach(
                index,
                f"the stop for {vessel.id} is {gap:.7g} km from it; its contact range is {vessel.contact_range:.7g} km"
                + (f", less an error of {error:.7g} km" if error else ""),
            )


def breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    yield from range_breaches(scenario, route)
    vessels, uav = [scenario.vessel_by_id[stop.vessel] for stop in route.stops], scenario.uav_by_id[route.uav]
    for index, (vessel, stop) in enumerate(zip(vessels, route.stops, strict=True)):
        if exceeds(stop.arrival, vessel.deadline) and not scenario.allow_late:
            yield Breach(
                index,
                f"{route.uav} reaches {vessel.id} at {stop.arrival:.7g} h; its deadline is {vessel.deadline:.7g} h",
            )
    aloft = route.landing - uav.ready
    if exceeds(aloft + uav.reserve, uav.endurance):
        yield Breach(
            len(vessels) - 1,
            f"{route.uav} is aloft for {aloft:.7g} h; its endurance is {uav.endurance:.7g} h"
            + (f", with a reserve of {uav.reserve:.7g} h" if uav.reserve else ""),
        )
    if scenario.no_fly:
        for time, title in incursions(scenario, trail(scenario, route, TRAIL_SPACING), bool(uav.airborne)):
            left = sum(stop.arrival + vessel.on_scene < time for vessel, stop in zip(vessels, route.stops, strict=True))
            index = min(left, len(vessels) - 1)
            yield Breach(index, f"{route.uav} enters {title} at {time:.4g} h")


def incursions(scenario: Scenario, flown: Trail, may_fly_out: bool) -> list[tuple[float, str]]:
    """When each no-fly area is first entered, earliest first. A UAV that is caught inside one may fly out."""
    found = []
    for number, area in enumerate(scenario.no_fly, 1):
        spells = area.spells(flown)
        if may_fly_out and spells and spells[0][0] <= flown.times[0] + 1e-9:
            del spells[0]
        if spells:
            found.append((spells[0][0], area_title(area, number)))
    return sorted(found)
