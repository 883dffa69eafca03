"""From the decoder's stops on the plane to routes, as the model of flight measures them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, next_sortie
from deap_msr.model.geometry import Position, as_array, as_positions
from deap_msr.model.limits import range_breaches
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.search.airborne import AirborneStart
from deap_msr.search.plane import FlatPlane, as_rows
from deap_msr.search.problem import Problem
from deap_msr.search.sorties import Sortie

MOST_STOPS_KEPT = 20_000
AT_THE_STATION = 1e-9
"""km. A stop so near is there but for rounding."""


class RouteMaker:
    def __init__(
        self,
        scenario: Scenario,
        plane: FlatPlane,
        vessels: Sequence[Vessel],
        sorties: Sequence[Uav],
        starts: Mapping[str, AirborneStart],
    ) -> None:
        self._scenario, self._plane, self._starts = scenario, plane, starts
        self._vessels, self._sorties = vessels, sorties
        self._centres = as_array([vessel.position for vessel in vessels])
        self._reaches = np.array([vessel.reach(0) for vessel in vessels])
        self._known: dict[tuple, Route] = {}

    def __getstate__(self) -> dict:
        return vars(self) | {"_known": {}}

    def routes(self, problem: Problem, sorties: Iterable[Sortie]) -> list[Route]:
        """With the way home of an airborne UAV that only serves on a later sortie."""
        routes: list[Route] = []
        for sortie in sorties:
            uav = self._sorties[sortie.index]
            if uav.sortie > 1 and uav.id in self._starts and not (routes and routes[-1].uav == uav.id):
                routes.append(self._starts[uav.id].route_home)
            earlier = routes[-1] if routes and routes[-1].uav == uav.id else None
            routes.append(self._known_route(self._taking_off(uav.id, earlier, sortie), problem, sortie))
        return routes

    def _taking_off(self, name: str, earlier: Route | None, sortie: Sortie) -> Uav:
        """The plane's hour counts only after a wait. Otherwise the model's own landing gives the take-off."""
        uav = next_sortie(self._scenario, self._scenario.uav_by_id[name], earlier)
        if sortie.waits[0] and not uav.airborne:
            return replace(uav, ready=max(uav.ready, float(sortie.visits["launch"][0])))
        return uav

    def _known_route(self, uav: Uav, problem: Problem, sortie: Sortie) -> Route:
        """A user's objective asks for plan after plan, and most of their routes are those of the one before."""
        if sortie.patterns:
            return self._route(uav, problem, sortie)
        key = (uav.id, uav.sortie, uav.ready, sortie.numbers.tobytes(), sortie.visits["place"].tobytes())
        if (route := self._known.get(key)) is None:
            if len(self._known) * len(sortie.numbers) > MOST_STOPS_KEPT:
                self._known.clear()
            route = self._known[key] = self._route(uav, problem, sortie)
        return route

    def _route(self, uav: Uav, problem: Problem, sortie: Sortie) -> Route:
        scenario, still = self._scenario, problem.vessels["still"][sortie.numbers]
        vessels = [self._vessels[number] for number in sortie.numbers.tolist()]
        positions, (vias, holds) = self._positions(uav, problem, sortie), self._vias_and_holds(uav, sortie)
        patterns = [self._on_earth(sortie.patterns.get(stop, [])) for stop in range(len(vessels))]
        # In a grid or after a search, some moving stop nearly always needs aiming. An airframe's ranges are not the
        # scenario's.
        if still.all() or not (scenario.environment.wind_grid or scenario.has_sweep_width or scenario.airframe):
            route = fly(scenario, uav, vessels, positions, vias, holds, patterns=patterns)
            if still.all() or not any(range_breaches(scenario, route)):
                return route
        positions = list(aimed(scenario, uav, vessels, positions, vias, holds, patterns=patterns))
        return fly(scenario, uav, vessels, positions, vias, holds, patterns=patterns)

    def _on_earth(self, places: list[complex]) -> list[Position]:
        if not places:
            return []
        return as_positions(self._plane.positions(as_rows(np.array(places))), self._scenario.geographic)

    def _positions(self, uav: Uav, problem: Problem, sortie: Sortie) -> list[Position]:
        places, still = sortie.visits["place"], problem.vessels["still"][sortie.numbers]
        still[list(sortie.patterns)] = False  # A search need not begin in range.
        rows, at_rest = self._plane.positions(as_rows(places)), sortie.numbers[still]
        rows[still] = self._plane.pulled_into_range(rows[still], self._centres[at_rest], self._reaches[at_rest])
        rows[abs(places - problem.uavs["home"][sortie.index]) < AT_THE_STATION] = (*uav.approach, uav.home)[0]
        return as_positions(rows, self._scenario.geographic)

    def _vias_and_holds(self, uav: Uav, sortie: Sortie) -> tuple[list[list[Position]], list[float]]:
        """The wait before a leg is a hold at the point before it. An airborne UAV's first needs a point of its own."""
        vias, holds = list(map(self._on_earth, sortie.turns)), []
        if any(sortie.waits):
            for stop, (turns, wait) in enumerate(zip(vias, [*sortie.waits[1:], 0.0], strict=True)):
                holds += [0.0] * (len(turns) + len(sortie.patterns.get(stop, ()))) + [wait]
            holds.pop()  # The landing has none.
        if uav.airborne and ((escape := self._starts[uav.id].escape) or sortie.waits[0]):
            vias[0] = [escape or uav.airborne, *vias[0]]
            holds = holds and [sortie.waits[0], *holds]
        climb_out = () if uav.airborne else uav.climb_out
        vias[0], vias[-1] = [*climb_out, *vias[0]], [*vias[-1], *uav.approach]
        return vias, holds and [0.0] * len(climb_out) + holds + [0.0] * len(uav.approach)
