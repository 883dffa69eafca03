"""A scenario made ready for the search, and the ways between genes and plans."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, plan_of, timed_path
from deap_msr.model.geometry import Position, as_array, as_positions
from deap_msr.model.limits import breaches, range_breaches
from deap_msr.model.plan import Plan, Route, Unserved
from deap_msr.model.scenario import Scenario, Uav, Vessel, datums
from deap_msr.search.airborne import airborne_start
from deap_msr.search.compiled import announcing_compilation
from deap_msr.search.legs.airspace import Airspace, airspace_of
from deap_msr.search.plane import as_points, as_rows
from deap_msr.search.problem import Problem, Segments
from deap_msr.search.projection import OPEN_SKY, build_problem, plane_for, time_error
from deap_msr.search.reasons import no_room, survey
from deap_msr.search.tables import UNASSIGNED
from deap_msr.search.tuning import DEFAULT_TUNING, Tuning

LARGEST_MARGIN = 0.02
MOST_STOPS_KEPT = 20_000
NARROW_RANGE = 1.0
"""km. An area's margin could cover all of a narrower one."""
WELL_INSIDE = 0.01
"""Of a squared range. A stop with less room counts as on its circle."""
AT_THE_STATION = 1e-9
"""km. A stop so near is there but for rounding."""
TIMED_MARGIN = 2e-5
"""On the globe, a small error in one arrival moves every later stop."""


class SearchSpace:
    """Leaves out of the search the UAVs that can serve nobody, and the vessels that nobody can serve."""

    def __init__(self, scenario: Scenario, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.scenario, self._plane = scenario, plane_for(scenario)
        fleet = [uav for uav in scenario.fleet if uav.id not in scenario.grounded]
        with announcing_compilation():
            self._airspace = self._airspace_of(fleet)
            margin = self._margin(fleet, scenario.vessels) if any(uav.airborne for uav in fleet) else 0.0
            self._starts = {
                uav.id: airborne_start(scenario, self._plane, self._airspace, uav, margin)
                for uav in fleet
                if uav.airborne
            }
            self.fleet = [uav for uav in fleet if not uav.airborne or self._starts[uav.id].is_free]
            self._equals: dict[Uav, list[Uav]] = {}
            for uav in self.fleet:
                self._equals.setdefault(_kind(uav), []).append(uav)
            kinds = [uavs[0] for uavs in self._equals.values()]
            reach = survey(scenario, kinds, lambda vessels, with_areas: self._problem(vessels, kinds, 0, with_areas))
            self._reasons = reach.reasons
            self.vessels = [vessel for vessel in scenario.vessels if vessel.id not in reach.hopeless]
            problem = self._problem(self.vessels, self.fleet, self._margin(self.fleet, self.vessels))
        self.problem = replace(problem, tuning=tuning)
        self.problem.vessels["open_side"] = [reach.open_sides.get(vessel.id, 1) for vessel in self.vessels]
        self._routes: dict[tuple, Route] = {}
        self._numbers = {vessel.id: number for number, vessel in enumerate(self.vessels)}
        self._centres = as_array([vessel.position for vessel in self.vessels])
        self._reaches = np.array([vessel.reach(0) for vessel in self.vessels])

    def plan(self, problem: Problem, genes: Segments) -> Plan:
        """The plan that `genes` stand for in `problem`, measured by the model of flight."""
        visits, turns = problem.visits_and_turns(genes)
        order, stops = np.array(genes[1], int), visits["place"]
        order = order[visits["served"][order]]
        allocation, vias = np.array(genes[0], int)[order], self._vias(turns)
        indices = np.unique(allocation).tolist()
        return self.plan_of([self._known_route(index, order[allocation == index], stops, vias) for index in indices])

    def genes(self, plan: Plan) -> list[list]:
        """The three segments nearest to `plan`. Stops of UAVs or vessels that are not in the search are left out."""
        indices = {uav.id: index for index, uav in enumerate(self.fleet)}
        allocation, order, angle = [UNASSIGNED] * len(self.vessels), [], [0.0] * len(self.vessels)
        for route in plan.routes:
            stops = [stop for stop in route.stops if stop.vessel in self._numbers]
            if route.uav not in indices or not stops:
                continue
            known = route if len(stops) == len(route.stops) else replace(route, stops=tuple(stops), vias=())
            for stop, degrees in zip(stops, self._angles(known).tolist(), strict=True):
                number = self._numbers[stop.vessel]
                if allocation[number] == UNASSIGNED:
                    allocation[number], angle[number] = indices[route.uav], degrees
                    order.append(number)
        return [allocation, order + [number for number, uav in enumerate(allocation) if uav == UNASSIGNED], angle]

    def verified(self, plan: Plan) -> Plan:
        """`plan`, less any stop that breaks a limit once measured on the ellipsoid."""
        while at_fault := [
            route.stops[breach.stop].vessel
            for route in plan.routes
            if route.stops and (breach := next(breaches(self.scenario, route), None))
        ]:
            genes = self.genes(plan)
            for vessel in at_fault:
                genes[0][self._numbers[vessel]] = UNASSIGNED
            plan = self.plan(replace(self.problem, lingers=True), genes)
        return plan

    def flown_here(self, plan: Plan) -> Plan | None:
        """A plan from anywhere, measured in this scenario; None if it breaks a limit, or names what is not here."""
        scenario, able, routes = self.scenario, {uav.id: uav for uav in self.fleet}, []
        visited = [stop.vessel for route in plan.routes for stop in route.stops]
        flying = [route for route in plan.routes if route.stops]
        if len(set(visited) & scenario.vessel_by_id.keys()) < len(visited):
            return None
        for route in flying:
            if (uav := able.pop(route.uav, None)) is None:
                return None
            vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
            routes.append(fly(scenario, uav, vessels, [stop.position for stop in route.stops], route.vias))
        return None if any(any(breaches(scenario, route)) for route in routes) else self.plan_of(routes)

    def renumbered(self, plan: Plan) -> Plan:
        """Of equal UAVs, the first fly."""
        idle = {kind: iter(uavs) for kind, uavs in self._equals.items()}
        return self.plan_of(
            [
                replace(route, uav=next(idle[_kind(self.scenario.uav_by_id[route.uav])]).id)
                for route in plan.routes
                if route.stops
            ]
        )

    def plan_of(self, routes: Sequence[Route]) -> Plan:
        """`routes`, with the way home of every other airborne UAV, and a reason for every other vessel."""
        flown = {name: start.route_home for name, start in self._starts.items()} | {one.uav: one for one in routes}
        served = {stop.vessel for route in routes for stop in route.stops}
        left = [vessel for vessel in self.scenario.vessels if vessel.id not in served]
        return plan_of(
            self.scenario,
            [flown[uav.id] for uav in self.scenario.fleet if uav.id in flown],
            (Unserved(one.id, self._reasons.get(one.id) or no_room(self.scenario, one)) for one in left),
        )

    def _airspace_of(self, fleet: list[Uav]) -> Airspace:
        places = [place for uav in fleet for place in (uav.start, uav.home)]
        places += [one.position for one in self.scenario.vessels if one.is_still and one.reach(0) < NARROW_RANGE]
        return airspace_of(self.scenario.environment.closed_areas, self._plane, list(dict.fromkeys(places)))

    def _margin(self, fleet: Sequence[Uav], vessels: Sequence[Vessel]) -> float:
        """The share by which limits are tightened, for the difference between the plane and the ellipsoid."""
        limits = [*(uav.endurance for uav in fleet), *(vessel.deadline for vessel in vessels)]
        if not (self.scenario.geographic and fleet and vessels and min(limits) < np.inf):
            return 0.0
        error = time_error(self.scenario, self._plane, vessels, fleet)
        is_at_rest = self.scenario.is_still and not self.scenario.environment.closed_areas
        return min(LARGEST_MARGIN, 2 * error + (0.0 if is_at_rest else TIMED_MARGIN))

    def _problem(self, vessels: Sequence[Vessel], fleet: list[Uav], margin: float, with_areas: bool = True) -> Problem:
        airspace = self._airspace if with_areas else OPEN_SKY
        problem = build_problem(self.scenario, self._plane, vessels, fleet, margin, airspace)
        for record, uav in zip(problem.uavs, fleet, strict=True):
            if (start := self._starts.get(uav.id)) and start.escape:
                record["start"] = as_points(self._plane.project(as_array([start.escape])))[0]
                record["start_time"], record["start_length"] = start.time, start.length
        return problem

    def _vias(self, turns: np.ndarray) -> dict[int, list[Position]]:
        vias: dict[int, list[Position]] = {}
        if len(turns):
            places = as_positions(self._plane.positions(as_rows(turns["place"])), self.scenario.geographic)
            for owner, place in zip(turns["owner"].tolist(), places, strict=True):
                vias.setdefault(owner, []).append(place)
        return vias

    def _known_route(
        self, index: int, numbers: np.ndarray, stops: np.ndarray, turns: dict[int, list[Position]]
    ) -> Route:
        """A user's objective asks for plan after plan, and most of their routes are those of the one before."""
        key = (index, numbers.tobytes(), stops[numbers].tobytes())
        if (route := self._routes.get(key)) is None:
            if len(self._routes) * len(numbers) > MOST_STOPS_KEPT:
                self._routes.clear()
            route = self._routes[key] = self._route(index, numbers, stops, turns)
        return route

    def __getstate__(self) -> dict:
        return vars(self) | {"_routes": {}}

    def _route(self, index: int, numbers: np.ndarray, stops: np.ndarray, turns: dict[int, list[Position]]) -> Route:
        scenario, uav, record = self.scenario, self.fleet[index], self.problem.uavs[index]
        vessels = [self.vessels[number] for number in numbers.tolist()]
        rows, still = self._plane.positions(as_rows(stops[numbers])), self.problem.vessels["still"][numbers]
        at_rest = numbers[still]
        rows[still] = self._plane.pulled_into_range(rows[still], self._centres[at_rest], self._reaches[at_rest])
        rows[abs(stops[numbers] - record["home"]) < AT_THE_STATION] = uav.home
        positions = as_positions(rows, scenario.geographic)
        vias = [turns.get(owner, []) for owner in (*numbers.tolist(), len(self.vessels) + index)]
        if (start := self._starts.get(uav.id)) and start.escape:
            vias[0] = [start.escape, *vias[0]]
        route = fly(scenario, uav, vessels, positions, vias)
        if not still.all() and any(range_breaches(scenario, route)):
            route = fly(scenario, uav, vessels, list(aimed(scenario, uav, vessels, positions, vias)), vias)
        return route

    def _angles(self, route: Route) -> np.ndarray:
        """A stop inside a range stands for the point at which its leg enters it."""
        vessels = [self.scenario.vessel_by_id[stop.vessel] for stop in route.stops]
        path = timed_path(self.scenario, route)
        arrivals, points = np.array([stop.arrival for stop in route.stops]), self._plane.project(path.positions)
        reaches = np.array([vessel.reach(time) for vessel, time in zip(vessels, arrivals.tolist(), strict=True)])
        centres, radii = self._plane.discs(datums(vessels, arrivals), reaches)
        offsets, legs = points[path.stop_rows] - centres, points[path.stop_rows] - points[path.stop_rows - 1]
        legs /= np.maximum(1e-300, np.hypot(*legs.T))[:, None]
        along, room = (offsets * legs).sum(axis=1), radii**2 - (offsets**2).sum(axis=1)
        back = np.where(room > WELL_INSIDE * radii**2, along + np.sqrt(along**2 + np.maximum(0, room)), 0)
        east, north = (offsets - back[:, None] * legs).T
        return np.degrees(np.arctan2(north, east)) % 360


def _kind(uav: Uav) -> Uav:
    """Equal for UAVs that can trade routes. One that is airborne keeps its own."""
    return uav if uav.airborne else replace(uav, id="")
