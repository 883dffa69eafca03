"""Evaluation, and with it improvement, in chunks of plain genes through `toolbox.map`."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.fitness import standings
from deap_msr.evolution.genome import Genome, Improvement, Judged, new_individual
from deap_msr.evolution.judge import Judge
from deap_msr.evolution.toolbox import Toolbox, is_judged_in_python, outline_of, searched
from deap_msr.search.problem import Problem

MOST_IN_ONE_GO = 100
"""With more vessels, or with searches, one generation can outlast a time limit, so the clock is read in between."""
SAFETY = 10
"""Not while so many times its evaluations are expected to fit, since each reading makes the workers wait."""

Request = tuple[list[list], Improvement | None]


@dataclass(frozen=True)
class Verdict:
    """`toolbox.evaluate` on plain genes, with all that it needs on a worker."""

    evaluate: Callable[[Genome], Sequence[float]]
    score: Callable[[Sequence[float]], tuple[float, ...]]
    judge: Judge
    objectives: tuple[str, ...]
    segment_names: tuple[str, ...]

    def __call__(self, genes: list[list]) -> Judged:
        individual = new_individual(len(self.objectives), self.segment_names, [list(segment) for segment in genes])
        values = list(map(float, self.evaluate(individual)))
        if len(values) != len(self.objectives) or not all(map(math.isfinite, values)):
            raise ValueError(
                f"toolbox.evaluate returned {tuple(values)}; it must return finite values for"
                f" {', '.join(self.objectives)}. Algorithm.add_objective adds another"
            )
        return Judged(genes, self.score(values), self.judge.standing(genes))


def ration(individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Charge one evaluation each, and drop those that the budget cannot pay for."""
    paid = individuals[: int(min(len(individuals), budget.left))]
    budget.spent += len(paid)
    return paid


def evaluated(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Those of `individuals` that the budget allows, with their fitness."""
    spent, expected = budget.spent, 0.0 if budget.opening else budget.expected_until(1.0)
    paid, done = toolbox.ration(individuals, budget), 0
    surely_fits = SAFETY * (budget.spent - spent) < expected
    is_quick = len(toolbox.problem.vessels) <= MOST_IN_ONE_GO and not toolbox.search_segments
    if budget.time_limit == math.inf or is_quick or surely_fits:
        return with_fitness(toolbox, paid)
    size = least = toolbox.chunks or 1
    charged = [0, *accumulate(one.next_improvement.cost if one.next_improvement else 1 for one in paid)]
    while done < len(paid) and not (budget.exhausted and (done or not budget.opening)):
        began = budget.seconds
        first, done = done, done + len(with_fitness(toolbox, paid[done : done + size]))
        rate = (charged[done] - charged[first]) / (budget.seconds - began)
        affordable = charged[done] + 0.5 * (budget.time_limit - budget.seconds) * rate
        size = max(least, bisect_right(charged, affordable) - 1 - done)
    budget.spent -= charged[-1] - charged[done]
    return paid[:done]


def with_fitness(toolbox: Toolbox, individuals: list[Genome]) -> list[Genome]:
    is_plain = getattr(toolbox.map, "func", None) is map
    count = min(toolbox.chunks or (1 if is_plain else len(individuals)), len(individuals))
    chunks, outline = [individuals[first::count] for first in range(count)], outline_of(toolbox)
    plain_genes = outline.narrowed if outline else list
    requests = [[(plain_genes(one), one.next_improvement) for one in chunk] for chunk in chunks]
    for chunk, results in zip(chunks, toolbox.map(_chunk_function(toolbox), requests), strict=True):
        for individual, (genes, values, standing) in zip(chunk, results, strict=True):
            if individual.next_improvement:
                individual[:] = outline.widened(genes) + individual[2:] if outline else genes
                individual.next_improvement = None
            individual.fitness.assign(values, standing)
    return individuals


def _chunk_function(toolbox: Toolbox) -> Callable[[list[Request]], list[Judged]]:
    """Pure, as SCOOP may run a chunk twice. It sends back only genes that it has changed."""
    if not is_judged_in_python(toolbox):
        return partial(measure_chunk, searched(toolbox), toolbox.segments, toolbox.score)
    names = toolbox.individual.segment_names
    return partial(judge_chunk, Verdict(toolbox.evaluate, toolbox.score, toolbox.judge, toolbox.objectives, names))


def measure_chunk(problem: Problem, segments: int, score: Callable, chunk: list[Request]) -> list[Judged]:
    """In the kernels alone."""
    improved = [step.apply(problem, genes[:segments]) + genes[segments:] if step else [] for genes, step in chunk]
    values, losses = problem.measure(
        [(new or genes)[:segments] for new, (genes, _) in zip(improved, chunk, strict=True)]
    )
    return list(map(Judged, improved, map(score, values.tolist()), standings(losses, problem.shortfall_weights)))


def judge_chunk(verdict: Verdict, chunk: list[Request]) -> list[Judged]:
    results = []
    for genes, improvement in chunk:
        if improvement:
            results.append(improvement.apply_judged(verdict.judge.problem, genes, verdict.judge.segments, verdict))
        else:
            results.append(verdict(genes)._replace(genes=[]))
    return results
