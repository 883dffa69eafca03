"""Lin-Kernighan chains, against brute force and tours whose optimum is known."""

import itertools
import math
import random

import numpy as np
import pytest
from support import planar, solved

from deap_msr import load_scenario
from deap_msr.search.chains import shorten
from deap_msr.search.newton import STOP
from deap_msr.search.space import SearchSpace


def length(points):
    return sum(itertools.starmap(math.dist, itertools.pairwise([(0, 0), *points, (0, 0)])))


def shortened(points, routes, kicks):
    problem = SearchSpace(load_scenario(planar(*points, uavs=len(routes)))).problem
    path = np.zeros(sum(map(len, routes)) + len(routes), STOP)
    path["vessel"] = [number for route in routes for number in (*route, -1)]
    path["x"], path["y"] = np.array([*points, (0, 0)])[path["vessel"]].T
    shorten(problem.neighbours, path, kicks, True, 1)
    assert path[["x", "y"]].tolist() == [[*points, (0, 0)][number] for number in path["vessel"]]
    return [rows[:-1].tolist() for rows in np.split(path["vessel"], np.flatnonzero(path["vessel"] < 0) + 1)[:-1]]


def scattered(seed, count):
    rng = random.Random(seed)
    return [(rng.uniform(-99, 99), rng.uniform(-99, 99)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(8))
def test_a_short_route_comes_out_as_by_brute_force(seed):
    points = scattered(seed, 7)
    (route,) = shortened(points, [range(7)], 20_000)
    assert length(points[n] for n in route) == pytest.approx(min(map(length, itertools.permutations(points))))


@pytest.mark.parametrize("seed", range(8))
def test_routes_keep_their_vessels_and_only_get_shorter(seed):
    points, rng = scattered(seed, 150) + [(5, 5)] * 20, random.Random(seed)
    owners = rng.choices([None, 0, 2, 3], [2, 9, 9, 0.2], k=len(points))  # Some are unserved, and a UAV is idle.
    routes = [[n for n, owner in enumerate(owners) if owner == uav] for uav in range(4)]
    for kicks in (0, 50, 500):
        before, routes = routes, shortened(points, routes, kicks)
        for old, new in zip(before, routes, strict=True):
            assert sorted(old) == sorted(new)
            assert length(points[n] for n in new) <= length(points[n] for n in old) + 1e-9


def test_one_long_tour_of_a_lattice_is_all_but_optimal():
    """A tour along the lattice has one unit for each point, and no leg is shorter."""
    points = list(itertools.product(range(40), range(40)))[1:]
    front = solved(planar(*points, uavs=1), optimize="total_distance", evaluations=6000)
    assert 1600 - 1e-6 <= front.plan().objectives["total_distance"] < 1600 * 1.002
