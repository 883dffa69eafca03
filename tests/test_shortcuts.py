"""What makes the search quick must not change what it finds. No test here reads the clock."""

import math
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from moving_oracle import star
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from support import planar

from deap_msr import load_scenario
from deap_msr.search.annealing.annealer import anneal
from deap_msr.search.annealing.setting_up import new_workspace
from deap_msr.search.deadline import Deadline
from deap_msr.search.direction import SHORTEST, Stage
from deap_msr.search.improvement import improve
from deap_msr.search.space import SearchSpace


def problem_of(count, seed, moving=False, **settings):
    rng = random.Random(seed)

    def motion():
        return {"motion": {"course": rng.uniform(0, 360), "speed": rng.uniform(0, 25)}} if moving else {}

    points = [(rng.uniform(-200, 200), rng.uniform(50, 400), motion()) for _ in range(count)]
    document = planar(*points, **{"speed": 120, "uavs": 4, "contact_range": 5, **settings})
    return replace(SearchSpace(load_scenario(document)).problem, lingers=True)


def unbuilt(problem):
    count = len(problem.vessels)
    return [[-1] * count, list(range(count)), [0.0] * count]


def tuned(problem, **values):
    return replace(problem, tuning=replace(problem.tuning, **values))


@pytest.mark.parametrize("moving", [False, True])
def test_a_stage_in_slices_is_the_same_stage(moving):
    problem, stage = tuned(problem_of(60, 1, moving), first_slice=7), Stage(SHORTEST, 300, 1.0, 0.1, seed=1)
    in_slices = improve(problem, unbuilt(problem), stage._replace(deadline=SimpleNamespace(seconds_left=1.0)))
    assert in_slices == improve(problem, unbuilt(problem), stage)


class Countdown:
    """A deadline that passes after so many readings."""

    def __init__(self, readings):
        self.readings = readings

    @property
    def seconds_left(self):
        self.readings -= 1
        return self.readings + 1


def test_a_stage_that_is_cut_short_leaves_the_plan_built_so_far():
    problem = tuned(problem_of(60, 2, moving=True), first_slice=10)
    genes = improve(problem, unbuilt(problem), Stage(SHORTEST, 10**9, 1.0, 0.1, seed=1, deadline=Countdown(3)))
    assert [uav >= 0 for uav in genes[0]] == [True] * 30 + [False] * 30


def test_a_deadline_says_nothing_on_another_machine():
    passed = Deadline.after(-1.0)
    assert passed.seconds_left < 0 and passed._replace(machine="elsewhere").seconds_left == math.inf


@pytest.mark.parametrize("seed", range(4))
def test_full_routes_are_passed_over_without_loss(seed):
    problem = tuned(problem_of(40, seed, endurance=7, wind={"from": 70 * seed, "speed": 50}), pricing_effort=10_000)
    stage = Stage(SHORTEST, 200, 1.0, 0.1, seed)
    assert improve(problem, unbuilt(problem), stage) == improve(tuned(problem, least_delay=0), unbuilt(problem), stage)


def test_neighbours_are_the_stops_nearest_to_a_vessel_at_their_hours():
    problem = problem_of(80, 3, moving=True)
    w, genes = new_workspace(problem, Stage(SHORTEST, 0, 1.0, 1.0, 1)), problem.gene_arrays([unbuilt(problem)]).row(0)
    anneal(w, genes, problem.decoding_room(), 10**9)
    renewed = 0
    for _ in range(100):
        stops, before = w.nodes[:80].copy(), w.neighbours.copy()
        w.state["steps_left"] = 1
        anneal(w, genes, problem.decoding_room(), 1)
        for number in np.flatnonzero((before != w.neighbours).any(axis=1)):
            vessel = problem.vessels[number]
            gaps = abs(vessel["place"] + vessel["velocity"] * stops["clock"] - stops["place"])
            gaps[number] = -1
            assert gaps[w.neighbours[number]] == pytest.approx(np.sort(gaps)[: w.neighbours.shape[1]], abs=1e-3)
            renewed += 1
    assert renewed > 20


def test_ways_between_corners_agree_with_scipy():
    rng = random.Random(1)
    centres = [{"x": x, "y": y} for x in (-120, 0, 120) for y in (120, 220, 320)]
    problem = problem_of(30, 4, no_fly=[{"corners": star(rng, centre, 35, 9)} for centre in centres])
    improve(problem, unbuilt(problem), Stage(SHORTEST, 300, 1.0, 0.1, seed=1))
    sky = problem.sky
    firsts = np.append(sky.corners["first_link"], len(sky.links))
    lengths = dijkstra(csr_array((sky.links["length"], sky.links["corner"], firsts), shape=sky.gaps.shape))
    charted = np.flatnonzero(sky.corners["is_charted"])
    assert len(charted) > 10 and sky.gaps[charted] == pytest.approx(lengths[charted], rel=1e-6)
