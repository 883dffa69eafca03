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

    def of_plan(self, scenario: "Scenario", routes: Sequence["Route"]) -> float:
        values = [self.of_route(scenario, route) for route in routes]
        return max(values, default=0.0) if self.is_maximum else sum(values, 0.0)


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
OBJECTIVES = {objective.name: objective for objective in (TOTAL_DISTANCE, MISSION_TIME, URGENT_TIME)}
"""In the order of a fitness's values and of every table's columns."""
