"""Which plans of a front to put before a person."""

from collections.abc import Sequence

import numpy as np

from deap_msr.errors import InputError, shown, suggestion
from deap_msr.model.pareto import compromise, extremes
from deap_msr.model.plan import Front, Plan, judged_rows, objective_rows
from deap_msr.model.scenario import Scenario

MINUTE = 1 / 60
URGENT_SHARE, URGENT_SLACK = 0.1, 5 * MINUTE
"""How far past the best urgent time a recommended plan may be: whichever is more."""
ALIKE_SHARE, ALIKE_SLACK = 0.03, 5 * MINUTE
NARROWEST = 0.1
"""The least range by which an aim is scaled, as a share of its best value, so that a sliver decides nothing."""


def recommended(scenario: Scenario, plans: Sequence[Plan]) -> int:
    """The index of the best balanced plan among those that reach the urgent vessels about as soon as any."""
    urgent = objective_rows(plans)[:, 2]
    if not any(np.allclose(column, urgent, rtol=1e-4) for column in judged_rows(plans).T):
        return balanced(scenario, plans)  # The user has put another aim in its place.
    slack = max(URGENT_SHARE * urgent.min(), URGENT_SLACK * scenario.has_speed)
    return balanced(scenario, plans, np.flatnonzero(urgent <= urgent.min() + slack).tolist())


def balanced(scenario: Scenario, plans: Sequence[Plan], among: Sequence[int] | None = None) -> int:
    """The index of the plan nearest to the best of every aim at once. A gain of under a minute counts for nothing."""
    rows, among = judged_rows(plans), list(range(len(plans)) if among is None else among)
    if scenario.has_speed and rows.shape[1] == 3 and np.allclose(rows, objective_rows(plans)[:, :3], rtol=1e-4):
        kept: list[int] = []
        for index in sorted(among, key=lambda index: rows[index, 0]):
            if not (rows[kept, 1:] < rows[index, 1:] + MINUTE).all(axis=1).any():
                kept.append(index)
        among = kept
    spans = np.maximum(np.ptp(rows, axis=0), NARROWEST * np.abs(rows.min(axis=0)))
    return among[compromise(rows[among], spans)]


def named_plans(scenario: Scenario, plans: Sequence[Plan]) -> dict[str, int]:
    """The index of the plan of each name but "recommended"."""
    rows = objective_rows(plans)
    shortest, fastest, urgent = extremes(rows)[:3]
    names = {"balanced": balanced(scenario, plans), "shortest": shortest, "fastest": fastest}
    return names | ({"urgent first": urgent} if rows[:, 2].any() else {})


def short_list(scenario: Scenario, plans: Sequence[Plan], first: int) -> dict[int, list[str]]:
    """Really different plans by index, each with the names that it stands for. `first` is the recommended one."""
    rows, listed = objective_rows(plans), {first: ["recommended"]}
    slack = np.maximum(
        ALIKE_SHARE * np.abs(rows), np.eye(rows.shape[1])[1:3].sum(axis=0) * ALIKE_SLACK * scenario.has_speed
    )
    for name, index in named_plans(scenario, plans).items():
        alike = [other for other in listed if (np.abs(rows[other] - rows[index]) <= slack[index]).all()]
        listed.setdefault(index if index in listed or not alike else alike[0], []).append(name)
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
