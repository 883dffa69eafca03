"""Which plans of a front to put before a person."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from deap_msr.errors import InputError, shown, suggestion
from deap_msr.model.objectives import MISSED, TOTAL_DISTANCE, URGENT_TIME, WAITING
from deap_msr.model.pareto import compromise, extremes_by_name
from deap_msr.model.plan import Front, Plan, judged_rows, objective_rows
from deap_msr.model.scenario import Scenario

MINUTE = 1 / 60
URGENT_SHARE, URGENT_SLACK = 0.1, 5 * MINUTE
"""How far past the best urgent time a recommended plan may be: whichever is more."""
WAITING_SHARE = 0.03
"""The same for the mean wait."""
CHANCE_SLACK = 0.01
"""The chance of finding people that a recommended plan may give up, so that others wait less,"""
CHANCE_SHARE = 0.003
"""and the share of it that it may give up for anything else."""
SEARCH_WAITING_SLACK = 5 * MINUTE
"""A shorter mean wait is not worth that point."""
ALIKE_SHARE, ALIKE_SLACK = 0.03, 5 * MINUTE
"""How far apart on every aim two plans may be, and still be listed as one: whichever is more."""
NARROWEST = 0.1
"""The least range by which an aim is scaled, as a share of its best value, so that a sliver decides nothing."""
SAME_MEASURE = 1e-4
"""How far, relatively, the search's value of an objective may lie from the measured one."""


def recommended(scenario: Scenario, plans: Sequence[Plan]) -> int:
    """The index of the best balanced plan among those that keep people waiting about as little as any.

    That goes by the mean wait if it is an aim, and then by the urgent time. The chance of finding them comes first.
    """
    among = np.arange(len(plans))
    seeks_chance = MISSED.name in scenario.objectives
    if seeks_chance:
        among = likeliest_to_find(scenario, plans, among, lambda _: CHANCE_SLACK)
    if _is_an_aim(scenario, plans, WAITING.name):
        waits = _column(plans, WAITING.name)[among]
        slack = max(WAITING_SHARE * waits.min(), SEARCH_WAITING_SLACK * any(plan.success for plan in plans))
        among = among[waits <= waits.min() + slack]
    if seeks_chance:
        among = likeliest_to_find(scenario, plans, among, lambda chance: CHANCE_SHARE * chance)
    if _is_an_aim(scenario, plans, URGENT_TIME.name):
        urgent = _column(plans, URGENT_TIME.name)[among]
        slack = max(URGENT_SHARE * urgent.min(), URGENT_SLACK * scenario.has_speed)
        among = among[urgent <= urgent.min() + slack]
    return balanced(scenario, plans, among.tolist())


def likeliest_to_find(
    scenario: Scenario, plans: Sequence[Plan], among: np.ndarray, slack_of: Callable[[float], float]
) -> np.ndarray:
    """The slack is on the chance of each search in the best plan. On `missed`, many sound ships would make it wide."""
    missed, weights = _column(plans, MISSED.name)[among], scenario.weights
    chances = plans[among[missed.argmin()]].success
    slack = sum(weights[name] * slack_of(chance) for name, chance in chances.items()) / (sum(weights.values()) or 1)
    return among[missed <= missed.min() + slack]


def _is_an_aim(scenario: Scenario, plans: Sequence[Plan], name: str) -> bool:
    """A user may have put another in its place."""
    if name not in scenario.measures:
        return False
    values = _column(plans, name)
    return any(np.allclose(column, values, rtol=SAME_MEASURE) for column in judged_rows(scenario, plans).T)


def balanced(scenario: Scenario, plans: Sequence[Plan], among: Sequence[int] | None = None) -> int:
    """The index of the plan nearest to the best of every aim at once. A gain of under a minute counts for nothing."""
    rows = judged_rows(scenario, plans)
    among = range(len(plans)) if among is None else among
    if scenario.has_speed and TOTAL_DISTANCE.name in scenario.objectives and _is_judged_as_built(scenario, plans):
        among = _worth_their_distance(scenario, plans, among)
    spans = np.maximum(np.ptp(rows, axis=0), NARROWEST * np.abs(rows.min(axis=0)))
    return among[compromise(rows[list(among)], spans)]


def _is_judged_as_built(scenario: Scenario, plans: Sequence[Plan]) -> bool:
    judged = judged_rows(scenario, plans)
    measured = np.column_stack([_column(plans, name) for name in scenario.objectives])
    return judged.shape == measured.shape and np.allclose(judged, measured, rtol=SAME_MEASURE)


def _worth_their_distance(scenario: Scenario, plans: Sequence[Plan], among: Sequence[int]) -> list[int]:
    """Shortest first, less the plans that gain no more than seconds on a shorter one."""
    rows = judged_rows(scenario, plans)
    distances = rows[:, scenario.objectives.index(TOTAL_DISTANCE.name)]
    least_gains = _on_times(scenario, scenario.objectives, MINUTE)
    kept: list[int] = []
    for index in sorted(among, key=lambda index: distances[index]):
        gains = (rows[kept] > rows[index]) & (rows[kept] >= rows[index] + least_gains)
        if gains.any(axis=1).all():
            kept.append(index)
    return kept


def named_plans(scenario: Scenario, plans: Sequence[Plan]) -> dict[str, int]:
    """The index of the plan of each name but "recommended"."""
    best = extremes_by_name(objective_rows(plans), plans[0].objectives)
    names = {"balanced": balanced(scenario, plans)}
    for name in telling_objectives(scenario, plans):
        if name in scenario.measures and scenario.measures[name].best_plan:
            names[scenario.measures[name].best_plan] = best[name]
    return names


def telling_objectives(scenario: Scenario, plans: Sequence[Plan]) -> list[str]:
    """The names of the scenario's aims and any added ones, less the urgent time if no plan reaches an urgent vessel."""
    names = [*scenario.objectives, *(name for name in plans[0].objectives if name not in scenario.measures)]
    return [name for name in names if name != URGENT_TIME.name or _column(plans, name).any()] or names


def short_list(scenario: Scenario, plans: Sequence[Plan], first: int) -> dict[int, list[str]]:
    """Really different plans by index, each with the names that it stands for. `first` is the recommended one."""
    aims = telling_objectives(scenario, plans)
    rows = np.column_stack([_column(plans, name) for name in aims])
    slack = np.maximum(ALIKE_SHARE * np.abs(rows), _on_times(scenario, aims, ALIKE_SLACK))
    listed = {first: ["recommended"]}
    for name, index in named_plans(scenario, plans).items():
        alike = [other for other in listed if (np.abs(rows[other] - rows[index]) <= slack[index]).all()]
        stand_in = alike[0] if alike and index not in listed else index
        listed.setdefault(stand_in, []).append(name)
    return listed


def plan_number(front: Front, choice: int | str | None) -> int:
    """Of a plan given by number or by name; by default the recommended one."""
    if choice is None or choice == "recommended":
        return front.recommended
    if isinstance(choice, str) and not choice.removeprefix("-").isdecimal():
        names, name = named_plans(front.scenario, front.plans), choice.lower().replace("-", " ")
        if name not in names:
            raise InputError(f"there is no plan {shown(choice)}; give a number, or {suggestion(name, names)}")
        return names[name] + 1
    front.plan(int(choice))
    return int(choice)


def is_in_hours(scenario: Scenario, name: str) -> bool:
    """Without a speed, times are distances; and the unit of a user's own objective is unknown."""
    return scenario.has_speed and name in scenario.measures and scenario.measures[name].is_time


def _on_times(scenario: Scenario, names: Iterable[str], hours: float) -> np.ndarray:
    """`hours` for each objective that is in hours, and 0 for the others."""
    return np.array([hours if is_in_hours(scenario, name) else 0.0 for name in names])


def _column(plans: Sequence[Plan], name: str) -> np.ndarray:
    return np.array([plan.objectives[name] for plan in plans])
