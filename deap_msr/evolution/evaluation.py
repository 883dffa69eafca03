"""Evaluation, and with it improvement, in chunks of plain genes through `toolbox.map`."""

import math
from collections.abc import Callable
from functools import partial

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import Genome, Toolbox
from deap_msr.search.problem import Genes, Problem

Outcome = tuple[list[list] | None, list[float], int]
"""The improved genes if any, the objective values and the shortfall."""


def objectives(problem: Problem, genome: Genes) -> tuple[float, ...]:
    """The default `toolbox.evaluate`. While it is registered, whole chunks go to the kernel in one call."""
    return tuple(problem.measure([genome])[0, :3].tolist())


def ration(individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Charge one evaluation each, and drop those that the budget cannot pay for."""
    paid = individuals[: int(min(len(individuals), budget.left))]
    budget.spent += len(paid)
    return paid


def evaluated(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Those of `individuals` that the budget allows, with their fitness."""
    individuals = toolbox.ration(individuals, budget)
    custom = None if getattr(toolbox.evaluate, "func", None) is objectives else toolbox.evaluate
    work = partial(evaluate_chunk, toolbox.problem, getattr(toolbox, "improve", None), custom)
    count = min(toolbox.chunks, len(individuals))
    chunks = [individuals[first::count] for first in range(count)]
    plain = [[(list(individual), individual.stint) for individual in chunk] for chunk in chunks]
    for chunk, outcomes in zip(chunks, toolbox.map(work, plain), strict=True):
        for individual, (genes, values, shortfall) in zip(chunk, outcomes, strict=True):
            if custom and (len(values) != len(toolbox.objectives) or not all(map(math.isfinite, values))):
                raise ValueError(
                    f"toolbox.evaluate returned {tuple(values)}; it must return finite values for"
                    f" {', '.join(toolbox.objectives)}. Algorithm.add_objective adds another"
                )
            if genes:
                individual[:] = genes
            individual.fitness.values, individual.fitness.shortfall = toolbox.score(values), shortfall
    return individuals


def evaluate_chunk(
    problem: Problem, improve: Callable | None, evaluate: Callable | None, chunk: list[tuple[list[list], object]]
) -> list[Outcome]:
    """Pure, as SCOOP may run a task twice."""
    genomes = [improve(Genome(genes), stint) if improve else genes for genes, stint in chunk]
    outcomes: list[Outcome] = []
    for genes, (*values, shortfall) in zip(genomes, problem.measure(genomes).tolist(), strict=True):
        if evaluate:
            values = list(map(float, evaluate(Genome(genes))))
        outcomes.append((list(genes) if improve else None, values, int(shortfall)))
    return outcomes
