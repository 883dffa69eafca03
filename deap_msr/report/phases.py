"""What a UAV does besides flying its legs, from one landing to the next. Timelines and sheets both read this."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deap_msr.model.flight import TimedPath, next_sortie, timed_path, uav_on
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.winds_met import RouteWinds, winds_shown

TURNAROUND, GROUND_WAIT, CLIMB, ON_SCENE, HOLD, DESCENT = "turnaround", "wait", "climb", "scene", "hold", "descent"
FARTHEST_LIMIT = 2.5
"""A timeline goes on to an endurance or a deadline that lies within so many times its last landing."""


class Phase(NamedTuple):
    kind: str
    begin: float
    end: float


class Sortie(NamedTuple):
    route: Route
    uav: Uav
    """As it is for this sortie."""
    path: TimedPath
    phases: list[Phase]
    is_one_of_several: bool
    winds: RouteWinds

    @property
    def title(self) -> str:
        return f"{self.route.uav}, sortie {self.route.sortie}" if self.is_one_of_several else self.route.uav

    def hours_of(self, kind: str) -> float:
        return sum(phase.end - phase.begin for phase in self.phases if phase.kind == kind)


def sorties_of(scenario: Scenario, plan: Plan) -> list[Sortie]:
    """UAV by UAV, in the order flown."""
    return [sortie for routes in plan.routes_by_uav.values() for sortie in _of_one_uav(scenario, routes)]


def _of_one_uav(scenario: Scenario, routes: Sequence[Route]) -> Iterator[Sortie]:
    for earlier, route in zip([None, *routes], routes, strict=False):
        uav, path = uav_on(scenario, route), timed_path(scenario, route)
        ready = next_sortie(scenario, scenario.uav_by_id[route.uav], earlier).ready
        phases = [Phase(TURNAROUND, earlier.landing, ready)] if earlier else []
        phases += [Phase(GROUND_WAIT, ready, uav.ready), *_aloft(path)]
        lasting = [one for one in phases if exceeds(one.end, one.begin)]
        yield Sortie(route, uav, path, lasting, len(routes) > 1, winds_shown(scenario, route))


def _aloft(path: TimedPath) -> Iterator[Phase]:
    last = len(path.arrivals) - 1
    for row in (path.departures > path.arrivals).nonzero()[0].tolist():
        arrives, leaves = float(path.arrivals[row]), float(path.departures[row])
        is_done = leaves - float(path.holds[row])
        yield Phase({0: CLIMB, last: DESCENT}.get(row, ON_SCENE), arrives, is_done)
        yield Phase(HOLD, is_done, leaves)


def timeline_end(scenario: Scenario, plan: Plan) -> float:
    last = plan.last_landing or 1.0
    limits = [uav_on(scenario, route).latest_landing for route in plan.routes]
    limits += [scenario.vessel_by_id[stop.vessel].deadline for route in plan.routes for stop in route.stops]
    return max([last, *(limit for limit in limits if limit < FARTHEST_LIMIT * last)])
