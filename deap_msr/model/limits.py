"""The limits that a flown route must hold."""

from collections.abc import Iterator
from typing import NamedTuple

from deap_msr.model.geometry import as_array, distances
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario

TOLERANCE = 1e-6


class Breach(NamedTuple):
    stop: int
    """Index of the stop at fault; the last one if the route is too long."""
    message: str


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE * max(1.0, limit)


def breaches(scenario: Scenario, route: Route) -> Iterator[Breach]:
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    gaps = distances(
        as_array([vessel.position for vessel in vessels]),
        as_array([stop.position for stop in route.stops]),
        scenario.geographic,
    ).tolist()
    for index, (vessel, stop, gap) in enumerate(zip(vessels, route.stops, gaps, strict=True)):
        if exceeds(gap, vessel.contact_range):
            yield Breach(
                index,
                f"the stop for {vessel.id} is {gap:.7g} km from it; its contact range is {vessel.contact_range:.7g} km",
            )
        if exceeds(stop.arrival, vessel.deadline):
            yield Breach(
                index,
                f"{route.uav} reaches {vessel.id} at {stop.arrival:.7g} h; its deadline is {vessel.deadline:.7g} h",
            )
    endurance = scenario.uav_by_id[route.uav].endurance
    if exceeds(route.landing, endurance):
        yield Breach(
            len(vessels) - 1, f"{route.uav} is aloft for {route.landing:.7g} h; its endurance is {endurance:.7g} h"
        )
