"""The barrier method against SciPy's SLSQP, on one route with its order fixed."""

import math
import random

import numpy as np
import pytest
from oracle import Case

from deap_msr import load_scenario
from deap_msr.search.annealing.transcription import WAYPOINT
from deap_msr.search.direction import SHORTEST, Direction
from deap_msr.search.improvement import place_exactly
from deap_msr.search.space import SearchSpace


def route_case(seed, tight):
    """With `tight`, limits lie just past those of some flight, so that they can be held but bind."""
    rng = random.Random(seed)
    vessels = [
        {
            "id": f"V{n}",
            "x": rng.uniform(90, 220),
            "y": rng.uniform(-80, 80),
            "contact_range": rng.choice([0, 20, 50, 80]),
        }
        | {"on_scene": rng.choice([0, 0.2]), "urgent": n == 0 or rng.random() < 0.4}
        for n in range(rng.randint(1, 5))
    ]
    document = {"station": {"x": 0, "y": 0}, "uavs": 1, "speed": 100, "vessels": vessels}
    if rng.random() < 0.6:
        document["wind"] = {"from": rng.uniform(0, 360), "speed": rng.uniform(0, 80)}
    if tight:
        case, weights = Case(document), [rng.random() ** 3 for _ in vessels]
        names = list(case.vessels)
        rushed = rng.randrange(len(names))
        first = Case(document | {"vessels": [v | {"urgent": n == rushed} for n, v in enumerate(vessels)]})
        _, landing, arrival = first.best_placement(case.uavs["UAV1"], names, lambda v: v[2] + weights[0] * v[1])
        vessels[rushed]["deadline"] = arrival * (1 + 10 ** rng.uniform(-5, -1.5))
        document["endurance"] = landing * (1 + 10 ** rng.uniform(-5, -1.5))
    return document, rng


def placed(document, direction):
    problem, case = SearchSpace(load_scenario(document)).problem, Case(document)
    path = np.zeros(len(problem.vessels) + 1, WAYPOINT)
    path["vessel"] = [*range(len(problem.vessels)), -1]
    path["place"][:-1] = problem.vessels["place"]
    place_exactly(problem, path, direction)
    gaps = abs(path["place"][:-1] - problem.vessels["place"])
    assert (gaps <= problem.vessels["radius"]).all()
    values, _, spare = case.fly(
        case.uavs["UAV1"], list(case.vessels), [{"x": point.real, "y": point.imag} for point in path["place"][:-1]]
    )
    assert min(spare) >= 0
    return values


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_weighted_optimum_matches_slsqp(seed, tight):
    document, rng = route_case(seed, tight)
    distance, landing, urgent = rng.choice([1e-4, 1.0]), rng.choice([0.0, 1.0]), rng.choice([0.3, 5.0])
    direction = Direction({"total_distance": distance, "mission_time": landing, "urgent_time": urgent})

    def score(values):
        return distance * values[0] + 100 * (landing * values[1] + urgent * values[2])

    case = Case(document)
    theirs = case.best_placement(case.uavs["UAV1"], list(case.vessels), score)
    # `placed` checks that the points are allowed, so only the cost can be wrong.
    assert score(placed(document, direction)) <= score(theirs) * (1 + 2e-6)


@pytest.mark.parametrize("seed", range(12))
def test_an_impossible_bound_never_outweighs_a_limit(seed):
    document, _ = route_case(seed, tight=True)
    case = Case(document)
    earliest = case.best_placement(case.uavs["UAV1"], list(case.vessels), lambda values: values[2])[2]
    values = placed(document, Direction(SHORTEST.weights, {"urgent_time": 0.5 * earliest}, penalty=100.0))
    assert values[2] == pytest.approx(earliest, rel=1e-4)


def test_a_bound_on_urgent_time_slides_the_point_and_costs_distance():
    vessels = [{"id": "A", "x": 100, "y": 0, "contact_range": 30, "urgent": True}, {"id": "B", "x": 100, "y": 200}]
    document = {"station": {"x": 0, "y": 0}, "uavs": 1, "vessels": vessels}
    free = placed(document, SHORTEST)
    bounded = placed(document, Direction(SHORTEST.weights, {"urgent_time": 71.0}, penalty=100.0))
    # The stop is where the circle of radius 71 round the station meets the range circle.
    x = (71**2 - 30**2 + 100**2) / 200
    expected = 71 + math.dist((x, math.sqrt(71**2 - x**2)), (100, 200)) + math.hypot(100, 200)
    assert (bounded[0], bounded[2]) == pytest.approx((expected, 71), rel=1e-7)
    assert free[0] < bounded[0] and free[2] > 71
