"""The memetic search's first plans."""

import math
import random

import numpy as np

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.memetic.directions import best_row, opening_directions, single_direction
from deap_msr.evolution.memetic.schedule import opening
from deap_msr.evolution.selection import values_of
from deap_msr.evolution.toolbox import (
    TaskState,
    Toolbox,
    genome_with_routes,
    has_own_objectives,
    is_judged_in_python,
    outline_of,
    searched,
)
from deap_msr.evolution.variation import argsort, random_angles
from deap_msr.search.direction import Direction
from deap_msr.search.tables import UNASSIGNED

GOLDEN_STEP = 0.618
"""Its multiples spread most evenly round a circle."""


def constructed_population(toolbox: Toolbox, n: int) -> list[Genome]:
    """Empty plans, each with a long run that first inserts the vessels, in random order, where they cost least."""
    problem = searched(toolbox)
    size = min(math.ceil(n / 2) if has_own_objectives(toolbox) else n, toolbox.offspring_size)
    if toolbox.optimize:
        directions = [single_direction(problem, toolbox.optimize) for _ in range(size)]
    else:
        directions = opening_directions(problem, size)
    population = [unbuilt(toolbox, direction) for direction in directions[: 1 if toolbox.guided else None]]
    if is_judged_in_python(toolbox):  # The built-in objectives may lead nowhere that the user's rules allow.
        population += [_dealt(toolbox) for _ in range(max(n - size, n // 2))]
    return population


def unbuilt(toolbox: Toolbox, direction: Direction) -> Genome:
    tuning, count = toolbox.problem.tuning, len(toolbox.problem.vessels)
    individual = genome_with_routes(toolbox, [UNASSIGNED] * count, random.sample(range(count), count), [0.0] * count)
    due = tuning.opening_due * (tuning.outline_due if outline_of(toolbox) else 1)
    individual.annealing_run = opening(toolbox, searched(toolbox), direction, due, tuning.hot)
    return individual


def _dealt(toolbox: Toolbox) -> Genome:
    """Some of the UAVs, each with an equal number of vessels from one sector."""
    vessels, uavs = toolbox.problem.vessels, toolbox.problem.uavs
    sent = random.sample(range(len(uavs)), random.choice([len(uavs), random.randint(1, len(uavs))]))
    bearings = np.angle(vessels["place"] - uavs["home"].mean()) + random.uniform(0, math.tau)
    order = np.argsort(bearings % math.tau).tolist()
    allocation = [sent[place * len(sent) // len(order)] for place in argsort(order)]
    return genome_with_routes(toolbox, allocation, order, random_angles(len(order)))


def send_outlines(main: Toolbox, toolbox: Toolbox, task: TaskState, offspring: list[Genome]) -> list[Genome]:
    """Once, when the outline's search is over: its best plan for each opening direction, with a run to fill it in."""
    if not outline_of(toolbox):
        return offspring
    if offspring or not task.offspring:
        return []
    tuning, migrants, values = main.problem.tuning, [], values_of(task.front)
    directions = opening_directions(main.problem, main.offspring_size)[1:]  # The main task has the shortest plan.
    # If time runs out, the plans that are filled in first should be far apart.
    for place in sorted(range(len(directions)), key=lambda place: (place + 1) * GOLDEN_STEP % 1, reverse=True):
        migrant = toolbox.clone(task.front[best_row(searched(toolbox), directions[place], values)])
        due = tuning.outline_due + tuning.opening_due
        migrant.annealing_run = opening(main, main.problem, directions[place], due, tuning.filling_heat)
        migrants.append(migrant)
    return migrants
