"""The children of one generation, each with the annealing run that it is to have."""

import random

import numpy as np
from deap import tools

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.memetic.directions import best_row, direction_near, single_direction, steering_near
from deap_msr.evolution.memetic.initial import unbuilt
from deap_msr.evolution.memetic.schedule import is_small, polishing, reheating
from deap_msr.evolution.selection import parents, values_of
from deap_msr.evolution.toolbox import TaskState, Toolbox, has_own_objectives, outline_of, searched
from deap_msr.model.pareto import normalised
from deap_msr.search.tables import UNASSIGNED

CORNER = 1.1
"""Of the normalised front, from which a plan's own hypervolume is measured."""


def breed(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    """Unfinished runs go on; every free place gets a child with a new one."""
    children = [toolbox.clone(one) for one in task.offspring if one.annealing_run]
    if _awaits_outlines(toolbox, task, budget):
        return children
    free = max(0, toolbox.offspring_size - len(children))
    steered = _steered_count(toolbox, task, free)
    children += _steered_children(toolbox, task, steered)
    if toolbox.optimize:
        return children + [_contender(toolbox, task, toolbox.optimize, budget) for _ in range(free - steered)]
    return children + _front_children(toolbox, task, free - steered)


def breed_to_assist(toolbox: Toolbox, task: TaskState, budget: Budget) -> list[Genome]:
    """Much in search of an outline, and then no more. Without one, a child now and then."""
    tuning = toolbox.problem.tuning
    is_early = budget.progress < tuning.outline_due
    if outline_of(toolbox):
        return breed(toolbox, task, budget) if is_early else []
    is_needed = has_own_objectives(toolbox) or is_early or len(task.population) < toolbox.population_size
    if is_needed or random.random() < tuning.assistant_waking:
        return breed(toolbox, task, budget)[: 1 if toolbox.outline else None]
    return []


def _awaits_outlines(toolbox: Toolbox, task: TaskState, budget: Budget) -> bool:
    """Whether the main task has only its first run so far, and the assistant task's plans are still to come."""
    tuning, running = toolbox.problem.tuning, [one for one in task.offspring if one.annealing_run]
    # They are due at `outline_due`, but a slow first plan holds them up. Children would take the places meant for them.
    is_early = len(task.population) == 1 or budget.progress < tuning.outline_due + tuning.opening_due / 2
    return toolbox.guided and is_early and len(running) == 1


def _steered_count(toolbox: Toolbox, task: TaskState, free: int) -> int:
    """Steering is dear, so a constraint gets it only while some plan breaks it."""
    if has_own_objectives(toolbox):
        return free
    if not any(one.fitness.violation for one in task.offspring):
        return 0
    return sum(random.random() < toolbox.problem.tuning.steered_share for _ in range(free))


def _front_children(toolbox: Toolbox, task: TaskState, count: int) -> list[Genome]:
    if count == 0:
        return []
    problem, front = searched(toolbox), values_of(task.front)
    tuning, small = problem.tuning, is_small(problem)
    # A large front is never finished, and plans that are good on every objective at once add most to it.
    merits = np.ones(len(front)) if small else (CORNER - normalised(front)).prod(axis=1) ** 2
    may_only_polish = small and (problem.is_polished_by_turns or (problem.is_convex and not problem.has_limits))
    children = []
    for near in random.choices(task.front, merits.tolist(), k=count):
        direction = direction_near(problem, near.fitness.values, front)
        parent, donor = parents(toolbox, task.population, 2)
        if random.random() < (tuning.best_parent_small if small else tuning.best_parent_large):
            parent = task.front[best_row(problem, direction, front)]
        child = _child(toolbox, parent, donor)
        only_polishes = may_only_polish and random.random() < tuning.polish_only_share
        child.annealing_run = polishing(tuning, direction) if only_polishes else reheating(toolbox, direction)
        children.append(child)
    return children


def _contender(toolbox: Toolbox, task: TaskState, objective: str, budget: Budget) -> Genome:
    """For one objective: fresh starts at first, then children of ever fewer of the best."""
    tuning, progress = toolbox.problem.tuning, budget.progress
    direction = single_direction(toolbox.problem, objective)
    if progress < tuning.restarts_due:
        return unbuilt(toolbox, direction)
    leaders = tools.selBest(task.population, 1 + int(len(task.population) * (1 - progress) ** 2))
    child = _child(toolbox, parents(toolbox, leaders, 1)[0], random.choice(task.population))
    child.annealing_run = reheating(toolbox, direction)
    return child


def _child(toolbox: Toolbox, parent: Genome, donor: Genome) -> Genome:
    child = toolbox.clone(parent)
    if random.random() < toolbox.crossover_rate:
        child = toolbox.mate(toolbox.graft(child, donor), toolbox.clone(donor))[0]
    return toolbox.mutate(child)[0]


def _steered_children(toolbox: Toolbox, task: TaskState, count: int) -> list[Genome]:
    if count == 0:
        return []
    built_in = toolbox.problem.measure([one[: toolbox.segments] for one in task.front]).values
    front = values_of(task.front)
    children = [_steered_child(toolbox, task, front, built_in) for _ in range(count)]
    if toolbox.added_segments:
        children += [_varied_child(toolbox, task) for _ in range(count * toolbox.problem.tuning.added_segment_children)]
    return children


def _steered_child(toolbox: Toolbox, task: TaskState, front: np.ndarray, built_in: np.ndarray) -> Genome:
    """`front` has the values that the user's functions gave, and `built_in` those by which the annealer proposes."""
    problem, tuning = toolbox.problem, toolbox.problem.tuning
    steering = steering_near(problem, front, toolbox.objectives)
    nearest = int(np.argmin([steering.cost(values) for values in front.tolist()]))
    if random.random() < tuning.nearest_parent_share:
        child = toolbox.mutate(toolbox.clone(task.front[nearest]))[0]
    else:
        child = _child(toolbox, *parents(toolbox, task.population, 2))
    if toolbox.optimize:
        direction = single_direction(problem, toolbox.optimize)
    else:
        direction = direction_near(problem, built_in[nearest].tolist(), built_in)
    steps = tuning.base_stage_steps + tuning.steered_steps_per_vessel * len(problem.vessels)
    run = reheating(toolbox, direction, min(steps, tuning.most_stage_steps))
    anneals = UNASSIGNED in child.allocation or random.random() < tuning.annealed_share
    child.annealing_run = run._replace(steps=run.steps if anneals else 0, steering=steering)
    return child


def _varied_child(toolbox: Toolbox, task: TaskState) -> Genome:
    one, two = map(toolbox.clone, parents(toolbox, task.population, 2))
    child = toolbox.mutate(toolbox.mate(one, two)[0])[0]
    child.annealing_run = None
    return child
