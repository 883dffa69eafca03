"""The memetic step under a user's own objectives and constraints.

The compiled annealer knows only the built-in objectives, so here it merely proposes. So do small moves of the genes,
and the user's `evaluate` decides between them.
"""

import random
from collections.abc import Callable, Sequence

from deap_msr.evolution.fitness import Standing
from deap_msr.evolution.jobs import Work
from deap_msr.search.improvement import Stint, improve
from deap_msr.search.problem import Problem
from deap_msr.search.tables import UNASSIGNED

Judged = tuple[list[list], Sequence[float], Standing]
TURN_SHARE, SHAKE_SHARE, PLACED_SHARE, KEPT_SIZES_SHARE = 0.25, 0.1, 0.7, 0.7
HEAT = 0.01
"""In spans of the front."""


def pursued(problem: Problem, segments: int, verdict: Callable, genes: list[list], work: Work) -> Judged:
    def judged(own: list[list]) -> Judged:
        values, standing = verdict(own + genes[segments:])
        return own + genes[segments:], values, standing

    stint, aim = work.stint, work.aim
    if aim is None:
        return judged(improve(problem, genes[:segments], stint))
    rng = random.Random(stint.seed)
    best = current = judged(genes[:segments])
    for attempt in range(work.tries):
        own = [list(segment) for segment in current[0][:segments]]
        if attempt == 0 and stint.steps:
            own = improve(problem, own, stint._replace(most_stops=_sizes_like(own[0], len(problem.uavs), rng)))
        else:
            own = _moved(problem, own, stint, aim.is_extreme, rng)
        if own == current[0][:segments]:
            continue
        candidate, slack = judged(own), HEAT * (1 - attempt / work.tries) ** 2 * rng.expovariate(1)
        if (candidate[2], aim.cost(candidate[1]) - slack) <= (current[2], aim.cost(current[1])):
            current = candidate
            best = min(current, best, key=lambda one: (one[2], aim.cost(one[1])))
    return best


def _sizes_like(allocation: list[int], uavs: int, rng: random.Random) -> tuple[int, ...]:
    """Many rules are about which UAVs fly, and how much. Annealing within the parent's sizes often still holds them."""
    sizes = [allocation.count(uav) for uav in range(uavs)]
    most, kind = max(sizes), rng.random()
    if kind > KEPT_SIZES_SHARE or most * sum(map(bool, sizes)) < len(allocation):
        return ()
    return tuple(most if size or kind < KEPT_SIZES_SHARE / 2 else 0 for size in sizes)


def _moved(problem: Problem, genes: list[list], stint: Stint, widely: bool, rng: random.Random) -> list[list]:
    vessel, chance = rng.randrange(len(genes[0])), rng.random()
    stint = stint._replace(steps=0, leniency=0.0, last=True, seed=rng.getrandbits(63))
    if chance < TURN_SHARE and len(genes) > 2 and problem.vessels["radius"][vessel]:
        genes[2][vessel] = (genes[2][vessel] + rng.gauss(0, 100 * 0.003 ** rng.random())) % 360
        return genes
    before = _routes(problem, genes)
    if chance > 1 - SHAKE_SHARE:  # One step of ruin and recreate, kept whatever it costs.
        moved = improve(problem, genes, stint._replace(steps=1, heat=1e3, final_heat=1e3, last=False))
    else:
        routes = [list(route) for route in before]
        near = problem.neighbours[vessel]
        other = near[min(len(near) - 1, 1 + int(rng.random() ** (1 if widely else 2) * (len(near) - 1)))]
        _rearrange(routes, routes[genes[0][vessel]], routes[genes[0][other]], vessel, int(other), rng)
        owners = {
            stop: uav if uav < len(problem.uavs) else UNASSIGNED for uav, route in enumerate(routes) for stop in route
        }
        moved = [[owners[stop] for stop in range(len(owners))], list(owners), *genes[2:]]
        if rng.random() < PLACED_SHARE - 0.4 * widely:
            moved = improve(problem, moved, stint)
    for old, new in zip(before, _routes(problem, moved), strict=True) if len(genes) > 2 else ():
        for stop in old if old == new else ():  # A route that is as it was keeps the contact points that it has earned.
            moved[2][stop] = genes[2][stop]
    return moved


def _routes(problem: Problem, genes: list[list]) -> list[list[int]]:
    """Each UAV's vessels in order, and last those that are UNASSIGNED."""
    routes: list[list[int]] = [[] for _ in range(len(problem.uavs) + 1)]
    for vessel in genes[1]:
        routes[genes[0][vessel]].append(vessel)
    return routes


def _rearrange(
    routes: list[list[int]], one: list[int], two: list[int], vessel: int, other: int, rng: random.Random
) -> None:
    """Move, swap or reverse the stops at `vessel` in route `one` and `other` in `two`, or trade tails or routes."""
    kind = rng.random()
    here, there = one.index(vessel), two.index(other)
    if kind < 0.2 or routes[-1] is two:  # To any UAV, which may be idle.
        two = min(rng.choices(routes[:-1], k=2), key=len)
        there = rng.randint(0, len(two))
        kind = rng.choice([0.3, 0.3, 0.9, 1.0])
    if kind < 0.45 or routes[-1] is one:
        stretch = one[here : here + rng.choice([1, 1, 1, 2, 3])]
        del one[here : here + len(stretch)]
        there += rng.randint(0, 1)
        two[there:there] = stretch[:: rng.choice([1, -1])]
    elif kind < 0.75:
        one[here], two[there] = other, vessel
        if one is not two and rng.random() < 0.6:  # The two may fit better elsewhere in their new routes.
            one.insert(rng.randrange(len(one)), one.pop(here))
            two.insert(rng.randrange(len(two)), two.pop(there))
    elif one is two or kind < 0.82:
        first, last = sorted((here, there)) if one is two and kind > 0.8 else (0, len(one))
        one[first : last + 1] = one[first : last + 1][::-1]
    else:
        here, there = (0, 0) if kind == 1 else (here, there)
        one[here:], two[there:] = two[there:], one[here:]
