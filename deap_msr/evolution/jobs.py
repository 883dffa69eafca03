"""An annealing run, cut into stints that fit a generation and the budget.

A long run spans many generations. Its latest state goes on whether or not selection kept it.
"""

import math
import random
from typing import NamedTuple

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import Genome, Toolbox
from deap_msr.search.improvement import Direction, Stint

STEPS_PER_EVALUATION = 20


class Job(NamedTuple):
    direction: Direction
    steps: int
    """0 moves the contact points only."""
    heat: float
    final_heat: float
    flying_weight: float
    leniency: float
    due: float
    """The share of the budget by which the job must end; it cools faster if need be."""


def ration_stints(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Give each individual its next stint, and charge for it. Those without a job are only evaluated."""
    paid = individuals[: int(min(len(individuals), budget.left))]
    affordable = budget.left / max(1, len(paid))
    fair_shares = [budget.expected_until(ind.job.due) / len(paid) if ind.job else 0 for ind in paid]
    for individual, fair_share in zip(paid, fair_shares, strict=True):
        job: Job | None = individual.job
        if job is None:
            budget.spent += 1
            continue
        remaining = max(1, int(min(math.ceil(job.steps / STEPS_PER_EVALUATION), fair_share, affordable)))
        now = min(remaining, toolbox.opening_evaluations if budget.opening else toolbox.stint_evaluations)
        heat = job.heat * (job.final_heat / job.heat) ** (now / remaining)
        steps, last = now * STEPS_PER_EVALUATION if job.steps else 0, now == remaining
        seed = random.getrandbits(63)
        individual.stint = Stint(job.direction, steps, job.heat, heat, job.flying_weight, job.leniency, last, seed)
        individual.job = None if last else job._replace(steps=job.steps - steps, heat=heat)
        budget.spent += now
    return paid
