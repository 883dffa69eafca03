"""From the individuals that a search ends with to the plans that a person gets."""

from deap_msr.evolution.algorithm import Algorithm
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.selection import values_of
from deap_msr.model.flight import unserved_counts
from deap_msr.model.pareto import distinct_front, thinned, without_twins
from deap_msr.model.plan import OBJECTIVES, Plan, objective_rows


def final_plans(algorithm: Algorithm, individuals: list[Genome], most: int) -> list[Plan]:
    """Measured and verified on the ellipsoid; distinct, non-dominated and shortest first."""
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
    least = min(unserved_counts(space.scenario, plan) for plan in plans)
    plans = [
        _with_added_objectives(algorithm, plan) for plan in plans if unserved_counts(space.scenario, plan) == least
    ]
    plans = [plans[index] for index in distinct_front(objective_rows(plans))]
    return sorted(plans, key=lambda plan: [plan.objectives[name] for name in OBJECTIVES])


def _with_added_objectives(algorithm: Algorithm, plan: Plan) -> Plan:
    added = {name: float(function(plan)) for name, function in algorithm.added_objectives.items()}
    return Plan({**plan.objectives, **added}, plan.routes, plan.unserved)
