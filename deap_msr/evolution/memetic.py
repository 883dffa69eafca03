"""The toolboxes of the memetic search."""

import math
import random
from dataclasses import replace
from functools import partial
from types import MethodType

import numpy as np
from deap import tools

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.crossover import graft_route
from deap_msr.evolution.directions import (
    SHORTEST,
    SLIGHT,
    aim_near,
    costs,
    direction_near,
    log_uniform,
    opening_directions,
    single_direction,
)
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.jobs import next_work
from deap_msr.evolution.operators import argsort, mutate_segments, random_angles
from deap_msr.evolution.schedule import (
    MOST_SMALL,
    OPENING_DUE,
    follow_up,
    opening,
    ration_stints,
    settling,
    stint_evaluations,
)
from deap_msr.evolution.selection import archive, best_distinct, parents, values_of
from deap_msr.evolution.toolbox import (
    TaskState,
    Toolbox,
    clusters_of,
    is_judged_in_python,
    new_genome,
    register_method,
    searched,
)
from deap_msr.evolution.toolboxes import common_toolbox
from deap_msr.model.pareto import normalised
from deap_msr.search.clusters import Clusters, is_large
from deap_msr.search.improvement import MOST_NUDGED, Direction, improve
from deap_msr.search.space import SearchSpace
from deap_msr.search.tables import UNASSIGNED

CROSSOVER, LARGE_CROSSOVER = 0.3, 0.1
SLIDE_SHARE = 0.15
TRIES = 12
OUTLINE_DUE = 0.12
"""The share of the budget for which the assistant task searches a large problem's outline."""
WAKING = 0.05
"""The share of later generations in which any other assistant task breeds."""
RESTARTS_DUE = 0.2
"""The share of the budget in which a search for one objective starts new families of plans."""
UNAIMED = settling(SHORTEST)


def memetic_toolboxes(space: SearchSpace, optimize: str | None) -> tuple[Toolbox, Toolbox | None]:
    main, outlined = _toolbox("main", space, optimize), is_large(space.problem) and not optimize
    if not (outlined or space.problem.vessels["radius"].any()):  # The two tasks would be the same.
        return main, None
    assistant = _toolbox("assistant", space, optimize)
    register_method(assistant, "breed", breed_to_assist)
    if outlined:
        assistant.clusters = Clusters(main.problem)
        assistant.stint_evaluations = stint_evaluations(assistant.clusters.problem, optimize)
        assistant.register("send", MethodType(partial(send_outlines, main), assistant))
    else:
        assistant.population_size, assistant.offspring_size = 12, 1
        assistant.stint_evaluations = max(1, main.stint_evaluations // 8)
    return main, assistant


def _toolbox(role: str, space: SearchSpace, optimize: str | None) -> Toolbox:
    problem, is_small = space.problem, len(space.vessels) <= MOST_SMALL
    toolbox = common_toolbox(role, space, replace(problem, lingers=True), optimize)
    for_front = 32 if is_small else 12 if is_large(problem) else 24 if problem.airspace is None else 16
    toolbox.population_size, toolbox.offspring_size = (12, 2) if optimize else (24, for_front)
    toolbox.crossover_rate = CROSSOVER if is_small or optimize else LARGE_CROSSOVER
    toolbox.stint_evaluations, toolbox.opening_evaluations = stint_evaluations(problem, optimize), 5
    register_method(toolbox, "population", constructed_population)
    toolbox.register("graft", graft_route)
    register_method(toolbox, "breed", breed)
    register_method(toolbox, "ration", ration_stints)
    register_method(toolbox, "mutate", mutate_and_reheat)
    toolbox.judge.finish = partial(_finish, toolbox)
    toolbox.register("keep", archive)
    if optimize:
        toolbox.register("select", best_distinct)
    return toolbox


def breed_to_assist(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    if clusters_of(toolbox):
        return breed(toolbox, task, budget) if budget.progress < OUTLINE_DUE else []
    is_early = budget.progress < OUTLINE_DUE or len(task.population) < toolbox.population_size
    awake = is_judged_in_python(toolbox) or is_early or random.random() < WAKING
    return breed(toolbox, task, budget)[: 1 if toolbox.clusters else None] if awake else []


def send_outlines(main: Toolbox, toolbox: Toolbox, task: TaskState, offspring: list[Genome]) -> list[Genome]:
    """Once, when the outline's search is over: its best plan for each opening direction, with the job to fill it in."""
    if not clusters_of(toolbox):
        return offspring
    if offspring or not task.offspring:
        return []
    migrants, values = [], values_of(task.front)
    directions = opening_directions(main.problem, main.offspring_size)[1:]
    # If time runs out, the plans that are filled in first should be far apart.
    for place in sorted(range(len(directions)), key=lambda place: (place + 1) * 0.618 % 1, reverse=True):
        migrants.append(toolbox.clone(task.front[costs(searched(toolbox), directions[place], values).argmin()]))
        migrants[-1].job = opening(main, main.problem, directions[place], OUTLINE_DUE + OPENING_DUE)._replace(heat=1.0)
    return migrants


def mutate_and_reheat(toolbox: Toolbox, individual: Genome) -> tuple[Genome]:
    """The annealing is `memetic`'s mutation. Our loop aims it; in any other, `evaluate` draws its direction."""
    individual.job = UNAIMED
    return mutate_segments(toolbox, individual)


def _finish(toolbox: Toolbox, individual: Genome) -> None:
    job, individual.job = individual.job, None
    if job is None or job == UNAIMED:
        job = follow_up(toolbox, random.choice(opening_directions(toolbox.problem, 16)))
    work = next_work(job, math.inf, 10 * toolbox.stint_evaluations)[0]
    individual[: toolbox.segments] = improve(
        toolbox.problem, individual[: toolbox.segments], work.stint._replace(last=True)
    )


def constructed_population(toolbox: Toolbox, n: int) -> list[Genome]:
    """Empty plans, each with a long job that first inserts the vessels, in random order, where they cost least."""
    judged, problem = is_judged_in_python(toolbox), searched(toolbox)
    size = min(math.ceil(n / 2) if judged else n, toolbox.offspring_size)
    directions = [single_direction(toolbox.optimize)] * size if toolbox.optimize else opening_directions(problem, size)
    population = [_unbuilt(toolbox, direction) for direction in directions[: 1 if toolbox.guided else None]]
    if judged:  # The built-in objectives may lead nowhere that the user's rules allow.
        population += [_dealt(toolbox) for _ in range(n - size)]
    return population


def _unbuilt(toolbox: Toolbox, direction: Direction) -> Genome:
    count, due = len(toolbox.problem.vessels), OPENING_DUE * (OUTLINE_DUE if clusters_of(toolbox) else 1)
    genes = [[UNASSIGNED] * count, random.sample(range(count), count), [0.0] * count]
    individual = new_genome(toolbox, genes[: toolbox.segments])
    individual.job = opening(toolbox, searched(toolbox), direction, due)
    return individual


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
    is_early = len(task.population) == 1 or budget.progress < OUTLINE_DUE + OPENING_DUE / 2
    if toolbox.guided and is_early and len(children) == len(task.offspring) == 1:
        return children  # The assistant task's plans are still to come.
    problem, slides = searched(toolbox), _slides(toolbox)
    is_small = len(problem.vessels) <= MOST_SMALL
    # A large front is never finished, and plans that are good on every objective at once add most to it.
    merits = np.cumsum((1.1 - normalised(front)).prod(axis=1) ** (0 if is_small else 2)).tolist()
    while len(children) < toolbox.offspring_size:
        if slides and random.random() < SLIDE_SHARE:
            children.append(toolbox.mutate(toolbox.clone(random.choice(task.front)))[0])
            children[-1].job = settling(Direction(1.0, SLIGHT, log_uniform(0.1, 30)))
            continue
        if toolbox.optimize:
            children.append(_contender(toolbox, task, single_direction(toolbox.optimize), budget.progress))
            continue
        parent, donor = parents(toolbox, task.population, 2)
        near = random.choices(task.front, cum_weights=merits)[0]
        direction = direction_near(problem, near.fitness.values, front)
        if random.random() < (0.5 if is_small else 0.9):
            parent = task.front[costs(problem, direction, front).argmin()]
        children.append(_child(toolbox, parent, donor))
        children[-1].job = follow_up(toolbox, direction)
    return children


def _contender(toolbox: Toolbox, task: TaskState, direction: Direction, progress: float) -> Genome:
    """For one objective: fresh starts at first, then children of ever fewer of the best."""
    if progress < RESTARTS_DUE:
        return _unbuilt(toolbox, direction)
    leaders = tools.selBest(task.population, 1 + int(len(task.population) * (1 - progress) ** 2))
    child = _child(toolbox, parents(toolbox, leaders, 1)[0], random.choice(task.population))
    child.job = follow_up(toolbox, direction)
    return child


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
        job = follow_up(toolbox, direction)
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
    return small and problem.has_urgent and bool(problem.vessels["radius"].any())
