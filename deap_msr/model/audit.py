"""Measuring a stated plan again, and listing all that is wrong with it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, next_sortie, plan_of
from deap_msr.model.geometry import Position
from deap_msr.model.limits import GRID_TOLERANCE, TOLERANCE, breaches, schedule_faults
from deap_msr.model.plan import Plan, Route, Unserved, first_stops
from deap_msr.model.scenario import Scenario, Uav

CHANCE_TOLERANCE = 0.02
"""By which a chance that was measured on other particles may differ from ours."""


class ClaimedTurn(NamedTuple):
    position: Position
    hold: float


class ClaimedStop(NamedTuple):
    vessel: str
    position: Position | None
    """None for a stop right over the vessel's datum."""
    arrival: float | None
    via: tuple[ClaimedTurn, ...]
    hold: float
    pattern: tuple[ClaimedTurn, ...]

    @property
    def holds(self) -> list[float]:
        """In the order flown."""
        return [*(turn.hold for turn in self.via), self.hold, *(point.hold for point in self.pattern)]


class ClaimedRoute(NamedTuple):
    uav: str
    stops: list[ClaimedStop]
    via_home: tuple[ClaimedTurn, ...]
    launch: float | None
    """None for the earliest."""
    lands: Position | None


class ClaimedPlan(NamedTuple):
    objectives: dict[str, float]
    routes: list[ClaimedRoute]
    unserved: list[Unserved]
    fitness: tuple[float, ...]
    genes: dict[str, tuple]
    success: dict[str, float]


def audit(scenario: Scenario, claimed: ClaimedPlan) -> tuple[Plan | None, list[str]]:
    """The plan as measured, or None if part of it cannot be; and its violations.

    An airborne UAV without stops has to come home whatever that breaks, so `stranded` lists those breaches.
    """
    faults = list(_roll_call(scenario, claimed))
    routes: list[Route] = []
    sorties: dict[str, list[Route]] = {}
    whole = True
    for stated in claimed.routes:
        uav, earlier = scenario.uav_by_id.get(stated.uav), sorties.get(stated.uav, [])
        known = [stop for stop in stated.stops if stop.vessel in scenario.vessel_by_id]
        flies = bool(uav and (known or (uav.airborne and not earlier)) and stated.uav not in scenario.grounded)
        whole &= not stated.stops or (flies and len(known) == len(stated.stops))
        if uav and flies:
            own = next_sortie(scenario, uav, earlier[-1] if earlier else None, stated.launch)
            route = _flown(scenario, own, stated, known)
            routes.append(route)
            sorties[uav.id] = [*earlier, route]
            if len(known) == len(stated.stops):
                faults += _misstated_arrivals(scenario, stated.stops, route)
    first = first_stops(routes)
    faults += [breach.message for route in routes if route.stops for breach in breaches(scenario, route, first)]
    faults += [fault for day in sorties.values() for fault in schedule_faults(scenario, day)]
    if not whole:
        return None, faults
    measured = plan_of(scenario, routes, claimed.unserved)
    faults += _misstated_chances(claimed.success, measured.success)
    plan = plan_of(scenario, routes, claimed.unserved, _upheld(claimed.success, measured.success))
    faults += [
        f"{name} is {value:.8g}, not {claimed.objectives[name]:.8g} as stated"
        for name, value in plan.objectives.items()
        if name in claimed.objectives and _differ(scenario, claimed.objectives[name], value)
    ]
    added = {name: value for name, value in claimed.objectives.items() if name not in plan.objectives}
    return replace(plan, objectives={**plan.objectives, **added}, fitness=claimed.fitness, genes=claimed.genes), faults


def _upheld(stated: Mapping[str, float], measured: Mapping[str, float]) -> dict[str, float]:
    """The stated chances where they are right, so that a stored plan opens as it was."""
    is_right = {name: abs(stated.get(name, math.inf) - own) <= CHANCE_TOLERANCE for name, own in measured.items()}
    return {name: stated[name] if is_right[name] else own for name, own in measured.items()}


def _misstated_chances(stated: Mapping[str, float], measured: Mapping[str, float]) -> Iterator[str]:
    for name, chance in stated.items():
        if name not in measured:
            yield f"{name} has a chance of success, but is not searched for"
        elif abs(chance - measured[name]) > CHANCE_TOLERANCE:
            yield f"the chance of finding {name} is {measured[name]:.3f}, not {chance:.3f} as stated"


def _flown(scenario: Scenario, uav: Uav, stated: ClaimedRoute, stops: list[ClaimedStop]) -> Route:
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in stops]
    legs = [*(stop.via for stop in stops), stated.via_home]
    vias = [[turn.position for turn in turns] for turns in legs]
    patterns = [[point.position for point in stop.pattern] for stop in stops]
    holds = [hours for stop in stops for hours in stop.holds]
    holds += [turn.hold for turn in stated.via_home]
    positions = [stop.position for stop in stops if stop.position]
    if len(positions) < len(stops):
        wanted = [stop.position for stop in stops]
        positions = list(aimed(scenario, uav, vessels, wanted, vias, holds, pull_in=False, patterns=patterns))
    return fly(scenario, uav, vessels, positions, vias, holds, stated.lands, patterns)


def _misstated_arrivals(scenario: Scenario, stops: list[ClaimedStop], route: Route) -> Iterator[str]:
    for stated, stop in zip(stops, route.stops, strict=True):
        if stated.arrival is not None and _differ(scenario, stated.arrival, stop.arrival):
            yield f"the arrival at {stop.vessel} is {stop.arrival:.8g}, not {stated.arrival:.8g} as stated"


def stranded(scenario: Scenario, plan: Plan) -> list[str]:
    """The limits that airborne UAVs break merely by flying home."""
    return [breach.message for route in plan.routes if not route.stops for breach in breaches(scenario, route)]


def is_lost_on_the_way(scenario: Scenario, route: Route) -> bool:
    """Whether it runs dry, enters a closed area or is outrun by the wind.

    One that only uses some of its reserve, or passes its `max_wind`, still lands.
    """
    if route.stops:
        return False
    without_margins = replace(scenario.uav_by_id[route.uav], reserve=0.0, max_wind=math.inf)
    return any(breaches(replace(scenario, fleet=(without_margins,)), route))


def _roll_call(scenario: Scenario, claimed: ClaimedPlan) -> Iterator[str]:
    airborne = {uav.id: uav for uav in scenario.fleet if uav.airborne}
    flown = dict.fromkeys(route.uav for route in claimed.routes if route.stops or route.uav in airborne)
    for name in flown:
        if name not in scenario.uav_by_id:
            yield f"UAV {name} is not in the fleet"
        elif name in scenario.grounded:
            yield f"{name} is grounded: {scenario.grounded[name]}"
    yield from (f"{name} is airborne, and has no route home" for name in airborne if name not in flown)
    visits = Counter(stop.vessel for route in claimed.routes for stop in route.stops)
    contacted = {stop.vessel for route in claimed.routes for stop in route.stops if not stop.pattern}
    excuses = Counter(entry.vessel for entry in claimed.unserved)
    for name in sorted((visits + excuses).keys() - scenario.vessel_by_id.keys()):
        yield f"vessel {name} is not in the scenario"
    for name in scenario.vessel_by_id:
        if visits[name] > 1 and name in contacted:
            yield f"{name} is visited {visits[name]} times"
        if not visits[name] and not excuses[name]:
            yield f"{name} is neither visited nor listed as unserved"
        elif excuses[name] and visits[name] + excuses[name] > 1:
            yield f"{name} is listed as unserved, and {'visited too' if visits[name] else 'more than once'}"
    yield from (
        f"{entry.vessel} is listed as unserved without a reason" for entry in claimed.unserved if not entry.reason
    )


def _differ(scenario: Scenario, stated: float, measured: float) -> bool:
    tolerance = GRID_TOLERANCE if scenario.environment.wind_grid else TOLERANCE
    return not math.isclose(stated, measured, rel_tol=tolerance, abs_tol=tolerance)
