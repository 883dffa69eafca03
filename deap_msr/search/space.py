"""A scenario made ready for the search, and the way back from genes to plans."""

import math
from dataclasses import replace

import numpy as np

from deap_msr.model.flight import fly, plan_of
from deap_msr.model.geometry import LatLon, Point, Position, as_array
from deap_msr.model.limits import breaches
from deap_msr.model.plan import Plan, Route, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.search.compiled import announcing_compilation
from deap_msr.search.problem import ROUNDING, Genes, Problem, build_problem, plane_for, time_error

NO_ROOM = (
    "the search found no room: a UAV can reach it alone, but not together with the vessels served;"
    " add a UAV, or relax an endurance or a deadline"
)
LARGEST_MARGIN = 0.02


class SearchSpace:
    """Leaves grounded UAVs and unreachable vessels out of the search, and lists the latter in every plan."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.fleet = [uav for uav in scenario.fleet if not scenario.is_grounded(uav)]
        self._equals: dict[Uav, list[Uav]] = {}
        for uav in self.fleet:
            self._equals.setdefault(_kind(uav), []).append(uav)
        self._plane = plane_for(scenario)
        with announcing_compilation():
            self.unreachable = self._find_unreachable()
        self.vessels = [vessel for vessel in scenario.vessels if vessel.id not in self.unreachable]
        self.problem = build_problem(scenario, self._plane, self.vessels, self.fleet)
        if scenario.geographic and self.vessels and self.problem.has_limits:
            margin = min(LARGEST_MARGIN, 2 * time_error(scenario, self._plane, self.vessels, self.fleet))
            self.problem = build_problem(scenario, self._plane, self.vessels, self.fleet, margin)
        self._centres = as_array([vessel.position for vessel in self.vessels])
        self._ranges = np.array([vessel.contact_range for vessel in self.vessels])

    def plan(self, problem: Problem, genes: Genes) -> Plan:
        """The plan that `genes` stand for in `problem`, measured by the model of flight."""
        stops = problem.stops(genes)
        order = np.array(genes[1], int)
        order = order[~np.isnan(stops[order, 0])]
        allocation = np.array(genes[0], int)[order]
        return self.plan_of([self._route(index, order[allocation == index], stops) for index in np.unique(allocation)])

    def verified(self, plan: Plan) -> Plan:
        """`plan`, less any stop that breaks a limit once measured on the ellipsoid. Of equal UAVs, the first fly."""
        routes = [route for route in map(self._within_limits, plan.routes) if route.stops]
        idle = {kind: iter(uavs) for kind, uavs in self._equals.items()}
        flown = {next(idle[_kind(self.scenario.uav_by_id[route.uav])]).id: route for route in routes}
        return self.plan_of([replace(flown[uav.id], uav=uav.id) for uav in self.fleet if uav.id in flown])

    def plan_of(self, routes: list[Route]) -> Plan:
        served = {stop.vessel for route in routes for stop in route.stops}
        left = [vessel.id for vessel in self.scenario.vessels if vessel.id not in served]
        return plan_of(self.scenario, routes, (Unserved(name, self.unreachable.get(name, NO_ROOM)) for name in left))

    def _route(self, index: int, numbers: np.ndarray, stops: np.ndarray) -> Route:
        uav, home = self.fleet[index], self.problem.uavs[index]
        rows = self._plane.positions(stops[numbers])
        rows = self._plane.pulled_into_range(rows, self._centres[numbers], self._ranges[numbers])
        rows[(stops[numbers] == (home["x"], home["y"])).all(axis=1)] = uav.station.position
        positions: list[Position] = list(map(LatLon._make if self.scenario.geographic else Point._make, rows.tolist()))
        return fly(self.scenario, uav, [self.vessels[number] for number in numbers], positions)

    def _within_limits(self, route: Route) -> Route:
        while route.stops and (breach := next(breaches(self.scenario, route), None)):
            stops = route.stops[: breach.stop] + route.stops[breach.stop + 1 :]
            vessels = [self.scenario.vessel_by_id[stop.vessel] for stop in stops]
            route = fly(self.scenario, self.scenario.uav_by_id[route.uav], vessels, [stop.position for stop in stops])
        return route

    def _find_unreachable(self) -> dict[str, str]:
        vessels = self.scenario.vessels
        if self.scenario.wind and not self.fleet:
            reason = f"every UAV is grounded: none is faster than the wind of {self.scenario.wind.speed:g} km/h"
            return dict.fromkeys((vessel.id for vessel in vessels), reason)
        if all(uav.endurance == math.inf for uav in self.fleet):
            vessels = tuple(vessel for vessel in vessels if vessel.deadline < math.inf)
        if not vessels:
            return {}
        kinds = [uavs[0] for uavs in self._equals.values()]
        times = build_problem(self.scenario, self._plane, vessels, kinds).solo_times() / (1 + ROUNDING)
        reasons = {
            vessel.id: _why_unreachable(vessel, kinds, *row.T) for vessel, row in zip(vessels, times, strict=True)
        }
        return {name: f"no UAV can reach it: {reason}" for name, reason in reasons.items() if reason}


def _kind(uav: Uav) -> Uav:
    return replace(uav, id="")


def _why_unreachable(vessel: Vessel, fleet: list[Uav], arrivals: np.ndarray, aloft: np.ndarray) -> str | None:
    endurances = np.array([uav.endurance for uav in fleet])
    in_time = arrivals <= vessel.deadline
    if (in_time & (aloft <= endurances)).any():
        return None
    if not in_time.any():
        earliest, deadline = _told_apart(arrivals.min(), vessel.deadline)
        return f"the earliest arrival is at {earliest} h; its deadline is {deadline} h"
    nearest = int(np.where(in_time, aloft - endurances, np.inf).argmin())
    needed, endurance = _told_apart(aloft[nearest], endurances[nearest])
    if endurances[nearest] == endurances.max():
        return f"it needs {needed} h aloft; the longest endurance is {endurance} h"
    in_time_only = "" if in_time.all() else " of those that meet its deadline"
    return f"{fleet[nearest].id} comes closest{in_time_only} and needs {needed} h aloft; its endurance is {endurance} h"


def _told_apart(value: float, limit: float) -> tuple[str, str]:
    """Both numbers, with as few decimals as show that they differ."""
    decimals = next((places for places in range(1, 9) if round(value, places) > round(limit, places + 2)), 9)
    return f"{value:.{decimals}f}", f"{round(limit, decimals + 2):.12g}"
