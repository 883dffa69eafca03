"""Who goes first when not all can be served, or served in time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Stop, first_stops
from deap_msr.model.scenario import Scenario, Vessel

Losses = tuple[int, ...]
"""Compared in order, and less is better. For each rank in turn: the persons and vessels that are not reached in time;
those that are not reached at all; and the minutes by which its stops are late. Two totals follow."""

NOT_IN_TIME, NOT_AT_ALL, MINUTES, COUNTS_PER_RANK = 0, 2, 4, 5
ALL_UNSERVED, ALL_MINUTES = -2, -1
"""Their places."""
PLAIN_CLASSES = ((False, math.inf), (True, math.inf))
"""Urgent and other vessels without a priority. They always have ranks, so a shortfall's scale does not change."""
NOBODY: Mapping[str, int] = MappingProxyType({})
A_DAY = 24 * 60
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

    def losses(self, unserved: Iterable[str], minutes_late: Mapping[str, int] = NOBODY) -> Losses:
        losses = [0] * (COUNTS_PER_RANK * self._rank_count - ALL_UNSERVED)
        for name in unserved:
            self._count(losses, name, NOT_IN_TIME)
            self._count(losses, name, NOT_AT_ALL)
            losses[ALL_UNSERVED] += 1
        for name, minutes in minutes_late.items():
            self._count(losses, name, NOT_IN_TIME)
            losses[COUNTS_PER_RANK * self.ranks[name] + MINUTES] += minutes
            losses[ALL_MINUTES] += minutes
        return tuple(losses)

    def _count(self, losses: list[int], name: str, part: int) -> None:
        first = COUNTS_PER_RANK * self.ranks[name] + part
        losses[first] += self.persons[name]
        losses[first + 1] += 1

    def shortfall_weights(self, allow_late: bool) -> list[float]:
        """Weights that sum losses into the one number that a fitness shows. Nothing of ours is decided by it.

        Each count outweighs all later ones together, unless the sum would then outgrow a float.
        """
        persons = self.losses(self.ranks)[NOT_IN_TIME:ALL_UNSERVED:COUNTS_PER_RANK]
        # Any rank is taken to hold all the vessels, so that an urgent one weighs their number and 1.
        vessels = len(self.ranks)
        if allow_late:
            most = [count for aboard in persons for count in (aboard, vessels, aboard, vessels, A_DAY * vessels)]
            return [*_outweighing(most), 0.0, 0.0]
        # Only the first two counts of a rank tell anything.
        most = [count for aboard in persons for count in (aboard, vessels, 0, 0, 0)]
        weights = [weight * (place % COUNTS_PER_RANK < NOT_AT_ALL) for place, weight in enumerate(_outweighing(most))]
        return [*weights, 0.0, 0.0]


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
    stops = first_stops(plan.routes).values() if scenario.allow_late else ()
    return {stop.vessel: hours for stop in stops if (hours := lateness(scenario, stop))}


def fullest(scenario: Scenario, plans: Sequence[Plan]) -> list[bool]:
    """Which plans lose the least."""
    triage = Triage(scenario, scenario.vessels)
    losses = np.array(
        [triage.losses((one.vessel for one in plan.unserved), _minutes(scenario, plan)) for plan in plans]
    )
    kept = np.ones(len(plans), bool)
    for column, counts in enumerate(losses.T[:ALL_UNSERVED]):
        slack = 0
        if column % COUNTS_PER_RANK == MINUTES:  # The search's plane may round each late stop to another minute.
            slack = losses[kept, column - MINUTES + NOT_IN_TIME + 1].min()
        kept &= counts <= counts[kept].min() + slack
    return kept.tolist()


def _minutes(scenario: Scenario, plan: Plan) -> dict[str, int]:
    return {name: math.ceil(60 * hours) for name, hours in late_stops(scenario, plan).items()}
