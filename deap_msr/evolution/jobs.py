"""An annealing run, cut into stints that fit a generation and the budget.

A long run spans many generations. Its latest state goes on whether or not selection kept it.
"""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from deap_msr.search.improvement import Direction, Stint

STEPS_PER_EVALUATION = 20


class Aim(NamedTuple):
    """A point in the space of the judged values, to be beaten on all of them at once."""

    point: tuple[float, ...]
    weights: tuple[float, ...]
    is_extreme: bool

    def cost(self, values: Sequence[float]) -> float:
        gaps = [(value - goal) * weight for value, goal, weight in zip(values, self.point, self.weights, strict=True)]
        return sum(gaps) if self.is_extreme else max(gaps) + 0.05 * sum(gaps)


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
    aim: Aim | None = None
    tries: int = 0
    """Under a user's own objectives: where to go, and how many proposals they may judge."""


class Work(NamedTuple):
    """One individual's share of a generation."""

    stint: Stint
    aim: Aim | None = None
    tries: int = 0

    @property
    def cost(self) -> int:
        """In evaluations."""
        return max(1, self.stint.steps // STEPS_PER_EVALUATION) + self.tries


def next_work(job: Job, evaluations: float, most: int) -> tuple[Work, Job | None]:
    """With so many evaluations left for the job and at most `most` now: the work, and the rest of the job."""
    remaining = max(1, int(min(math.ceil(job.steps / STEPS_PER_EVALUATION), evaluations - job.tries)))
    now = remaining if job.aim else min(remaining, most)
    heat = job.heat * (job.final_heat / job.heat) ** (now / remaining)
    steps, last = now * STEPS_PER_EVALUATION if job.steps else 0, now == remaining
    stint = Stint(job.direction, steps, job.heat, heat, job.flying_weight, job.leniency, last, random.getrandbits(63))
    tries = max(0, int(min(job.tries, evaluations - now)))
    return Work(stint, job.aim, tries), None if last else job._replace(steps=job.steps - steps, heat=heat)
