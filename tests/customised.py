"""Customisations whose descriptions are stored in tests/data/customisations.json. Never edit them."""

from deap import tools

from deap_msr import build_algorithm, load_scenario

LIMITS = {"stops": 4}


class Fuel:
    def __init__(self, per_km):
        self.per_km = per_km

    def __call__(self, plan):
        return self.per_km * plan.objectives["total_distance"]


def too_many_stops(plan):
    return max(len(route.stops) for route in plan.routes) - LIMITS["stops"]


def shuffling(rate):
    return lambda order: tools.mutShuffleIndexes(order, rate)


def customised():
    algorithm = build_algorithm(load_scenario("paper-5"), "insga2-mto")
    algorithm.main.register("mutate_order", shuffling(0.1))
    algorithm.main.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(4, 2))
    algorithm.main.decorate("evaluate", tools.DeltaPenalty(bool, 1e6))
    algorithm.add_objective("uavs", lambda plan: len(plan.routes))
    algorithm.replace_objective("urgent_time", "fuel", Fuel(0.3))
    algorithm.add_constraint("stops", too_many_stops)
    algorithm.add_segment("dial", lambda: [0.5], mate=tools.cxTwoPoint)
    return algorithm


def with_one_objective():
    """Its `evaluate` is wrapped once, so that the older digest reaches the built-in one inside."""
    algorithm = build_algorithm(load_scenario("paper-5"), "memetic")
    algorithm.add_objective("fuel", Fuel(0.3))
    return algorithm
