"""What the annealer predicts and keeps count of, against measuring the plan from scratch."""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from oracle import Case, random_case

from deap_msr import load_scenario, solve
from deap_msr.search import problem as problem_module
from deap_msr.search.annealing import anneal
from deap_msr.search.compiled import entry
from deap_msr.search.cost import plan_cost
from deap_msr.search.improvement import Direction, Stint, improve, prepared_workspace
from deap_msr.search.insertion import insertion_cost
from deap_msr.search.newton import STOP
from deap_msr.search.space import SearchSpace
from deap_msr.search.timed.sky import new_sky
from deap_msr.search.tour import begin_step, link, undo, unlink
from deap_msr.search.transcription import list_stops
from deap_msr.search.workspace import ANCHOR, CHANGED, RIDER, WAITING

DIRECTIONS = [Direction(1.0), Direction(0.1, 1.0, 2.0), Direction(1.0, 1e-4, 1e-4, 3.0, 1.0, 20.0)]


def workspace(seed, limits, leniency=0.0):
    document = random_case(seed, 25, limits=limits)
    space = SearchSpace(load_scenario(document))
    problem, count = replace(space.problem, lingers=True), len(space.vessels)
    genes = [[-1] * count, random.Random(seed).sample(range(count), count), [0.0] * count]
    stint = Stint(DIRECTIONS[seed % 3], 0, 1.0, 1.0, 0.05, leniency, True, seed)
    w = prepared_workspace(problem, [matrix[0] for matrix in problem.gene_arrays([genes])], stint)
    step(w, 0)
    return Case(document), space, w


def step(w, steps):
    anneal(w, steps, 50.0, 50.0, 0.1, w.nodes[:0])


def measured_routes(case, space, w):
    path = np.zeros(len(w.nodes), STOP)
    path = path[: list_stops(w.vessels, w.nodes, path)]
    for uav, rows in zip(space.fleet, np.split(path, np.flatnonzero(path["vessel"] < 0) + 1), strict=False):
        names = [space.vessels[number].id for number in rows["vessel"][:-1]]
        places = [{"x": x, "y": y} for x, y in rows[["x", "y"]][:-1]]
        for name, place in zip(names, places, strict=True):
            vessel = case.vessels[name]
            assert math.hypot(vessel["x"] - place["x"], vessel["y"] - place["y"]) <= vessel["contact_range"] + 1e-6
        yield names, *case.fly(case.uavs[uav.id], names, places)


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_running_totals_match_the_plan_after_every_move(seed, limits):
    case, space, w = workspace(seed, limits)
    for _ in range(150):
        step(w, 1)  # One exchange or ruin-and-recreate, kept or undone.
        served = []
        for route, (names, (length, landing, urgent), _, spare) in zip(
            w.routes, measured_routes(case, space, w), strict=True
        ):
            assert (route["length"], route["duration"]) == pytest.approx((length, landing), abs=1e-6)
            assert route["urgent_time"] == pytest.approx(urgent if w.state["tracks_urgency"][0] else 0, abs=1e-6)
            assert min(spare) > -1e-6
            served += names
        waiting = np.flatnonzero(w.nodes["status"] == WAITING)
        assert sorted(served + [space.vessels[n].id for n in waiting]) == sorted(v.id for v in space.vessels)
        assert w.state["shortfall"][0] == np.where(w.vessels["urgent"][waiting], len(w.vessels) + 1, 1).sum()


@entry
def predicted_and_real_change(w, node, host):
    begin_step(w)
    unlink(w, node)
    before = plan_cost(w)[1]
    predicted, x, y = insertion_cost(w, node, host, math.inf)
    link(w, node, host, x, y)
    real = plan_cost(w)[1] - before
    undo(w)
    w.stacks[CHANGED, 0] = 0  # A real step empties this queue; here it would overflow.
    return predicted, real


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_an_insertion_costs_what_was_predicted(seed, limits):
    _, _, w = workspace(seed, limits, leniency=0.2 * (seed % 2))
    step(w, 30)
    w.state["norm_doublings"] = 0  # The exact maxima; the softened ones are predicted only to first order.
    anchors = np.flatnonzero((w.nodes["status"] == ANCHOR) & (w.nodes["first_rider"] < 0))
    compared = 0
    for node in anchors[anchors < len(w.vessels)]:
        for host in anchors[anchors != node]:
            predicted, real = predicted_and_real_change(w, node, host)
            if math.isfinite(predicted):
                assert predicted == pytest.approx(real, abs=1e-6)
                compared += 1
            else:
                assert real == math.inf
    assert compared


def test_vessels_passed_on_the_way_ride_and_cost_nothing():
    _, _, w = workspace(0, limits=False)
    step(w, 200)
    assert (w.nodes["status"] == RIDER).sum() >= 5


@pytest.mark.parametrize("seed", range(12))
def test_improving_a_plan_without_heat_never_loses_through_the_genes(seed):
    problem = replace(SearchSpace(load_scenario(random_case(seed, 20))).problem, lingers=True)
    count = len(problem.vessels)
    genes = [[-1] * count, list(range(count)), [0.0] * count]
    last = (math.inf, math.inf)
    for round_number in range(5):
        genes = improve(problem, genes, Stint(Direction(1.0), 20, 1e-9, 1e-9, 0.0, 0.0, True, round_number))
        distance, _, _, shortfall = problem.measure([genes])[0]
        assert (shortfall, distance - 1e-3) <= last
        last = (shortfall, distance)


@pytest.mark.parametrize("seed", range(4))
def test_kept_ways_change_nothing_but_the_time(seed, monkeypatch):
    scenario = load_scenario(Path(__file__).parent / "data" / "detour-10.json")
    usual = solve(scenario, seed=seed, evaluations=300)
    monkeypatch.setattr(problem_module, "new_sky", lambda areas: (sky := new_sky(areas))._replace(flown=sky.flown[:1]))
    assert solve(scenario, seed=seed, evaluations=300).plans == usual.plans
