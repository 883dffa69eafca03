"""Annealing under a user's own objectives and constraints.

The kernels cannot call the user's functions. So the annealer makes one step at a time, with its usual exchanges,
removals and insertions but smaller and less greedy, and the user's `evaluate` takes its place in deciding which stay.
"""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

from deap_msr.evolution.genome import Judged
from deap_msr.evolution.variation import log_uniform
from deap_msr.search.direction import Stage
from deap_msr.search.improvement import improve
from deap_msr.search.problem import Problem


class Steering(NamedTuple):
    """Toward a reference point in the space of the judged values, which is to be beaten on all of them at once."""

    reference: tuple[float, ...]
    weights: tuple[float, ...]
    augmentation: float
    """The weight of the sum of all gaps to it, beside the largest."""
    tries: int
    """How many moves the user's functions may judge."""

    def cost(self, values: Sequence[float]) -> float:
        terms = zip(values, self.reference, self.weights, strict=True)
        gaps = [(value - goal) * weight for value, goal, weight in terms]
        return max(gaps) + self.augmentation * sum(gaps)


def steered(
    problem: Problem, genes: list[list], segments: int, judge: Callable[..., Judged], stage: Stage, steering: Steering
) -> Judged:
    def rank(plan: Judged, slack: float = 0.0) -> tuple:
        return plan.standing, steering.cost(plan.values) - slack

    rng = random.Random(stage.seed)
    best = current = judge(genes)
    for attempt in range(steering.tries):
        own = current.genes[:segments]
        if attempt == 0 and stage.steps:
            moved = improve(problem, own, stage._replace(most_stops=_route_sizes(problem, current, rng)))
        else:
            moved = _moved_once(problem, own, stage, rng)
        if moved == own:
            continue
        candidate = judge(moved + genes[segments:])
        heat = problem.tuning.steering_heat * (1 - attempt / steering.tries) ** 2
        if rank(candidate, heat * rng.expovariate(1)) <= rank(current):
            current = candidate
            best = min(current, best, key=rank)
    return best


def _route_sizes(problem: Problem, parent: Judged, rng: random.Random) -> tuple[int, ...]:
    """Many rules are about which UAVs fly, and how much. A move within the parent's sizes often still holds them.

    If the parent breaks a rule, its longest routes may be cut, even though that leaves vessels unserved.
    """
    tuning = problem.tuning
    if rng.random() > tuning.kept_sizes_share:
        return ()
    sizes = [parent.genes[0].count(uav) for uav in range(len(problem.uavs))]
    cuts = bool(parent.standing.violation) and rng.random() < tuning.cut_sizes_share
    may_send_more = rng.random() < tuning.more_uavs_share
    largest = max(1, rng.randint(0, max(sizes)) if cuts else max(sizes))
    return tuple(largest if size or may_send_more else 0 for size in sizes)


def _moved_once(problem: Problem, genes: list[list], stage: Stage, rng: random.Random) -> list[list]:
    tuning, vessel, has_angles = problem.tuning, rng.randrange(len(genes[0])), len(problem.routing(genes)) > 2
    if has_angles and problem.vessels["radius"][vessel] and rng.random() < tuning.turning_share:
        spread = log_uniform(tuning.narrowest_turn, tuning.widest_turn, rng.random)
        angles = list(genes[2])
        angles[vessel] = (angles[vessel] + rng.gauss(0, spread)) % 360
        return [*genes[:2], angles, *genes[3:]]
    sends_elsewhere = rng.random() < tuning.elsewhere_share
    step = stage._replace(
        steps=0 if sends_elsewhere else 1,
        leniency=0.0,
        seed=rng.getrandbits(63),
        polishes=rng.random() < tuning.polished_share,
        is_haphazard=True,
        accepts_all=True,
        completes=False,  # A user's rule may be what leaves them out.
    )
    start = _sent_elsewhere(problem, genes, vessel, rng) if sends_elsewhere else genes
    moved = improve(problem, start, step)
    if has_angles:
        _restore_untouched_routes(genes, moved)
    return moved


def _sent_elsewhere(problem: Problem, genes: list[list], vessel: int, rng: random.Random) -> list[list]:
    """To the less busy of two UAVs, however far that is. Insertion would never offer it, but a user may want it."""
    allocation, order = list(genes[0]), list(genes[1])
    allocation[vessel] = min(rng.choices(range(len(problem.uavs)), k=2), key=allocation.count)
    order.remove(vessel)
    order.insert(rng.randint(0, len(order)), vessel)
    return [allocation, order, *genes[2:]]


def _restore_untouched_routes(old: list[list], new: list[list]) -> None:
    """A route that is as it was keeps the contact points that it has earned."""
    new_routes = _routes(new)
    for uav, route in _routes(old).items():
        for vessel in route if route == new_routes.get(uav) else ():
            new[2][vessel] = old[2][vessel]


def _routes(genes: list[list]) -> dict[int, list[int]]:
    routes: dict[int, list[int]] = {}
    for vessel in genes[1]:
        routes.setdefault(genes[0][vessel], []).append(vessel)
    return routes
