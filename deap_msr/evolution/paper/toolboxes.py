"""The toolboxes of the paper's algorithms."""

import random
from collections.abc import Callable
from functools import partial

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.common import common_toolbox
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.paper import operators
from deap_msr.evolution.paper.initial import random_population, two_stage_population
from deap_msr.evolution.selection import parents, pareto_set
from deap_msr.evolution.toolbox import TaskState, Toolbox, register_method
from deap_msr.search.space import SearchSpace

POPULATION = 100
MAIN_CROSSOVER, MAIN_MUTATIONS = 0.9, 0.6
ASSISTANT_CROSSOVER, ASSISTANT_MUTATIONS = 0.8, 1.0
GAUSSIAN_NEIGHBOURS, GAUSSIAN_SIGMA = 20, 0.1


def _paper_toolbox(role: str, space: SearchSpace, optimize: str | None, two_stage: bool) -> Toolbox:
    """All but the segments' operators."""
    toolbox = common_toolbox(role, space, space.problem, optimize)
    toolbox.population_size, toolbox.offspring_size = POPULATION, POPULATION // 2
    toolbox.crossover_rate = MAIN_CROSSOVER if role == "main" else ASSISTANT_CROSSOVER
    register_method(toolbox, "population", two_stage_population if two_stage else random_population)
    register_method(toolbox, "breed", breed)
    toolbox.register("keep", pareto_set)
    return toolbox


def main_toolbox(space: SearchSpace, optimize: str | None, two_stage: bool) -> Toolbox:
    problem = space.problem
    toolbox = _paper_toolbox("main", space, optimize, two_stage)
    choices, indpb = len(problem.uavs), MAIN_MUTATIONS / (3 * max(1, len(problem.vessels)))
    toolbox.register("mate_allocation", operators.sbx_rounded, choices=choices)
    toolbox.register("mate_order", operators.sbx_ranked)
    toolbox.register("mate_angle", operators.sbx_angles)
    toolbox.register("mutate_allocation", operators.polynomial_rounded, choices=choices, indpb=indpb)
    toolbox.register("mutate_order", operators.polynomial_ranked, indpb=indpb)
    toolbox.register("mutate_angle", operators.polynomial_angles, indpb=indpb)
    return toolbox


def assistant_toolbox(space: SearchSpace, optimize: str | None, two_stage: bool) -> Toolbox:
    problem = space.problem
    toolbox = _paper_toolbox("assistant", space, optimize, two_stage)
    indpb = ASSISTANT_MUTATIONS / (2 * max(1, len(problem.vessels)))
    toolbox.register("mate_allocation", operators.two_point)
    toolbox.register("mate_order", operators.two_point_matched)
    toolbox.register("mutate_allocation", operators.reset_points, choices=len(problem.uavs), indpb=indpb)
    toolbox.register("mutate_order", operators.swap_points, indpb=indpb)
    return toolbox


def two_tasks(space: SearchSpace, optimize: str | None, two_stage: bool) -> tuple[Toolbox, Toolbox]:
    return main_toolbox(space, optimize, two_stage), assistant_toolbox(space, optimize, two_stage)


def one_task(space: SearchSpace, optimize: str | None, two_stage: bool, gaussian: bool = False) -> tuple[Toolbox, None]:
    toolbox = main_toolbox(space, optimize, two_stage)
    toolbox.offspring_size = POPULATION
    if gaussian:
        toolbox.register("neighbour", operators.gaussian_neighbour, choices=len(space.sorties), sigma=GAUSSIAN_SIGMA)
        register_method(toolbox, "breed", breed_with_neighbours)
    return toolbox, None


PAPER_ALGORITHMS: dict[str, Callable] = {
    "insga2-mto": partial(two_tasks, two_stage=True),
    "insga2-mto-r": partial(two_tasks, two_stage=False),
    "insga2-mto-i": partial(one_task, two_stage=True),
    "nsga2": partial(one_task, two_stage=False),
    "nsga2-gls": partial(one_task, two_stage=False, gaussian=True),
}


def breed(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    children = list(map(toolbox.clone, parents(toolbox, task.population, toolbox.offspring_size)))
    for index in range(1, len(children), 2):
        if not budget.overdue and random.random() < toolbox.crossover_rate:
            children[index - 1 : index + 1] = toolbox.mate(children[index - 1], children[index])
    return [toolbox.mutate(child)[0] for child in children if not budget.overdue]


def breed_with_neighbours(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    elite = random.choices(task.front, k=GAUSSIAN_NEIGHBOURS)
    children = breed(toolbox, task, budget)
    return children + [toolbox.neighbour(toolbox.clone(individual)) for individual in elite if not budget.overdue]
