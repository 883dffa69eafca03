"""Who breeds, who survives and who is reported."""

import random
from itertools import compress, groupby
from operator import attrgetter

import moocore
import numpy as np
from deap import tools

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.toolbox import Toolbox

_standing = attrgetter("fitness.standing")


def binary_tournament(individuals: list[Genome], k: int) -> list[Genome]:
    """By dominance, then crowding distance. Unlike DEAP's `selTournamentDCD`, for any k."""
    winners = []
    for one, two in zip(random.choices(individuals, k=k), random.choices(individuals, k=k), strict=True):
        first, second = one.fitness, two.fitness
        wins = first.dominates(second) or (first.crowding_dist >= second.crowding_dist and not second.dominates(first))
        winners.append(one if wins else two)
    return winners


def parents(toolbox: Toolbox, population: list[Genome], k: int) -> list[Genome]:
    """Exactly `k`, also from `selTournamentDCD`, which works in fours."""
    fours = k + -k % 4
    if len(population) < fours and getattr(toolbox.select_parents, "func", None) is not binary_tournament:
        population = population * (1 + fours // len(population))
    return list(toolbox.select_parents(population, k))[:k]


def survivors(toolbox: Toolbox, candidates: list[Genome]) -> list[Genome]:
    """`toolbox.select` among equals in standing, best first, so that any selector honours the limits."""
    chosen: list[Genome] = []
    for _, tier in groupby(sorted(candidates, key=_standing), key=_standing):
        members, room = list(tier), toolbox.population_size - len(chosen)
        if room > 0:
            if getattr(toolbox.select, "func", None) is tools.selNSGA2:
                if len(members[0].fitness.values) == 1:  # Its quick sort needs two objectives.
                    chosen += tools.selBest(members, room)
                    continue
                members = _leading_fronts(members, room)
            chosen += toolbox.select(members, min(room, len(members))) if len(members) > 1 else members
    return chosen


def _leading_fronts(individuals: list[Genome], room: int) -> list[Genome]:
    """Drop the fronts that `selNSGA2` would discard anyway, which halves its time."""
    if len(individuals) <= room:
        return individuals
    ranks = moocore.pareto_rank(values_of(individuals))
    return list(compress(individuals, (ranks <= np.partition(ranks, room - 1)[room - 1]).tolist()))


def pareto_set(front: list[Genome], population: list[Genome], newcomers: list[Genome]) -> list[Genome]:
    """The paper's result: the population's non-dominated individuals."""
    best = best_standing(population)
    rows = values_of(best)
    kept = moocore.is_nondominated(rows, keep_weakly=True) if rows.shape[1] > 1 else rows[:, 0] == rows.min()
    return list(compress(best, kept.tolist()))


def values_of(individuals: list[Genome]) -> np.ndarray:
    return np.array([individual.fitness.values for individual in individuals])


def best_standing(individuals: list[Genome]) -> list[Genome]:
    best = min(map(_standing, individuals))
    return [individual for individual in individuals if individual.fitness.standing == best]
