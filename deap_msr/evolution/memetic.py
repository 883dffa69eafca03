"""The toolboxes of the memetic search."""

import math
import random
from dataclasses import replace
from functools import partial

import numpy as np

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.crossover import graft_route
from deap_msr.evolution.directions import (
    SLIGHT,
    aim_near,
    costs,
    direction_near,
    log_uniform,
    opening_directions,
    single_direction,
)
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.jobs import STEPS_PER_EVALUATION, Job, next_work
from deap_msr.evolution.operators import argsort, mutate_segments, random_angles
from deap_msr.evolution.selection import archive, parents, values_of
from deap_msr.evolution.toolbox import TaskState, Toolbox, is_judged_in_python, new_genome, register_method
from deap_msr.evolution.toolboxes import common_toolbox
from deap_msr.search.improvement import MOST_NUDGED, Direction, improve
from deap_msr.search.space import SearchSpace
from deap_msr.search.tables import UNASSIGNED

HOT, COLD = 2.0, 0.01
"""Temperatures, in vessel spacings."""
OPENING_DUE, LAST_DUE = 0.3, 0.99
FEWEST_STEPS = 80
CROSSOVER = 0.3
LENIENT_SHARE = 0.6
SLIDE_SHARE = 0.15
TRIES = 12
UNAIMED = Job(Direction(1.0), 0, COLD, COLD, 0.0, 0.0, LAST_DUE)


def memetic_toolboxes(space: SearchSpace, optimize: str | None) -> tuple[Toolbox, Toolbox | None]:
    main = _toolbox("main", space, optimize)
    if not space.problem.vessels["radius"].any():  # The two tasks would be the same.
        return main, None
    assistant = _toolbox("assistant", space, optimize)
    assistant.population_size, assistant.offspring_size = 12, 1
    assistant.stint_evaluations = max(1, main.stint_evaluations // 8)
    return main, assistant


def _toolbox(role: str, space: SearchSpace, optimize: str | None) -> Toolbox:
    problem = space.problem
    toolbox = common_toolbox(role, space, replace(problem, lingers=True), optimize)
    toolbox.population_size, toolbox.offspring_size = (4, 2) if optimize else (48, 16)
    toolbox.crossover_rate = CROSSOVER
    steps = 2500 if optimize else min(2000, 60 + 2 * len(problem.vessels))
    toolbox.stint_evaluations, toolbox.opening_evaluations = steps // STEPS_PER_EVALUATION, 5
    register_method(toolbox, "population", constructed_population)
    toolbox.register("graft", graft_route)
    register_method(toolbox, "breed", breed)
    register_method(toolbox, "ration", ration_stints)
    register_method(toolbox, "mutate", mutate_and_reheat)
    toolbox.judge.finish = partial(_finish, toolbox)
    toolbox.register("keep", archive)
    return toolbox


def ration_stints(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Give each individual its next stint, and charge for it. Those without a job are only evaluated."""
    paid = individuals[: int(min(len(individuals), budget.left))]
    affordable = budget.left / max(1, len(paid))
    shares = [min(affordable, budget.expected_until(one.job.due) / len(paid)) if one.job else 0 for one in paid]
    most = toolbox.opening_evaluations if budget.opening else toolbox.stint_evaluations
    for individual, share in zip(paid, shares, strict=True):
        cost = 1
        if individual.job:
            individual.work, individual.job, cost = next_work(individual.job, share, most)
        budget.spent += cost
    return paid


def mutate_and_reheat(toolbox: Toolbox, individual: Genome) -> tuple[Genome]:
    """The annealing is `memetic`'s mutation. Our loop aims it; in any other, `evaluate` draws its direction."""
    individual.job = UNAIMED
    return mutate_segments(toolbox, individual)


def _finish(toolbox: Toolbox, individual: Genome) -> None:
    job, individual.job = individual.job, None
    if job is None or job == UNAIMED:
        job = _follow_up(toolbox, random.choice(opening_directions(toolbox.problem, 16)))
    work = next_work(job, math.inf, 10 * toolbox.stint_evaluations)[0]
    individual[: toolbox.segments] = improve(
        toolbox.problem, individual[: toolbox.segments], work.stint._replace(last=True)
    )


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
        population.append(new_genome(toolbox, genes[: toolbox.segments]))
        population[-1].job = _job(toolbox, direction, steps, HOT, 0.0, OPENING_DUE)
    if is_judged_in_python(toolbox):  # The built-in objectives may lead nowhere that the user's rules allow.
        population += [_dealt(toolbox) for _ in range(n - size)]
    return population


def _dealt(toolbox: Toolbox) -> Genome:
    """Some of the UAVs, each with an equal number of vessels from one sector."""
    vessels, uavs = toolbox.problem.vessels, toolbox.problem.uavs
    sent = random.sample(range(len(uavs)), random.choice([len(uavs), random.randint(1, len(uavs))]))
    bearings = np.arctan2(vessels["y"] - uavs["y"].mean(), vessels["x"] - uavs["x"].mean()) + random.uniform(0, 7)
    order = np.argsort(bearings % (2 * np.pi)).tolist()
    allocation = [sent[place * len(sent) // len(order)] for place in argsort(order)]
    return new_genome(toolbox, [allocation, order, random_angles(len(order))][: toolbox.segments])


def breed(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    """Unfinished jobs go on; every free place gets a child with a new one."""
    children, front = [toolbox.clone(one) for one in task.offspring if one.job], values_of(task.front)
    if is_judged_in_python(toolbox):
        return children + _pursuers(toolbox, task, front, toolbox.offspring_size - len(children))
    while len(children) < toolbox.offspring_size:
        if _slides(toolbox) and random.random() < SLIDE_SHARE:
            children.append(toolbox.mutate(toolbox.clone(random.choice(task.front)))[0])
            children[-1].job = Job(Direction(1.0, SLIGHT, log_uniform(0.1, 30)), 0, COLD, COLD, 0.0, 0.0, LAST_DUE)
            continue
        parent, donor = parents(toolbox, task.population, 2)
        if toolbox.optimize:
            direction = single_direction(toolbox.optimize)
        else:
            near = random.choice([parent, random.choice(task.front)])
            direction = direction_near(toolbox.problem, near.fitness.values, front)
            parent = random.choice([parent, task.front[costs(toolbox.problem, direction, front).argmin()]])
        children.append(_child(toolbox, parent, donor))
        children[-1].job = _follow_up(toolbox, direction)
    return children


def _child(toolbox: Toolbox, parent: Genome, donor: Genome) -> Genome:
    child = toolbox.clone(parent)
    if random.random() < toolbox.crossover_rate:
        child = toolbox.mate(toolbox.graft(child, donor), toolbox.clone(donor))[0]
    return toolbox.mutate(child)[0]


def _pursuers(toolbox: Toolbox, task: TaskState, front: np.ndarray, count: int) -> list[Genome]:
    """Children that are judged by the user's functions at every move."""
    children = []
    measured = toolbox.problem.measure([one[: toolbox.segments] for one in task.front])[:, :3]
    for _ in range(count):
        aim, (parent, donor) = aim_near(front, toolbox.objectives), parents(toolbox, task.population, 2)
        nearest = int(np.argmin(list(map(aim.cost, front.tolist()))))
        direction = (
            single_direction(toolbox.optimize)
            if toolbox.optimize
            else direction_near(toolbox.problem, measured[nearest], measured)
        )
        job = _follow_up(toolbox, direction)
        if random.random() < 0.7:
            child = toolbox.mutate(toolbox.clone(task.front[nearest]))[0]
        else:
            child = _child(toolbox, parent, donor)
        anneals = UNASSIGNED in child.allocation or random.random() < 0.7
        child.job = job._replace(steps=job.steps * anneals, aim=aim, tries=TRIES * (3 if aim.is_extreme else 1))
        children.append(child)
    for _ in range(4 * count * bool(toolbox.added_segments)):  # Only their own operators can move added segments.
        one, two = map(toolbox.clone, parents(toolbox, task.population, 2))
        children.append(toolbox.mutate(toolbox.mate(one, two)[0])[0])
        children[-1].job = None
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
