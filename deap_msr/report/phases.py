"""What a UAV does besides flying its legs, from one landing to the next. Timelines and sheets both read this."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deap_msr.model.action_plan import Shape, shape_of
from deap_msr.model.flight import TimedPath, next_sortie, timed_path, uav_on
from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Route, first_stops
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.searches import LEVEL_SPACING, Search, levels, searches_of
from deap_msr.model.winds_met import RouteWinds, winds_shown

TURNAROUND, GROUND_WAIT, CLIMB, ON_SCENE, HOLD, DESCENT = "turnaround", "wait", "climb", "scene", "hold", "descent"
SEARCH = "search"
FARTHEST_LIMIT = 2.5
"""A timeline goes on to an endurance or a deadline that lies within so many times its last landing."""


class Phase(NamedTuple):
    kind: str
    begin: float
    end: float


class Task(NamedTuple):
    """One search, as its crew is told of it."""

    search: Search
    shape: Shape
    height: float | None
    """Metres above the usual. None if all that search for its vessel fly at the usual height."""
    rows: range
    """Those of its pattern in the timed path, after that of its stop."""


class Sortie(NamedTuple):
    route: Route
    uav: Uav
    """As it is for this sortie."""
    path: TimedPath
    phases: list[Phase]
    is_one_of_several: bool
    winds: RouteWinds
    tasks: dict[int, Task]
    """By the index of the stop."""
    returns: frozenset[int]
    """The stops at a vessel that has been reached before. Its deadline is not theirs."""

    @property
    def title(self) -> str:
        return f"{self.route.uav}, sortie {self.route.sortie}" if self.is_one_of_several else self.route.uav

    def hours_of(self, kind: str) -> float:
        return sum(phase.end - phase.begin for phase in self.phases if phase.kind == kind)


def sorties_of(scenario: Scenario, plan: Plan) -> list[Sortie]:
    """UAV by UAV, in the order flown."""
    sorties = [sortie for routes in plan.routes_by_uav.values() for sortie in _of_one_uav(scenario, routes)]
    return list(_with_searches(scenario, plan, sorties)) if plan.success else sorties


def _with_searches(scenario: Scenario, plan: Plan, sorties: list[Sortie]) -> Iterator[Sortie]:
    searches, first = searches_of(scenario, plan.routes), first_stops(plan.routes)
    level_of = levels(searches)
    stacked = {search.vessel for search in searches if level_of[search.route.uav, search.route.sortie]}
    for sortie in sorties:
        route, tasks = sortie.route, {}
        for search in (search for search in searches if search.route is route):
            row = int(sortie.path.stop_rows[search.stop])
            rows = range(row + 1, row + len(search.points))
            shape = shape_of(scenario, search, sortie.path.arrivals[row : rows.stop])
            height = LEVEL_SPACING * level_of[route.uav, route.sortie] if search.vessel in stacked else None
            tasks[search.stop] = Task(search, shape, height, rows)
        returns = frozenset(index for index, stop in enumerate(route.stops) if first[stop.vessel] is not stop)
        searching = [Phase(SEARCH, task.search.begins, task.search.ends) for task in tasks.values()]
        yield sortie._replace(phases=[*searching, *sortie.phases], tasks=tasks, returns=returns)


def tasks_by_vessel(sorties: Sequence[Sortie]) -> dict[str, list[tuple[Sortie, Task]]]:
    """In the order in which they begin."""
    found: dict[str, list[tuple[Sortie, Task]]] = {}
    pairs = [(sortie, task) for sortie in sorties for task in sortie.tasks.values()]
    for sortie, task in sorted(pairs, key=lambda pair: pair[1].search.begins):
        found.setdefault(task.search.vessel, []).append((sortie, task))
    return found


def _of_one_uav(scenario: Scenario, routes: Sequence[Route]) -> Iterator[Sortie]:
    for earlier, route in zip([None, *routes], routes, strict=False):
        uav, path = uav_on(scenario, route), timed_path(scenario, route)
        ready = next_sortie(scenario, scenario.uav_by_id[route.uav], earlier).ready
        phases = [Phase(TURNAROUND, earlier.landing, ready)] if earlier else []
        phases += [Phase(GROUND_WAIT, ready, uav.ready), *_aloft(path)]
        lasting = [one for one in phases if exceeds(one.end, one.begin)]
        yield Sortie(route, uav, path, lasting, len(routes) > 1, winds_shown(scenario, route), {}, frozenset())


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
