"""Who goes first when not all can be served, or served in time."""

import math
from collections.abc import Iterable, Sequence

from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Stop
from deap_msr.model.scenario import Scenario, Vessel

Losses = tuple[int, ...]
"""Compared in order, and less is better: the counts of those who are not reached in time, rank by rank; the same of
those who are not reached at all; and the minutes by which stops are late."""

COUNTS_PER_RANK = 2
"""Persons, then vessels."""
PLAIN_CLASSES = ((False, math.inf), (True, math.inf))
"""Urgent and other vessels without a priority. They always have ranks, so a shortfall's scale does not change."""
LARGEST_SHORTFALL = 2.0**50
"""Floats add whole numbers exactly up to a little more than this."""


class Triage:
    """Ranks vessels: urgent ones first, then by priority. Within a rank, persons count first, and then vessels."""

    def __init__(self, scenario: Scenario, vessels: Sequence[Vessel]) -> None:
        classes = {one.id: (one.id not in scenario.urgent_ids, one.priority or math.inf) for one in vessels}
        ranks = {kind: rank for rank, kind in enumerate(sorted({*classes.values(), *PLAIN_CLASSES}))}
        counts_persons = any(vessel.persons is not None for vessel in vessels)
        # Where any vessel's persons are known, one whose are not counts as one person.
        self.ranks = {name: ranks[kind] for name, kind in classes.items()}
        self.persons = {one.id: int(counts_persons) if one.persons is None else one.persons for one in vessels}
        self._rank_count = len(ranks)

    def counts(self, names: Iterable[str]) -> list[int]:
        counts = [0] * (COUNTS_PER_RANK * self._rank_count)
        for name in names:
            counts[COUNTS_PER_RANK * self.ranks[name]] += self.persons[name]
            counts[COUNTS_PER_RANK * self.ranks[name] + 1] += 1
        return counts

    def losses(self, unserved: Sequence[str], late: Sequence[str] = (), minutes_late: int = 0) -> Losses:
        return (*self.counts([*unserved, *late]), *self.counts(unserved), minutes_late)

    def shortfall_weights(self, allow_late: bool) -> list[float]:
        """Weights that sum losses into the one number that a fitness shows. Nothing of ours is decided by it.

        Each count outweighs all later ones together, unless the sum would then outgrow a float.
        """
        most = self.counts(self.ranks)
        # Any rank is taken to hold all the vessels, so that an urgent one weighs their number and 1.
        most[1::COUNTS_PER_RANK] = [len(self.ranks)] * self._rank_count
        if not allow_late:  # Only the first part of the losses tells anything.
            return _outweighing(most) + [0.0] * (len(most) + 1)
        a_day_each = 24 * 60 * len(self.ranks)
        return _outweighing([*most, *most, a_day_each])


def _outweighing(most: list[int]) -> list[float]:
    """For counts of at most `most`."""
    exact_bits = sum(math.log2(1 + count) for count in most)
    squeeze = min(1.0, math.log2(LARGEST_SHORTFALL) / max(1.0, exact_bits))
    weights, weight = [], 1.0
    for count in reversed(most):
        weights.append(weight)
        weight *= (1 + count) ** squeeze
    return weights[::-1]


def lateness(scenario: Scenario, stop: Stop) -> float:
    """Hours past its vessel's deadline; 0 if it is in time."""
    deadline = scenario.vessel_by_id[stop.vessel].deadline
    return stop.arrival - deadline if exceeds(stop.arrival, deadline) else 0.0


def late_stops(scenario: Scenario, plan: Plan) -> dict[str, float]:
    stops = [stop for route in plan.routes for stop in route.stops if scenario.allow_late]
    return {stop.vessel: hours for stop in stops if (hours := lateness(scenario, stop))}


def fullest(scenario: Scenario, plans: Sequence[Plan]) -> list[bool]:
    """Which plans lose the least."""
    triage = Triage(scenario, scenario.vessels)
    lates = [late_stops(scenario, plan) for plan in plans]
    losses = [
        triage.losses([entry.vessel for entry in plan.unserved], list(late))
        for plan, late in zip(plans, lates, strict=True)
    ]
    minutes = [60 * sum(late.values()) for late in lates]
    least, fewest_minutes, late_count = min(zip(losses, minutes, map(len, lates), strict=True))
    allowed = fewest_minutes + late_count + 1  # The search rounds each stop up to a minute; one more is for the plane.
    return [loss == least and late <= allowed for loss, late in zip(losses, minutes, strict=True)]
