"""The times that bind a sortie. A vessel's deadline is for its first arrival, and a later search has none."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from deap_msr.export.marks import Mark, pattern_spans
from deap_msr.model.plan import Route, Stop
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.triage import lateness

LEAST_GAIN = 1e-6
"""Hours."""

FirstStops = Mapping[str, Stop]


class Limits(NamedTuple):
    """The times that a mission must keep."""

    deadlines: list[float]
    """For each stop."""
    landing: float
    landing_title: str = "its endurance"

    def spare(self, route: Route) -> list[float]:
        """The hours in hand at each stop, and then at the landing. Below 0 where it is late."""
        times = (*(stop.arrival for stop in route.stops), route.landing)
        return [limit - time for time, limit in zip(times, (*self.deadlines, self.landing), strict=True)]

    def overrun(self, route: Route) -> float:
        return sum(max(0.0, -hours) for hours in self.spare(route))

    def landing_by(self, latest: float) -> "Limits":
        """With the end of the endurance, if that comes first."""
        return Limits(self.deadlines, latest) if latest <= self.landing else self

    def sooner_by(self, hours: list[float]) -> "Limits":
        """`hours` has a value for each stop, and then for the landing."""
        deadlines = [deadline - own for deadline, own in zip(self.deadlines, hours, strict=False)]
        return self._replace(deadlines=deadlines, landing=self.landing - hours[-1])

    def before_searches(self, marks: list[Mark]) -> "Limits":
        """Those that no shorter pattern can help."""
        if not (searches := pattern_spans(marks)):
            return self
        return Limits([one if stop <= min(searches) else math.inf for stop, one in enumerate(self.deadlines)], math.inf)


def own_vessels(scenario: Scenario, route: Route, first: FirstStops) -> tuple[Vessel, ...]:
    """Those that it stops for, each once. One that another sortie reaches first has no deadline."""
    vessels = (scenario.vessel_by_id[name] for name in dict.fromkeys(stop.vessel for stop in route.stops))
    return tuple(one if first[one.id] in route.stops else replace(one, deadline=math.inf) for one in vessels)


def deadlines_met(scenario: Scenario, route: Route, first: FirstStops) -> list[float]:
    """For each stop, the deadline that the plan meets there; infinite if there is none."""
    return [
        scenario.vessel_by_id[stop.vessel].deadline
        if stop == first[stop.vessel] and not lateness(scenario, stop)
        else math.inf
        for stop in route.stops
    ]


def is_late(scenario: Scenario, stop: Stop, first: FirstStops) -> bool:
    return stop == first[stop.vessel] and lateness(scenario, stop) > 0
