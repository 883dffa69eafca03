"""Which plans the memetic search keeps."""

import numpy as np
from deap import tools

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.selection import best_standing, values_of
from deap_msr.model.pareto import distinct_front, thinned


def archive(front: list[Genome], population: list[Genome], newcomers: list[Genome], size: int) -> list[Genome]:
    """The best ever met, thinned by a sixth when there are too many."""
    best = best_standing(front + newcomers)
    rows = values_of(best)
    kept = distinct_front(rows, settled=len(front) if front and best[0] is front[0] else 0)
    if len(kept) > size:
        kept = [kept[index] for index in thinned(rows[kept], size * 5 // 6, stride=5)]
    return [best[index] for index in kept]


def best_distinct(individuals: list[Genome], k: int, likeness: float) -> list[Genome]:
    """For one objective: the best of each family of like plans, best first. Half-annealed ones found no family."""
    ranked = tools.selBest([one for one in individuals if not one.annealing_run] or individuals, len(individuals))
    before, after = _adjacent_stops(ranked)
    kept = [0]
    for index in range(1, len(ranked)):
        other_legs = (after[kept] != after[index]) & (before[kept] != after[index])
        if other_legs.mean(axis=1).min() > likeness:
            kept.append(index)
    return [ranked[index] for index in kept[:k]]


def _adjacent_stops(individuals: list[Genome]) -> np.ndarray:
    """For each individual and vessel, the vessel before it on its route; and the same for the one after. -1 is none."""
    adjacent = np.full((2, len(individuals), len(individuals[0].order)), -1)
    for row, individual in enumerate(individuals):
        allocation, order = np.array(individual[:2], int)
        order = order[allocation[order].argsort(kind="stable")]
        legs = np.flatnonzero(np.diff(allocation[order]) == 0)
        adjacent[0, row, order[legs + 1]], adjacent[1, row, order[legs]] = order[legs], order[legs + 1]
    return adjacent
