"""From the individuals that a search ends with to the plans that a person gets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from deap_msr.errors import InputError, listed
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.judge import measured
from deap_msr.evolution.selection import best_standing, values_of
from deap_msr.evolution.toolbox import Toolbox, is_judged_in_python
from deap_msr.model.choice import CHANCE_SLACK, recommended
from deap_msr.model.objectives import MISSED, WAITING
from deap_msr.model.pareto import distinct_front, thinned, without_twins
from deap_msr.model.plan import Plan, judged_rows
from deap_msr.model.triage import fullest
from deap_msr.search.effort.searching import SearchProblem

MOST_PLANS_WITH_SEARCHES, FEWEST_PLANS_WITH_SEARCHES, PATTERNS_OF_A_FRONT = 20, 6, 200
"""Patterns are slow to draw and long to store, and such plans differ mostly in how long they search."""
SHARES_OF_THE_SLACK = (0.3, 0.6, 0.85)
"""Chances are only estimated until the patterns are drawn, so several plans are tried for the recommendation."""
MOST_HEADINGS, HEADINGS_OF_A_PLAN = 16, 64
"""That are tried for each spiral of the recommended plan, and for all of them."""


def final_plans(
    toolbox: Toolbox, individuals: list[Genome], most: int, drop_twins: bool, given: Sequence[Plan] = ()
) -> list[Plan]:
    """Verified on the ellipsoid; distinct and non-dominated by the values that the search judged; shortest first.

    Where the built-in objectives decide, `given` plans compete as they stand, so the result is no worse than they are.
    """
    space, scenario, custom = toolbox.judge.space, toolbox.judge.space.scenario, is_judged_in_python(toolbox)
    drawn = int(min(most, _most_with_searches(toolbox, individuals)))
    chosen = _spread(best_standing(individuals), drawn, drop_twins) if individuals else []
    chosen += [one for one in _nearly_likeliest(toolbox, individuals) if all(one is not other for other in chosen)]
    plans = [replace(space.verified(plan), genes=plan.genes) for plan in map(toolbox.decode, chosen)]
    if plans and not custom:
        _turn_best_searches(toolbox, plans, chosen)
    plans = plans or [space.plan_of([])]
    sound = [] if custom else [plan for plan in map(space.flown_here, given) if plan]
    if custom:  # The user's functions may tell equal UAVs apart, so those keep their routes.
        plans = _allowed(toolbox, plans, chosen)
    else:
        plans = [replace(space.renumbered(plan), genes=plan.genes) for plan in plans] + sound
    plans = list(compress(plans, fullest(scenario, plans)))
    plans = [plans[index] for index in distinct_front(judged_rows(scenario, plans))]
    if len(plans) > most:
        rows = judged_rows(scenario, plans)
        as_good = [int((rows <= row * (1 + 1e-6)).all(axis=1).argmax()) for row in judged_rows(scenario, sound)]
        as_good += [recommended(scenario, plans)] if any(plan.success for plan in plans) else []
        plans = [plans[index] for index in list(dict.fromkeys([*as_good, *thinned(rows, most)]))[:most]]
    return sorted(map(space.explained, plans), key=lambda plan: [plan.objectives[name] for name in scenario.measures])


def _most_with_searches(toolbox: Toolbox, individuals: list[Genome]) -> float:
    if not (individuals and isinstance(toolbox.problem, SearchProblem)):
        return math.inf
    sample = individuals[:: 1 + len(individuals) // MOST_PLANS_WITH_SEARCHES]
    patterns = np.mean([len(toolbox.problem.timetable(one[: toolbox.segments]).searches().rows) for one in sample])
    if not patterns:
        return math.inf
    return int(np.clip(PATTERNS_OF_A_FRONT / patterns, FEWEST_PLANS_WITH_SEARCHES, MOST_PLANS_WITH_SEARCHES))


def _nearly_likeliest(toolbox: Toolbox, individuals: list[Genome]) -> list[Genome]:
    """Those with the least waiting within a point of the best chance. Thinning would seldom keep them."""
    problem, names = toolbox.problem, toolbox.objectives
    if not (individuals and isinstance(problem, SearchProblem) and {MISSED.name, WAITING.name} <= set(names)):
        return []
    if toolbox.optimize:
        return []
    best = best_standing(individuals)
    missed, waits = values_of(best)[:, [names.index(MISSED.name), names.index(WAITING.name)]].T
    slack = CHANCE_SLACK * problem.usual_weight * problem.casualty_count
    limits = [missed.min() + share * slack for share in SHARES_OF_THE_SLACK]
    return [best[index] for index in {int(np.where(missed <= limit, waits, np.inf).argmin()) for limit in limits}]


def _turn_best_searches(toolbox: Toolbox, plans: list[Plan], individuals: list[Genome]) -> None:
    """The recommended plan is most likely the one flown, so its patterns are drawn with more care."""
    space = toolbox.judge.space

    def missed(plan: Plan) -> float:
        return MISSED.of_plan(space.scenario, plan.routes, plan.success)

    if not any(plan.success for plan in plans):
        return
    best = recommended(space.scenario, plans)
    headings = min(MOST_HEADINGS, HEADINGS_OF_A_PLAN // max(1, len(plans[best].success)))
    if headings > 1:
        turned = space.verified(space.plan(toolbox.problem, individuals[best][: toolbox.segments], headings))
        plans[best] = min(plans[best], replace(turned, genes=plans[best].genes), key=missed)


def _spread(individuals: list[Genome], most: int, drop_twins: bool) -> list[Genome]:
    values = values_of(individuals)
    kept = np.array(distinct_front(values))
    kept = kept[thinned(values[kept], most)]
    if drop_twins:  # Exact contact points fill a front's continuous parts with plans that look alike.
        kept = kept[without_twins(values[kept])]
    return [individuals[index] for index in kept]


def _allowed(toolbox: Toolbox, plans: list[Plan], individuals: list[Genome]) -> list[Plan]:
    judge, allowed = toolbox.judge, []
    for index, plan in enumerate(plans):
        if not judge.violations(plan) and (plan.routes or not individuals or not judge.constraints):
            added = {
                name: measured("objective", name, function, plan) for name, function in judge.added_objectives.items()
            }
            fitness = tuple(individuals[index].fitness.values) if individuals else ()
            allowed.append(replace(plan, objectives={**plan.objectives, **added}, fitness=fitness))
    if not allowed:
        broken = listed(f"{name!r} by {amount:.6g}" for name, amount in judge.violations(plans[0]).items())
        nearest = (
            f"the nearest breaks {broken}"
            if broken
            else f"only sending no UAV holds {listed(map(repr, judge.constraints))}"
        )
        raise InputError(f"the search found no plan that holds every constraint: {nearest}. Relax it, or search longer")
    return allowed
