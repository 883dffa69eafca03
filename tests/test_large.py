"""What only large problems use: the assistant task's outline, and reading the clock within a generation."""

import itertools
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support import assert_valid, planar, solved

from deap_msr import build_algorithm, load_scenario, solve
from deap_msr.evolution import budget, evaluation
from deap_msr.evolution.memetic.runs import next_stage
from deap_msr.search import problem as problem_module
from deap_msr.search.direction import SHORTEST, Stage
from deap_msr.search.improvement import improve
from deap_msr.search.outline import Outline
from deap_msr.search.space import SearchSpace


def sea(count, *more, **settings):
    rng = random.Random(count)
    points = [(rng.uniform(0, 900), rng.uniform(0, 900), {"urgent": n % 5 == 0}, *more) for n in range(count)]
    return planar(*[(x, y, dict(*extra) | keys) for x, y, keys, *extra in points], uavs=8, **settings)


@pytest.mark.parametrize(
    "document",
    [sea(400), sea(150, {"motion": {"course": 0, "speed": 5}}, speed=150), planar(*[(5, 5)] * 400)],
    ids=["at rest", "moving", "all in one place"],
)
def test_the_outline_is_handed_over_once_and_filled_in(document):
    front = solved(document, evaluations=1200)
    arrivals = [count for count in front.logbook.select("from_assistant") if count]
    assert len(arrivals) == 1 and not front.plan().unserved and front.evaluations <= 1200


def test_an_outline_keeps_its_routes_and_all_time_on_scene():
    whole = SearchSpace(load_scenario(sea(400, speed=100, on_scene=0.1))).problem
    outline, rng = Outline(whole), random.Random(1)
    genes = [rng.choices(range(8), k=100), rng.sample(range(100), 100)]
    assert outline.narrowed(wide := outline.widened(genes)) == genes and wide[0].count(-1) == 300
    assert sorted(wide[1]) == list(range(400)) and outline.problem.vessels["on_scene"].sum() > 40


@pytest.mark.parametrize("change", ["no assistant", "objective"])
def test_without_the_outline_the_main_task_opens_by_itself(change):
    algorithm = build_algorithm(scenario := load_scenario(sea(400)))
    if change == "objective":
        algorithm.add_objective("sent", lambda plan: len(plan.routes))
    else:
        algorithm.assistant = None
    front = solve(scenario, algorithm, evaluations=150)
    assert len({len(plan.routes) for plan in front.plans}) > 1 and not front.plan().unserved


def test_a_large_run_resumes_to_the_same_plans(tmp_path):
    scenario, options = load_scenario(sea(400)), {"evaluations": 1200, "checkpoint": tmp_path / "saved"}
    whole = solve(scenario, evaluations=1200)
    solve(scenario, **options, callback=lambda _: True)
    assert (
        solve(scenario, **options, resume=True).plans
        == whole.plans
        == solve(scenario, evaluations=1200, workers=2).plans
    )


@pytest.fixture
def clock(monkeypatch):
    """Installs a clock that only evaluation moves, by so many seconds for each toolbox and individual."""

    def install(seconds):
        now, measure = [0.0], evaluation.with_fitness

        def slowly(toolbox, individuals):
            now[0] += sum(seconds(toolbox, individual) for individual in individuals) + 1e-3
            return measure(toolbox, individuals)

        monkeypatch.setattr(evaluation, "with_fitness", slowly)
        monkeypatch.setattr(budget.Budget, "seconds", property(lambda _: now[0]))

    return install


def test_a_generation_is_cut_short_when_time_is_up(clock):
    clock(lambda *_: 1)
    front = solve(load_scenario(sea(200)), time_limit=5)
    assert_valid(front)
    assert 5 <= front.seconds < 6.1


def test_one_short_stage_does_not_make_the_long_ones_after_it_look_affordable(clock):
    toolbox = build_algorithm(load_scenario(sea(200))).main
    toolbox.register("ration", lambda paid, _: paid)
    individuals = toolbox.population(10)
    for individual, cost in zip(individuals, [1] + [8] * 9, strict=True):
        individual.next_improvement = next_stage(individual.annealing_run, cost, cost, polishes=False)[0]
    clock(lambda _, individual: individual.next_improvement.cost)
    assert len(evaluation.evaluated(toolbox, individuals, budget.Budget(None, 1 + 3 * 8))) == 4


def test_a_route_of_over_a_thousand_moving_stops_is_built_short_and_within_endurance():
    """Ships 1 km apart on a line, up to 1,300 km out. In 24.01 h at 100 km/h, the nearest 1,200 can be served."""
    ships = [(x, 0, {"motion": {"course": 0, "speed": 0.001}}) for x in range(1, 1301)]
    space = SearchSpace(load_scenario(planar(*ships, uavs=1, speed=100, contact_range=0)))
    problem = replace(space.problem, uavs=space.problem.uavs.copy())
    problem.uavs["endurance"] = 24.01
    unbuilt = [[-1] * 1300, random.Random(1).sample(range(1300), 1300), [0.0] * 1300]
    genes = improve(problem, unbuilt, Stage(SHORTEST, 0, 1e-9, 1e-9, seed=1))
    assert genes[0] == [0] * 1200 + [-1] * 100 and problem.measure([genes]).values[0, 0] == pytest.approx(
        2400, rel=1e-4
    )


def test_after_a_slow_first_plan_the_outline_still_comes_before_any_child(clock):
    clock(lambda toolbox, _: toolbox.role == "main")
    assert sum(solve(load_scenario(sea(400)), time_limit=3.5).logbook.select("from_assistant")) > 0


@pytest.mark.parametrize("name", ["insga2-mto", "nsga2-gls"])
def test_the_papers_algorithms_draw_and_breed_no_more_than_time_allows(name, monkeypatch):
    """On a clock that hardly anything but mutation moves."""
    clock, sizes, ticks = [0.0], [], itertools.count()
    algorithm = build_algorithm(scenario := load_scenario(sea(1000)), name)

    def slowly(individual):
        clock[0] += 0.03
        return (individual,)

    algorithm.main.register("mutate", slowly)
    algorithm.main.decorate("population", lambda draw: lambda size: sizes.append(size) or draw(size))
    monkeypatch.setattr(budget.Budget, "seconds", property(lambda _: clock[0] + next(ticks) * 1e-9))
    assert solve(scenario, algorithm, time_limit=0.2, max_plans=1).seconds == pytest.approx(0.21, abs=1e-4)
    assert sizes == [30]


@pytest.mark.parametrize("most_sorted", [10, 1000])
def test_neighbours_are_the_nearest_with_each_vessel_first(most_sorted, monkeypatch):
    monkeypatch.setattr(problem_module, "MOST_SORTED", most_sorted)
    points = [*itertools.product(range(1, 9), range(7)), *[(3, 3)] * 60]
    table = SearchSpace(load_scenario(planar(*points))).problem.neighbours
    gaps = np.hypot(*(np.array(points)[:, None] - points).T).round(9)
    assert (table[:, 0] == range(len(points))).all() and all(len(set(row)) == 48 for row in table)
    assert (np.take_along_axis(gaps, table, axis=1) == np.sort(gaps)[:, :48]).all()


def test_after_warm_up_no_run_compiles(cli, tmp_path):
    assert cli("warm-up").status == 0
    for name in ("gulf-fleet", "gulf-moving"):
        command = [sys.executable, "-m", "deap_msr", "solve", name, "--evaluations=50", "--no-plots", "--out", tmp_path]
        run = subprocess.run(command, capture_output=True, text=True)
        assert "Recommended" in run.stdout and "Compiling" not in run.stderr
