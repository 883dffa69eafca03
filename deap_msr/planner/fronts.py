"""From the individuals that a search ends with to the plans that a person gets."""

from collections.abc import Sequence

import numpy as np

from deap_msr.evolution.algorithm import Algorithm
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.selection import values_of
from deap_msr.model.flight import unserved_counts
from deap_msr.model.limits import breaches
from deap_msr.model.pareto import compromise, distinct_front, thinned, without_twins
from deap_msr.model.plan import OBJECTIVES, Plan, objective_rows
from deap_msr.model.scenario import Scenario
from deap_msr.search.space import SearchSpace


def final_plans(algorithm: Algorithm, individuals: list[Genome], most: int, given: Sequence[Plan] = ()) -> list[Plan]:
    """Measured and verified on the ellipsoid; distinct, non-dominated and shortest first.

    `given` plans that are valid compete as they stand, so the result is never worse than any of them.
    """
    space = algorithm.space
    if individuals:
        values = values_of(individuals)
        kept = distinct_front(values)
        kept = [kept[index] for index in thinned(values[kept], most)]
        if algorithm.improves:  # Exact contact points fill a front's continuous parts with plans that look alike.
            kept = [kept[index] for index in without_twins(values[kept])]
        plans = [space.renumbered(space.verified(algorithm.main.decode(individuals[index]))) for index in kept]
    else:
        plans = [space.plan_of([])]
    sound = [space.plan_of([route for route in plan.routes if route.stops]) for plan in given if _is_sound(space, plan)]
    plans += sound
    least = min(unserved_counts(space.scenario, plan) for plan in plans)
    plans = [
        _with_added_objectives(algorithm, plan) for plan in plans if unserved_counts(space.scenario, plan) == least
    ]
    plans = [plans[index] for index in distinct_front(objective_rows(plans))]
    if len(plans) > most:
        rows = objective_rows(plans)
        needed = {
            int(np.argmax((rows[:, :3] <= np.multiply(row, 1 + 1e-6)).all(axis=1))) for row in objective_rows(sound)
        }
        plans = [plans[index] for index in [*needed, *(i for i in thinned(rows, most) if i not in needed)][:most]]
    return sorted(plans, key=lambda plan: [plan.objectives[name] for name in OBJECTIVES])


def recommended(scenario: Scenario, plans: Sequence[Plan]) -> int:
    """Its index."""
    return compromise(objective_rows(plans))


def _is_sound(space: SearchSpace, plan: Plan) -> bool:
    flying = [route for route in plan.routes if route.stops]
    able = {uav.id for uav in space.fleet}
    return all(route.uav in able and not any(breaches(space.scenario, route)) for route in flying)


def _with_added_objectives(algorithm: Algorithm, plan: Plan) -> Plan:
    added = {name: float(function(plan)) for name, function in algorithm.added_objectives.items()}
    return Plan({**plan.objectives, **added}, plan.routes, plan.unserved)
