"""Searches under a user's own objectives and constraints."""

from argparse import Namespace

import moocore
import numpy as np
from cases import reference_front, share
from quality import Rows

from deap_msr import Plan, build_algorithm, load_scenario, solve


def mean_wait(plan: Plan) -> float:
    arrivals = [stop.arrival for route in plan.routes for stop in route.stops]
    return sum(arrivals) / max(1, len(arrivals))


def imbalance(plan: Plan) -> float:
    """Among four UAVs, of which those at home fly 0."""
    lengths = [route.distance for route in plan.routes] + [0.0] * (4 - len(plan.routes))
    return max(lengths) - min(lengths)


def constraint(options: Namespace) -> Rows:
    """memetic for 15 s on paper-15 with at most 4 vessels a UAV, against the exhaustive front."""
    yield ["Seed", "Share"]
    scenario = load_scenario("paper-15")
    for seed in (1, 2, 3):
        algorithm = build_algorithm(scenario)
        algorithm.add_constraint("at most 4", lambda plan: sum(max(0, len(route.stops) - 4) for route in plan.routes))
        front = solve(scenario, algorithm, seed=seed, time_limit=15)
        yield [seed, f"{share(front.objectives, reference_front('paper-15.at-most-4')):.4f}"]


def added_objectives(options: Namespace) -> Rows:
    """memetic, then insga2-mto, for 5 s each: the means of seeds 1 to 3."""
    yield ["Scenario", "Objective", "Best value", "insga2-mto's", "Hypervolume", "insga2-mto's"]
    for scenario in map(load_scenario, ("paper-15", "gulf")):
        for function in (mean_wait, imbalance):
            runs = []
            for name in ("memetic", "insga2-mto"):
                algorithm = build_algorithm(scenario, name)
                algorithm.add_objective(function.__name__, function)
                runs.append([solve(scenario, algorithm, seed=seed, time_limit=5).objectives for seed in (1, 2, 3)])
            rows = np.vstack([front for fronts in runs for front in fronts])
            low, span = rows.min(axis=0), np.ptp(rows, axis=0)
            best = [np.mean([front[:, 3].min() for front in fronts]) for fronts in runs]
            volumes = [
                np.mean([moocore.hypervolume((one - low) / span, ref=[1.1] * 4) for one in fronts]) for fronts in runs
            ]
            yield [scenario.name, function.__name__, *(f"{value:.4g}" for value in (*best, *volumes))]
