import math
import random

import numpy as np
import pytest
from oracle import NAMES, Case, random_case, reference_front, share
from support import ALGORITHMS, example, planar, solved

from deap_msr import build_algorithm, load_scenario, solve
from deap_msr.model.pareto import thinned

EDGES = {
    "one vessel": (planar((30, 40), contact_range=10), (80, 80, 0)),
    "one uav": (planar((0, 3), (4, 3), uavs=1), (12, 12, 0)),
    "more uavs than vessels": (planar((0, 3), (4, 0), uavs=9), (12, 8, 0)),
    "all urgent": (planar((0, 3), (4, 0), storms=[{"x": 0, "y": 0, "radius": 9}]), (12, 8, 4)),
    "coincident": (planar((0, 30), (0, 30), (0, 30), contact_range=5), (50, 50, 0)),
    "station in range": (planar((1, 1, {"urgent": True}), contact_range=5), (0, 0, 0)),
    "vessel at the station": (planar((0, 0), (0, 0)), (0, 0, 0)),
}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", EDGES)
def test_edge_cases_reach_the_hand_computed_bests(name, algorithm):
    document, bests = EDGES[name]
    front = solved(document, algorithm, 1000 if algorithm == "memetic" else 3000)
    assert front.objectives.min(axis=0) == pytest.approx(bests, rel=1e-7 if algorithm == "memetic" else 0.02, abs=1e-9)


@pytest.mark.parametrize("algorithm", ["memetic", "insga2-mto"])
def test_a_range_that_covers_the_station_is_served_at_the_station(algorithm):
    vessels = [{"id": "near", "lat": 29.01, "lon": -90}, {"id": "far", "lat": 28, "lon": -90}]
    for plan in solved(
        {"station": {"lat": 29, "lon": -90}, "uavs": 2, "contact_range": 5, "vessels": vessels}, algorithm
    ):
        assert [stop.position for route in plan.routes for stop in route.stops if stop.vessel == "near"] == [(29, -90)]


@pytest.mark.parametrize("lat, lon", [(0, 179.9), (-55, -179.9), (89.5, 0), (-89.9, 20)])
def test_the_antimeridian_and_the_poles(lat, lon):
    vessels = [{"id": f"V{turn}", "lat": lat, "lon": (lon + turn + 180) % 360 - 180} for turn in (-1, 0.5, 1)]
    document = {"station": {"lat": lat, "lon": lon}, "uavs": 1, "vessels": vessels}
    assert solved(document).objectives[0, 0] == pytest.approx(Case(document).brute_force()[1][:, 0].min())


@pytest.mark.parametrize("seed", range(8))
def test_tiny_fronts_equal_brute_force(seed):
    document = random_case(seed, 5, ranges=False, limits=False)
    assert share(solved(document, evaluations=None).objectives, Case(document).brute_force()[1]) == pytest.approx(
        1, abs=1e-5
    )


@pytest.mark.parametrize("name", ["paper-5", "paper-10", "paper-15"])
def test_memetic_reaches_the_reference_front_by_default(name):
    front = solved(example(name), evaluations=None)
    assert share(front.objectives, reference_front(name)) > 0.998 and len(front) <= 100


@pytest.mark.parametrize("axis", range(3))
def test_optimize_gives_one_plan_as_good_as_the_reference(axis):
    front = solved(example("paper-15"), evaluations=3000, optimize=NAMES[axis])
    assert len(front) == 1 and front.objectives[0, axis] <= reference_front("paper-15")[:, axis].min() + 0.01


def test_optimize_works_for_the_papers_algorithms():
    front = solved(example("paper-5"), "insga2-mto", 6000, optimize="total_distance")
    assert len(front) == 1 and front.objectives[0, 0] < 1.01 * reference_front("paper-5")[:, 0].min()


def test_vessels_on_a_ring_give_the_inscribed_polygon():
    ring = [(100 * math.cos(turn) - 90, 100 * math.sin(turn)) for turn in np.arange(1, 40) * math.tau / 40]
    front = solved(planar(*ring, uavs=1, contact_range=10), optimize="total_distance", evaluations=1500)
    assert front.objectives[0, 0] == pytest.approx(40 * 180 * math.sin(math.pi / 40), rel=1e-6)


def test_a_time_limit_ends_the_search():
    front = solve(load_scenario("paper-15"), time_limit=0.2, evaluations=10**12)
    assert 0 < front.evaluations < 10**12 and front.seconds > 0


def test_thinning_keeps_the_extremes():
    rows = reference_front("paper-15")
    kept = rows[thinned(rows, 10)]
    assert len(kept) == 10 and (kept.min(axis=0) == rows.min(axis=0)).all()
    assert len(solved(example("paper-10"), evaluations=2000, max_plans=5)) == 5


def test_a_large_case_with_a_large_fleet_is_valid():
    rng = random.Random(1)
    points = [(rng.uniform(-500, 500), rng.uniform(0, 900)) for _ in range(1500)]
    front = solved(
        planar(*points, uavs=200, contact_range=6, storms=[{"x": 0, "y": 500, "radius": 150}]), evaluations=150
    )
    assert len(front) > 3 and not front.plan().unserved


def test_one_objective_keeps_the_best_of_each_family():
    toolbox = build_algorithm(load_scenario(planar(*[(n, 1) for n in range(20)], uavs=2)), optimize="mission_time").main

    def plan(value, allocation, order):
        individual = toolbox.individual([allocation, list(order), [0.0] * 20])
        individual.fitness.values = (value,)
        return individual

    best, other = plan(1, [0] * 20, range(20)), plan(4, [0, 1] * 10, range(20))
    backwards, near = plan(2, [1] * 20, range(19, -1, -1)), plan(3, [0] * 20, [1, 0, *range(2, 20)])
    assert toolbox.select([other, near, backwards, best], 4) == [best, other]
    assert toolbox.select([other, near, backwards], 1) == [backwards]
