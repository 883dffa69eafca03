"""Who goes first when not all can be served, or served in time."""

import math
from collections.abc import Sequence
from itertools import groupby

from deap_msr.model.limits import exceeds
from deap_msr.model.plan import Plan, Stop
from deap_msr.model.scenario import Scenario, Vessel

EXACT = 2.0**50
"""Floats add whole numbers exactly up to a little more than this."""


def worths(scenario: Scenario, vessels: Sequence[Vessel], room: float = 1.0) -> list[float]:
    """What leaving each vessel out costs: urgent ones first, then by priority, then most persons, then most vessels.

    One vessel outweighs all of lower rank together, unless that would pass what a float can add, with `room` to spare.
    """
    count = len(vessels)
    if not any(vessel.priority or vessel.persons is not None for vessel in vessels):
        return [count + 1.0 if vessel.id in scenario.urgent_ids else 1.0 for vessel in vessels]
    by_persons = any(vessel.persons is not None for vessel in vessels)
    own = [1.0 + by_persons * (count + 1) * (1 if one.persons is None else one.persons) for one in vessels]
    ranks = [(vessel.id in scenario.urgent_ids, -(vessel.priority or math.inf)) for vessel in vessels]
    widest = max(2.0, (EXACT / room / sum(own)) ** (1 / max(1, len(set(ranks)) - 1)))
    result, unit, total = [0.0] * count, 1.0, 0.0
    for _, tier in groupby(sorted(range(count), key=ranks.__getitem__), key=ranks.__getitem__):
        for index in tier:
            result[index] = own[index] * unit
            total += result[index]
        unit = min(total + 1, float(math.ceil(unit * widest)))
    return result


def lateness(scenario: Scenario, stop: Stop) -> float:
    """Hours past its vessel's deadline; 0 if it is in time."""
    deadline = scenario.vessel_by_id[stop.vessel].deadline
    return stop.arrival - deadline if exceeds(stop.arrival, deadline) else 0.0


def late_stops(scenario: Scenario, plan: Plan) -> dict[str, float]:
    stops = [stop for route in plan.routes for stop in route.stops if scenario.allow_late]
    return {stop.vessel: hours for stop in stops if (hours := lateness(scenario, stop))}


def fullest(scenario: Scenario, plans: Sequence[Plan]) -> list[bool]:
    """Which plans serve the most in time, then the most at all, and then are within two minutes of the least late."""
    worth = dict(zip(scenario.vessel_by_id, worths(scenario, scenario.vessels), strict=True))
    losses = []
    for plan in plans:
        late, left = late_stops(scenario, plan), sum(worth[entry.vessel] for entry in plan.unserved)
        losses.append((left + sum(worth[name] for name in late), left, sum(late.values()) - len(late) / 60, len(late)))
    missed, left, hours, count = min(losses)
    return [loss[:2] == (missed, left) and loss[2] <= hours + (1 + count) / 60 for loss in losses]
