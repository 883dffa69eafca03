"""Who breeds, who survives and who is reported."""

import random
from itertools import compress, groupby

import moocore
import numpy as np
from deap import tools

from deap_msr.evolution.genome import Genome, Toolbox
from deap_msr.model.pareto import distinct_front, thinned

ARCHIVE_SIZE = 300


def binary_tournament(individuals: list[Genome], k: int) -> list[Genome]:
    """By dominance, then crowding distance. Unlike DEAP's `selTournamentDCD`, for any k."""
    winners = []
    for one, two in zip(random.choices(individuals, k=k), random.choices(individuals, k=k), strict=True):
        first, second = one.fitness, two.fitness
        wins = first.dominates(second) or (first.crowding_dist >= second.crowding_dist and not second.dominates(first))
        winners.append(one if wins else two)
    return winners


def survivors(toolbox: Toolbox, candidates: list[Genome]) -> list[Genome]:
    """`toolbox.select` among equals in shortfall, least first, so that any selector honours the limits."""
    chosen: list[Genome] = []
    for _, tier in groupby(sorted(candidates, key=_shortfall), key=_shortfall):
        members, room = list(tier), toolbox.population_size - len(chosen)
        if room > 0:
            if getattr(toolbox.select, "func", None) is tools.selNSGA2:
                members = _leading_fronts(members, room)
            chosen += toolbox.select(members, min(room, len(members))) if len(members) > 1 else members
    return chosen


def _leading_fronts(individuals: list[Genome], room: int) -> list[Genome]:
    """Drop the fronts that `selNSGA2` would discard anyway, which halves its time."""
    if len(individuals) <= room or len(individuals[0].fitness.values) < 2:
        return individuals
    ranks = moocore.pareto_rank(values_of(individuals))
    return list(compress(individuals, (ranks <= np.partition(ranks, room - 1)[room - 1]).tolist()))


def pareto_set(front: list[Genome], population: list[Genome], newcomers: list[Genome]) -> list[Genome]:
    """The paper's result: the population's non-dominated individuals."""
    best = _least_shortfall(population)
    rows = values_of(best)
    kept = moocore.is_nondominated(rows, keep_weakly=True) if rows.shape[1] > 1 else rows[:, 0] == rows.min()
    return list(compress(best, kept.tolist()))


def archive(front: list[Genome], population: list[Genome], newcomers: list[Genome]) -> list[Genome]:
    """The best ever met, thinned now and then."""
    best = _least_shortfall(front + newcomers)
    rows = values_of(best)
    kept = distinct_front(rows, settled=len(front) if front and best[0] is front[0] else 0)
    if len(kept) > ARCHIVE_SIZE:
        kept = [kept[index] for index in thinned(rows[kept], ARCHIVE_SIZE * 5 // 6)]
    return [best[index] for index in kept]


def values_of(individuals: list[Genome]) -> np.ndarray:
    return np.array([individual.fitness.values for individual in individuals])


def _least_shortfall(individuals: list[Genome]) -> list[Genome]:
    least = min(map(_shortfall, individuals))
    return [individual for individual in individuals if individual.fitness.shortfall == least]


def _shortfall(individual: Genome) -> int:
    return individual.fitness.shortfall
