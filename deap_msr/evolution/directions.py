"""Where on the front the memetic search aims next."""

import math
import random
from collections.abc import Sequence

import numpy as np

from deap_msr.evolution.jobs import Aim
from deap_msr.model.plan import OBJECTIVES
from deap_msr.search.improvement import Direction
from deap_msr.search.problem import Problem

SLIGHT = 1e-4
"""The weight of an objective that only breaks ties."""
SHORTEST = Direction(1.0)
EXTREME_SHARE = 0.3
TIME_FIRST, ANYWHERE, UNBOUNDED = 0.2, 0.35, 0.15
"""The chances that a direction minimises a time, ignores its parent's place, and leaves a time free."""


def log_uniform(low: float, high: float) -> float:
    return low * (high / low) ** random.random()


def single_direction(objective: str) -> Direction:
    return {
        "total_distance": SHORTEST,
        "mission_time": Direction(SLIGHT, mission_time=1.0),
        "urgent_time": Direction(SLIGHT, urgent_time=1.0),
    }[objective]


def opening_directions(problem: Problem, count: int) -> list[Direction]:
    """The three ends of the front, then weighted sums that send ever more UAVs. They need no idea of its scale."""
    urgent, fleet = float(problem.has_urgent), len(problem.uavs)
    directions = [SHORTEST, Direction(SLIGHT, 1.0, SLIGHT * urgent), Direction(SLIGHT, 0.3, urgent)]
    for index in range(count - len(directions)):
        haste = 0.3 * (1.0 + 0.7 * fleet**2) ** ((index + random.random()) / (count - len(directions)))
        directions.append(Direction(1.0, haste, urgent * (1 + haste) * (log_uniform(0.3, 3) if index % 2 else 0.03)))
    return directions[:count]


def direction_near(problem: Problem, values: Sequence[float], front: np.ndarray) -> Direction:
    """Minimise one objective under bounds on the times. Unlike weighted sums, bounds reach a front's hollows."""
    urgent = float(problem.has_urgent)
    mission_bound, urgent_bound = _bounds(values, front)
    urgent_bound = urgent_bound if urgent else math.inf
    if random.random() < TIME_FIRST:
        if random.random() < 0.25:  # The very end of the front.
            mission_bound = urgent_bound = math.inf
        if urgent and random.random() < 0.5:
            return Direction(SLIGHT, SLIGHT, 1.0, mission_bound, math.inf, log_uniform(3, 100))
        return Direction(SLIGHT, 1.0, SLIGHT * urgent, math.inf, urgent_bound, log_uniform(3, 100))
    # Steep parts of a small front need a stiff bound; a large plan anneals better under a softer one.
    penalty = log_uniform(30, 1000) * min(1, 15 / len(problem.vessels)) ** 0.85
    return Direction(1.0, SLIGHT, SLIGHT * urgent, mission_bound, urgent_bound, penalty)


def _bounds(values: Sequence[float], front: np.ndarray) -> list[float]:
    """Near `values` at a random scale, or anywhere across the front."""
    best, worst = front.min(axis=0).tolist(), front.max(axis=0).tolist()
    spans = [max(high - low, 0.05 * low) for low, high in zip(best, worst, strict=True)]
    if random.random() < ANYWHERE:
        return [best[axis] + random.random() * spans[axis] for axis in (1, 2)]
    reach = log_uniform(0.01, 0.5)
    near = [max(0.98 * best[axis], values[axis] + random.gauss(0, reach) * spans[axis]) for axis in (1, 2)]
    return [math.inf if random.random() < UNBOUNDED else bound for bound in near]


def aim_near(front: np.ndarray, names: Sequence[str]) -> Aim:
    """At one end of the front, most often of an added objective; or at a point near one of its plans."""
    spans = np.maximum(np.ptp(front, axis=0), 0.05 * np.abs(front.min(axis=0)))
    weights, axes = 1 / np.where(spans > 0, spans, 1), range(front.shape[1])
    if random.random() < EXTREME_SHARE:
        (axis,) = random.choices(axes, [1 if name in OBJECTIVES else 4 for name in names[: len(axes)]])
        weights *= [1 if other == axis else 1e-5 for other in axes]
        return Aim(tuple(front.min(axis=0).tolist()), tuple(weights.tolist()), True)
    reach, row = log_uniform(0.02, 0.5), random.choice(front.tolist())
    point = [value + random.gauss(0, reach) * span for value, span in zip(row, spans.tolist(), strict=True)]
    return Aim(tuple(point), tuple(weights.tolist()), False)


def costs(problem: Problem, direction: Direction, rows: np.ndarray) -> np.ndarray:
    """The cost in `direction` of each row of objective values."""
    distance, mission, urgent = rows.T[:3]
    excess = np.maximum(0, mission - direction.mission_bound) + np.maximum(0, urgent - direction.urgent_bound)
    hours = direction.mission_time * mission + direction.urgent_time * urgent + direction.penalty * excess
    return direction.distance * distance + problem.speed * hours
