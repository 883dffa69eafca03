"""Where on the front the memetic search aims next."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deap_msr.evolution.memetic.steering import Steering
from deap_msr.evolution.variation import log_uniform
from deap_msr.model.objectives import MISSED, MISSION_TIME, TOTAL_DISTANCE, URGENT_TIME, WAITING
from deap_msr.search.direction import Direction
from deap_msr.search.effort.searching import SearchProblem
from deap_msr.search.problem import Problem
from deap_msr.search.tuning import Tuning

DISTANCE, LANDING, URGENCY, WAIT = TOTAL_DISTANCE.name, MISSION_TIME.name, URGENT_TIME.name, WAITING.name


def single_direction(problem: Problem, name: str) -> Direction:
    if name == MISSED.name:
        return _eager(problem.tuning)
    tie_break = problem.tuning.tie_break
    return Direction({DISTANCE: tie_break, name: 1.0}, worth=tie_break * _seeks_chance(problem))


def _seeks_chance(problem: Problem) -> bool:
    return isinstance(problem, SearchProblem) and MISSED.name in problem.objectives


def _eager(tuning: Tuning) -> Direction:
    """The best chance comes of routes that arrive early, share the work and leave much time. Their mix is unknown."""
    weights = {name: log_uniform(1 / tuning.eager_mix, 1.0) for name in (DISTANCE, WAIT, LANDING)}
    return Direction(weights, worth=tuning.eager_worth)


def _with_worth(problem: Problem, direction: Direction) -> Direction:
    tuning = problem.tuning
    if not _seeks_chance(problem):
        return direction
    if random.random() < tuning.eager_share:
        return _eager(tuning)
    return replace(direction, worth=direction.total_weight * log_uniform(tuning.least_worth, tuning.most_worth))


def _searched_names(problem: Problem) -> list[str]:
    """Those that the routes are annealed for."""
    return [name for name in problem.objectives if name != MISSED.name and (name != URGENCY or problem.has_urgent)]


def opening_directions(problem: Problem, count: int) -> list[Direction]:
    """The ends of the front, then weighted sums that send ever more UAVs. They need no idea of its scale."""
    tuning, names = problem.tuning, _searched_names(problem)
    ends = [
        {DISTANCE: 1.0},
        {DISTANCE: tuning.tie_break, WAIT: 1.0},
        {DISTANCE: tuning.tie_break, LANDING: 1.0, URGENCY: tuning.tie_break},
        {DISTANCE: tuning.tie_break, LANDING: tuning.opening_haste, URGENCY: 1.0},
    ]
    if WAIT not in names:
        del ends[1]
    sum_count = count - len(ends)
    sums = [_opening_sum(problem, (index + random.random()) / sum_count, index) for index in range(sum_count)]
    directions = [_narrowed(tuning, weights, names) for weights in (*ends, *sums)]
    if _seeks_chance(problem):
        directions = [_eager(tuning), directions[0], *(_with_worth(problem, one) for one in directions[1:])]
    return directions[:count]


def _opening_sum(problem: Problem, progress: float, index: int) -> dict[str, float]:
    tuning, spread = problem.tuning, problem.tuning.opening_urgency_spread
    haste = tuning.opening_haste * (1.0 + (1 - tuning.opening_haste) * problem.fleet_size**2) ** progress
    urgency = log_uniform(1 / spread, spread) if index % 2 else tuning.opening_urgency_slight
    weights = {DISTANCE: 1.0, LANDING: haste, URGENCY: (1 + haste) * urgency}
    if WAIT in problem.objectives:
        weights[WAIT] = haste * log_uniform(1.0, tuning.most_opening_waiting)
    return weights


def _narrowed(tuning: Tuning, weights: dict[str, float], names: list[str]) -> Direction:
    """To the objectives that are minimised. If none of them is left, all count alike."""
    kept = {name: weight for name, weight in weights.items() if name in names and weight > tuning.tie_break}
    ties = {name: tuning.tie_break for name in weights if name in names}
    return Direction({DISTANCE: tuning.tie_break} | ties | (kept or dict.fromkeys(names, 1.0)))


def direction_near(problem: Problem, values: Sequence[float], front: np.ndarray) -> Direction:
    """Minimise one objective under bounds on the others. Unlike weighted sums, bounds reach a front's hollows."""
    tuning, names = problem.tuning, _searched_names(problem)
    bounds = {name: bound for name, bound in _bounds(problem, values, front).items() if name in names}
    times = [name for name in names if name != DISTANCE]
    if times and (random.random() < tuning.time_first_share or DISTANCE not in names):
        first = random.choice(times)
        penalty = log_uniform(tuning.least_time_penalty, tuning.most_time_penalty)
        bounds = {} if random.random() < tuning.extreme_share else bounds
    else:
        first = DISTANCE
        softening = min(1, tuning.most_stiffly_bounded / len(problem.vessels)) ** tuning.penalty_decay
        penalty = softening * log_uniform(tuning.least_distance_penalty, tuning.most_distance_penalty)
    bounds.pop(first, None)
    weights = dict.fromkeys([DISTANCE, *names], tuning.tie_break) | {first: 1.0}
    return _with_worth(problem, Direction(weights, bounds, penalty))


def _bounds(problem: Problem, values: Sequence[float], front: np.ndarray) -> dict[str, float]:
    """On all but the distance: near `values` at a random scale, anywhere across the front, or in a corner of it."""
    tuning = problem.tuning
    is_anywhere = random.random() < tuning.anywhere_share
    is_corner = is_anywhere and random.random() < tuning.corner_share
    shift = log_uniform(tuning.least_bound_shift, tuning.most_bound_shift)
    bests, worsts, bounds = front.min(axis=0).tolist(), front.max(axis=0).tolist(), {}
    for column, objective in enumerate(problem.aims):
        if objective is TOTAL_DISTANCE:
            continue
        best = bests[column]
        span = max(worsts[column] - best, tuning.least_span * best)
        if is_corner:
            bounds[objective.name] = (
                float(front[random.randrange(len(front)), column]) - tuning.least_bound_shift * span
            )
        elif is_anywhere:
            bounds[objective.name] = best + random.random() * span
        elif random.random() > tuning.unbounded_share:
            near = random.gauss(values[column], shift * span)
            bounds[objective.name] = max((1 - tuning.bound_overreach) * best, near)
    return bounds


def steering_near(problem: Problem, front: np.ndarray, names: Sequence[str]) -> Steering:
    """To one end of the front, most often that of an added objective; or to a point near one of its plans."""
    tuning = problem.tuning
    spans = np.maximum(np.ptp(front, axis=0), tuning.least_span * np.abs(front.min(axis=0)))
    weights, axes = 1 / np.where(spans > 0, spans, 1), range(front.shape[1])
    if random.random() < tuning.extreme_reference_share:
        preferences = [
            1 if name in problem.objectives else tuning.added_objective_preference for name in names[: len(axes)]
        ]
        (axis,) = random.choices(axes, preferences)
        weights *= [1 if other == axis else tuning.tie_break for other in axes]
        return Steering(tuple(front.min(axis=0).tolist()), tuple(weights.tolist()), 1.0, tuning.extreme_tries)
    shift, row = log_uniform(tuning.least_reference_shift, tuning.most_bound_shift), random.choice(front.tolist())
    reference = [random.gauss(value, shift * span) for value, span in zip(row, spans.tolist(), strict=True)]
    return Steering(tuple(reference), tuple(weights.tolist()), tuning.reference_augmentation, tuning.tries)


def best_row(problem: Problem, direction: Direction, rows: np.ndarray) -> int:
    """Of objective values, the one that costs least in `direction`."""
    costs = np.zeros(len(rows))
    for column, objective in zip(rows.T, problem.aims, strict=True):
        scale, bound = problem.km_per_unit(objective), direction.bound(objective)
        costs += scale * (direction.worth if objective is MISSED else direction.weight(objective)) * column
        if bound < math.inf:
            costs += scale * direction.penalty * np.maximum(0, column - bound)
    return int(costs.argmin())
