"""An annealing run, cut into stages that fit a generation and the budget.

A long run spans many generations. Its latest state goes on whether or not selection kept it.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

from deap_msr.evolution.genome import Judged
from deap_msr.evolution.memetic.steering import Steering, steered
from deap_msr.search.direction import Direction, Stage
from deap_msr.search.improvement import improve
from deap_msr.search.problem import Problem

STEPS_PER_EVALUATION = 20


class AnnealingRun(NamedTuple):
    direction: Direction
    steps: int
    """0 only polishes the contact points."""
    heat: float
    final_heat: float
    flying_weight: float
    leniency: float
    due: float
    """The share of the budget by which the run must end; it cools faster if need be."""
    steering: Steering | None = None


class Annealing(NamedTuple):
    """One individual's `Improvement` in one generation."""

    stage: Stage
    steering: Steering | None = None
    overhead: int = 0
    """The evaluations that allotting the hours of searches takes."""

    @property
    def cost(self) -> int:
        tries = self.steering.tries if self.steering else 0
        return max(1, self.stage.steps // STEPS_PER_EVALUATION) + tries + self.overhead

    def apply(self, problem: Problem, genes: list[list]) -> list[list]:
        return improve(problem, genes, self.stage)

    def apply_judged(self, problem: Problem, genes: list[list], segments: int, judge: Callable[..., Judged]) -> Judged:
        if self.steering:
            return steered(problem, genes, segments, judge, self.stage, self.steering)
        return judge(improve(problem, genes[:segments], self.stage) + genes[segments:])


def next_stage(
    run: AnnealingRun, evaluations: float, most: int, polishes: bool
) -> tuple[Annealing, AnnealingRun | None]:
    """With so many evaluations left for the run, and at most `most` now: this generation's part, and the rest."""
    steering = run.steering
    wanted = math.ceil(run.steps / STEPS_PER_EVALUATION)
    remaining = max(1, int(min(wanted, evaluations - (steering.tries if steering else 0))))
    now = remaining if steering else min(remaining, most)
    heat = run.heat * (run.final_heat / run.heat) ** (now / remaining)
    steps, is_last = now * STEPS_PER_EVALUATION if run.steps else 0, now == remaining
    seed = random.getrandbits(63)
    stage = Stage(run.direction, steps, run.heat, heat, seed, run.flying_weight, run.leniency, is_last, polishes)
    if steering:
        steering = steering._replace(tries=max(0, int(min(steering.tries, evaluations - now))))
    return Annealing(stage, steering), None if is_last else run._replace(steps=run.steps - steps, heat=heat)
