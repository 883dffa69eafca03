"""The built-in objectives. Whatever measures, searches, shows or stores one finds it here by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command's help reads this table, and must not wait for numpy.
    from deap_msr.model.plan import Route
    from deap_msr.model.scenario import Scenario


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    of_route: Callable[["Scenario", "Route"], float]
    is_maximum: bool
    """Whether a plan's value is that of its worst route. If not, it is the sum over its routes."""
    is_time: bool
    """Whether it is in hours. If not, it is in km."""
    best_plan: str = ""
    """The name of the plan that is best at it, if a person may choose one so."""
    if_lower: str = ""
    if_higher: str = ""
    """What a plan does beside another, with {} for the difference. Without them it "has less" or "has more"."""
    is_mean: bool = False
    """Whether that sum is divided by the weight of the vessels served."""

    def of_plan(self, scenario: "Scenario", routes: Sequence["Route"]) -> float:
        values = [self.of_route(scenario, route) for route in routes]
        if self.is_maximum:
            return max(values, default=0.0)
        if self.is_mean and (served := [stop.vessel for route in routes for stop in route.stops]):
            return sum(values) / sum(scenario.weights[name] for name in served)
        return sum(values, 0.0)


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
OBJECTIVES = {objective.name: objective for objective in (TOTAL_DISTANCE, MISSION_TIME, URGENT_TIME, WAITING)}
"""All that a scenario may choose from. `Scenario.measures` has those that its plans report."""
PAPERS_OBJECTIVES = (TOTAL_DISTANCE.name, MISSION_TIME.name, URGENT_TIME.name)
"""The default, which every plan reports first."""
