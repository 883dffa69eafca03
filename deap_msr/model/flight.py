"""The model of flight, by which every written plan is measured. `search.legs` is its compiled counterpart."""

from collections.abc import Iterable, Sequence

import numpy as np

from deap_msr.model.geometry import Position, as_array, legs
from deap_msr.model.plan import OBJECTIVES, Plan, Route, Stop, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel


def leg_costs(scenario: Scenario, uav: Uav, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Length and flying time of each leg, from the wind triangle."""
    lengths, courses = legs(starts, ends, scenario.geographic)
    if scenario.wind is None:
        return lengths, lengths / uav.speed
    off_the_nose = np.radians(scenario.wind.direction - courses)
    crosswind, headwind = scenario.wind.speed * np.sin(off_the_nose), scenario.wind.speed * np.cos(off_the_nose)
    return lengths, lengths / (np.sqrt(uav.speed**2 - crosswind**2) - headwind)


def fly(scenario: Scenario, uav: Uav, vessels: Sequence[Vessel], positions: Sequence[Position]) -> Route:
    """The route that stops at `positions` for `vessels`, with its times."""
    path = as_array([uav.station.position, *positions, uav.station.position])
    lengths, times = leg_costs(scenario, uav, path[:-1], path[1:])
    clock = np.cumsum(times + np.array([0.0, *(vessel.on_scene for vessel in vessels)])).tolist()
    stops = tuple(map(Stop, (vessel.id for vessel in vessels), positions, clock))
    return Route(uav.id, stops, float(lengths.sum()), clock[-1])


def plan_of(scenario: Scenario, routes: Sequence[Route], unserved: Iterable[Unserved]) -> Plan:
    urgent = scenario.urgent_ids
    values = (
        sum((route.distance for route in routes), 0.0),
        max((route.landing for route in routes), default=0.0),
        max((stop.arrival for route in routes for stop in route.stops if stop.vessel in urgent), default=0.0),
    )
    return Plan(dict(zip(OBJECTIVES, values, strict=True)), tuple(routes), tuple(unserved))


def unserved_counts(scenario: Scenario, plan: Plan) -> tuple[int, int]:
    """Unserved urgent vessels, then unserved others: less is better, before any objective."""
    urgent = sum(entry.vessel in scenario.urgent_ids for entry in plan.unserved)
    return urgent, len(plan.unserved) - urgent
