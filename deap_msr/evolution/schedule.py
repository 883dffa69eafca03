"""How long and how hot the memetic search anneals each child, and how a generation's budget is shared out."""

import math
import random

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.directions import SHORTEST, log_uniform
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.jobs import STEPS_PER_EVALUATION, Job, next_work
from deap_msr.evolution.toolbox import Toolbox, is_judged_in_python, searched
from deap_msr.search.improvement import Direction
from deap_msr.search.problem import Problem

HOT, COLD = 2.0, 0.01
"""Temperatures, in vessel spacings."""
OPENING_DUE, SHORTEST_DUE, LAST_DUE = 0.3, 0.7, 0.99
"""Shares of the budget."""
FEWEST_STEPS = 40
SETTLING_SHARE = 0.25
"""Of a small front's children, which only move their contact points."""
LENIENT_SHARE = 0.6
MOST_SMALL = 50
"""Up to so many vessels, a front needs many plans with exact contact points. With more, it needs better routes."""
SHORTEST_PORTION = 4
"""How many children's shares the shortest plan gets, where deadlines make it hard to find."""


def stint_evaluations(problem: Problem, optimize: str | None) -> int:
    count = len(problem.vessels)
    steps = max(2500, 5 * count) if optimize else max(FEWEST_STEPS, min(2000, 3 * count, 60 + count))
    return steps // STEPS_PER_EVALUATION


def ration_stints(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Give each individual its next stint, and charge for it. Those without a job are only evaluated."""
    paid, problem = individuals[: int(min(len(individuals), budget.left))], searched(toolbox)
    portions = [_portion(toolbox, problem, one.job.direction) if one.job else 1 for one in paid]
    most = toolbox.opening_evaluations if budget.opening else toolbox.stint_evaluations
    rough, whole = not toolbox.optimize and len(problem.vessels) > MOST_SMALL, sum(portions)
    rooms = [min(budget.left, budget.expected_until(one.job.due)) if one.job else 0 for one in paid]
    for number, (individual, portion, room) in enumerate(zip(paid, portions, rooms, strict=True), 1):
        if job := individual.job:
            share = min(room * portion / whole, budget.left - len(paid) + number)
            work, individual.job = next_work(job, share, most * portion)
            individual.work = work._replace(stint=work.stint._replace(rough=True)) if rough else work
        budget.spent += individual.work.cost if job and individual.work else 1
    return paid


def _portion(toolbox: Toolbox, problem: Problem, direction: Direction) -> int:
    if direction != SHORTEST or toolbox.optimize or toolbox.role != "main" or len(problem.vessels) <= MOST_SMALL:
        return 1
    return SHORTEST_PORTION if problem.has_deadlines else 1


def opening(toolbox: Toolbox, problem: Problem, direction: Direction, due: float = OPENING_DUE) -> Job:
    """The long job that makes a first plan."""
    count, portion = len(problem.vessels), _portion(toolbox, problem, direction)
    steps = (0.5 if toolbox.optimize else min(2, count / 40)) * count**2 * portion
    return _job(toolbox, problem, direction, steps, HOT, 0.0, SHORTEST_DUE if portion > 1 else due)


def follow_up(toolbox: Toolbox, direction: Direction) -> Job:
    """A reheating. The fewer steps it has for each vessel, the less heat it can cool away."""
    problem = searched(toolbox)
    count = len(problem.vessels)
    if toolbox.optimize:
        heat = log_uniform(0.05, HOT)
        steps = 0.2 * count**2 * math.sqrt(heat)
    else:
        heat = log_uniform(0.03, HOT) * min(1, 20 / count) ** 0.7
        steps = toolbox.stint_evaluations * STEPS_PER_EVALUATION
        if is_judged_in_python(toolbox):  # Judging is dear, so each proposal should be a good one.
            steps = max(steps, min(2000, 60 + 2 * count))
        elif (
            count <= MOST_SMALL
            and problem.airspace is None
            and not problem.has_limits
            and random.random() < SETTLING_SHARE
        ):
            return settling(direction)
    # Rough contact points can put a plan past a limit that exact ones hold, so some jobs may overstep for a while.
    lenient = problem.has_limits and random.random() < LENIENT_SHARE
    return _job(toolbox, problem, direction, steps, heat, log_uniform(0.003, 0.3) if lenient else 0.0, LAST_DUE)


def settling(direction: Direction) -> Job:
    """Moves the contact points only."""
    return Job(direction, 0, COLD, COLD, 0.0, 0.0, LAST_DUE)


def _job(
    toolbox: Toolbox, problem: Problem, direction: Direction, steps: float, heat: float, leniency: float, due: float
) -> Job:
    haste = (direction.mission_time + direction.urgent_time) / len(problem.uavs)
    flying_weight = haste * (0.1 if toolbox.optimize else 0.5)
    return Job(direction, max(FEWEST_STEPS, math.ceil(steps)), heat, min(COLD, heat / 10), flying_weight, leniency, due)
