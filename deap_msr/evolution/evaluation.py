"""Evaluation, and with it improvement, in chunks of plain genes through `toolbox.map`."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.fitness import Standing
from deap_msr.evolution.genome import Genome, new_individual
from deap_msr.evolution.jobs import Work
from deap_msr.evolution.judge import Judge
from deap_msr.evolution.pursuit import pursued
from deap_msr.evolution.toolbox import Toolbox, clusters_of, is_judged_in_python, searched
from deap_msr.search.improvement import improve_in_place
from deap_msr.search.problem import Problem
from deap_msr.search.tables import UNASSIGNED

MOST_IN_ONE_GO = 100
"""With more vessels, one generation can outlast a time limit, so the clock is read in between."""

Errand = tuple[list[list], Work | None]
Outcome = tuple[list[list] | None, Sequence[float], Standing]
"""The improved genes if any, the fitness values and the standing."""


@dataclass(frozen=True)
class Verdict:
    """`toolbox.evaluate` on plain genes, with all that it needs on a worker."""

    evaluate: Callable[[Genome], Sequence[float]]
    score: Callable[[Sequence[float]], tuple[float, ...]]
    judge: Judge
    objectives: tuple[str, ...]
    segment_names: tuple[str, ...]

    def __call__(self, genes: list[list]) -> tuple[Sequence[float], Standing]:
        individual = new_individual(len(self.objectives), self.segment_names, [list(segment) for segment in genes])
        values = list(map(float, self.evaluate(individual)))
        if len(values) != len(self.objectives) or not all(map(math.isfinite, values)):
            raise ValueError(
                f"toolbox.evaluate returned {tuple(values)}; it must return finite values for"
                f" {', '.join(self.objectives)}. Algorithm.add_objective adds another"
            )
        return self.score(values), self.judge.standing(genes)


def ration(individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Charge one evaluation each, and drop those that the budget cannot pay for."""
    paid = individuals[: int(min(len(individuals), budget.left))]
    budget.spent += len(paid)
    return paid


def evaluated(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Those of `individuals` that the budget allows, with their fitness."""
    paid, done = toolbox.ration(individuals, budget), 0
    if budget.time_limit == math.inf or len(toolbox.problem.vessels) <= MOST_IN_ONE_GO:
        return with_fitness(toolbox, paid)
    size = least = toolbox.chunks or 1
    charged = [0, *accumulate(one.work.cost if one.work else 1 for one in paid)]
    while done < len(paid) and not (budget.exhausted and (done or not budget.opening)):
        began = budget.seconds
        builds = toolbox.role == "main" and 2 * paid[done].allocation.count(UNASSIGNED) > len(paid[done].order)
        if builds and budget.building and began + budget.building / 2 > budget.time_limit:
            budget.closed = True  # Unlike annealing, building a plan cannot be cut short.
            break
        first, done = done, done + len(with_fitness(toolbox, paid[done : done + size]))
        budget.building = (budget.seconds - began) * least / size if builds else budget.building
        rate = (charged[done] - charged[first]) / (budget.seconds - began)
        affordable = charged[done] + 0.5 * (budget.time_limit - budget.seconds) * rate
        size = max(least, bisect_right(charged, affordable) - 1 - done)
    budget.spent -= charged[-1] - charged[done]
    return paid[:done]


def with_fitness(toolbox: Toolbox, individuals: list[Genome]) -> list[Genome]:
    run: Callable[[list[Errand]], list[Outcome]]
    clusters = clusters_of(toolbox)
    if is_judged_in_python(toolbox):
        names = toolbox.individual.segment_names
        run = partial(judge_chunk, Verdict(toolbox.evaluate, toolbox.score, toolbox.judge, toolbox.objectives, names))
    else:
        run = partial(measure_chunk, searched(toolbox), toolbox.segments, toolbox.score)
    is_plain = getattr(toolbox.map, "func", None) is map
    count = min(toolbox.chunks or (1 if is_plain else len(individuals)), len(individuals))
    chunks = [individuals[first::count] for first in range(count)]
    plain = [[(clusters.narrowed(one) if clusters else list(one), one.work) for one in chunk] for chunk in chunks]
    for chunk, outcomes in zip(chunks, toolbox.map(run, plain), strict=True):
        for individual, (genes, values, standing) in zip(chunk, outcomes, strict=True):
            if genes:
                individual[:], individual.work = clusters.widened(genes) + individual[2:] if clusters else genes, None
            individual.fitness.assign(values, standing)
    return individuals


def measure_chunk(problem: Problem, segments: int, score: Callable, chunk: list[Errand]) -> list[Outcome]:
    """In the kernels alone. Pure, like `judge_chunk`, as SCOOP may run an errand twice."""
    arrays = problem.gene_arrays([genes[:segments] for genes, _ in chunk])
    improved: list[list[list] | None] = [None] * len(chunk)
    for index, (genes, work) in enumerate(chunk):
        if work:
            improve_in_place(problem, own := [matrix[index] for matrix in arrays], work.stint)
            improved[index] = [segment.tolist() for segment in own[:segments]] + genes[segments:]
    rows = problem.measure_arrays(arrays).tolist()
    return [(genes, score(row[:3]), (0.0, row[3])) for genes, row in zip(improved, rows, strict=True)]


def judge_chunk(verdict: Verdict, chunk: list[Errand]) -> list[Outcome]:
    judge = verdict.judge
    return [
        pursued(judge.problem, judge.segments, verdict, genes, work) if work else (None, *verdict(genes))
        for genes, work in chunk
    ]
