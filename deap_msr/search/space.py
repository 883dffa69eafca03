"""A scenario made ready for the search, and the ways between genes and plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from deap_msr.jit.compiled import announcing_compilation
from deap_msr.model.allowances import narrowed, with_allowances
from deap_msr.model.flight import fly, next_sortie, plan_of, timed_path
from deap_msr.model.limits import breaches, schedule_faults
from deap_msr.model.plan import Plan, Route, Unserved, by_uav, first_stops
from deap_msr.model.scenario import Scenario, Uav, Vessel, datums
from deap_msr.model.searches import searches_of
from deap_msr.search.airborne import airborne_start, enter_start
from deap_msr.search.effort.casualties import Casualty, as_routed, may_be_searched_for
from deap_msr.search.effort.prospects import prospects_of
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.legs.airspace import Airspace, airspace_of
from deap_msr.search.legs.wind_map import wind_map
from deap_msr.search.patterns.drawing import searching_sorties
from deap_msr.search.problem import Problem, Segments
from deap_msr.search.projection import build_problem, plane_for, time_error
from deap_msr.search.reasons import no_room, with_caveats
from deap_msr.search.routes import RouteMaker
from deap_msr.search.sorties import decoded_sorties
from deap_msr.search.survey import Conditions, survey, with_sortie_hints
from deap_msr.search.tables import NONE, UNASSIGNED
from deap_msr.search.tuning import DEFAULT_TUNING, Tuning, for_many_drifting

LARGEST_MARGIN = 0.02
NARROW_RANGE = 1.0
"""km. An area's margin could cover all of a narrower one."""
WELL_INSIDE = 0.01
"""Of a squared range. A stop with less room counts as on its circle."""
TIMED_MARGIN = 2e-5
"""On the globe, a small error in one arrival moves every later stop."""
GRID_MARGIN = 2e-4
"""The legs that show the error in a grid of wind all begin at time 0."""
SHORTENINGS = (0.98, 0.8, 0.4, 0.0)
"""What is left of the searches of a route that breaks a limit, at each try. Only then does it lose a stop."""


class SearchSpace:
    """Leaves out of the search the UAVs that can serve nobody, and the vessels that nobody can serve."""

    def __init__(self, scenario: Scenario, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.scenario, self._plane = scenario, plane_for(scenario)
        self._planned = planned = with_allowances(scenario)
        fleet = [uav for uav in planned.fleet if uav.id not in scenario.grounded]
        with announcing_compilation():
            self._airspace = self._airspace_of(fleet)
            self._starts = {
                uav.id: airborne_start(planned, self._plane, self._airspace, uav) for uav in fleet if uav.airborne
            }
            self.fleet = [uav for uav in fleet if not uav.airborne or self._starts[uav.id].is_free]
            self._equals: dict[Uav, list[Uav]] = {}
            for uav in self.fleet:
                self._equals.setdefault(_kind(uav), []).append(uav)
            kinds = [sortie for uavs in self._equals.values() for sortie in self._kinds_of_sortie(uavs[0])]
            reach = survey(planned, kinds, self._solo_flights)
            self._reasons = {name: with_caveats(scenario, reason) for name, reason in reach.reasons.items()}
            self.vessels = [vessel for vessel in scenario.vessels if vessel.id not in reach.hopeless]
            rows = [row for row, vessel in enumerate(self.vessels) if may_be_searched_for(scenario, vessel)]
            self.casualties = [Casualty(scenario, self.vessels[row]) for row in rows]
            """What the genes of searches number."""
            self.sorties = [sortie for uav in self.fleet for sortie in self._sorties_of(uav)]
            """What an allocation gene numbers: each UAV, once for each sortie that it may fly."""
            margin, conditions = self._margin(self.fleet, self.vessels), Conditions(True, scenario.allow_wait)
            problem = self._problem(self.vessels, self.sorties, margin, conditions)
        weights = scenario.weights
        in_play = sum(weights[vessel.id] for vessel in self.vessels) / (sum(weights.values()) or 1)
        if problem.is_drifting and len(self.vessels) >= tuning.fewest_large:
            tuning = for_many_drifting(tuning)
        self.problem = replace(problem, tuning=tuning, objectives=scenario.objectives, weight_in_play=in_play)
        if self.casualties:
            tables = {field.name: getattr(self.problem, field.name) for field in fields(Problem)}
            self.problem = SearchProblem(**tables, prospects=prospects_of(self.casualties, rows))
        self.problem.vessels["open_side"] = [reach.open_sides.get(vessel.id, 1) for vessel in self.vessels]
        self._numbers = {vessel.id: number for number, vessel in enumerate(self.vessels)}
        aimed_at = [narrowed(scenario, vessel) for vessel in self.vessels]
        self._maker = RouteMaker(planned, self._plane, aimed_at, self.sorties, self._starts)

    def plan(self, problem: Problem, genes: Segments, headings: int = 1) -> Plan:
        """The plan that `genes` stand for in `problem`, measured by the model of flight.

        Each spiral is the best of so many `headings`.
        """
        if isinstance(problem, SearchProblem):
            sorties = searching_sorties(problem.timetable(genes), self.casualties, self._plane, headings)
        else:
            sorties = list(decoded_sorties(problem, problem.gene_arrays([genes]).row(0)))
        return self.plan_of(self._maker.routes(problem, sorties))

    def genes(self, plan: Plan) -> list[list]:
        """The segments nearest to `plan`. Stops of UAVs or vessels that are not in the search are left out."""
        indices = {(uav.id, uav.sortie): index for index, uav in enumerate(self.sorties)}
        allocation, order, angle = [UNASSIGNED] * len(self.vessels), [], [0.0] * len(self.vessels)
        first = first_stops(route for route in plan.routes if (route.uav, route.sortie) in indices)
        for route in plan.routes:
            stops = [stop for stop in route.stops if stop.vessel in self._numbers]
            if (index := indices.get((route.uav, route.sortie))) is None or not stops:
                continue
            known = route
            if len(stops) < len(route.stops):
                known = replace(route, stops=tuple(stops), vias=(), holds=(), patterns=())
            for stop, degrees in zip(stops, self._angles(known).tolist(), strict=True):
                number = self._numbers[stop.vessel]
                if allocation[number] == UNASSIGNED and (not route.patterns or stop is first[stop.vessel]):
                    allocation[number], angle[number] = index, degrees
                    order.append(number)
        order += [number for number, uav in enumerate(allocation) if uav == UNASSIGNED]
        return [allocation, order, angle, *(self._search_genes(plan, indices) if self.casualties else ())]

    def _search_genes(self, plan: Plan, indices: Mapping[tuple[str, int], int]) -> list[list]:
        """Of a sortie's later searches, only the last can be a support."""
        numbers = {casualty.vessel.id: number for number, casualty in enumerate(self.casualties)}
        effort, support, begun = [0.0] * (len(numbers) + len(self.sorties)), [NONE] * len(self.sorties), set()
        known = self.scenario.vessel_by_id
        routes = [
            one for one in plan.routes if (one.uav, one.sortie) in indices and all(s.vessel in known for s in one.stops)
        ]
        for search in searches_of(self.scenario, routes):
            number, sortie = numbers.get(search.vessel, NONE), indices[search.route.uav, search.route.sortie]
            if number in begun:
                support[sortie], effort[len(numbers) + sortie] = number, search.ends - search.begins
            elif number != NONE:
                effort[number] = search.ends - search.begins
                begun.add(number)
        return [effort, support]

    def verified(self, plan: Plan) -> Plan:
        """`plan`, less any stop that breaks a limit once measured on the ellipsoid."""
        shortenings = iter(SHORTENINGS)
        while at_fault := self._at_fault(plan):
            genes = self.genes(plan)
            if any(route.patterns for route in plan.routes) and (share := next(shortenings, None)) is not None:
                self._shorten_searches(genes, {route.uav for route, _ in at_fault}, share)
            else:
                for _, vessel in at_fault:
                    genes[0][self._numbers[vessel]] = UNASSIGNED
            plan = self.plan(replace(self.problem, lingers=True), genes)
        return plan

    def _at_fault(self, plan: Plan) -> list[tuple[Route, str]]:
        """Each route that breaks a limit, with the vessel at which it first does."""
        first = first_stops(plan.routes)
        return [
            (route, route.stops[breach.stop].vessel)
            for route in plan.routes
            if route.stops and (breach := next(breaches(self.scenario, route, first), None))
        ]

    def _shorten_searches(self, genes: list[list], uavs: set[str], share: float) -> None:
        own = [genes[0][self._numbers[casualty.vessel.id]] for casualty in self.casualties]
        for place, sortie in enumerate([*own, *range(len(self.sorties))]):
            genes[-2][place] *= share if self.sorties[sortie].id in uavs else 1.0

    def flown_here(self, plan: Plan) -> Plan | None:
        """A plan from anywhere, measured in this scenario; None if it breaks a limit, or names what is not here."""
        scenario, able, routes = self.scenario, {uav.id: uav for uav in self.fleet}, []
        stops = [(stop.vessel, bool(pattern)) for route in plan.routes for stop, pattern in route.stops_and_patterns]
        searched = {vessel for vessel, is_search in stops if is_search}
        visited = [*searched, *(vessel for vessel, is_search in stops if not is_search)]
        if len(set(visited) & scenario.vessel_by_id.keys()) < len(visited):
            return None
        for name, sorties in plan.routes_by_uav.items():
            if not any(route.stops for route in sorties):
                continue
            if name not in able:
                return None
            flown = list(self._flown_again(able[name], sorties))
            if any(schedule_faults(scenario, flown)):
                return None
            routes += flown
        first = first_stops(routes)
        return None if any(any(breaches(scenario, route, first)) for route in routes) else self.plan_of(routes)

    def renumbered(self, plan: Plan) -> Plan:
        """Of equal UAVs, the first fly."""
        idle, routes = {kind: iter(uavs) for kind, uavs in self._equals.items()}, []
        for name, sorties in plan.routes_by_uav.items():
            if any(route.stops for route in sorties):
                uav = next(idle[_kind(self._planned.uav_by_id[name])])
                routes += [replace(route, uav=uav.id) for route in sorties]
        return self.plan_of(routes, plan.success)

    def explained(self, plan: Plan) -> Plan:
        """`plan`, with a word for each unserved vessel that one more sortie would serve."""
        return with_sortie_hints(self._planned, plan, self._solo_flights)

    def plan_of(self, routes: Sequence[Route], success: Mapping[str, float] | None = None) -> Plan:
        """`routes`, with the way home of every other airborne UAV, and a reason for every other vessel."""
        flown = {name: [start.route_home] for name, start in self._starts.items()}
        flown |= by_uav(routes)
        served = {stop.vessel for route in routes for stop in route.stops}
        left = [vessel for vessel in self.scenario.vessels if vessel.id not in served]
        return plan_of(
            self.scenario,
            [route for uav in self.scenario.fleet for route in flown.get(uav.id, ())],
            (Unserved(one.id, self._reasons.get(one.id) or no_room(self.scenario, one)) for one in left),
            success,
        )

    def _flown_again(self, uav: Uav, sorties: Sequence[Route]) -> Iterator[Route]:
        """Each takes off as soon as it can, or as it did where it may wait."""
        scenario, flown = self.scenario, None
        for route in sorties:
            own = next_sortie(scenario, uav, flown)
            if scenario.allow_wait and not own.airborne:
                own = replace(own, ready=max(own.ready, route.launch))
            if route.stops or own.airborne:
                vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
                positions = [stop.position for stop in route.stops]
                flown = fly(scenario, own, vessels, positions, route.vias, route.holds, patterns=route.patterns)
                yield flown

    def _sorties_of(self, uav: Uav) -> list[Uav]:
        """No more than there are vessels for, unless one is searched for."""
        count = uav.sorties if self.casualties else min(uav.sorties, len(self.vessels) + bool(uav.airborne))
        return [uav, *(uav.for_sortie(number, uav.ready) for number in range(2, count + 1))]

    def _kinds_of_sortie(self, uav: Uav) -> list[Uav]:
        """An airborne UAV's second starts elsewhere than its first, and with more endurance."""
        if not uav.airborne or uav.sorties == 1:
            return [uav]
        return [uav, next_sortie(self.scenario, uav, self._starts[uav.id].route_home)]

    def _airspace_of(self, fleet: list[Uav]) -> Airspace:
        places = [place for uav in fleet for place in (uav.start, uav.home, *uav.climb_out, *uav.approach)]
        places += [one.position for one in self.scenario.vessels if one.is_still and one.reach(0) < NARROW_RANGE]
        areas, winds = self._planned.environment.closed_areas, wind_map(self.scenario, self._plane)
        return airspace_of(areas, self._plane, list(dict.fromkeys(places)), winds)

    def _margin(self, fleet: Sequence[Uav], vessels: Sequence[Vessel]) -> float:
        """The share by which limits are tightened, for the difference between the search's legs and the model's."""
        limits = [*(uav.endurance for uav in fleet), *(vessel.deadline for vessel in vessels)]
        winds = self._airspace.winds
        if not ((self.scenario.geographic or winds) and fleet and vessels and min(limits) < np.inf):
            return 0.0
        error = time_error(self.scenario, self._plane, winds, vessels, fleet)
        if winds:
            return min(LARGEST_MARGIN, 2 * error + GRID_MARGIN)
        is_at_rest = self.scenario.is_still and not self.scenario.environment.closed_areas
        return min(LARGEST_MARGIN, 2 * error + (0.0 if is_at_rest else TIMED_MARGIN))

    def _solo_flights(self, vessels: Sequence[Vessel], sorties: Sequence[Uav], conditions: Conditions) -> np.ndarray:
        return self._problem(vessels, sorties, 0.0, conditions).solo_flights()

    def _problem(
        self, vessels: Sequence[Vessel], sorties: Sequence[Uav], margin: float, conditions: Conditions
    ) -> Problem:
        airspace = self._airspace if conditions.with_areas else self._airspace.opened()
        vessels = [narrowed(self.scenario, as_routed(self._planned, vessel)) for vessel in vessels]
        problem = build_problem(
            self.scenario, self._plane, vessels, sorties, margin, airspace, conditions.may_wait, conditions.with_areas
        )
        for record, uav in zip(problem.uavs, sorties, strict=True):
            if uav.airborne:
                enter_start(record, self._plane, self._starts[uav.id])
        return problem

    def _angles(self, route: Route) -> np.ndarray:
        """A stop inside a range stands for the point at which its leg enters it."""
        vessels = [self.scenario.vessel_by_id[stop.vessel] for stop in route.stops]
        path = timed_path(self.scenario, route)
        arrivals, points = np.array([stop.arrival for stop in route.stops]), self._plane.project(path.positions)
        vessels = [narrowed(self.scenario, vessel) for vessel in vessels]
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
