"""The built-in objectives. Whatever measures, searches, shows or stores one finds it here by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command's help reads this table, and must not wait for numpy.
    from deap_msr.model.plan import Route
    from deap_msr.model.scenario import Scenario

NO_SEARCHES: Mapping[str, float] = MappingProxyType({})


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    of_route: Callable[["Scenario", "Route"], float]
    is_maximum: bool
    """Whether a plan's value is that of its worst route. If not, it is the sum over its routes."""
    is_time: bool
    """Whether it is in hours. If not, it is in km, or a share."""
    best_plan: str = ""
    """The name of the plan that is best at it, if a person may choose one so."""
    if_lower: str = ""
    if_higher: str = ""
    """What a plan does beside another, with {} for the difference. Without them it "has less" or "has more"."""
    is_mean: bool = False
    """Whether that sum is divided by the weight of the vessels served."""
    is_share: bool = False

    def of_plan(
        self, scenario: "Scenario", routes: Sequence["Route"], success: Mapping[str, float] = NO_SEARCHES
    ) -> float:
        """`success` has the chance of each vessel that is searched for."""
        routes = _with_first_stops_only(routes)
        values = [self.of_route(scenario, route) for route in routes]
        if self.is_maximum:
            return max(values, default=0.0)
        if self.is_mean and (served := [stop.vessel for route in routes for stop in route.stops]):
            return sum(values) / sum(scenario.weights[name] for name in served)
        return sum(values, 0.0)


class _Missed(Objective):
    """The weighted share of all vessels that are expected not to be found."""

    def of_plan(
        self, scenario: "Scenario", routes: Sequence["Route"], success: Mapping[str, float] = NO_SEARCHES
    ) -> float:
        found = {stop.vessel: success.get(stop.vessel, 1.0) for route in routes for stop in route.stops}
        weights = scenario.weights
        return sum(weight * (1 - found.get(name, 0.0)) for name, weight in weights.items()) / (
            sum(weights.values()) or 1
        )


def _with_first_stops_only(routes: Sequence["Route"]) -> Sequence["Route"]:
    if not any(route.patterns for route in routes):
        return routes
    from deap_msr.model.plan import first_stops

    first = first_stops(routes)
    return [replace(one, stops=tuple(stop for stop in one.stops if stop is first[stop.vessel])) for one in routes]


def _weighted_arrivals(scenario: "Scenario", route: "Route") -> float:
    return sum(scenario.weights[stop.vessel] * stop.arrival for stop in route.stops)


def _last_urgent_arrival(scenario: "Scenario", route: "Route") -> float:
    urgent = scenario.urgent_ids
    return max((stop.arrival for stop in route.stops if stop.vessel in urgent), default=0.0)


TOTAL_DISTANCE = Objective(
    name="total_distance",
    title="Total distance",
    of_route=lambda _, route: route.distance,
    is_maximum=False,
    is_time=False,
    best_plan="shortest",
    if_lower="flies {} less",
    if_higher="flies {} more",
)
MISSION_TIME = Objective(
    name="mission_time",
    title="Mission time",
    of_route=lambda _, route: route.landing,
    is_maximum=True,
    is_time=True,
    best_plan="fastest",
    if_lower="is back {} sooner",
    if_higher="is back {} later",
)
URGENT_TIME = Objective(
    name="urgent_time",
    title="Urgent time",
    of_route=_last_urgent_arrival,
    is_maximum=True,
    is_time=True,
    best_plan="urgent first",
    if_lower="reaches the last urgent vessel {} sooner",
    if_higher="reaches the last urgent vessel {} later",
)
WAITING = Objective(
    name="waiting",
    title="Mean wait",
    of_route=_weighted_arrivals,
    is_maximum=False,
    is_time=True,
    best_plan="shortest wait",
    if_lower="cuts the mean wait by {}",
    if_higher="adds {} to the mean wait",
    is_mean=True,
)
MISSED = _Missed(
    name="missed",
    title="Missed",
    of_route=lambda scenario, route: 0.0,
    is_maximum=False,
    is_time=False,
    best_plan="best chance",
    if_lower="misses {} less",
    if_higher="misses {} more",
    is_share=True,
)
ROUTE_OBJECTIVES = {objective.name: objective for objective in (TOTAL_DISTANCE, MISSION_TIME, URGENT_TIME, WAITING)}
"""Those to which each route adds a value of its own. The kernels know only these."""
OBJECTIVES = ROUTE_OBJECTIVES | {MISSED.name: MISSED}
"""All that a scenario may choose from. `Scenario.measures` has those that its plans report."""
PAPERS_OBJECTIVES = (TOTAL_DISTANCE.name, MISSION_TIME.name, URGENT_TIME.name)
"""The default, which every plan reports first."""
SEARCH_OBJECTIVES = (MISSED.name, WAITING.name, TOTAL_DISTANCE.name)
"""The default with a sweep width."""
