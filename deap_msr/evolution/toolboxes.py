"""The toolboxes of the paper's algorithms."""

import random
from collections.abc import Callable
from functools import partial

from deap import base, tools

from deap_msr.evolution import operators
from deap_msr.evolution.budget import Budget
from deap_msr.evolution.evaluation import ration
from deap_msr.evolution.genome import SEGMENTS, Genome, clone, individual_type
from deap_msr.evolution.initial import random_population, two_stage_population
from deap_msr.evolution.judge import Judge
from deap_msr.evolution.selection import binary_tournament, parents, pareto_set
from deap_msr.evolution.toolbox import TaskState, Toolbox, register_method
from deap_msr.evolution.transfer import add_angles, drop_angles, send_offspring
from deap_msr.model.plan import OBJECTIVES
from deap_msr.search.problem import Problem
from deap_msr.search.space import SearchSpace

POPULATION = 100
MAIN_CROSSOVER, MAIN_MUTATIONS = 0.9, 0.6
ASSISTANT_CROSSOVER, ASSISTANT_MUTATIONS = 0.8, 1.0
GAUSSIAN_NEIGHBOURS, GAUSSIAN_SIGMA = 20, 0.1
TIE_BREAK = 1e-6


def common_toolbox(role: str, space: SearchSpace, problem: Problem, optimize: str | None) -> Toolbox:
    """All but the first population and the segments' operators."""
    toolbox: Toolbox = base.Toolbox()
    toolbox.role, toolbox.segments, toolbox.added_segments = role, len(SEGMENTS[role]), {}
    toolbox.problem = problem if role == "main" else problem.as_points()
    toolbox.judge = Judge(space, toolbox.problem, toolbox.segments)
    toolbox.objectives, toolbox.optimize, toolbox.chunks = OBJECTIVES, optimize, None
    toolbox.clusters, toolbox.guided = None, False
    toolbox.population_size, toolbox.offspring_size = POPULATION, POPULATION // 2
    toolbox.crossover_rate = MAIN_CROSSOVER if role == "main" else ASSISTANT_CROSSOVER
    toolbox.individual = individual_type(1 if optimize else len(OBJECTIVES), SEGMENTS[role])
    toolbox.register("clone", clone)
    toolbox.register("select_parents", binary_tournament)
    register_method(toolbox, "mate", operators.mate_segments)
    register_method(toolbox, "mutate", operators.mutate_segments)
    register_method(toolbox, "breed", breed)
    toolbox.register("send", send_offspring)
    toolbox.register("receive", add_angles if role == "main" else drop_angles)
    toolbox.register("ration", ration)
    toolbox.register("evaluate", toolbox.judge.objectives)
    toolbox.register("decode", toolbox.judge.decode)
    toolbox.register("keep", pareto_set)
    if optimize:
        toolbox.register(
            "score", _single_score, OBJECTIVES.index(optimize), problem.speed if len(problem.uavs) else 1.0
        )
        toolbox.register("select", tools.selBest)
    else:
        toolbox.register("score", tuple)
        toolbox.register("select", tools.selNSGA2, nd="log")
    return toolbox


def main_toolbox(space: SearchSpace, optimize: str | None, two_stage: bool) -> Toolbox:
    problem = space.problem
    toolbox = common_toolbox("main", space, problem, optimize)
    choices, indpb = len(problem.uavs), MAIN_MUTATIONS / (3 * max(1, len(problem.vessels)))
    register_method(toolbox, "population", two_stage_population if two_stage else random_population)
    toolbox.register("mate_allocation", operators.sbx_rounded, choices=choices)
    toolbox.register("mate_order", operators.sbx_ranked)
    toolbox.register("mate_angle", operators.sbx_angles)
    toolbox.register("mutate_allocation", operators.polynomial_rounded, choices=choices, indpb=indpb)
    toolbox.register("mutate_order", operators.polynomial_ranked, indpb=indpb)
    toolbox.register("mutate_angle", operators.polynomial_angles, indpb=indpb)
    return toolbox


def assistant_toolbox(space: SearchSpace, optimize: str | None, two_stage: bool) -> Toolbox:
    problem = space.problem
    toolbox = common_toolbox("assistant", space, problem, optimize)
    indpb = ASSISTANT_MUTATIONS / (2 * max(1, len(problem.vessels)))
    register_method(toolbox, "population", two_stage_population if two_stage else random_population)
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
        toolbox.register("neighbour", operators.gaussian_neighbour, choices=len(space.fleet), sigma=GAUSSIAN_SIGMA)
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


def _single_score(index: int, speed: float, values: list[float]) -> tuple[float]:
    """The chosen objective, with the others as a tie-break."""
    per_km = 1 if index == 0 else 1 / speed
    return (values[index] + TIE_BREAK * per_km * (values[0] + (values[1] + values[2]) * speed),)
