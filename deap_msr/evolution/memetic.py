"""The toolboxes of the memetic search."""

import math
import random
from dataclasses import replace

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.crossover import graft_route
from deap_msr.evolution.directions import (
    SLIGHT,
    costs,
    direction_near,
    log_uniform,
    opening_directions,
    single_direction,
)
from deap_msr.evolution.genome import Genome, Toolbox
from deap_msr.evolution.jobs import STEPS_PER_EVALUATION, Job, ration_stints
from deap_msr.evolution.loop import TaskState
from deap_msr.evolution.selection import archive, values_of
from deap_msr.evolution.toolboxes import common_toolbox
from deap_msr.search.improvement import MOST_NUDGED, Direction, Stint, improve
from deap_msr.search.problem import Problem
from deap_msr.search.tables import UNASSIGNED

HOT, COLD = 2.0, 0.01
"""Temperatures, in vessel spacings."""
OPENING_DUE, LAST_DUE = 0.3, 0.99
FEWEST_STEPS = 80
CROSSOVER = 0.3
LENIENT_SHARE = 0.6
SLIDE_SHARE = 0.15


def memetic_toolboxes(problem: Problem, optimize: str | None) -> tuple[Toolbox, Toolbox | None]:
    main = _toolbox("main", problem, optimize)
    if not problem.vessels["radius"].any():  # The two tasks would be the same.
        return main, None
    assistant = _toolbox("assistant", problem, optimize)
    assistant.population_size, assistant.offspring_size = 12, 1
    assistant.stint_evaluations = max(1, main.stint_evaluations // 8)
    return main, assistant


def _toolbox(role: str, problem: Problem, optimize: str | None) -> Toolbox:
    toolbox = common_toolbox(role, replace(problem, lingers=True), optimize)
    toolbox.population_size, toolbox.offspring_size = (4, 2) if optimize else (48, 16)
    toolbox.crossover_rate = CROSSOVER
    steps = 2500 if optimize else min(2000, 60 + 2 * len(problem.vessels))
    toolbox.stint_evaluations, toolbox.opening_evaluations = steps // STEPS_PER_EVALUATION, 5
    toolbox.register("population", constructed_population, toolbox)
    toolbox.register("graft", graft_route)
    toolbox.register("breed", breed, toolbox)
    toolbox.register("ration", ration_stints, toolbox)
    toolbox.register("improve", improved, toolbox.problem)
    toolbox.register("keep", archive)
    return toolbox


def improved(problem: Problem, genome: Genome, stint: Stint | None) -> list[list]:
    return improve(problem, genome, stint) if stint else genome


def constructed_population(toolbox: Toolbox, n: int) -> list[Genome]:
    """Empty plans, each with a long job that first inserts the vessels, in random order, where they cost least."""
    size, count = min(n, toolbox.offspring_size), len(toolbox.problem.vessels)
    if toolbox.optimize:
        directions, steps = [single_direction(toolbox.optimize)] * size, 0.5 * count**2
    else:
        directions, steps = opening_directions(toolbox.problem, size), 2 * count**2
    population = []
    for direction in directions:
        genes = [[UNASSIGNED] * count, random.sample(range(count), count), [0.0] * count]
        population.append(toolbox.individual(genes[: toolbox.segments]))
        population[-1].job = _job(toolbox, direction, steps, HOT, 0.0, OPENING_DUE)
    return population


def breed(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    """Unfinished jobs go on; every free place gets a child with a new one."""
    children, front = [], values_of(task.front)
    for individual in task.offspring:
        if individual.job:
            children.append(toolbox.clone(individual))
            children[-1].job = individual.job
    while len(children) < toolbox.offspring_size:
        if _slides(toolbox) and random.random() < SLIDE_SHARE:
            children.append(toolbox.mutate(toolbox.clone(random.choice(task.front)))[0])
            children[-1].job = Job(Direction(1.0, SLIGHT, log_uniform(0.1, 30)), 0, COLD, COLD, 0.0, 0.0, LAST_DUE)
            continue
        parent, donor = toolbox.select_parents(task.population, 2)
        if toolbox.optimize:
            direction = single_direction(toolbox.optimize)
        else:
            direction = direction_near(
                toolbox.problem, random.choice([parent, random.choice(task.front)]).fitness.values, front
            )
            parent = random.choice([parent, task.front[costs(toolbox.problem, direction, front).argmin()]])
        child = toolbox.clone(parent)
        if random.random() < toolbox.crossover_rate:
            child = toolbox.mate(toolbox.graft(child, donor), toolbox.clone(donor))[0]
        children.append(toolbox.mutate(child)[0])
        children[-1].job = _follow_up(toolbox, direction)
    return children


def _slides(toolbox: Toolbox) -> bool:
    """Whether some children only slide their contact points, which traces the continuous parts of a small front."""
    problem = toolbox.problem
    small = problem.airspace is not None and len(problem.vessels) <= MOST_NUDGED
    return small and not toolbox.optimize and bool(problem.vessels["radius"].any() and problem.vessels["urgent"].any())


def _follow_up(toolbox: Toolbox, direction: Direction) -> Job:
    """A reheating. The fewer steps it has for each vessel, the less heat it can cool away."""
    count = len(toolbox.problem.vessels)
    if toolbox.optimize:
        heat = log_uniform(0.1, HOT)
        steps = 0.2 * count**2 * math.sqrt(heat)
    else:
        heat = log_uniform(0.03, HOT) * min(1, 20 / count) ** 0.7
        steps = toolbox.stint_evaluations * STEPS_PER_EVALUATION
    # Rough contact points can put a plan past a limit that exact ones hold, so some jobs may overstep for a while.
    lenient = toolbox.problem.has_limits and random.random() < LENIENT_SHARE
    return _job(toolbox, direction, steps, heat, log_uniform(0.003, 0.3) if lenient else 0.0, LAST_DUE)


def _job(toolbox: Toolbox, direction: Direction, steps: float, heat: float, leniency: float, due: float) -> Job:
    haste = (direction.mission_time + direction.urgent_time) / len(toolbox.problem.uavs)
    flying_weight = haste * (0.1 if toolbox.optimize else 0.5)
    return Job(direction, max(FEWEST_STEPS, math.ceil(steps)), heat, min(COLD, heat / 10), flying_weight, leniency, due)
